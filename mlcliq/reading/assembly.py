"""The last step of every reader: turn the columns that a plan asked for into `Rows`."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..links import stable_order
from ..system.notices import option
from ..times import Times
from .bad_rows import BadRows, LeftOut
from .checks.names import check_names
from .checks.profiles import follows
from .gathered import Gathered
from .options import Reading
from .parser_state import ParserState
from .roles.plan import Plan, shown
from .roles.time_candidates import goes_round
from .roles.wanted import FILE
from .row_times import read_times
from .rows import Rows
from .shapes.attributes import node_attributes
from .shapes.events import links_of_events, opening_rows, warn_of_open_ends
from .shapes.lists import expanded
from .shapes.tracks import with_tracks
from .values.doubts import warn_of_far_ends, warn_of_names, warn_of_times
from .values.node_ids import NodeIds
from .values.nodes import Coded, Nodes, Unnumbered, marked, missing_masks, renumbered, sort_labels


def assemble(gathered: Gathered, plan: Plan, options: Reading, parser_state: ParserState) -> Rows:
    """Turn the columns of one batch into `Rows`.

    This parses the times, drops unwanted and bad rows, expands lists, labels the nodes, and runs
    the checks that need every row of the batch.
    """
    bad, (u, v, labels) = gathered.bad, gathered.nodes
    _leave_out_missing_nodes(gathered, plan, options.missing)
    _check_options(plan, options)
    start, end, open_ends, numbers = read_times(gathered, plan, options, parser_state)
    events = gathered.coded.get("event")
    opens = events and opening_rows(
        events, gathered.nodes, bad, parser_state, options.columns.events
    )

    rows = Rows(u, v, labels, bad.locate, start, end, numbers.get("weight"))
    rows.coordinates = {role: np.asarray(numbers[role], float) for role in plan.coordinates} or None
    if "lat" in numbers:
        _reject_latitudes(numbers["lat"], bad)
    rows.static, rows.epsilon = not plan.time, gathered.epsilon
    rows.summed = "duration" in plan.roles and "end" not in plan.roles
    if any(column.says.key == "terminus" for column in plan.roles.get("end", ())):
        rows.exclusive = "a terminus is usually exclusive"
    coded, kept = gathered.coded, bad.kept(len(u))
    is_outside = (
        _outside_weight_bounds(rows, kept, bad.total, options) if options.columns.weighed else None
    )
    # In one pass, a contact outside the weight bounds becomes a self-loop: it still advances time.
    as_loops = parser_state.in_batches and "u" in plan.roles and not (rows.end or plan.lists)
    if is_outside is not None and not as_loops:
        kept = np.flatnonzero(~is_outside) if kept is None else kept[~is_outside[kept]]
    if parser_state.in_batches and plan.table.graph:  # a graph's edges are not in time order
        kept = stable_order(start.ticks) if kept is None else kept[stable_order(start.ticks[kept])]
    if plan.lists:
        kept = np.arange(len(u)) if kept is None else kept
        listed = Nodes(u[kept], v[kept], labels)
        origins, nodes = expanded(
            listed, plan.lists, "node" in plan.roles, options.missing, parser_state.said
        )
        kept = kept[origins]
    if kept is not None:
        rows = _take_rows(rows, kept)
        coded = {key: Coded(codes[kept], values) for key, (codes, values) in coded.items()}
        open_ends, opens = (None if mask is None else mask[kept] for mask in (open_ends, opens))
    if plan.lists:
        rows.u, rows.v, rows.labels = gathered.nodes = nodes
    rows.typed, rows.text_option = gathered.typed, plan.text_option
    rows.textual = plan.textual or gathered.textual
    if parser_state.in_batches:
        _assign_ids(rows, gathered, plan, parser_state.nodes)
        if is_outside is not None and as_loops:
            rows.v = np.where(is_outside if kept is None else is_outside[kept], rows.u, rows.v)
    else:
        _assign_labels(rows, plan, renumber=kept is not None)
        rows.attributes = node_attributes(
            coded, rows.u, rows.v, rows.labels, rows.locate, rows.typed
        )
    if plan.sides[1] not in plan.roles and not plan.coordinates:
        _assign_implicit_places(
            rows, plan, np.arange(len(u)) if kept is None else kept, gathered.files, parser_state
        )
    parser_state.rows += len(u)

    check_names(plan, rows, parser_state)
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
    """Finish the rows of a whole input, with the steps that cannot be done batch by batch.

    This builds tracks from positions, reports the rows that were left out, ends the open links at
    the last time, and pairs events into links.
    """
    left_out.refuse_if_all()
    if rows.coordinates:
        rows = with_tracks(rows, left_out, options)
    left_out.report()
    expected = options.missing is not None
    for names, noun in ((rows.labels, "nodes"), (rows.places, "places")):
        if names is not None:
            warn_of_names(names, noun, options.missing is None)
    if rows.end and rows.unended is not None:
        rows.end.ticks[rows.unended] = last = rows.end.ticks.max()
        warn_of_open_ends(int(np.count_nonzero(rows.unended)), rows.end.clock.show(last), expected)
    return (
        rows if rows.opens is None else links_of_events(rows, rows.opens, expected, options.mutual)
    )


def _check_options(plan: Plan, options: Reading) -> None:
    """Raise if `distance`, `mutual` or a bound on the weight does not apply to this table."""
    if options.distance and not plan.coordinates:
        raise InputError(f"{option('distance')} is for positions, and {plan.table.name} has none")
    if options.mutual and "u" not in plan.roles:
        what = "positions" if plan.coordinates else "visits"
        raise InputError(
            f"{option('mutual', True)} is for links from u to v, and {what} have no direction"
        )
    if options.columns.weighed and "weight" not in plan.roles:
        numbers = [column for column in plan.free if column.kind == "number"][:4]
        offers = [f"{plan.option(weight=(c,))} if {shown(c)} is" for c in numbers]
        raise plan.unclear("there is a bound on the weight, and no column is the weight", *offers)
    if options.columns.weighed and "event" in plan.roles:
        raise InputError(
            "a bound on the weight does not apply to events, since it could keep the event that "
            "opens a link and drop the one that closes it: filter the rows beforehand"
        )


def _reject_latitudes(latitude: np.ndarray, bad: BadRows) -> None:
    def describe(row: int) -> str:
        return f"lat is {latitude[row]}, which is beyond 90 degrees: are lat and lon swapped?"

    bad.reject((latitude > 90) | (latitude < -90), "lat is beyond 90 degrees", describe)


def _outside_weight_bounds(
    rows: Rows, kept: np.ndarray | None, left_out: LeftOut, options: Reading
) -> np.ndarray:
    """Return a mask of the rows whose weight is outside the bounds.

    The rows in `kept`, or all rows if it is None, are also counted in `left_out`.
    """
    assert rows.weight is not None
    is_outside = (rows.weight < options.min_weight) | (rows.weight > options.max_weight)
    counted = is_outside if kept is None else is_outside[kept]
    left_out.beyond += int(np.count_nonzero(counted))
    left_out.within += int(np.count_nonzero(~counted))
    return is_outside


def _assign_labels(rows: Rows, plan: Plan, renumber: bool) -> None:
    """Set the labels of the nodes and, separately, of the places.

    Pass `renumber` if rows were left out, so that the labels that no row uses are dropped.
    """
    labels, visits = rows.labels, plan.sides == ("node", "place")
    if visits and plan.coordinates:
        rows.labels = renumbered(labels, rows.typed, rows.u) if renumber else labels
    elif visits:
        rows.places = renumbered(labels, rows.typed, rows.v)
        rows.labels = renumbered(labels, rows.typed, rows.u)
    elif renumber:
        rows.labels = renumbered(labels, rows.typed, rows.u, rows.v)
    if plan.textual:
        names, v = list(map(str, rows.labels.tolist())), rows.u.copy() if visits else rows.v
        rows.labels = sort_labels(rows.u, v, names, distinct=False).labels


def _assign_ids(rows: Rows, gathered: Gathered, plan: Plan, nodes: NodeIds) -> None:
    """Replace the codes in `u` and `v` by node ids, which are the same in every batch."""
    ids, count = rows.labels, len(rows.u)
    if gathered.missing_masks is None:
        ids = nodes.ids(ids, rows.typed or rows.textual)
    if isinstance(gathered.nodes, Unnumbered) and len(ids) == 2 * count:
        rows.u, rows.v = ids[:count], ids[count:]
    else:
        rows.u, rows.v = ids.take(rows.u), ids.take(rows.v)
    rows.labels = np.empty(0, np.int64)
    rows.places = rows.labels if plan.sides == ("node", "place") else None


def _assign_implicit_places(
    rows: Rows,
    plan: Plan,
    origins: np.ndarray,
    files: list[tuple[int, str]],
    parser_state: ParserState,
) -> None:
    """Give a place to visits that have no place column.

    Each file is a place, or each row with a list of nodes is one, or else all visits share a single
    place. `origins` has the index of the input row that each visit comes from.
    """
    place, names = np.zeros(len(origins), np.int64), np.zeros(1, np.int64)
    if plan.per_file:
        if not files:
            raise InputError(f"{option('columns')} has place={FILE}, but the input is not a file")
        place = np.searchsorted([first for first, _ in files], origins, "right") - 1
        names = np.array([name for _, name in files], object)
    elif plan.lists and "event" not in plan.roles:
        place, names = origins, parser_state.rows + np.arange(origins.max(initial=0) + 1)
    if parser_state.in_batches:
        rows.v = parser_state.nodes.ids(names, as_text=False)[place]
    else:
        rows.v, rows.places = place.astype(np.int32), names


def _leave_out_missing_nodes(gathered: Gathered, plan: Plan, markers: list[object] | None) -> None:
    """Leave out the rows whose node is among `markers`, and reject the rows with an empty node."""
    (u, v, labels), bad = gathered.nodes, gathered.bad
    if labels.dtype != object and not (markers or gathered.absent or gathered.missing_masks):
        return
    blank_is_marker = bool(markers) and marked(np.array([""], object), markers or [])[0]
    empty, is_marker = gathered.missing_masks or missing_masks(labels, markers)
    blanks = {
        role: gathered.absent.get(key, False) | empty[codes]
        for role, key, codes in zip(plan.sides, "uv", (u, v), strict=True)
        if (key in gathered.absent or empty.any()) and role in plan.roles and key not in plan.lists
    }
    if markers:
        rows = is_marker[u] | is_marker[v]
        for blank in blanks.values() if blank_is_marker else ():
            rows |= blank
        bad.leave_out(rows)
        bad.total.missing_nodes += int(np.count_nonzero(rows))
    for role, blank in sorted(blanks.items(), key=lambda item: item[1].argmax()):
        bad.reject(blank, f"{role} is missing")


def _take_rows(rows: Rows, kept: np.ndarray) -> Rows:
    start, end = (
        times and Times(times.ticks[kept], times.clock) for times in (rows.start, rows.end)
    )
    weight = None if rows.weight is None else rows.weight[kept]
    taken: dict[str, Any] = {
        "u": rows.u[kept],
        "v": rows.v[kept],
        "start": start,
        "end": end,
        "weight": weight,
    }
    taken["coordinates"] = rows.coordinates and {r: c[kept] for r, c in rows.coordinates.items()}
    return replace(rows, locate=lambda row: rows.locate(int(kept[row])), **taken)
