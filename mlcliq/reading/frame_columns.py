"""Convert columns of any pandas dtype to the times, nodes and codes that `assemble` takes."""

import datetime
from types import UnionType
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import MAX_TICK, Locator, Times, encode
from .arrow import plain_column
from .bad_rows import BadRows
from .gathered import Gathered, holds_times
from .objects import Cells, array, series
from .parser_state import ParserState
from .roles.wanted import COORDINATES, NUMBERS
from .rows import slices
from .values.factorizing import factorize, factorize_categories, number_strings
from .values.known_names import KnownNames
from .values.nodes import (
    Coded,
    Nodes,
    Unnumbered,
    as_integers_if_whole,
    number_integers,
    sort_labels,
)
from .values.packed_text import Names, pack_strings
from .values.time_column import TimeColumn
from .values.times import column_kind, takes_format

_INFINITE = {np.inf, -np.inf}
_FEW_ROWS = 200  # with fewer rows, the overhead of a call to Arrow exceeds the work


class HoldsListsError(InputError):
    """The node column `key`, "u" or "v", holds lists, but its role does not have `:list`."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def _is_numeric(column: Cells) -> bool:
    return isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"


def kind_of_column(column: pd.Series, time_format: str | None) -> str:
    """Return what the column holds, such as "number", "date", "name" or "empty"."""
    if _is_numeric(column) and not (time_format and "%" in time_format):
        return "number" if np.isfinite(column.to_numpy()).any() else "empty"
    top = _plain(column.dropna().iloc[:100])
    if len(top) and top.dtype.kind == "M":
        top = top[np.abs(pd.DatetimeIndex(top).asi8) < MAX_TICK]
        return "day" if (top == top.dt.normalize()).all() else "date"
    if len(top) and top.dtype.kind == "m":
        return "timedelta"
    values = (v[0] if isinstance(v, list | np.ndarray) and len(v) else v for v in top.tolist())
    return column_kind([_as_text(value).strip() for value in values], time_format)


def sample_values(column: pd.Series, kind: str) -> np.ndarray:
    """Return the column's values in the form from which a plan is made.

    A column of the kind "number" gives numbers, datetimes and timedeltas keep their type, and
    anything else gives text.
    """
    if kind == "number" and _is_numeric(column):
        values = column.to_numpy().astype(float if column.dtype.kind == "f" else np.int64)
        if (np.abs(values) < 1e100).all():
            return values
    if kind == "number":
        cells = column.to_numpy(object)
        if len(cells) and isinstance(cells[0], list | np.ndarray):
            cells = np.array([next(iter(cell), None) if np.ndim(cell) else cell for cell in cells])
        floats = pd.Series(pd.to_numeric(cells, errors="coerce"), dtype=float)
        return floats.where(floats.abs() < 1e100).ffill().bfill().fillna(0).to_numpy()
    if column.dtype.kind == "M":
        dates = pd.DatetimeIndex(_plain(column))
        return dates.where(np.abs(dates.asi8) < MAX_TICK).tz_localize(None).to_numpy()
    if kind == "timedelta" and (lengths := _plain(column)).dtype.kind == "m":
        return lengths.to_numpy()
    if column.dtype.kind == "O" and _inferred(cells := column.to_numpy(object), str) == "string":
        return cells
    cells = (
        column.dt.to_timestamp() if column.dtype.name.startswith("period") else column
    ).tolist()
    return np.array([cell if isinstance(cell, str) else _as_text(cell) for cell in cells], object)


def gather(
    columns: dict[str, Cells],
    bad: BadRows,
    time_format: str | None,
    typed: bool,
    parser_state: ParserState,
    seen: tuple[Names, KnownNames] | None = None,
) -> Gathered:
    """Convert the planned columns of a frame, by key, into a `Gathered`.

    In one pass, `seen` holds the node names of earlier batches.
    """
    locate, absent = bad.locate, {}
    times, floats, coded, epsilon = {}, {}, {}, None
    for key, cells in columns.items():
        column = array(cells)
        if len(column) < _FEW_ROWS and isinstance(column.dtype, pd.StringDtype):
            column = np.asarray(column, object)
        if key not in ("u", "v") and not holds_times(key):
            (codes,), values = _factorize({key: column}, slice(0, None), locate)
            coded[key] = Coded(codes, pd.Index(values.tolist(), tupleize_cols=False))
            continue
        columns[key], rows = _fill_gaps(column, key, bad)
        if rows is not None:
            absent[key] = rows
        if key in COORDINATES and _is_numeric(columns[key]):
            floats[key] = np.asarray(columns[key], float)
        elif holds_times(key):
            times[key] = _times(columns[key], key, bad, takes_format(key, time_format))
            if key not in NUMBERS and columns[key].dtype in (np.float16, np.float32):
                epsilon = float(np.finfo(columns[key].dtype).eps)
    sides = [columns["u"], columns["v"]]
    if parser_state.in_batches or not all(map(_has_named_categories, sides)):
        sides = [array(_plain(side)) for side in sides]
    if seen and (numbered := number_strings(sides, seen[0])):
        (names, known), (u, v) = seen, numbered
        known.learn(names.strings(len(known.ids)))
        nodes, masks = Nodes(u, v, known.ids), known.missing_masks
    else:
        nodes, masks = _nodes(sides[0], sides[1], locate, typed, parser_state.in_batches), None
    return Gathered(nodes, bad, typed, times, floats, coded, absent, epsilon, missing_masks=masks)


def _fill_gaps(column: Cells, key: str, bad: BadRows) -> tuple[Cells, np.ndarray | None]:
    """Fill the column's missing and infinite values with its first valid value.

    Return the filled column, and a mask of the rows whose value is missing, or None if nothing was
    filled. An end of +infinity counts as missing; other infinite values make bad rows.
    """
    if _inferred(column, str) == "string":
        return column, None
    absent = gaps = np.asarray(pd.isna(column), bool)
    plain = array if key in ("u", "v") and _has_named_categories(column) else _plain
    infinite = None
    if column.dtype.kind == "f":
        values = column if _is_numeric(column) else column.to_numpy(float, na_value=np.nan)
        absent = absent | np.isnan(values)  # Arrow does not count NaN as null
        infinite = values == np.inf, values == -np.inf
    elif column.dtype.kind == "M":
        column = array(_plain(column))
        ticks = pd.DatetimeIndex(column, copy=False).asi8
        infinite = ticks == MAX_TICK, ticks == -MAX_TICK  # as DuckDB stores 'infinity'
    if infinite:
        gaps = absent | infinite[0] | infinite[1]
        absent = absent | infinite[0] if key.partition(".")[0] == "end" else absent
        bad.reject(gaps & ~absent, f"{key} is infinite")
    if not gaps.any():
        return array(plain(column)), None
    if gaps.all():
        return np.zeros(len(gaps), np.int64), absent
    column = array(plain(column[np.where(gaps, gaps.argmin(), np.arange(len(gaps)))]))
    # pandas stores a column of integers as floats if it has a NaN.
    whole = _as_integers(column) if column.dtype.kind == "f" else None
    return column if whole is None else whole, absent


def _inferred(column: Cells, first: type | UnionType) -> str | None:
    """Return pandas' inferred type of an object column whose first item is a `first`, or None."""
    if column.dtype == object and len(column) and isinstance(column[0], first):
        return pd.api.types.infer_dtype(column, skipna=False)
    return None


