"""Parse and check the `columns` option."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import InputError
from ...system.notices import option

Columns = str | Sequence[str] | Mapping[str, Any] | None
TIMES = ("t", "start", "end", "duration")
NODES = ("u", "v", "node", "place")
NODES_WITHOUT_PLACE = ("u", "v", "node")
TEXT = "text"  # after a colon: the labels are text, even if they look like numbers or lists
LIST = "list"  # after a colon: a field holds several nodes
FILE = "(file)"  # instead of a column's name: each file is a place
AXES = (("x", "y"), ("lat", "lon"))
COORDINATES = (*AXES[0], *AXES[1])
NUMBERS = ("weight", *COORDINATES)  # the roles that hold numbers other than times
ROLES = (*TIMES, *NODES, "event", *NUMBERS)
# Sets of roles that cannot all be given together.
_CONFLICTS = ["t start", "t end duration", "start end duration", "event end", "event duration"]
_CONFLICTS += [f"{link} {visit}" for link in ("u", "v") for visit in ("node", "place")]
_CONFLICTS += [f"{other} {axis}" for other in ("u", "v", "place") for axis in ("x", "lat")]
_CONFLICTS += ["x lat"]


@dataclass(frozen=True)
class Wanted:
    """What the user has said about the columns.

    The roles are given either in order, in `positions`, or by column name, in `names`. An entry of
    either may end in `:UNIT`. The object is false if no role is given.
    """

    positions: tuple[str, ...] = ()
    names: dict[str, Any] = field(default_factory=dict)
    skipped: tuple[Any, ...] = ()  # the names after `_=`, of columns that are not checked
    events: dict[str, bool] = field(default_factory=dict)  # whether each word opens a link
    located: bool = False  # whether there is a `distance`, and so a need for coordinates
    weighed: bool = False  # whether there is a bound on the weight

    @classmethod
    def parse(cls, columns: Columns, name: str) -> "Wanted":
        if isinstance(columns, Mapping):
            entries = list(columns.items())
        elif isinstance(columns, str) and "=" in columns:
            parts = (part.partition("=") for part in columns.split(","))
            entries = [(role, column.strip()) for role, _, column in parts]
        elif isinstance(columns, Iterable):
            words = columns.replace(",", " ").split() if isinstance(columns, str) else columns
            wanted = cls(tuple(map(_role, words)))
            # A time that is spread over several columns has its role on each.
            roles = [role for role in wanted.roles if role not in TIMES]
            _check([*roles, *set(wanted.roles) & set(TIMES)], complete=True)
            return wanted
        else:
            raise InputError(f"{name} is {columns!r}: give roles such as 't,u,v', or a mapping")
        skipped = tuple(column for role, column in entries if role == "_")
        entries = [(_role(role), column) for role, column in entries if role != "_"]
        _check([role for role, _ in entries], complete=False)
        return cls(names=dict(entries), skipped=skipped)

    def with_events(self, opens: list[Any] | None, closes: list[Any] | None) -> "Wanted":
        opening, closing = ({*map(event_word, words or ())} for words in (opens, closes))
        if both := opening & closing:
            raise InputError(f"the event {min(both)!r} cannot both open and close a link")
        return replace(self, events={word: word in opening for word in opening | closing})

    def __bool__(self) -> bool:
        return bool(self.positions or self.names)

    @property
    def roles(self) -> list[str]:
        given = self.positions or self.names
        return [role.partition(":")[0] for role in given if role != "_"]

    @property
    def static(self) -> bool:
        """Whether the nodes are given and no time is, so that the table may have no times."""
        nodes_given = self.positions or len({*NODES} & {*self.roles}) == 2
        return bool(nodes_given) and not {*TIMES} & {*self.roles}

    @property
    def fields(self) -> int:
        """The least number of fields that a row needs."""
        placeless = "node" in self.roles and self.names.get("place", FILE) == FILE
        return 3 - self.static - (placeless and "place" not in self.positions)


def event_word(value: Any) -> str:
    """Normalise an event's value for comparison."""
    return str(value).strip().casefold().replace("\u2212", "-").removesuffix(".0")


def roles_with_suffix(suffix: str) -> tuple[str, ...]:
    """Return the roles that may have this suffix after a colon."""
    return NODES if suffix == TEXT else NODES_WITHOUT_PLACE if suffix == LIST else TIMES


def _role(word: Any) -> str:
    text = str(word).strip()
    side, point, attribute = text.partition(".")
    if side.lower() in ("u", "v", "node") and attribute:
        return side.lower() + point + attribute
    role, colon, unit = text.lower().partition(":")
    if role not in (roles_with_suffix(unit) if colon else (*ROLES, "_")):
        raise InputError(
            f"{word!r} is not a role for {option('columns')}: the roles are {', '.join(ROLES)}, "
            "attributes such as u.class, and _ to skip a column; give them in order, as in "
            "u,v,_,t, or by name, as in t=when,u=a,v=b"
        )
    return text.lower()


def _check(roles: list[str], complete: bool) -> None:
    """Refuse roles that repeat or conflict. If `complete`, also refuse missing roles."""
    columns = option("columns")
    for role in roles:
        if roles.count(role) > 1:
            raise InputError(f"{columns} gives the role {role} twice")
    given = set(roles)
    for conflict in map(str.split, _CONFLICTS):
        if set(conflict) <= given:
            raise InputError(f"{columns} gives both {' and '.join(conflict[-2:])}: choose one")
    for axes in AXES:
        if len(given & set(axes)) == 1:
            raise InputError(f"{columns} gives only one of {' and '.join(axes)}: give both")
    if complete and len(given & set(NODES)) < 2 and "node" not in given:
        raise InputError(f"{columns} must give u and v, as in t,u,v, or node and optionally place")
    timed = given & {"t", "start"} or {"end", "duration"} <= given
    if complete and given & {"end", "duration", "event"} and not timed:
        raise InputError(f"{columns} must give t or start too, as in start,end,u,v")
