"""`LinkStream`: simple links as arrays sorted by start, with CSR offsets per instant."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .errors import InputError, TooLargeError, counted
from .kernels.jit import frozen
from .links import Links, drop_unused_nodes, instant_offsets, max_degree
from .options import internal_constructor, takes_options
from .queries import display
from .queries.links import clipped
from .queries.nodes import chosen, node_codes, node_column
from .queries.times import Timed
from .queries.visits import Visits
from .reading.inputs import read_rows, rows_from_arrays
from .reading.linking import intervals_of, simple_links, visits_of
from .reading.options import ArrayOptions, Reading, ReadingOptions
from .reading.rows import Rows
from .reading.shapes.attributes import node_index
from .system.notices import option
from .times import Clock

PICKLE_VERSION = 4


@dataclass(frozen=True, eq=False)
class StreamArrays:
    """The arrays behind a `LinkStream`, on which the rest of the package works.

    The links are simple and sorted by start. Every label has a link, except in a draw of the null
    model "visitors".
    """

    links: Links
    instants: np.ndarray  # the offset of each instant's first link, and then the number of links
    labels: np.ndarray
    clock: Clock
    half_open: bool
    max_degree: int | None  # None in a draw, until `largest_degree` computes it
    delta: Fraction | None = None  # in the unit of the clock; pickles before version 3 lack it
    # Pickles before version 4 lack the next two fields.
    visits: Visits | None = None  # the visits that the links were made from
    located: bool = False  # whether the links were made from positions

    @classmethod
    def of(
        cls,
        links: Links,
        labels: np.ndarray,
        clock: Clock,
        half_open: bool,
        delta: Fraction | None,
        is_draw: bool = False,
    ) -> "StreamArrays":
        links = links.frozen()
        degree = None if is_draw else max_degree(links, len(labels), half_open)
        instants = instant_offsets(links.start)
        return cls(links, instants, frozen(labels), clock, half_open, degree, delta)

    def largest_degree(self) -> int:
        if (degree := self.max_degree) is None:
            degree = max_degree(self.links, len(self.labels), self.half_open)
            object.__setattr__(self, "max_degree", degree)
        return degree

    def __len__(self) -> int:
        return len(self.links.start)

    @property
    def timed(self) -> Timed:
        return Timed(self.links.start, self.links.end, self.clock, self.half_open)

    def part(self, links: Links, clock: Clock, visits: Visits | None = None) -> "StreamArrays":
        """Return a stream of `links`, which are some of this stream's links, possibly clipped."""
        part = self.of(*drop_unused_nodes(links, self.labels), clock, self.half_open, self.delta)
        return replace(part, visits=visits, located=self.located)

    def opens_instant(self, link: int) -> bool:
        """Whether `link` indexes the first link of an instant, or is one past the last link."""
        return bool(self.instants[np.searchsorted(self.instants, np.int32(link))] == link)


