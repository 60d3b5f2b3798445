"""Make one plan for all the tables that are read together, and report it to the user."""

import logging
from dataclasses import replace

from ...errors import InputError
from ...system.notices import doubt, see_preview
from ..parser_state import ParserState
from .plan import Plan, shown
from .rules import make_plan
from .table import Column, Table
from .wanted import Wanted

log = logging.getLogger("mlcliq")


class Planner:
    """Makes a plan for the first table, and checks that each later table agrees with it."""

    def __init__(self, wanted: Wanted) -> None:
        self.wanted = wanted
        self.first: Plan | None = None
        self.table: Table | None = None  # the first table, even if it was refused

    def keys(
        self, table: Table, parser_state: ParserState, convention: Wanted | None = None
    ) -> dict[str, Column]:
        """Return the columns to read from `table`, under the keys of the first table's plan.
        `convention` holds the roles that the file's own first line declares, if any."""
        wanted, first = convention or self.wanted, self.first
        if first is None:
            self.table, header = table, repr(table.header or len(table.by_field))
            if known := parser_state.columns.get(header):
                self.first = make_plan(
                    table,
                    replace(
                        Wanted.parse(known, "columns"), events=wanted.events, located=wanted.located
                    ),
                )
            else:
                self.first = make_plan(table, wanted)
                _report(self.first)
            if parser_state.in_batches:
                parser_state.columns[header] = self.first.columns
            return self.first.to_read()
        first_keys = first.to_read()
        same_width = len(table.by_field) == len(first.table.by_field)
        alike = table.header == first.table.header and same_width
        try:
            plan = make_plan(table, wanted)
        except InputError:
            if alike or (table.header is None and same_width):
                return first_keys  # it is too short to judge, or is a later file with no header
            raise
        new_keys = plan.to_read()
        new_keys = {_matching_key(key, first_keys): column for key, column in new_keys.items()}
        if alike and _fields(new_keys) == _fields(first_keys):
            return first_keys
        names = f"{first.table.name} and {table.name}"
        if alike:
            raise InputError(
                f"the columns of {names} seem to have different roles: "
                f"to read both in the same way, give {first.option()} or {plan.option()}"
            )
        units = any(
            table.header and new_keys[k].unit != first_keys[k].unit
            for k in new_keys.keys() & first_keys
        )
        if (
            new_keys.keys() != first_keys.keys()
            or plan.sides != first.sides
            or (units and first.table.header)
        ):
            raise InputError(
                f"{names} would be read with {first.option()} and {plan.option()} respectively: "
                "files that are read together must have the same roles and units"
            )
        _report(plan)
        return {key: new_keys[key] for key in first_keys}


def _matching_key(key: str, keys: dict[str, Column]) -> str:
    """Return `key`, with t and start swapped if `keys` has the other. Readers treat them alike."""
    role, point, part = key.partition(".")
    other = {"t": "start", "start": "t"}.get(role, role) + point + part
    return other if other in keys else key


def _fields(keys: dict[str, Column]) -> dict[str, tuple[int, ...]]:
    return {key: column.fields for key, column in keys.items() if not key.startswith("check.")}


def _report(plan: Plan) -> None:
    """Warn of a guessed plan and of its doubts, and log the columns that are left out."""
    name = plan.table.name
    unused = ", ".join([shown(column) for column in plan.free if column.kind != "empty"][:20])
    if plan.guessed:
        why = " has no header, so" if plan.table.header is None else ":"
        without = f". That leaves out {unused}" if unused else ""
        confirm = f"give that option to confirm it{without} ({see_preview()})"
        doubt(f"{name}{why} the roles of its columns are guessed as {plan.option()}: {confirm}")
    for message in plan.doubts:
        doubt(f"{name}: {message}")
    if unused and not plan.guessed and not {*plan.roles} <= plan.given:
        log.info("%s: left out %s (%s)", name, unused, see_preview())
