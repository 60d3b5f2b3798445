"""Read text files and workbooks into rows: find each layout and plan, then parse the chunks."""

import contextlib
import io
import itertools
import logging
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ...errors import InputError, counted
from ...kernels.text import parsing as kernels
from ...system.memory import available_memory
from ...system.notices import doubt, option
from ...system.threads import Submit, in_order
from ..assembly import assemble
from ..frames import FrameReader
from ..roles.names import read_names
from ..roles.planner import Planner
from ..roles.table import Table, is_header
from ..rows import Rows
from ..values.packed_text import SPARE
from . import decoding
from .conventions import declared_roles, warn_if_short, without_size_line
from .decoding import MAX_LINE, Chunks, LongLineError
from .hidden_rows import without_marks
from .layout import SEPARATORS, Layout, find_layout, has_double_colons
from .opening import Opener, Source
from .splitting import Fields, compile_kernels
from .streams import Stream
from .text_columns import Collector
from .text_rows import RowReader, TextFile, unpadded
from .workbooks import read_sheets, refuse_false_blanks

log = logging.getLogger("mlcliq")


class _Opened(NamedTuple):
    """A file that has been read as far as its first chunk with a row."""

    file: TextFile
    layout: Layout
    first: bytes
    chunks: Iterator[bytes]