def _has_named_categories(column: Cells) -> bool:
    """Whether the column has categories of text, few enough to number the nodes by its codes."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return False
    names = column.dtype.categories
    return len(names) <= len(column) and names.inferred_type == "string"


def _plain(column: Cells) -> Cells:
    """Convert a column with no missing value to a numpy dtype, if there is a matching one."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _plain(series(column).astype(dtype.categories.dtype))
    if isinstance(dtype, pd.SparseDtype):
        return series(column).sparse.to_dense()
    if isinstance(dtype, pd.PeriodDtype):
        return series(column).dt.to_timestamp()
    if isinstance(dtype, pd.ArrowDtype) and (dtype.kind not in "UO" or "interval" in dtype.name):
        return plain_column(array(column).__arrow_array__()).to_pandas(date_as_object=False)
    if not isinstance(dtype, np.dtype) and dtype.kind in "iuf":
        return pd.Series(column.to_numpy(dtype.numpy_dtype))
    return column


def _times(column: Cells, role: str, bad: BadRows, dated: bool) -> Times | TimeColumn:
    """Return the column as ticks, or as a `TimeColumn` of text that is still to be parsed.

    `dated` says that `time_format` applies to this column, so that numbers are parsed as text too.
    """
    locate = bad.locate
    if column.dtype.kind == "M":
        return encode(pd.DatetimeIndex(column, copy=False), role, locate)
    if not len(column) and column.dtype.kind != "m":
        return encode(np.empty(0, np.int64), role, locate)
    if column.dtype.kind == "m" or (column.dtype.kind in "iuf" and not dated):
        return encode(np.asarray(column), role, locate)
    if column.dtype == object:
        kind = pd.api.types.infer_dtype(column)
        if kind in ("integer", "floating") and not dated:
            array = np.array(column.tolist())
            if array.dtype.kind == kind[0] and np.isfinite(array).all():
                return encode(array, role, locate)
        if kind in ("datetime", "datetime64", "timedelta", "timedelta64"):
            index = pd.Index(column.tolist())
            if index.dtype.kind in "Mm":  # it is not if the time zones differ
                return _times(index.array, role, bad, dated)
    unparsed = TimeColumn(role, bad, np.empty(len(column), np.int64))
    count = 0
    for rows in slices(len(column)):
        (codes,), values = _factorize({role: column}, rows, locate)
        texts = [value if isinstance(value, str) else _as_text(value) for value in values.tolist()]
        unparsed.ticks[rows] = codes.astype(np.int64) + count
        unparsed.batches.append(pack_strings(texts))
        count += len(texts)
    return unparsed


