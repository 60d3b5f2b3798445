"""Groups as columns: ticks, and node codes with their offsets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..kernels.cliques.members import BIT_WORDS, gather_members, sort_members
from ..kernels.jit import frozen
from ..kernels.state import NO_BATCH, Batch
from ..links import offsets_of, row_ranges, stable_order
from ..queries.times import Timed
from ..queries.tuples import node_tuples
from ..times import Clock
from .info import Info

NO_TICKS = np.empty(0, np.int64)
NO_LABELS = frozen(np.empty(0, np.int64))
_UNKNOWN = Info()


@dataclass(frozen=True, eq=False)
class CliqueArrays:
    """Cliques as the package works on them: int64 ticks and offsets, and int32 members."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray
    labels: np.ndarray
    clock: Clock
    half_open: bool
    all_nodes: bool = True  # whether `labels` has every node; in one pass it has only a stretch's
    info: Info = _UNKNOWN

    def __post_init__(self) -> None:
        for name in ("start", "end", "offsets", "members", "labels"):
            if (array := getattr(self, name)).flags.writeable or not array.flags.c_contiguous:
                object.__setattr__(self, name, frozen(array))

    def __len__(self) -> int:
        return len(self.start)

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.offsets)

    @property
    def nbytes(self) -> int:
        return 24 * len(self) + self.members.nbytes

    @property
    def timed(self) -> Timed:
        return Timed(self.start, self.end, self.clock, self.half_open)

    @property
    def batch(self) -> Batch:
        return Batch(self.start, self.end, self.offsets, self.members)

    def with_info(self, **changes: Any) -> "CliqueArrays":
        return replace(self, info=replace(self.info, **changes))

    def with_arrays(
        self, start: np.ndarray, end: np.ndarray, offsets: np.ndarray, members: np.ndarray
    ) -> "CliqueArrays":
        """Return other cliques with the same labels, clock and info."""
        return replace(self, start=start, end=end, offsets=offsets, members=members)

    def slice(self, first: int, last: int) -> "CliqueArrays":
        offsets = self.offsets[first : last + 1]
        members = self.members[offsets[0] : offsets[-1]]
        return self.with_arrays(
            self.start[first:last], self.end[first:last], offsets - offsets[0], members
        )

    def take(self, positions: np.ndarray) -> "CliqueArrays":
        first = self.offsets[:-1][positions]
        sizes = self.offsets[1:][positions] - first
        offsets = offsets_of(sizes)
        members = np.empty(offsets[-1], np.int32)
        gather_members(self.members, first, offsets, members)
        return self.with_arrays(self.start[positions], self.end[positions], offsets, members)

    def where(self, mask: np.ndarray) -> "CliqueArrays":
        return self if mask.all() else self.take(np.flatnonzero(mask))

    def by_start(self) -> "CliqueArrays":
        """Return the cliques sorted by start. Cliques that start together keep their order."""
        is_sorted = not (self.start[1:] < self.start[:-1]).any()
        return self if is_sorted else self.take(stable_order(self.start))

    def sorted_members(self) -> np.ndarray:
        """Return a copy of `members`, with each clique's nodes in the order of the labels."""
        members = self.members.copy()
        sort_members(self.offsets, members, np.empty(BIT_WORDS, np.uint64))
        return members

    def node_tuples(self) -> np.ndarray:
        """Return each clique's nodes as a tuple, in the order of the labels."""
        return node_tuples(self.offsets[:-1], self.sizes, self.sorted_members(), self.labels)


def no_cliques(
    labels: np.ndarray, clock: Clock, info: Info = _UNKNOWN, all_nodes: bool = True
) -> CliqueArrays:
    """Return an empty result. As a template, its `with_arrays` makes results like it."""
    return CliqueArrays(*NO_BATCH, labels, clock, bool(info.half_open), all_nodes, info)


def concatenate(batches: Sequence[CliqueArrays]) -> CliqueArrays:
    """Join one or more batches that share their labels and clock."""
    if len(batches) == 1:
        return batches[0]
    offsets = np.zeros(sum(map(len, batches)) + 1, np.int64)
    at = 0
    for batch in batches:
        np.add(batch.offsets[1:], offsets[at], out=offsets[at + 1 : at + 1 + len(batch)])
        at += len(batch)
    return batches[0].with_arrays(
        np.concatenate([batch.start for batch in batches]),
        np.concatenate([batch.end for batch in batches]),
        offsets,
        np.concatenate([batch.members for batch in batches]),
    )


def pieces(batches: Iterable[CliqueArrays], members: int) -> Iterator[CliqueArrays]:
    """Cut the batches into pieces of at most about `members` members. No piece is empty."""
    for batch in batches:
        yield from (batch.slice(*rows) for rows in row_ranges(batch.offsets, members))
