"""Files, frames and arrays to `Rows`.

Every table gets a plan from `roles`. Text is split by `files`, and all else becomes a frame. Both
ways bring the planned columns to `assembly`, which leaves their spelling to `values`.
"""

import contextlib
import itertools
import logging
import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, TooLargeError
from ..system.memory import available_memory
from ..system.progress import progress_bar
from .assembly import assemble
from .bad_rows import BadRows
from .files.formats import format_of
from .files.gexf import read_gexf
from .files.json_lines import read_json_lines
from .files.opening import Opener, Source
from .files.parquet import read_parquet
from .files.text import TextReader
from .frame_columns import gather
from .frames import FrameReader, index_place, with_index
from .objects import as_frames, is_frame, library_of, of_one_length
from .options import Reading
from .roles.plan import Plan
from .roles.table import Table
from .rows import Rows
from .shapes.graphs import are_snapshots, edges_of, is_graph, snapshot_edges

log = logging.getLogger("mlcliq")

_UNWATCHED_BYTES = 1 << 24  # input between two looks at the memory
_FINISHING_BYTES = 12  # what each row needs beyond its columns, at least, to become a stream


def rows_from_arrays(start: Any, end: Any, u: Any, v: Any, options: Reading) -> Rows:
    """The roles are known, so no value is looked at for a plan."""
    columns = of_one_length({"start": start, "end": end, "u": u, "v": v})
    table = Table.of("the arrays", [*columns], ["empty"] * 4, lambda *_: np.empty(0), None)
    plan = Plan(table, {column.name: (column,) for column in table.columns})
    bad = BadRows(options.skip_bad, "row {}".format)
    return assemble(gather(columns, bad, None, typed=False), plan, options)


def read_rows(data: Any, options: Reading) -> Rows:
    """Read a path, "-", a file object, several of those, or any data in memory."""
    data = [data] if _is_file(data) else _listed(data)
    if isinstance(data, list | tuple) and data and all(map(_is_file, data)):
        return _Files(list(data), options).read()
    if is_graph(data):
        return _read_frames([edges_of(data, options.columns)], options, graph=True)
    if are_snapshots(data):
        edges, wanted = snapshot_edges(data, options.columns)
        return _read_frames([edges], options.but(columns=wanted))
    return _read_frames(as_frames(data, options.columns), options)


def _is_file(item: Any) -> bool:
    if isinstance(item, str | os.PathLike):
        return True
    gives_tables = library_of(item) == "pandas" or type(item).__name__.startswith("Parquet")
    return callable(getattr(item, "read", None)) and not gives_tables


def _listed(data: Any) -> Any:
    """An iterator of paths or graphs as a list. One of frames is left to be read bit by bit."""
    if not isinstance(data, Iterator) or hasattr(data, "to_pandas"):
        return data
    first = list(itertools.islice(data, 1))
    items = itertools.chain(first, data)
    return items if first and is_frame(first[0]) else list(items)


def _read_frames(frames: Iterable[pd.DataFrame], options: Reading, graph: bool = False) -> Rows:
    reader = FrameReader(options)
    for frame in frames:
        place, frame = index_place(frame.index, reader.count), with_index(frame, options.columns)
        if len(frame) or list(frame.columns) != list(range(frame.shape[1])):
            reader.begin("the graph" if graph else "the frame", list(frame.columns), graph)
            reader.add(frame, place)
    return reader.finish() or _no_rows()


def _no_rows() -> Rows:
    return rows_from_arrays([], [], [], [], Reading({}))


class _Files:
    """One reading of some files, under a progress bar and with an eye on the memory."""

    def __init__(self, inputs: list[Any], options: Reading) -> None:
        self.opener, self.options = Opener(inputs), options
        self.text, self.frames = (
            TextReader(options, self.opener, self._advance),
            FrameReader(options),
        )
        self.name = ""  # of the latest table
        self.bar: Any = None
        self.shown = self.unwatched = 0

    def read(self) -> Rows:
        try:
            with progress_bar(
                self.options.progress, "reading", self.opener.total, unit="B", unit_scale=True
            ) as self.bar:
                with contextlib.closing(self.opener.sources()) as sources:
                    for source in sources:
                        self._read(source)
                self._advance(0)
                rows = self.frames.finish() or self.text.finish()
        except MemoryError:
            count = self.text.count + self.frames.count
            del self.text, self.frames  # a notebook keeps the traceback, and with it this object
            raise TooLargeError(
                f"{self.name} does not fit in memory, which is full after {count:,} rows: cut it "
                "into periods and read them one by one, or use a machine with more"
            ) from None
        skipped = self.opener.skipped
        left_out = ", ".join(skipped if len(skipped) <= 5 else [*skipped[:5], "..."])
        if rows is None and (left_out or self.text.left_out or not self.name):
            only = f", only {left_out}" if left_out else ""
            raise InputError(f"{self.opener.inputs[0]} holds no table of links{only}")
        if left_out:
            log.info("left out %s", left_out)
        if rows is None:
            log.warning("there are no rows in the input")
        return rows or _no_rows()

    def _read(self, source: Source) -> None:
        self.name = source.stream.name
        match format_of(source.stream):
            case "text":
                self.text.read(source)
            case "workbook":
                self.text.read_workbook(source)
            case "jsonl":
                read_json_lines(source.stream, self.frames, self._advance)
            case "gexf":
                read_gexf(source.stream, self.frames, self._advance)
            case "parquet" if not read_parquet(source, self.frames, self._advance):
                self.opener.skipped.append(os.path.basename(self.name))
        if self.frames.begun and self.text.collector:
            raise InputError(
                f"{self.name}: text cannot be read together with Parquet, JSON Lines or GEXF"
            )

    def _advance(self, size: int) -> None:
        """`size` more bytes are unpacked and held."""
        step = size if self.opener.total is None else max(0, self.opener.position() - self.shown)
        self.shown += step
        self.bar.update(step)
        self.unwatched += size
        if self.unwatched > _UNWATCHED_BYTES:
            self.unwatched = 0
            needed = _FINISHING_BYTES * (self.text.count + self.frames.count) + 8 * _UNWATCHED_BYTES
            if needed > available_memory():
                raise MemoryError
