"""Whether the units of the times and the durations are known, and can be right."""

import itertools

import numpy as np

from ...errors import InputError
from ...system.notices import option
from ...times import SECONDS, UNEVEN, Times
from ..roles.given import in_unit
from ..roles.plan import Plan, shown
from ..roles.wanted import TIMES

_MILLISECONDS = 1000  # a longer duration may be in those


def check_units(plan: Plan, given: bool) -> None:
    """Numbers can be added to a time only if their unit is known, or if both go without."""
    for role, columns in plan.roles.items():
        for column in columns if len(columns) > 1 and role in TIMES else ():
            known = column.unit is not None or column.unix or column.compact
            if column.kind == "number" and not known:
                offer = f"it after a colon, as in {plan.option({column: 's'})}"
                raise plan.unclear(f"the unit of {shown(column)} is unknown", offer)
    _check_uneven_units(plan)
    if len(plan.roles.get("duration", ())) != 1 or plan.time[0].kind in ("name", "empty"):
        return
    (duration,), time = plan.roles["duration"], plan.time[0]
    numeric = time.kind == "number" and len(plan.time) == 1
    if duration.kind == "number" and not duration.unit and not numeric:
        raise plan.unclear(
            f"{shown(duration)} holds bare numbers, which need a unit such as ms, s, min or h",
            f"{plan.option({duration: 's'})} for seconds",
            f"{plan.option(t=plan.time, start=(), end=(), duration=())} to leave it out",
        )
    if numeric and not (time.unit or time.unix) and duration.unit not in (None, UNEVEN, 1):
        same = next(name for name, seconds in SECONDS.items() if seconds == duration.unit)
        cause = f"{shown(duration)} has a unit, and {shown(time)} has none"
        offers = (
            f"{plan.option({time: 's'})} if it is in seconds",
            f"{plan.option({time: same})} if both have that unit",
        )
        if not given:
            raise plan.unclear(cause, *offers)
        plan.doubts.append(f"{cause}, and both are taken to have it: give {', or '.join(offers)}")
        plan.roles[plan.time_role] = (in_unit(time, same),)


def _check_uneven_units(plan: Plan) -> None:
    """A count of months or years goes only with another of the same, or with bare numbers."""
    times = [columns for role, columns in plan.roles.items() if role in TIMES]
    counts = [c for c, *more in filter(None, times) if not more and c.kind == "number"]
    for column, other in itertools.permutations(counts, 2):
        differs = other.unit or other.unix or (other.unit == UNEVEN and other.part != column.part)
        if column.unit == UNEVEN and differs:
            raise InputError(
                f"{plan.table.name}: {shown(column)} counts {column.part}s, which differ in "
                f"length, and {shown(other)} has another unit: convert them to one"
            )


def check_durations(plan: Plan, time: Times, duration: Times) -> None:
    """Bare numbers that outlast the whole table are likely in a finer unit than its times."""
    if (
        not (time.clock.numeric and duration.clock.numeric and len(time.ticks))
        or duration.clock.unit
    ):
        return
    span = float(np.ptp(time.clock.decode(np.array([time.ticks.min(), time.ticks.max()])) / 1))
    lengths, (column, *_) = duration.clock.decode(duration.ticks), plan.roles["duration"]
    outlast = np.count_nonzero(lengths > max(span, _MILLISECONDS))
    if span and outlast >= max(2, len(lengths) // 50) and lengths.max() > 2 * span:
        if plan.time[0].unix not in (None, 1) or plan.time[0].unit not in (None, 1):
            return
        cause = f"{shown(column)} goes up to {lengths.max():,}, in a table that spans {span:,.12g}"
        time_unit = {plan.time[0]: "" if plan.time[0].unix else "s"}
        offers = (
            f"{plan.option({column: unit} | time_unit)} if it is in {word}"
            for unit, word in (("ms", "milliseconds"), ("s", "the unit of the times"))
        )
        plan.fail_late(plan.guessed and not column.says.plain, cause, *offers)


def check_clock(plan: Plan, example: str) -> None:
    """For a time a:b whose a is above 23."""
    cause = f"the time {example} may count minutes and seconds, and is read as hours and minutes"
    formats = {"%M:%S": "minutes", "%H:%M": "hours"}
    offers = (f"{option('time_format', form)} for {unit}" for form, unit in formats.items())
    plan.fail_late(False, cause, *offers)
