"""The `columns` option."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError

Columns = str | Sequence[str] | Mapping[str, Any] | None
TIMES = ("t", "start", "end", "duration")
NODES = ("u", "v", "node", "place")
TEXT, SPELLED = "text", ("u", "v", "node")  # after a colon: these nodes are no numbers
ROLES = (*TIMES, *NODES, "event", "weight")
_RIVALS = ["t start", "end duration", "event end", "event duration"]
_RIVALS += [f"{link} {visit}" for link in ("u", "v") for visit in ("node", "place")]


@dataclass(frozen=True)
class Wanted:
    """A role for each position, or a column's name for some roles. Either may end in `:UNIT`."""

    positions: tuple[str, ...] = ()
    names: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, columns: Columns, option: str) -> "Wanted":
        if isinstance(columns, Mapping):
            entries = list(columns.items())
        elif isinstance(columns, str) and "=" in columns:
            parts = (part.partition("=") for part in columns.split(","))
            entries = [(role, name.strip()) for role, _, name in parts]
        elif isinstance(columns, Iterable):
            words = columns.replace(",", " ").split() if isinstance(columns, str) else columns
            wanted = cls(tuple(map(_role, words)))
            # A time that is spread over several columns has its role on each.
            roles = [role for role in wanted.roles if role not in TIMES]
            _check([*roles, *set(wanted.roles) & set(TIMES)], complete=True)
            return wanted
        else:
            raise InputError(f"{option} is {columns!r}: give roles such as 't,u,v', or a mapping")
        entries = [(_role(role), name) for role, name in entries if role != "_"]
        _check([role for role, _ in entries], complete=False)
        return cls(names=dict(entries))

    def __bool__(self) -> bool:
        return bool(self.positions or self.names)

    @property
    def roles(self) -> list[str]:
        given = self.positions or self.names
        return [role.partition(":")[0] for role in given if role != "_"]

    @property
    def static(self) -> bool:
        """Whether the nodes are given, and no time."""
        return len({*NODES} & {*self.roles}) == 2 and not {*TIMES} & {*self.roles}


def _role(word: Any) -> str:
    text = str(word).strip()
    side, point, attribute = text.partition(".")
    if side.lower() in ("u", "v", "node") and attribute:
        return side.lower() + point + attribute
    role, colon, unit = text.lower().partition(":")
    if role not in (SPELLED if unit == TEXT else TIMES if colon else (*ROLES, "_")):
        raise InputError(
            f"columns: {word!r} is no role; the roles are {', '.join(ROLES)}, attributes such as "
            "u.class, and _ to skip, given in order as u,v,_,t or by name as t=when,u=a,v=b"
        )
    return text.lower()


def _check(roles: list[str], complete: bool) -> None:
    for role in roles:
        if roles.count(role) > 1:
            raise InputError(f"columns gives the role {role} twice")
    given = set(roles)
    for rivals in map(str.split, _RIVALS):
        if set(rivals) <= given:
            raise InputError(f"columns gives both {' and '.join(rivals)}: choose one")
    if complete and len(given & set(NODES)) < 2:
        raise InputError("columns must give u and v, or node and place, as in t,u,v")
    if complete and given & {"end", "duration", "event"} and not given & {"t", "start"}:
        raise InputError("columns must give t or start too, as in start,end,u,v")
