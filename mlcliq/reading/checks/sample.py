"""Check a plan against the sampled values of its table.

A guessed plan that fails a check is refused, with the options that would settle it. A plan that the
user gave only gets a warning.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from ..roles.evidence import is_extra_number
from ..roles.names import node_pairs, twins
from ..roles.plan import Plan, shown, with_offers
from ..roles.table import CLOCKED, DATED, Column
from ..roles.time_candidates import Candidate
from ..roles.wanted import TEXT, TIMES
from .profiles import (
    Determined,
    Runs,
    describes,
    determined,
    share_a_value,
)


def check_plan(plan: Plan) -> None:
    if len(plan.nodes[0].values) and not plan.table.graph:
        _check_times(plan)
        if not plan.coordinates:
            (_check_partner if "u" in plan.roles else _check_place)(plan)
            _check_recordings(plan)


def may_label(column: Column) -> bool:
    """Whether the column could hold nodes or places."""
    fractions = column.values.dtype.kind == "f" and (column.values % 1).any()
    is_other = column.says.timely or column.counts_rows or is_extra_number(column) or fractions
    return column.kind in ("name", "number") and not is_other


def visit_offers(plan: Plan, node: Column) -> Iterator[str]:
    """Yield the offers for a table whose nodes are in the column `node`: each possible partner or
    place. A column that looks like an attribute of the nodes is not offered."""
    rest = {role: cs for role, cs in plan.roles.items() if role not in plan.sides}
    bare = replace(plan, roles=rest, per_file=False)
    others = [c for c in bare.free[:30] if c is not node and may_label(c)]
    places = [
        c for c in others if "place" in c.says.meanings or not describes(c.spread, node.spread)
    ]
    for column in sorted(places, key=lambda c: "place" not in c.says.meanings):
        if column.kind == node.kind == "name" and share_a_value(column.values, node.values):
            yield f"{bare.partial(u=(node,), v=(column,))} if {shown(column)} is the second node"
        elif len(column.distinct) < len(column.values) or len(column.values) < 10:
            yield f"{bare.partial(node=(node,), place=(column,))} if {shown(column)} is the place"
    named = {"_": (*c,)} if (c := [c for c in others if "place" in c.says.meanings]) else {}
    yield f"{bare.partial(node=(node,), **named)} if all are at one place"
    if not plan.table.in_memory:
        yield f"{replace(bare, per_file=True).partial(node=(node,))} if each file is a place"


def _is_attribute(plan: Plan, column: Column, node: Column) -> bool:
    """Whether `column` looks like an attribute of `node`.

    In a few rows that may be chance. It then counts only if there is a header that does not name
    the two as a pair, and if either the values match one to one or more than one row repeats a
    node.
    """
    found = describes(column.spread, node.spread)
    names = [column.says, node.says]
    unnamed = not (node_pairs(names) or twins(names) or twins(names[::-1]))
    again = len(node.values) - len(node.distinct) > 1 or len(node.distinct) == len(column.distinct)
    return found is Determined.BEYOND_CHANCE or bool(
        found and plan.table.header and unnamed and again
    )


def _determines(node: Column, column: Column) -> str:
    return f"each value of {shown(node)} goes with only one value of {shown(column)}"


def _check_times(plan: Plan) -> None:
    """Check that the time is not an attribute of a node, such as the date of its release."""
    bounds = [cs[0] for role, cs in plan.roles.items() if role in TIMES[:3] and len(cs) == 1]
    least = Determined.BEYOND_CHANCE if "u" in plan.roles else Determined.PERHAPS_BY_CHANCE
    nodes = plan.nodes if "u" in plan.roles else plan.nodes[:1]
    others = [c for c in (*bounds, *plan.free) if c.kind in DATED + CLOCKED or c.unix]
    for column, node in itertools.product(bounds, nodes):
        if column.name is None or column.says.plain:
            continue
        if describes(column.spread, node.spread) >= least:
            offers = [
                f"{plan.option(t=(c,), start=(), end=(), duration=())} if {shown(c)} is the time"
                for c in others
                if not describes(c.spread, node.spread) and len(c.distinct) > 1
            ]
            cause = (
                f"{_determines(node, column)}, so {shown(column)} seems to "
                "describe the node and not to be the time of the row"
            )
            if offers:
                return plan.fail([plan.time_role], cause, *offers)


def _check_partner(plan: Plan) -> None:
    """Check that u and v both hold nodes. Two columns that share no value may instead be a node and
    its attribute, or people and places."""
    u, v = plan.nodes
    named = [c for c in (u, v) if "place" in c.says.meanings]
    is_given, fewer = {"u", "v"} <= plan.given, min(u, v, key=lambda c: len(c.distinct))
    apart = not plan.lists and not share_a_value(u.values, v.values)
    for node, column in ((u, v), (v, u)) if apart and len(named) != 1 and not plan.textual else ():
        once = plan.guessed and plan.table.header and len(node.distinct) == len(node.values) >= 10
        if (once or _is_attribute(plan, column, node)) and not node_pairs([u.says, v.says]):
            cause = (
                f"{_determines(node, column)}, so {shown(column)} seems to "
                "describe the node and not to be a second node"
            )
            as_nodes = plan.option({column: TEXT} if is_given else None)
            nodes = f"{as_nodes} if {shown(column)} holds nodes"
            return plan.fail("uv", cause, *visit_offers(plan, node), nodes)
    if not is_given and len(named) == 1:
        visits = plan.option(u=(), v=(), node=(v if named[0] is u else u,), place=(*named,))
        cause = f"{shown(*named)} is named like a place"
        raise plan.unclear(
            cause, f"{visits} if it holds places", f"{plan.option()} if it holds nodes"
        )
    again = len(fewer.distinct) < len(u.values) > 2 and (len(u.distinct) > 1 or plan.guessed)
    if not is_given and apart and again:
        offers = *visit_offers(plan, u if fewer is v else v), f"{plan.option()} if both are nodes"
        cause = f"{shown(u)} and {shown(v)} share no value, so no group has more than two nodes"
        if plan.guessed and any("place" in c.says.meanings for c in plan.free):
            raise plan.unclear(cause, *offers)
        plan.doubts.append(with_offers(cause, offers))


def _check_place(plan: Plan) -> None:
    """Check that no column of places was overlooked, and that the place is not an attribute."""
    node, *place = plan.nodes
    if not (place or plan.per_file or plan.lists):
        if named := [c for c in plan.free if "place" in c.says.meanings and len(c.distinct) > 1]:
            cause = f"no column is given for the place, though {shown(named[0])} is named like one"
            plan.doubts.append(with_offers(cause, visit_offers(plan, node)))
    elif len(plan.roles.get("place", ())) == 1 and _is_attribute(plan, column := place[0], node):
        cause = f"{_determines(node, column)}, so no node ever changes its place"
        kept = f"{plan.option({column: TEXT})} if that is so"
        if not (column.given_unit or "place" in column.says.meanings):
            plan.fail(["place"], cause, *visit_offers(plan, node), kept)


def _check_recordings(plan: Plan) -> None:
    """Check whether the times restart with each value of a column, as in separate recordings."""
    for column in plan.free[:30] if plan.time else ():
        ruled_out = column.says.among(("other", "place")) or column.kind not in ("name", "number")
        if ruled_out or not (runs := Runs.of(column.spread)):
            continue
        time, rows = Candidate(plan.time), len(column.spread)
        if time.absolute or not runs.restart(time.seconds):
            continue
        # A table that is sorted by a node, or by a node's attribute, looks much the same.
        apart = [determined([column.spread], [n.spread]) for n in plan.nodes]
        if any(
            determined([n.spread], [column.spread]) for n in plan.nodes[: 1 + ("u" in plan.roles)]
        ):
            continue
        in_order, is_remark = runs.are_sorted(time.seconds), "remark" in column.says.meanings
        restarts = (in_order or rows >= 20) and (rows >= 8 or not is_remark)
        if restarts and (not any(apart) or ("node" in plan.roles and in_order and not is_remark)):
            sides = ("place",) if "node" in plan.roles else ("u", "v")
            offer = plan.option(**{side: (column, *plan.roles.get(side, ())) for side in sides})
            cause = (
                f"the times restart with each value of {shown(column)}, as separate recordings do"
            )
            kept = f"{plan.option(_=(column,))} if all rows share one clock"
            return plan.fail(plan.core, cause, f"{offer} to keep the recordings apart", kept)