@internal_constructor
class LinkStream:
    """A set of links, each of which joins two nodes over an interval of time.

    Make a stream with `read`, `from_frame` or `from_arrays`; do not call the class yourself.
    ``len(stream)`` is the number of links.

    Links have no direction. Self-loops are dropped, and the links of one pair that overlap or
    touch are merged. A stream is immutable, and shares no memory with the data that it was
    made from.

    Attributes
    ----------
    labels : numpy.ndarray
        The nodes, as they were given.
    max_degree : int
        The most links that one node has at one time.
    half_open : bool
        Whether intervals exclude their end.
    attributes : pandas.DataFrame
        The attributes of each node, such as its class.
    visits : pandas.DataFrame or None
        The visits that the stream was read from, if any.

    See Also
    --------
    read : Read a stream from files, a frame, tuples or graphs.
    maximal_cliques : List the maximal cliques of a stream.

    Examples
    --------
    The two links between ``a`` and ``b`` touch, so they are merged.

    >>> import mlcliq
    >>> links = [(0, 4, "a", "b"), (2, 3, "a", "c"), (4, 9, "b", "a")]
    >>> stream = mlcliq.read(links, columns="start,end,u,v")
    >>> stream
    LinkStream: 2 links among 3 nodes, from 0 to 9
       start  end  duration  u  v
    0  0      9    9         a  b
    1  2      3    1         a  c
    >>> len(stream), stream.max_degree
    (2, 2)
    """

    def __init__(
        self,
        arrays: StreamArrays,
        known: np.ndarray | None = None,
        attributes: pd.DataFrame | None = None,
    ) -> None:
        """Wrap arrays in a stream, for use within the package.

        For a stream that was cut from another, `known` holds the labels of the whole stream.
        `attributes` may have rows for nodes that this stream lacks.
        """
        if not isinstance(arrays, StreamArrays):
            raise TypeError("a LinkStream is made by mlcliq.read(), from_frame() or from_arrays()")
        self._arrays, self._attributes = arrays, attributes
        self._known = arrays.labels if known is None else known

    @classmethod
    @takes_options
    def from_arrays(
        cls, start: Any, end: Any, u: Any, v: Any, **options: Unpack[ArrayOptions]
    ) -> "LinkStream":
        """Make a link stream from four arrays of the same length.

        Link ``i`` joins ``u[i]`` and ``v[i]`` from ``start[i]`` to ``end[i]``. For contacts,
        pass their times as both `start` and `end`, and give a `delta`.

        Parameters
        ----------
        start, end : array-like
            The time at which each link starts, and the time at which it ends.
        u, v : array-like
            The two nodes of each link.

        Returns
        -------
        LinkStream
            The stream of these links.

        Other Parameters
        ----------------
        {all_options}

        Raises
        ------
        InputError
            If the data or an option cannot be used.

        See Also
        --------
        read : Read a stream from files, a frame, tuples or graphs.

        Examples
        --------
        >>> import mlcliq
        >>> mlcliq.LinkStream.from_arrays([0, 2], [9, 3], ["a", "a"], ["b", "c"]).to_frame()
           start  end  u  v
        0      0    9  a  b
        1      2    3  a  c
        """
        reading = Reading.of(options)
        with reading.doubting():
            return as_stream(rows_from_arrays(start, end, u, v, reading), reading)

    @classmethod
    @takes_options
    def from_frame(cls, frame: Any, **options: Unpack[ReadingOptions]) -> "LinkStream":
        """Make a link stream from the rows of a data frame.

        This does the same as `read`.

        Parameters
        ----------
        frame : DataFrame
            A pandas frame, or any other frame that `read` takes.

        Returns
        -------
        LinkStream
            The stream of the contacts or links in the frame.

        Other Parameters
        ----------------
        {all_options}

        Raises
        ------
        InputError
            If the data or an option cannot be used.

        See Also
        --------
        LinkStream.to_frame : Convert a stream to a frame.

        Examples
        --------
        >>> import mlcliq
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"when": [0, 3], "who": ["a", "b"], "whom": ["b", "a"]})
        >>> mlcliq.LinkStream.from_frame(frame, columns="t,u,v", delta=5).to_frame()
           start  end  u  v
        0      0    8  a  b
        """
        return read(frame, **options)

    def __len__(self) -> int:
        """Return the number of links."""
        return len(self._arrays)

    def __getstate__(self) -> dict[str, Any]:
        nodes = {"known": self._known, "attributes": self._attributes}
        visits = self._arrays.visits and self._arrays.visits._asdict()
        return {"version": PICKLE_VERSION, **vars(self._arrays), "visits": visits, **nodes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {name.lstrip("_"): value for name, value in state.items()}  # version 1 had "_"
        if (version := state.pop("version", 1)) > PICKLE_VERSION:
            raise InputError(
                f"this LinkStream has the newer pickle version {version}: upgrade mlcliq"
            )
        for name in ("instants", "labels", "known"):  # pickle makes arrays writable
            state[name] = frozen(state[name])
        if visits := state.get("visits"):
            state["visits"] = Visits(**visits).frozen()
        self._known, self._attributes = state.pop("known"), state.pop("attributes", None)
        self._arrays = StreamArrays(**state | {"links": state["links"].frozen()})

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    @property
    def labels(self) -> np.ndarray:
        """The nodes of the stream, as they were given.

        Returns
        -------
        numpy.ndarray
            One label for each node, sorted if the labels can be compared. The node with the
            code ``i``, as in `Cliques.members`, is ``labels[i]``.

        Examples
        --------
        >>> import mlcliq
        >>> stream = mlcliq.read([(0, 9, "a", "b"), (2, 3, "a", "c")], columns="start,end,u,v")
        >>> stream.labels.tolist()
        ['a', 'b', 'c']
        """
        return self._arrays.labels

    @property
    def attributes(self) -> pd.DataFrame:
        """The attributes of each node, such as its class.

        Returns
        -------
        pandas.DataFrame
            One row for each node, indexed by node. There is a column for each attribute that
            was read with a role such as ``u.class``.

        See Also
        --------
        Cliques.composition : Count the members of each clique by an attribute.

        Examples
        --------
        >>> import mlcliq
        >>> rows = [(0, "ann", "bob", "1A", "2B")]
        >>> mlcliq.read(rows, columns="t,u,v,u.class,v.class", delta=20).attributes
             class
        node
        ann     1A
        bob     2B
        """
        nodes = node_index(self.labels)
        if self._attributes is None:
            return pd.DataFrame(index=nodes)
        return self._attributes.take(self._attributes.index.get_indexer(nodes)).set_axis(nodes)

    @property
    def visits(self) -> pd.DataFrame | None:
        """The visits that the stream was read from, if any.

        Visits are not merged, and visits during which a node met nobody are included.

        Returns
        -------
        pandas.DataFrame or None
            The columns ``node``, ``place``, ``start`` and ``end``, in order of start, with
            delta added to each end. None if the stream was not read from visits.

        See Also
        --------
        Cliques.places : Find where the members of each clique were together.

        Examples
        --------
        >>> import mlcliq
        >>> rows = [(0, "ann", "hall"), (3, "bob", "hall"), (4, "cy", "yard")]
        >>> mlcliq.read(rows, columns="t,node,place", delta=5).visits
          node place  start  end
        0  ann  hall      0    5
        1  bob  hall      3    8
        2   cy  yard      4    9
        """
        if self._arrays.visits is None:
            return None
        frame = self._arrays.visits.to_frame()
        frame.attrs["half_open"] = self.half_open
        return frame

    @property
    def half_open(self) -> bool:
        """Whether intervals exclude their end.

        Returns
        -------
        bool
            True if ends are exclusive, and False if intervals are closed.

        Examples
        --------
        >>> import mlcliq
        >>> mlcliq.read([(0, "a", "b")], columns="t,u,v", delta=20, half_open=True).half_open
        True
        """
        return self._arrays.half_open

    @property
    def max_degree(self) -> int:
        """The most links that one node has at one time.

        Returns
        -------
        int
            The largest degree. The paper that `maximal_cliques` cites calls it d.

        Examples
        --------
        >>> import mlcliq
        >>> stream = mlcliq.read([(0, 9, "a", "b"), (2, 3, "a", "c")], columns="start,end,u,v")
        >>> stream.max_degree
        2
        """
        return self._arrays.largest_degree()

    def to_frame(self) -> pd.DataFrame:
        """Convert the links to a pandas DataFrame.

        Returns
        -------
        pandas.DataFrame
            One row for each link, in order of start, with the columns ``start``, ``end``, ``u``
            and ``v``. The frame's ``attrs["half_open"]`` says whether ends are exclusive, and
            `read` respects it.

        See Also
        --------
        LinkStream.from_frame : Make a stream from a frame.

        Examples
        --------
        >>> import mlcliq
        >>> stream = mlcliq.read([(0, 9, "a", "b"), (2, 3, "a", "c")], columns="start,end,u,v")
        >>> stream.to_frame()
           start  end  u  v
        0      0    9  a  b
        1      2    3  a  c
        """
        return self._frame(self._arrays.links)

    def between(self, start: Any = None, end: Any = None) -> "LinkStream":
        """Clip the stream to a window of time.

        Parameters
        ----------
        start, end : number, str, datetime or timedelta, optional
            The window, with times given as for `Cliques.at`. None leaves that side unbounded.
            If the ends of the links are exclusive, so is `end`.

        Returns
        -------
        LinkStream
            The links that overlap the window, clipped to it. Nodes that have no link left are
            dropped from `labels`.

        See Also
        --------
        LinkStream.subset : Restrict the stream to some nodes.
        Cliques.during : Select the cliques that overlap a window, without clipping them.

        Examples
        --------
        >>> import mlcliq
        >>> stream = mlcliq.read([(0, 9, "a", "b"), (2, 3, "a", "c")], columns="start,end,u,v")
        >>> stream.between(4, 6).to_frame()
           start  end  u  v
        0      4    6  a  b
        """
        arrays = self._arrays
        window = arrays.timed.window(start, end)
        visits = arrays.visits and arrays.visits.between(*window, arrays.half_open)
        return with_arrays(self, arrays.part(*clipped(arrays.links, arrays.timed, *window), visits))

    def subset(self, nodes: Iterable[Any]) -> "LinkStream":
        """Restrict the stream to the links among some nodes.

        Parameters
        ----------
        nodes : iterable
            The labels of the nodes to keep.

        Returns
        -------
        LinkStream
            The links whose two nodes are both in `nodes`.

        Raises
        ------
        InputError
            If a node is neither in this stream nor in the stream that it was cut from.

        See Also
        --------
        LinkStream.between : Clip the stream to a window of time.

        Examples
        --------
        >>> import mlcliq
        >>> stream = mlcliq.read([(0, 9, "a", "b"), (2, 3, "a", "c")], columns="start,end,u,v")
        >>> stream.subset(["a", "c"]).to_frame()
           start  end  u  v
        0      2    3  a  c
        """
        arrays, codes = self._arrays, node_codes(self._known, nodes)
        wanted = chosen(arrays.labels, self._known, codes)
        links = arrays.links.take(wanted[arrays.links.u] & wanted[arrays.links.v])
        if visits := arrays.visits:
            visits = visits.of_nodes(chosen(visits.nodes, self._known, codes))
        return with_arrays(self, arrays.part(links, arrays.clock, visits))

    def snapshot(self, t: Any) -> pd.DataFrame:
        """Return the graph of the links that are alive at a given time.

        Parameters
        ----------
        t : number, str, datetime or timedelta
            The time, given as for `Cliques.at`.

        Returns
        -------
        pandas.DataFrame
            One row for each edge, with the columns ``source``, ``target``, ``start`` and
            ``end``. The times are those of the whole link. ``networkx.from_pandas_edgelist``
            takes this frame with no other argument.

        See Also
        --------
        snapshot_cliques : List the maximal cliques of every snapshot.

        Examples
        --------
        >>> import mlcliq
        >>> stream = mlcliq.read([(0, 9, "a", "b"), (2, 3, "a", "c")], columns="start,end,u,v")
        >>> stream.snapshot(5)
          source target  start  end
        0      a      b      0    9
        """
        moment = self._arrays.timed.moment(t, "t")
        frame = self._frame(self._arrays.links.take(self._arrays.timed.overlapping(moment, moment)))
        return frame[["u", "v", "start", "end"]].rename(columns={"u": "source", "v": "target"})

    def _frame(self, links: Links) -> pd.DataFrame:
        start, end = map(self._arrays.clock.decode, links[:2])
        u, v = (node_column(self._arrays.labels, codes) for codes in links[2:])
        frame = pd.DataFrame({"start": start, "end": end, "u": u, "v": v})
        frame.attrs["half_open"] = self.half_open
        return frame

    def _table(self) -> display.Table:
        heading = f"LinkStream: {counted(len(self), 'link')}"
        if len(self):
            first, last = map(
                self._arrays.clock.show, (self._arrays.links.start[0], self._arrays.links.end.max())
            )
            heading += f" among {len(self._arrays.labels):,} nodes, from {first} to {last}"
            heading += ", ends exclusive" if self._arrays.half_open else ""
        links = self._arrays.links.take(display.shown_rows(len(self)))
        durations = self._arrays.clock.durations(links.start, links.end)
        return display.frame_table(heading, self._frame(links), durations, len(self))


def stream_arrays(stream: LinkStream) -> StreamArrays:
    """Return the arrays behind a `LinkStream`, for use within the package."""
    return stream._arrays


def with_arrays(stream: LinkStream, arrays: StreamArrays) -> LinkStream:
    """Return a stream of `arrays` that keeps the known nodes and the attributes of `stream`."""
    return LinkStream(arrays, stream._known, stream._attributes)


@takes_options
def read(data: Any, **options: Unpack[ReadingOptions]) -> LinkStream:
    """Read a link stream from files, a frame, tuples or graphs.

    The rows may be contacts, links, visits, events or positions. The role of each column is
    inferred from the header and the values, unless `columns` gives it. Input that is unclear
    is refused, and guesses are reported as warnings on the logger ``mlcliq``.

    The searches take the same input and options, so calling `read` first is optional. It
    saves time if the same data is searched more than once.

    Parameters
    ----------
    data : path, list of paths, file object, DataFrame, iterable of tuples or graph
        The input. It may also be a list of graphs, or a mapping from time to graph. Parquet
        files need the ``parquet`` extra, and workbooks need the ``excel`` extra.

    Returns
    -------
    LinkStream
        The links, without direction or self-loops. The links of one pair that overlap or
        touch are merged.

    Other Parameters
    ----------------
    {all_options}

    Raises
    ------
    InputError
        If the data or an option cannot be used. For a bad row, the message names the file
        and line, or the row.

    See Also
    --------
    preview : Show how a table would be read.
    LinkStream.from_arrays : Make a stream from four arrays.

    Examples
    --------
    Two contacts that each last 5 overlap, and so become one link.

    >>> import mlcliq
    >>> import io
    >>> file = io.StringIO("time,source,target\\n0,a,b\\n4,b,a\\n")
    >>> mlcliq.read(file, delta=5).to_frame()
       start  end  u  v
    0      0    9  a  b

    Two nodes that visit the same place are linked while both are there.

    >>> visits = [(0, 9, "ann", "hall"), (2, 6, "bob", "hall")]
    >>> mlcliq.read(visits, columns="start,end,node,place").to_frame()
       start  end    u    v
    0      2    6  ann  bob
    """
    return _stream_of(data, Reading.of(options))


def _stream_of(data: Any, reading: Reading) -> LinkStream:
    with reading.doubting():
        return from_rows(read_rows(data, reading), reading)


def as_stream(data: Any, reading: Reading) -> LinkStream:
    """Return `data` if it is a stream, and otherwise read it.

    With a stream, a reading option that would have changed the stream is refused.
    """
    if not isinstance(data, LinkStream):
        return _stream_of(data, reading)
    harmless = {
        "progress": True,
        "strict": True,
        "mutual": not reading.mutual,
        "delta": not (reading.delta and reading.delta.amount),
        "half_open": reading.half_open == data._arrays.half_open,
    }
    for name in reading.given:
        if not harmless.get(name):
            rows = "to_frame()" if data._arrays.visits is None else "frame of visits, stream.visits"
            raise InputError(
                f"{name} applies when a stream is made, and this is a LinkStream already: "
                f"instead, pass the path or frame that it came from, or its {rows}"
            )
    return data


def from_rows(rows: Rows, reading: Reading) -> LinkStream:
    """Make a stream out of `rows`, whose arrays are overwritten."""
    try:
        timed = intervals_of(rows, reading)
        visits = visits_of(rows, timed)
        links, labels = simple_links(rows, timed, visits, reading.mutual)
        arrays = StreamArrays.of(links, labels, timed.clock, timed.half_open, timed.delta)
    except MemoryError as error:
        if isinstance(error, TooLargeError):
            raise
        raise TooLargeError(
            f"{rows.locate(0)} is the first of {len(rows.u):,} rows, which do not fit in memory as "
            f"a stream: search them with {option('streaming', True)}, or split them by period"
        ) from None
    arrays = replace(arrays, visits=visits, located=rows.tracks is not None)
    return LinkStream(arrays, visits.nodes if visits else None, rows.attributes)
