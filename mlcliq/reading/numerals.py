"""Numbers from text, exactly, with a decimal point or a decimal comma."""

import logging
import math
import re

import numpy as np

from ..errors import InputError
from ..kernels.parsing import DECIMAL, LONG, OTHER
from ..times import MAX_TICK, Clock, Times, align, as_floats, encode
from .dates import BadValueError
from .fields import Numbers, Texts
from .spelled import Spelled

log = logging.getLogger("mlcliq")

POINT, COMMA = "1,234.5", "1.234,5"  # the values of `time_format` that say how numbers look
_BLANK = rb"[ ']|\xc2\xa0|\xe2\x80[\xaf\x99]|\xa0"
_MARKS = {POINT: (rb",|" + _BLANK, rb"\."), COMMA: (rb"\.|" + _BLANK, rb",")}
_FORM = rb" *[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:(?:%b)\d{3})+)(?:%b\d*)?|%b\d+)(?:[eE][-+]?\d{1,3})? *"
_NUMBERS = {style: _FORM % (group, mark, mark) for style, (group, mark) in _MARKS.items()}


def is_number(text: bytes) -> bool:
    return text.isdigit() or any(re.fullmatch(number, text) for number in _NUMBERS.values())


def on_grid(numbers: Numbers) -> Times | None:
    """Numbers as exact ticks, if all are numbers and one 64-bit grid holds them."""
    kind = numbers.kinds.max(initial=0)
    if kind != DECIMAL:
        return Times(numbers.values, Clock()) if kind < DECIMAL else None
    digits = int(numbers.places.max())
    factors = (10 ** np.arange(digits, -1, -1))[numbers.places]
    if (np.abs(numbers.values) > MAX_TICK // factors).any():
        return None
    return Times(numbers.values * factors, Clock("decimal", digits))


def number_style(columns: list[Spelled], time_format: str | None) -> str:
    """Whether the decimal mark is the point or the comma."""
    if time_format in _NUMBERS:
        return time_format
    spelled = [column for column in columns if column.batches]
    if any(column.clock.kind == "decimal" for column in columns) or not any(
        b"," in batch or column.points_in_doubt or re.search(rb"\.\d{3}\.", batch)
        for column in spelled
        for batch in column.batches
    ):
        return POINT
    misfits = {style: _first_misfit(spelled, style) for style in _NUMBERS}
    if min(misfits.values()) < math.inf:  # if both fail, the one that gets further names the value
        return max(misfits, key=misfits.__getitem__)
    for column in spelled:
        try:
            list(column.each(lambda batch: _refuse_match(rb"[.,]", batch, "")))
        except BadValueError as error:
            raise InputError(
                f"{column.cite(error.item)}, where the mark may set off decimals or thousands: "
                f"give --time-format {POINT} for a decimal point, or {COMMA} for a decimal comma"
            ) from None
    return POINT


def _refuse_match(pattern: bytes, batch: bytes, cause: str) -> None:
    if found := re.search(pattern, batch):
        raise BadValueError(batch.count(b"\0", 0, found.start()), cause)


def _check_style(batch: bytes, style: str) -> None:
    _refuse_match(rb"(?<![^\0])(?!%b\0|\Z)" % _NUMBERS[style], batch, "is no number")


def _first_misfit(columns: list[Spelled], style: str) -> float:
    """The first row that is no number in this style, or infinity."""
    rows = []
    for column in columns:
        try:
            list(column.each(lambda batch: _check_style(batch, style)))
        except BadValueError as error:
            rows.append(column.row(error.item))
    return min(rows, default=math.inf)


def parse_numbers(column: Spelled, style: str) -> Times:
    head = Times(column.ticks[: column.head], column.clock)
    if not column.batches:
        return head
    try:
        parts = list(column.each(lambda batch: _number_batch(batch, style)))
    except BadValueError as error:
        mark = "point" if style == POINT else "comma"
        other = is_number(column.text(error.item))
        column.refuse(error, f" with a decimal {mark}, as the others have" * other)
    head, *parts = align([head, *parts], f"{column.place(column.head)}: {column.role}")
    column.ticks[: column.head] = head.ticks
    times = column.filled(Times(np.concatenate([part.ticks for part in parts]), head.clock))
    if times.clock.kind != "float":
        return times
    log.info("%s has more digits than 64 bits hold, so it is read as floats", column.role)
    return encode(times.clock.decode(times.ticks), column.role, column.place)


def _number_batch(batch: bytes, style: str) -> Times:
    if style == COMMA or (numbers := Texts.unpack(batch).numbers()).kinds.max() == OTHER:
        _check_style(batch, style)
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
