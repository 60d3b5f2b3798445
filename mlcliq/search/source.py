"""Where a search gets its links: the base class of sources, and the source for a whole stream."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Literal

from ..engine.options import Searching
from ..engine.request import SearchRequest
from ..engine.schedule import Observer
from ..engine.workers import Workers
from ..kinds.kind import Kind, Prepared
from ..results.arrays import CliqueArrays, no_cliques
from ..system.notices import spelled
from ..system.progress import progress_bar
from .watch import BAR_FORMAT, Outlook, Watch

Requests = Generator[SearchRequest | None, None, None]
"""The requests of a source. None marks a pause in the input."""

Output = Literal["any", "prompt", "parquet"]
"""What the output requires of one pass.

"prompt": groups are yielded without waiting for input that is slow to arrive. "parquet": the types
of the times and of the labels must not change.
"""


class Source(ABC):
    """Gives the engine its requests. The attributes describe the input that has been read."""

    links: int
    nodes: int
    refines = False  # `Finder.refines` for the finder of its requests
    template: CliqueArrays  # an empty result with the labels and the clock of the latest request

    def max_degree(self) -> int:
        """The largest degree of the input so far. Only sources that yield a `Summary` need it."""
        raise NotImplementedError

    @abstractmethod
    def requests(self, listing: bool, workers: Workers) -> Requests:
        """Yield the requests. They list their groups if `listing`, and otherwise count them."""

    def load(self) -> None:  # noqa: B027
        """Load the kernels, if it is known by now which ones are needed."""

    def watching(self, outlook: Outlook) -> AbstractContextManager[Observer]:
        """Return a context manager for an observer that shows the search's progress."""
        return nullcontext(lambda _: None)


class Whole(Source):
    """A stream in memory, searched in one request."""

    def __init__(self, prepared: Prepared, kind: Kind, options: Searching) -> None:
        stream, self.shortest, query, finder, self.contacts = prepared
        self.stream, self.refines, self._options = stream, finder.refines, options
        self._advice = kind.advice
        self.links, self.nodes = len(stream), len(stream.labels)
        info = kind.info(options, stream.clock, stream.half_open, stream.delta, self.shortest)
        self.template = no_cliques(stream.labels, stream.clock, info)
        self.request = SearchRequest(
            stream.links, stream.instants, self.nodes, query, finder, self.template
        )

    def max_degree(self) -> int:
        return self.stream.largest_degree()

    def requests(self, listing: bool, workers: Workers) -> Requests:
        yield self.request.listing() if listing else self.request

    def load(self) -> None:
        if self._options.executor is None:
            self.request.finder.load(self.request.query, self.nodes)

    @contextmanager
    def watching(self, outlook: Outlook) -> Iterator[Observer]:
        style = {"bar_format": BAR_FORMAT, "initial": outlook.done}
        with progress_bar(self._options.progress, "searching", self.links, **style) as bar:
            yield Watch(bar, self.request, outlook, spelled(*self._advice))
