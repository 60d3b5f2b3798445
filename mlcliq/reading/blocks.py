"""The rows of one text file, block by block. Blocks of plain integers take a fast path."""

import itertools
import logging
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels import parsing as kernels
from .collect import Collector, is_wide
from .decoding import MAX_LINE, Blocks
from .fields import SPARE, Fields, Texts, show
from .finish import Options
from .layout import Layout
from .values import kind_of

log = logging.getLogger("mlcliq")

_TIGHT_COMMENT = rb"(?<![^\r\n])[#%][^\s#%][^\r\n]*|(?<![^\r\n])#{4,}(?=[,;\t])[^\r\n]*"
_CELL_ERROR = rb"#(N/A|NV\b|NAME\?|(DIV/0|VALUE|VALEUR|WERT|REF|NUM|NULL)!|#{3,}(?=[,;\t][^,;\t]))"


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

    def refuse_zeros(self, block: bytes) -> None:
        if (zero := block.find(b"\0", 0, -SPARE)) >= 0:
            before = len((block[:zero] + b".").splitlines()) - 1
            raise self.error(before, "there is a zero byte: the file is binary or damaged")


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
        self.cut_short = False  # whether the latest row is the only one that stops early
        self.warned: set[str] = set()
        self.slots = np.full(layout.width, -1)
        self.slots[[columns[0] for columns in roles.values()]] = range(len(roles))
        self.separate = sum(map(len, roles.values())) == np.count_nonzero(self.slots >= 0)

    def prepare(self, block: bytes) -> tuple[bytes, Clean | Fields]:
        """Parse or split a block as if it began a row. Other threads do this ahead of `add`."""
        if self.separate and self.collector.takes_integers():
            out = np.empty((len(self.roles), len(block) // (2 * len(self.roles)) + 1), np.int64)
            text, size = np.frombuffer(block, np.uint8), len(block) - SPARE
            rows = kernels.parse_clean(text, size, self.layout.separator, self.slots, out)
            if rows > 0:
                columns = dict(zip(self.roles, out[:, :rows], strict=True))
                return block, Clean(columns, is_wide(columns["u"], columns["v"]))
        return block, Fields(unpadded(block), self.layout.separator)

    def add(self, block: bytes, prepared: Clean | Fields) -> None:
        file = self.file
        if isinstance(prepared, Clean) and not file.rest and self.collector.takes_integers():
            self.collector.add_integers(*prepared, file.name, file.line)
            file.line += len(prepared.columns["u"])
            self.cut_short = False
            return
        if isinstance(prepared, Clean) or file.rest:
            block = file.rest + block
            prepared = Fields(unpadded(block), self.layout.separator)
        file.refuse_zeros(block)
        self.add_fields(prepared, block)

    def add_fields(self, fields: Fields, block: bytes) -> None:
        file = self.file
        self._drop_headers(fields)
        self._check_widths(fields)
        if fields.comments:
            self._check_comments(block[: fields.size], fields)
        if len(fields):
            columns = {role: fields.joined(columns) for role, columns in self.roles.items()}
            self._check_values(fields, columns)
            semicolons = self.layout.separator == ord(";")
            self.collector.add(columns, file.name, fields.lines + file.line, semicolons)
        file.line += fields.line_count
        file.rest = block[fields.size : -SPARE]
        if fields.stop == kernels.STRAY_QUOTE or len(file.rest) > MAX_LINE:
            raise file.error(0, "a quote opens in this row, and does not close at a field's end")

    def finish(self) -> None:
        if self.file.rest:
            raise self.file.error(0, "a quote opens in this row, and never closes")
        if self.file.blocks.unterminated and self.cut_short:
            raise self.file.error(-1, "the file ends in mid-row")

    def _drop_headers(self, fields: Fields) -> None:
        """Files that were concatenated repeat their header, and a spreadsheet quotes comments."""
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
            cause = f"{count} field{'s' * (count != 1)} where {width} are expected"
            if count > width:
                cause += "; put names that hold a separator in double quotes"
            if count >= self.needed:
                cause += "; to ignore all further fields, end --columns with _"
            text = show(chr(self.layout.separator).join(fields.row(row)))
            raise self.file.error(fields.lines[row], f"{text} has {cause}")
        self.cut_short = False
        if not self.ragged and (short := fields.widths < width).any():
            named = self.layout.table.kinds[int(fields.widths.min()) :]
            if set(named) != {"empty"}:
                self.cut_short = "short" not in self.warned and short.argmax() == len(short) - 1
                line = fields.lines[short.argmax()]
                self._warn_once("short", line, "the row stops before its last, unused columns")

    def _check_values(self, fields: Fields, columns: dict[str, Texts]) -> None:
        missing = {role: texts.sizes() == 0 for role, texts in columns.items()}
        firsts = {role: int(rows.argmax()) for role, rows in missing.items() if rows.any()}
        if firsts:
            role = min(firsts, key=firsts.__getitem__)
            raise self.file.error(fields.lines[firsts[role]], f"{role} is missing")

    def _check_comments(self, block: bytes, fields: Fields) -> None:
        """A row looks like a comment if it starts with the node #python, or with the time #N/A."""
        role = next((role for role, columns in self.roles.items() if columns[0] == 0), None)
        time = (self.roles.get("t") or self.roles["start"])[0]
        for found in itertools.islice(re.finditer(_TIGHT_COMMENT, block), 1000):
            split = Fields(b"x" + found[0] + b"\n", self.layout.separator)
            row = split.row(0) if len(split) else []
            broken = re.match(_CELL_ERROR, found[0])
            if len(row) != self.layout.width:
                continue
            if not broken and (role not in ("u", "v") or kind_of(row[time]) == "name"):
                continue
            line = len(block[: found.start()].splitlines())
            if broken:
                raise self.file.error(line, f"the row starts with the error {show(broken[0])}")
            cause = f"{show(found[0])} is a comment by its first character"
            nodes = fields.column(self.roles["v" if role == "u" else "u"][0])
            if (nodes.data[nodes.offsets[nodes.items]] == found[0][0]).any():
                raise self.file.error(line, f"{cause}, but nodes start with it too: quote them")
            self._warn_once("comment", line, f"{cause}; if it is a row, quote its first name")
            return

    def _warn_once(self, topic: str, lines_on: int, cause: str) -> None:
        if topic not in self.warned:
            self.warned.add(topic)
            log.warning("%s", self.file.error(lines_on, cause))
