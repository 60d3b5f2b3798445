"""Parse the rows of one text file, chunk by chunk. Chunks of plain integers take a fast path."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import InputError, counted
from ...kernels.text import parsing as kernels
from ...system.notices import doubt, option
from ..shapes.lists import JOINER
from ..values.packed_text import SPARE, Texts, show
from . import hidden_rows
from .decoding import MAX_LINE, Chunks
from .layout import Layout
from .splitting import Fields
from .text_columns import Collector, is_wide

_NO_QUOTES = (
    "if quotes are ordinary characters here, pass pandas.read_csv(path, sep=..., quoting=3)"
)


def unpadded(chunk: bytes) -> memoryview:
    return memoryview(chunk)[:-SPARE]


@dataclass
class TextFile:
    """A text file's chunks, and how far they have been read."""

    name: str
    chunks: Chunks
    line: int = 1  # the number of the first line that has not been read
    rest: bytes = b""  # a row whose quote is still open

    def cite(self, lines_on: int, cause: str) -> str:
        """Return `cause` with the file and line, for the line `lines_on` after `self.line`."""
        return f"{self.name}, line {self.line + lines_on}: {cause}"

    def error(self, lines_on: int, cause: str) -> InputError:
        return InputError(self.cite(lines_on, cause))

    def refuse_zeros(self, chunk: bytes) -> None:
        if (zero := chunk.find(b"\0", 0, -SPARE)) >= 0:
            before = len((chunk[:zero] + b".").splitlines()) - 1
            raise self.error(before, "there is a zero byte: the file is binary or damaged")


class Clean(NamedTuple):
    """The integer columns from `kernels.parse_clean`, and whether a node needs over 32 bits."""

    columns: dict[str, np.ndarray]
    wide: bool


