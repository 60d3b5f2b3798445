"""The frame of communities as CSV."""

import os
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..errors import InputError
from .node_spelling import node_list
from .output_files import FileName, check_place, sink

_PIECE = 1 << 16  # rows
# Where a spreadsheet may start a cell, and would take what follows for a formula.
_FORMULA = re.compile(r"""^(?='*[\t\r])|(?:^|(?<=[;\t\r\n]))(?=['"\s]*[-+=@])""")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def check_csv(path: FileName | None, inputs: Iterable[FileName]) -> None:
    name = os.fspath(path or "")
    if os.path.splitext(name.lower().removesuffix(".gz"))[1] not in ("", ".csv", ".txt"):
        raise InputError(f"{name}: communities are written as CSV, so end the name in .csv")
    check_place(path, inputs)


def write_memberships(frame: pd.DataFrame, path: FileName | None) -> None:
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
    if isinstance(node, int | float):
        return str(node)
    text = _FORMULA.sub("'", str(node))
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def _times(column: pd.Series) -> Iterable[str]:
    if column.dtype.kind in "Mm":
        return (time.isoformat() for time in column)
    return map(repr, column.tolist())