class TextReader:
    """Reads text files, one after another, into one set of rows."""

    def __init__(self, frames: FrameReader, opener: Opener, advance: Callable[[int], None]) -> None:
        """The options, parser state and count of skipped rows are shared with `frames`."""
        self.options, self.parser_state, self.bad_rows = (
            frames.options,
            frames.parser_state,
            frames.left_out,
        )
        self.opener, self.advance, self._frames = opener, advance, frames
        self.sheet: str | None = None  # the title of the last sheet that was read
        self.planner = Planner(self.options.columns)
        self.collector: Collector | None = None
        self.left_out = False
        self.submit: Submit | None = None  # submits parsing to a shared thread pool
        compile_kernels()

    @property
    def count(self) -> int:
        return self.collector.count if self.collector else 0

    def read(self, source: Source) -> Iterator[bool]:
        """Read one text file. After each chunk, yield whether the next read may block."""
        opened = self._open(source, SEPARATORS)
        if opened and source.member and self._holds_no_links(opened.layout):
            self._leave_out(opened)
        elif opened:
            yield from self._read(opened)

    def read_workbook(self, source: Source) -> Iterator[bool]:
        """Read the sheet that the `sheet` option names, or else the only sheet of links."""
        named, opened = self.options.sheet, {}
        sheets = read_sheets(source.stream, self.advance, named, self.parser_state)
        self.sheet = named
        for title, sheet in sheets.items():
            stream = Stream(io.BytesIO(sheet.text), f"{source.stream.name}:{title}")
            stream.decoded = True
            if table := self._open(source._replace(stream=stream), b"\t"):
                opened[title] = table
        visible = {
            title: table for title, table in opened.items() if named or not sheets[title].is_hidden
        }
        titles = (
            [*opened] if named else self._sheets_of_links(visible) or self._sheets_of_links(opened)
        )
        if not titles and not source.member:
            titles = [*(visible or opened)] if len(visible or opened) == 1 else []
        if len(titles) > 1:
            raise InputError(
                f"{source.stream.name} has several sheets of links, {repr(titles)[1:-1]}: "
                f"choose one, for example with {option('sheet', titles[0])}"
            )
        for title, table in opened.items():
            if title in titles:
                if title not in visible:
                    doubt(f"{table.file.name} is a hidden sheet, but no other sheet holds links")
                top, self.sheet = table.layout.top, title
                yield from self._read(
                    table, partial(refuse_false_blanks, sheets[title], table.file.name, top)
                )
            elif title in visible:
                self._leave_out(table)
            else:
                log.info("left out the hidden sheet %s", table.file.name)

    def _sheets_of_links(self, sheets: dict[str, _Opened]) -> list[str]:
        """Return the titles of the sheets that may hold links. A sheet whose header names no nodes
        is returned only if all of them are like that."""
        layouts = {t: s.layout for t, s in sheets.items() if not self._holds_no_links(s.layout)}
        wanted = self.options.columns
        likely = [
            t for t, one in layouts.items() if not one.header or is_header(one.header, wanted)
        ]
        return likely or [*layouts]

    def take(self) -> Rows | None:
        """Return the rows read since the last call, or None if no table has been read."""
        if self.collector is None or self.planner.first is None:
            return None
        gathered = self.collector.take()
        gathered.files = self._frames.take_files()
        return assemble(gathered, self.planner.first, self.options, self.parser_state)

    def _open(self, source: Source, separators: bytes) -> _Opened | None:
        """Read the first chunk with a row and find its layout. Return None if there are no rows."""
        file = TextFile(source.stream.name, Chunks(source.stream, self.options.encoding))
        wanted, time_format = self.options.columns, self.options.time_format
        chunks = iter(file.chunks)
        with _long_lines_refused(file):
            for chunk in chunks:
                file.refuse_zeros(chunk)
                chunk = without_size_line(chunk, file.name, wanted)
                top = Fields(unpadded(chunk), kernels.BLANKS)
                if len(top) or top.stop != kernels.DONE:
                    break
                file.line += top.line_count
            else:
                return None
            layout = self._layout(chunk, file.name, separators)
            if has_double_colons(unpadded(chunk), layout, wanted):
                chunks = (each.replace(b"::", b"\t") for each in itertools.chain([chunk], chunks))
                layout = self._layout(chunk := next(chunks), file.name, separators := b"\t")
            while layout.fields.stop == kernels.DONE and not len(layout.sample):
                if (following := next(chunks, None)) is None:
                    known = is_header(layout.header or (), wanted) and not wanted.names
                    if source.member or wanted.positions or known:
                        return None
                    break
                if len(chunk) > decoding.SAMPLE // 2:
                    chunks = itertools.chain([following], chunks)
                    break
                # The header came from a pipe ahead of the rows: join the two chunks.
                file.refuse_zeros(chunk := chunk[:-SPARE] + following)
                layout = self._layout(chunk, file.name, separators)
        for name, text in source.partition.items():
            layout.add_constant(name, text, time_format)
        if source.partition and layout.header is None:
            doubt(f"{file.name} has no header, so its NAME=VALUE folders are not read as columns")
        return _Opened(file, layout, chunk, chunks)

    def _layout(self, chunk: bytes, name: str, separators: bytes) -> Layout:
        wanted, time_format = self.options.columns, self.options.time_format
        layout = find_layout(unpadded(chunk), name, wanted, time_format, separators)
        if not len(layout.fields) and layout.fields.comments and layout.kinds[:1] == ["empty"]:
            unmarked = unpadded(without_marks(chunk))
            layout = find_layout(unmarked, name, wanted, time_format, separators)
            layout.fields = Fields(unpadded(chunk), layout.separator)
        return layout

    def _holds_no_links(self, layout: Layout) -> bool:
        """Whether this member of an archive or a workbook is prose, or a table of nodes."""
        names, wanted = read_names(layout.header or ()), self.options.columns
        if is_header(layout.header or (), wanted) or any(name.plain for name in names):
            return False
        if names and names[0].key in ("id", "node", "nodeid") and "node" not in wanted.roles:
            return True
        return not layout.could_hold_links(wanted)

    def _leave_out(self, opened: _Opened) -> None:
        doubt(f"left out {opened.file.name}, which is not a table of links")
        self.left_out = True

    def _read(
        self, opened: _Opened, check: Callable[[set[int]], None] = lambda _: None
    ) -> Iterator[bool]:
        """Read an opened file's rows. `check` is first called with the fields that will be read."""
        file, layout, first, chunks = opened
        reader = self._row_reader(file, layout)
        check(set().union(*reader.keys.values()))
        reader.add_fields(layout.fields, first, top=layout.top)
        self.advance(len(first))
        yield False
        parsed = in_order(reader.prepare, file.chunks.with_pauses(chunks), submit=self.submit)
        with _long_lines_refused(file), contextlib.closing(parsed):
            for prepared in parsed:
                if prepared:
                    reader.add(*prepared)
                    self.advance(len(prepared[0]))
                yield prepared is None
        reader.finish()
        warn_if_short(file.name, layout.comment_lines, reader.count)

    def _row_reader(self, file: TextFile, layout: Layout) -> RowReader:
        wanted, table = self.options.columns, layout.table(file.name, self.options.time_format)
        if layout.header is None and layout.width < min(2, wanted.fields):
            raise InputError(
                f"{file.name} has {counted(layout.width, 'column')}: a row needs two nodes and a "
                "time, separated by spaces, tabs, commas or semicolons"
            )
        wanted = declared_roles(table, layout.comment_lines, wanted) or wanted
        keys = {
            key: column.fields
            for key, column in self.planner.keys(table, self.parser_state, wanted).items()
        }
        if layout.title_lines:
            log.info("%s: left out a title of %s", file.name, counted(layout.title_lines, "line"))
        if wanted.static and layout.header is None and "u" in wanted.roles:
            _doubt_first_row(table, keys)
        if self.collector is None:
            assert self.planner.first
            self.collector = Collector(
                self.planner.first, self.options, self.parser_state, self.bad_rows
            )
            whole = not self.parser_state.in_batches
            if whole and self.opener.total and (done := self.opener.position()):
                expected = int(1.25 * len(layout.sample) * self.opener.total / done)
                if expected > 1 << 20:
                    expected = min(expected, available_memory() // (16 * len(keys)))
                self.collector.reserve(min(expected, 1 << 28))
        return RowReader(file, layout, keys, self.collector, wanted.positions[-1:] == ("_",))


@contextlib.contextmanager
def _long_lines_refused(file: TextFile) -> Iterator[None]:
    try:
        yield
    except LongLineError:
        raise file.error(0, f"the line is longer than {MAX_LINE >> 20} MB, the limit") from None


def _doubt_first_row(table: Table, keys: dict[str, tuple[int, ...]]) -> None:
    """Warn if the first row may be a header. With no time column, a header looks like a link."""
    u, v = (table.by_field[keys[side][0]] for side in "uv")
    if u.kind == "name" == v.kind and len(u.values) > 1:
        first = u.values[0], v.values[0]
        if {*first}.isdisjoint([*u.values[1:], *v.values[1:]]):
            doubt(
                f"{table.name}: the first row is read as a link between {first[0]!r} and "
                f"{first[1]!r}, which appear in no other row: if it is a header, give its names, "
                f"as in {option('columns', 'u=NAME,v=NAME')}"
            )
