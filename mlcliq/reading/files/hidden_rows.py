"""Find rows that splitting would lose: rows that look like comments, or lie inside a quote.

A "mark" is a comment character, # or %, at the start of a line.
"""

import re
from typing import NamedTuple

import numpy as np

from ...kernels.text.parsing import BLANKS, OTHER
from ..values.numbers import is_number
from ..values.packed_text import readable
from ..values.times import kind_of
from .layout import Layout
from .splitting import Fields

CELL_ERROR = rb"#(N/A|NV\b|NAME\?|(DIV/0|VALUE|VALEUR|WERT|REF|NUM|NULL)!|#{3,}(?=[,;\t][^,;\t]))"
_MARKED = re.compile(rb"[#%](?<![^\r\n].)[^\r\n]*")
_MARKS, _PLACEHOLDERS = b"#%", b"\1\2"
_HIDE = bytes.maketrans(_MARKS, _PLACEHOLDERS)


class Marked(NamedTuple):
    """A comment line that has the shape of a data row."""

    at: int  # the byte offset in its chunk
    text: bytes
    first: bytes  # its first field, without the mark


def _is_row(row: list[str], layout: Layout, time: int | None, time_format: str | None) -> bool:
    """Whether `row` has the width of the table, and a time in the column `time`."""
    if len(row) < layout.width or any(row[layout.width :]):
        return False
    return time is None or time >= layout.width or kind_of(row[time], time_format) != "name"


def marked_rows(
    chunk: bytes, layout: Layout, time: int | None, time_format: str | None
) -> list[Marked]:
    """Return the chunk's comment lines that have the table's width, and a time in column `time`."""
    found = list(_MARKED.finditer(chunk))
    # Keep paired quotes. Drop the quotes of a line with an odd number, or one would span lines.
    lines = (
        line[0] if line[0].count(b'"') % 2 == 0 else line[0].replace(b'"', b"") for line in found
    )
    fields = Fields(b"".join(b"x%b\n" % line[1:] for line in lines), layout.separator)
    fields.keep((fields.widths >= layout.width) & (fields.filled <= layout.width))
    if time and time < layout.width:
        times = fields.column(time)
        timed = times.numbers().kinds < OTHER
        timed[~timed] = [
            kind_of(readable(t), time_format) != "name" for t in times.take(~timed).raw()
        ]
        fields.keep(timed)
    rows = zip(fields.lines.tolist(), fields.column(0).raw(), strict=True)
    return [Marked(found[k].start(), found[k][0], first[1:]) for k, first in rows]


def not_commented_out(marked: list[Marked], fields: Fields, blanks: bool) -> list[Marked]:
    """Return the `marked` lines whose mark is part of the first field, as in #general.

    The other lines are real comments: either rows that were commented out, whose first field looks
    like that of other rows once the mark is removed, or prose, which has a blank after the mark.
    """
    firsts = fields.column(0)
    numeric = len(fields) > 0 and firsts.numbers().kinds.max() < OTHER
    known = set(firsts.raw())
    own = {
        first
        for first in {row.first for row in marked} - known
        if not (numeric and is_number(first))
    }
    return [
        row
        for row in marked
        if row.first in own and not (row.text[1:2].isspace() and (blanks or row.first))
    ]


def split_with(chunk: bytes, marked: list[int], separator: int) -> Fields:
    """Split a chunk, treating the comment lines at the byte offsets `marked` as rows."""
    text = np.frombuffer(bytearray(chunk), np.uint8)
    text[marked] = np.frombuffer(text[marked].tobytes().translate(_HIDE), np.uint8)
    fields = Fields(text.tobytes(), separator)
    firsts = fields.offsets[fields.firsts]
    for mark, placeholder in zip(_MARKS, _PLACEHOLDERS, strict=True):
        fields.data[firsts[fields.data[firsts] == placeholder]] = mark
    return fields


def without_marks(chunk: bytes) -> bytes:
    """Replace leading marks with "x", to find the layout of a table whose rows all have one."""
    return re.sub(rb"(?<=[\r\n])[#%](?=[^\s#%])", b"x", chunk)


def swallowed_row(
    fields: Fields, layout: Layout, time: int | None, time_format: str | None
) -> int | None:
    """Return the first row in which a quote spans lines that look like rows, or None."""
    if fields.line_count <= len(fields) + fields.comments or not len(fields):
        return None
    starts = fields.offsets[fields.firsts]
    data = fields.data[starts[0] : fields.offsets[fields.firsts[-1] + fields.widths[-1]]]
    breaks = starts[0] + np.flatnonzero((data == ord("\n")) | (data == ord("\r")))
    separator = chr(layout.separator)
    for row in np.unique(starts.searchsorted(breaks, "right") - 1).tolist():
        lines = re.split(r"\r\n?|\n", separator.join(fields.row(row)))
        cut = (
            line.split(separator if layout.separator != BLANKS else None) for line in lines[:100]
        )
        first, *others = (
            _is_row([*map(str.strip, cells)], layout, time, time_format) for cells in cut
        )
        if first and any(others):
            return row
    return None
