"""Columns of text to times. What is ambiguous in one value is settled by all the others."""

import datetime
import functools
import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..errors import InputError
from ..kernels.parsing import DECIMAL, LONG, OTHER
from ..times import MAX_TICK, Clock, Duration, Place, Times, _as_floats, align, encode
from . import dates
from .dates import BadValueError
from .fields import Numbers, Texts, pack, readable, show
from .rows import slices

log = logging.getLogger("mlcliq")

POINT, COMMA = "1,234.5", "1.234,5"  # the values of `time_format` that say how numbers look
_BLANK = rb"[ ']|\xc2\xa0|\xe2\x80[\xaf\x99]|\xa0"
_MARKS = {POINT: (rb",|" + _BLANK, rb"\."), COMMA: (rb"\.|" + _BLANK, rb",")}
_NUMBERS = {
    style: rb" *[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:(?:%b)\d{3})+)(?:%b\d*)?|%b\d+)(?:[eE][-+]?\d{1,3})? *"
    % (group, mark, mark)
    for style, (group, mark) in _MARKS.items()
}
_ELAPSED = r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?(?:\s?([ap])m)?"


@dataclass
class Spelled:
    """A column whose first rows may be numbers already, in `head`. The rest of `ticks` are codes
    into `batches` of packed text."""

    role: str
    place: Place
    ticks: np.ndarray
    batches: list[bytes] = field(default_factory=list)
    head: int = 0
    clock: Clock = field(default_factory=Clock)
    points_in_doubt: bool = False  # whether 1.234 may be a thousand and more

    def each(self, parse: Callable[[bytes], Any]) -> Iterator[Any]:
        before = 0
        for batch in self.batches:
            try:
                yield parse(batch)
            except BadValueError as error:
                raise BadValueError(before + error.item, error.cause) from None
            before += batch.count(b"\0")

    def text(self, item: int) -> bytes:
        for batch in self.batches:
            if item < batch.count(b"\0"):
                break
            item -= batch.count(b"\0")
        return batch.split(b"\0")[item]

    def row(self, item: int) -> int:
        return self.head + int((self.ticks[self.head :] == item).argmax())

    def cite(self, item: int) -> str:
        return f"{self.place(self.row(item))}: {self.role} is {show(self.text(item))}"

    def refuse(self, error: BadValueError, advice: str = "") -> NoReturn:
        if not self.text(error.item).strip():
            raise InputError(f"{self.place(self.row(error.item))}: {self.role} is missing")
        raise InputError(f"{self.cite(error.item)}, which {error.cause}{advice}") from None

    def filled(self, times: Times) -> Times:
        """The column, given the time of each item."""
        for rows in slices(len(self.ticks), self.head):
            self.ticks[rows] = times.ticks[self.ticks[rows]]
        return Times(self.ticks, times.clock)


def check_time_format(time_format: str | None) -> None:
    if time_format is None or time_format in _NUMBERS:
        return
    try:
        if "%" not in time_format:
            raise ValueError("it has no directive")
        pd.to_datetime(["?"], format=time_format, errors="coerce")
        re.compile(_strptime_pattern(time_format))
    except (ValueError, TypeError, re.error) as error:
        raise InputError(
            f"time_format is {time_format!r} ({error}): give a strptime format such as "
            f"'%d/%m/%Y %H:%M', or '{POINT}' or '{COMMA}' for numbers"
        ) from None


def _strptime_pattern(time_format: str) -> str:
    """A stand-in pattern, which fails to compile if a directive is unknown or repeated."""
    directives = re.findall("%(.?)", time_format)
    if unknown := [d for d in directives if not d or d not in "aAbBcdfGHIjmMpSuUVwWxXyYzZ%"]:
        raise ValueError(f"%{unknown[0]} is no directive")
    return "".join(f"(?P<{directive}>)" for directive in directives if directive != "%")


