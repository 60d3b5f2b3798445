"""Read JSON Lines, with an object or a list on each line, into a frame."""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..frames import FrameReader
from ..objects import framed, of_rows
from ..roles.names import read_names
from ..roles.table import is_header
from ..values.packed_text import SPARE, show
from ..values.times import kind_of
from .decoding import Chunks
from .streams import Stream


def read_json_lines(
    stream: Stream, reader: FrameReader, advance: Callable[[int], None]
) -> Iterator[bool]:
    """Add the stream's rows to `reader`.

    A key may first appear on any line, so the whole file is parsed before the plan is made. In one
    pass or a preview, each chunk is added at once instead, and the generator then yields whether
    the next read may block.
    """
    lines: list[np.ndarray] = []
    frames: list[pd.DataFrame] = []
    line = 0
    first: Any = None
    header = None
    for chunk in Chunks(stream, reader.options.encoding):
        rows, numbers = [], []
        for text in chunk[:-SPARE].splitlines():
            line += 1
            if not text.strip():
                continue
            row = _parse(text)
            if first is None:
                first = row
                if _is_header(row, reader):
                    header = row
                    continue
            if type(row) is type(first) and (isinstance(row, dict) or len(row) == len(first)):
                rows.append(row)
                numbers.append(line)
            else:
                cause = f"{show(text)} is not a JSON row of the same form as the first"
                message = f"{stream.name}, line {line}: {cause}"
                before = reader.count + sum(map(len, lines)) + len(rows)
                reader.bad.reject_lines(1, "the line is not a valid row", message, before - 0.5)
        frame = framed(of_rows(rows, reader.options.columns))
        frames.append(frame.set_axis(header, axis=1) if header and rows else frame)
        lines.append(np.array(numbers, np.int64))
        advance(4 * len(chunk))
        if (reader.parser_state.in_batches or reader.parser_state.top) and any(map(len, lines)):
            frames, lines = [_add(frames, lines, stream.name, reader).iloc[:0]], []
            yield stream.may_block
    if lines:
        _add(frames, lines, stream.name, reader)


def _add(
    frames: list[pd.DataFrame], lines: list[np.ndarray], name: str, reader: FrameReader
) -> pd.DataFrame:
    frame, line_of = pd.concat(frames, ignore_index=True), np.concatenate(lines)
    reader.begin(name, list(frame.columns))
    reader.add(frame, lambda row: f"{name}, line {line_of[row]}")
    return frame


def _is_header(row: Any, reader: FrameReader) -> bool:
    """Whether a first line is a list of column names, which name the nodes or a time."""
    if not isinstance(row, list) or not all(
        isinstance(name, str) and kind_of(name) == "name" for name in row
    ):
        return False
    wanted = reader.options.columns
    is_timed = not wanted.static and any(name.timely for name in read_names(row))
    return is_timed or (is_header(row, wanted) and not wanted.positions)


def _parse(text: bytes) -> Any:
    """Return the line's JSON value, or "" if the line is not valid JSON."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return ""
