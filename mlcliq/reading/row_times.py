"""Compute each row's start and end from the columns of times that a reader has gathered."""

import datetime
import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..system.notices import option
from ..times import Clock, Times, unix_unit
from .bad_rows import BadRows
from .checks.units import check_clock, check_durations
from .gathered import Gathered, holds_times
from .intervals import as_timedeltas, on_one_clock, plus, snap_to_starts
from .joining import joined
from .options import UNIX, Reading
from .parser_state import ParserState
from .roles.plan import Plan
from .roles.wanted import NUMBERS
from .shapes.events import warn_of_open_starts
from .values.calendar import CLOCK_FORMS, clock_digits
from .values.nodes import PLAIN, marked
from .values.time_column import TimeColumn
from .values.times import PARSERS, parse_columns


class RowTimes(NamedTuple):
    start: Times
    end: Times | None  # on the same clock; None for contacts
    open_ends: np.ndarray | None  # a mask of the open links, whose `end` is only a placeholder
    numbers: dict[str, np.ndarray]  # the weight and the coordinates, by role


def read_times(
    gathered: Gathered, plan: Plan, options: Reading, parser_state: ParserState
) -> RowTimes:
    """Parse the gathered times, weights and coordinates, and reject the rows with bad values."""
    bad = gathered.bad
    # In a graph, an edge with no start exists from the first time in the data.
    open_starts = gathered.absent.pop("start", None) if plan.table.graph else None
    times, open_ends = _times(gathered, plan, options, parser_state)
    if open_starts is not None:
        _fill_open_starts(times, open_starts, open_ends, bad, options.missing is not None)
    if (
        "end" in times
        and options.missing
        and (ends := _marked_ends(times, gathered, options.missing)).any()
    ):
        open_ends = ends if open_ends is None else open_ends | ends
    numbers = {role: _numbers(times.pop(role), role) for role in NUMBERS if role in times}
    if "duration" in times and not (parser_state.in_batches or parser_state.is_cut):
        check_durations(plan, times[plan.time_role], times["duration"])
    if not plan.time:
        times["t"] = Times(np.zeros(len(gathered.nodes.u), np.int64), Clock())
    else:
        times = _as_dates(times, times[plan.time_role], options, bad)
    start, end = _start_and_end(times, open_ends, gathered)
    return RowTimes(start, end, open_ends, numbers | gathered.floats)


def _numbers(column: Times, role: str) -> np.ndarray:
    if not column.clock.numeric:
        raise InputError(f"{role} holds {column.clock.kind}s, not numbers")
    return column.clock.decode(column.ticks)


def _times(
    gathered: Gathered, plan: Plan, options: Reading, parser_state: ParserState
) -> tuple[dict[str, Times], np.ndarray | None]:
    """Return the parsed times by role, and a mask of the open ends.

    Each role's times have their unit set, and a time in several columns is combined into one.
    """
    bad, columns, open_ends = gathered.bad, plan.to_read(), []
    for key, rows in gathered.absent.items():
        if key.partition(".")[0] == "end":
            open_ends.append(rows)
        elif holds_times(key):
            bad.reject(rows, f"{key} is missing")
    texts = [column for column in gathered.times.values() if isinstance(column, TimeColumn)]
    parsed = {k: t for k, t in gathered.times.items() if isinstance(t, Times)}
    for key, (ticks, clock) in parsed.items():
        if len(ticks) and not np.all(gathered.absent.get(key, False)):
            parser_state.parsers.setdefault(key, PARSERS.get(clock.kind, "number"))
    for text in texts:
        if options.missing and text.role.partition(".")[0] == "end":
            text.take_as_open(options.missing)
    parsed |= parse_columns(texts, options.time_format, parser_state)
    for example in filter(None, (text.late_clock for text in texts)):
        if parser_state.is_new("late clock"):
            check_clock(plan, example)
    open_ends += [column.open for column in texts if column.open is not None]
    unended = np.any(open_ends, axis=0) if open_ends else None

    parts: dict[str, dict[str, Times]] = {}
    for key, column in columns.items():
        if holds_times(key) and key not in gathered.floats:
            (ticks, clock), (role, _, part) = parsed[key], key.partition(".")
            if clock.numeric and column.given_unit in CLOCK_FORMS:
                ticks, valid = clock_digits(clock.decode(ticks), column.given_unit)
                unused = role == "end" and unended is not None and unended
                bad.reject(~(valid | unused), f"{key} is not a time of day as {column.given_unit}")
                ticks, clock = ticks * 10**6, Clock("timedelta", 6)
            if clock.numeric and role not in NUMBERS:
                clock = replace(clock, unit=column.unit)
            parts.setdefault(role, {})[part] = Times(ticks, clock)
    times = {}
    for role, role_parts in parts.items():
        ignored = unended if role == "end" and unended is not None else np.zeros(1, bool)
        times[role] = role_parts.get("") or joined(role, role_parts, bad, ignored)
        if (zone := gathered.zone or options.tz) and times[role].clock.kind == "datetime":
            unused = ignored | gathered.absent.get(role, False)
            times[role] = _in_zone(times[role], zone, role, bad, unused)
    return times, unended


def _in_zone(times: Times, zone: datetime.tzinfo, role: str, bad: BadRows, unused: Any) -> Times:
    """Put datetimes in `zone`. Datetimes without a zone are taken as local times there."""
    ticks, clock = times
    if clock.zone is None:
        localized = clock.decode(ticks).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        unclear = localized.isna()
        bad.reject(unclear & ~unused, f"{role} is skipped or repeated by the clocks of {zone}")
        ticks = np.where(unclear, ticks, localized.asi8)
    return Times(ticks, replace(clock, zone=zone))


