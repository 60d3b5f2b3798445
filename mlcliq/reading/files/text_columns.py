"""Collect the columns of text files in arrays that grow chunk by chunk."""

import bisect
import re

import numpy as np
import pandas as pd

from ...errors import InputError
from ...kernels.text.parsing import CANONICAL, DECIMAL
from ...times import MAX_TICK, Clock, Times, largest_tick
from ..bad_rows import BadRows, LeftOut
from ..gathered import Gathered, holds_times
from ..options import COMMA, Reading
from ..parser_state import ParserState
from ..roles.plan import Plan
from ..values.known_names import KnownNames
from ..values.nodes import Coded, Nodes, Unnumbered, number_integers
from ..values.numbers import on_grid
from ..values.packed_text import Names, Texts, pack, with_room
from ..values.time_column import TimeColumn
from ..values.times import takes_format
from .decoding import decode_names
from .node_names import named_nodes, new_names

MAX_ROWS = 2**31 - 1


class RowLocations:
    """The file and line of each row, stored as runs of rows on consecutive lines."""

    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._chunks: list[tuple[str, np.ndarray, int, np.ndarray]] = []

    def add(self, first: int, name: str, lines: np.ndarray) -> None:
        """Record `lines` for the rows from `first` on. Further rows are on the following lines."""
        runs = np.flatnonzero(lines[1:] != lines[:-1] + 1) + 1
        self._firsts.append(first)
        self._chunks.append((name, runs, lines[0], lines[runs]))

    def __call__(self, row: int) -> str:
        chunk = bisect.bisect_right(self._firsts, row) - 1
        name, runs, first, lines = self._chunks[chunk]
        row -= self._firsts[chunk]
        run = np.searchsorted(runs, row, "right") - 1
        return f"{name}, line {first + row if run < 0 else lines[run] + row - runs[run]}"


class GrowingTimes(TimeColumn):
    """A time column that holds ticks while its values are plain numbers. After the first chunk with
    any other value, it holds codes of distinct texts, which are parsed later."""

    count = 0  # the number of texts in `batches`

    def add_integers(self, rows: slice, values: np.ndarray) -> None:
        self.ticks[rows], self.head = values, rows.stop

    def add(self, rows: slice, texts: Texts, plain: bool, semicolons: bool) -> None:
        """Store a chunk's values. `plain` is whether numbers need no special format."""
        if plain and not self.batches:
            numbers = texts.numbers()
            if numbers.kinds.max() == DECIMAL and self.clock.kind == "integer":
                self.points_in_doubt = semicolons or _like_thousands(texts, numbers.kinds)
            times = None if self.points_in_doubt else on_grid(numbers)
            if times and self._append(rows, times):
                return
        self.points_in_doubt |= semicolons
        distinct = Names()
        self.ticks[rows] = distinct.add(texts) + self.count
        self.batches.append(distinct.packed())
        self.count += distinct.count

    def _append(self, rows: slice, times: Times) -> bool:
        """Store ticks, rescaling to the finer of the two clocks. Return False on overflow."""
        finer = times.clock.digits - self.clock.digits
        coarse = self.ticks[: self.head] if finer > 0 else times.ticks
        if finer:
            if largest_tick(Times(coarse, self.clock)) * 10 ** abs(finer) > MAX_TICK:
                return False
            coarse *= 10 ** abs(finer)
        if times.clock.kind == "decimal" and finer >= 0:
            self.clock = times.clock
        self.add_integers(rows, times.ticks)
        return True


def _like_thousands(texts: Texts, kinds: np.ndarray) -> bool:
    """Whether the points look like thousands separators, as in 980 and 1.020. A program that prints
    decimals would not drop the zeros of one and keep those of the other."""
    dotted = texts.take(np.flatnonzero(kinds == DECIMAL)[:1000]).raw()
    grouped = all(re.fullmatch(rb"-?[1-9]\d{0,2}\.\d{3}", text) for text in dotted)
    return grouped and bool((kinds < DECIMAL).any()) and any(t.endswith(b"0") for t in dotted)


