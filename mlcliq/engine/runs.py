"""Runs of blocks: which links they hold, and cutting a stream into them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..kernels.graph.blocks import cut_blocks
from ..links import Links
from .query import Query

MAX_SLOTS = 2**32 // 10 - 1  # a run's entries, up to ten for each link, are numbered in 32 bits


@dataclass(frozen=True)
class Run:
    """Consecutive blocks. Block `i` owns the links `cuts[i]:cuts[i + 1]` and carries `loads[i]`
    earlier ones that are still alive; for the first block, those are `carried`."""

    links: Links
    nodes: int
    cuts: np.ndarray
    loads: np.ndarray
    carried: np.ndarray
    shift: int = 0  # from the number of an own link here to its number in the stream

    @property
    def first(self) -> int:
        """The first own link, as the stream numbers it."""
        return int(self.cuts[0]) + self.shift

    @property
    def last(self) -> int:
        """The link after the last own one, as the stream numbers it."""
        return int(self.cuts[-1]) + self.shift

    @cached_property
    def largest(self) -> int:
        """The size of the largest block."""
        return int((self.cuts[1:] - self.cuts[:-1] + self.loads).max())

    @cached_property
    def slots(self) -> int:
        """The sizes of the blocks, added up."""
        return self.last - self.first + int(self.loads.sum())

    def excerpt(self, first: int, last: int, trim: int) -> "Run":
        """Just the blocks that own the links `first:last`, with a copy of their links, to send."""
        low = int(np.searchsorted(self.cuts, first, "right")) - 1
        high = int(np.searchsorted(self.cuts, last))
        cuts = self.cuts[low : high + 1]
        earlier = np.concatenate([self.carried, np.arange(self.cuts[0], cuts[0])])
        carried = earlier[self.links.end[earlier] >= int(self.links.start[cuts[0]]) + trim]
        links = self.links.take(np.concatenate([carried, np.arange(cuts[0], cuts[-1])]))
        shift = int(cuts[0]) - len(carried)
        numbers = np.arange(len(carried), dtype=np.uint32)
        return Run(links, self.nodes, cuts - shift, self.loads[low:high].copy(), numbers, shift)


def cut_runs(
    links: Links, instants: np.ndarray, nodes: int, query: Query, run_links: int
) -> Iterator[Run]:
    """The stream as runs of about `run_links` own links. The blocks do not depend on that size."""
    tuning = query.tuning
    alive = np.empty(len(links.start), np.uint32)
    cuts, loads = np.empty((2, run_links // tuning.block_links + 2), np.int64)
    cuts[0] = loads[0] = 0
    while cuts[0] < len(links.start):
        carried = alive[: loads[0]].copy()
        sizes = (tuning.block_links, tuning.block_ratio, run_links)
        instant = int(instants.searchsorted(np.int32(cuts[0])))
        blocks = cut_blocks(
            links.start, links.end, instants, instant, query.trim, alive, cuts, loads, *sizes
        )
        run = Run(links, nodes, cuts[: blocks + 1].copy(), loads[:blocks].copy(), carried)
        if run.slots > MAX_SLOTS:
            raise InputError(
                f"so many links are alive at once that a block holds {run.slots:,}, "
                f"and the limit is {MAX_SLOTS:,}"
            )
        yield run
        cuts[0], loads[0] = cuts[blocks], loads[blocks]


def shared_run_links(links: Links, query: Query, runs: int) -> int:
    """The size for about so many runs, within the sizes that runs should have."""
    tuning = query.tuning
    return max(tuning.run_links, min(tuning.coarse_run_links, len(links.start) // runs))
