"""Tasks that search for plexes. A plex can outlast all the links that it starts with, so they read
the whole stream's timeline: of their run, they take only the links to begin at."""

from dataclasses import dataclass

import numpy as np

from ..kernels.relatives.degrees import Degrees
from ..kernels.relatives.plex_calls import Calls
from ..kernels.relatives.plexes import search_plexes
from ..kernels.relatives.surroundings import ROOT, Surroundings
from ..kernels.relatives.timeline import Timeline
from ..links import Links
from ..system.space import check_memory
from .query import Query
from .runs import Run
from .scratch import deepest, scratch
from .tasks import Outcome, Task, outcome_of, search_of
from .timeline import with_answers, with_latest

_TOO_WIDE = "a matrix of the nodes around one node", "raise min_size"


@dataclass(frozen=True)
class Plexes:
    """Is called in place of `perform`."""

    timeline: Timeline
    degrees: Degrees
    k: int
    half_open: bool

    def __call__(self, task: Task) -> Outcome:
        """How much room a neighbourhood takes is not known before: a search that finds one too
        large begins again with more."""
        links = tuple(task.run.own_links.frozen())
        depth, words, cells = deepest(len(self.timeline.pairs)) + self.k, 0, 0
        while True:
            search = search_of(task, depth)
            calls = self._calls(task.query, depth, 2 * words, 2 * cells)
            search_plexes((links, calls, with_latest(self.degrees), search))
            if not (root := calls.near.root)["cramped"]:
                return outcome_of(task, search)
            words, cells = int(root["word_room"]), int(root["cell_room"])
            check_memory(16 * (words + cells), *_TOO_WIDE)

    def load(self, links: Links, query: Query) -> None:
        """Load or compile the kernel in the calling thread, which can be interrupted."""
        none = np.empty(0, np.int64)
        self(Task(Run(links, 0, np.zeros(1, np.int64), none, none), query, (0,), (0,), 0, 0))

    def _calls(self, query: Query, depth: int, words: int, cells: int) -> Calls:
        array, nodes, least = scratch.array, len(self.degrees.first), query.tuning.plex_cells
        words, cells = max(words, least), max(cells, least)
        record = array("root", 1, ROOT)
        record[0] = 0
        record[["k", "min_size", "closed"]] = (self.k, query.min_size, not self.half_open)
        record[["word_room", "cell_room"]] = (words, cells)
        near = Surroundings(
            root=record[0],
            vertex=array("zeros", nodes, np.uint32),
            node=array("near node", nodes, np.int32, np.empty),
            score=array("near score", nodes, np.int32, np.empty),
            friends=array("near friends", nodes, np.int64, np.empty),
            met=array("near met", nodes, np.int32, np.empty),
            adjacent=array("near adjacent", words, np.uint64, np.empty),
        )
        member, taken, lacked, doubtful, gaps = array("plex", 5 * depth, np.int64).reshape(5, -1)
        return Calls(
            timeline=with_answers(self.timeline, query.tuning),
            near=near,
            member=member,
            taken=taken,
            sets=array("plex sets", words, np.uint64, np.empty),
            ends=array("plex ends", cells, np.int64, np.empty),
            until=array("plex until", cells, np.int64, np.empty),
            lacked=lacked,
            doubtful=doubtful,
            gaps=gaps,
        )