def _fill_open_starts(
    times: dict[str, Times],
    open_starts: np.ndarray,
    open_ends: np.ndarray | None,
    bad: BadRows,
    expected: bool,
) -> None:
    """Set the starts in the mask `open_starts` to the first time in the data.

    If the table has no ends, or no times at all, these rows are rejected instead.
    """
    if "end" not in times or (open_starts.all() and open_ends is not None and open_ends.all()):
        return bad.reject(open_starts, "start is missing")
    start, end = times["start"], times["end"]
    if open_starts.all():
        start = Times(end.ticks.copy(), end.clock)
    elif open_ends is not None and open_ends.all():
        end = Times(start.ticks.copy(), start.clock)
    times["start"], times["end"] = start, end = on_one_clock(start, end, bad.locate)
    ends = end.ticks if open_ends is None else end.ticks[~open_ends]
    first = np.concatenate([start.ticks[~open_starts], ends]).min()
    start.ticks[open_starts] = first
    warn_of_open_starts(int(np.count_nonzero(open_starts)), start.clock.show(first), expected)


def _marked_ends(times: dict[str, Times], gathered: Gathered, markers: list[Any]) -> np.ndarray:
    """Return a mask of the ends that the option `missing` marks as open.

    A number in `missing` may be meant only for the nodes, and also be a real time. So it marks an
    end only if it is before the row's start, or if it is after all other times and is not a node.
    """
    (ticks, clock), start = times["end"], times.get("start") or times.get("t") or times["end"]
    found = np.zeros(len(ticks), bool)
    for marker in markers if len(ticks) else ():
        with suppress(ValueError, TypeError, OverflowError):  # the marker is not this kind of time
            if clock.numeric and start.clock.numeric:
                ends, starts = clock.decode(ticks), start.clock.decode(start.ticks)
                value = int(marker) if PLAIN.fullmatch(str(marker)) else float(marker)
                is_last = value == ends.max() > starts.max()
                is_last = is_last and not marked(gathered.nodes.labels, [marker]).any()
                found |= (ends == value) & ((ends < starts) | is_last)
            elif clock.kind == "datetime" and re.match(r"\d{4}-", str(marker)):
                date = pd.Timestamp(marker)
                shown = clock.decode(ticks)
                found |= (shown if date.tz else shown.tz_localize(None)) == date
    return found


def _as_dates(
    times: dict[str, Times], time: Times, options: Reading, bad: BadRows
) -> dict[str, Times]:
    """Convert Unix times to datetimes if `time_format` or `tz` asks for it, and apply `tz`."""
    unit = Fraction(1, 10 ** UNIX[form]) if (form := options.time_format or "") in UNIX else None
    if options.tz and not unit and time.clock.kind != "datetime" and len(time.ticks):
        unit = (time.clock.numeric and unix_unit(time.clock.decode(time.ticks[:2000]))) or None
        if not unit:
            raise InputError(
                f"{option('tz')} is for dates, but the times are not dates: if they count seconds "
                f"from 1970, give {option('time_format', 'unix')} too"
            )
    dated = {}
    for role, (ticks, clock) in times.items():
        if role == "duration":
            bare = unit and clock.numeric and not clock.unit
            dated[role] = Times(ticks, replace(clock, unit=unit) if bare else clock)
        else:
            ticks, clock = _from_unix(Times(ticks, clock), unit, bad) if unit else (ticks, clock)
            dated[role] = Times(
                ticks, replace(clock, zone=options.tz) if options.tz and clock.zone else clock
            )
    return dated


def _start_and_end(
    times: dict[str, Times], open_ends: np.ndarray | None, gathered: Gathered
) -> tuple[Times, Times | None]:
    """Return the starts and the ends on a common clock. For contacts, the ends are None."""
    bad, end, duration = gathered.bad, times.get("end"), times.get("duration")
    start = times.get("t") or times.get("start") or times["end"]
    if duration:
        bad.reject(duration.ticks < 0, "duration is negative")
    if duration and end:
        if open_ends is not None:
            bad.reject(open_ends, "end is missing")
        end, start = plus(end, Times(-duration.ticks, duration.clock), "duration", bad.locate)
    elif duration:
        start, end = plus(start, duration, "duration", bad.locate)
        snap_to_starts(start, end, gathered.epsilon)
    elif end and open_ends is not None and open_ends.all():
        end = Times(start.ticks.copy(), start.clock)
    elif end:
        start, last = on_one_clock(start, end, bad.locate)
        early, show = last.ticks < start.ticks, start.clock.show

        def describe(row: int) -> str:
            ended = show(last.ticks[row])
            cause = f"end {ended} is before start {show(start.ticks[row])}"
            is_marker = last.ticks[row] <= 0  # as -1, 0 and 1900-01-01 are
            advice = f'; if that means "still open", give {option("missing", [ended])}'
            return cause + advice * bool(is_marker)

        early = early if open_ends is None else early & ~open_ends
        bad.reject(early, "end is before start", describe)
        end = last
    return start, end


def _from_unix(times: Times, unit: Fraction, bad: BadRows) -> Times:
    if not times.clock.numeric:
        raise InputError(f"time_format says Unix times, but the times are {times.clock.kind}s")
    numbers = Times(times.ticks, replace(times.clock, unit=unit))
    ticks, clock = as_timedeltas(numbers, "a Unix time", bad.locate, digits=6)
    far = np.abs(ticks) // 10**clock.digits > 10**11
    bad.reject(
        far, f"the time is thousands of years away: {option('time_format')} has the wrong unit"
    )
    return Times(ticks, Clock("datetime", clock.digits, datetime.UTC))
