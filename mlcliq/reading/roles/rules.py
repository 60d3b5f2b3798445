"""The rules that make a plan. The rules for the time are in `time_rules`.

Each rule fills in roles that are still open, adds a warning, or refuses the table with the options
that would settle it.
"""

from collections.abc import Iterator, Mapping

from ...errors import InputError
from ...system.notices import option
from ..checks.events import find_events, find_given_events
from ..checks.profiles import share_a_value
from ..checks.sample import check_plan, may_label, visit_offers
from ..checks.units import check_units
from .evidence import MARGIN, Evidence, Guess
from .given import given_roles, skipped_columns
from .names import node_pairs, twins
from .plan import Plan, shown
from .positions import (
    check_positions,
    complete_positions,
    refuse_positions,
    warn_of_unused_coordinates,
)
from .table import CLOCKED, DATED, Column, Table
from .time_rules import (
    check_am_pm_and_zone,
    check_unknown_numbers,
    choose_time,
    complete_given_time,
)
from .wanted import FILE, NODES, TIMES, Wanted
from .words import WEAK_PARTS


def make_plan(table: Table, wanted: Wanted) -> Plan:
    """Return the checked plan for a table, given what the user said in `wanted`."""
    roles, per_file = given_roles(table, wanted), wanted.names.get("place") == FILE
    plan = Plan(table, roles, frozenset(roles), skipped_columns(table, wanted), per_file)
    complete_positions(plan, wanted)
    if wanted.weighed and "weight" not in roles:
        _find_weight(plan)
    timed, nodes_given = bool(plan.time), "node" in roles or {"u", "v"} <= roles.keys()
    if wanted.events and "event" not in roles:
        find_given_events(plan, wanted)
    if wanted.positions:
        _check_against_header(plan)
    elif not plan.coordinates and not set(plan.sides) <= roles.keys():
        _nodes_by_name(plan)
        _nodes_by_values(plan)
    if timed:
        complete_given_time(plan, open_roles=not wanted.positions)
    elif not wanted.positions and not plan.time and not choose_time(plan):
        _time_by_values(plan, may_be_static=nodes_given)
    find_events(plan)
    if plan.time and not timed:
        check_unknown_numbers(plan)
        check_am_pm_and_zone(plan)
    check_positions(plan)
    warn_of_unused_coordinates(plan)
    check_plan(plan)
    check_units(plan, given=timed)
    return plan


def _find_weight(plan: Plan) -> None:
    """Find the weight that `min_weight` or `max_weight` needs: only a column named "weight"."""
    if len(named := [c for c in plan.free if c.says.key == "weight"]) == 1:
        plan.roles["weight"] = (named[0],)


def _check_against_header(plan: Plan) -> None:
    """Refuse, or warn of, roles given in order that contradict the header: a likely mistake."""
    names = [column.says for column in plan.table.columns]
    nodes = {key for pair in node_pairs(names) for key in pair} - {"from", "to"}
    for role, (column, *_) in plan.roles.items():
        key = column.says.key
        swapped = key in TIMES and key != role and role in {name.key for name in names}
        timed = column.says.plain and key not in (*nodes, "from", "to")
        if (role in TIMES and (key in nodes or swapped)) or (role in NODES and timed):
            cause = (
                f"{option('columns')} gives the roles in order, which reads {shown(column)} "
                f"as {role}"
            )
            if plan.roles.keys() <= {name.key for name in names}:
                raise plan.unclear(cause, f"the roles by name, as {role}={role} and so on")
            plan.doubts.append(f"its columns are {plan.table.listed()}, but {cause}")
            return


