"""Writing the frames of communities and of recurring groups to files, for the command line."""

import os
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..errors import InputError
from ..results.arrays import no_cliques
from ..stream import StreamArrays
from .node_spelling import as_json, as_json_in_csv, node_list
from .output_files import FileName, check_output, sink

_PIECE = 1 << 16  # rows
# Matches where a spreadsheet may start a cell whose text it would evaluate as a formula.
_FORMULA = re.compile(r"""^(?='*[\t\r])|(?:^|(?<=[;\t\r\n]))(?=['"\s]*[-+=@])""")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def check_memberships(path: FileName | None, inputs: Iterable[FileName]) -> None:
    """Raise `InputError` if communities cannot or must not be written to `path`."""
    name = os.fspath(path or "")
    if _extension(path) not in ("", ".csv", ".txt", ".parquet"):
        raise InputError(
            f"{name}: communities are CSV or Parquet, so end the name in .csv or .parquet"
        )
    check_output(path, "parquet" if _extension(path) == ".parquet" else "csv", inputs)


def write_memberships(frame: pd.DataFrame, stream: StreamArrays, path: FileName | None) -> None:
    """Write `frame`, which holds the communities of `stream`, as CSV or Parquet."""
    if _extension(path) != ".parquet":
        _write_csv(frame, path)
        return
    from .parquet import write_communities

    with sink(path) as file:
        write_communities(frame, no_cliques(stream.labels, stream.clock), file)


def check_recurring(path: FileName | None, as_jsonl: bool, inputs: Iterable[FileName]) -> None:
    name, extension = os.fspath(path or ""), _extension(path)
    if extension not in ("", ".txt", ".csv", ".jsonl", ".json"):
        raise InputError(f"{name}: end the name in .csv, or in .jsonl for one JSON object a line")
    if as_jsonl and extension == ".csv":
        raise InputError(f"{name} is named as CSV: leave out --json, or end the name in .jsonl")
    check_output(path, "csv", inputs)


def write_recurring(frame: pd.DataFrame, path: FileName | None, as_jsonl: bool) -> None:
    """Write recurring groups as CSV or jsonl. In CSV, a tuple is a JSON list in one cell."""
    as_jsonl = as_jsonl or _extension(path) in (".jsonl", ".json")
    with sink(path) as file:
        file.write(b"" if as_jsonl else ",".join(frame).encode() + b"\n")
        for first in range(0, len(frame), _PIECE):
            rows = frame[first : first + _PIECE].to_dict("records")
            lines = "".join(map(_json_line if as_jsonl else _csv_line, rows))
            file.write(lines.encode(errors="backslashreplace"))


def _json_line(row: dict[str, Any]) -> str:
    return (
        "{" + ",".join(f'"{name}":{as_json(_plain(value))}' for name, value in row.items()) + "}\n"
    )


def _csv_line(row: dict[str, Any]) -> str:
    cells = (as_json_in_csv(_plain(value)) for value in row.values())
    return ",".join(map(_cell, cells)) + "\n"


def _plain(value: Any) -> Any:
    """Return the value with its datetimes and timedeltas converted to ISO 8601 text."""
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.isoformat() if isinstance(value, pd.Timestamp | pd.Timedelta) else value


def _extension(path: FileName | None) -> str:
    return os.path.splitext(os.fspath(path or "").lower().removesuffix(".gz"))[1]


def _write_csv(frame: pd.DataFrame, path: FileName | None) -> None:
    with sink(path) as file:
        file.write(b"community,node,start,end\n")
        for first in range(0, len(frame), _PIECE):
            part = frame[first : first + _PIECE]
            columns = (
                map(str, part["community"].tolist()),
                map(_cell, node_list(part["node"].to_numpy())),
                _times(part["start"]),
                _times(part["end"]),
            )
            lines = "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"
            file.write(lines.encode(errors="backslashreplace"))


def _cell(node: Any) -> str:
    """Format a CSV cell, with an apostrophe before any text that could be taken for a formula."""
    if isinstance(node, int | float):
        return str(node)
    text = _FORMULA.sub("'", str(node))
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def _times(column: pd.Series) -> Iterable[str]:
    if column.dtype.kind in "Mm":
        return (time.isoformat() for time in column)
    return map(repr, column.tolist())
