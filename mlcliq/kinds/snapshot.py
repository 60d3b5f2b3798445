"""Snapshot cliques: each maximal clique, during the times when no larger clique contains it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..engine.finder import Finder
from ..engine.link_index import index_links, with_answers
from ..engine.query import Query, Tuning
from ..engine.scratch import scratch
from ..kernels.relatives.link_index import LinkIndex
from ..kernels.relatives.snapshots import FAMILY, Absorbing, Spans, refine_to_snapshots
from ..kernels.state import Batch
from ..stream import StreamArrays
from .refining import PartOfClique, Refiner, refined_by


@dataclass(frozen=True)
class Snapshot(PartOfClique):
    """Snapshot cliques: sets of nodes, for as long as each is a maximal clique of the snapshot.

    This kind has no parameters. It cannot be estimated, and does not work with ``streaming``.
    In the command, it is the flag ``--snapshots``.

    See Also
    --------
    mlcliq.snapshot_cliques : List these groups, with the full definition.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (3, 5, "a", "c"), (3, 5, "b", "c")]
    >>> kind = mlcliq.kinds.Snapshot()
    >>> mlcliq.count_cliques(links, kind=kind, columns="start,end,u,v").size_counts
    {2: 2, 3: 1}
    """

    noun = "snapshot clique"

    def set_up(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        link_index = index_links(stream.links, len(stream.labels))
        return query, _SnapshotFinder(query, stream.clock, link_index)


@dataclass(frozen=True)
class _SnapshotFinder(Refiner):
    link_index: LinkIndex

    def refined(self, cliques: Batch, tuning: Tuning) -> Iterator[Batch]:
        array, links = scratch.array, len(self.link_index.pairs) + 1
        ticks = array("span ticks", 4 * links, np.int64, np.empty).reshape(4, links)
        nodes = array("span nodes", 2 * links, np.int32, np.empty).reshape(2, links)
        family = array("family", 1, FAMILY)
        met = array("met", len(self.link_index.offsets), np.int64)
        family[0] = met[:] = 0
        work = Absorbing(
            family=family[0],
            shared=Spans(ticks[0], ticks[1], nodes[0]),
            own=Spans(ticks[2], ticks[3], nodes[1]),
            met=met,
            inside=array("inside", len(self.link_index.offsets), bool),
        )
        link_index = with_answers(self.link_index, tuning)
        return refined_by(lambda job: refine_to_snapshots((job, link_index, work)), cliques, tuning)
