"""A plan gives the role and unit of every column of a table. `rules.make_plan` builds it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...system.notices import doubt, option, see_preview
from .given import Roles
from .table import CLOCKED, DATED, Column, Table
from .wanted import COORDINATES, FILE, LIST, NODES, NODES_WITHOUT_PLACE, TEXT, TIMES


@dataclass
class Plan:
    """The roles of a table's columns, and the warnings and refusals that concern them.

    An "offer" is a piece of advice in a message: an option, followed by the case in which to give
    it, as in 'columns="t=when" if that is the time'.
    """

    table: Table
    roles: Roles  # a time may be spread over several columns, and so may a node
    given: frozenset[str] = frozenset()  # the roles that `columns` gave
    skipped: list[Column] = field(default_factory=list)  # by `_=` in `columns`; never checked
    per_file: bool = False  # whether each file is a place
    guessed: bool = False  # whether any role rests on weaker evidence than a standard name
    doubts: list[str] = field(default_factory=list)  # warnings, shown once the plan is adopted
    derived: list[Column] = field(default_factory=list)  # other time columns, which are left out
    # Columns that follow from the time in the sample, but must be checked on all rows. Each has
    # the message of the error to raise if that check fails.
    to_check: dict[Column, str] = field(default_factory=dict)

    @property
    def free(self) -> list[Column]:
        """The columns that have no role, and are neither derived from the time nor skipped."""
        taken = {
            c.fields
            for columns in (*self.roles.values(), self.derived, self.skipped)
            for c in columns
        }
        return [column for column in self.table.columns if column.fields not in taken]

    @property
    def sides(self) -> tuple[str, str]:
        """The two roles that a row connects: u and v for links, or node and place for visits."""
        visits = self.per_file or {"node", "place"} & self.roles.keys()
        return ("node", "place") if visits else ("u", "v")

    @property
    def nodes(self) -> list[Column]:
        """The first column of each side that has one."""
        return [self.roles[side][0] for side in self.sides if side in self.roles]

    @property
    def coordinates(self) -> list[str]:
        """The two coordinate roles if the rows are positions, and otherwise an empty list."""
        return [role for role in COORDINATES if role in self.roles]

    @property
    def lists(self) -> list[str]:
        """The keys, u or v, of the sides whose fields hold lists."""
        sides = zip("uv", self.sides, strict=True)
        return [k for k, side in sides if LIST in (c.given_unit for c in self.roles.get(side, ()))]

    @property
    def time_role(self) -> str:
        """The role of a row's main time: t or start; or end, if rows have an end and a duration."""
        logged = {"end", "duration"} <= self.roles.keys()
        return next(
            (role for role in ("t", "start") if role in self.roles), "end" if logged else "t"
        )

    @property
    def time(self) -> tuple[Column, ...]:
        return self.roles.get(self.time_role, ())

    @property
    def has_end(self) -> bool:
        """Whether some role says when a link ends: an end, a duration or an event."""
        return bool({"end", "duration", "event"} & self.roles.keys())

    @property
    def textual(self) -> bool:
        """Whether the user has said that the nodes are text."""
        return any(
            c.given_unit == TEXT for role in NODES_WITHOUT_PLACE for c in self.roles.get(role, ())
        )

    def text_option(self) -> str:
        """Return the `columns` option that reads the nodes as text."""
        return self.option(
            {c: TEXT for role in NODES_WITHOUT_PLACE for c in self.roles.get(role, ())[-1:]}
        )

    @property
    def columns(self) -> str:
        """The value of the `columns` option that gives this plan."""
        return self._value(self.roles, None, self._in_order(self.roles))

    def to_read(self) -> dict[str, Column]:
        """Return the columns that a reader must load, by key.

        The two sides have the keys u and v, the parts of a time have keys such as t.date and
        t.hour, and the columns of `to_check` have check.0, check.1 and so on.
        """
        keys = {}
        for role, columns in self.roles.items():
            if role in NODES:
                fields = tuple(field for column in columns for field in column.fields)
                keys["uv"[self.sides.index(role)]] = replace(
                    columns[0],
                    fields=fields,
                    given_unit=LIST if any(c.given_unit == LIST for c in columns) else "",
                )
            elif len(columns) == 1:
                keys[role] = columns[0]
            else:
                keys |= {f"{role}.{_part(column, k)}": column for k, column in enumerate(columns)}
        keys.setdefault("v", keys["u"])  # a placeholder, if no column gives the place
        return keys | {f"check.{k}": column for k, column in enumerate(self.to_check)}

    def partial(self, **changes: tuple[Column, ...]) -> str:
        """Like `option`, but for roles that may be incomplete. If there is a header, the roles are
        given by name, so that it can supply the rest."""
        return option("columns", self._value(self.roles | changes, None, not self.table.header))

    def option(
        self, units: dict[Column, str] | None = None, /, **changes: tuple[Column, ...]
    ) -> str:
        """Return the `columns` option for this plan, with other `units` and some roles changed. A
        role that is changed to () is removed."""
        roles = {role: columns for role, columns in (self.roles | changes).items() if columns}
        return option("columns", self._value(roles, units, self._in_order(roles)))

    def _in_order(self, roles: Roles) -> bool:
        """Whether to write the roles in order, as in t,u,v, and not by name."""
        static = not {*TIMES} & roles.keys() and all(len(c) == 1 for c in roles.values())
        return self.table.header is None or static

    def _value(self, roles: Roles, units: dict[Column, str] | None, in_order: bool) -> str:
        def with_unit(word: str, column: Column) -> str:
            unit = (units or {}).get(column, column.given_unit)
            return f"{word}:{unit}" if unit else word

        if skipped := (*self.skipped, *roles.get("_", ())):
            roles = roles | {"_": skipped}
        if in_order and not (skipped or self.per_file):
            at = {c.fields: with_unit(role, c) for role, columns in roles.items() for c in columns}
            words = [at.get(column.fields, "_") for column in self.table.columns]
            last = max(k for k, word in enumerate(words) if word != "_")
            more = any(column.kind != "empty" for column in self.table.columns[last + 1 :])
            return ",".join([*words[: last + 1], "_"] if more else words[: last + 1])
        words = [
            f"{role}={'+'.join(with_unit(self._spelled(c), c) for c in roles[role])}"
            for role in sorted(roles, key=lambda role: [*TIMES, *NODES, role].index(role))
        ]
        return ",".join([*words, f"place={FILE}"] if self.per_file else words)

    def _spelled(self, column: Column) -> str:
        """Return the column's name for the `columns` option, or its position if the name is
        ambiguous or cannot be typed there."""
        name = str(column.name).strip()
        alike = [c for c in self.table.columns if str(c.name).strip().casefold() == name.casefold()]
        fit = (
            column.name is not None
            and len(alike) == 1
            and 0 < len(name) < 80
            and name.isprintable()
            and "," not in name
        )
        return name if fit else str(column.fields[0])

    @property
    def core(self) -> list[str]:
        """The roles of the nodes and of the time."""
        return [*(side for side in self.sides if side in self.roles), self.time_role]

    def fail(self, roles: Iterable[str], cause: str, *offers: str) -> None:
        """Report a failed check: raise, or only add a warning if the user gave all these roles."""
        if not self.given.issuperset(roles):
            raise self.unclear(cause, *offers)
        self.doubts.append(with_offers(cause, offers))

    def fail_late(self, is_refused: bool, cause: str, *offers: str) -> None:
        """Report a failed check on all rows. It is too late for `doubts`, so warn at once, or raise
        if `is_refused`."""
        if is_refused:
            raise self.unclear(cause, *offers)
        doubt(f"{self.table.name}: {with_offers(cause, offers)}")

    def unclear(self, cause: str, *offers: str) -> "UnclearError":
        """Return the error that refuses the table, with its cause and the offers that settle it."""
        advice = f"give the role of each column in order, as in {option('columns', 'u,v,_,t')}"
        if offers:
            others = f"other roles to {self.table.listed()} with {option('columns')}"
            more = [others] if self.guessed and self.table.header else []
            advice = f"give {', or '.join([*offers, *more])}"
        elif self.table.header is not None:
            advice = (
                f"its columns are {self.table.listed()}; give their roles with {option('columns')}"
            )
        error = UnclearError(f"{self.table.name}: {cause}: {advice} ({see_preview()})")
        error.cause, error.offers = cause, offers
        return error


class UnclearError(InputError):
    """The roles of a table's columns cannot be decided with certainty."""

    cause = ""
    offers: tuple[str, ...] = ()


def with_offers(cause: str, offers: Iterable[str]) -> str:
    """Return a message that gives a cause, and then the offers that settle it."""
    return f"{cause}: give {', or '.join(offers)}"


def _part(column: Column, index: int) -> str:
    """Return the suffix of the key under which one part of a time is read."""
    if column.kind in DATED or column.compact:
        return "date"
    return "clock" if column.kind in CLOCKED else column.part or f"part{index}"


def shown(*columns: Column) -> str:
    """Return the names of columns as a message shows them.

    A column with no name gets an ordinal, because a bare number could be taken for its position in
    `columns`, which counts from 0.
    """
    names = (_nth(c.fields[0] + 1) if c.name is None else repr(c.name)[:40] for c in columns)
    return " with ".join(names)


def _nth(number: int) -> str:
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"the {number}{endings.get(number % 10, 'th')} column"
