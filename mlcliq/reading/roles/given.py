"""The columns that the `columns` option points at."""

import numbers
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...times import SECONDS
from ..values.calendar import CLOCK_FORMS
from .names import PARTS, read_name
from .table import Column, Table
from .wanted import FILE, LIST, NODES, TEXT, TIMES, Wanted, takers

Roles = dict[str, tuple[Column, ...]]


def given_roles(table: Table, wanted: Wanted) -> Roles:
    if wanted.positions:
        return _by_position(table, wanted.positions)
    names = {role: name for role, name in wanted.names.items() if (role, name) != ("place", FILE)}
    roles = {role: _find(table, role, name) for role, name in names.items()}
    sides = [role for role in roles if role in NODES]
    if len(sides) == 2 and roles[sides[0]] == roles[sides[1]]:
        raise InputError(f"columns gives one column for both {' and '.join(sides)}")
    return roles


def skipped_columns(table: Table, wanted: Wanted) -> list[Column]:
    """Those that are named after `_=`. A name that the table lacks does no harm."""
    found: list[Column] = []
    for name in wanted.skipped:
        with suppress(InputError):
            found += _find(table, "_", name)
    return found


def _by_position(table: Table, positions: tuple[str, ...]) -> Roles:
    """A date that blanks cut into several fields may be counted as one column, or as several."""
    columns = table.columns
    pieces = (field for column in columns for field in column.fields[1:])
    if len(positions) > len(columns) or all(positions[c : c + 1] == ("_",) for c in pieces):
        columns = table.by_field
    if len(positions) > len(columns) + (positions[-1] == "_"):
        raise InputError(
            f"{table.name} has {len(columns)} columns, and columns gives {len(positions)}"
        )
    roles: Roles = {}
    for position, column in zip(positions, columns, strict=False):
        role, _, unit = position.partition(":")
        if role != "_" and column not in roles.get(role, ()):
            roles[role] = (*roles.get(role, ()), in_unit(column, unit) if unit else column)
    return roles


def _find(table: Table, role: str, name: Any) -> tuple[Column, ...]:
    """The column of that name or position; or several, joined by +, each perhaps with a unit."""
    folded = str(name).strip().casefold()
    named = [column for column in table.columns if column.name is not None]
    found = [column for column in named if column.name == name]
    found = found or [column for column in named if str(column.name).strip().casefold() == folded]
    if len(found) > 1:
        raise InputError(f"{table.name} has {len(found)} columns named {name!r}")
    if found:
        return (found[0],)
    numbered = isinstance(name, numbers.Integral) or (folded.isdecimal() and len(folded) < 9)
    if numbered and 0 <= int(name) < len(table.by_field):
        return (table.by_field[int(name)],)
    if isinstance(name, str) and "+" in name and role in (*TIMES, *NODES, "_"):
        return tuple(column for part in name.split("+") for column in _find(table, role, part))
    suffix = name.rpartition(":")[2].strip() if isinstance(name, str) and ":" in name else None
    if suffix is not None and role in takers(suffix):
        return (in_unit(_find(table, role, name.rpartition(":")[0])[0], suffix),)
    has = f"its columns are {table.listed()}"
    if table.header is None:
        has = "it has no header, so give the roles in order, such as u,v,_,t"
    raise InputError(f"{table.name} has no column {name!r} for {role}: {has}")


def in_unit(column: Column, unit: str) -> Column:
    if unit in (TEXT, LIST):
        return replace(column, given_unit=unit)
    if unit not in (*SECONDS, "year", "month", *CLOCK_FORMS):
        raise InputError(f"columns: {unit!r} is no unit such as ms, s, min, h, day, year or hhmm")
    says = read_name(unit if unit in PARTS else f"time ({'s' if unit in CLOCK_FORMS else unit})")
    return replace(column, says=says, given_unit=unit)
