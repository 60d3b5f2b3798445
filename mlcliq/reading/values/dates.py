"""Parsing dates from text.

A value's *shape* is its text with every digit replaced by 0. A column has few shapes, so each shape
is matched against the date patterns once. The digits of all values of that shape are then read from
the same offsets, as arrays. A `batch` is packed text (see `packed_text`).
"""

import datetime
import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...times import MAX_TICK, Clock, Times
from .calendar import days_since_1970
from .packed_text import Names, Texts
from .time_column import BadValueError

_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)
}
# Only abbreviations that stand for one offset: CST, IST and BST do not.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "jst": 9, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = rf"(?P<name>{'|'.join(_MONTH_NUMBERS)})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>0000|00)"
_SECOND = r"(?P<second>00)(?:[.,](?P<fraction>0+))?"
_AM_PM = r"(?:(?: |\xa0|\xc2\xa0|\xe2\x80\xaf)?(?P<noon>[ap])\.?m\.?)?"
_CLOCK = rf"(?P<hour>00?)[:.h](?P<minute>00)(?:[:.]{_SECOND})?{_AM_PM}"
_ZONE = (
    rf"(?: ?(?P<zone>{'|'.join(_ZONES)}))?"
    r"(?: ?(?P<sign>[-+])(?P<hours>00?)(?::?(?P<minutes>00))?(?:\[[\w/+-]+\]| \(?[a-z]{3,4}\)?)?)?"
)
_TIME = rf"(?:(?:t|_|,? +|,? at | - ){_CLOCK}{_ZONE})?"
_DATES = [
    rf"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?){_TIME}",
    rf"{_WEEKDAY}(?P<one>00?)(?P<mark>[-/.]) ?(?P<two>00?)(?P=mark) ?{_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_DAY}[-/ ]?{_NAME},?[-/ ]?{_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_NAME}[-/ ]+{_DAY},?[-/ ]{_YEAR}{_TIME}",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?){_TIME}",
    rf"{_WEEKDAY}{_NAME} +(?P<day>00?) {_CLOCK}{_ZONE} (?P<year>0000)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)[t ]"
    rf"(?P<hour>00):?(?P<minute>00)(?::?{_SECOND})?{_ZONE}",
    r"(?P<year>0000)-(?P<month>00)",
]
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "day first", "month first", "year first"
ORDERS = (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST)


@functools.lru_cache(4096)
def _match(shape: bytes) -> re.Match[bytes] | None:
    if len(shape) > 80 or shape.count(b"0") < 3 or not shape.strip(b"0"):
        return None
    matches = (re.fullmatch(rf" *{form} *".encode(), shape, re.IGNORECASE) for form in _DATES)
    return next(filter(None, matches), None)


def is_date(text: str) -> bool:
    return _match(text.encode(errors="replace").translate(_ZEROED)) is not None


