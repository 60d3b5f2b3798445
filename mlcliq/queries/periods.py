"""Numbering the days, or other periods, that intervals lie in."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..times import DAY, MAX_TICK, SECONDS, Duration
from .times import Timed

_CALENDAR = {"month": "M8[M]", "year": "M8[Y]"}
_SHIFT = 3600  # seconds, of summer time
_FIRST_MONDAY = 4 * DAY  # seconds after 1970 began


def periods_met(timed: Timed, period: Any) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last period of each interval. Datetimes go by the clock on the wall, and
    weeks begin on Monday. Other times count periods from 0."""
    ticks = np.concatenate([timed.start, timed.end - timed.half_open])
    first, last = np.split(_numbers(ticks, timed, period), 2)
    return first, np.maximum(first, last)  # the clocks may go back in between


def _numbers(ticks: np.ndarray, timed: Timed, period: Any) -> np.ndarray:
    clock, second = timed.clock, 10**timed.clock.digits
    ahead = clock.on_wall(ticks) - ticks
    if isinstance(period, str) and period in _CALENDAR:
        if clock.kind != "datetime":
            raise InputError(f"period is {period!r}, but the times are no datetimes: give a length")
        return ((ticks + ahead) // second).view("M8[s]").astype(_CALENDAR[period]).view(np.int64)

    length = _length(timed, period)
    if clock.kind == "float":
        times = clock.decode(ticks)
        if not np.abs(times).max(initial=0) < length * 2**53:
            raise InputError(f"period is {period}, which is too short for these times")
        return (times // float(length)).astype(np.int64)
    if (length * second).denominator > 1 or not 0 < length * second <= MAX_TICK:
        step = f"{1 / second:g}{'' if clock.numeric else 's'}"
        raise InputError(f"period is {period}, but must be one or more of the times' step, {step}")
    width = int(length * second)
    if length <= _SHIFT:  # whole periods would be skipped or come twice when the clocks change
        ahead %= width
    return (ticks + ahead - (_FIRST_MONDAY * second if clock.kind == "datetime" else 0)) // width


def _length(timed: Timed, period: Any) -> Fraction:
    try:
        length = Duration.parse(
            f"1{period}" if str(period).lower() in SECONDS else period, "period"
        )
    except InputError:
        raise InputError(
            f"period is {period!r}: give 'day', 'week', 'month', 'year', or a length such as '2h'"
        ) from None
    return length.on(timed.clock, timed.start, timed.end, "period")
