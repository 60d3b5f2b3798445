"""Read frames into `Rows`. The user's data is never modified, and `Rows` never shares it."""

import datetime
import functools
from collections.abc import Generator, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..system.threads import Submit
from ..times import DIGITS, Locator
from .assembly import assemble
from .bad_rows import BadRows, LeftOut
from .checks.names import list_option
from .frame_columns import HoldsListsError, gather, kind_of_column, sample_values
from .objects import Cells, Part, array, framed, series
from .options import Reading
from .parser_state import ParserState
from .roles.names import read_name
from .roles.planner import Planner
from .roles.rules import make_plan
from .roles.table import Table
from .roles.wanted import LIST, Wanted
from .rows import MIXED_ENDS, Rows, locate_in_parts
from .shapes.lists import Listed
from .values.known_names import KnownNames
from .values.packed_text import Names

SAMPLE = 50_000  # rows from which a plan is made
_ENOUGH_TO_PLAN = 1000  # rows to await from an iterator, if the plan depends on the values
PIECE = 1 << 20  # rows of a long frame that one pass reads at a time
INDEX, SNAPSHOT = "(index)", "(snapshot)"  # column names for times that have no name


class FrameInput:
    """The `inputs.Input` for frames that are in memory, or that an iterator yields."""

    share = None  # the fraction of the input that has been read is unknown
    sheet = None

    def __init__(
        self,
        parts: Iterable[Part],
        frames: "FrameReader",
        graph: bool = False,
        pauses: bool = False,
    ) -> None:
        self.frames, self._parts, self._graph, self._pauses = frames, parts, graph, pauses

    @property
    def count(self) -> int:
        return self.frames.count

    @property
    def planner(self) -> Planner:
        return self.frames.planner

    def whole(self) -> AbstractContextManager[None]:
        return nullcontext()

    def steps(self, _: Submit | None = None) -> Generator[bool, None, None]:
        reader, before = self.frames, 0
        for part in self._parts:
            index, table, rows = None, part, _length(part)
            if isinstance(part, pd.DataFrame):
                index, table = part.index, with_index(part, reader.options.columns)
            if (top := reader.parser_state.top) and rows > top:
                table, reader.parser_state.is_cut = framed(table).iloc[:top], True
            header = list(table)
            if rows or header != list(range(len(header))):
                reader.begin("the graph" if self._graph else "the frame", header, self._graph)
                cut = reader.parser_state.in_batches and rows > PIECE and not self._graph
                for first in range(0, rows, PIECE) if cut else [0]:
                    piece = framed(table).iloc[first : first + PIECE] if cut else table
                    reader.add(piece, _index_locator(index, before, first))
                    yield False
            before += rows
            if self._pauses and rows and reader.can_plan():
                yield True

    def take(self) -> Rows | None:
        return self.frames.take()


