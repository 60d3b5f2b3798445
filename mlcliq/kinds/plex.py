"""Plexes.

A plex can outlast all the links that it starts with, so each task reads the link index of the whole
stream. The task's block run only says which links to start from.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engine.building import Builder
from ..engine.finder import Finder
from ..engine.link_index import degrees_of, index_links, with_answers, with_latest
from ..engine.options import Searching
from ..engine.query import Query, Tuning
from ..engine.runs import BlockRun
from ..engine.scratch import deepest, scratch
from ..engine.tasks import Settings, Task, new_probing, new_walk
from ..errors import InputError, required_count, whole_number
from ..kernels.graph.blocks import NEVER
from ..kernels.relatives.degrees import Degrees
from ..kernels.relatives.link_index import LINK, LinkIndex
from ..kernels.relatives.plex_calls import LEVEL, Calls
from ..kernels.relatives.plex_owners import TURN, Turns
from ..kernels.relatives.plex_times import REMEMBERED, Later
from ..kernels.relatives.plexes import search_plexes
from ..kernels.relatives.surroundings import ROOT, VERTEX, Surroundings
from ..kernels.state import Probing, Walk
from ..links import Links
from ..stream import StreamArrays
from ..system.space import check_memory
from .kind import Job, Kind

_TOO_WIDE = "a matrix of the nodes around one node", "raise min_size"


@dataclass(frozen=True)
class Plex(Kind):
    """Maximal k-plexes: groups in which each member may lack links to a few others.

    With this kind, ``min_size`` is ``2 * k + 1`` by default. Unless `k` is 1, it does not work
    with ``streaming`` or ``method``. In the command, it is the flag ``--plex K``.

    Parameters
    ----------
    k : int
        Each member may lack links to ``k - 1`` other members. It must be 1 or more.

    See Also
    --------
    mlcliq.maximal_plexes : List these groups, with the full definition.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (1, 5, "a", "c"), (4, 8, "b", "c")]
    >>> kind = mlcliq.kinds.Plex(2)
    >>> mlcliq.count_cliques(links, kind=kind, min_size=3, columns="start,end,u,v").size_counts
    {3: 1}
    """

    noun = "plex"

    k: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", required_count(self.k, "k", 1))

    def refusals(self) -> Mapping[Job, str]:
        reasons: dict[Job, str] = {
            "streaming": "a plex can outlast all the links that it starts with",
            "method": "the published methods find only cliques",
        }
        return reasons if self.k > 1 else {}

    def options(self, given: Mapping[str, Any], estimating: bool = False) -> Searching:
        k, min_size = self.k, whole_number(given.get("min_size"), "min_size", 0)
        if min_size is None:
            min_size = 2 * k + 1
            if (whole_number(given.get("max_size"), "max_size", 2) or min_size) < min_size:
                raise InputError(f"max_size is below {min_size}, the default min_size with k = {k}")
        if min_size < 2 * k - 1:
            raise InputError(
                f"min_size is {min_size}, but with k = {k} it must be {2 * k - 1} or more: smaller "
                "plexes need not be connected"
            )
        return super().options({**given, "min_size": min_size}, estimating)

    def compile_ahead(self, options: Searching) -> None:
        if self.k == 1:
            super().compile_ahead(options)

    def set_up(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        if self.k == 1:  # these are the maximal cliques
            return super().set_up(stream, query)
        # Cap k and min_size. The capped values are still too large for any plex to be found.
        nodes = len(stream.labels)
        k, min_size = min(self.k, nodes + 2), min(query.min_size, 2 * nodes + 3)
        link_index = index_links(stream.links, nodes)
        degrees = degrees_of(stream.links, link_index)
        return query, _PlexFinder(link_index, degrees, k, min_size, stream.half_open)


@dataclass(frozen=True)
class _PlexFinder(Finder):
    tree = "plexes 2"
    keeps_to_run = False

    link_index: LinkIndex
    degrees: Degrees
    k: int
    min_size: int
    half_open: bool

    def load(self, query: Query, nodes: int) -> None:
        links, none = Links(*np.empty((2, 0), np.int64), *np.empty((2, 0), np.int32)), np.empty(0)
        self.search(
            Task(BlockRun(links, 0, np.zeros(1, np.int64), none, none), query, (0,), (0,), 0, 0)
        )

    def fingerprint(self, tuning: Tuning) -> str:
        return f"{self.tree}, {tuning.peeled_from}, {tuning.wide_from}"

    def build(self, builder: Builder) -> None:
        """Build nothing, since the search needs only the link index."""

    def probing(self, builder: Builder) -> Probing:
        return new_probing(0, self._depth, 2 * len(self.degrees.first) + 1)

    def walk(self, task: Task, probing: Probing, settings: Settings) -> Walk:
        """Run the kernel. If the nodes around an owner do not fit, grow the arrays and restart."""
        links, probes = tuple(task.run.own_links.frozen()), probing.probes.copy()
        words = task.query.tuning.plex_words
        while True:
            search, calls = new_walk(task, self._depth, probing, settings), self._calls(task, words)
            search_plexes((links, calls, search))
            if not (root := calls.near.root)["room_needed"]:
                return search
            words, probing.probes[:] = 2 * int(root["word_room"]), probes
            check_memory(32 * words, *_TOO_WIDE)

    @property
    def _depth(self) -> int:
        """A bound on the size of a plex, and on the length of a tree path."""
        return deepest(len(self.link_index.pairs)) + self.k

    def _calls(self, task: Task, words: int) -> Calls:
        array, nodes, tuning = scratch.array, len(self.degrees.first), task.query.tuning
        root = array("root", 1, ROOT)
        root[0] = 0
        root[["k", "min_size", "closed"]] = (self.k, self.min_size, not self.half_open)
        root[["word_room", "peeled_from"]] = (words, tuning.peeled_from)
        root[["wide_from", "listed_from"]] = (tuning.wide_from, tuning.listed_from)
        root["slot_mask"] = tuning.rows - 1
        turns, remembered = array("turns", nodes, TURN), array("rows at", tuning.rows, REMEMBERED)
        turns["now"], remembered["serial"] = NEVER, 0
        near = Surroundings(
            root=root[0],
            turns=Turns(
                with_answers(self.link_index, tuning),
                with_latest(self.degrees),
                self.min_size - self.k,
                turns,
            ),
            vertex=array("zeros", nodes, np.uint32),
            vertices=array("near vertices", nodes, VERTEX, np.empty),
            set_aside=array("near set aside", nodes, VERTEX, np.empty),
            friends=array("near friends", nodes, np.int64, np.empty),
            met=array("near met", nodes + 1, LINK, np.empty),
            rows=array("near rows", words, np.uint64, np.empty),
            until=array("near until", words, np.int64, np.empty),
        )
        later = Later(
            remembered=remembered,
            rows=array("later rows", words, np.uint64, np.empty),
            group=array("later group", nodes // 64 + 1, np.uint64),
            listed=array("later nodes", self._depth, np.int64),
            safe=array("later safe", self._depth, np.int64),
            gaps=array("later gaps", self._depth, np.int64),
        )
        return Calls(
            near=near,
            later=later,
            levels=array("plex levels", self._depth + 5, LEVEL),
            sets=array("plex sets", words, np.uint64, np.empty),
            degree=array("plex degree", nodes, np.int32, np.empty),
        )
