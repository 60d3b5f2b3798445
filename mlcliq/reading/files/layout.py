"""Detect the layout of a text file: its separator, and the title and header above its rows."""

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
TOP = 100  # how many rows are inspected one by one
SEPARATORS = b"\t;|, "  # on a tie, the earlier separator wins


@dataclass
class Layout:
    """The layout of a text file, found from its first chunk."""

    separator: int
    fields: Fields  # the rows of the first chunk, below any title and header
    sample: Fields  # a copy without any footer, which reading `fields` does not change
    header: list[str] | None  # a name for each of `kinds`
    kinds: list[str]  # the kind of each field, as `Table.of` takes it
    width: int
    header_row: list[str] | None  # as written, to find its repeats in concatenated files
    comment_lines: list[str]  # the comment lines above the rows
    title_lines: int
    top: int  # the number of lines up to the end of the title and the header
    constants: list[str] = field(default_factory=list)  # values of the columns from `width` on

    def add_constant(self, name: str, text: str, time_format: str | None) -> None:
        """Add a column that is not in the file, such as `date` for date=2024-03-11/part-0.csv."""
        if self.header is not None and name not in self.header:
            self.header = [*self.header, name]
            self.kinds.append(column_kind([text], time_format))
            self.constants.append(text)

    def could_hold_links(self, wanted: Wanted) -> bool:
        """Whether there are enough fields and, if a time is needed, a number or a time."""
        is_timed = wanted.static or not {*self.kinds} <= {"name", "empty"}
        return self.width >= wanted.fields and is_timed

    def table(self, name: str, time_format: str | None) -> Table:
        return Table.of(name, self.header, self.kinds, self._values, time_format)

    def texts(self, fields: Fields, columns: tuple[int, ...], joiner: str = " ") -> Texts:
        """Return the texts of one column, or of several columns joined by `joiner`."""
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


