"""Columns of text to times. What is ambiguous in one value is settled by all the others."""

import datetime
import functools
import logging
import re

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import MAX_TICK, Clock, Duration, Times, align, encode
from . import dates
from .dates import BadValueError
from .fields import readable, show
from .numerals import COMMA, POINT, is_number, number_style, parse_numbers
from .spelled import Spelled

log = logging.getLogger("mlcliq")

_ELAPSED = r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?(?:\s?([ap])m)?"


def check_time_format(time_format: str | None) -> None:
    if time_format is None or time_format in (POINT, COMMA):
        return
    directives = re.findall("%(.?)", str(time_format).replace("%%", ""))
    known = set("aAbBdfGHIjmMpSuUVwWyYzZ")
    try:
        if not directives or not set(directives) <= known or len(set(directives)) < len(directives):
            raise ValueError
        pd.to_datetime(["?"], format=time_format, errors="coerce")
    except (ValueError, TypeError):
        raise InputError(
            f"time_format is {time_format!r}: give a strptime format such as '%d/%m/%Y %H:%M', "
            f"or for numbers {POINT} or {COMMA}"
        ) from None


@functools.lru_cache(1024)
def kind_of(text: str, time_format: str | None = None) -> str:
    """What one value looks like: a "number", a "date", an "elapsed" time, or a "name"."""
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
    style = number_style(kinds["number"], time_format)
    times |= {column.role: parse_numbers(column, style) for column in kinds["number"]}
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
                batches = column.each(functools.partial(dates.parse_dates, order=order))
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