def is_clock(text: str) -> bool:
    """Whether the text looks like a time of day."""
    return re.fullmatch(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s?[-+:\w.]*", text) is not None


def is_clock_suffix(text: str) -> bool:
    """Whether the text is AM, PM, a UTC offset or the abbreviation of a time zone."""
    return re.fullmatch(rf"(?i)[ap]m|[-+]\d\d:?[03]0|{'|'.join(_ZONES)}", text) is not None


class Moments(NamedTuple):
    """A batch of parsed dates, as seconds since 1970 and nanoseconds within the second.

    `offsets` maps each distinct UTC offset, in minutes, to the index of an item that has it. Its
    key is None for dates with no time zone.
    """

    seconds: np.ndarray
    nanoseconds: np.ndarray
    offsets: dict[int | None, int]
    valid: np.ndarray


def shapes_of(batch: bytes) -> Iterator[tuple[bytes, np.ndarray]]:
    """Yield each shape in the batch, with the indices of the items that have that shape."""
    shapes = Names()
    codes = shapes.add(Texts.unpack(batch.translate(_ZEROED)))
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    return zip(shapes.packed().split(b"\0")[:-1], groups, strict=False)


def digits_at(data: np.ndarray, starts: np.ndarray, first: int, last: int) -> np.ndarray:
    """Parse the digits `first:last` of each item. The items begin at `starts` in `data`."""
    value = np.zeros(len(starts), np.int64)
    for at in range(first, last):
        value *= 10
        value += data[starts + at] - ord("0")
    return value


def possible_orders(batch: bytes) -> tuple[str, ...]:
    """Return the orders of day, month and year that dates such as 01/02/2024 may be in.

    The first such shape in the batch decides. The result is empty if the batch has no such shape.
    """
    for shape, _ in shapes_of(batch):
        match = _match(shape)
        if match and "one" in match.re.groupindex:
            if match["mark"] == b"-" and len(match["year"]) == 2:
                return ORDERS
            return (_DAY_FIRST,) if match["mark"] == b"." else (_DAY_FIRST, _MONTH_FIRST)
    return ()


def parse_dates(batch: bytes, order: str) -> Moments:
    """Parse a batch of dates. Ambiguous dates, such as 01/02/2024, are read in `order`."""
    texts = Texts.unpack(batch)
    seconds, nanoseconds = np.zeros((2, len(texts.items)), np.int64)
    valid = np.zeros(len(seconds), bool)
    offsets: dict[int | None, int] = {}
    for shape, items in shapes_of(batch):
        if (match := _match(shape)) is None:
            continue
        fields = _DateFields(match, texts.data, texts.offsets[items])
        days, clock, offset = fields.days(order), fields.clock(), fields.offset()
        seconds[items] = days * 86400 + clock - (0 if offset is None else offset * 60)
        nanoseconds[items], valid[items] = fields.nanoseconds(), fields.valid
        good = items[fields.valid]
        if offset is None and len(good):
            offsets.setdefault(None, int(good[0]))
        elif offset is not None:
            distinct, firsts = np.unique(offset[fields.valid], return_index=True)
            offsets = dict(zip(distinct.tolist(), good[firsts].tolist(), strict=True)) | offsets
    seconds[~valid] = nanoseconds[~valid] = 0
    return Moments(seconds, nanoseconds, offsets, valid)


class _DateFields:
    """Reads the fields of dates of one shape. A field that is out of range clears `valid`."""

    def __init__(self, match: re.Match[bytes], data: np.ndarray, starts: np.ndarray) -> None:
        self.match, self.data, self.starts = match, data, starts
        self.words = {name: word.decode().lower() for name, word in match.groupdict(b"").items()}
        self.valid = np.ones(len(starts), bool)

    def number(self, name: str, low: int, high: int | np.ndarray) -> np.ndarray:
        """Return the named field of each date, or `low` if the shape has no such field."""
        if not self.words.get(name):
            return np.full(len(self.starts), low)
        value = digits_at(self.data, self.starts, *self.match.span(name))
        self.valid &= (low <= value) & (value <= high)
        return value

    def days(self, order: str) -> np.ndarray:
        day, month, year = "day", "month", "year"
        if "one" in self.words:
            day, month = ("two", "one") if order == _MONTH_FIRST else ("one", "two")
            if order == _YEAR_FIRST:
                day, year = year, day
        years = self.number(year, 0, 9999)
        if len(self.words[year]) <= 2:
            years += np.where(years < 69, 2000, 1900)  # as strptime does
        months = _MONTH_NUMBERS.get(self.words.get("name", "")) or self.number(month, 1, 12)
        days, valid = days_since_1970(years, months, self.number(day, 1, 31))
        self.valid &= valid
        return days

    def clock(self) -> np.ndarray:
        """Return the seconds since midnight."""
        if noon := self.words.get("noon"):
            hours = self.number("hour", 0, 12) % 12 + (12 if noon == "p" else 0)
        else:
            hours = self.number("hour", 0, 24)
        seconds = hours * 3600 + self.number("minute", 0, 59) * 60 + self.number("second", 0, 59)
        self.valid &= seconds <= 86400
        return seconds

    def nanoseconds(self) -> np.ndarray | int:
        if not self.words.get("fraction"):
            return 0
        first, last = self.match.span("fraction")
        for at in range(first + 9, last):
            self.valid &= digits_at(self.data, self.starts, at, at + 1) == 0
        return digits_at(self.data, self.starts, first, min(last, first + 9)) * 10 ** max(
            0, first + 9 - last
        )

    def offset(self) -> np.ndarray | None:
        """Return the UTC offsets in minutes, or None if the shape has no time zone."""
        if sign := self.words.get("sign"):
            minutes = self.number("hours", 0, 23) * 60 + self.number("minutes", 0, 59)
            return -minutes if sign == "-" else minutes
        zone = self.words.get("zone")
        return np.full(len(self.starts), 60 * _ZONES[zone]) if zone else None


def to_times(batches: list[Moments]) -> Times:
    """Join the batches into one column of times.

    The column has the dates' UTC offset if they all share one, and is in UTC if they have several.
    """
    offsets: dict[int | None, int] = {}
    before = 0
    for batch in batches:
        offsets = {offset: before + item for offset, item in batch.offsets.items()} | offsets
        before += len(batch.seconds)
    zone = None
    if offsets and None not in offsets:
        minutes = next(iter(offsets)) if len(offsets) == 1 else 0
        zone = datetime.timezone(datetime.timedelta(minutes=minutes or 0))
    elif len(offsets) > 1:
        first_naive = offsets.pop(None)
        if first_naive:
            raise BadValueError(first_naive, "has no zone, and earlier times have one")
        raise BadValueError(min(offsets.values()), "has a zone, and earlier times have none")
    digits = 9 if any((batch.nanoseconds % 1000).any() for batch in batches) else 6
    ticks = np.concatenate([batch.seconds for batch in batches])
    if (outside := np.abs(ticks) >= MAX_TICK // 10**digits).any():
        raise BadValueError(int(outside.argmax()), "is outside the range of nanosecond times")
    ticks *= 10**digits
    ticks += np.concatenate([batch.nanoseconds // 10 ** (9 - digits) for batch in batches])
    return Times(ticks, Clock("datetime", digits, zone))
