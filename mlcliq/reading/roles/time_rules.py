"""The rules that choose a table's time.

Every column that looks like a time must be a part of the time, follow from it, or be its end or
duration. If none of these is certain, the table is refused.
"""

import numpy as np
import pandas as pd

from ...times import DAY, SECONDS
from ..checks.profiles import Determined, describes, follows
from .given import in_unit
from .plan import Plan, shown
from .table import CLOCKED, DATED, Column
from .time_candidates import (
    Candidate,
    Verdict,
    candidates,
    in_proportion,
    may_end,
    verdict,
)
from .words import WEAK_PARTS

_MAX_CHECKED = 100  # how many unused columns are checked; any more are taken for measurements
_PART = "a part of the time"  # one of the cases that a refusal offers


def choose_time(plan: Plan) -> bool:
    """Take as the time the likeliest candidate that explains all the others. Return False if there
    is no candidate for it."""
    found = candidates(_time_like_columns(plan))
    times = [time for time in found if time.bound not in ("end", "duration") and time.usable]
    if not times and not {"end", "duration"} & plan.roles.keys():
        times = [time for time in found if time.bound == "end" and len(found) == 1]
    if not times:
        if [time.bound for time in found] == ["duration"] and not plan.table.graph:
            plan.roles.setdefault("duration", found[0].parts)
        elif not plan.table.graph and any(time.parts[0].part != "cycle" for time in found):
            raise plan.unclear(f"{shown(*found[0].parts)} cannot be the time by itself")
        return False
    for time in times:
        roles, others = _with_end(plan, time, found)
        verdicts = {other: verdict(time, other, ended="start" in roles) for other in others}
        if Verdict.UNEXPLAINED not in verdicts.values():
            break
    else:
        return _as_interval(plan, times, found)

    plan.roles |= roles
    plan.guessed |= bool(others) or not all(c.says.plain for cs in roles.values() for c in cs)
    for other, said in verdicts.items():
        plan.derived += [column for column in other.parts if column not in time.parts]
        if said is Verdict.FOLLOWS_IN_SAMPLE:
            plan.to_check[other.parts[-1]] = str(_refusal(plan, time, other))
        elif said is Verdict.UNRELATED:
            plan.doubts.append(f"{shown(*other.parts)} holds times too, but is left out")
    return True


def _time_like_columns(plan: Plan) -> list[Column]:
    """Return the unused columns whose names or values suggest times, except nodes' attributes."""

    def suggests_time(column: Column) -> bool:
        says = column.says
        if column.kind in DATED + CLOCKED:
            return "other" not in says.meanings or says.among(("start", "end")) is not None
        if column.kind == "number":
            return says.timely or (
                _looks_like_unix_times(column) and not says.among(("other", "number"))
            )
        if column.kind == "empty":
            return says.plain
        spelled = any(character.isdigit() for character in str(column.values[0]))
        return says.plain or (says.timely and spelled)

    def is_attribute(column: Column) -> bool:
        """Whether it is a node's attribute. A date named as a start or an end does not count, so
        that `check_plan` can refuse it."""
        may_go = column.kind == "number" or not column.says.among(("start", "end"))
        return may_go and Determined.BEYOND_CHANCE in (
            describes(column.spread, n.spread) for n in plan.nodes
        )

    sure = [c for c in plan.free if suggests_time(c) and (c.says.plain or not is_attribute(c))]
    # Numbers under call_end may be times, and those under end_floor are not. The values decide.
    free = (c for c in plan.free if c.kind == "number" and c not in sure)
    vague = [
        c
        for c in free
        if c.says.among(("start", "end")) and not c.says.among(("other", "number", "place"))
    ]
    starts = [Candidate((c,)) for c in sure if not c.says.among(("end", "duration"))]
    ends = [c for c in vague if "end" in c.says.meanings]
    fitting = [c for c in ends if any(may_end(start, Candidate((c,))) for start in starts)]
    timely = sure + (fitting if starts else vague)
    if all(start.calendar for start in starts):  # a finer time may have any name
        finer = (c for c in _unknown_numbers(plan) if c not in timely)
        timely += [
            c for c in finer if any(in_proportion(Candidate((c,)), start) for start in starts)
        ]
    return timely or [column for column in plan.free if column.kind in DATED + CLOCKED]


