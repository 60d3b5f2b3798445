"""Parsing numbers from text exactly, with a decimal point or a decimal comma."""

import logging
import math
import re

import numpy as np

from ...errors import InputError
from ...kernels.text.parsing import DECIMAL, LONG, OTHER
from ...system.notices import option
from ...times import MAX_TICK, Clock, Times, align, as_floats, encode
from ..options import COMMA, POINT
from ..parser_state import ParserState
from .packed_text import Numbers, Texts, matching, unlike
from .time_column import BadValueError, TimeColumn

log = logging.getLogger("mlcliq")

_BLANK = rb"[ ']|\xc2\xa0|\xe2\x80[\xaf\x99]|\xa0"
_MARKS = {POINT: (rb",|" + _BLANK, rb"\."), COMMA: (rb"\.|" + _BLANK, rb",")}
_FORM = rb" *[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:(?:%b)\d{3})+)(?:%b\d*)?|%b\d+)(?:[eE][-+]?\d{1,3})? *"
_NUMBERS = {style: _FORM % (group, mark, mark) for style, (group, mark) in _MARKS.items()}


def is_number(text: bytes) -> bool:
    return text.isdigit() or any(re.fullmatch(number, text) for number in _NUMBERS.values())


def on_grid(numbers: Numbers) -> Times | None:
    """Return the numbers as exact ticks, with one count of decimal places for all of them.

    Return None if an item is not a number, or if a tick would not fit in 64 bits.
    """
    kind = numbers.kinds.max(initial=0)
    if kind != DECIMAL:
        return Times(numbers.values, Clock()) if kind < DECIMAL else None
    digits = int(numbers.decimals.max())
    factors = (10 ** np.arange(digits, -1, -1))[numbers.decimals]
    if (np.abs(numbers.values) > MAX_TICK // factors).any():
        return None
    return Times(numbers.values * factors, Clock("decimal", digits))


def number_style(columns: list[TimeColumn], time_format: str | None) -> str | None:
    """Return the decimal mark of the columns, `POINT` or `COMMA`, or None if no comma is likely.

    Raise `InputError` if a mark could separate either decimals or thousands.
    """
    if time_format in _NUMBERS:
        return time_format
    spelled = [column for column in columns if column.batches]
    if any(column.clock.kind == "decimal" for column in columns) or not any(
        b"," in batch or column.points_in_doubt or re.search(rb"\.\d{3}\.", batch)
        for column in spelled
        for batch in column.batches
    ):
        return None
    misfits = {style: _first_misfit(spelled, style) for style in _NUMBERS}
    if (
        min(misfits.values()) < math.inf
    ):  # choose the style that fits for the most rows from the top
        return max(misfits, key=misfits.__getitem__)
    for column in spelled:
        marked = _number_mask(column, POINT) & ~np.concatenate(
            [matching(rb"[^.,\0]*", b) for b in column.batches]
        )
        if marked.any():
            raise InputError(
                f"{column.cite(int(marked.argmax()))}, where the mark may separate decimals or "
                f"thousands: give {option('time_format', POINT)} for a decimal point, or "
                f"{option('time_format', COMMA)} for a decimal comma"
            )
    return None


def _number_mask(column: TimeColumn, style: str) -> np.ndarray:
    """Return a mask of the items that are numbers in this style."""

    def of_batch(batch: bytes) -> np.ndarray:
        plain = style == POINT and Texts.unpack(batch).numbers().kinds.max() < OTHER
        return np.ones(batch.count(b"\0"), bool) if plain else matching(_NUMBERS[style], batch)

    return np.concatenate(list(column.each(of_batch)))


def _first_misfit(columns: list[TimeColumn], style: str) -> float:
    """Return the first row that is a number only in the other style, or infinity if none is."""
    other = COMMA if style == POINT else POINT
    misfits = (
        (column, _number_mask(column, other) & ~_number_mask(column, style)) for column in columns
    )
    return min((c.row(int(odd.argmax())) for c, odd in misfits if odd.any()), default=math.inf)


def parse_numbers(column: TimeColumn, style: str, parser_state: ParserState) -> Times:
    """Parse a column of numbers as exact ticks, or as floats if 64 bits cannot hold them."""
    head = Times(column.ticks[: column.head], column.clock)
    if not column.batches:
        return head
    mark = "point" if style == POINT else "comma"
    like_others = f"is not a number with a decimal {mark}, as the others have"
    column.reject(
        ~_number_mask(column, style), lambda t: like_others if is_number(t) else "is not a number"
    )
    try:
        parts = list(column.each(lambda batch: _number_batch(batch, style)))
    except BadValueError as error:
        column.refuse(error.item, error.cause)
    head, *parts = align([head, *parts], f"{column.bad.locate(column.head)}: {column.role}")
    column.ticks[: column.head] = head.ticks
    times = column.filled(Times(np.concatenate([part.ticks for part in parts]), head.clock))
    if times.clock.kind != "float":
        return times
    if parser_state.is_new(f"floats in {column.role}"):
        log.info("%s has more digits than 64 bits hold, so it is read as floats", column.role)
    return encode(times.clock.decode(times.ticks), column.role, column.bad.locate)


def _number_batch(batch: bytes, style: str) -> Times:
    if style == COMMA or (numbers := Texts.unpack(batch).numbers()).kinds.max() == OTHER:
        batch = unlike(_NUMBERS[style]).sub(b"0", batch)  # bad rows and open ends get a dummy value
        batch = re.sub(_MARKS[style][0], b"", batch).replace(b",", b".")
        numbers = Texts.unpack(batch).numbers()
    if times := on_grid(numbers):
        return times
    texts = batch.split(b"\0")[:-1]
    floats = np.array(list(map(float, texts)))
    for item in np.flatnonzero(np.abs(floats) >= 2**53).tolist():
        whole = texts[item].lstrip(b"+-").isdigit()
        if np.isinf(floats[item]) or (whole and numbers.kinds[item] == LONG):
            raise BadValueError(item, "is outside the 64-bit range")
        if whole and int(floats[item]) != numbers.values[item]:
            raise BadValueError(item, "cannot be kept exact beside times with decimals")
    return as_floats(floats)
