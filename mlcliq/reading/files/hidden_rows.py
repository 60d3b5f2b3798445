"""Rows that splitting does not show: behind a comment's mark, or inside a quote."""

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
_MARKS, _STAND_INS = b"#%", b"\1\2"
_HIDE = bytes.maketrans(_MARKS, _STAND_INS)


class Marked(NamedTuple):
    """A comment that has the form of a row."""

    at: int  # in its chunk
    text: bytes
    first: bytes  # its first field, without the mark


def _is_row(row: list[str], layout: Layout, time: int | None, time_format: str | None) -> bool:
    """Whether it has the width of the table, and a time in the column `time`."""
    if len(row) < layout.width or any(row[layout.width :]):
        return False
    return time is None or time >= layout.width or kind_of(row[time], time_format) != "name"


def marked_rows(
    chunk: bytes, layout: Layout, time: int | None, time_format: str | None
) -> list[Marked]:
    found = list(_MARKED.finditer(chunk))
    # Quotes around whole fields count, and no other may run from one line into the next.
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
    """Those whose mark belongs to their first field. Without it, a row that was commented out
    would begin as the others do; and prose has a blank after its mark."""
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
    """Split a chunk, with the comments that begin at `marked` as rows."""
    text = np.frombuffer(bytearray(chunk), np.uint8)
    text[marked] = np.frombuffer(text[marked].tobytes().translate(_HIDE), np.uint8)
    fields = Fields(text.tobytes(), separator)
    firsts = fields.offsets[fields.firsts]
    for mark, stand_in in zip(_MARKS, _STAND_INS, strict=True):
        fields.data[firsts[fields.data[firsts] == stand_in]] = mark
    return fields


def without_marks(chunk: bytes) -> bytes:
    """For a look at a table that is all comments below its header."""
    return re.sub(rb"(?<=[\r\n])[#%](?=[^\s#%])", b"x", chunk)


def swallowed_row(
    fields: Fields, layout: Layout, time: int | None, time_format: str | None
) -> int | None:
    """The first row with a quote that joins lines which would pass as rows of their own."""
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
