"""Files, frames and arrays to `Rows`.

A file goes through `sources` (unpacking), `decoding` (blocks of lines), `layout` (separator and
header), `roles`, `blocks` (fields) and `collect` (columns). Data in memory goes through `convert`,
`roles` and `frames`. Both leave times that are text to `values`, and nodes to `nodes`.
"""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from ..progress import progress_bar
from .convert import as_columns, as_frame
from .decoding import check_encoding
from .finish import Options
from .frames import read_columns, read_frame
from .parquet import ParquetReader
from .roles import Columns, Wanted
from .rows import Rows
from .sources import Opener
from .text import TextReader
from .values import check_time_format

__all__ = ["Columns", "Rows", "read_rows", "rows_from_arrays"]

log = logging.getLogger("mlcliq")


def rows_from_arrays(start: Any, end: Any, u: Any, v: Any) -> Rows:
    columns = as_columns({"start": start, "end": end, "u": u, "v": v})
    return read_columns(columns, "row {}".format, None)


def read_rows(
    data: Any,
    columns: Columns = None,
    time_format: str | None = None,
    progress: bool | None = None,
    *,
    encoding: str | None = None,
) -> Rows:
    """Read a path, "-", a file object, several of those, a frame, or an iterable of tuples."""
    check_time_format(time_format)
    check_encoding(encoding)
    options = Options(Wanted.parse(columns), time_format, encoding)
    if _is_file(data):
        data = [data]
    elif isinstance(data, Iterator) and not hasattr(data, "to_pandas"):
        data = list(data)
    if isinstance(data, list | tuple) and data and all(map(_is_file, data)):
        return _read_files(list(data), options, progress)
    return read_frame(as_frame(data), options)


def _is_file(item: Any) -> bool:
    return isinstance(item, str | os.PathLike) or callable(getattr(item, "read", None))


def _read_files(inputs: list[Any], options: Options, progress: bool | None) -> Rows:
    opener = Opener(inputs)
    with progress_bar(progress, "reading", opener.total, unit="B", unit_scale=True) as bar:
        shown = 0

        def advance(text_bytes: int) -> None:
            nonlocal shown
            step = text_bytes if opener.total is None else max(0, opener.position() - shown)
            shown += step
            bar.update(step)

        text, parquet = TextReader(options, opener, advance), ParquetReader(options)
        tables = 0
        with contextlib.closing(opener.sources()) as sources:
            for source in sources:
                tables += 1
                if source.stream.peek(5) in (b"PAR1\x15", b"PAR1\0"):
                    parquet.read(source.stream)
                    advance(0)
                else:
                    text.read(source)
                if parquet.frames and text.collector:
                    raise InputError(
                        f"{source.stream.name}: Parquet and text cannot be read together"
                    )
        advance(0)
        left_out = ", ".join(opener.skipped[:5]) + ", ..." * (len(opener.skipped) > 5)
        rows = parquet.finish() if parquet.frames else text.finish()
    if rows is None and (left_out or text.left_out or not tables):
        raise InputError(
            f"{inputs[0]} holds no table of links" + f", only {left_out}" * bool(left_out)
        )
    if left_out:
        log.info("left out %s", left_out)
    if rows is None:
        log.warning("there are no rows in the input")
    return rows or rows_from_arrays([], [], [], [])
