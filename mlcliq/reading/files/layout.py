"""How a text file is laid out: its separator, and the title and header above its rows."""

import copy
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...kernels.text.parsing import BLANKS, DECIMAL, INTEGER, STRAY_QUOTE
from ..roles.names import read_names
from ..roles.table import Table, is_header
from ..roles.wanted import Wanted
from ..values import dates
from ..values.packed_text import Texts, pack, readable
from ..values.times import column_kind, kind_of
from .splitting import Fields

MAX_COLUMNS = 10_000
TOP = 100  # rows that are looked at one by one
SEPARATORS = b"\t;|, "  # on a tie, the earlier one


@dataclass
class Layout:
    """`fields` are the rows of the first chunk, below any title and header."""

    separator: int
    fields: Fields
    sample: Fields  # the same without a footer, and left as they are
    header: list[str] | None  # a name for each of `kinds`
    kinds: list[str]  # as `Table.of` takes them
    width: int
    header_row: list[str] | None  # as it would stand again where files were concatenated
    remarks: list[str]  # the comment lines above the rows
    title_lines: int
    top: int  # the lines up to the end of the title and the header
    constants: list[str] = field(default_factory=list)  # the columns from `width` on

    def add_constant(self, name: str, text: str, time_format: str | None) -> None:
        """A column that is not in the file, as the date is not in date=2024-03-11/part-0.csv."""
        if self.header is not None and name not in self.header:
            self.header = [*self.header, name]
            self.kinds.append(column_kind([text], time_format))
            self.constants.append(text)

    def table(self, name: str, time_format: str | None) -> Table:
        return Table.of(name, self.header, self.kinds, self._values, time_format)

    def texts(self, fields: Fields, columns: tuple[int, ...], joiner: str = " ") -> Texts:
        """One column, or several as one with `joiner` between them."""
        if len(columns) > 1:
            pieces = zip(*(self.texts(fields, (c,)).raw() for c in columns), strict=True)
            return Texts.unpack(pack(joiner.encode().join(row).strip() for row in pieces))
        if columns[0] < self.width:
            return fields.column(columns[0])
        constant = self.constants[columns[0] - self.width].encode(errors="replace")
        return Texts.unpack(pack([constant])).take(np.zeros(len(fields), np.int64))

    def _values(self, columns: tuple[int, ...], kind: str) -> np.ndarray:
        texts = self.texts(self.sample, columns)
        if kind == "number":
            return _rough_numbers(texts)
        return np.array(list(map(readable, texts.raw())), object)


