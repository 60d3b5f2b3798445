"""The `info` of a result: its kind of group, its bounds, and whether it is complete."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, Protocol, TypeAlias

import pandas as pd

CLIQUE = "clique"

Length: TypeAlias = int | float | pd.Timedelta


class Named(Protocol):
    """A kind of group, as far as a result needs to know it."""

    @property
    def noun(self) -> str: ...


@dataclass(eq=False)
class Iteration:
    """Identifies one call of `iter_cliques`, so that `concat` can tell if it has every batch."""

    batches: int | None = None  # the number of batches, set once every group has been yielded


class BatchMark(NamedTuple):
    iteration: Iteration
    number: int


@dataclass(frozen=True)
class Info:
    """The facts about a result. None means unknown; for `max_size`, it also means no bound."""

    kind: Named | None = None
    delta: Length | None = None
    half_open: bool | None = None
    min_size: int | None = None
    max_size: int | None = None
    min_duration: Length | None = None
    complete: bool | None = None
    mark: BatchMark | None = field(default=None, compare=False)

    @property
    def noun(self) -> str:
        return self.kind.noun if self.kind else CLIQUE

    def as_dict(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self) if one.compare}

    def incomplete(self) -> "Info":
        return replace(self, complete=False, mark=None)


def merged(infos: Sequence[Info]) -> Info:
    """Return the info of several results joined: the entries on which they all agree."""
    first, *others = (info.as_dict() for info in infos)
    shared = {name: value for name, value in first.items() if all(o[name] == value for o in others)}
    if any(info.complete is False for info in infos):
        shared["complete"] = _are_all_batches([info.mark for info in infos])
    return Info(**shared)


def _are_all_batches(marks: list[BatchMark | None]) -> bool:
    if marks[0] is None or marks[0].iteration.batches != len(marks):
        return False
    return set(marks) == {BatchMark(marks[0].iteration, number) for number in range(len(marks))}
