"""The last step of every reader: from the columns that a plan asked for to `Rows`."""

import datetime
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..links import stable_order
from ..times import Clock, Times
from .bad_rows import BadRows, LeftOut
from .intervals import as_timedeltas, on_one_clock, plus, snap_to_starts
from .joining import joined
from .options import UNIX, Reading
from .parser_state import ParserState
from .roles.plan import Plan
from .roles.time_candidates import follows, goes_round
from .roles.wanted import TIMES
from .rows import Rows
from .shapes.attributes import node_attributes
from .shapes.events import links_of_events, opening_rows, warn_of_open_ends, warn_of_open_starts
from .values.calendar import CLOCK_FORMS, clock_digits
from .values.doubts import warn_of_far_ends, warn_of_names, warn_of_times
from .values.node_ids import NodeIds
from .values.nodes import Coded, Nodes, Unnumbered, marked, nobodies, renumbered, sort_labels
from .values.time_column import TimeColumn
from .values.times import PARSERS, parse_columns


def holds_times(key: str) -> bool:
    return key.partition(".")[0] in (*TIMES, "weight")


@dataclass
class Gathered:
    """What a reader brings, under the keys of `Plan.to_read`. An empty label is a missing node."""

    nodes: Nodes
    bad: BadRows
    typed: bool  # whether all was text, as in a file
    times: dict[str, Times | TimeColumn] = field(default_factory=dict)
    coded: dict[str, Coded] = field(default_factory=dict)
    absent: dict[str, np.ndarray] = field(default_factory=dict)  # rows with no value, by key
    epsilon: float | None = None
    textual: bool = False  # whether some nodes have shown that all are text
    zone: datetime.tzinfo | None = None  # of the dates that have none
    nobodies: tuple[np.ndarray, np.ndarray] | None = None  # of the labels, where those are ids


def assemble(gathered: Gathered, plan: Plan, options: Reading, parser_state: ParserState) -> Rows:
    bad, (u, v, labels) = gathered.bad, gathered.nodes
    _leave_out_nobody(gathered, plan, options.missing)
    # An edge of a graph that has no start has always been there.
    open_starts = gathered.absent.pop("start", None) if plan.table.graph else None
    times, open_ends = _times(gathered, plan, options.time_format, parser_state)
    if open_starts is not None:
        _start_at_first(times, open_starts, open_ends, bad)
    start = times.get("t") or times.get("start") or Times(np.zeros(len(u), np.int64), Clock())
    start, end = _with_end(start, times, open_ends, gathered, options.time_format)
    events = gathered.coded.get("event")
    opens = events and opening_rows(events, gathered.nodes, bad, parser_state)
    if (weight := times.get("weight")) and not weight.clock.numeric:
        raise InputError(f"weight holds {weight.clock.kind}s, not numbers")

    rows = Rows(u, v, labels, bad.place, start, end, weight and weight.clock.decode(weight.ticks))
    rows.static, rows.epsilon, rows.summed = not plan.time, gathered.epsilon, "duration" in times
    if any(column.says.key == "terminus" for column in plan.roles.get("end", ())):
        rows.exclusive = "a terminus is usually exclusive"
    coded = gathered.coded
    kept = bad.kept(len(u))
    if parser_state.in_batches and plan.table.graph:  # it is whole, and its edges have no order
        kept = stable_order(start.ticks) if kept is None else kept[stable_order(start.ticks[kept])]
    if kept is not None:
        rows = _taken(rows, kept)
        coded = {key: Coded(codes[kept], values) for key, (codes, values) in coded.items()}
        open_ends, opens = (None if mask is None else mask[kept] for mask in (open_ends, opens))
    rows.typed, rows.text_option = gathered.typed, plan.text_option
    rows.textual = plan.textual or gathered.textual
    if parser_state.in_batches:
        _identify(rows, gathered, plan, parser_state.nodes)
    else:
        _label(rows, plan, anew=kept is not None)
        rows.attributes = node_attributes(
            coded, rows.u, rows.v, rows.labels, rows.place, rows.typed
        )

    for k, (column, refusal) in enumerate(plan.to_check.items()):
        if len(rows.u) and not follows(
            rows.start.ticks, coded[f"check.{k}"].codes, goes_round(column)
        ):
            raise InputError(refusal)
    if len(rows.u) and len(plan.time) == 1 and parser_state.is_new("times"):
        warn_of_times(rows.start, str(plan.time[0].name))
    if rows.end and open_ends is not None and open_ends.any():
        rows.unended, rows.end.ticks[open_ends] = open_ends, rows.start.ticks[open_ends]
    if rows.end and "far ends" not in parser_state.said and warn_of_far_ends(rows):
        parser_state.said.add("far ends")
    rows.opens = opens
    return rows