class RowReader:
    """Checks the rows of a file against its layout, and hands their columns to the collector."""

    def __init__(
        self,
        file: TextFile,
        layout: Layout,
        keys: dict[str, tuple[int, ...]],
        collector: Collector,
        ragged: bool,
    ) -> None:
        """`keys` maps each key of `Plan.to_read` to its fields. `ragged` is whether `columns` ends
        in `_`, which allows any fields after the last that is used."""
        self.file, self.layout, self.keys, self.collector = file, layout, keys, collector
        self.ragged, self.count = ragged, 0
        used = [field for fields in keys.values() for field in fields]
        self.needed = 1 + max((field for field in used if field < layout.width), default=0)
        times = (fields[0] for key, fields in keys.items() if key.startswith(("t", "start")))
        self.time = next(times, None)
        self.cut_short = False  # whether the latest row is the only one that stops early
        self.open_ends = 0
        self.likely_bytes = 2 * len(keys)  # a guess at the least bytes per row, to size buffers
        self.warned: set[str] = set()
        self.slots = np.full(layout.width, -1)
        self.one_field_per_key = (
            len(set(used)) == len(used) == len(keys) and max(used) < layout.width
        )
        if self.one_field_per_key:
            self.slots[used] = range(len(keys))

    def prepare(self, chunk: bytes) -> tuple[bytes, Clean | Fields]:
        """Parse or split a chunk, assuming that it begins a row. Threads do this ahead of `add`."""
        if self.one_field_per_key and self.collector.takes_integers():
            text, size = np.frombuffer(chunk, np.uint8), len(chunk) - SPARE
            for shortest in (self.likely_bytes, 2 * len(self.keys)):  # in bytes per row
                out = np.empty((len(self.keys), size // shortest + 1), np.int64)
                rows = kernels.parse_clean(text, size, self.layout.separator, self.slots, out)
                if rows > 0:
                    self.likely_bytes = 3 * size // (4 * rows)
                    columns = dict(zip(self.keys, out[:, :rows], strict=True))
                    return chunk, Clean(columns, is_wide(columns["u"], columns["v"]))
        return chunk, Fields(unpadded(chunk), self.layout.separator)

    def add(self, chunk: bytes, prepared: Clean | Fields) -> None:
        """Add a chunk after `prepare`. If that result no longer applies, split it again."""
        file = self.file
        if isinstance(prepared, Clean) and not file.rest and self.collector.takes_integers():
            self.collector.add_integers(*prepared, file.name, file.line)
            file.line += len(prepared.columns["u"])
            self.count += len(prepared.columns["u"])
            self.cut_short = False
            return
        if isinstance(prepared, Clean) or file.rest:
            chunk = file.rest + chunk
            prepared = Fields(unpadded(chunk), self.layout.separator)
        file.refuse_zeros(chunk)
        self.add_fields(prepared, chunk)

    def add_fields(self, fields: Fields, chunk: bytes, top: int = 0) -> None:
        """Check and add a chunk's rows. The lines before `top` are the title and the header."""
        file, layout = self.file, self.layout
        fields.keep(fields.lines >= top)
        if fields.comments:
            fields = self._with_marked_rows(fields, chunk[: fields.size])
            fields.keep(fields.lines >= top)
        row = hidden_rows.swallowed_row(fields, layout, self.time, self.collector.time_format)
        if row is not None:
            cause = "a quote opens in this row, and closes only in a later row"
            raise file.error(fields.lines[row], f"{cause}; {_NO_QUOTES}")
        self._drop_headers(fields)
        self.count += len(fields)
        self._check_widths(fields)
        if len(fields):
            columns = {
                key: layout.texts(fields, at, JOINER if key in self.collector.lists else " ")
                for key, at in self.keys.items()
            }
            self._check_last_end(columns)
            semicolons = layout.separator == ord(";")
            self.collector.add(columns, file.name, fields.lines + file.line, semicolons)
        file.line += fields.line_count
        file.rest = chunk[fields.size : -SPARE]
        if fields.stop == kernels.STRAY_QUOTE or len(file.rest) > MAX_LINE:
            cause = "a quote opens in this row, and does not close at the end of a field"
            raise file.error(0, f"{cause}; {_NO_QUOTES}")

    def finish(self) -> None:
        if self.file.rest:
            raise self.file.error(0, f"a quote opens in this row, and never closes; {_NO_QUOTES}")
        if self.file.chunks.unterminated and self.cut_short:
            cause = "the file ends in mid-row; if that row is complete, add a line break after it"
            raise self.file.error(-1, cause)

    def _drop_headers(self, fields: Fields) -> None:
        """Drop the repeated headers of concatenated files, and a spreadsheet's quoted comments."""
        keep = np.ones(len(fields), bool)
        for row in np.flatnonzero(fields.filled == 1)[:1000].tolist():
            keep[row] = not fields.row(row)[0].startswith(("#", "%", "```"))
        if header := self.layout.header_row:
            column = min(self.needed, len(header)) - 1
            last = np.minimum(fields.firsts + column, fields.firsts + fields.widths - 1)
            name = header[column].encode()
            alike = fields.offsets[last + 1] - fields.offsets[last] == len(name) + 1
            for k, byte in enumerate(name[:8]):
                alike[alike] = fields.data[fields.offsets[last[alike]] + k] == byte
            for row in np.flatnonzero(alike).tolist():
                keep[row] &= fields.row(row) != header
        if not keep.all():
            fields.keep(keep)

    def _check_widths(self, fields: Fields) -> None:
        width, blanks = self.layout.width, self.layout.separator == kernels.BLANKS
        bad = fields.widths < (width if blanks and not self.ragged else self.needed)
        if not self.ragged:
            bad |= fields.filled > width
        if bad.any():
            row = int(bad.argmax())
            count = int(fields.widths[row])
            cause = f"{counted(count, 'field')} where {width} are expected"
            if count > width:
                cause += "; put names that hold a separator in double quotes"
            if count >= self.needed:
                cause += f"; to ignore all further fields, end {option('columns')} with _"
            text = show(chr(self.layout.separator).join(fields.row(row)))
            self.collector.bad.reject_lines(
                int(np.count_nonzero(bad)),
                "the number of fields is wrong",
                self.file.cite(fields.lines[row], f"{text} has {cause}"),
                self.collector.count + row - 0.5,
            )
            fields.keep(~bad)
        self.cut_short = False
        if not self.ragged and (short := fields.widths < width).any():
            named = self.layout.kinds[int(fields.widths.min()) : width]
            if set(named) != {"empty"}:
                self.cut_short = "short" not in self.warned and short.argmax() == len(short) - 1
                line = fields.lines[short.argmax()]
                self._warn_once(
                    "short", line, "the row stops before the last columns, which are not used"
                )

    def _check_last_end(self, columns: dict[str, Texts]) -> None:
        """Note whether the file may be cut off before its last row's end time. An empty end means
        an open link, but is suspect if it is the file's only one and comes last."""
        if "end" in columns and self.keys["end"][-1] == self.layout.width - 1:
            empty = columns["end"].sizes() == 0
            self.open_ends += int(np.count_nonzero(empty))
            self.cut_short |= bool(empty[-1]) and self.open_ends == 1

    def _with_marked_rows(self, fields: Fields, chunk: bytes) -> Fields:
        """Return `fields` with the rows that only look like comments, such as those of a channel
        #general. A row that starts with a spreadsheet's error, such as #N/A, is a bad row."""
        layout, collector = self.layout, self.collector
        role = next((key for key, at in self.keys.items() if at[0] == 0), "")
        errors = bool(role and re.search(hidden_rows.CELL_ERROR, chunk))
        only_comments = role in collector.times or (self.time is None and role)
        if only_comments and not errors:
            return fields
        marked = hidden_rows.marked_rows(chunk, layout, self.time, collector.time_format)

        def line(row: hidden_rows.Marked) -> int:
            return len(chunk[: row.at].splitlines())

        broken = [row for row in marked if errors and re.match(hidden_rows.CELL_ERROR, row.text)]
        if broken:
            cause = f"the row starts with a spreadsheet's error value: {show(broken[0].text)}"
            message = self.file.cite(line(broken[0]), cause)
            position = collector.count + fields.lines.searchsorted(line(broken[0])) - 0.5
            collector.bad.reject_lines(len(broken), "a cell holds an error", message, position)
            marked = [row for row in marked if not re.match(hidden_rows.CELL_ERROR, row.text)]
        if not marked or only_comments:
            return fields
        if role == "u" or (role == "v" and not collector.visits):
            for row in [row for row in marked if row.text[1:2] not in b" \t#%"][:1]:
                self._warn_of_commented_node(row.text, line(row), fields, role)
            return fields
        rows = hidden_rows.not_commented_out(marked, fields, layout.separator == kernels.BLANKS)
        if not rows:
            cause = f"{show(marked[0].text)} is a comment; if it is a row, quote its first field"
            self._warn_once("comment", line(marked[0]), cause)
            return fields
        cause = f"{show(rows[0].text)} and similar lines are read as rows, not as comments"
        self._warn_once("marked", line(rows[0]), cause)
        shown = hidden_rows.split_with(chunk, [row.at for row in rows], layout.separator)
        shown.stop = fields.stop
        return shown

    def _warn_of_commented_node(self, text: bytes, line: int, fields: Fields, role: str) -> None:
        """Warn of a comment that may be a row. Raise if other nodes start with its mark too."""
        cause = f"{show(text)} is a comment because of its first character"
        nodes = self.layout.texts(fields, self.keys["v" if role == "u" else "u"])
        if not self.collector.visits and (nodes.data[nodes.offsets[nodes.items]] == text[0]).any():
            raise self.file.error(
                line, f"{cause}, but some nodes start with it too: quote their labels"
            )
        self._warn_once("comment", line, f"{cause}; if it is a row, quote its first field")

    def _warn_once(self, topic: str, lines_on: int, cause: str) -> None:
        if topic not in self.warned:
            self.warned.add(topic)
            doubt(self.file.cite(lines_on, cause))