def _nodes_by_name(plan: Plan) -> None:
    """Fill in the nodes, or the node and the place, if the header names them."""
    free = [column for column in plan.free if column.kind not in DATED + CLOCKED]
    roles = [role for role in plan.sides if role not in plan.roles]
    pairs = node_pairs([column.says for column in free])
    others = [column for column in plan.free if column.says.key not in ("from", "to")]
    if len(pairs) == 2 and not plan.time and not any(column.says.timely for column in others):
        pairs = [pair for pair in pairs if pair != ("from", "to")]  # from and to are the times

    def named(key: str) -> tuple[Column, ...]:
        found = [column for column in free if column.says.key == key]
        if len(found) != 1:
            raise plan.unclear(f"{len(found) or 'no'} columns are named {key}")
        return (found[0],)

    if plan.per_file or not any(column.says.key == "place" for column in free):
        roles = [role for role in roles if role != "place"]  # visits need no place column
    if len(roles) < 2:
        plan.roles |= {role: named(role) for role in roles}
    elif len(pairs) > 1:
        offers = (plan.partial(u=named(u), v=named(v)) for u, v in pairs)
        raise plan.unclear(f"both {' and '.join(map('/'.join, pairs))} may be the nodes", *offers)
    elif pairs:
        sides = pairs[0] if "place" in pairs[0] else ("u", "v")
        plan.roles |= {role: named(key) for role, key in zip(sides, pairs[0], strict=True)}


def _nodes_by_values(plan: Plan) -> None:
    """Guess the nodes from the values, if they are still open. If no column is named like a time or
    holds dates, the time is guessed with them."""
    if plan.nodes:
        return
    refuse_positions(plan)
    table = plan.table
    if any(str(c.values[0]).startswith(("{'", '{"')) for c in plan.free if c.kind == "name"):
        raise InputError(
            f"{table.name} holds dictionaries, not columns: with networkx, pass the graph "
            "itself, or write it with write_edgelist(graph, path, data=['time'])"
        )
    timely = [c for c in plan.free if c.says.timely and (c.kind != "name" or _is_named_as_time(c))]
    timely += [c for c in plan.free if c.kind in DATED + CLOCKED and table.header]
    among = [column for column in plan.free if column not in timely]
    evidence = Evidence(table, among)
    guess: Guess | None
    if plan.time or timely:
        guess = _nodes_beside_time(plan, among)
    else:
        guess = evidence.layout()
        if guess is None or (table.header and not evidence.has_clear_time(guess)):
            cause = "its values do not look like a time and two columns of nodes"
            if len(plan.free) == 2 and not any(
                c.kind in DATED + CLOCKED or c.unix for c in plan.free
            ):
                raise _no_time_error(plan, cause, table.columns[:2])
            raise _no_nodes_error(plan, cause, among)
    _apply_guess(plan, guess)
    # With columns h1,m1,h2,m2, one pair identifies the nodes only if the other follows from it.
    u, v = plan.roles["u"], plan.roles["v"]
    pairs = [
        (table.columns[a], table.columns[b]) for a, b in twins([c.says for c in table.columns])
    ]
    for a, b in pairs if (*u, *v) in pairs else ():
        if (a,) != u and evidence.may_name_more((a, b), (*u, *v)):
            offers = {
                "if a node is identified by both": plan.partial(u=(a, *u), v=(b, *v)),
                f"if {shown(*u)} is enough": plan.partial(),
                f"if {shown(a)} is enough": plan.partial(u=(a,), v=(b,)),
            }
            cause = f"{shown(*u)} and {shown(a)} may each identify the nodes"
            raise plan.unclear(cause, *(f"{offer} {case}" for case, offer in offers.items()))


def _nodes_beside_time(plan: Plan, among: list[Column]) -> Guess:
    """Guess the nodes of a table with a known time. Columns with names such as class or note are
    taken only if no others fit."""
    likelier = [c for c in among if not c.says.among(("remark", "other", "place"))]
    first = Evidence(plan.table, [c for c in likelier if c.says.key not in WEAK_PARTS]).nodes()
    guess = first if first and first.points >= MARGIN / 2 else Evidence(plan.table, among).nodes()
    if first and guess and first.roles != guess.roles and first.points >= 0:
        return guess._replace(rival=first.roles)
    if (guess is None or guess.rival or guess.points < MARGIN / 2) and not plan.time:
        guess = _nodes_of_layout(plan, among) or guess
    if guess is None or guess.points < MARGIN / 2:
        raise _no_nodes_error(plan, "no two columns have the names or the values of nodes", among)
    return guess


