"""The role of each column: from `columns=`, else from the header, else from the values."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from . import headers
from .inference import CLEAR_TIME, DATED, MARGIN, Evidence, Guess

Columns = str | Sequence[str] | Mapping[str, Any] | None
ROLES = ("t", "start", "end", "duration", "u", "v", "weight")
TIMES = ROLES[:4]


@dataclass(frozen=True)
class Wanted:
    """The `columns` option: a role for each position, or a column's name for some roles."""

    positions: tuple[str, ...] = ()
    names: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, columns: Columns) -> "Wanted":
        if columns is None:
            return cls()
        if isinstance(columns, Mapping):
            entries = list(columns.items())
        elif isinstance(columns, str) and "=" in columns:
            parts = (part.partition("=") for part in columns.split(","))
            entries = [(role, name.strip()) for role, _, name in parts]
        elif isinstance(columns, Iterable):
            words = columns.replace(",", " ").split() if isinstance(columns, str) else columns
            positions = tuple(map(_role, words))
            _check_roles([role for role in positions if role != "_"], complete=True)
            return cls(positions)
        else:
            raise InputError(f"columns is {columns!r}: give roles such as 't,u,v', or a mapping")
        entries = [(_role(role), name) for role, name in entries if role != "_"]
        _check_roles([role for role, _ in entries], complete=False)
        return cls(names=dict(entries))

    def is_header(self, names: Sequence[Any]) -> bool:
        """Whether these are names that would give the nodes, or those that were asked for."""
        keys = [headers.key(name) for name in names]
        asked = [headers.key(name) for name in self.names.values() if isinstance(name, str)]
        return bool(headers.node_pairs(keys)) or (bool(asked) and set(asked) <= set(keys))


def _role(word: Any) -> str:
    role = str(word).strip().lower()
    if role not in (*ROLES, "_"):
        raise InputError(
            f"columns: {word!r} is no role; the roles are {', '.join(ROLES)} and _ to skip, "
            "given in order as u,v,_,t or by column name as t=when,u=a,v=b"
        )
    return role


def _check_roles(roles: list[str], complete: bool) -> None:
    for role in roles:
        if roles.count(role) > 1:
            raise InputError(f"columns gives the role {role} twice")
    for rivals in (("t", "start"), ("end", "duration")):
        if set(rivals) <= set(roles):
            raise InputError(f"columns gives both {' and '.join(rivals)}: choose one")
    if complete and not ({"u", "v"} <= set(roles) and {"t", "start"} & set(roles)):
        raise InputError("columns must give u, v, and t or start, as in t,u,v or start,end,u,v")


class Table(NamedTuple):
    """The top of a table. `kinds` are those of `values.column_kind`, or "piece" for a time of
    day that a blank has cut off from its date."""

    name: str
    header: list[Any] | None
    kinds: list[str]
    values: Callable[[int], np.ndarray]


class Assignment(NamedTuple):
    """Each role's column, or the columns of its date and time of day; and what to tell the user."""

    roles: dict[str, tuple[int, ...]]
    note: str | None


def assign(table: Table, wanted: Wanted) -> Assignment:
    if wanted.positions:
        roles = _by_position(table, wanted.positions)
        chosen = table.header is not None and not wanted.is_header(table.header)
    elif table.header is None and not wanted.names:
        _refuse_other_forms(table)
        roles, chosen = _settled(Evidence(table.kinds, table.values).layout(), table), True
    else:
        roles, chosen = _by_name(table, wanted.names)
    joined = {role: _with_clock(table, role, column) for role, column in roles.items()}
    if not chosen and all(len(columns) == 1 for columns in joined.values()):
        return Assignment(joined, None)
    if table.header is None:
        note = f"has no header: read its columns as {_option(table, roles)}"
    else:
        note = f"has its columns read as {_option(table, roles)}"
    if any(len(columns) > 1 for columns in joined.values()):
        note += ", with date and time of day joined"
    return Assignment(joined, f"{table.name} {note} (--columns gives other roles)")


