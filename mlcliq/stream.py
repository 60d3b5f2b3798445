"""`LinkStream`: simple links as arrays sorted by start, with CSR offsets per instant."""

import logging
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from . import display, queries
from .display import counted
from .errors import InputError
from .kernels.jit import frozen
from .kernels.links import max_degree
from .links import STRETCH, Links, drop_unused_nodes, instant_offsets, simplify
from .moments import Timed
from .reading import Columns, read_rows, rows_from_arrays
from .reading.rows import Rows
from .times import Clock, Duration, DurationLike, intervals

log = logging.getLogger("mlcliq")


class LinkStream:
    """Links between nodes, each over an interval of time.

    Make one with `mlcliq.read`, `from_frame` or `from_arrays`. Direction is ignored, self-loops
    are dropped, and the links of one pair that overlap or touch are merged. A stream never
    changes, and shares no memory with the data that it was made from.

    >>> stream = LinkStream.from_arrays([0, 4, 2], [4, 9, 3], ["a", "b", "a"], ["b", "a", "c"])
    >>> stream.to_frame()
       start  end  u  v
    0      0    9  a  b
    1      2    3  a  c
    >>> len(stream), stream.max_degree
    (2, 2)
    >>> stream.between(3, 5)
    LinkStream: 2 links among 3 nodes, from 3 to 5
       start  end  u  v
    0  3      5    a  b
    1  3      3    a  c
    >>> stream.subset(["a", "c"]).snapshot(2.5)
      source target  start  end
    0      a      c      2    3
    """

    def __init__(self, links: Links, labels: np.ndarray, clock: Clock, half_open: bool) -> None:
        """For use within the package: `links` are simple and sorted, and use every label."""
        self._links = links.frozen()
        self._instants = instant_offsets(self._links.start)
        self._labels = frozen(labels)
        self._known = self._labels  # a part of a stream knows the nodes of the whole
        self._clock = clock
        self._half_open = half_open
        self._max_degree = int(max_degree(*self._links, len(labels), int(half_open), STRETCH))

    @classmethod
    def from_arrays(
        cls,
        start: Any,
        end: Any,
        u: Any,
        v: Any,
        *,
        delta: DurationLike = 0,
        half_open: bool = False,
    ) -> "LinkStream":
        """The links `(start[i], end[i], u[i], v[i])`. For contacts, pass their times twice."""
        duration = Duration.parse(delta, "delta")
        return from_rows(rows_from_arrays(start, end, u, v), duration, half_open)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        delta: DurationLike = 0,
        columns: Columns = None,
        half_open: bool = False,
        time_format: str | None = None,
    ) -> "LinkStream":
        """The contacts or links in the rows of a frame. The options are those of `read`."""
        return read(
            frame, delta=delta, columns=columns, half_open=half_open, time_format=time_format
        )

    def __len__(self) -> int:
        return len(self._links.start)

    def __setstate__(self, state: dict[str, Any]) -> None:  # pickle makes arrays writable
        vars(self).update(state, _links=state["_links"].frozen(), _labels=frozen(state["_labels"]))

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    @property
    def labels(self) -> np.ndarray:
        """The nodes, as they were given. Code `i` stands for `labels[i]`."""
        return self._labels

    @property
    def max_degree(self) -> int:
        """The most links that one node has at one instant: the paper's d."""
        return self._max_degree

    def _opens_instant(self, link: int) -> bool:
        """Whether a link is the first of those that start with it, or one past the last link."""
        return bool(self._instants[np.searchsorted(self._instants, np.int32(link))] == link)

    def to_frame(self) -> pd.DataFrame:
        """The simple links in order of start, as the columns `start, end, u, v`."""
        return self._frame(self._links)

    def between(self, start: Any = None, end: Any = None) -> "LinkStream":
        """The stream from `start` to `end`: links that reach beyond them are cut short.

        Times are given as for `Cliques.at`, and None leaves a side open. If ends are exclusive,
        so is `end`. Nodes that are left without a link leave `labels`.
        """
        window = self._timed.window(start, end)
        return self._part(*queries.clipped(self._links, self._timed, *window))

    def subset(self, nodes: Iterable[Any]) -> "LinkStream":
        """The stream of the links that join two of `nodes`.

        Raises:
            InputError: If one of them is a node neither of this stream nor of the one it is from.
        """
        wanted = queries.chosen(self._labels, self._known, nodes)
        links = self._links
        return self._part(links.take(wanted[links.u] & wanted[links.v]), self._clock)

    def snapshot(self, t: Any) -> pd.DataFrame:
        """The graph at the instant `t`, given as for `Cliques.at`: one row per edge.

        The columns are `source, target, start, end`, so `networkx.from_pandas_edgelist` needs
        no other argument. `start` and `end` are those of the whole link.
        """
        moment = self._timed.moment(t, "t")
        frame = self._frame(self._links.take(self._timed.overlapping(moment, moment)))
        return frame[["u", "v", "start", "end"]].rename(columns={"u": "source", "v": "target"})

    @property
    def _timed(self) -> Timed:
        return Timed(self._links.start, self._links.end, self._clock, self._half_open)

    def _part(self, links: Links, clock: Clock) -> "LinkStream":
        part = LinkStream(*drop_unused_nodes(links, self._labels), clock, self._half_open)
        part._known = self._known
        return part

    def _frame(self, links: Links) -> pd.DataFrame:
        start, end = map(self._clock.decode, links[:2])
        u, v = (queries.node_column(self._labels, codes) for codes in links[2:])
        return pd.DataFrame({"start": start, "end": end, "u": u, "v": v})

    def _table(self) -> display.Table:
        heading = f"LinkStream: {counted(len(self), 'link')}"
        if len(self):
            first, last = map(self._clock.show, (self._links.start[0], self._links.end.max()))
            heading += f" among {len(self._labels):,} nodes, from {first} to {last}"
            heading += ", ends exclusive" if self._half_open else ""
        rows = self._frame(self._links.take(display.shown_rows(len(self))))
        return display.frame_table(heading, rows, len(self))


