"""A time that is spread over several columns, as one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import DAY, Clock, Times, encode, unix_unit
from .bad_rows import BadRows
from .intervals import as_timedeltas, plus
from .values.calendar import compact_days, days_since_1970


def joined(role: str, parts: dict[str, Times], bad: BadRows, unused: np.ndarray) -> Times:
    """A date or a count of days, and the amounts to add to it. Rows that are `unused` may hold
    anything."""
    base = _date(role, parts, bad, unused)
    if base.clock.numeric and not unix_unit(base.clock.decode(base.ticks[:2000])):
        base = as_timedeltas(base, role, bad.place, digits=6)
    zone = base.clock.zone
    if zone is not None:  # a time of day is that of the clocks on the wall
        base = encode(base.clock.decode(base.ticks).tz_localize(None), role, bad.place)
    for name, part in parts.items():
        if not base.clock.numeric:
            part = _coarsened(as_timedeltas(part, f"{role}.{name}", bad.place, digits=6))
        if name == "clock" and base.clock.kind == "datetime":
            # The date may have had this time of day all along.
            own = base.ticks % (DAY * 10**base.clock.digits)
            same = own / 10**base.clock.digits == part.ticks / 10**part.clock.digits
            bad.reject((own != 0) & ~same & ~unused, f"{role} has two times of day")
            base = Times(base.ticks - own, base.clock)
        base = plus(base, part, f"{role}.{name}", bad.place)[1]
    if zone is None:
        return base
    local = base.clock.decode(base.ticks).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    bad.reject(local.isna() & ~unused, f"the clocks of {zone} skip {role} or show it twice")
    return encode(local.fillna(pd.Timestamp(0, tz=zone)), role, bad.place)


def _date(role: str, parts: dict[str, Times], bad: BadRows, unused: np.ndarray) -> Times:
    """Take the coarsest parts out of `parts`."""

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
    """Microseconds reach further back than nanoseconds."""
    if times.clock.digits == 9 and not (times.ticks % 1000).any():
        return Times(times.ticks // 1000, replace(times.clock, digits=6))
    return times
