"""The state of one pass, and the step that turns the next rows into a stretch.

A link is *over* once the input has passed its end, because no later row can extend it. Until then
it is *live*, and is carried from one stretch to the next.
"""

import copy
import itertools
from collections import deque
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..errors import TooLargeError
from ..links import Links, drop_unused_nodes, simplify
from ..reading.intervals import snap_to_starts
from ..reading.rows import Rows, locate_in_parts
from ..reading.shapes.events import warn_of_open_ends
from ..reading.shapes.mutual import mutual_links
from ..reading.shapes.visits import links_of_stays, stays_of
from ..reading.values.node_ids import are_names
from ..system.memory import SPARE_BYTES, available_memory
from ..times import Clock, Times, align
from .ends import Ends
from .intake import LINK, Arrived, Intake
from .numbering import Numbering, numbered
from .open_links import OpenLinks
from .stretch import Stretch

_ROWS_PER_LIVE_LINK = 2  # a stretch has at least this many rows for each live link that it carries
_LINKS_PER_VISIT = 32  # links that a visit is expected to make
_LINK_BYTES = 150  # peak memory per link while a stretch is built and searched


def _no_links() -> Links:
    return Links(*np.empty((4, 0), np.int64))


@dataclass
class Live:
    """All the state that one pass keeps between stretches.

    `links` and `stays` hold node ids, and are sorted by start. With `mutual`, a stay is a link in
    one direction.
    """

    intake: Intake
    clock: Clock | None = None
    links: Links = field(default_factory=_no_links)
    stays: Links = field(default_factory=_no_links)
    open: OpenLinks = field(default_factory=OpenLinks)
    span: Links = field(
        default_factory=_no_links
    )  # one row, from the latest start to the latest end
    nodes: int = 0  # the number of nodes in the last stretch
    names: int = 0  # how many of those nodes are not integers

    def copy(self) -> "Live":
        """Return a copy that can take more rows without changing the original."""
        return replace(self, intake=self.intake.copy(), open=replace(self.open))

    def stretches(
        self, batches: Iterable[Rows | None], size: int, labelled: bool
    ) -> Generator[Stretch | None, None, None]:
        """Cut the whole input into stretches of `size` rows or more (fewer for visits).

        None in `batches` is a pause in the input. A pause ends the stretch early if a link may be
        over, and is yielded as None. Apart from pauses, the cuts depend only on the rows, not on
        their batches.

        A `labelled` stretch has its names sorted and formatted. To amortize that cost, it gets as
        many rows for each name as for each live link.
        """
        buffered: deque[Arrived] = deque()
        count, ends = 0, Ends()

        def cut(rows: int) -> Stretch:
            nonlocal count
            stretch, count = self.step(_pop_rows(buffered, rows)), count - rows
            ends.reset(self.span.start[0], (self.links.end, self.stays.end), stretch.clock)
            for part in buffered:
                ends.add(part)
            return stretch

        for rows in batches:
            if rows is None:
                if buffered and ends.any_passed:
                    yield cut(count)
                yield None
                continue
            buffered.append(self.intake.admit(rows))
            ends.add(buffered[-1])
            count += len(buffered[-1])
            while count > (wanted := self._rows_wanted(size, labelled)):
                yield cut(wanted)
        yield self.step([*buffered], last=True)
        self.warn_of_open_ends()

    def step(self, arrived: Sequence[Arrived], last: bool = False) -> Stretch:
        """Merge rows with the live links into a stretch. If they are the `last`, all links end."""
        intake, half_open = self.intake, bool(self.intake.options.half_open)
        parts = self._links_of(arrived) if arrived else [self.links]
        if self._has_stays and arrived:
            parts = [self.links, self._links_from_stays(_joined(parts))]
        starts, ends, us, vs = zip(*parts, strict=True)
        codes, ids = numbered([*us, *vs], self.nodes)
        links = Links(np.concatenate(starts), np.concatenate(ends), *codes.reshape(2, -1))
        if half_open:  # turn empty links into self-loops, which `simplify` drops
            np.copyto(links.v, links.u, where=links.start == links.end)
        links, ids = drop_unused_nodes(simplify(links)[0], ids)
        self.nodes, self.names = len(ids), int(np.count_nonzero(are_names(ids)))
        over = last or not len(links.u)
        alive = links.take(slice(0) if over else np.flatnonzero(links.end >= self.span.start[0]))
        self.links = alive._replace(u=ids[alive.u], v=ids[alive.v])

        def rows() -> str:
            return f"from {arrived[0].locate(0)} to {arrived[-1].locate(len(arrived[-1]) - 1)}"

        about = copy.copy(intake.parser_state.nodes).labels, self.clock or Clock(), half_open, rows
        return Stretch(links, len(alive.u), ids, *about)

    @property
    def _has_stays(self) -> bool:
        """Whether the rows are stays, from which the links are derived."""
        return self.intake.visits or self.intake.options.mutual

    def warn_of_open_ends(self) -> None:
        warn_of_open_ends(len(self.open.u), None, self.intake.options.missing is not None)

    def batch_rows(self, size: int) -> int:
        """Return how many rows to read at a time, for stretches of this `size`."""
        return max(size // 4, self.names)

    def _rows_wanted(self, size: int, labelled: bool) -> int:
        """Return the number of rows for the next stretch, or raise if they cannot fit in memory."""
        alive = len(self.stays.u if self.intake.options.mutual else self.links.u)
        rows = max(
            size, _ROWS_PER_LIVE_LINK * alive, _ROWS_PER_LIVE_LINK * self.names if labelled else 0
        )
        if self.intake.visits:
            return max(1, rows // _LINKS_PER_VISIT)
        needed = _LINK_BYTES * (rows + alive)
        if rows > size and needed > SPARE_BYTES and needed > available_memory():
            raise TooLargeError(
                f"{alive:,} links are alive at once, which is more than fit in memory: "
                "give a smaller delta, or use a machine with more memory"
            )
        return rows

    def _links_of(self, arrived: Sequence[Arrived]) -> list[Links]:
        """Return the live links or stays, and the intervals of the new rows. Advance `span`."""
        parts = self._on_one_clock(arrived)
        latest_end = max(int(part.end.max()) for part in (*parts, self.span) if len(part.end))
        since = int(self.span.start[0]) if len(self.span.start) else 0
        earlier = self.span.start
        self.span = Links(*np.array([[parts[-1].start[-1]], [latest_end], [0], [0]]))
        directed = self._has_stays
        alive = self.stays if directed else self.links
        starts = [earlier, *(part.start for part in parts)]
        if len(self.open.u) or any(part.actions is not None for part in arrived):
            actions = [np.full(len(a), LINK) if a.actions is None else a.actions for a in arrived]
            firsts = [0, *itertools.accumulate(map(len, arrived))]
            locate = partial(locate_in_parts, firsts, [part.locate for part in arrived])
            span = since, latest_end
            parts = self.open.links(_joined(parts), np.concatenate(actions), span, directed, locate)
        if not self.intake.longest:
            return [alive, *parts]
        # An end that is a rounded sum may be met by a start in a later batch.
        links, clock = _joined([alive, *parts]), self.clock or Clock()
        further = np.concatenate(starts), self.intake.longest
        snap_to_starts(
            Times(links.start, clock), Times(links.end, clock), self.intake.epsilon, further
        )
        return [links]

    def _on_one_clock(self, arrived: Sequence[Arrived]) -> list[Links]:
        """Convert the new rows and the kept state to one clock, and return the rows' links."""
        self.clock = self.clock or arrived[0].clock
        parts = [self.links, self.stays, self.span, *(part.links for part in arrived)]
        clocks = [self.clock] * 3 + [part.clock for part in arrived]
        if any(clock != self.clock for clock in clocks):
            columns = [
                Times(c, clock) for p, clock in zip(parts, clocks, strict=True) for c in p[:2]
            ]
            times = align(columns, arrived[0].locate(0))
            self.clock = times[0].clock
            parts = [
                part._replace(start=start.ticks, end=end.ticks)
                for part, start, end in zip(parts, times[::2], times[1::2], strict=True)
            ]
        self.links, self.stays, self.span, *rows = parts
        return rows

    def _links_from_stays(self, visits: Links) -> Links:
        """Derive links from visits, or from directed links, and keep the stays that are alive.

        `visits` includes the earlier live stays. The links among those are already in `self.links`.
        """
        if half_open := bool(self.intake.options.half_open):
            visits = visits.take(visits.start < visits.end)
        nodes = Numbering()
        places = nodes if self.intake.options.mutual else Numbering()
        stays = stays_of(visits._replace(u=nodes.add(visits.u), v=places.add(visits.v)))
        alive = stays.take(stays.end >= self.span.start[0])
        self.stays = alive._replace(u=nodes.keys[alive.u], v=places.keys[alive.v])
        if self.intake.options.mutual:
            links = mutual_links(stays, half_open)
        else:
            names, code = self.intake.parser_state.nodes.labels(places.keys)
            links = links_of_stays(stays._replace(v=code[stays.v]), names, half_open)
        return links._replace(u=nodes.keys[links.u], v=nodes.keys[links.v])


def _joined(parts: Sequence[Links]) -> Links:
    """Concatenate links. The result is a copy, even if there is only one array of links."""
    return Links(*map(np.concatenate, zip(*parts, strict=True)))


def _pop_rows(buffered: deque[Arrived], count: int) -> list[Arrived]:
    """Remove the first `count` rows from the buffer, and return them."""
    parts = []
    while count:
        part = buffered.popleft()
        if len(part) > count:
            buffered.appendleft(part.part(count, len(part)))
            part = part.part(0, count)
        parts.append(part)
        count -= len(part)
    return parts