def read(
    data: Any,
    *,
    delta: DurationLike = 0,
    columns: Columns = None,
    half_open: bool = False,
    time_format: str | None = None,
    encoding: str | None = None,
    progress: bool | None = None,
) -> LinkStream:
    """Read a link stream from a file, several files, or a frame.

    Args:
        data: A path, a list of paths, a DataFrame or an iterable of tuples.
        delta: How long a contact lasts; on links, how much later each one ends. A number in the
            unit of the times, a duration such as "5min", or a share of the stream such as "1%".
        columns: The role of each column, as "t,u,v" or {"t": "when", "u": "a", "v": "b"}.
        half_open: Whether ends are exclusive, so that links which only touch share no instant.
        time_format: How dates are spelled, as for `strptime`, where that is ambiguous.
        encoding: That of a text file, if it is not Unicode or Western European.
        progress: Whether to show a bar; by default after two seconds in a terminal or notebook.

    Raises:
        InputError: With the file and line, or the row, that cannot be used.
    """
    duration = Duration.parse(delta, "delta")
    return from_rows(
        read_rows(data, columns, time_format, progress, encoding=encoding), duration, half_open
    )


def as_stream(data: Any, *, progress: bool | None = None, **reading: Any) -> LinkStream:
    """`data` itself if it is a stream, or else what `read` makes of it. None means not given."""
    given = {name: value for name, value in reading.items() if value is not None}
    if not isinstance(data, LinkStream):
        return read(data, progress=progress, **given)
    if Duration.parse(given.get("delta", 0), "delta").amount == 0:
        given.pop("delta", None)
    if given.get("half_open") == data._half_open:
        del given["half_open"]
    if given:
        raise InputError(
            f"{next(iter(given))} applies when a stream is made, and this is a LinkStream already: "
            "pass it to read() or from_frame(), or pass the frame or path here"
        )
    return data


def from_rows(rows: Rows, delta: Duration, half_open: bool) -> LinkStream:
    """Make a stream out of `rows`, whose arrays are overwritten."""
    start, end, clock = intervals(rows.start, rows.end, rows.duration, delta, rows.place)
    links, labels = Links(start, end, rows.u, rows.v), rows.labels
    empty = int(np.count_nonzero(start == end)) if half_open else 0
    if empty:
        if empty == len(start):
            raise InputError("with exclusive ends every link is empty: give a delta above 0")
        log.warning("dropped %s that are empty with exclusive ends", counted(empty, "link"))
        links = links.take(start < end)
    links, loops = simplify(links)
    if loops or empty:
        links, labels = drop_unused_nodes(links, labels)
    merged = len(start) - empty - loops - len(links.start)
    if loops or merged:
        log.info(
            "%s gave %s: %s dropped, %s merged",
            counted(len(start), "row"),
            counted(len(links.start), "link"),
            counted(loops, "self-loop"),
            f"{merged:,}",
        )
    return LinkStream(links, labels, clock, half_open)