def _no_nodes_error(plan: Plan, cause: str, among: list[Column]) -> InputError:
    """Return the error for a table with no pair of nodes. The rows may be visits, so it offers as
    their node the column with most distinct values, among those whose values repeat."""
    times = [c for c in among if c.kind in DATED + CLOCKED or c.unix]
    nodes = [c for c in among if c not in times and may_label(c)]
    if not nodes or (plan.table.header is None and len(times) != 1):
        return plan.unclear(cause)
    plan.guessed = True
    plan.roles |= {} if plan.table.header or plan.time else {"t": (times[0],)}
    node = max(nodes, key=lambda c: len(c.distinct) * (len(c.distinct) < len(c.values)))
    return plan.unclear(cause, *visit_offers(plan, node))


def _nodes_of_layout(plan: Plan, among: list[Column]) -> Guess | None:
    """Guess the nodes from the whole layout. With few rows, a column's position may say more than
    its values."""
    evidence = Evidence(plan.table, plan.free)
    guess = evidence.layout()
    if guess is None or guess.rival or not evidence.has_clear_time(guess):
        return None
    nodes = {side: guess.roles[side] for side in "uv"}
    return (
        Guess(guess.points, nodes)
        if all(plan.table.columns[c] in among for c in nodes.values())
        else None
    )


def _is_named_as_time(column: Column) -> bool:
    """Whether the name of a text column says that it holds times. `from` may hold nodes instead."""
    return column.says.plain and not column.says.meanings <= {"start", "end"}


def _time_by_values(plan: Plan, may_be_static: bool) -> None:
    """Guess the time from the values. `may_be_static` is whether the table may have no time."""
    nodes = plan.nodes
    evidence = Evidence(plan.table, [*plan.free, *nodes])
    guess = evidence.times_beside(nodes[0], nodes[-1])
    if guess and "duration" in plan.roles and "t" in guess.roles:
        guess = Guess(guess.points, {"start": guess.roles["t"]}, guess.rival)
    if guess and evidence.has_clear_time(guess) and not {*guess.roles} & {*plan.roles}:
        _apply_guess(plan, guess)
    elif plan.has_end:
        offers = [f"{_option_for(plan, guess)} if that is the time"] if guess else []
        raise plan.unclear("no column has the name or the values of a start time", *offers)
    elif not plan.table.graph and (guess or not may_be_static):
        raise _no_time_error(plan, "no column has the name or the values of a time", nodes, guess)
    elif guess:
        plan.doubts.append(
            f"it is read as a graph with no times; if it has times, give {_option_for(plan, guess)}"
        )


def _no_time_error(
    plan: Plan, cause: str, nodes: list[Column], guess: Guess | None = None
) -> InputError:
    """Return the error for a table with no clear time."""
    static = plan.option(**{side: (c,) for side, c in zip(plan.sides, nodes, strict=False)})
    timed = [f"{_option_for(plan, guess)} if that is the time"] if guess else []
    return plan.unclear(cause, *timed, f"{static} for a graph with no times")


def _option_for(plan: Plan, guess: Guess, rival: bool = False) -> str:
    """Return the `columns` option for a guess, or for its rival."""
    roles = (guess.rival if rival else None) or guess.roles
    return plan.partial(**{role: (plan.table.columns[c],) for role, c in roles.items()})


def _offers_as_visits(plan: Plan, guessed: Mapping[str, int]) -> Iterator[str]:
    """Offer a guess as visits if its two columns of nodes share no value, and one repeats."""
    roles = {role: plan.table.columns[c] for role, c in guessed.items()}
    if not {"u", "v"} <= roles.keys():
        return
    place, node = sorted([roles.pop("v"), roles.pop("u")], key=lambda c: len(c.distinct))
    if len(place.distinct) < len(place.values) and not share_a_value(node.values, place.values):
        option = plan.partial(node=(node,), place=(place,), **{r: (c,) for r, c in roles.items()})
        yield f"{option} if {shown(place)} is the place"


def _apply_guess(plan: Plan, guess: Guess) -> None:
    """Add the guessed roles to the plan, or refuse the table if the guess has a rival."""
    plan.guessed = True
    if guess.rival:
        offers = [_option_for(plan, guess), _option_for(plan, guess, rival=True)]
        offers += [*_offers_as_visits(plan, guess.roles), *_offers_as_visits(plan, guess.rival)]
        raise plan.unclear("the values fit more than one choice of roles", *offers)
    plan.roles |= {role: (plan.table.columns[c],) for role, c in guess.roles.items()}
