"""Read files, frames and arrays into `Rows`, all at once or batch by batch.

`roles` makes a plan for every table. `files` splits text into fields, and any other input is
converted to a frame. Either way, the planned columns go to `assembly`, which has `values` parse
them.
"""

import itertools
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..system.notices import option
from ..system.threads import Submit
from .arrow import library_of
from .assembly import assemble, completed
from .bad_rows import BadRows, LeftOut
from .file_input import FileInput
from .frame_columns import gather
from .frames import FrameInput, FrameReader
from .objects import as_parts, framed, is_frame, of_one_length, of_rows
from .options import Reading
from .parser_state import ParserState
from .roles.plan import Plan
from .roles.table import Table
from .roles.wanted import Wanted
from .rows import Rows
from .shapes.graphs import are_snapshots, edges_of, is_graph, snapshot_edges

_ROWS_AT_ONCE = 1 << 16  # rows that are taken from an iterator at a time

Input = FileInput | FrameInput
"""A source of rows. `steps()` buffers the rows piece by piece. After each piece it yields whether
the input pauses, that is, whether reading the next piece may block. `take()` returns the `count`
rows in the buffer."""


def rows_from_arrays(start: Any, end: Any, u: Any, v: Any, options: Reading) -> Rows:
    """Read four columns whose roles are known, so that nothing is guessed from the values."""
    columns = of_one_length({"start": start, "end": end, "u": u, "v": v})
    table = Table.of("the arrays", [*columns], ["empty"] * 4, lambda *_: np.empty(0), None)
    plan = Plan(table, {column.name: (column,) for column in table.columns})
    left_out, parser_state = LeftOut(options.skip_bad), ParserState()
    gathered = gather(columns, BadRows(left_out, "row {}".format), None, False, parser_state)
    return completed(assemble(gathered, plan, options, parser_state), left_out, options)


def read_rows(data: Any, options: Reading) -> Rows:
    """Read a path, "-", a file object, several of those, or any data in memory."""
    if isinstance(data, Rows):  # a scan of deltas reads its input once
        return data
    source = open_input(data, FrameReader(options, ParserState()))
    with source.whole():
        for _ in source.steps():
            continue
        rows = source.take()
        if rows is None:
            return rows_from_arrays([], [], [], [], Reading.of({}))
        return completed(rows, source.frames.left_out, options)


def read_batches(
    source: Input, size: Callable[[], int], submit: Submit | None = None
) -> Generator[Rows | None, None, None]:
    """Yield the rows in batches of at least `size()`, and None wherever the input pauses.

    A batch before a pause or at the end may be smaller, but no batch is empty. Text is parsed on
    the thread pool behind `submit`, or on a separate pool if `submit` is None.
    """
    with closing(source.steps(submit)) as steps:
        for pause in itertools.chain(steps, [None]):
            if source.count >= (size() if pause is False else 1):
                if (rows := source.take()) and len(rows.u):
                    yield rows
                del rows
            if pause:
                source.frames.left_out.report()
                yield None


def open_input(data: Any, frames: FrameReader, prompt: bool = False) -> Input:
    """Return the `Input` that reads `data`.

    `frames` holds the options, and the parser state of any earlier input. With `prompt`, the input
    pauses when a pipe has no more data for now, and between the frames of an iterator. Without
    `prompt`, it never pauses.
    """
    wanted = frames.options.columns
    data = [data] if _is_file(data) else _unpack_iterator(data, wanted, frames.parser_state)
    if isinstance(data, list | tuple) and data and all(map(_is_file, data)):
        return FileInput(list(data), frames, prompt)
    if frames.options.sheet is not None:
        raise InputError(f"{option('sheet')} is for a workbook, and this input is not a file")
    if is_graph(data):
        return FrameInput([edges_of(data, wanted)], frames, graph=True)
    if are_snapshots(data):
        edges, wanted = snapshot_edges(data, wanted)
        return FrameInput(
            [edges], FrameReader(replace(frames.options, columns=wanted), frames.parser_state)
        )
    lazy = isinstance(data, Iterator) or type(data).__name__ == "RecordBatchReader"
    return FrameInput(as_parts(data, wanted), frames, pauses=prompt and lazy)


def _is_file(item: Any) -> bool:
    if isinstance(item, str | os.PathLike):
        return True
    gives_tables = library_of(item) == "pandas" or type(item).__name__.startswith("Parquet")
    return callable(getattr(item, "read", None)) and not gives_tables


def _unpack_iterator(data: Any, wanted: Wanted, parser_state: ParserState) -> Any:
    """Convert an iterator to a list. Other data is returned unchanged.

    An iterator of frames stays lazy. So does a long iterator of rows in one pass or a preview,
    which becomes an iterator of frames.
    """
    if not isinstance(data, Iterator) or hasattr(data, "to_pandas"):
        return data
    first = list(itertools.islice(data, 1))
    if first and is_frame(first[0]):
        return itertools.chain(first, data)
    in_batches = parser_state.in_batches or parser_state.top
    first += itertools.islice(data, _ROWS_AT_ONCE - 1 if in_batches else None)
    if len(first) < _ROWS_AT_ONCE or _is_file(first[0]) or are_snapshots(first) or not in_batches:
        return [*first, *data]
    parts = itertools.chain([first], iter(lambda: [*itertools.islice(data, _ROWS_AT_ONCE)], []))
    return (framed(of_rows(rows, wanted, k * _ROWS_AT_ONCE)) for k, rows in enumerate(parts))
