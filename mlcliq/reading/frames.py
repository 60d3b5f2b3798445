"""Frames to rows. Nothing that the user holds is changed or kept."""

import datetime
import logging
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import Place, Times, encode
from .finish import Options, make_rows
from .nodes import Nodes, number_integers, sort_labels
from .roles import Assignment, Table, assign
from .rows import Rows, slices
from .spelled import Spelled, pack_strings
from .values import column_kind, parse_columns

log = logging.getLogger("mlcliq")

SAMPLE = 50_000  # rows from which roles are inferred


def assign_frame(frame: pd.DataFrame, options: Options, name: str) -> Assignment:
    labels = list(frame.columns)
    unnamed = labels == list(range(len(labels))) and not options.wanted.names
    columns = [frame.iloc[:SAMPLE, c] for c in range(len(labels))]
    kinds = [_kind(column[:100], options.time_format) for column in columns]
    table = Table(name, None if unnamed else labels, kinds, lambda c: _values(columns[c], kinds[c]))
    assignment = assign(table, options.wanted)
    if assignment.note:
        log.info("%s", assignment.note)
    return assignment


def read_frame(frame: pd.DataFrame, options: Options) -> Rows:
    place = _place(frame.index)
    if not options.wanted.positions:
        frame = _with_index(frame)
    if len(frame) == 0 and list(frame.columns) == list(range(frame.shape[1])):
        return read_columns({role: frame.index.to_series() for role in "tuv"}, place, None)
    return read_assigned(frame, assign_frame(frame, options, "the frame"), place, options)


def read_assigned(
    frame: pd.DataFrame, assignment: Assignment, place: Place, options: Options
) -> Rows:
    columns = {}
    for role, (first, *others) in assignment.roles.items():
        columns[role] = frame.iloc[:, first]
        for piece in (frame.iloc[:, other] for other in others):
            _refuse_missing(columns[role].isna() | piece.isna().to_numpy(), role, place)
            columns[role] = columns[role].astype(str) + " " + piece.astype(str).to_numpy()
    if "t" in columns and len(frame) and isinstance(columns["t"].iloc[0], list | np.ndarray):
        times = columns["t"].reset_index(drop=True).explode()  # all the contacts of a pair
        rows, outer = times.index.to_numpy(), place
        columns = {role: column.iloc[rows] for role, column in columns.items()} | {"t": times}
        place = lambda row: outer(int(rows[row]))  # noqa: E731
    return read_columns(columns, place, options.time_format)


def read_columns(columns: dict[str, pd.Series], place: Place, time_format: str | None) -> Rows:
    times: dict[str, Times] = {}
    spelled: list[Spelled] = []
    for role, column in columns.items():
        _refuse_missing(column.isna(), role, place)
        if role not in ("u", "v"):
            dated = "%" in (time_format or "") and role in ("t", "start", "end")
            read = _times(_plain(column), role, place, dated)
            if isinstance(read, Spelled):
                spelled.append(read)
            else:
                times[role] = read
    times |= parse_columns(spelled, time_format)
    if "weight" in times and not times["weight"].clock.numeric:
        raise InputError(f"weight holds {times['weight'].clock.kind}s, not numbers")
    nodes = _nodes(columns["u"], columns["v"], place)
    return make_rows(nodes, times, place, {role: column.name for role, column in columns.items()})


