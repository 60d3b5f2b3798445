"""A plan says what every column of a table is for. `rules.make_plan` builds it."""

import shlex
from dataclasses import dataclass, field, replace

from ...errors import InputError
from .given import Roles
from .table import CLOCKED, DATED, Column, Table
from .wanted import NODES, SPELLED, TEXT, TIMES


@dataclass
class Plan:
    table: Table
    roles: Roles  # a time may be spread over several columns, and so may a node
    guessed: bool = False  # whether anything was chosen on less than a plain name
    doubts: list[str] = field(default_factory=list)
    derived: list[Column] = field(default_factory=list)  # they follow from the time
    # Those that a sample cannot prove to follow, each with the refusal in case it does not.
    to_check: dict[Column, str] = field(default_factory=dict)

    @property
    def free(self) -> list[Column]:
        """The columns that are not accounted for yet."""
        taken = {c.fields for columns in (*self.roles.values(), self.derived) for c in columns}
        return [column for column in self.table.columns if column.fields not in taken]

    @property
    def sides(self) -> tuple[str, str]:
        return ("node", "place") if {"node", "place"} & self.roles.keys() else ("u", "v")

    @property
    def time(self) -> tuple[Column, ...]:
        return self.roles.get("t") or self.roles.get("start", ())

    @property
    def textual(self) -> bool:
        """Whether the user has said that the nodes are text."""
        return any(c.given_unit == TEXT for role in SPELLED for c in self.roles.get(role, ()))

    def text_option(self) -> str:
        """The option that would say so."""
        return self.option({c: TEXT for role in SPELLED for c in self.roles.get(role, ())[-1:]})

    @property
    def columns(self) -> str:
        """The value of the option that gives this plan."""
        return shlex.split(self.option())[1]

    def to_read(self) -> dict[str, Column]:
        """What a reader must bring, by key. The two sides are u and v, the parts of a time are
        such as t.date and t.hour, and the columns to check are check.0 and so on."""
        keys = {}
        for role, columns in self.roles.items():
            if role in NODES:
                fields = tuple(field for column in columns for field in column.fields)
                keys["uv"[self.sides.index(role)]] = replace(columns[0], fields=fields)
            elif len(columns) == 1:
                keys[role] = columns[0]
            else:
                keys |= {f"{role}.{_part(column, k)}": column for k, column in enumerate(columns)}
        return keys | {f"check.{k}": column for k, column in enumerate(self.to_check)}

    def partial(self, **changes: tuple[Column, ...]) -> str:
        """Like `option`, where the header is left to give the time."""
        return self._option(self.roles | changes, None, in_order=self.table.header is None)

    def option(
        self, units: dict[Column, str] | None = None, /, **changes: tuple[Column, ...]
    ) -> str:
        """The option that gives this plan, with some roles changed, or taken away if empty."""
        roles = {role: columns for role, columns in (self.roles | changes).items() if columns}
        static = not {*TIMES} & roles.keys() and all(len(c) == 1 for c in roles.values())
        return self._option(roles, units, in_order=self.table.header is None or static)

    def _option(self, roles: Roles, units: dict[Column, str] | None, in_order: bool) -> str:
        def with_unit(word: str, column: Column) -> str:
            unit = (units or {}).get(column, column.given_unit)
            return f"{word}:{unit}" if unit else word

        if in_order:
            at = {c.fields: with_unit(role, c) for role, columns in roles.items() for c in columns}
            words = [at.get(column.fields, "_") for column in self.table.columns]
            last = max(k for k, word in enumerate(words) if word != "_")
            more = any(column.kind != "empty" for column in self.table.columns[last + 1 :])
            words = [*words[: last + 1], "_"] if more else words[: last + 1]
        else:
            words = [
                f"{role}={'+'.join(with_unit(self._spelled(c), c) for c in roles[role])}"
                for role in sorted(roles, key=lambda role: [*TIMES, *NODES, role].index(role))
            ]
        return f"--columns {shlex.quote(','.join(words))}"

    def _spelled(self, column: Column) -> str:
        """Its name, or its position where the name would not find it."""
        name = str(column.name).strip()
        alike = [c for c in self.table.columns if str(c.name).strip().casefold() == name.casefold()]
        fit = len(alike) == 1 and 0 < len(name) < 80 and name.isprintable() and "," not in name
        return name if fit else str(column.fields[0])

    def unclear(self, cause: str, *offers: str) -> InputError:
        """A refusal. Each offer says what to give, and in which case."""
        if offers:
            offers += ("other roles with --columns",) if self.guessed and self.table.header else ()
            return InputError(f"{self.table.name}: {cause}: give {', or '.join(offers)}")
        advice = "give the role of each column with --columns, in order, such as u,v,_,t"
        if self.table.header is not None:
            advice = f"its columns are {self.table.listed()}; give their roles with --columns"
        return InputError(f"{self.table.name}: {cause}: {advice}")


def _part(column: Column, place: int) -> str:
    if column.kind in DATED or column.compact:
        return "date"
    return "clock" if column.kind in CLOCKED else column.part or f"part{place}"


def shown(*columns: Column) -> str:
    """Columns for a message."""
    names = (f"column {c.fields[0] + 1}" if c.name is None else repr(c.name)[:40] for c in columns)
    return " with ".join(names)