def completed(rows: Rows, left_out: LeftOut, options: Reading) -> Rows:
    """What needs all the rows: the ends that are open, the links of events, and the warnings."""
    left_out.refuse_if_all()
    left_out.report()
    for names, noun in ((rows.labels, "nodes"), (rows.places, "places")):
        if names is not None:
            warn_of_names(names, noun, options.missing is None)
    if rows.end and rows.unended is not None:
        rows.end.ticks[rows.unended] = last = rows.end.ticks.max()
        warn_of_open_ends(int(np.count_nonzero(rows.unended)), rows.end.clock.show(last))
    return rows if rows.opens is None else links_of_events(rows, rows.opens)


def _label(rows: Rows, plan: Plan, anew: bool) -> None:
    """Give nodes and places their own labels; `anew` where rows have been left out."""
    labels, visits = rows.labels, plan.sides == ("node", "place")
    if visits:
        rows.places = renumbered(labels, rows.typed, rows.v)
        rows.labels = renumbered(labels, rows.typed, rows.u)
    elif anew:
        rows.labels = renumbered(labels, rows.typed, rows.u, rows.v)
    if plan.textual:
        names, v = list(map(str, rows.labels.tolist())), rows.u.copy() if visits else rows.v
        rows.labels = sort_labels(rows.u, v, names, distinct=False).labels


def _identify(rows: Rows, gathered: Gathered, plan: Plan, nodes: NodeIds) -> None:
    ids, count = rows.labels, len(rows.u)
    if gathered.nobodies is None:
        ids = nodes.ids(ids, rows.typed or rows.textual)
    if isinstance(gathered.nodes, Unnumbered) and len(ids) == 2 * count:
        rows.u, rows.v = ids[:count], ids[count:]
    else:
        rows.u, rows.v = ids[rows.u], ids[rows.v]
    rows.labels = np.empty(0, np.int64)
    rows.places = rows.labels if plan.sides == ("node", "place") else None


def _leave_out_nobody(gathered: Gathered, plan: Plan, markers: list[object] | None) -> None:
    (u, v, labels), bad = gathered.nodes, gathered.bad
    if labels.dtype != object and not (markers or gathered.absent or gathered.nobodies):
        return
    blank_is_marker = bool(markers) and marked(np.array([""], object), markers or [])[0]
    empty, nobody = gathered.nobodies or nobodies(labels, markers)
    blanks = {
        role: gathered.absent.get(key, False) | empty[codes]
        for role, key, codes in zip(plan.sides, "uv", (u, v), strict=True)
        if key in gathered.absent or empty.any()
    }
    if markers:
        rows = nobody[u] | nobody[v]
        for blank in blanks.values() if blank_is_marker else ():
            rows |= blank
        bad.leave_out(rows)
        bad.total.nobodies += int(np.count_nonzero(rows))
    for role, blank in sorted(blanks.items(), key=lambda item: item[1].argmax()):
        bad.reject(blank, f"{role} is missing")


def _times(
    gathered: Gathered, plan: Plan, time_format: str | None, parser_state: ParserState
) -> tuple[dict[str, Times], np.ndarray | None]:
    """The times of each role, each with its unit and whole; and a mask of the open ends."""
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
    parsed |= parse_columns(texts, time_format, parser_state)
    open_ends += [column.open for column in texts if column.open is not None]
    unended = np.any(open_ends, axis=0) if open_ends else None

    parts: dict[str, dict[str, Times]] = {}
    for key, column in columns.items():
        if holds_times(key):
            (ticks, clock), (role, _, part) = parsed[key], key.partition(".")
            if clock.numeric and column.given_unit in CLOCK_FORMS:
                ticks, valid = clock_digits(clock.decode(ticks), column.given_unit)
                unused = role == "end" and unended is not None and unended
                bad.reject(~(valid | unused), f"{key} is no time of day as {column.given_unit}")
                ticks, clock = ticks * 10**6, Clock("timedelta", 6)
            if clock.numeric and role != "weight":
                clock = replace(clock, unit=column.unit)
            parts.setdefault(role, {})[part] = Times(ticks, clock)
    times = {}
    for role, of in parts.items():
        ignored = unended if role == "end" and unended is not None else np.zeros(1, bool)
        times[role] = of.get("") or joined(role, of, bad, ignored)
        if gathered.zone and times[role].clock.kind == "datetime":
            unused = ignored | gathered.absent.get(role, False)
            times[role] = _in_zone(times[role], gathered.zone, role, bad, unused)
    return times, unended