def _as_text(value: Any) -> str:
    """Format a time of any type as text, with no loss of precision."""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return str(pd.Timedelta(value))
    return str(value)


def _nodes(u: Cells, v: Cells, locate: Locator, typed: bool, in_batches: bool) -> Nodes:
    """Return the codes and labels of two node columns. In batches, the labels are not sorted."""
    integers = [_as_integers(column) for column in (u, v)]
    if integers[0] is not None and integers[1] is not None:
        if in_batches:
            return Unnumbered.of(integers[0], integers[1])
        return number_integers(integers[0], integers[1], overwrite=False)
    if _has_named_categories(u):
        codes, distinct = factorize_categories(u, v)
    else:
        codes, distinct = _factorize({"u": u, "v": v}, slice(0, None), locate)
    are_names, has_infinite = set(map(type, distinct)) == {str}, False
    for code, node in enumerate(() if are_names else distinct):
        if node in _INFINITE:
            distinct[code], has_infinite = "", True
        elif isinstance(node, np.number | np.str_):
            distinct[code] = node.item()
    if in_batches:
        return Nodes(codes[0], codes[1], distinct)
    labels = distinct.tolist()
    labels = labels if are_names and not typed else as_integers_if_whole(labels, typed)
    return sort_labels(codes[0], codes[1], labels, distinct=not has_infinite)


def _factorize(
    columns: dict[str, Cells], rows: slice, locate: Locator
) -> tuple[list[np.ndarray], np.ndarray]:
    try:
        return factorize(*(column[rows] for column in columns.values()))
    except (TypeError, NotImplementedError):
        firsts = {role: _first_unhashable(column[rows]) for role, column in columns.items()}
        role = next((role for role in columns if firsts[role] >= 0), next(iter(columns)))
        cell = columns[role][row := rows.start + max(firsts[role], 0)]
        if role in ("u", "v") and isinstance(cell, list | set | np.ndarray):
            message = (
                f"{pd.Series(list(cell)).tolist()!r:.60} is a list, not a node ({locate(row)})"
            )
            raise HoldsListsError(role, message) from None
        cause = "is not a time" if holds_times(role) else "cannot be a node or a value"
        raise InputError(f"{locate(row)}: {role} is {cell!r:.60}, which {cause}") from None


def _first_unhashable(column: Cells) -> int:
    return next((row for row, cell in enumerate(column) if not pd.api.types.is_hashable(cell)), -1)


def _as_integers(column: Cells) -> np.ndarray | None:
    """Return the column as integers, or None unless all its values are exact 64-bit integers."""
    if _inferred(column, int | np.integer) == "integer":
        column = np.array(column.tolist())  # larger integers give floats or objects
        return column if column.dtype.kind == "i" else None
    if column.dtype.kind not in "iuf":
        return None
    values = np.asarray(_plain(column))
    if values.dtype.kind == "f":
        whole = all(
            (np.abs(values[r]) < 2**53).all() and not (values[r] % 1).any()
            for r in slices(len(values))
        )
        return values.astype(np.int64) if whole else None
    return values if values.dtype != np.uint64 or values.max(initial=0) < 2**63 else None
