"""The rules for tables of positions: which columns are the coordinates, and which is the node."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...links import stable_order
from ...system.notices import option
from ..checks.sample import may_label
from .given import Roles
from .plan import Plan, shown
from .table import Column
from .wanted import AXES, COORDINATES, Wanted

_NAMES = {
    "x": r"((pos(ition)?|coord|utm|centroid)?x|x(pos|coord|m|cm|px)|(utm)?easting)",
    "y": r"((pos(ition)?|coord|utm|centroid)?y|y(pos|coord|m|cm|px)|(utm)?northing)",
    "lat": r"(location|gps|decimal)?lat(itude)?",
    "lon": r"(location|gps|decimal)?(lon|lng|long|longitude)",
}
_MAX_OFFERS = 4  # the most columns that a message offers as the node
_MIN_MOVES = 50  # the least number of moves from which values alone can show tracks
_NEAR = 0.3  # most moves along a track are below this share of the standard deviation


def complete_positions(plan: Plan, wanted: Wanted) -> None:
    """If `distance` is given, fill in the coordinates and the node that `columns` left open.
    Without it, refuse coordinates."""
    if not wanted.located:
        if given := [role for role in COORDINATES if role in plan.roles]:
            raise InputError(
                f"{option('columns')} gives {' and '.join(given)}, so the rows are positions: give "
                f"{option('distance')}, the distance within which two nodes are in contact"
            )
        return
    if not plan.coordinates:
        named = list(_named_axes(plan))
        if len(named) != 1 or {"u", "v", "place"} & plan.roles.keys() or wanted.positions:
            offers = [plan.partial(**axes) for axes in named] if len(named) > 1 else []
            cause = f"{option('distance')} is for positions, which need a node and its coordinates"
            example = option("columns", "node=ID,t=TIME,x=X,y=Y")
            raise plan.unclear(cause, *offers or [f"{example}, or lat and lon instead of x and y"])
        plan.roles |= named[0]
    if "node" not in plan.roles:
        nodes = [c for c in plan.free if c.says.key in ("node", "id")] or _possible_nodes(plan)
        if len(plain := [c for c in nodes if _is_named_as_id(c)] or nodes) != 1:
            offers = [f"{plan.partial(node=(c,))} if it is {shown(c)}" for c in plain[:_MAX_OFFERS]]
            raise plan.unclear("it is unclear which column is the node", *offers)
        plan.roles["node"], plan.guessed = (plain[0],), not _is_named_as_id(plain[0])


def check_positions(plan: Plan) -> None:
    """Refuse roles that a fix cannot have, since it is one node's position at one time."""
    extra = [role for role in ("end", "duration", "event") if role in plan.roles]
    if plan.coordinates and (extra or plan.lists or plan.per_file):
        surplus = extra[0] if extra else "list or place"
        cause = f"each row of positions is one node at one time, and so can have no {surplus}"
        raise plan.unclear(cause, plan.option(t=plan.time, start=(), **dict.fromkeys(extra, ())))


def refuse_positions(plan: Plan) -> None:
    """Refuse a table that looks like positions. It has no `distance`, and its nodes are neither
    given nor named."""
    for axes, nodes in _likely_tracks(plan):
        (first,), (second,) = axes.values()
        found, offers = replace(plan, roles=plan.roles | axes, guessed=True), []
        for node in nodes[:_MAX_OFFERS]:
            rest = [column for column in found.free if column is not node]
            time = (
                {"t": (*rest,)} if len(rest) == 1 and not (plan.table.header or plan.time) else {}
            )
            offer = found.partial(node=(node,), **time)
            offers.append(f"{offer} and {option('distance')} if {shown(node)} is the node")
        if not _has_fractions(first, second):
            offers.append(f"{plan.partial(u=(first,), v=(second,))} if the two are nodes")
        raise found.unclear(f"{shown(first)} and {shown(second)} look like positions", *offers)