def _in_zone(times: Times, zone: datetime.tzinfo, role: str, bad: BadRows, unused: Any) -> Times:
    """Dates that have no zone are those on the clocks of `zone`."""
    ticks, clock = times
    if clock.zone is None:
        placed = clock.decode(ticks).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        unclear = placed.isna()
        bad.reject(unclear & ~unused, f"{role} is skipped or repeated by the clocks of {zone}")
        ticks = np.where(unclear, ticks, placed.asi8)
    return Times(ticks, replace(clock, zone=zone))


def _start_at_first(
    times: dict[str, Times], open_starts: np.ndarray, open_ends: np.ndarray | None, bad: BadRows
) -> None:
    if "end" not in times or (open_starts.all() and open_ends is not None and open_ends.all()):
        return bad.reject(open_starts, "start is missing")
    start, end = times["start"], times["end"]
    if open_starts.all():
        start = Times(end.ticks.copy(), end.clock)
    elif open_ends is not None and open_ends.all():
        end = Times(start.ticks.copy(), start.clock)
    times["start"], times["end"] = start, end = on_one_clock(start, end, bad.place)
    ends = end.ticks if open_ends is None else end.ticks[~open_ends]
    first = np.concatenate([start.ticks[~open_starts], ends]).min()
    start.ticks[open_starts] = first
    warn_of_open_starts(int(np.count_nonzero(open_starts)), start.clock.show(first))


def _with_end(
    start: Times,
    times: dict[str, Times],
    open_ends: np.ndarray | None,
    gathered: Gathered,
    time_format: str | None,
) -> tuple[Times, Times | None]:
    """The start and the end on one clock, unless these are contacts."""
    bad, end, duration = gathered.bad, times.get("end"), times.get("duration")
    if time_format in UNIX:
        unit = Fraction(1, 10 ** UNIX[time_format])
        if duration and duration.clock.numeric and not duration.clock.unit:
            duration = Times(duration.ticks, replace(duration.clock, unit=unit))
        start, end = _from_unix(start, unit, bad), end and _from_unix(end, unit, bad)
    if duration:
        bad.reject(duration.ticks < 0, "duration is negative")
        start, end = plus(start, duration, "duration", bad.place)
        snap_to_starts(start, end, gathered.epsilon)
    elif end and open_ends is not None and open_ends.all():
        end = Times(start.ticks.copy(), start.clock)
    elif end:
        start, last = on_one_clock(start, end, bad.place)
        early, show = last.ticks < start.ticks, start.clock.show
        bad.reject(
            early if open_ends is None else early & ~open_ends,
            "end is before start",
            lambda row: f"end {show(last.ticks[row])} is before start {show(start.ticks[row])}",
        )
        end = last
    return start, end


def _from_unix(times: Times, unit: Fraction, bad: BadRows) -> Times:
    if not times.clock.numeric:
        raise InputError(f"time_format says Unix times, but the times are {times.clock.kind}s")
    numbers = Times(times.ticks, replace(times.clock, unit=unit))
    ticks, clock = as_timedeltas(numbers, "a Unix time", bad.place, digits=6)
    far = np.abs(ticks) // 10**clock.digits > 10**11
    bad.reject(far, "the time is thousands of years away, so --time-format may have the wrong unit")
    return Times(ticks, Clock("datetime", clock.digits, datetime.UTC))


def _taken(rows: Rows, kept: np.ndarray) -> Rows:
    start, end = (
        times and Times(times.ticks[kept], times.clock) for times in (rows.start, rows.end)
    )
    weight = None if rows.weight is None else rows.weight[kept]
    taken = {"u": rows.u[kept], "v": rows.v[kept], "start": start, "end": end, "weight": weight}
    return replace(rows, place=lambda row: rows.place(int(kept[row])), **taken)