class Collector:
    """Collects the rows of one or more files. Nodes are stored as integers until a label is not an
    integer, and from then on as codes into `names`."""

    def __init__(
        self,
        plan: Plan,
        options: Reading,
        parser_state: ParserState,
        left_out: LeftOut,
    ) -> None:
        self.keys, self.time_format = list(plan.to_read()), options.time_format
        self.visits, self.lists = "node" in plan.roles, plan.lists
        self.parser_state, self.left_out = parser_state, left_out
        self.names: Names | None = None
        self.known = KnownNames(parser_state.nodes, options.missing, as_text=True)
        self._begin_batch()

    def _begin_batch(self) -> None:
        self.count, self.locate = 0, RowLocations()
        self.bad = BadRows(self.left_out, self.locate)
        self.nodes = {role: np.empty(0, np.int32) for role in "uv"}
        others = [key for key in self.keys if key not in self.nodes]
        timed = filter(holds_times, others)
        self.times = {key: GrowingTimes(key, self.bad, np.empty(0, np.int64)) for key in timed}
        self.values = {key: Names() for key in others if key not in self.times}
        self.codes = {key: np.empty(0, np.int32) for key in self.values}

    def _plain(self, key: str) -> bool:
        """Whether this column's numbers can be parsed with no time format and no decimal comma."""
        comma = COMMA in (self.time_format, self.parser_state.number_style)
        numbers = self.parser_state.parsers.get(key, "number") == "number"
        return numbers and not comma and not takes_format(key, self.time_format)

    def takes_integers(self) -> bool:
        """Whether every column still holds plain integers, so that the fast path applies."""
        plain = (
            self._plain(k) and not c.batches and c.clock == Clock() for k, c in self.times.items()
        )
        return self.names is None and all(plain) and not self.values

    def reserve(self, rows: int) -> None:
        for columns in (self.nodes, self.codes):
            for key, column in columns.items():
                columns[key] = with_room(column, self.count, rows)
        for times in self.times.values():
            times.ticks = with_room(times.ticks, self.count, rows)

    def _extend(self, count: int, name: str, lines: np.ndarray) -> slice:
        if self.count + count > MAX_ROWS:
            raise InputError(f"{name}: there are more than {MAX_ROWS:,} rows, which is the limit")
        self.reserve(self.count + count)
        self.locate.add(self.count, name, lines)
        return slice(self.count, self.count + count)

    def add_integers(
        self, columns: dict[str, np.ndarray], wide: bool, name: str, line: int
    ) -> None:
        """Add rows on consecutive lines. `wide` is whether a node may need more than 32 bits."""
        rows = self._extend(len(columns["u"]), name, np.array([line]))
        self._add_integer_nodes(rows, columns["u"], columns["v"], wide)
        for role, times in self.times.items():
            times.add_integers(rows, columns[role])
        self.count = rows.stop

    def add(
        self, columns: dict[str, Texts], name: str, lines: np.ndarray, semicolons: bool
    ) -> None:
        rows = self._extend(len(lines), name, lines)
        if self.names is None:
            u, v = columns["u"].numbers(), columns["v"].numbers()
            if u.kinds.max() == v.kinds.max() == CANONICAL:
                self._add_integer_nodes(rows, u.values, v.values, is_wide(u.values, v.values))
            else:
                self._start_names()
        if self.names is not None:
            for role, column in self.nodes.items():
                column[rows] = self.names.add(columns[role])
        for key, times in self.times.items():
            times.add(rows, columns[key], self._plain(key), semicolons)
        for key, values in self.values.items():
            self.codes[key][rows] = values.add(columns[key])
        self.count = rows.stop

    def _add_integer_nodes(self, rows: slice, u: np.ndarray, v: np.ndarray, wide: bool) -> None:
        for (role, column), values in zip(self.nodes.items(), (u, v), strict=True):
            if wide and column.dtype == np.int32:
                self.nodes[role] = np.empty(len(column), np.int64)
                self.nodes[role][: self.count] = column[: self.count]
            self.nodes[role][rows] = values

    def _start_names(self) -> None:
        """Switch from integer nodes to codes into `names`, converting the rows so far."""
        u, v = (column[: self.count] for column in self.nodes.values())
        *codes, labels = number_integers(u, v, overwrite=True)
        capacity = len(self.nodes["u"])
        self.nodes = {
            r: with_room(c, self.count, capacity) for r, c in zip("uv", codes, strict=True)
        }
        self.names = Names()
        self.names.add(Texts.unpack(pack(b"%d" % label for label in labels.tolist())))

    def take(self) -> Gathered:
        """Return the rows added since the last call, and begin a new batch."""
        for column in self.times.values():
            column.ticks = column.ticks[: self.count]
        coded = {key: self._coded(key) for key in self.values}
        gathered = Gathered(self._nodes(), self.bad, typed=True, times={**self.times}, coded=coded)
        gathered.missing_masks = self.known.missing_masks if self.names else None
        rows = self.count
        self._begin_batch()
        self.reserve(rows + rows // 8 if self.parser_state.in_batches else 0)
        return gathered

    def _coded(self, key: str) -> Coded:
        codes = self.codes[key][: self.count]
        names = decode_names(
            self.values[key].packed(),
            lambda code: self.locate(int((codes == code).argmax())),
            self.parser_state,
        )
        table, values = pd.factorize(pd.Index([name or None for name in names], object))
        return Coded(table[codes], pd.Index(values.tolist()))

    def _nodes(self) -> Nodes:
        u, v = (self.nodes.pop(role)[: self.count] for role in "uv")
        if self.names is None:
            return (
                Unnumbered.of(u, v) if self.parser_state.in_batches else number_integers(u, v, True)
            )
        if self.parser_state.in_batches and not self.lists:  # lists are not remembered as labels
            known = len(self.known.ids)
            self.known.learn(new_names(u, v, self.names, known, self.locate, self.parser_state))
            return Nodes(u, v, self.known.ids)
        packed, self.names = self.names.packed(), None
        return named_nodes(u, v, packed, self.locate, self.parser_state)


def is_wide(*columns: np.ndarray) -> bool:
    """Whether any value is negative or needs over 31 bits. Takes one pass over each column."""
    return any(np.bitwise_or.reduce(column) >> 31 for column in columns)
