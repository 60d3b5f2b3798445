"""Parse the times that a query names, and locate them among the ticks of a clock."""

import datetime
import math
import numbers
import re
import struct
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import DIGITS, MAX_TICK, NUMBER, UNEVEN, Clock, Duration

Moment = Fraction | float
"""A time in the unit of a clock. Datetimes count seconds from 1970, in UTC if they have a zone."""

_INFINITY = 0x7FF << 52  # the bit pattern of float infinity
_NUMBER = re.compile(NUMBER, re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?")
# Only unambiguous dates go to pandas, which would take missing fields from today's date, and guess
# the order of day and month in 03/04/2024.
_CLEAR_DATE = re.compile(
    r"\d{4}[-/]\d|\d{8}T|(?=.*\b\d{4}\b).*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)",
    re.IGNORECASE,
)


class Timed(NamedTuple):
    """The intervals of links or of cliques, in ticks."""

    start: np.ndarray
    end: np.ndarray
    clock: Clock
    half_open: bool

    def as_numbers(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the starts and ends in a form that can be subtracted: ticks, or else floats."""
        if self.clock.kind == "float":
            return self.clock.decode(self.start), self.clock.decode(self.end)
        return self.start, self.end

    def as_durations(self, lengths: np.ndarray) -> Any:
        """Convert differences of `as_numbers` to the durations that the user sees."""
        if self.clock.kind == "float":
            return lengths
        return self.clock.durations(np.zeros_like(lengths), lengths)

    def moment(self, value: Any, name: str) -> Moment:
        """Parse `value`, the argument called `name`, as a time on this clock."""
        if isinstance(value, str):
            value = value.strip()
        if pd.isna(value) is True or isinstance(value, bool | np.bool_):
            raise InputError(f"{name} is {value!r}, which is not a time")
        if self.clock.kind == "datetime":
            return _seconds(self._datetime(value, name))
        if self.clock.kind == "timedelta":
            return _seconds(_timedelta(value, name))
        return _number(value, self.clock, name)

    def window(self, start: Any, end: Any) -> tuple[Moment, Moment]:
        """Parse the two sides of a window. None leaves a side open, and becomes an infinity."""
        first = -math.inf if start is None else self.moment(start, "start")
        last = math.inf if end is None else self.moment(end, "end")
        if last < first and (type(first) is type(last) or float(first) != float(last)):
            raise InputError(f"end {end} is before start {start}")
        return first, last

    def overlapping(self, first: Moment, last: Moment) -> np.ndarray:
        """Return a mask of the intervals that overlap a window.

        If the intervals are half-open, so is the window, unless its length is 0.
        """
        before, after = ticks_around(first, self.clock)
        mask = self.end > before if self.half_open else self.end >= after
        before, after = ticks_around(last, self.clock)
        mask &= self.start < after if self.half_open and first < last else self.start <= before
        return mask

    def _datetime(self, value: Any, name: str) -> pd.Timestamp:
        if isinstance(value, datetime.time) or _matches(_TIME_OF_DAY, value):
            value = f"{self._only_day(value, name)} {value}"
        clear = _CLEAR_DATE.match(value) if isinstance(value, str) else None
        try:
            if not clear and not isinstance(value, datetime.date | np.datetime64):
                raise ValueError(value)
            stamp = pd.Timestamp(str(value) if clear else value)
        except ValueError:
            raise InputError(
                f"{name} is {value!r}, but the times are datetimes: "
                "give a datetime, or text with the year first, such as '2024-03-11 10:15'"
            ) from None
        zone = self.clock.zone
        if stamp.tz is not None and zone is None:
            raise InputError(f"{name} is {value}, with a zone, but the times have none")
        if stamp.tz is None and zone is not None:
            stamp = stamp.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
            if stamp is pd.NaT:
                raise InputError(
                    f"{name} is {value}, which the clocks of {zone} skip or show twice: "
                    "add its offset from UTC, such as +01:00"
                )
        return stamp

    def _only_day(self, value: Any, name: str) -> datetime.date:
        """Return the date for a bare time of day. Raise if the intervals span several dates."""
        if len(self.start) == 0:
            return datetime.date(2000, 1, 1)  # any date will do, since nothing can match
        first, last = self.clock.decode(np.array([self.start.min(), self.end.max()])).date
        if first != last:
            raise InputError(
                f"{name} is {value}, but the times run from {first} to {last}: "
                f"give the day too, as in '{first} {value}'"
            )
        return first


def _matches(pattern: re.Pattern[str], value: Any) -> bool:
    return isinstance(value, str) and pattern.fullmatch(value) is not None


def _seconds(value: pd.Timestamp | pd.Timedelta) -> Fraction:
    return Fraction(int(value.asm8.view(np.int64)), 10 ** DIGITS[value.unit])


def _timedelta(value: Any, name: str) -> pd.Timedelta:
    try:
        timed = isinstance(value, str | datetime.timedelta | np.timedelta64)
        if timed and not _matches(_NUMBER, value):
            found = pd.Timedelta(str(value) if isinstance(value, str) else value)
            if found is not pd.NaT:
                return found
    except ValueError:
        pass
    raise InputError(
        f"{name} is {value!r}, but the times are timedeltas: "
        "give a timedelta, or text such as '90min' or '01:30:00'"
    )


def _number(value: Any, clock: Clock, name: str) -> Moment:
    if isinstance(value, float | np.floating):
        # With decimal times, a float32 means the digits that it prints, as it does in the input.
        return float(str(value)) if clock.kind == "decimal" else float(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, np.timedelta64):
        return Fraction(int(value))
    if isinstance(value, Decimal) and not value.is_finite():
        return float(value)
    if isinstance(value, Decimal | Fraction) or _matches(_NUMBER, value):
        return float(value) if clock.kind == "float" else Fraction(value)
    try:
        duration = Duration.parse(value, name)
        if duration.unit == "seconds" and clock.unit != UNEVEN:
            amount = duration.amount / (clock.unit or 1)
            return float(amount) if clock.kind == "float" else amount
    except InputError:
        pass
    raise InputError(f"{name} is {value!r}, but the times are numbers: give a number")


def ticks_around(moment: Moment, clock: Clock) -> tuple[int, int]:
    """Return the last tick that is not after `moment`, and the first tick that is not before it.

    A float is compared with the times as the user gets them, which are rounded to floats. So
    `at(clique.start)` finds the clique even if ticks are finer than floats. Several ticks then
    equal `moment`, and the first result is larger than the second.
    """

    def time(tick: int) -> Moment:
        if clock.kind == "float":
            bits = struct.pack("q", min(abs(tick), _INFINITY))
            return math.copysign(struct.unpack("d", bits)[0], tick)
        exact = Fraction(tick, 10**clock.digits)
        return float(exact) if clock.kind == "decimal" and isinstance(moment, float) else exact

    return _first(lambda tick: time(tick) > moment) - 1, _first(lambda tick: time(tick) >= moment)


def _first(holds: Callable[[int], bool]) -> int:
    """Return the first tick for which `holds` is true. The range is too large for `bisect`."""
    low, high = -MAX_TICK, MAX_TICK + 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low