def _looks_like_unix_times(column: Column) -> bool:
    """Whether the values look like Unix times. Long ids would be unsorted and span decades."""
    if not column.unix:
        return False
    return bool(np.ptp(column.seconds) < 3e8 or (np.diff(column.seconds) >= 0).all())


def _unknown_numbers(plan: Plan) -> list[Column]:
    """Return the unused numeric columns whose names do not rule out a time or a duration."""
    numbers = (c for c in plan.free[:_MAX_CHECKED] if c.kind == "number" and c.name is not None)
    return [
        c for c in numbers if not c.says.among(("other", "number", "remark")) and not c.counts_rows
    ]


def _with_end(
    plan: Plan, time: Candidate, found: list[Candidate]
) -> tuple[dict[str, tuple[Column, ...]], list[Candidate]]:
    """Return the time roles if `time` is the time, and the candidates that are left to explain."""
    others = [other for other in found if other is not time]
    ends = [c for c in others if c.bound == "end" and (c.plain or may_end(time, c))]
    ends = [c for c in ends if len({c.scale, time.scale} - {None}) < 2]
    durations = [other for other in others if other.bound == "duration"]
    if plan.has_end:
        return {"start": time.parts}, [c for c in others if c not in ends + durations]
    if ends:  # any duration is then redundant
        again = [c for c in others if c.bound != "start" and verdict(ends[0], c) is Verdict.FOLLOWS]
        others = [c for c in others if c not in durations + again]
        return {"start": time.parts, "end": ends[0].parts}, [c for c in others if c is not ends[0]]
    if len(durations) == 1 or (durations and durations[0].plain):
        others = [other for other in others if other not in durations]
        return {"start": time.parts, "duration": durations[0].parts}, others
    return {"t": time.parts}, others


def _may_be_bounds(one: Candidate, other: Candidate, lasts: bool) -> bool:
    """Whether two candidates may be a start and an end. `lasts` is whether there is a duration.

    They may if they are named alike, as time_in and time_out are, or if one is a start with a date
    in a table with no duration. A numeric start does not count, since the other number could be its
    duration.
    """
    for time in (one, other):
        open_start = time.bound == "start" and time.absolute and not lasts
        if time.bookkeeping or (time.plain and not open_start):
            return False
    if not one.vague or one.bound or other.bound:
        return True
    ours, theirs = one.parts[0].says.key, other.parts[0].says.key
    return ours[:2] == theirs[:2] or ours[-2:] == theirs[-2:] or may_end(one, other, closely=True)


def _as_interval(plan: Plan, times: list[Candidate], found: list[Candidate]) -> bool:
    """Take two times that do not explain each other as a start and an end, or refuse them."""
    lasts = any(time.bound == "duration" for time in found)
    lone = [
        time
        for time in found
        if time.bound != "duration"
        and not (time.calendar and verdict(times[0], time) is Verdict.FOLLOWS)
    ]
    if not plan.has_end and len(lone) == 2 and _may_be_bounds(lone[0], lone[1], lasts):
        for start, end in (lone, lone[::-1]):
            if may_end(start, end) and start.bound != "end" and end.bound != "start":
                plan.roles |= {"start": start.parts, "end": end.parts}
                plan.derived += [c for time in found if time not in lone for c in time.parts]
                plan.guessed = True
                return True
    roles, others = _with_end(plan, times[0], found)
    plan.roles |= roles
    ended = "start" in roles
    odd = next(c for c in others if verdict(times[0], c, ended) is Verdict.UNEXPLAINED)
    raise _refusal(plan, times[0], odd)


