"""Converting the user's times to and from ticks, the 64-bit integers that the engine compares."""

import datetime
import math
import numbers
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .errors import InputError
from .system.notices import doubt, option

Locator = Callable[[int], str]
"""Names a row by its position, for messages: "row 7", or "contacts.csv, line 9"."""

DurationLike = int | float | str | Decimal | Fraction | datetime.timedelta | np.timedelta64

MAX_TICK = 2**63 - 1  # the least tick is -MAX_TICK: pandas keeps -2**63 for a missing time
_EXACT_IN_FLOAT = 2**53
HUGE_FLOAT = 1e300  # a time beyond this is a placeholder such as the largest float
DAY = 86_400  # seconds
UNITS = {0: "s", 3: "ms", 6: "us", 9: "ns"}
DIGITS = {unit: digits for digits, unit in UNITS.items()}
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?"
SECONDS = {
    name: Fraction(seconds)
    for seconds, names in {
        "1e-9": "ns nanosecond nanoseconds",
        "1e-6": "us µs microsecond microseconds",
        "1e-3": "ms millisecond milliseconds",
        "1": "s sec secs second seconds",
        "60": "m min mins minute minutes",
        "3600": "h hr hrs hour hours",
        "86400": "d day days",
        "604800": "w week weeks",
    }.items()
    for name in names.split()
}
UNEVEN = Fraction(0)  # the `Clock.unit` of months and years, which vary; falsy, as None is


@dataclass(frozen=True)
class Clock:
    """The mapping between ticks and the user's times.

    A tick is `10**-digits` of the user's unit, which is the second for datetimes and timedeltas.
    The kind "decimal" is for fractional numbers that are exact multiples of such a tick. Any other
    floats have the kind "float": a tick is then the float's bit pattern, which preserves order but
    not differences.
    """

    kind: Literal["integer", "decimal", "float", "datetime", "timedelta"] = "integer"
    digits: int = 0
    zone: datetime.tzinfo | None = None
    unit: Fraction | None = None  # seconds per unit of numeric times, if a header gives the unit

    @property
    def numeric(self) -> bool:
        return self.kind not in ("datetime", "timedelta")

    def decode(self, ticks: np.ndarray) -> Any:
        """Convert ticks to the user's times: a numpy array, DatetimeIndex or TimedeltaIndex."""
        if self.kind == "integer":
            return ticks
        if self.kind == "float":
            return np.copysign(np.abs(ticks).view(np.float64), ticks)
        if self.kind == "decimal":
            values = ticks / float(10**self.digits)
            wide = np.abs(ticks) > _EXACT_IN_FLOAT  # these would be rounded twice
            values[wide] = [tick / 10**self.digits for tick in ticks[wide].tolist()]
            return values
        if self.kind == "timedelta":
            return pd.TimedeltaIndex(ticks.view(f"m8[{UNITS[self.digits]}]"))
        index = pd.DatetimeIndex(ticks.view(f"M8[{UNITS[self.digits]}]"))
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)

    def on_wall(self, ticks: np.ndarray) -> np.ndarray:
        """Convert UTC ticks to the ticks of the local wall-clock time in `zone`."""
        return ticks if self.zone is None else self.decode(ticks).tz_localize(None).asi8

    def durations(self, start: np.ndarray, end: np.ndarray) -> Any:
        """Return `end - start`, given in ticks, as numbers or a TimedeltaIndex."""
        if self.kind == "float":
            return self.decode(end) - self.decode(start)
        return (self if self.numeric else Clock("timedelta", self.digits)).decode(end - start)

    def length(self, amount: Fraction) -> Any:
        """Convert a duration in the user's unit to a plain number or a Timedelta."""
        if self.numeric:
            is_whole = amount.denominator == 1 or amount > _EXACT_IN_FLOAT
            return round(amount) if is_whole else float(amount)
        digits = min(9, 3 * math.ceil(decimal_places(amount) / 3))
        ticks = np.array([min(round(amount * 10**digits), MAX_TICK)])
        return pd.Timedelta(ticks.view(f"m8[{UNITS[digits]}]")[0])

    def show(self, tick: int) -> str:
        """Format one time for a message."""
        return str(self.decode(np.array([tick], np.int64))[0])


