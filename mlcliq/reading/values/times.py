"""Parsing columns of text into times. An ambiguous value is resolved by the other values."""

import datetime
import functools
import logging
import re

import numpy as np
import pandas as pd

from ...errors import InputError
from ...system.notices import option
from ...times import DAY, Clock, Times, align, encode
from ..options import POINT
from ..parser_state import ParserState
from ..roles.wanted import NUMBERS
from . import dates
from .elapsed import CLOCK, TWO_PART_TIME, TWO_PARTS, parse_elapsed
from .numbers import is_number, number_style, parse_numbers
from .packed_text import matching, pack, pack_strings, readable, show
from .time_column import NOTHING, BadValueError, TimeColumn

log = logging.getLogger("mlcliq")

PARSERS = {"datetime": "date", "timedelta": "elapsed"}  # the parser for each kind of clock
_MIDNIGHT = r"(?i)[^:]*((?<!\d)0?0:00(:00(\.0+)?)?(z|[-+ ][^ap]*)?|12:00(:00)? ?am)?"


def takes_format(role: str, time_format: str | None) -> bool:
    """Whether the column with this role is parsed with `time_format` as a `strptime` format."""
    is_dated = "%" in (time_format or "") and time_format not in TWO_PARTS
    return is_dated and bool(re.fullmatch(r"(t|start|end)(\.date)?", role))


@functools.lru_cache(1024)
def kind_of(text: str, time_format: str | None = None) -> str:
    """Classify one value as a "number", a "date", an "elapsed" time or a "name"."""
    if time_format in TWO_PARTS and re.fullmatch(TWO_PART_TIME, text):
        return "date"
    if time_format and "%" in time_format:
        try:
            datetime.datetime.strptime(text, time_format)
            return "date"
        except ValueError:
            pass
    if is_number(text.encode(errors="replace")):
        return "number"
    if not re.search(r"\d", text):
        return "name"
    if dates.is_date(text):
        return "date"
    return "elapsed" if re.fullmatch(CLOCK, text, re.IGNORECASE) else "name"


def column_kind(texts: list[str], time_format: str | None) -> str:
    """Return the `kind_of` at least three quarters of these values, or else "name".

    Dates with no time of day give "day", and a column with only empty values gives "empty".
    """
    if texts and not time_format and all(map(str.isdecimal, texts)) and "".join(texts).isascii():
        return "number"
    present = [text for text in texts if not re.fullmatch(NOTHING, text.encode(errors="replace"))]
    if not present:
        return "name" if any(texts) else "empty"
    kinds = [kind_of(text, time_format) for text in present]
    kind = max(dict.fromkeys(kinds), key=kinds.count)
    if 4 * kinds.count(kind) < 3 * len(kinds):
        return "name"
    clocked = re.search("%[HI]", time_format or "") and kind_of(present[0]) != "date"
    whole = (
        kind == "date" and not clocked and all(re.fullmatch(_MIDNIGHT, text) for text in present)
    )
    return "day" if whole else kind


def rough_seconds(values: np.ndarray, kind: str, time_format: str | None) -> np.ndarray:
    """Convert sample values to seconds. A value that is not a time gives NaN, not an error."""
    if values.dtype.kind in "Mm":
        return (values - np.zeros(1, values.dtype)) / np.timedelta64(1, "s")
    batch = pack_strings(values.tolist())
    if kind not in ("date", "day"):
        ticks, valid = parse_elapsed(batch, duration=False)
        return np.where(valid, ticks / 1e9, np.nan)
    if time_format and "%" in time_format:
        times, valid = _strptime(batch, time_format)
        if valid.any():
            return np.where(valid, times.ticks / 10**times.clock.digits, np.nan)
    orders = dates.possible_orders(batch) or dates.ORDERS[:1]
    readings = [dates.parse_dates(batch, order) for order in orders]
    best = max(readings, key=lambda moments: (moments.valid.sum(), -np.ptp(moments.seconds)))
    return np.where(best.valid, best.seconds + best.nanoseconds / 1e9, np.nan)


