"""`maximal_plexes`."""

from collections.abc import Generator, Mapping
from typing import Any, Unpack

from ..cliques import CliqueArrays, Cliques
from ..engine.plexes import Plexes
from ..engine.schedule import Schedule
from ..engine.timeline import degrees_of, timeline_of
from ..engine.workers import Workers
from ..errors import InputError, required_count, whole_number
from ..options import takes_options
from ..reading.options import Reading, ReadingOptions
from ..stream import LinkStream, as_stream
from ..system.space import KEEP_FEWER, SpaceGuard
from .options import LimitOption, OtherBounds, Searching, WorkerOptions
from .search import Job


class PlexOptions(ReadingOptions, OtherBounds, LimitOption, WorkerOptions):
    """All that `maximal_plexes` takes beside `min_size`."""


@takes_options
def maximal_plexes(
    data: Any, k: int, *, min_size: int | None = None, **options: Unpack[PlexOptions]
) -> Cliques:
    """List the maximal k-plexes of a link stream, in order of start.

    In a k-plex each member lacks a link to at most `k - 1` of the others, at every time of an
    interval. Which links are missing may change. It is maximal when neither a node nor time can
    be added. With `k = 1` these are the maximal cliques. The idea is that of Bentert et al.

    Their number grows much faster than that of cliques, above all with a low `min_size`. The
    bounds filter maximal plexes, and never cut one down.

    Args:
        data: A `LinkStream`, or anything that `read` takes, with the options of `read`.
        k: A whole number, 1 or more.
        min_size: Keep the plexes with at least this many nodes; by default `2 * k + 1`. Below
            `2 * k - 1` it is refused, since smaller plexes need not be connected.
        {options}

    Raises:
        InputError: If the data or an option cannot be used.
        MemoryError: If the result would outgrow the available memory.

    >>> links = [(0, 9, "a", "b"), (1, 5, "a", "c"), (4, 8, "b", "c")]
    >>> list(maximal_plexes(links, 2, min_size=3, columns="start,end,u,v"))
    [Clique(nodes=('a', 'b', 'c'), start=1, end=8)]
    """
    return plex_job(data, k, {**options, "min_size": min_size}).collect().public()


def plex_job(data: Any, k: int, options: Mapping[str, Any]) -> Job:
    k = required_count(k, "k", 1)
    min_size = whole_number(options.get("min_size"), "min_size", 0)
    if min_size is None:
        min_size = 2 * k + 1
        if (whole_number(options.get("max_size"), "max_size", 2) or min_size) < min_size:
            raise InputError(f"max_size is below {min_size}, the default min_size with k = {k}")
    if min_size < 2 * k - 1:
        raise InputError(
            f"min_size is {min_size}, but with k = {k} it must be {2 * k - 1} or more: smaller "
            "plexes need not be connected"
        )
    options = {**options, "min_size": min_size}
    if k == 1:
        return Job.on(data, options)
    searching = Searching(options)
    return _PlexJob(as_stream(data, Reading(options)), searching, k)


class _PlexJob(Job):
    ways_out = KEEP_FEWER

    def __init__(self, stream: LinkStream, options: Searching, k: int) -> None:
        nodes = len(stream.labels)  # with more than that, any k and min_size find nothing
        k, min_size = min(k, nodes + 2), min(options.min_size, 2 * nodes + 3)
        super().__init__(stream, options.but(min_size=min_size))
        timeline = timeline_of(self.stream.links, nodes)
        degrees = degrees_of(self.stream.links, timeline)
        self._plexes = Plexes(timeline, degrees, k, self.stream.half_open)

    def prepare(self) -> None:
        if self.options.executor is None:
            self._plexes.load(self.stream.links, self.query)

    def schedule(
        self, workers: Workers, listing: bool, limit: int | None = None, **plan: Any
    ) -> Schedule:
        return super().schedule(workers, listing, limit, doing=self._plexes, **plan)

    def batches(
        self, room: SpaceGuard | None = None, foreseen: bool = False
    ) -> Generator[CliqueArrays, None, None]:
        """The forecast is one of cliques, and so cannot serve."""
        return super().batches(room, foreseen)