class Times(NamedTuple):
    """A column of times or durations. Its owner may change `ticks` in place."""

    ticks: np.ndarray
    clock: Clock


class Duration(NamedTuple):
    """A duration exactly as given: a bare number, seconds, or a share of the stream's length."""

    amount: Fraction
    unit: Literal["number", "seconds", "share"]

    @classmethod
    def parse(cls, value: "DurationLike | Duration", name: str) -> "Duration":
        """Parse the option `name`, such as 125, 0.1, "5min", "1h30min", "1%" or a timedelta."""
        duration = _parse_duration(value)
        if duration is None:
            raise InputError(
                f"{name} is {value!r}, which is not a duration: give a number, a number with a "
                "unit (ns, us, ms, s, min, h, d, w) such as '5min', or a share such as '1%'"
            )
        if duration.amount < 0:
            raise InputError(f"{name} is {value}, but it cannot be negative")
        return duration

    @classmethod
    def of(cls, amount: Fraction, clock: Clock) -> "Duration":
        """Return the duration of an `amount` in the unit of `clock`. This is the inverse of
        `on`."""
        return cls(amount, "number" if clock.numeric else "seconds")

    def on(self, clock: Clock, start: np.ndarray, end: np.ndarray, name: str) -> Fraction:
        """Return the amount in the unit of `clock`, for a stream with these starts and ends."""
        if self.unit == "number" and self.amount and not clock.numeric:
            shown = f"{Decimal(self.amount.numerator) / self.amount.denominator:.12g}"
            raise InputError(
                f"{name} is {shown}, but the times are {clock.kind}s: give it a unit, "
                f"such as '{shown}s' or '{shown}min'"
            )
        if self.unit == "seconds" and self.amount and clock.unit == UNEVEN:
            raise InputError(
                f"{name} has a unit, but the times count months or years, which differ in length: "
                "give it as a bare number of months or years"
            )
        if self.unit == "seconds" and clock.numeric and clock.unit:
            return self.amount / clock.unit
        if self.unit == "seconds" and self.amount and clock.numeric and len(start):
            _warn_if_not_seconds(clock.decode(start[:: len(start) // 1000 + 1]), name)
        if self.unit != "share":
            return self.amount
        if len(start) == 0:
            return Fraction(0)
        if clock.kind == "float":
            first, last = clock.decode(np.array([start.min(), end.max()]))
            return self.amount * (Fraction(last) - Fraction(first))
        return self.amount * Fraction(int(end.max()) - int(start.min()), 10**clock.digits)


def unix_unit(values: np.ndarray) -> Fraction | None:
    """Return the unit, from s to ns, in which nearly all values are Unix times from 1980 to 2040.

    The unit is given in seconds. Return None if no unit fits.
    """
    ordered = np.sort(values[:2000])
    if not len(ordered):
        return None
    low, high = (float(ordered[k]) for k in (len(ordered) // 20, -1 - len(ordered) // 20))
    scales = (1, 10**3, 10**6, 10**9) if high < 1.5 * low else (1,)  # long ids have a wider range
    return next((Fraction(1, k) for k in scales if low >= 3e8 * k and high <= 2.2e9 * k), None)


def latest_real_end(start: np.ndarray, clock: Clock) -> int:
    """Return the tick after which an end is a placeholder for "still open", such as 9999-12-31.

    For datetimes and Unix times, that is a century after the last start. For other times, it is
    near the largest value of their type.
    """
    if clock.kind == "float":
        return int(as_floats(np.array([HUGE_FLOAT])).ticks[0])
    unit = Fraction(1) if clock.kind == "datetime" else None
    if clock.numeric:
        unit = unix_unit(clock.decode(start[:2000]))
    if not unit or not len(start):
        return max(MAX_TICK - 2, int(start.max(initial=0)))
    return min(MAX_TICK, int(start.max()) + int(36_525 * DAY / unit) * 10**clock.digits)


def _warn_if_not_seconds(times: np.ndarray, name: str) -> None:
    """Warn if the option `name` has a unit, but the numeric times do not look like seconds."""
    fine = {
        SECONDS["ms"]: "milliseconds",
        SECONDS["us"]: "microseconds",
        SECONDS["ns"]: "nanoseconds",
    }
    sampled = len(times) > 9 and not (times % 5).any()  # multiples of 5 suggest a sensor's seconds
    if (unit := unix_unit(times)) in fine:
        look, advice = (
            f"{fine[unit]} since 1970",
            f", or {option('time_format', 'unix-' + UNITS[len(str(unit)) - 3])}",
        )
    elif times.min() > 30_000 and times.max() < 55_000 and not sampled:
        look, advice = "a spreadsheet's days", ""
    elif times.min() >= 1900 and times.max() <= 2100 and not sampled:
        look, advice = "years", ""
    else:
        return
    doubt(
        f"on numeric times a unit means seconds, but times such as {times[0]} look like {look}: "
        f"if they are, give {name} as a bare number in that unit{advice}"
    )


def _parse_duration(value: object) -> Duration | None:
    if isinstance(value, Duration):
        return value
    if isinstance(value, datetime.timedelta | np.timedelta64):
        try:
            exact = pd.Timedelta(value)
        except (ValueError, OverflowError):  # months and years have no fixed length
            return None
        if exact is pd.NaT:
            return None
        ticks = int(exact.to_timedelta64().view(np.int64))
        return Duration(Fraction(ticks, 10 ** DIGITS[exact.unit]), "seconds")
    if isinstance(value, Fraction):
        return Duration(value, "number")
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        return None
    text = str(value).strip()  # a float becomes the shortest decimal, as it was typed
    if re.fullmatch(NUMBER, text, re.IGNORECASE):
        return Duration(Fraction(text), "number")
    if share := re.fullmatch(rf"({NUMBER}) *%", text, re.IGNORECASE):
        return Duration(Fraction(share[1]) / 100, "share")
    term = r"(\d+(?:\.\d*)?|\.\d+) *([a-zA-Zµ]+) *"
    if not re.fullmatch(rf"-?(?:{term})+", text):
        return None
    terms = re.findall(term, text)
    if any(unit == "M" or unit.lower() not in SECONDS for _, unit in terms):  # M may be months
        return None
    seconds = sum((Fraction(count) * SECONDS[unit.lower()] for count, unit in terms), Fraction(0))
    return Duration(-seconds if text[0] == "-" else seconds, "seconds")


def encode(values: np.ndarray | pd.DatetimeIndex, role: str, locate: Locator) -> Times:
    """Convert an array of integers, floats, datetimes or timedeltas to a new array of ticks."""
    zone = getattr(values, "tz", None)
    if isinstance(values, pd.DatetimeIndex):
        values = (values if zone is None else values.tz_convert(None)).to_numpy()
    if values.dtype.kind in "Mm":
        refuse_rows(np.isnat(values), locate, f"{role} is missing")
        unit = np.datetime_data(values.dtype)[0]
        if unit in ("ps", "fs", "as"):
            raise InputError(f"{role} is finer than nanoseconds: give it as integers")
        unit = unit if unit in DIGITS else "s"
        ticks = values.astype(f"{values.dtype.kind}8[{unit}]").view(np.int64)
        dated = values.dtype.kind == "M"
        return Times(ticks, Clock("datetime" if dated else "timedelta", DIGITS[unit], zone))
    if values.dtype.kind in "iu":
        if len(values) and not -MAX_TICK <= int(values.min()) <= int(values.max()) <= MAX_TICK:
            outside = (values > MAX_TICK) | (values < -MAX_TICK)
            refuse_rows(outside, locate, f"{role} is outside the 64-bit range")
        return Times(values.astype(np.int64), Clock())
    if values.dtype.kind != "f":
        raise InputError(f"{role} holds {values.dtype} values, which are not times")
    refuse_rows(np.isnan(values), locate, f"{role} is missing (NaN)")
    refuse_rows(np.isinf(values), locate, f"{role} is infinite")
    return _as_decimals(values) or as_floats(values.astype(np.float64))


def refuse_rows(bad: np.ndarray, locate: Locator, cause: str) -> None:
    """Raise `InputError` for the first row in the mask `bad`, if there is one."""
    if bad.any():
        raise InputError(f"{locate(int(bad.argmax()))}: {cause}")


def _as_decimals(values: np.ndarray) -> Times | None:
    """Return the floats as ticks with the fewest decimal places that round-trip, or else None."""
    wide = values.astype(np.float64, copy=False)
    largest = float(np.abs(wide).max(initial=0))
    for digits in range(19):
        scale = float(10**digits)
        if largest * scale > _EXACT_IN_FLOAT / (4 if digits else 1):
            break
        for size in (1000, len(values)):  # a sample rules out most scales cheaply
            ticks = np.rint(wide[:size] * scale)
            if not np.array_equal((ticks / scale).astype(values.dtype), values[:size]):
                break
        else:
            return Times(ticks.astype(np.int64), Clock("decimal", digits))
    return None


def as_floats(values: np.ndarray, unit: Fraction | None = None) -> Times:
    """Convert floats to ticks in the same order: the bits of each magnitude, with its sign."""
    magnitude = np.abs(values).view(np.int64)
    return Times(np.where(values < 0, -magnitude, magnitude), Clock("float", unit=unit))


def largest_tick(times: Times) -> int:
    return max(-int(times.ticks.min(initial=0)), int(times.ticks.max(initial=0)))


def align(columns: list[Times], what: str, digits: int = 0) -> list[Times]:
    """Convert columns of times or durations to one tick size, with at least `digits` decimals.

    If the ticks would overflow 64 bits, numbers become floats, unless that would round an integer,
    and datetimes and timedeltas drop the decimals that they do not use. If neither helps, raise
    `InputError`, whose message begins with `what`.
    """
    clocks = [column.clock for column in columns]
    if clocks.count(clocks[0]) == len(clocks) and not digits and clocks[0].kind != "float":
        return columns
    numeric = all(clock.numeric for clock in clocks)
    least, digits = digits, max(digits, *(clock.digits for clock in clocks))
    if not numeric:
        digits = 3 * math.ceil(digits / 3)
    fits = digits <= (18 if numeric else 9) and all(
        clock.kind != "float"
        and (
            clock.digits == digits
            or largest_tick(column) * 10 ** (digits - clock.digits) <= MAX_TICK
        )
        for column, clock in zip(columns, clocks, strict=True)
    )
    if fits:
        fractional = digits > 0 or any(clock.kind == "decimal" for clock in clocks)
        return [_rescaled(column, digits, fractional) for column in columns]
    if numeric and all(
        c.clock.kind != "integer" or largest_tick(c) <= _EXACT_IN_FLOAT for c in columns
    ):
        return [
            as_floats(c.clock.decode(c.ticks).astype(np.float64), c.clock.unit) for c in columns
        ]
    if not numeric and least < digits:
        finest = [column.ticks for column in columns if column.clock.digits == digits]
        if finest and not any((ticks % 1000).any() for ticks in finest):
            coarser = [
                Times(ticks // 1000, replace(clock, digits=digits - 3))
                if clock.digits == digits
                else Times(ticks, clock)
                for ticks, clock in columns
            ]
            return align(coarser, what, least)
    raise InputError(f"{what}: at {digits} decimal places the times leave the 64-bit range")


def _rescaled(times: Times, digits: int, fractional: bool) -> Times:
    ticks, clock = times
    if digits > clock.digits:
        ticks = ticks * 10 ** (digits - clock.digits)
    kind = "decimal" if clock.numeric and fractional else clock.kind
    return Times(ticks, replace(clock, kind=kind, digits=digits))


def decimal_places(amount: Fraction) -> int:
    """Return the decimal places needed to write `amount` exactly, or 19 if it needs over 18."""
    return next((d for d in range(19) if 10**d % amount.denominator == 0), 19)