@functools.lru_cache(1024)
def kind_of(text: str, time_format: str | None = None) -> str:
    """What one value looks like: a "number", a "date", an "elapsed" time, or a "name"."""
    if time_format and "%" in time_format:
        try:
            datetime.datetime.strptime(text, time_format)
            return "date"
        except ValueError:
            pass
    raw = text.encode(errors="replace")
    if raw.isdigit() or any(re.fullmatch(number, raw) for number in _NUMBERS.values()):
        return "number"
    if not re.search(r"\d", text):
        return "name"
    if dates.is_date(text):
        return "date"
    return "elapsed" if re.fullmatch(_ELAPSED, text, re.IGNORECASE) else "name"


def column_kind(texts: list[str], time_format: str | None) -> str:
    """The kind of nearly all these values, else "name". A "day" is a date with no time of day."""
    texts = list(filter(None, texts))
    if not texts:
        return "empty"
    kinds = [kind_of(text, time_format) for text in texts]
    kind = max(dict.fromkeys(kinds), key=kinds.count)
    if 5 * kinds.count(kind) < 4 * len(kinds):
        return "name"
    return "day" if kind == "date" and not any(":" in text for text in texts) else kind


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


def parse_columns(columns: list[Spelled], time_format: str | None) -> dict[str, Times]:
    """The times of each role."""
    times: dict[str, Times] = {}
    kinds: dict[str, list[Spelled]] = {"number": [], "date": []}
    for column in columns:
        kind = _parser(column, time_format)
        try:
            if kind in kinds:
                kinds[kind].append(column)
            elif kind == "format":
                times[column.role] = column.filled(_formatted(column, str(time_format)))
            else:
                times[column.role] = column.filled(_elapsed(column))
        except BadValueError as error:
            column.refuse(error)
    style = _number_style(kinds["number"], time_format)
    times |= {column.role: _numbers(column, style) for column in kinds["number"]}
    return times | _dates(kinds["date"])


def _parser(column: Spelled, time_format: str | None) -> str:
    if column.head or not column.batches or column.role == "weight":
        return "number"
    if time_format and "%" in time_format and column.role != "duration":
        return "format"
    first = [readable(text).strip() for text in column.batches[0].split(b"\0", 50)[:-1]]
    kinds = [kind for kind in map(kind_of, first) if kind != "name"]
    if kinds:
        return max(kinds, key=kinds.count)
    if not _with_unit(first[0]):
        advice = "; if it is a date, say how it is spelled with --time-format"
        column.refuse(BadValueError(0, "is no time"), advice * (column.role != "duration"))
    return "elapsed"


def _number_style(columns: list[Spelled], time_format: str | None) -> str:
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
    if any(misfits.values()):  # if both fail, the one that gets further names the bad value
        return max(misfits, key=lambda style: misfits[style] or (MAX_TICK,))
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


def _first_misfit(columns: list[Spelled], style: str) -> tuple[int] | None:
    rows = []
    for column in columns:
        try:
            list(column.each(lambda batch: _check_style(batch, style)))
        except BadValueError as error:
            rows.append(column.row(error.item))
    return (min(rows),) if rows else None


def _numbers(column: Spelled, style: str) -> Times:
    head = Times(column.ticks[: column.head], column.clock)
    if not column.batches:
        return head
    try:
        parts = list(column.each(lambda batch: _number_batch(batch, style)))
    except BadValueError as error:
        mark = "point" if style == POINT else "comma"
        other = kind_of(readable(column.text(error.item))) == "number"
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
    return _as_floats(floats)


