"""The sources that search stretches of links with time reversed, for groups in order of end."""

from fractions import Fraction

import numpy as np

from ..engine.backward import Backward
from ..engine.options import Searching
from ..engine.query import Query
from ..engine.request import SearchRequest
from ..engine.workers import Workers
from ..errors import InputError
from ..kinds.kind import Kind
from ..reading.options import Reading
from ..reading.parser_state import ParserState
from ..results.arrays import NO_LABELS, NO_TICKS, CliqueArrays, no_cliques
from ..streaming.intake import refuse_share
from ..streaming.stretch import Mirror, Stretch
from ..times import Clock, Duration
from .source import Requests, Source

_FOLLOWING = 64  # how many more stretches are assumed to follow a full stretch


def refuse_whole_needs(options: Searching, reading: Reading) -> None:
    """Raise InputError for the options that need the whole input, and so rule out one pass."""
    if reading.distance:
        raise InputError(
            "positions cannot be read in one pass, since a track is interpolated towards later "
            "fixes, and the number of pairs is estimated first: read the whole input at once, or "
            "split it into periods"
        )
    refuse_share(reading.delta, "delta")
    refuse_share(options.min_duration, "min_duration")


class Mirrors(Source):
    """A source that turns each mirror, a stretch with time reversed, into a search request."""

    def __init__(
        self, kind: Kind, options: Searching, reading: Reading, parser_state: ParserState
    ) -> None:
        self._kind, self._options, self._parser_state = kind, options, parser_state
        self._delta: Duration | None = reading.delta or Duration(Fraction(0), "number")
        self._requested = 0  # the links that earlier requests own

    def _request(self, mirror: Mirror) -> SearchRequest:
        """Return a request that lists its groups if the mirror has labels, or else counts them."""
        stretch, options = mirror.stretch, self._options
        clock, starts = stretch.clock, stretch.links.start
        # `Duration.on` warns if the unit seems not to fit the times, so pass it times only once.
        times = starts if len(starts) and self._parser_state.is_new("min_duration") else NO_TICKS
        shortest = options.min_duration.on(clock, times, times, "min_duration")
        query = Query.of(options, shortest, clock, stretch.half_open)
        (query, finder), listing = self._kind.set_up_blocks(query), mirror.labels is not None
        if options.executor is None and stretch.own:
            finder.load(query, mirror.nodes)
        rows = query.tuning.stretch_rows
        self.template = self._template(mirror.labels, clock, stretch.half_open, shortest)
        request = SearchRequest(
            mirror.links,
            mirror.instants,
            mirror.nodes,
            query,
            Backward(finder) if listing else finder,
            self.template,
            carried=stretch.alive,
            first=self._requested,
            backward=listing,
            following=_FOLLOWING * rows if 2 * stretch.own > rows else 0,
        )
        self._requested = request.last
        return request.listing() if listing else request

    def _template(
        self, labels: np.ndarray | None, clock: Clock, half_open: bool, shortest: Fraction
    ) -> CliqueArrays:
        delta = self._delta and self._delta.on(clock, NO_TICKS, NO_TICKS, "delta")
        info = self._kind.info(self._options, clock, half_open, delta, shortest)
        return no_cliques(NO_LABELS if labels is None else labels, clock, info, all_nodes=False)


class OneStretch(Mirrors):
    """The source for one call of a `Tracker`: the links that have ended by that call."""

    def __init__(
        self,
        stretch: Stretch,
        kind: Kind,
        options: Searching,
        reading: Reading,
        parser_state: ParserState,
    ) -> None:
        super().__init__(kind, options, reading, parser_state)
        self._stretch = stretch

    def requests(self, listing: bool, workers: Workers) -> Requests:
        request = self._request(Mirror.of(self._stretch, listing))
        if self._stretch.own:
            yield request