class _Split:
    """The first rows of a chunk, split by one candidate separator.

    `numeric[r]` holds the columns in which row r has a number or a time. `body` lists the rows that
    look like data: they have such a column, and at least `min_fields` fields. `support` is the
    share of rows that are plausible with this separator.
    """

    def __init__(
        self, chunk: memoryview, separator: int, wanted: Wanted, time_format: str | None
    ) -> None:
        self.separator = separator
        self.min_fields = min_fields = wanted.fields
        self.fields = fields = Fields(chunk, separator)
        if fields.widths.max(initial=0) > MAX_COLUMNS:  # a spreadsheet may pad its rows
            fields.widths = np.minimum(fields.widths, min(fields.filled.max(), MAX_COLUMNS + 1))
        self.too_wide = 2 * np.count_nonzero(fields.widths > MAX_COLUMNS) > len(fields)
        self.rows = [
            fields.row(row) for row in range(0 if self.too_wide else min(TOP, len(fields)))
        ]
        self.numeric = [
            {c for c, text in enumerate(row[:TOP]) if text and kind_of(text, time_format) != "name"}
            for row in self.rows
        ]
        self.body = [
            r for r, row in enumerate(self.rows) if self.numeric[r] and len(row) >= min_fields
        ]
        widths = Counter(len(self.rows[r]) for r in reversed(self.body or range(len(self.rows))))
        self.width = max(widths, key=lambda width: (widths[width], -width), default=0)
        fitting = widths[self.width] if separator == BLANKS and self.body else len(self.body)
        if wanted.static:  # no time is needed, so any row with enough fields is plausible
            fitting = sum(len(row) >= min_fields for row in self.rows)
        self.support = fitting / max(1, len(self.rows) + (fields.stop == STRAY_QUOTE))

    @cached_property
    def numeric_columns(self) -> set[int]:
        """The columns in which most rows have a number or a time. The first third of `body` is
        ignored, since it may hold a title."""
        body = self.body[len(self.body) // 3 :]
        counts = Counter(column for r in body for column in self.numeric[r])
        return {column for column, count in counts.items() if 2 * count > len(body)}

    def texts(self) -> list[str]:
        return [text for r in self.body for text in self.rows[r]]


def find_layout(
    chunk: memoryview, name: str, wanted: Wanted, time_format: str | None, separators: bytes
) -> Layout:
    """Return the layout of a chunk that has at least one row, split by one of `separators`."""
    whole = chunk.tobytes()
    present = [s for s in separators if s in whole or s == separators[-1]]
    splits = [_Split(chunk, separator, wanted, time_format) for separator in present]
    if not wanted and not any(each.support for each in splits):  # perhaps a node and a time
        splits = [_Split(chunk, s, Wanted(("node", "t")), time_format) for s in present]
    split = _choose_separator(splits, wanted)
    if not split.support and any(each.too_wide for each in splits):
        raise _too_wide(name)
    rows, fields = split.rows, split.fields
    first, header = _find_header(split, wanted)
    titles = first - 1 if header else first
    while first < len(rows) and re.fullmatch(r"[-=+]{3,}", "".join(rows[first])):
        first += 1  # a line of dashes under the header
    top = fields.lines[min(first, len(rows) - 1)] if rows else 0
    lines = re.split(rb"\r\n|\r|\n", chunk[: 1 << 16].tobytes())[:top]
    comment_lines = [readable(line).strip("\ufeff \t") for line in lines]
    comment_lines = [line for line in comment_lines if line.startswith(("#", "%"))]
    above = int(fields.lines[first - 1]) + 1 if first else 0
    fields.keep(slice(first, None))

    (sample := copy.copy(fields)).keep(slice(len(fields) - _footer_length(split, time_format)))

    body = rows[first:][: len(sample)]
    widths = Counter(map(len, body))
    width = max(widths, key=lambda w: (widths[w], w == len(header or ()), w), default=0)
    if max(width, len(header or ())) > MAX_COLUMNS:
        raise _too_wide(name)
    kinds = _kinds(body, max(width, len(header or ())), time_format)
    pieces = _pieces(body, kinds, split.separator, header)
    names = header or _header_in_comments(comment_lines, {width, width - len(pieces)}, wanted)
    if names is not None:
        names, pieces = _fit_header(names, width, pieces, body, quoted=chunk[0] == ord('"'))
        width = len(names)
    elif wanted.positions and split.separator != BLANKS:
        width = max(width, len(wanted.positions) - (wanted.positions[-1] == "_"))
    kinds = (["piece" if c in pieces else kind for c, kind in enumerate(kinds)] + ["empty"])[:width]
    kinds += ["empty"] * (width - len(kinds))
    return Layout(
        split.separator,
        fields,
        sample,
        names,
        kinds,
        width,
        header,
        comment_lines,
        titles,
        above,
    )


def has_double_colons(chunk: memoryview, layout: Layout, wanted: Wanted) -> bool:
    """Whether `::` separates the fields. It also occurs in IPv6 addresses, so it is tried last."""
    if layout.could_hold_links(wanted):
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


def _choose_separator(splits: list[_Split], wanted: Wanted) -> _Split:
    """Return the most plausible split. The last of `splits` is the split at blanks, unless the
    separator is fixed."""
    blanks = splits[-1]

    def score(split: _Split) -> tuple[float, bool]:
        return split.support, split is blanks or any(len(row) > 1 for row in split.rows)

    best = max([r for r in splits if _headers(r, wanted)] or splits, key=score)
    if best is blanks and not _header_fits(blanks, wanted):
        best = next((split for split in splits if _header_fits(split, wanted)), blanks)
    if blanks.support >= best.support > 0 and _blanks_split_better(best, blanks):
        return blanks
    return best


def _headers(split: _Split, wanted: Wanted) -> list[list[str]]:
    """Return the first rows that name both nodes and, if one is needed, a time."""
    return [
        row
        for row, numeric in zip(split.rows[:10], split.numeric, strict=False)
        if not numeric and len(row) >= split.min_fields and is_header(row, wanted)
        if wanted.names or wanted.static or _time_names(row)
    ]


def _time_names(row: list[str]) -> set[int]:
    """Return the columns in which `row` has a standard name for a time."""
    return {c for c, name in enumerate(read_names(row)) if name.plain}


def _header_fits(split: _Split, wanted: Wanted) -> bool:
    """Whether a recognised header has as many fields as the last of the rows."""
    return any(len(row) == len(split.rows[-1]) for row in _headers(split, wanted))


def _blanks_split_better(best: _Split, blanks: _Split) -> bool:
    """Whether blanks are the real separator, although commas or tabs split the rows as well."""
    if best.separator == ord(","):  # the commas may be decimal commas, as in "0,5 2,5 a b"
        marked = [text for text in blanks.texts() if "," in text and " " not in text]
        numbers = (kind_of(text) != "name" and "," not in (text[0], text[-1]) for text in marked)
        return bool(marked) and all(numbers)
    if best.separator != ord("\t") or not best.body:
        return False
    texts = best.texts()
    if any(re.fullmatch(r"[\d.]+( +[\d.]+)+", text) and kind_of(text) == "name" for text in texts):
        return True  # both spaces and tabs separate fields
    # Runs of tabs that align the columns leave empty fields at varying positions.
    rows = best.rows[max(0, best.body[0] - 1) :]
    return len(set(map(len, rows))) > 1 and {sum(map(bool, row)) for row in rows} == {blanks.width}


def _find_header(split: _Split, wanted: Wanted) -> tuple[int, list[str] | None]:
    """Return the index of the first data row, and the header or None. Any other rows above the data
    are a title."""
    rows, numeric, numeric_columns = split.rows, split.numeric, split.numeric_columns
    body = split.body[len(split.body) // 3 :]
    if r := _header_below_summary(split):
        return r + 1, rows[r]
    for r, row in enumerate(rows):
        if len(row) > 1 and is_header(row, wanted):
            named = _time_names(row)
            if named & numeric_columns or (
                not numeric[r] and (named or wanted.names or not _recurs(split, r))
            ):
                return r + 1, row
        if (
            numeric_columns
            and numeric_columns <= numeric[r]
            and len(row) == split.width
            and r + 1 in body
        ):
            break
    if not numeric_columns:
        worded = len(rows) > 0 and not numeric[0] and not wanted.positions and len(rows[0]) > 2
        return (1, rows[0]) if worded and not _recurs(split, 0) else (0, None)
    if rows[0] == [str(c) for c in range(split.width)] and _is_default_header(
        split, numeric_columns
    ):
        return 1, None
    first = 0
    while first < body[0] and _is_title(split, first, numeric_columns, len(body)):
        first += 1
    last = rows[first - 1] if first and not numeric[first - 1] else []
    fits = len(last) == split.width or split.separator != BLANKS or wanted.names
    return first, last if fits and sum(map(bool, last)) >= split.min_fields else None


def _header_below_summary(split: _Split) -> int | None:
    """Return the index of the header if a one-row summary with its own header is above it."""
    rows, numeric, numeric_columns = split.rows, split.numeric, split.numeric_columns
    top = next(iter(split.body), 0)
    below = next((r for r in split.body[1:2]), 0) - 1
    if not 0 < top < below or numeric[below] or numeric[top - 1] or rows[below] == rows[top - 1]:
        return None
    names = read_names(rows[below])
    is_timed = any(c < len(names) and names[c].timely for c in numeric_columns)
    holds_links = is_header(rows[top - 1], Wanted())
    return below if is_timed and not holds_links and not _recurs(split, below) else None


def _footer_length(split: _Split, time_format: str | None) -> int:
    """Return the number of rows at the end, such as totals, that do not fit the table."""
    fields, count = split.fields, 0
    while split.numeric_columns and count < min(10, len(fields) // 2):
        row = fields.row(len(fields) - 1 - count)
        cells = [row[c] for c in split.numeric_columns if c < len(row)]
        timed = any(kind_of(cell, time_format) != "name" for cell in cells)
        if timed and sum(map(bool, row)) >= split.min_fields:
            break
        count += 1
    return count


def _is_title(split: _Split, r: int, numeric_columns: set[int], body: int) -> bool:
    """Whether row `r` belongs to a title, in a table with `body` rows of data."""
    row, numeric = split.rows[r], split.numeric[r]
    if not numeric & numeric_columns:
        return not _recurs(split, r)
    words = [c for c in numeric_columns - numeric if c < len(row) and row[c]]
    odd = len(row) != split.width and bool(words) and not _recurs(split, r)
    return odd or (len(words) >= 2 and body >= 20)


def _recurs(split: _Split, r: int) -> bool:
    """Whether row `r` shares labels with the rows below it, as data does and a title does not."""
    row = split.rows[r]
    below = {text for other in split.rows[r + 1 :] if other != row for text in other}
    if not split.body and all(len(text) == 1 for text in (*row, *below)):
        return True  # if all nodes are single letters, "a b" and "u v" are data too
    shared = [
        text for c, text in enumerate(row) if text and c not in split.numeric[r] and text in below
    ]
    return len(shared) >= (1 if len(row) == split.width else 2)


def _is_default_header(split: _Split, numeric_columns: set[int]) -> bool:
    """Whether a first row 0,1,2 is the header that pandas gives to unnamed columns."""
    below = split.rows[1:]
    if split.separator != ord(",") or not below:
        return False
    unlike = [all(len(row[c]) > 8 for row in below if c < len(row)) for c in numeric_columns]
    return any(unlike) or not any(len(numeric) == split.width for numeric in split.numeric[1:])


def _header_in_comments(
    comment_lines: list[str], widths: set[int], wanted: Wanted
) -> list[str] | None:
    """Return the column names from a comment such as "# source, target, time", or None."""
    for comment in reversed(comment_lines):
        text = re.sub(r"^[#%]+ *(\w+: *)?", "", comment)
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
    """Return the fields that continue a date: its time of day, AM or PM, and zone."""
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
    """Return a name for each field, and the `pieces` that still apply. An empty name is inserted
    where the header has none for the pieces of a date or for R's row numbers."""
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
    """Parse a sample as numbers. A value that is not a number is replaced by the one before it."""
    kinds, values, digits = texts.numbers()
    if kinds.max(initial=0) <= INTEGER:
        return values
    floats = np.where(kinds <= DECIMAL, values / 10.0 ** digits.clip(0, 18), np.nan)
    odd = np.flatnonzero(kinds > DECIMAL)
    floats[odd] = [_rough_number(text) for text in texts.take(odd).raw()]
    known = np.isfinite(floats)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
    return np.nan_to_num(floats[latest], posinf=0, neginf=0)


def _rough_number(text: bytes) -> float:
    """Parse a number with any thousands or decimal separators, well enough for guessing roles."""
    plain = re.sub(r"(?<=\d)[.,'\s](?=\d{3}(?:\D|$))", "", readable(text)).replace(",", ".")
    try:
        return min(max(float(plain), -1e100), 1e100)
    except ValueError:
        return np.nan