class FrameReader:
    """Reads a sequence of frames into one set of rows.

    Consecutive frames with the same header form one table. They are buffered until there are enough
    rows to make its plan.
    """

    def __init__(self, options: Reading, parser_state: ParserState) -> None:
        self.options, self.parser_state = options, parser_state
        self.planner, self.left_out = Planner(options.columns), LeftOut(options.skip_bad)
        self.typed = False  # whether the nodes were text in a file
        self.zone: datetime.tzinfo | None = None  # the zone that a file declares for its dates
        self.open_bounds: str | None = None  # a sign that the ends are exclusive, for a warning
        self.files: list[tuple[int, str]] = []  # each file's first row and name; text files too
        self._half_open: bool | None = None
        self._name, self._graph = "", False
        self._header: list[Any] | None = None
        self._fields: dict[str, tuple[int, ...]] | None = None
        self._lists: list[str] = []  # the keys of the columns that hold lists
        self._waiting: list[dict[int, Cells]] = []
        self._columns: dict[str, list[Cells]] = {}
        # The names of earlier batches, keyed by whether a text such as "7" stands for an integer.
        self._seen: dict[bool, tuple[Names, KnownNames]] = {}
        self._begin_batch()

    def _begin_batch(self) -> None:
        self.count = 0
        self._firsts: list[int] = []
        self._locators: list[Locator] = []
        locate = functools.partial(locate_in_parts, self._firsts, self._locators)
        self.bad = BadRows(self.left_out, locate)

    @property
    def begun(self) -> bool:
        return self._header is not None

    @property
    def used(self) -> list[int] | None:
        """The positions of the columns that the plan uses, or None before there is a plan."""
        return sorted(set().union(*self._fields.values())) if self._fields else None

    def begin(self, name: str, header: list[Any], graph: bool = False) -> None:
        """Start a new table, unless the current table has the same header."""
        if header != self._header:
            self._flush_waiting()
            self._name, self._header, self._graph, self._fields = name, header, graph, None

    def add(self, part: Part, locate: Locator, positions: list[int] | None = None) -> None:
        """Add rows to the current table: all its columns, or only the columns at `positions`."""
        if isinstance(part, pd.DataFrame) and self.options.half_open is None:
            self._note_half_open(part.attrs.get("half_open"), locate)
        self._firsts.append(self.count)
        self._locators.append(locate)
        self.count += _length(part)
        columns = [cells for _, cells in part.items()]
        self._waiting.append(dict(zip(positions or range(len(columns)), columns, strict=True)))
        if self._fields or self.count - self._firsts[-len(self._waiting)] >= SAMPLE:
            self._flush_waiting()

    def _note_half_open(self, half_open: object, locate: Locator) -> None:
        """Record the `half_open` that `LinkStream.to_frame` puts in `attrs`. Frames must agree."""
        if isinstance(half_open, bool):
            if self._half_open not in (None, half_open):
                raise InputError(f"{locate(0)}: {MIXED_ENDS}")
            self._half_open = half_open

    def can_plan(self) -> bool:
        """Whether the rows so far are enough to make a plan.

        A few rows are enough if `columns` or the header settles the roles, whatever the values are.
        """
        if self._fields or self.count >= _ENOUGH_TO_PLAN:
            return True
        if len(self._waiting) > 1:  # the first frame was tried already, and was not enough
            return False
        wanted = self.options.columns
        try:
            plan = make_plan(self._table(self._waiting), wanted)
        except InputError:
            return False
        given = plan.roles.keys() == {*wanted.roles}
        return given or not (plan.guessed or plan.doubts or plan.free or plan.to_check)

    def take(self) -> Rows | None:
        """Return the rows that were added since the last call, or None if there is no table yet."""
        self._flush_waiting()
        if (plan := self.planner.first) is None:
            return None
        if is_mixed := self._mixes_numbers_and_text():
            for side in "uv":
                self._columns[side] = list(map(_as_text, self._columns[side]))
        columns = {key: array(_concatenated(self._columns.pop(key))) for key in list(self._columns)}
        lists = "t" in columns and self.count and columns["t"].dtype.kind == "O"
        if lists and isinstance(columns["t"][0], list | np.ndarray):
            times = series(columns["t"]).explode()  # a list has all the contact times of a pair
            origins = times.index.to_numpy()
            columns = {key: column[origins] for key, column in columns.items()} | {"t": times}
            self.bad.locate = functools.partial(_locate_origin, origins, self.bad.locate)
        seen = None
        if self.parser_state.in_batches and not plan.lists:  # only single names are cached
            seen = self._seen_names(self.typed or plan.textual or is_mixed)
        try:
            gathered = gather(
                columns, self.bad, self.options.time_format, self.typed, self.parser_state, seen
            )
        except HoldsListsError as error:
            raise plan.unclear(
                str(error), f"{list_option(plan, error.key)} to take each node"
            ) from None
        gathered.files = self.take_files()
        gathered.textual, gathered.zone = is_mixed, self.zone
        self._begin_batch()
        rows = assemble(gathered, plan, self.options, self.parser_state)
        rows.half_open = self._half_open if rows.end else None
        rows.exclusive = self.open_bounds or rows.exclusive
        return rows

    def _seen_names(self, as_text: bool) -> tuple[Names, KnownNames]:
        if as_text not in self._seen:
            known = KnownNames(self.parser_state.nodes, self.options.missing, as_text)
            self._seen[as_text] = Names(), known
        return self._seen[as_text]

    def take_files(self) -> list[tuple[int, str]]:
        """Return the first row and name of each file in this batch. The last file carries over."""
        files, self.files = self.files, [(0, name) for _, name in self.files[-1:]]
        return files

    def _mixes_numbers_and_text(self) -> bool:
        """Whether a node column holds numbers in some frames and text in others.

        This happens with the chunks of `read_csv` if only a few nodes are words.
        """
        kinds, alone = self.parser_state.node_kinds, len(self._columns["u"]) == 1
        if alone and not self.parser_state.in_batches:
            return False
        for side in "uv":
            for part in filter(len, self._columns[side]):
                if part.dtype.kind in "iuf":
                    kinds.add(f"{side} numbers")
                elif f"{side} text" not in kinds and pd.api.types.infer_dtype(part) == "string":
                    kinds.add(f"{side} text")
        return any({f"{side} numbers", f"{side} text"} <= kinds for side in "uv")

    def _flush_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting and self._fields is None:
            keys = self.planner.keys(self._table(waiting), self.parser_state)
            self._fields = {key: column.fields for key, column in keys.items()}
            self._lists = [key for key, column in keys.items() if column.given_unit == LIST]
        for part in waiting:
            for key, fields in (self._fields or {}).items():
                join = _listed if key in self._lists else _joined
                self._columns.setdefault(key, []).append(join([part[c] for c in fields]))

    def _table(self, parts: list[dict[int, Cells]]) -> Table:
        """Describe the buffered frames as a `Table`, from which the plan is made."""
        header, time_format = self._header or [], self.options.time_format
        tops = ([series(part[c]).iloc[:SAMPLE] for part in parts] for c in range(len(header)))
        columns = list(map(_concatenated, tops))
        unnamed = header == list(range(len(header))) and not self.options.columns.names
        table = Table.of(
            self._name,
            None if unnamed else header,
            [kind_of_column(column, time_format) for column in columns],
            lambda fields, kind: sample_values(columns[fields[0]], kind),
            time_format,
        )
        table.graph, table.in_memory = self._graph, not self.files
        for column in table.columns:
            if column.name in (INDEX, SNAPSHOT):
                column.says = read_name("index time")
        return table


