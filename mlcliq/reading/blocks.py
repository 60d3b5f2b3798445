"""The rows of one text file, block by block. Blocks of plain integers take a fast path."""

import logging
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels import parsing as kernels
from .collect import Collector, is_wide
from .decoding import MAX_LINE, Blocks
from .fields import SPARE, Fields, Texts, readable, show
from .finish import Options
from .layout import Layout
from .spelled import kind_of

log = logging.getLogger("mlcliq")


def unpadded(block: bytes) -> memoryview:
    return memoryview(block)[:-SPARE]


@dataclass
class TextFile:
    name: str
    blocks: Blocks
    line: int = 1  # the first that is not done
    rest: bytes = b""  # a row whose quote is still open

    def error(self, lines_on: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.line + lines_on}: {cause}")

    def split(self, block: bytes, separator: int) -> Fields:
        if (zero := block.find(b"\0", 0, -SPARE)) >= 0:
            before = len((block[:zero] + b".").splitlines()) - 1
            raise self.error(before, "there is a zero byte: the file is binary or damaged")
        return Fields(unpadded(block), separator)


class Clean(NamedTuple):
    """A block that `kernels.parse_clean` could read, and whether a node needs over 32 bits."""

    columns: dict[str, np.ndarray]
    wide: bool


class RowReader:
    """Checks the rows of a file against its layout, and hands their columns to the collector."""

    def __init__(
        self,
        file: TextFile,
        layout: Layout,
        roles: dict[str, tuple[int, ...]],
        collector: Collector,
        options: Options,
    ) -> None:
        self.file, self.layout, self.roles, self.collector = file, layout, roles, collector
        self.needed = 1 + max(map(max, roles.values()))
        self.ragged = options.wanted.positions[-1:] == ("_",)  # the user lets the rest be anything
        self.warned: set[str] = set()
        self.slots = np.full(layout.width, -1)
        self.slots[[columns[0] for columns in roles.values()]] = range(len(roles))
        self.separate = sum(map(len, roles.values())) == np.count_nonzero(self.slots >= 0)

    def parse_clean(self, block: bytes) -> tuple[bytes, Clean | None]:
        """Try the fast path. This runs on other threads, ahead of `add`."""
        if not (self.separate and self.collector.takes_integers()):
            return block, None
        out = np.empty((len(self.roles), len(block) // (2 * len(self.roles)) + 1), np.int64)
        text, size = np.frombuffer(block, np.uint8), len(block) - SPARE
        rows = kernels.parse_clean(text, size, self.layout.separator, self.slots, out)
        if rows <= 0:
            return block, None
        columns = dict(zip(self.roles, out[:, :rows], strict=True))
        return block, Clean(columns, is_wide(columns["u"], columns["v"]))

    def add(self, block: bytes, clean: Clean | None) -> None:
        file = self.file
        if clean and not file.rest and self.collector.takes_integers():
            self.collector.add_integers(*clean, file.name, file.line)
            file.line += len(clean.columns["u"])
        else:
            block = file.rest + block
            self.add_fields(file.split(block, self.layout.separator), block)

    def add_fields(self, fields: Fields, block: bytes) -> None:
        file = self.file
        self._drop_headers(fields)
        self._check_widths(fields)
        if len(fields):
            columns = {role: fields.joined(columns) for role, columns in self.roles.items()}
            self._check_values(fields, columns)
            if fields.comments:
                self._check_comments(block, columns)
            semicolons = self.layout.separator == ord(";")
            self.collector.add(columns, file.name, fields.lines + file.line, semicolons)
        file.line += fields.line_count
        file.rest = block[fields.size : -SPARE]
        if fields.stop == kernels.STRAY_QUOTE or len(file.rest) > MAX_LINE:
            raise file.error(0, "a quote opens in this row, and does not close at a field's end")

    def _drop_headers(self, fields: Fields) -> None:
        """Files that were concatenated repeat their header, and a spreadsheet quotes comments."""
        keep = np.ones(len(fields), bool)
        for row in np.flatnonzero(fields.filled == 1)[:1000].tolist():
            keep[row] = not fields.row(row)[0].startswith(("#", "%"))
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
            cause = f"{count} field{'s' * (count != 1)} where {width} are expected"
            if count > width:
                cause += "; put names that hold a separator in double quotes"
            if count >= self.needed:
                cause += "; to ignore all further fields, end --columns with _"
            text = show(chr(self.layout.separator).join(fields.row(row)))
            raise self.file.error(fields.lines[row], f"{text} has {cause}")
        if not self.ragged and (short := fields.widths < width).any():
            named = self.layout.table.kinds[int(fields.widths.min()) :]
            if set(named) != {"empty"}:
                line = fields.lines[short.argmax()]
                self._warn_once("short", line, "the row stops before its last, unused columns")

    def _check_values(self, fields: Fields, columns: dict[str, Texts]) -> None:
        missing = {role: texts.sizes() == 0 for role, texts in columns.items()}
        firsts = {role: int(rows.argmax()) for role, rows in missing.items() if rows.any()}
        if firsts:
            role = min(firsts, key=firsts.__getitem__)
            raise self.file.error(fields.lines[firsts[role]], f"{role} is missing")

    def _check_comments(self, block: bytes, columns: dict[str, Texts]) -> None:
        """A row whose first node is named #python looks like a comment."""
        other = {self.roles["u"][0]: "v", self.roles["v"][0]: "u"}.get(0)
        time = self.roles.get("t") or self.roles["start"]
        found = re.search(rb"(?m)^[#%][^\s#%][^\r\n]*", block) if other else None
        if other is None or found is None:
            return
        fields = Fields(b"x" + found[0] + b"\n", self.layout.separator)
        row = fields.row(0) if len(fields) else []
        if len(row) != self.layout.width or kind_of(row[time[0]]) == "name":
            return
        line = len(block[: found.start()].splitlines())
        cause = f"{show(readable(found[0]))} is a comment by its first character"
        nodes = columns[other]
        if (nodes.data[nodes.offsets[nodes.items]] == found[0][0]).any():
            raise self.file.error(line, f"{cause}, but nodes start with it too: quote their names")
        self._warn_once("comment", line, f"{cause}; if it is a row, quote its first name")

    def _warn_once(self, topic: str, lines_on: int, cause: str) -> None:
        if topic not in self.warned:
            self.warned.add(topic)
            log.warning("%s", self.file.error(lines_on, cause))
