"""Combine a time that is spread over several columns, such as a date and a time of day."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import DAY, Clock, Times, encode, unix_unit
from .bad_rows import BadRows
from .intervals import as_timedeltas, plus
from .values.calendar import compact_days, days_since_1970


def joined(role: str, parts: dict[str, Times], bad: BadRows, unused: np.ndarray) -> Times:
    """Return the sum of the `parts` of a time: a date or a count of days, plus finer amounts.

    Rows in the mask `unused` may hold anything, and are never rejected.
    """
    base = _date(role, parts, bad, unused)
    if base.clock.numeric and not unix_unit(base.clock.decode(base.ticks[:2000])):
        base = as_timedeltas(base, role, bad.locate, digits=6)
    zone = base.clock.zone
    if zone is not None:  # add the parts in local time, since a time of day is wall-clock time
        base = encode(base.clock.decode(base.ticks).tz_localize(None), role, bad.locate)
    for name, part in parts.items():
        if not base.clock.numeric:
            part = _coarsened(as_timedeltas(part, f"{role}.{name}", bad.locate, digits=6))
        if name == "clock" and base.clock.kind == "datetime":
            # The date column may have a time of day too. If so, the two must agree.
            time_of_day = base.ticks % (DAY * 10**base.clock.digits)
            same = time_of_day / 10**base.clock.digits == part.ticks / 10**part.clock.digits
            bad.reject((time_of_day != 0) & ~same & ~unused, f"{role} has two times of day")
            base = Times(base.ticks - time_of_day, base.clock)
        base = plus(base, part, f"{role}.{name}", bad.locate)[1]
    if zone is None:
        return base
    local = base.clock.decode(base.ticks).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    bad.reject(local.isna() & ~unused, f"{role} is skipped or repeated by the clocks of {zone}")
    return encode(local.fillna(pd.Timestamp(0, tz=zone)), role, bad.locate)


def _date(role: str, parts: dict[str, Times], bad: BadRows, unused: np.ndarray) -> Times:
    """Remove the coarsest parts from `parts`, and return the time that they give."""

    def numbers(name: str) -> np.ndarray:
        ticks, clock = parts.pop(name)
        if not clock.numeric:
            raise InputError(f"{role}.{name} holds {clock.kind}s, not numbers")
        return clock.decode(ticks)

    if "year" in parts:
        month, day = (numbers(name) if name in parts else 1 for name in ("month", "day"))
        days, valid = days_since_1970(numbers("year"), month, day)
    elif "month" in parts:
        raise InputError(f"{role} has a month and no year: make one column of dates")
    elif "date" in parts and parts["date"].clock.numeric:
        days, valid = compact_days(numbers("date"))
    else:
        return parts.pop("date" if "date" in parts else next(iter(parts)))
    bad.reject(~valid & ~unused, f"{role} is not in the calendar")
    return Times(days * DAY * 10**6, Clock("datetime", 6))


def _coarsened(times: Times) -> Times:
    """Convert nanoseconds to microseconds if that is exact, since microseconds span more years."""
    if times.clock.digits == 9 and not (times.ticks % 1000).any():
        return Times(times.ticks // 1000, replace(times.clock, digits=6))
    return times