class _Reading:
    """The top of a chunk, split by one separator. `support` is the share of plausible rows."""

    def __init__(
        self, chunk: memoryview, separator: int, wanted: Wanted, time_format: str | None
    ) -> None:
        self.separator = separator
        self.least = least = wanted.fields
        self.fields = fields = Fields(chunk, separator)
        if fields.widths.max(initial=0) > MAX_COLUMNS:  # a spreadsheet may pad its rows
            fields.widths = np.minimum(fields.widths, min(fields.filled.max(), MAX_COLUMNS + 1))
        self.too_wide = 2 * np.count_nonzero(fields.widths > MAX_COLUMNS) > len(fields)
        self.rows = [
            fields.row(row) for row in range(0 if self.too_wide else min(TOP, len(fields)))
        ]
        self.timely = [
            {c for c, text in enumerate(row[:TOP]) if text and kind_of(text, time_format) != "name"}
            for row in self.rows
        ]
        self.body = [r for r, row in enumerate(self.rows) if self.timely[r] and len(row) >= least]
        widths = Counter(len(self.rows[r]) for r in reversed(self.body or range(len(self.rows))))
        self.width = max(widths, key=lambda width: (widths[width], -width), default=0)
        fitting = widths[self.width] if separator == BLANKS and self.body else len(self.body)
        if wanted.static:  # rows need no time, so they show by their number alone
            fitting = sum(len(row) >= least for row in self.rows)
        self.support = fitting / max(1, len(self.rows) + (fields.stop == STRAY_QUOTE))

    @cached_property
    def usual(self) -> set[int]:
        """The columns in which most rows have a number or a time. The top ones have no say."""
        body = self.body[len(self.body) // 3 :]
        counts = Counter(column for r in body for column in self.timely[r])
        return {column for column, count in counts.items() if 2 * count > len(body)}

    def texts(self) -> list[str]:
        return [text for r in self.body for text in self.rows[r]]


def find_layout(
    chunk: memoryview, name: str, wanted: Wanted, time_format: str | None, separators: bytes
) -> Layout:
    """The layout of a chunk that has at least one row, and one of these `separators`."""
    whole = chunk.tobytes()
    present = [s for s in separators if s in whole or s == separators[-1]]
    readings = [_Reading(chunk, separator, wanted, time_format) for separator in present]
    if not wanted and not any(each.support for each in readings):  # perhaps a node and a time
        readings = [_Reading(chunk, s, Wanted(("node", "t")), time_format) for s in present]
    reading = _choose_separator(readings, wanted)
    if not reading.support and any(each.too_wide for each in readings):
        raise _too_wide(name)
    rows, fields = reading.rows, reading.fields
    first, header = _find_header(reading, wanted)
    titles = first - 1 if header else first
    while first < len(rows) and re.fullmatch(r"[-=+]{3,}", "".join(rows[first])):
        first += 1  # a rule under the header
    top = fields.lines[min(first, len(rows) - 1)] if rows else 0
    lines = re.split(rb"\r\n|\r|\n", chunk[: 1 << 16].tobytes())[:top]
    remarks = [readable(line).strip("\ufeff \t") for line in lines]
    remarks = [line for line in remarks if line.startswith(("#", "%"))]
    above = int(fields.lines[first - 1]) + 1 if first else 0
    fields.keep(slice(first, None))

    (sample := copy.copy(fields)).keep(slice(len(fields) - _footer(reading, time_format)))

    body = rows[first:][: len(sample)]
    widths = Counter(map(len, body))
    width = max(widths, key=lambda w: (widths[w], w == len(header or ()), w), default=0)
    if max(width, len(header or ())) > MAX_COLUMNS:
        raise _too_wide(name)
    kinds = _kinds(body, max(width, len(header or ())), time_format)
    pieces = _pieces(body, kinds, reading.separator, header)
    names = header or _header_in(remarks, {width, width - len(pieces)}, wanted)
    if names is not None:
        names, pieces = _fit_header(names, width, pieces, body, quoted=chunk[0] == ord('"'))
        width = len(names)
    elif wanted.positions and reading.separator != BLANKS:
        width = max(width, len(wanted.positions) - (wanted.positions[-1] == "_"))
    kinds = (["piece" if c in pieces else kind for c, kind in enumerate(kinds)] + ["empty"])[:width]
    kinds += ["empty"] * (width - len(kinds))
    return Layout(
        reading.separator,
        fields,
        sample,
        names,
        kinds,
        width,
        header,
        remarks,
        titles,
        above,
    )


def has_double_colons(chunk: memoryview, layout: Layout, wanted: Wanted) -> bool:
    """Whether `::` separates the fields. It is also in IPv6 addresses, so it is the last resort."""
    is_timed = wanted.static or not {*layout.kinds} <= {"name", "empty"}
    if layout.width >= wanted.fields and is_timed:
        return False
    lines = [
        line for line in chunk[: 1 << 16].tobytes().splitlines()[:TOP] if line[:1] not in b"#%"
    ]
    counts = {line.count(b"::") for line in lines[:-1] or lines}
    return min(counts, default=0) >= max(1, wanted.fields - 1) and not any(
        b"\t" in line for line in lines
    )


def _too_wide(name: str) -> InputError:
    return InputError(f"{name} has more than {MAX_COLUMNS:,} columns, which is the limit")


def _choose_separator(readings: list[_Reading], wanted: Wanted) -> _Reading:
    blanks = readings[-1]

    def merit(reading: _Reading) -> tuple[float, bool]:
        return reading.support, reading is blanks or any(len(row) > 1 for row in reading.rows)

    best = max([r for r in readings if _headers(r, wanted)] or readings, key=merit)
    if best is blanks and not _header_fits(blanks, wanted):
        best = next((reading for reading in readings if _header_fits(reading, wanted)), blanks)
    if blanks.support >= best.support > 0 and _blanks_split_better(best, blanks):
        return blanks
    return best


def _headers(reading: _Reading, wanted: Wanted) -> list[list[str]]:
    """The rows that name both nodes and, if one is needed, a time."""
    return [
        row
        for row, timely in zip(reading.rows[:10], reading.timely, strict=False)
        if not timely and len(row) >= reading.least and is_header(row, wanted)
        if wanted.names or wanted.static or _time_names(row)
    ]


def _time_names(row: list[str]) -> set[int]:
    return {c for c, name in enumerate(read_names(row)) if name.plain}


def _header_fits(reading: _Reading, wanted: Wanted) -> bool:
    """Whether a known header stands over a last row of its own width."""
    return any(len(row) == len(reading.rows[-1]) for row in _headers(reading, wanted))


def _blanks_split_better(best: _Reading, blanks: _Reading) -> bool:
    if best.separator == ord(","):  # 0,5 2,5 a b
        marked = [text for text in blanks.texts() if "," in text and " " not in text]
        numbers = (kind_of(text) != "name" and "," not in (text[0], text[-1]) for text in marked)
        return bool(marked) and all(numbers)
    if best.separator != ord("\t") or not best.body:
        return False
    texts = best.texts()
    if any(re.fullmatch(r"[\d.]+( +[\d.]+)+", text) and kind_of(text) == "name" for text in texts):
        return True  # both spaces and tabs
    # Runs of tabs that line the columns up leave empty fields in no fixed place.
    rows = best.rows[max(0, best.body[0] - 1) :]
    return len(set(map(len, rows))) > 1 and {sum(map(bool, row)) for row in rows} == {blanks.width}


def _find_header(reading: _Reading, wanted: Wanted) -> tuple[int, list[str] | None]:
    """The first row of data, and the header if there is one. Other rows above it are a title."""
    rows, timely, usual = reading.rows, reading.timely, reading.usual
    body = reading.body[len(reading.body) // 3 :]
    if r := _header_below_summary(reading):
        return r + 1, rows[r]
    for r, row in enumerate(rows):
        if len(row) > 1 and is_header(row, wanted):
            named = _time_names(row)
            if named & usual or (
                not timely[r] and (named or wanted.names or not _recurs(reading, r))
            ):
                return r + 1, row
        if usual and usual <= timely[r] and len(row) == reading.width and r + 1 in body:
            break
    if not usual:
        worded = len(rows) > 0 and not timely[0] and not wanted.positions and len(rows[0]) > 2
        return (1, rows[0]) if worded and not _recurs(reading, 0) else (0, None)
    if rows[0] == [str(c) for c in range(reading.width)] and _numbers_columns(reading, usual):
        return 1, None
    first = 0
    while first < body[0] and _is_title(reading, first, usual, len(body)):
        first += 1
    last = rows[first - 1] if first and not timely[first - 1] else []
    fits = len(last) == reading.width or reading.separator != BLANKS or wanted.names
    return first, last if fits and sum(map(bool, last)) >= reading.least else None


def _header_below_summary(reading: _Reading) -> int | None:
    """The row of the table's header, if a summary of one row with its own header stands above."""
    rows, timely, usual = reading.rows, reading.timely, reading.usual
    top = next(iter(reading.body), 0)
    below = next((r for r in reading.body[1:2]), 0) - 1
    if not 0 < top < below or timely[below] or timely[top - 1] or rows[below] == rows[top - 1]:
        return None
    names = read_names(rows[below])
    is_timed = any(c < len(names) and names[c].timely for c in usual)
    holds_links = is_header(rows[top - 1], Wanted())
    return below if is_timed and not holds_links and not _recurs(reading, below) else None


def _footer(reading: _Reading, time_format: str | None) -> int:
    """How many rows at the end do not fit the table, as totals do not."""
    fields, count = reading.fields, 0
    while reading.usual and count < min(10, len(fields) // 2):
        row = fields.row(len(fields) - 1 - count)
        cells = [row[c] for c in reading.usual if c < len(row)]
        timed = any(kind_of(cell, time_format) != "name" for cell in cells)
        if timed and sum(map(bool, row)) >= reading.least:
            break
        count += 1
    return count


def _is_title(reading: _Reading, r: int, usual: set[int], body: int) -> bool:
    row, timely = reading.rows[r], reading.timely[r]
    if not timely & usual:
        return not _recurs(reading, r)
    words = [c for c in usual - timely if c < len(row) and row[c]]
    odd = len(row) != reading.width and bool(words) and not _recurs(reading, r)
    return odd or (len(words) >= 2 and body >= 20)


def _recurs(reading: _Reading, r: int) -> bool:
    """Whether a row shares names with those below, as data does and a title does not."""
    row = reading.rows[r]
    below = {text for other in reading.rows[r + 1 :] if other != row for text in other}
    if not reading.body and all(len(text) == 1 for text in (*row, *below)):
        return True  # where nodes are letters, so are "a b" and "u v"
    shared = [
        text for c, text in enumerate(row) if text and c not in reading.timely[r] and text in below
    ]
    return len(shared) >= (1 if len(row) == reading.width else 2)


def _numbers_columns(reading: _Reading, usual: set[int]) -> bool:
    """Whether a first row 0,1,2 is the header that pandas gives to unnamed columns."""
    below = reading.rows[1:]
    if reading.separator != ord(",") or not below:
        return False
    unlike = [all(len(row[c]) > 8 for row in below if c < len(row)) for c in usual]
    return any(unlike) or not any(len(timely) == reading.width for timely in reading.timely[1:])


def _header_in(remarks: list[str], widths: set[int], wanted: Wanted) -> list[str] | None:
    """The names in a comment such as "# source, target, time"."""
    for remark in reversed(remarks):
        text = re.sub(r"^[#%]+ *(\w+: *)?", "", remark)
        for separator in ("\t", ";", ",", None):
            names = [name.strip(' "') for name in text.split(separator)]
            if len(names) in widths and is_header(names, wanted):
                return names
    return None


def _kinds(body: list[list[str]], width: int, time_format: str | None) -> list[str]:
    columns = ([row[c] for row in body if c < len(row)] for c in range(width))
    return [column_kind(texts, time_format) for texts in columns]


def _pieces(
    body: list[list[str]], kinds: list[str], separator: int, header: list[str] | None
) -> list[int]:
    """The columns that continue a date: its time of day, AM or PM, and zone."""
    pieces: list[int] = []
    for c in range(1, len(kinds) if separator == BLANKS or header is None else 0):
        texts = [row[c] for row in body if c < len(row)]
        if kinds[c - 1] == "day":
            continues = sum(map(dates.is_clock, texts))
        else:
            continues = sum(map(dates.is_clock_suffix, texts)) if c - 1 in pieces else 0
        if 2 * continues > len(texts):
            pieces.append(c)
    return pieces


def _fit_header(
    header: list[str], width: int, pieces: list[int], body: list[list[str]], quoted: bool
) -> tuple[list[str], list[int]]:
    """A name for each column, where the header has none for pieces or for R's row numbers."""
    names = list(header)
    if pieces and len(names) + len(pieces) == width:
        for piece in pieces:
            names.insert(piece, "")
        return names, pieces
    if len(names) + 1 == width and (quoted or len(body) >= 10):
        rows = [row[0] for row in body]
        if all(row[-1] for row in body) and rows == [str(r + 1) for r in range(len(rows))]:
            return ["", *names], []
    return names, []


def _rough_numbers(texts: Texts) -> np.ndarray:
    """A stray word repeats the number before it."""
    kinds, values, places = texts.numbers()
    if kinds.max(initial=0) <= INTEGER:
        return values
    floats = np.where(kinds <= DECIMAL, values / 10.0 ** places.clip(0, 18), np.nan)
    odd = np.flatnonzero(kinds > DECIMAL)
    floats[odd] = [_roughly(text) for text in texts.take(odd).raw()]
    known = np.isfinite(floats)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
    return np.nan_to_num(floats[latest], posinf=0, neginf=0)


def _roughly(text: bytes) -> float:
    """A number with any marks, near enough for a guess."""
    plain = re.sub(r"(?<=\d)[.,'\s](?=\d{3}(?:\D|$))", "", readable(text)).replace(",", ".")
    try:
        return min(max(float(plain), -1e100), 1e100)
    except ValueError:
        return np.nan
