"""`Kind`, the base class of the kinds of group. It also refuses the jobs that a kind cannot do."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from .. import kinds
from ..engine.compiling import compile_ahead
from ..engine.finder import Finder
from ..engine.options import Searching
from ..engine.query import Query
from ..errors import InputError, plural
from ..links import Links
from ..reading.options import Reading
from ..results.info import Info
from ..stream import StreamArrays, as_stream, stream_arrays
from ..system.notices import doubt, option
from ..times import Clock

Job = Literal["streaming", "estimate", "method"]

_REFUSED: dict[Job, str] = {
    "streaming": "{groups} need the whole stream, since {reason}: leave out {streaming}",
    "estimate": "{groups} cannot be estimated, since {reason}: count them, or estimate the maximal "
    "cliques",
    "method": "{groups} take no {method}, since {reason}",
}


class Prepared(NamedTuple):
    """A stream, with the query and the finder that search it for one kind of group."""

    stream: StreamArrays
    shortest: Fraction  # `min_duration` in the unit of the stream's clock
    query: Query
    finder: Finder
    contacts: Links | None = None  # set if the groups depend on the contacts, and not only on links


@dataclass(frozen=True)
class Kind:
    """A definition of a group, as an immutable value whose fields are its parameters.

    Its methods are for use within the package.
    """

    noun: ClassVar[str]  # the word for one group, in tables, pictures and messages
    # The advice for a search that is too large, worded for Python and for the command.
    advice: ClassVar[tuple[str, str]] = (
        "Try a smaller delta, or keep fewer with min_size or min_duration; top_cliques gives the "
        "largest, and estimate_cliques their number",
        "Try a smaller --delta, or keep fewer with --min-size or --min-duration; 'find --largest' "
        "gives the largest, and 'count --estimate' their number",
    )

    def refusals(self) -> Mapping[Job, str]:
        """Return the jobs that cannot be done for this kind, each with the reason."""
        return {}

    def options(self, given: Mapping[str, Any], estimating: bool = False) -> Searching:
        """Validate the options of a search for this kind. This runs before the data is read."""
        options = Searching.of(given)
        asked = {
            "streaming": options.streaming,
            "estimate": estimating,
            "method": options.method != "auto",
        }
        for job, reason in self.refusals().items():
            if asked[job]:
                names = {"streaming": option("streaming", True), "method": option("method")}
                raise InputError(
                    _REFUSED[job].format(groups=plural(self.noun), reason=reason, **names)
                )
        return options

    def compile_ahead(self, options: Searching) -> None:
        """Start compiling the search while the data is read, assuming that it has few nodes."""
        compile_ahead(lists=options.method != "auto")

    def prepare(self, data: Any, reading: Reading, options: Searching) -> Prepared:
        """Read the data, and index it as the finder needs."""
        return self.prepared(self.stream_of(data, reading), options)

    def prepared(self, stream: StreamArrays, options: Searching) -> Prepared:
        """Like `prepare`, for a stream that has been read already."""
        links, clock = stream.links, stream.clock
        shortest = options.min_duration.on(clock, links.start, links.end, "min_duration")
        query = Query.of(options, shortest, clock, stream.half_open)
        return Prepared(stream, shortest, *self.set_up(stream, query))

    def stream_of(self, data: Any, reading: Reading) -> StreamArrays:
        return stream_arrays(as_stream(data, reading))

    def set_up(self, stream: StreamArrays, query: Query) -> tuple[Query, Finder]:
        """Return the engine's query and the finder for the groups within the bounds of `query`."""
        return self.set_up_blocks(query)

    def set_up_blocks(self, query: Query) -> tuple[Query, Finder]:
        """`set_up` for a kind that needs no index of the whole stream, and so works in one pass."""
        return query, Finder()

    def info(
        self,
        options: Searching,
        clock: Clock,
        half_open: bool,
        delta: Fraction | None,
        shortest: Fraction,
    ) -> Info:
        """Return the `Info` of one batch of the search, which is marked as incomplete."""
        sizes = max(2, options.min_size), options.max_size
        added = None if delta is None else clock.length(delta)
        return Info(self, added, half_open, *sizes, clock.length(shortest), complete=False)

    def to_json(self) -> dict[str, Any]:
        return {"name": type(self).__name__, **vars(self)}


def kind_from_json(fields: Mapping[str, Any]) -> Kind | None:
    """Rebuild a kind from `to_json`. Return None for a kind that only a later version knows."""
    parameters = dict(fields)
    name = parameters.pop("name")
    return getattr(kinds, name)(**parameters) if name in kinds.__all__ else None


def checked_kind(kind: object) -> Kind:
    if kind is None:
        return kinds.Maximal()
    if not isinstance(kind, Kind):
        shown = f"the class {kind.__name__}" if isinstance(kind, type) else repr(kind)
        raise InputError(
            f"kind is {shown}, but must be a value of mlcliq.kinds, such as Snapshot(), "
            "Isolated(2) or Plex(2)"
        )
    return kind


def warn_of_instants(stream: StreamArrays, noun: str) -> None:
    """Warn if every link has duration 0. This is for kinds that ignore groups of duration 0."""
    if len(stream) and np.array_equal(stream.links.start, stream.links.end):
        doubt(f"no link lasts beyond one instant, so there is no {noun}: give a delta")