def parse_columns(
    columns: list[TimeColumn], time_format: str | None, parser_state: ParserState
) -> dict[str, Times]:
    """Return the times of each column, by role. Bad rows and open ends get arbitrary times."""
    times: dict[str, Times] = {}
    kinds: dict[str, list[TimeColumn]] = {"number": [], "date": []}
    for column in columns:
        kind = _parser(column, time_format, parser_state.parsers)
        if kind in kinds:
            kinds[kind].append(column)
        elif kind == "format":
            times[column.role] = column.filled(_parse_with_format(column, str(time_format)))
        else:
            times[column.role] = column.filled(
                _parse_elapsed_column(column, TWO_PARTS.get(time_format))
            )
    style = parser_state.number_style or number_style(kinds["number"], time_format)
    numbers = {c.role: parse_numbers(c, style or POINT, parser_state) for c in kinds["number"]}
    fractions = any(each.clock.kind != "integer" for each in numbers.values())
    parser_state.number_style = style or (POINT if fractions else None)
    return times | numbers | _parse_date_columns(kinds["date"], parser_state)


def _parser(column: TimeColumn, time_format: str | None, known: dict[str, str]) -> str:
    """Choose a column's parser: "number", "date", "elapsed" or "format".

    The first values that are not missing decide. The choice is cached in `known` for later batches.
    """
    if column.head:
        known.setdefault(column.role, "number")
    if not column.batches or column.role in NUMBERS:
        return "number"
    if takes_format(column.role, time_format):
        return "format"
    if column.role in known:
        return known[column.role]
    top = [raw for batch in column.batches[:50] for raw in batch.split(b"\0", 50)[:-1]][:50]
    present = [item for item, raw in enumerate(top) if not re.fullmatch(column.nothing, raw)]
    kinds = [kind_of(readable(top[item]).strip()) for item in present]
    with_unit = parse_elapsed(pack(top), False, TWO_PARTS.get(time_format))[1]
    kinds = [
        "elapsed" if with_unit[item] else kind for item, kind in zip(present, kinds, strict=True)
    ]
    if kinds and set(kinds) == {"name"}:
        advice = f"; if it is a date, say how it is spelled with {option('time_format')}"
        column.refuse(
            present[0], "is not a time" if column.role == "duration" else f"is not a time{advice}"
        )
    if kinds:
        known[column.role] = max((kind for kind in kinds if kind != "name"), key=kinds.count)
    return known.get(column.role, "number")


def _parse_date_columns(columns: list[TimeColumn], parser_state: ParserState) -> dict[str, Times]:
    """Parse dates in the one order of day, month and year that fits all the columns."""
    if not columns:
        return {}
    found = (orders for c in columns for orders in c.each(dates.possible_orders) if orders)
    orders = parser_state.date_orders = parser_state.date_orders or next(found, ())
    parsed = {
        order: [list(c.each(functools.partial(dates.parse_dates, order=order))) for c in columns]
        for order in orders or dates.ORDERS[:1]
    }
    misfits: dict[str, tuple[int, int, TimeColumn]] = {}  # each order's first invalid date
    for c, column in enumerate(columns):
        valid = {o: np.concatenate([batch.valid for batch in parsed[o][c]]) for o in parsed}
        valid_in_some_order = np.any(list(valid.values()), axis=0)
        column.reject(
            ~valid_in_some_order,
            lambda t: "is not in the calendar" if dates.is_date(readable(t)) else "is not a date",
        )
        for order in parsed.keys() - misfits.keys() - parser_state.wrong_orders:
            if (odd := valid_in_some_order & ~valid[order]).any():
                misfits[order] = column.row(int(odd.argmax())), int(odd.argmax()), column
    parser_state.wrong_orders.update(misfits)
    if len(parser_state.wrong_orders) == len(parsed):
        _, item, column = max(misfits.values(), key=lambda misfit: misfit[0])
        column.refuse(
            item, f"is not in the calendar; {option('time_format')} says how dates are spelled"
        )

    def on_clock(column: TimeColumn, batches: list[dates.Moments]) -> Times:
        try:
            return dates.to_times(batches)
        except BadValueError as error:
            column.refuse(error.item, error.cause)

    fitting = (order for order in parsed if order not in parser_state.wrong_orders)
    readings = {order: list(map(on_clock, columns, parsed[order])) for order in fitting}
    (order, reading), *others = readings.items()
    for other, rival in others:
        for column, ours, theirs in zip(columns, reading, rival, strict=True):
            if (differ := ours.ticks != theirs.ticks).any():
                item = int(differ.argmax())
                advice = option("time_format", _format_like(column.text(item)))
                raise InputError(
                    f"{column.cite(item)}, and no date tells whether that is {order} or {other}: "
                    f"give a format such as {advice}"
                )
    if orders and not others and parser_state.is_new("dates"):
        item = int(np.concatenate([batch.valid for batch in parsed[order][0]]).argmax())
        first = reading[0].clock.show(reading[0].ticks[item])
        log.info("read the dates %s: %s is %s", order, show(columns[0].text(item)), first)
    return {c.role: c.filled(times) for c, times in zip(columns, reading, strict=True)}


