"""Base classes for the kinds whose groups are derived from maximal cliques.

The worker that finds a batch of cliques also derives their groups.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..engine.finder import Finder
from ..engine.query import Floor, Query, Tuning
from ..engine.scratch import scratch
from ..engine.tally import Tally
from ..engine.tasks import Outcome, Task, builder_of
from ..kernels.relatives.refining import PROGRESS, Refining
from ..kernels.state import NO_BATCH, Batch
from ..queries.cliques import lengths
from ..reading.options import Reading
from ..results.arrays import NO_LABELS, CliqueArrays, concatenate, no_cliques
from ..stream import StreamArrays
from ..times import Clock
from .kind import Job, Kind, warn_of_instants


@dataclass(frozen=True)
class Refiner(Finder, ABC):
    """A finder that derives groups from a task's maximal cliques, and filters them by `bounds`.

    A group's nodes must be a subset of its clique's nodes.
    """

    refines = True

    bounds: Query
    clock: Clock

    @abstractmethod
    def refined(self, cliques: Batch, tuning: Tuning) -> Iterator[Batch]:
        """Yield the groups that derive from these cliques, a batch at a time."""

    def floor_of_cliques(self, floor: Floor) -> Floor:
        """Return the floor that a clique must reach for one of its groups to reach `floor`."""
        return floor

    def load(self, query: Query, nodes: int) -> None:
        super().load(query, nodes)
        next(self.refined(NO_BATCH, query.tuning), None)

    def find(self, task: Task) -> Outcome:
        builder, floor = builder_of(task.source, task.query), task.query.floor
        listing = replace(task.query, listing=True, floor=self.floor_of_cliques(floor))
        outcome = self.search(replace(task, source=builder, query=listing))
        template, tally, kept = no_cliques(NO_LABELS, self.clock), Tally(published=False), []
        for batch in self.refined(outcome.batch, listing.tuning):
            groups = self._within_bounds(template.with_arrays(*batch), floor)
            tally.add(np.bincount(groups.sizes))
            if task.query.listing:
                kept.append(groups)
            builder.raise_if_stopped()
        batch = concatenate(kept or [template]).batch
        return replace(outcome, size_counts=tally.size_counts, batch=batch)

    def _within_bounds(self, groups: CliqueArrays, floor: Floor) -> CliqueArrays:
        bounds, sizes = self.bounds, groups.sizes
        fits = (max(bounds.min_size, floor.size) <= sizes) & (sizes <= bounds.max_size)
        ticks = lengths(groups.timed).view(np.int64)
        return groups.where(fits & (ticks >= max(bounds.trim, floor.duration)))


def refined_by(kernel: Callable[[Refining], None], given: Batch, tuning: Tuning) -> Iterator[Batch]:
    """Call a refining kernel until it has processed all the given cliques, and yield its batches.

    `kernels.relatives.refining` defines the state that such a kernel takes.
    """
    array, cliques, members = scratch.array, tuning.batch_cliques, tuning.batch_members
    found = Batch(
        start=array("start", cliques, np.int64, np.empty),
        end=array("end", cliques, np.int64, np.empty),
        offsets=array("offsets", cliques + 1, np.int64),
        members=array("nodes", members + largest_size(given), np.int32, np.empty),
    )
    record = array("progress", 1, PROGRESS)
    record[0] = (0, 0, 0, tuning.most_work, 0, cliques, members)
    progress = record[0]
    while True:
        kernel(Refining(progress, len(given.start), given, found))
        yield Batch.copied(found, progress["listed"])
        if progress["clique"] == len(given.start):
            return
        progress["work"] = progress["listed"] = 0


def largest_size(cliques: Batch) -> int:
    return int(np.diff(cliques.offsets).max(initial=0))


class PartOfClique(Kind):
    """A kind whose groups lie within maximal cliques, both in their nodes and in time.

    It treats ends as exclusive, even if the stream's intervals are closed.
    """

    def refusals(self) -> Mapping[Job, str]:
        return {
            "streaming": "they are found with an index of all the links",
            "estimate": "one maximal clique may hold any number of them",
        }

    def stream_of(self, data: Any, reading: Reading) -> StreamArrays:
        stream = replace(super().stream_of(data, reading), half_open=True)
        warn_of_instants(stream, self.noun)
        return stream
