"""The input of the engine: some links, and how to search them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..links import Links
from ..queries.times import Timed
from ..results.arrays import CliqueArrays
from .finder import Finder
from .query import Query
from .runs import BlockRun, cut_runs
from .tasks import Store, TreePath


@dataclass(frozen=True)
class SearchRequest:
    """A request to search the links of a whole stream, or of one stretch in one pass."""

    links: Links
    instants: np.ndarray
    nodes: int
    query: Query
    finder: Finder
    template: CliqueArrays  # an empty result with the labels and the clock of these links
    carried: int = 0  # this many leading links are only context: no search starts from them
    first: int = 0  # the stream's number for the first link after the carried links
    backward: bool = False  # whether time is reversed, and cliques are to come in order of end
    following: int = 0  # about how many links later requests will bring
    ranges: Sequence[tuple[TreePath, TreePath]] | None = None  # the tree paths to search; None: all
    store: Callable[[BlockRun], Store] | None = None  # makes `Task.store` for a block run

    @property
    def last(self) -> int:
        """The number of the first link of the next request."""
        return self.first + len(self.links.start) - self.carried

    @property
    def shared_links(self) -> int:
        """How many links the workers can expect to share, in this request and later ones."""
        return self.last - self.first + self.following

    @property
    def timed(self) -> Timed:
        return Timed(*self.links[:2], self.template.clock, self.template.half_open)

    def listing(self) -> "SearchRequest":
        """Return the same request, set to list its groups and not only count them."""
        return replace(self, query=replace(self.query, listing=True))

    def runs(self, run_links: int) -> Iterator[BlockRun]:
        """Yield block runs of about `run_links` links, in the stream's order and numbering."""
        runs = cut_runs(self.links, self.instants, self.nodes, self.query, run_links, self.carried)
        first = self.first
        for run in reversed([*runs]) if self.backward else runs:
            yield (run := replace(run, shift=first - run.first, backward=self.backward))
            first = run.last