def _by_position(table: Table, positions: tuple[str, ...]) -> dict[str, int]:
    places = [c for c, kind in enumerate(table.kinds) if kind != "piece"]
    pieces = [c for c, kind in enumerate(table.kinds) if kind == "piece"]
    if len(positions) > len(places) or all(positions[c : c + 1] == ("_",) for c in pieces):
        places = list(range(len(table.kinds)))
    if len(positions) > len(places) + (positions[-1] == "_"):
        raise InputError(
            f"{table.name} has {len(places)} columns, and columns gives {len(positions)}"
        )
    roles = {role: places[k] for k, role in enumerate(positions) if role != "_"}
    keys = [headers.key(name) for name in table.header or ()]
    if set(roles) <= set(keys):
        named = {role: keys.index(role) for role in roles}
        if any(named[role] != roles[role] for role in roles.keys() - {"u", "v"}):
            raise InputError(
                f"{table.name} has the columns {_listed(table)}, but columns gives their roles in "
                f"order as {','.join(positions)}: leave it out, or give {_option(table, roles)}"
            )
    return roles


def _find(table: Table, role: str, name: Any) -> int:
    header = table.header or []
    found = [c for c, ours in enumerate(header) if ours == name]
    folded = str(name).strip().casefold()
    found = found or [c for c, ours in enumerate(header) if str(ours).strip().casefold() == folded]
    if not found and isinstance(name, numbers.Integral) and 0 <= int(name) < len(table.kinds):
        return int(name)
    if len(found) > 1:
        raise InputError(f"{table.name} has {len(found)} columns named {name!r}")
    if not found:
        has = f"its columns are {_listed(table)}"
        if table.header is None:
            has = "it has no header, so give the roles in order, such as u,v,_,t"
        raise InputError(f"{table.name} has no column {name!r} for {role}: {has}")
    return found[0]


def _by_name(table: Table, names: dict[str, Any]) -> tuple[dict[str, int], bool]:
    """The roles, and whether any was chosen among others."""
    roles = {role: _find(table, role, name) for role, name in names.items()}
    if "u" in roles and roles["u"] == roles.get("v"):
        raise InputError("columns gives one column for both u and v")
    keys = [headers.key(name) for name in table.header or ()]
    keys = ["" if c in roles.values() else key for c, key in enumerate(keys)]
    given = len(roles)

    def claim(role: str, key: str) -> None:
        if keys.count(key) > 1:
            raise _unclear(table, f"{keys.count(key)} columns are named {key}")
        roles[role] = keys.index(key)
        keys[roles[role]] = ""

    for role in {"u", "v"} - roles.keys() if {"u", "v"} & roles.keys() else ():
        if role not in keys:
            raise _unclear(table, f"no column is given for {role}")
        claim(role, role)
    pairs = [] if "u" in roles else headers.node_pairs(keys)
    timed = set(roles) & set(TIMES) or headers.time_names(keys)
    if len(pairs) == 2 and ("from", "to") in pairs and not timed:
        pairs.remove(("from", "to"))
        claim("start", "from")
        claim("end", "to")
    if len(pairs) > 1:
        raise _unclear(table, f"both {' and '.join(map('/'.join, pairs))} may be the nodes")
    for role, key in zip("uv", pairs[0] if pairs else (), strict=False):
        claim(role, key)
    if "t" not in roles and not ("start" in roles and {"end", "duration"} & roles.keys()):
        for role, key in _time_roles(table, headers.time_names(keys), roles).items():
            claim(role, key)
    passed_over = len(roles) > given and bool(headers.time_names(keys) or headers.node_pairs(keys))
    complete = "u" in roles and bool({"t", "start"} & roles.keys())
    if not complete:
        roles |= _from_values(table, roles)
    if "start" in roles and not {"end", "duration"} & roles.keys() and "start" not in names:
        for c, kind in enumerate(table.kinds):
            alike = kind == table.kinds[roles["start"]] and c not in roles.values()
            if alike and keys[c] and not headers.names_no_time(keys[c]):
                raise _unclear(table, "there is a start, and no name for its end or duration")
    return roles, passed_over or not complete


def _time_roles(table: Table, found: dict[str, str], roles: dict[str, int]) -> dict[str, str]:
    """Which of the columns that are named like times to use."""
    if "start" in roles:
        found = {role: key for role, key in found.items() if role in ("end", "duration")}
    if "end" in roles or "duration" in roles:
        found = {role: key for role, key in found.items() if role in ("t", "start")}
    if "end" in found:
        found.pop("duration", None)
    if "t" in found and "start" in found:
        if found["t"] not in ("date", "day"):
            raise _unclear(table, f"both {found['t']} and {found['start']} may be the time")
        del found["t"]
    return found