def _refusal(plan: Plan, time: Candidate, other: Candidate) -> Exception:
    """Return the error for a candidate `other` whose relation to `time` is unclear."""
    cases = _offers(plan, time, other)
    offers = [f"{option} if it is {case}" for case, option in cases.items()]
    ours, theirs = shown(*time.parts), shown(*other.parts)
    cause = f"both {ours} and {theirs} may hold times, and the role of {theirs} is unclear"
    if other.calendar and _PART not in cases:
        cause += f" (if it is {_PART}, first merge the two into one column)"
    return plan.unclear(cause, *offers, f"{plan.option()} to leave it out")


def _as_part(plan: Plan, time: Candidate, other: Candidate, form: str | None) -> str | None:
    """Return the option that joins `other` to the time as a coarser or a finer part, or None.

    If the finer of the two has no unit, it is read as a time of day of this `form`, or else as
    hours or seconds.
    """
    role, first, column = plan.time_role, time.parts[0], other.parts[-1]
    coarse = other.step >= SECONDS["h"] and other.usable and (other.calendar or other.dated)
    coarse = coarse and other.parts[0].part != "month"  # a month with no year is not a time
    if coarse and not time.absolute and first.part not in ("year", "month", "day"):
        ends = plan.roles.get("end", ())
        units = dict.fromkeys([first, *ends], form or "s") if time.bare else None
        closing = {"end": (*other.parts, *ends)} if ends else {}
        return plan.option(units, **{role: other.parts + time.parts}, **closing)
    if "end" in plan.roles or not other.amount or time.parts[-1].part in ("year", "month"):
        return None
    joined = {role: time.parts + other.parts}
    if time.step >= 1 and column.unit and np.nanmax(other.seconds) < 1:
        return plan.option(**joined)
    if (time.absolute or time.calendar) and time.step >= (60 if other.calendar else SECONDS["h"]):
        hours = time.step >= SECONDS["d"] and np.nanmax(other.seconds) < 25
        unit = form or ("h" if hours else "s")
        return plan.option({column: unit} if other.bare else None, **joined)
    return None


def _offers(plan: Plan, time: Candidate, other: Candidate) -> dict[str, str]:
    """Return each thing that `other` could be, likeliest first, with the option that says so."""
    role, column = plan.time_role, other.parts[-1]
    offers = {}
    form = column.clock_form or time.parts[0].clock_form
    in_digits, counted = (_as_part(plan, time, other, each) for each in (form, None))
    if in_digits and in_digits != counted:
        offers[f"{_PART}, with times of day as {form}"] = in_digits
    if counted:
        offers[_PART] = counted
    closes = role == "t" and not other.calendar and (time.absolute or not other.dated)
    if closes:
        if may_end(time, other):
            offers["the end"] = plan.option(t=(), start=time.parts, end=other.parts)
        elif may_end(other, time) and (
            other.absolute or other.bound == "start" or time.bound == "end"
        ):
            offers["the start"] = plan.option(t=(), start=other.parts, end=time.parts)
    if closes and other.amount:
        units = {column: "s"} if other.bare and time.scale != "numbers" else None
        offers["the duration"] = plan.option(units, t=(), start=time.parts, duration=other.parts)
    credible = other.absolute or column.says.plain or time.calendar or _is_likelier(column, time)
    if credible and other.usable and not other.calendar:
        offers["the time"] = plan.option(**{role: other.parts})
    return offers


def complete_given_time(plan: Plan, open_roles: bool) -> None:
    """Complete a time that the user gave: add the date to a time of day and, with `open_roles`, add
    to a start the end or duration that the header names."""
    if open_roles and "start" in plan.roles and not plan.has_end:
        named = candidates([column for column in plan.free if column.says.timely])
        plan.roles |= _with_end(plan, Candidate(plan.time), named)[0] | {
            "t": (),
            "start": plan.time,
        }
        del plan.roles["t"]
    days = [c for c in plan.free if c.kind == "day" and (c.says.timely or c.name is None)]
    for role in {"t", "start", "end"} & plan.roles.keys():
        if [column.kind for column in plan.roles[role]] == ["elapsed"]:
            (clock,) = plan.roles[role]
            plan.roles[role] = next(t.parts for t in candidates([clock, *days]) if clock in t.parts)


