"""Look up the columns that the `columns` option refers to."""

import numbers
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...system.notices import option
from ...times import SECONDS
from ..values.calendar import CLOCK_FORMS
from .names import PARTS, read_name
from .table import Column, Table
from .wanted import FILE, LIST, NODES, TEXT, TIMES, Wanted, roles_with_suffix

Roles = dict[str, tuple[Column, ...]]


def given_roles(table: Table, wanted: Wanted) -> Roles:
    """Return the columns of each role that the user gave."""
    if wanted.positions:
        return _by_position(table, wanted.positions)
    names = {role: name for role, name in wanted.names.items() if (role, name) != ("place", FILE)}
    roles = {role: _find(table, role, name) for role, name in names.items()}
    sides = [role for role in roles if role in NODES]
    if len(sides) == 2 and roles[sides[0]] == roles[sides[1]]:
        raise InputError(
            f"{option('columns')} gives the same column for both {' and '.join(sides)}"
        )
    return roles


def skipped_columns(table: Table, wanted: Wanted) -> list[Column]:
    """Return the columns named after `_=`. A name that the table lacks is ignored."""
    found: list[Column] = []
    for name in wanted.skipped:
        with suppress(InputError):
            found += _find(table, "_", name)
    return found


def _by_position(table: Table, positions: tuple[str, ...]) -> Roles:
    """Return the roles that were given in order. The user may count a date that blanks split into
    several fields as one column, or as several."""
    columns = table.columns
    pieces = (field for column in columns for field in column.fields[1:])
    if len(positions) > len(columns) or all(positions[c : c + 1] == ("_",) for c in pieces):
        columns = table.by_field
    if len(positions) > len(columns) + (positions[-1] == "_"):
        raise InputError(
            f"{table.name} has {len(columns)} columns, but {option('columns')} gives "
            f"{len(positions)} roles"
        )
    roles: Roles = {}
    for position, column in zip(positions, columns, strict=False):
        role, _, unit = position.partition(":")
        if role != "_" and column not in roles.get(role, ()):
            roles[role] = (*roles.get(role, ()), in_unit(column, unit) if unit else column)
    return roles


def _find(table: Table, role: str, name: Any) -> tuple[Column, ...]:
    """Return the column with this name or position; or, for names joined by +, each of those
    columns. Any name may end in `:UNIT`."""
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
    if suffix is not None and role in roles_with_suffix(suffix):
        return (in_unit(_find(table, role, name.rpartition(":")[0])[0], suffix),)
    has = f"its columns are {table.listed()}"
    if table.header is None:
        has = "it has no header, so give the roles in order, such as u,v,_,t"
    raise InputError(f"{table.name} has no column {name!r} for {role}: {has}")


def in_unit(column: Column, unit: str) -> Column:
    """Return a copy of the column with the suffix from `columns`: a unit, "text" or "list"."""
    if unit in (TEXT, LIST):
        return replace(column, given_unit=unit)
    if unit not in (*SECONDS, "year", "month", *CLOCK_FORMS):
        raise InputError(
            f"{unit!r} in {option('columns')} is not a unit: give one such as ms, s, min, h, day, "
            "year or hhmm"
        )
    says = read_name(unit if unit in PARTS else f"time ({'s' if unit in CLOCK_FORMS else unit})")
    return replace(column, says=says, given_unit=unit)