def warn_of_unused_coordinates(plan: Plan) -> None:
    """Warn if a node is given with no place, although two columns are named like coordinates."""
    is_placeless = "node" in plan.roles and len(plan.nodes) == 1 and not plan.coordinates
    for axes in _named_axes(plan) if is_placeless and not (plan.lists or plan.per_file) else ():
        (first,), (second,) = axes.values()
        plan.doubts.append(
            f"all nodes are taken to be at one place, though {shown(first)} and {shown(second)} "
            f"look like positions: give {plan.option(**axes)} and {option('distance')} if they "
            f"are, or {plan.option(_=(first, second))} to leave them out"
        )


def _named_axes(plan: Plan) -> Iterator[Roles]:
    """Yield each pair of unused columns that is named like x and y, or like lat and lon."""

    def named(role: str) -> list[Column]:
        return [c for c in plan.free if re.fullmatch(_NAMES[role], c.says.key)]

    for roles in AXES:
        for columns in itertools.product(*map(named, roles)):
            if all(column.kind in ("number", "empty") for column in columns):
                yield {role: (column,) for role, column in zip(roles, columns, strict=True)}


def _is_named_as_id(column: Column) -> bool:
    return bool(column.says.among(("number", "node"))) and not column.says.among(("place", "event"))


def _has_fractions(*columns: Column) -> bool:
    return any((column.values % 1).any() for column in columns if column.kind == "number")


def _possible_nodes(plan: Plan) -> list[Column]:
    """Return the columns that could be the node, with those named like an id first.

    Numbers must repeat, unless there are few rows. A column with a single value is returned only if
    there is no other.
    """
    found = [
        c
        for c in plan.free[:30]
        if may_label(replace(c, name=None))
        and not c.says.among(("other", "remark", "place", "meeting", "event"))
        and not (str(c.name).startswith("Unnamed") or (c.unix and c.name is None))
        and (len(c.distinct) < len(c.values) or c.kind == "name" or len(c.values) < 10)
    ]
    found = [column for column in found if len(column.distinct) > 1] or found
    return sorted(found, key=lambda column: not _is_named_as_id(column))


def _likely_tracks(plan: Plan) -> Iterator[tuple[Roles, list[Column]]]:
    """Yield each likely pair of coordinates, with the columns that may be their node.

    Columns named x and y could also be the two nodes of a contact. So if they hold integers, there
    must be an id column too, or they must change as the coordinates of tracks do.
    """
    for axes in _named_axes(plan):
        (first,), (second,) = axes.values()
        nodes = _possible_nodes(replace(plan, roles=plan.roles | axes))
        if "lat" not in axes and not _has_fractions(first, second):
            nodes = [c for c in nodes if _is_named_as_id(c) or _are_tracks(c, first, second)]
        elif (plan.time or len(nodes) > 2 or any(c.says.timely for c in plan.free)) and _holds_pair(
            nodes
        ):
            return
        if nodes:
            yield axes, nodes
    numbers = [c for c in plan.free[:8] if c.kind == "number" and not (c.says.timely or c.unix)]
    for first, second in itertools.pairwise(numbers if len(plan.free) > 3 else ()):
        others = [c for c in _possible_nodes(plan)[:_MAX_OFFERS] if c not in (first, second)]
        if nodes := [c for c in others if _are_tracks(c, first, second)]:
            yield {"x": (first,), "y": (second,)}, nodes


def _holds_pair(columns: list[Column]) -> bool:
    """Whether two of the columns share enough values to be the nodes of contacts. Coordinates then
    only say where each contact was."""
    for a, b in itertools.combinations(columns[:6], 2):
        shared = len({*a.distinct} & {*b.distinct})
        if 3 * shared >= max(len(a.distinct), len(b.distinct)) and shared:
            return True
    return False


def _are_tracks(node: Column, *axes: Column) -> bool:
    """Whether each node moves in small steps, both up and down, along both axes."""
    codes = pd.factorize(node.values[:5000])[0]
    order = stable_order(codes)
    same = np.diff(codes[order]) == 0
    for axis in axes if np.count_nonzero(same) >= _MIN_MOVES else ():
        values = axis.values[:5000].astype(float)
        moves = np.diff(values[order])[same]
        both_ways = min(np.mean(moves > 0), np.mean(moves < 0)) > 0.15
        if not both_ways or np.mean(np.abs(moves) < _NEAR * values.std()) < 0.8:
            return False
    return bool(np.count_nonzero(same) >= _MIN_MOVES)