def check_unknown_numbers(plan: Plan) -> None:
    """Refuse, or warn of, numbers under an unknown name that may be the end, the duration or a part
    of the time."""
    time, unknown = Candidate(plan.time), _unknown_numbers(plan)
    for column in unknown:
        other, values = Candidate((column,)), column.spread
        varied = len(values) > 2 and np.ptp(values) > 0 and not (values % 1).any()
        rising = varied and (np.diff(values) >= 0).all() and values.max() < 400
        if time.time_of_day_only and (rising or WEAK_PARTS.get(column.says.key) == "day"):
            raise _refusal(plan, time, Candidate((in_unit(column, "day"),)))
        if _is_likelier(column, time):
            raise _refusal(plan, time, other)
        hours = varied and np.median(values) >= 7 and 0 <= values.min() <= values.max() < 24
        if (time.dated and (hours or (varied and column.clock_form))) or (
            time.parts[-1].part in ("day", "hour") and _refines(column, time)
        ):
            raise _refusal(plan, time, other)
    if "t" not in plan.roles or "event" in plan.roles or plan.coordinates:
        return
    for other in (Candidate((column,)) for column in unknown):
        pair = (other, time) if time.bound == "end" else (time, other)
        bounded = time.bound == "start" and time.plain and time.scale == "numbers"
        if (bounded and other.seconds.min() >= 0) or may_end(*pair, closely=True):
            raise _refusal(plan, time, other)
    for column in unknown:
        if offers := _offers(plan, time, Candidate((column,))):
            cases = ", or ".join(f"{option} if it is {case}" for case, option in offers.items())
            plan.doubts.append(f"{shown(column)} is left out: give {cases}")
            plan.guessed = True
            return


def check_am_pm_and_zone(plan: Plan) -> None:
    """Refuse a separate column of AM and PM, and warn of a separate column of time zones."""
    time = Candidate(plan.time)
    for column in plan.free:
        if column.kind not in ("name", "elapsed"):
            continue
        words = {word.lower().replace(".", "") for word in pd.unique(column.spread)}
        afternoon = (time.seconds % DAY >= 13 * 3600).any()
        if words <= {"am", "pm"} and time.scale != "numbers" and not afternoon:
            cause = (
                f"{shown(column)} holds AM or PM (to use the half of the day, first merge it and "
                "the time into one column)"
            )
            raise plan.unclear(cause, f"{plan.option()} to leave it out")
        zone = column.says.key in ("tz", "timezone", "zone", "offset", "utcoffset")
        if zone and len(words) > 1 and time.scale == "datetimes":
            plan.doubts.append(
                f"{shown(column)} is left out, so all times are read in the same time zone"
            )


def _is_likelier(column: Column, time: Candidate) -> bool:
    """Whether `column` may be the real time, when the rows are not sorted by `time`.

    The rows must be sorted by `column` instead; or, if `time` has a vague name, `column` need only
    have half as many distinct values.
    """
    steps = np.diff(time.seconds)
    if column.kind != "number" or time.absolute or (steps.any() and (steps >= 0).all()):
        return False
    if time.vague and 2 * len(np.unique(column.spread)) >= len(np.unique(time.seconds)):
        return True
    named = time.plain and time.bound != "end" and not time.vague and steps.any()
    return not named and column.rises


def _refines(column: Column, time: Candidate) -> bool:
    """Whether `column` is a finer time: it has many values, and each value of `time` covers one
    range of them."""
    codes = np.unique(time.seconds, return_inverse=True)[1]
    many = len(np.unique(column.spread)) >= 8 + 2 * codes.max(initial=0)
    return bool(many and codes.any()) and follows(column.spread, codes, cyclic=False)