def _locate_origin(origins: np.ndarray, locate: Locator, row: int) -> str:
    return locate(int(origins[row]))


def _length(part: Part) -> int:
    return len(next(iter(part.values()), ()) if isinstance(part, dict) else part)


def _as_text(part: Cells) -> pd.Series:
    return series(part).reset_index(drop=True).convert_dtypes().astype("string")


def _listed(parts: list[Cells]) -> Cells:
    """Combine columns of lists into one column, with a `Listed` for each row."""
    rows = map(Listed.of, *(series(part).tolist() for part in parts))
    return np.fromiter(rows, object, len(parts[0]))


def _joined(parts: list[Cells]) -> Cells:
    """Combine the columns that together name a node, by joining their values with spaces."""
    if len(parts) == 1:
        return parts[0]
    first, *others = map(_as_text, parts)
    return first.str.cat(others, sep=" ")


def _concatenated(parts: list[Cells]) -> Cells:
    parts = [part for part in parts if len(part)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    parts = list(map(series, parts))
    if len({part.dtype for part in parts}) > 1 and {part.dtype.kind for part in parts} != {"i"}:
        # Given mixed dtypes, pandas would convert integers to floats.
        parts = _in_one_unit(parts) or [part.astype(object) for part in parts]
    return pd.concat(parts, ignore_index=True)


def _in_one_unit(parts: list[pd.Series]) -> list[pd.Series] | None:
    """Convert datetime columns to the finest of their units that holds every value exactly.

    Return None if there is no such unit, or if the columns are not all datetimes of one time zone.
    """
    if {part.dtype.kind for part in parts} != {"M"} or len({part.dt.tz for part in parts}) > 1:
        return None
    for unit in sorted({part.dt.unit for part in parts}, key=DIGITS.__getitem__, reverse=True):
        with suppress(ValueError):
            return [pd.Series(part.array.as_unit(unit, round_ok=False)) for part in parts]
    return None


def _index_locator(index: pd.Index | None, before: int, first: int) -> Locator:
    """Return a function that names a row by its position, and by its index label if that differs.

    The function counts rows from the frame's row `first`. Earlier frames had `before` rows.
    """

    def locate(row: int) -> str:
        row += first
        label = row if index is None else index[row : row + 1].tolist()[0]
        if isinstance(label, int) and label in (row, before + row):
            return f"row {before + row}"
        return f"row {before + row} (index {repr(label) if isinstance(label, str) else label})"

    return locate


def with_index(frame: pd.DataFrame, wanted: Wanted) -> pd.DataFrame:
    """Return the frame with its index added as columns, if the index is named or holds times."""
    index = frame.index
    levels = {n: k for k, n in enumerate(index.names) if n is not None and n not in frame.columns}
    extra = {name: index.get_level_values(level) for name, level in levels.items()}
    if not extra and isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex):
        extra[INDEX] = index
    if not extra or 0 < len(wanted.positions) <= frame.shape[1]:
        return frame
    frame = frame.copy(deep=False)
    for name, values in extra.items():
        frame.insert(frame.shape[1], name, values, allow_duplicates=True)
    return frame
