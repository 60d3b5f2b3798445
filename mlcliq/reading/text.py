"""Text files to rows: the layout and roles of each, and whether they go together."""

import contextlib
import itertools
import logging
import re
from collections.abc import Callable

from ..errors import InputError
from ..kernels import parsing as kernels
from . import headers
from .blocks import RowReader, TextFile, unpadded
from .collect import Collector
from .decoding import MAX_LINE, Blocks, LongLineError
from .fields import Fields, compile_kernels
from .finish import Options, make_rows
from .layout import Layout, find_layout
from .roles import Assignment, Wanted, assign
from .rows import Rows
from .sources import Opener, Source
from .threads import in_order

log = logging.getLogger("mlcliq")


class TextReader:
    """Reads text files, one after another, into one set of rows."""

    def __init__(self, options: Options, opener: Opener, advance: Callable[[int], None]) -> None:
        self.options, self.opener, self.advance = options, opener, advance
        self.collector: Collector | None = None
        self.left_out = False
        compile_kernels()
        self._first: tuple[Layout, Assignment] | None = None
        self._names: dict[str, object] = {}

    def read(self, source: Source) -> None:
        file = TextFile(source.stream.name, Blocks(source.stream, self.options.encoding))
        try:
            self._read(file, source.member)
        except LongLineError:
            raise file.error(0, f"the line is longer than {MAX_LINE >> 20} MB, the limit") from None

    def finish(self) -> Rows | None:
        if self.collector is None:
            return None
        nodes, times = self.collector.finish_nodes(), self.collector.finish_times()
        return make_rows(nodes, times, self.collector.place, self._names)

    def _read(self, file: TextFile, member: bool) -> None:
        blocks = iter(file.blocks)
        for block in blocks:
            file.refuse_zeros(block)
            top = Fields(unpadded(block), kernels.BLANKS)
            if len(top) or top.stop != kernels.DONE:
                break
            file.line += top.line_count
        else:
            return
        wanted = self.options.wanted
        layout = find_layout(unpadded(block), file.name, wanted, self.options.time_format)
        known = wanted.is_header(layout.table.header or ())
        if layout.fields.stop == kernels.DONE and not len(layout.fields):
            if (following := next(blocks, None)) is not None:
                blocks = itertools.chain([following], blocks)
            elif member or wanted.positions or (known and not wanted.names):
                return  # a header and no rows
        if member and _holds_no_links(layout):
            log.warning("left out %s, which is no table of links", file.name)
            self.left_out = True
            return
        roles = self._assign(layout)
        if self.collector is None:
            self.collector = Collector(roles, self.options.time_format)
            if self.opener.total and (done := self.opener.position()):
                expected = len(layout.fields) * self.opener.total / done
                self.collector.reserve(min(int(1.25 * expected), 1 << 28))
        table = RowReader(file, layout, roles, self.collector, self.options)
        table.add_fields(layout.fields, block)
        self.advance(len(block))
        with contextlib.closing(in_order(table.prepare, blocks)) as parsed:
            for block, prepared in parsed:
                table.add(block, prepared)
                self.advance(len(block))
        table.finish()

    def _assign(self, layout: Layout) -> dict[str, tuple[int, ...]]:
        """The roles in this file, which must go with those in the first."""
        table, wanted = layout.table, self.options.wanted
        if table.header is None and layout.width < 3:
            raise InputError(
                f"{table.name} has {layout.width} column{'s' * (layout.width != 1)}: a row needs "
                "two nodes and a time, set apart by spaces, tabs, commas or semicolons"
            )
        assignment = _konect_roles(layout, wanted)
        first, earlier = self._first or (None, None)
        follows = first is not None and table.header is None and first.width == layout.width
        try:
            assignment = assignment or assign(table, wanted)
        except InputError:
            if not (follows and earlier):
                raise
            assignment = earlier  # too short to tell, or a later part with no header of its own
        roles = {_as_start(role): columns for role, columns in assignment.roles.items()}
        names = {role: table.header[columns[0]] for role, columns in roles.items() if table.header}
        if titles := layout.title_lines:
            log.info("%s: left out a title of %d line%s", table.name, titles, "s" * (titles > 1))
        if first is None or earlier is None:
            self._first, self._names = (layout, assignment), names
            if assignment.note:
                log.info("%s", assignment.note)
            return assignment.roles
        units = {headers.unit(each.get("duration")) for each in (names, self._names) if each}
        if set(map(_as_start, earlier.roles)) != set(roles) or len(units) > 1:
            raise InputError(
                f"{first.table.name} gives {', '.join(earlier.roles)}, and {table.name} gives "
                f"{', '.join(assignment.roles)}: files that are read together must have the same "
                "roles and units"
            )
        roles = {role: roles[_as_start(role)] for role in earlier.roles}
        if follows and first.table.header is None and roles != earlier.roles:
            raise InputError(
                f"the columns of {first.table.name} and {table.name} seem to be in different "
                "orders: if they are not, give their roles with --columns"
            )
        return roles


def _as_start(role: str) -> str:
    return "start" if role == "t" else role


def _holds_no_links(layout: Layout) -> bool:
    """Whether this member of an archive is prose or a table of nodes."""
    table = layout.table
    keys = [headers.key(name) for name in table.header or ()]
    if headers.node_pairs(keys) or headers.time_names(keys):
        return False
    timed = any(kind not in ("name", "empty") for kind in table.kinds)
    return layout.width < 3 or not timed or keys[:1] in (["id"], ["node"], ["nodeid"])


def _konect_roles(layout: Layout, wanted: Wanted) -> Assignment | None:
    """KONECT's first line says what its values cannot."""
    marked = re.fullmatch(r"% *(sym|asym|bip) +(\w+)\s*", "".join(layout.remarks[:1]))
    table, given = layout.table, wanted != Wanted()
    if marked and marked[1] == "bip":
        cause = f"{table.name} is bipartite, so one number may stand for a node on each side"
        if not given:
            raise InputError(f"{cause}: to take them as one node, give --columns")
        log.warning("%s; they are taken as one node", cause)
    if not marked or given or table.header or table.kinds[-1] != "number":
        return None
    if marked[2] == "dynamic":
        raise InputError(
            f"{table.name} lists links that are added (+1) and removed (-1): give each link a "
            "start and an end, or take every row as a contact with --columns u,v,_,t"
        )
    if layout.width == 3 and table.values(2)[0] < 3e8:  # which is no Unix time
        raise InputError(
            f"{table.name} has KONECT's layout, where the third column is a weight, and no time "
            "after it: if that column is the time, give --columns u,v,t"
        )
    note = f"{table.name} has KONECT's layout: read its columns as u,v,_,t"
    return Assignment({"t": (3,), "u": (0,), "v": (1,)}, note) if layout.width == 4 else None
