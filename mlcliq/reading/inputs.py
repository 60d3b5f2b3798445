"""Files, frames and arrays to `Rows`: all at once, or batch by batch.

Every table gets a plan from `roles`. Text is split by `files`, and all else becomes a frame. Both
ways bring the planned columns to `assembly`, which leaves their spelling to `values`.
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

_ROWS_AT_ONCE = 1 << 16  # of an iterator

Input = FileInput | FrameInput
"""`steps()` gathers the rows piece by piece, and says after each whether the next may be long in
coming. `take()` gives the `count` rows that are gathered."""


def rows_from_arrays(start: Any, end: Any, u: Any, v: Any, options: Reading) -> Rows:
    """The roles are known, so no value is looked at for a plan."""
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
    """The rows in batches of `size()` or more, and None where the input pauses. No batch is empty.
    Text is parsed by `submit`, or else by threads of its own."""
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
    """Only if `prompt` does the input pause: in a pipe that has run dry, and between the frames of
    an iterator. `frames` has the options, and the parser state of earlier input."""
    wanted = frames.options.columns
    data = [data] if _is_file(data) else _listed(data, wanted, frames.parser_state)
    if isinstance(data, list | tuple) and data and all(map(_is_file, data)):
        return FileInput(list(data), frames, prompt)
    if frames.options.sheet is not None:
        raise InputError(f"{option('sheet')} is for a workbook, and this input is no file")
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


def _listed(data: Any, wanted: Wanted, parser_state: ParserState) -> Any:
    """An iterator as a list, unless it gives frames, or rows that are to be read in batches."""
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
