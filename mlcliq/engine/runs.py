"""Block runs: which links they hold, and cutting a stream into them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..kernels.graph.blocks import cut_blocks
from ..links import Links
from .query import Query

MAX_SLOTS = 2**32 // 10 - 1  # a block run has up to ten list entries a link, indexed in 32 bits


@dataclass(frozen=True)
class BlockRun:
    """Consecutive blocks, which are built together.

    Block `i` owns the links `cuts[i]:cuts[i + 1]`, and carries `loads[i]` earlier links that are
    still alive. `carried` holds the indices of the links that the first block carries.
    """

    links: Links
    nodes: int
    cuts: np.ndarray
    loads: np.ndarray
    carried: np.ndarray
    shift: int = 0  # added to `cuts[0]` to give `first`, the stream's number for that link
    backward: bool = False  # whether the stream numbers its instants in the opposite order

    @property
    def first(self) -> int:
        """The stream's number for the first link that this block run owns."""
        return int(self.cuts[0]) + self.shift

    @property
    def last(self) -> int:
        """The stream's number for the link after the last that this block run owns."""
        return int(self.cuts[-1]) + self.shift

    @property
    def own_links(self) -> Links:
        return self.links.take(slice(*self.cuts[[0, -1]].tolist()))

    @cached_property
    def largest(self) -> int:
        """The number of links in the largest block, owned or carried."""
        return int((self.cuts[1:] - self.cuts[:-1] + self.loads).max())

    @cached_property
    def slots(self) -> int:
        """The total size of the blocks. A link counts once for each block that holds it."""
        return self.last - self.first + int(self.loads.sum())

    def excerpt(self, first: int, last: int, trim: int) -> "BlockRun":
        """Return a copy of the blocks that own the links `first:last`, for a remote worker."""
        if self.backward:
            first, last = self.first + self.last - last, self.first + self.last - first
        low = int(np.searchsorted(self.cuts, first - self.shift, "right")) - 1
        high = int(np.searchsorted(self.cuts, last - self.shift))
        cuts = self.cuts[low : high + 1]
        earlier = np.concatenate([self.carried, np.arange(self.cuts[0], cuts[0])])
        carried = _alive(self.links, earlier, cuts[0], trim)
        links = self.links.take(np.concatenate([carried, np.arange(cuts[0], cuts[-1])]))
        before = self.cuts[-1] - cuts[-1] if self.backward else cuts[0] - self.cuts[0]
        return replace(
            self,
            links=links,
            cuts=cuts - cuts[0] + len(carried),
            loads=self.loads[low:high].copy(),
            carried=np.arange(len(carried), dtype=np.uint32),
            shift=self.first + int(before) - len(carried),
        )


def _alive(links: Links, earlier: np.ndarray, link: int, trim: int) -> np.ndarray:
    """Return the indices in `earlier` whose links, less `trim`, are alive when `link` starts."""
    return earlier[links.end[earlier] >= int(links.start[link]) + trim]


def cut_runs(
    links: Links, instants: np.ndarray, nodes: int, query: Query, run_links: int, first: int = 0
) -> Iterator[BlockRun]:
    """Yield block runs that own about `run_links` links each, from the link `first` on.

    `first` must be the first link of an instant. The blocks do not depend on `run_links`.
    """
    tuning = query.tuning
    alive = np.empty(len(links.start), np.uint32)
    cuts, loads = np.empty((2, run_links // tuning.block_links + 2), np.int64)
    cuts[0], loads[0] = first, 0
    if 0 < first < len(links.start):
        carried = _alive(links, np.arange(first), first, query.trim)
        alive[: len(carried)], loads[0] = carried, len(carried)
    while cuts[0] < len(links.start):
        carried = alive[: loads[0]].copy()
        sizes = (tuning.block_links, tuning.block_ratio, run_links)
        instant = int(instants.searchsorted(np.int32(cuts[0])))
        blocks = cut_blocks(
            links.start, links.end, instants, instant, query.trim, alive, cuts, loads, *sizes
        )
        run = BlockRun(links, nodes, cuts[: blocks + 1].copy(), loads[:blocks].copy(), carried)
        if run.slots > MAX_SLOTS:
            raise InputError(
                f"too many links are alive at once: a block would hold {run.slots:,} links, "
                f"and the limit is {MAX_SLOTS:,}"
            )
        yield run
        cuts[0], loads[0] = cuts[blocks], loads[blocks]


def shared_run_links(links: int, query: Query, runs: int) -> int:
    """Return the links per block run that give about `runs` block runs, within tuned limits."""
    tuning = query.tuning
    return max(tuning.run_links, min(tuning.coarse_run_links, links // runs))