def _format_like(text: bytes) -> str:
    """Return the day-first `strptime` format of a date such as 01/02/2024 2:56 PM."""
    spelled = readable(text)
    hour = "%I" if re.search("(?i)[ap]m", spelled) else "%H"
    year = "%Y" if re.match(r"\d+\D+\d+\D+\d{4}", spelled) else "%y"
    directives = iter(["%d", "%m", year, hour, "%M", "%S", "%f"])
    spelled = re.sub(r"(:\d\d(?:\.\d+)? ?)(?:Z|[-+]\d\d:?\d\d)$", r"\1%z", spelled)
    return re.sub("(?i)[ap]m", "%p", re.sub(r"\d+", lambda _: next(directives, ""), spelled))


def _strptime(batch: bytes, time_format: str) -> tuple[Times, np.ndarray]:
    texts = [text.strip() for text in readable(batch).split("\0")[:-1]]
    zoned = "%z" in time_format.lower()
    parsed = pd.to_datetime(texts, format=time_format, errors="coerce", utc=zoned)
    valid = ~(parsed.isna() | pd.Index(texts).isin(["now", "today"]))
    return encode(parsed.where(valid, pd.Timestamp(0, tz=parsed.tz)), "a date", str), valid


def _parse_with_format(column: TimeColumn, time_format: str) -> Times:
    if column.role.endswith(".date") and not _strptime(column.batches[0], time_format)[1].any():
        # The format includes a time of day, which is in another column. Keep the date's half.
        time_format = re.split("[ T]*%[HI]", time_format)[0] or time_format
    parts, valid = zip(*column.each(lambda batch: _strptime(batch, time_format)), strict=True)
    column.reject(~np.concatenate(valid), lambda _: f"is not a date of the form {time_format!r}")
    aligned = align(list(parts), column.role)
    return Times(np.concatenate([part.ticks for part in aligned]), aligned[0].clock)


def _parse_elapsed_column(column: TimeColumn, first: str | None) -> Times:
    """Parse a column of times of day or durations.

    `first` is the unit of the 1 in 1:30, if `time_format` gives it. Times in such a format, unlike
    durations, become datetimes counted from 1900-01-01, as with `strptime`.
    """

    def cause(text: bytes) -> str:
        if not re.fullmatch(rb" *\d+:[0-5]\d *", text):
            return "is not a time"
        formats = " or ".join(option("time_format", form) for form in ("%M:%S", "%H:%M"))
        return f"may be minutes or hours: give {formats}"

    parse = functools.partial(parse_elapsed, duration=column.role == "duration", first=first)
    ticks, valid = map(np.concatenate, zip(*column.each(parse), strict=True))
    column.reject(~valid, cause)
    if column.role in ("t", "start", "end") and first:
        origin = pd.to_datetime(["0"], format="%M")
        unit = origin.unit if not (ticks % 1000).any() else "ns"
        return encode((origin[0] + pd.to_timedelta(ticks)).as_unit(unit), column.role, str)
    if column.role in ("t", "start", "end") and (late := valid & (ticks >= DAY * 10**9)).any():
        late &= np.concatenate([matching(rb" *\d+:\d\d *", batch) for batch in column.batches])
        column.late_clock = show(column.text(int(late.argmax()))) if late.any() else None
    return Times(ticks, Clock("timedelta", 9))