def _place(index: pd.Index) -> Place:
    def place(row: int) -> str:
        label = index[row : row + 1].tolist()[0]
        if isinstance(label, int) and label == row:
            return f"row {row}"
        return f"row {row} (index {repr(label) if isinstance(label, str) else label})"

    return place


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index as further columns, where that has names or holds the only dates."""
    index = frame.index
    levels = {n: k for k, n in enumerate(index.names) if n is not None and n not in frame.columns}
    extra = {name: index.get_level_values(level) for name, level in levels.items()}
    if index.name is None and isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        extra["(index)"] = index
    if not extra:
        return frame
    frame = frame.copy(deep=False)
    for name, values in extra.items():
        frame.insert(frame.shape[1], name, values, allow_duplicates=True)
    return frame


def _refuse_missing(missing: Any, role: str, place: Place) -> None:
    if missing.any():
        raise InputError(f"{place(int(np.argmax(np.asarray(missing))))}: {role} is missing")


def _plain(column: pd.Series) -> pd.Series:
    """A column with no missing value, in a numpy type where it has one."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _plain(column.astype(dtype.categories.dtype))
    if isinstance(dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(dtype, pd.ArrowDtype) and dtype.kind not in "UO":
        return column.array.__arrow_array__().to_pandas(date_as_object=False)
    if not isinstance(dtype, np.dtype) and dtype.kind in "iuf":
        return pd.Series(column.to_numpy(dtype.numpy_dtype))
    return column


def _kind(top: pd.Series, time_format: str | None) -> str:
    top = _plain(top.dropna())
    if len(top) and top.dtype.kind == "M":
        return "day" if (top == top.dt.normalize()).all() and top.dt.tz is None else "date"
    if len(top) and top.dtype.kind == "m":
        return "timedelta"
    return column_kind([str(value).strip() for value in top.tolist()], time_format)


def _values(column: pd.Series, kind: str) -> np.ndarray:
    if kind != "number":
        return column.astype(str).to_numpy(object)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        return column.to_numpy().astype(np.int64)
    floats = pd.to_numeric(column.astype(object), errors="coerce").astype(float).clip(-1e100, 1e100)
    return floats.ffill().fillna(0).to_numpy()


def _times(column: pd.Series, role: str, place: Place, dated: bool) -> Times | Spelled:
    if column.dtype.kind == "M":
        return encode(pd.DatetimeIndex(column), role, place)
    if not len(column) and column.dtype.kind != "m":
        return encode(np.empty(0, np.int64), role, place)
    if column.dtype.kind == "m" or (column.dtype.kind in "iuf" and not dated):
        return encode(column.to_numpy(), role, place)
    if column.dtype == object:
        kind = pd.api.types.infer_dtype(column)
        if kind in ("integer", "floating") and not dated:
            array = np.array(column.tolist())
            if array.dtype.kind == kind[0]:
                return encode(array, role, place)
        if kind in ("datetime", "datetime64", "timedelta", "timedelta64"):
            index = pd.Index(column.tolist())
            if index.dtype.kind in "Mm":  # or else the zones differ
                return _times(index.to_series(), role, place, dated)
    spelled = Spelled(role, place, np.empty(len(column), np.int64))
    count = 0
    for rows in slices(len(column)):
        codes, values = _factorize(column, rows, role, place)
        texts = [value if isinstance(value, str) else _spell(value) for value in values]
        spelled.ticks[rows] = codes + count
        spelled.batches.append(pack_strings(texts))
        count += len(texts)
    return spelled


def _spell(value: Any) -> str:
    """A time of any type as text, which says it exactly."""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return str(pd.Timedelta(value))
    return str(value)


def _nodes(u: pd.Series, v: pd.Series, place: Place) -> Nodes:
    integers = [_as_integers(column) for column in (u, v)]
    if integers[0] is not None and integers[1] is not None:
        return number_integers(integers[0], integers[1], overwrite=False)
    codes = np.empty(len(u), np.int32), np.empty(len(u), np.int32)
    known: dict[Any, int] = {}
    for role, column, out in zip("uv", (u, v), codes, strict=True):
        for rows in slices(len(column), step=16):
            local, distinct = _factorize(column, rows, role, place)
            table = np.array([known.setdefault(node, len(known)) for node in distinct], np.int32)
            out[rows] = table[local]
        for absent in ("", np.inf, -np.inf):
            if absent in known:
                _refuse_missing(out == known[absent], role, place)
    labels = [node.item() if isinstance(node, np.number | np.str_) else node for node in known]
    floats = [node for node in labels if isinstance(node, float)]
    if any(abs(node) >= 2**53 for node in floats):
        log.warning(
            "some nodes are floats above 2**53: if they are ids, they may have been rounded"
        )
    elif floats and all(node.is_integer() for node in floats):
        labels = [int(node) if isinstance(node, float) else node for node in labels]
    return sort_labels(*codes, labels, distinct=True)


def _factorize(
    column: pd.Series, rows: slice, role: str, place: Place
) -> tuple[np.ndarray, list[Any]]:
    part = column.iloc[rows]
    try:
        codes, distinct = pd.factorize(part)
    except (TypeError, NotImplementedError):
        row = rows.start + int(np.argmin([pd.api.types.is_hashable(value) for value in part]))
        cause = "cannot be a node; a tuple can" if role in ("u", "v") else "is no time"
        raise InputError(
            f"{place(row)}: {role} is {column.iloc[row]!r:.60}, which {cause}"
        ) from None
    if part.dtype == object or getattr(part.dtype, "storage", None) == "python":
        values = part.to_numpy(object)  # pandas compares Python strings only up to a NUL
        if (distinct.to_numpy(object)[codes] != values).any():
            return np.arange(len(values)), values.tolist()
    return codes, distinct.tolist()


def _as_integers(column: pd.Series) -> np.ndarray | None:
    if column.dtype.kind not in "iuf":
        return None
    values = _plain(column).to_numpy()
    if values.dtype.kind == "f":
        whole = all(
            (np.abs(values[r]) < 2**53).all() and not (values[r] % 1).any()
            for r in slices(len(values))
        )
        return values.astype(np.int64) if whole else None
    return values if values.dtype != np.uint64 or values.max(initial=0) < 2**63 else None
