"""Sorting groups by start, for the kinds that derive their groups from maximal cliques."""

from collections.abc import Iterator

from ..engine.request import SearchRequest
from ..engine.schedule import Outcomes
from ..engine.tasks import Outcome
from ..results.arrays import CliqueArrays, concatenate
from ..system.space import check_memory
from ..times import MAX_TICK

_TOO_MANY = (
    "sorting the groups that start later than their maximal cliques",
    "keep fewer with min_size or min_duration, or store them unsorted with write_cliques",
)


class Reorderer:
    """Buffers a group that starts later than its maximal clique until the search reaches its start.

    Groups that start together keep the order in which they were found.
    """

    def __init__(self, limit: int | None) -> None:
        self._limit = limit
        self._sorted: CliqueArrays | None = None
        self._unsorted: list[CliqueArrays] = []
        self._new = 0  # the number of groups in `_unsorted`
        self.is_at_end = False  # whether it is known that no further batch will come

    def batches(self, outcomes: Outcomes) -> Iterator[CliqueArrays]:
        """Yield the groups of the outcomes in order, in batches that are not empty."""
        for request, outcome in outcomes:
            self.is_at_end = not request.backward and outcome.reached == (request.last,)
            groups = request.template.with_arrays(*outcome.batch)
            if request.finder.refines:
                groups = self._ready(groups, _settled(request, outcome))
            if len(groups):
                yield groups

    def _ready(self, found: CliqueArrays, settled: int) -> CliqueArrays:
        """Buffer `found`, and return some or all of the buffered groups that start by `settled`."""
        held = self._sorted or found.slice(0, 0)
        self._unsorted += [found] if len(found) else []
        self._new += len(found)
        # Sort only once the new and ready groups are half of the buffer, to amortise the cost.
        if 2 * (held.start.searchsorted(settled, "right") + self._new) < len(held):
            return found.slice(0, 0)
        parts = [held, *self._unsorted] if len(held) or not self._unsorted else self._unsorted
        check_memory(2 * sum(part.nbytes for part in parts), *_TOO_MANY)
        held, self._unsorted, self._new = concatenate(parts).by_start(), [], 0
        ready = int(held.start.searchsorted(settled, "right"))
        # Buffered groups beyond the first `limit + 1` can never be needed, so they are dropped.
        kept = len(held) if self._limit is None else min(len(held), ready + self._limit + 1)
        self._sorted = held.slice(ready, kept)
        return held.slice(0, ready)


def _settled(request: SearchRequest, outcome: Outcome) -> int:
    """Return a tick before which no group of a later outcome can start."""
    if (link := outcome.reached[0]) == request.last:
        return MAX_TICK
    return request.finder.earliest(int(request.links.start[link]))
