"""k-cliques: every set of exactly k nodes, maximal or not, for as long as it is a clique."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..engine.compiling import load_building
from ..engine.finder import Finder
from ..engine.options import Searching
from ..engine.query import Query
from ..engine.scratch import scratch
from ..engine.tasks import Settings, Task, builder_of, nothing_to_search, walk_blocks
from ..errors import required_count
from ..kernels.search.colouring import TRIED
from ..kernels.search.instants import Arrays
from ..kernels.search.k_cliques import Stack, search_k_cliques
from ..kernels.state import Probing, Walk
from .kind import Job, Kind


@dataclass(frozen=True)
class KClique(Kind):
    """Cliques of exactly k nodes, whether or not they are maximal.

    This kind does not work with ``method``. In the command, it is the flag ``--k-cliques K``.

    Parameters
    ----------
    k : int
        The number of nodes in each clique, 2 or more.

    See Also
    --------
    mlcliq.k_cliques : List these groups, with the full definition.

    Examples
    --------
    A clique of four nodes contains four triangles.

    >>> import mlcliq
    >>> graph = [(u, v) for v in range(4) for u in range(v)]
    >>> mlcliq.count_cliques(graph, kind=mlcliq.kinds.KClique(3), columns="u,v").cliques
    4
    """

    noun = "k-clique"
    advice = (
        "Try a smaller delta or k, or keep fewer with min_duration; count_cliques gives their "
        "number without listing them",
        "Try a smaller --delta or K, or keep fewer with --min-duration; 'count' gives their number "
        "without listing them",
    )

    k: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", required_count(self.k, "k", 2))

    def refusals(self) -> Mapping[Job, str]:
        return {"method": "the published methods find only maximal cliques"}

    def compile_ahead(self, options: Searching) -> None:
        """Do nothing, since k-cliques do not use the kernel that finds maximal cliques."""

    def set_up_blocks(self, query: Query) -> tuple[Query, Finder]:
        """Search for size `k` only. If the bounds exclude `k`, `min_size` exceeds `max_size`."""
        least, most = max(query.min_size, min(self.k, 2**40)), min(query.max_size, self.k)
        return replace(query, min_size=least, max_size=most, link_by_link=True), _KCliqueFinder()


class _KCliqueFinder(Finder):
    tree = "k-cliques 1"

    def load(self, query: Query, nodes: int) -> None:
        load_building(query.needs_lists(nodes))
        _search(nothing_to_search(), 0, 0)

    def walk(self, task: Task, probing: Probing, settings: Settings) -> Walk:
        task = replace(task, source=(builder := builder_of(task.source, task.query)))

        def kernel(arrays: Arrays) -> None:
            _search(arrays, task.query.max_size, builder.widest)

        # As in the published methods, no link is skipped because it lies in a larger clique.
        return walk_blocks(kernel, task, probing, {**settings, "published": True})


def _search(arrays: Arrays, k: int, nodes: int) -> None:
    """Call the kernel, with a stack that suffices for small blocks of up to `nodes` nodes."""
    graph, small, live, near, _, search = arrays
    array, levels, words = scratch.array, min(k, nodes) + 3, (nodes + 63) // 64
    stack = Stack(
        candidates=array("k candidates", levels * words, np.uint64, np.empty),
        ends=array("k ends", levels * nodes, np.int64),
        taken=array("k taken", levels, np.int64),
        soonest=array("k soonest", nodes, np.int64),
        trial=array("k trial", (TRIED + 1) * words, np.uint64),
    )
    search_k_cliques((graph, small, live, near, stack, search))
