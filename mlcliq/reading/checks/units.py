"""Check that the units of the times and durations are known and plausible."""

import itertools

import numpy as np

from ...errors import InputError
from ...system.notices import option
from ...times import SECONDS, UNEVEN, Times
from ..roles.given import in_unit
from ..roles.plan import Plan, shown, with_offers
from ..roles.wanted import TIMES

_MIN_SUSPECT_DURATION = 1000  # only a duration above this is suspected of being in milliseconds


def check_units(plan: Plan, given: bool) -> None:
    """Check that numbers that are added to a time have a known unit, or that neither has one.
    `given` is whether the user gave the time's role."""
    for role, columns in plan.roles.items():
        for column in columns if len(columns) > 1 and role in TIMES else ():
            known = column.unit is not None or column.unix or column.compact
            if column.kind == "number" and not known:
                offer = f"the unit after a colon, as in {plan.option({column: 's'})}"
                raise plan.unclear(f"the unit of {shown(column)} is unknown", offer)
    _check_uneven_units(plan)
    if len(plan.roles.get("duration", ())) != 1 or plan.time[0].kind in ("name", "empty"):
        return
    (duration,), time = plan.roles["duration"], plan.time[0]
    numeric = time.kind == "number" and len(plan.time) == 1
    if duration.kind == "number" and not duration.unit and not numeric:
        raise plan.unclear(
            f"{shown(duration)} holds durations that need a unit, such as ms, s, min or h",
            f"{plan.option({duration: 's'})} for seconds",
            f"{plan.option(t=plan.time, start=(), end=(), duration=())} to leave it out",
        )
    if numeric and not (time.unit or time.unix) and duration.unit not in (None, UNEVEN, 1):
        same = next(name for name, seconds in SECONDS.items() if seconds == duration.unit)
        cause = f"{shown(duration)} has a unit, but {shown(time)} has none"
        offers = (
            f"{plan.option({time: 's'})} if {shown(time)} is in seconds",
            f"{plan.option({time: same})} if both have the same unit",
        )
        if not given:
            raise plan.unclear(cause, *offers)
        plan.doubts.append(with_offers(f"{cause}, so both are read in that unit", offers))
        plan.roles[plan.time_role] = (in_unit(time, same),)


def _check_uneven_units(plan: Plan) -> None:
    """Refuse a count of months or years together with a count in any other unit."""
    times = [columns for role, columns in plan.roles.items() if role in TIMES]
    counts = [c for c, *more in filter(None, times) if not more and c.kind == "number"]
    for column, other in itertools.permutations(counts, 2):
        differs = other.unit or other.unix or (other.unit == UNEVEN and other.part != column.part)
        if column.unit == UNEVEN and differs:
            raise InputError(
                f"{plan.table.name}: {shown(column)} counts {column.part}s, which differ in "
                f"length, and {shown(other)} has another unit: convert both to the same unit"
            )


def check_durations(plan: Plan, time: Times, duration: Times) -> None:
    """Refuse, or warn of, unitless durations that exceed the span of the whole table. They are
    probably in a finer unit than the times."""
    if (
        not (time.clock.numeric and duration.clock.numeric and len(time.ticks))
        or duration.clock.unit
    ):
        return
    span = float(np.ptp(time.clock.decode(np.array([time.ticks.min(), time.ticks.max()])) / 1))
    lengths, (column, *_) = duration.clock.decode(duration.ticks), plan.roles["duration"]
    outlast = np.count_nonzero(lengths > max(span, _MIN_SUSPECT_DURATION))
    if span and outlast >= max(2, len(lengths) // 50) and lengths.max() > 2 * span:
        if plan.time[0].unix not in (None, 1) or plan.time[0].unit not in (None, 1):
            return
        cause = (
            f"the durations in {shown(column)} go up to {lengths.max():,}, but the times span "
            f"only {span:,.12g}"
        )
        time_unit = {plan.time[0]: "" if plan.time[0].unix else "s"}
        offers = (
            f"{plan.option({column: unit} | time_unit)} if the durations are in {word}"
            for unit, word in (("ms", "milliseconds"), ("s", "the unit of the times"))
        )
        plan.fail_late(plan.guessed and not column.says.plain, cause, *offers)


def check_clock(plan: Plan, example: str) -> None:
    """Warn that a time a:b with a above 23, such as `example`, may be minutes and seconds."""
    cause = f"the time {example} is read as hours and minutes, but may be minutes and seconds"
    formats = {"%M:%S": "minutes and seconds", "%H:%M": "hours and minutes"}
    offers = (f"{option('time_format', form)} for {unit}" for form, unit in formats.items())
    plan.fail_late(False, cause, *offers)