def _dates(columns: list[Spelled]) -> dict[str, Times]:
    """Read dates in the one order of day and month that fits them all."""
    found = (orders for c in columns for orders in c.each(dates.possible_orders) if orders)
    orders = next(found, ())
    readings: dict[str, list[Times]] = {}
    faults: list[tuple[Spelled, BadValueError]] = []
    for order in orders or dates.ORDERS[:1]:
        reading = []
        for column in columns:
            try:
                batches = column.each(lambda batch, order=order: dates.parse_dates(batch, order))  # type: ignore[misc]
                reading.append(dates.to_times(list(batches)))
            except BadValueError as error:
                faults.append((column, error))
                break
        else:
            readings[order] = reading
    if not readings:
        column, fault = max(faults, key=lambda fault: fault[0].row(fault[1].item))
        column.refuse(fault, "; --time-format says how dates are spelled" * bool(orders))
    (order, reading), *others = readings.items()
    for other, rival in others:
        for column, ours, theirs in zip(columns, reading, rival, strict=True):
            if (differ := ours.ticks != theirs.ticks).any():
                item = int(differ.argmax())
                raise InputError(
                    f"{column.cite(item)}, and no date tells whether that is {order} or {other}: "
                    f"give --time-format, such as {_format_like(column.text(item))!r}"
                )
    if orders and not others:
        first = reading[0].clock.show(reading[0].ticks[0])
        log.info("read the dates %s: %s is %s", order, show(columns[0].text(0)), first)
    return {c.role: c.filled(times) for c, times in zip(columns, reading, strict=True)}


def _format_like(text: bytes) -> str:
    """The day-first format of a date such as 01/02/2024 2:56 PM."""
    spelled = readable(text)
    hour = "%I" if re.search("(?i)[ap]m", spelled) else "%H"
    year = "%Y" if re.match(r"\d+\D+\d+\D+\d{4}", spelled) else "%y"
    directives = iter(["%d", "%m", year, hour, "%M", "%S", "%f"])
    spelled = re.sub(r"(:\d\d(?:\.\d+)? ?)(?:Z|[-+]\d\d:?\d\d)$", r"\1%z", spelled)
    return re.sub("(?i)[ap]m", "%p", re.sub(r"\d+", lambda _: next(directives, ""), spelled))


def _formatted(column: Spelled, time_format: str) -> Times:
    zoned = "%z" in time_format.lower()

    def parse(batch: bytes) -> Times:
        texts = [text.strip() for text in readable(batch).split("\0")[:-1]]
        parsed = pd.to_datetime(texts, format=time_format, errors="coerce", utc=zoned)
        if (bad := parsed.isna() | pd.Index(texts).isin(["now", "today"])).any():
            raise BadValueError(int(bad.argmax()), f"is no date of the form {time_format!r}")
        return encode(parsed, column.role, column.place)

    parts = align(list(column.each(parse)), column.role)
    return Times(np.concatenate([part.ticks for part in parts]), parts[0].clock)


def _with_unit(text: str) -> Duration | None:
    try:
        duration = Duration.parse(text, "")
    except InputError:
        return None
    return duration if duration.unit == "seconds" else None


def _elapsed(column: Spelled) -> Times:
    """Times of day and lengths of time: 08:30:00, "0 days 00:01:30" or 90s."""

    def nanoseconds(item: int, raw: bytes) -> int:
        text = readable(raw).strip()
        if match := re.fullmatch(_ELAPSED, text.lower()):
            days, hours, minutes, seconds = (int(part or 0) for part in match.groups()[:4])
            if column.role == "duration" and match[4] is None:
                raise BadValueError(item, "may be hours or minutes: write it as h:mm:ss")
            hours = hours % 12 + 12 * (match[6] == "p") if match[6] else hours
            seconds += ((days * 24 + hours) * 60 + minutes) * 60
            amount = seconds * 10**9 + int((match[5] or "").ljust(9, "0"))
        elif (duration := _with_unit(text)) and (duration.amount * 10**9).denominator == 1:
            amount = int(duration.amount * 10**9)
        else:
            raise BadValueError(item, "is no time")
        if amount > MAX_TICK:
            raise BadValueError(item, "is outside the 64-bit range")
        return amount

    def parse(batch: bytes) -> list[int]:
        return [nanoseconds(*entry) for entry in enumerate(batch.split(b"\0")[:-1])]

    return Times(np.concatenate(list(column.each(parse))), Clock("timedelta", 9))


def pack_strings(texts: list[str]) -> bytes:
    return pack(text.replace("\0", "\ufffd").encode(errors="replace") for text in texts)