def _from_values(table: Table, roles: dict[str, int]) -> dict[str, int]:
    """The roles that a header leaves open. A column with a name of its own may hold anything, so
    its values must speak clearly."""
    evidence = Evidence(table.kinds, table.values)
    no_times = [c for c, name in enumerate(table.header or ()) if headers.names_no_time(name)]
    if {"t", "start"} & roles.keys():
        guess = evidence.nodes([*roles.values(), *no_times])
        if guess is None or guess.points < MARGIN / 2:
            raise _unclear(table, "no two columns are named or look like the nodes")
        return _settled(guess, table, roles)
    if "u" in roles:
        free = [c for c in evidence.columns if c not in (*roles.values(), *no_times)]
        guess = evidence.times(free, roles["u"], roles["v"]) if evidence.columns else None
    else:
        guess = evidence.layout([*roles.values(), *no_times])
    times = [column for role, column in (guess.roles if guess else {}).items() if role in TIMES]
    if not times or evidence.as_time(times[0]) < CLEAR_TIME or (len(times) > 1 and len(roles) > 2):
        raise _unclear(table, "no column is named or looks like the time")
    return _settled(guess, table, roles)


def _settled(
    guess: Guess | None, table: Table, known: dict[str, int] | None = None
) -> dict[str, int]:
    if guess is None:
        raise _unclear(table, "its values show no time beside two columns of nodes")
    if guess.rival:
        first, second = (_option(table, r | (known or {})) for r in (guess.roles, guess.rival))
        raise InputError(
            f"{table.name}: the values do not tell whether the columns are {first} or {second}: "
            "give their roles with --columns"
        )
    return guess.roles


def _refuse_other_forms(table: Table) -> None:
    """Some tools write lines that split into columns, and are no table."""
    for column, kind in enumerate(table.kinds):
        texts = set(table.values(column)[:1000].tolist()) if kind == "name" else set()
        if texts in ({"+"}, {"+", "-"}):
            raise _unclear(table, "its rows seem to add (+) and remove (-) links")
        if any(text.startswith(("{'", '{"')) for text in texts):
            raise InputError(
                f"{table.name} holds dictionaries, not columns: with networkx, pass the graph "
                "itself, or write it with write_edgelist(graph, path, data=['time'])"
            )


def _unclear(table: Table, cause: str) -> InputError:
    if table.header is None:
        advice = "give the role of each column with --columns, such as u,v,_,t"
    else:
        advice = f"its columns are {_listed(table)}; give --columns, such as t=when,u=a,v=b"
    return InputError(f"{table.name}: {cause}: {advice}")


def _listed(table: Table) -> str:
    names = [repr(name)[:40] for name in table.header or () if name is not None]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)


def _option(table: Table, roles: dict[str, int]) -> str:
    """The value of `columns` that gives these roles."""
    if table.header is not None:
        return ",".join(f"{role}={table.header[roles[role]]}" for role in ROLES if role in roles)
    at = {column: role for role, column in roles.items()}
    kinds = table.kinds[: max(at) + 3]
    while kinds[-1] == "empty":
        kinds.pop()
    return ",".join(at.get(c, "_") for c, kind in enumerate(kinds) if kind != "piece" or c in at)


def _with_clock(table: Table, role: str, column: int) -> tuple[int, ...]:
    """A time of day needs its date, and a date the pieces that follow it."""
    if role not in ("t", "start", "end"):
        return (column,)
    kinds = table.kinds
    days = [c for c, kind in enumerate(kinds) if kind == "day"]
    days = [c for c in days if not table.header or headers.names_date(table.header[c])]
    if kinds[column] == "elapsed" and days:
        before = [c for c in days if c < column]
        if not before and len(days) > 1:
            raise _unclear(table, "it is unclear to which date the time of day belongs")
        return ((before or days)[-1], column)
    first = last = column
    while kinds[first] == "piece":
        first -= 1
    while kinds[last + 1 : last + 2] == ["piece"] and kinds[first] in DATED:
        last += 1
    return tuple(range(first, last + 1))
