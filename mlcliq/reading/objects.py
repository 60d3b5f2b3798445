"""Convert in-memory objects that hold rows or columns to pandas frames or to dicts of columns."""

import itertools
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..errors import InputError
from ..system.notices import doubt
from ..times import encode
from .arrow import is_arrow_stream, library_of, record_batches, to_pandas
from .roles.wanted import Wanted

_PANDAS_ARRAYS = pd.Series | pd.Index | pd.api.extensions.ExtensionArray
_WIDEST_ROW = 50  # items; a longer tuple is more likely a column
_ADVICE = (
    "give rows as tuples in a list, and columns in a dictionary such as {'t': t, 'u': u, 'v': v}"
)

Cells = Any
"""A column: a Series, or a numpy or pandas array. Arrays are much faster if there are few rows."""

Part: TypeAlias = pd.DataFrame | dict[Any, Cells]
"""Consecutive rows of a table, as a frame or as a dict of columns."""


def series(cells: Cells) -> pd.Series:
    return (
        cells if isinstance(cells, pd.Series) else pd.Series(cells, dtype=cells.dtype, copy=False)
    )


def array(cells: Cells) -> Cells:
    """Return the column as an array, with no index.

    Datetimes and timedeltas stay pandas arrays, whose items are `Timestamp` and `Timedelta`
    objects.
    """
    if not isinstance(cells, pd.Series):
        return cells
    plain = isinstance(cells.dtype, np.dtype) and cells.dtype.kind not in "Mm"
    return cells.to_numpy() if plain else cells.array


def as_cells(values: Any, name: str) -> Cells:
    """Convert any array-like to a column. The items of a list keep their types."""
    if type(values) in (list, tuple):
        return np.fromiter(values, object, len(values))
    if isinstance(values, pd.MultiIndex):
        values = values.to_flat_index()
    if isinstance(values, _PANDAS_ARRAYS):
        return pd.Series(values, copy=False).reset_index(drop=True)
    if hasattr(values, "to_pandas"):
        return to_pandas(values)
    if hasattr(values, "__array__"):
        return _from_numpy(np.asanyarray(values), name)
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise InputError(f"{name} is {values!r:.60}, and must be an array or a list")
    return np.fromiter(values, object)


def _from_numpy(values: np.ndarray, name: str) -> pd.Series:
    if values.ndim != 1:
        raise InputError(f"{name} has {values.ndim} dimensions, and must have one")
    if np.ma.is_masked(values):
        return pd.Series(values.astype(object))
    values = np.asarray(values)
    if values.dtype.kind in "SUTO":
        return pd.Series(values.astype(object, copy=False), dtype=object, copy=False)
    if not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    if values.dtype.kind in "Mm" and np.datetime_data(values.dtype)[0] in ("ps", "fs", "as"):
        encode(values, name, "row {}".format)  # raises for times that pandas would round
    return pd.Series(values, copy=False)


def of_one_length(columns: Mapping[Any, Any]) -> dict[Any, Cells]:
    """Convert each value to a column, and raise if the columns differ in length."""
    cells = {name: as_cells(values, str(name)) for name, values in columns.items()}
    if len(set(map(len, cells.values()))) > 1:
        lengths = ", ".join(f"{name} has {len(column):,}" for name, column in cells.items())
        raise InputError(f"the arrays differ in length: {lengths}")
    return cells


def framed(part: Part) -> pd.DataFrame:
    if isinstance(part, pd.DataFrame):
        return part
    return pd.DataFrame({name: series(cells) for name, cells in part.items()}, copy=False)


def is_frame(data: Any) -> bool:
    return isinstance(data, pd.DataFrame) or (
        (hasattr(data, "to_pandas") or is_arrow_stream(data)) and hasattr(data, "columns")
    )


def as_parts(data: Any, wanted: Wanted) -> Iterator[Part]:
    """Yield the parts of one table. A lazy or partitioned source is loaded one part at a time."""
    if library_of(data) in ("dask", "dask_expr") and hasattr(data, "partitions"):
        data = (part.compute() for part in data.partitions)
    elif is_arrow_stream(data):
        data = record_batches(data)
    elif type(data).__name__ == "ParquetDataset":  # its public API can only read all rows at once
        inside = [vars(data).get(name, data) for name in ("_dataset", "_filter_expression")]
        data = data.read() if any(part is data for part in inside) else _scanned(*inside)
    elif library_of(data) == "pyarrow" and hasattr(data, "get_fragments"):
        data = _scanned(data, None)
    elif library_of(data) == "pyarrow" and not is_frame(data):
        batches = getattr(data, "iter_batches", None) or getattr(data, "to_batches", None)
        data = batches() if batches else data
    if isinstance(data, Iterator | list | tuple) or type(data).__name__ == "RecordBatchReader":
        items = iter(data)
        first = list(itertools.islice(items, 1))
        if first and is_frame(first[0]):
            yield from (as_part(item, wanted) for item in itertools.chain(first, items))
            return
        data = data if isinstance(data, list | tuple) else [*first, *items]
    yield as_part(data, wanted)


def _scanned(dataset: Any, row_filter: Any) -> Iterator[Any]:
    """Yield the batches of an Arrow data set, then an empty table that has its columns.

    Read-ahead is limited, since by default Arrow reads far ahead of a slow consumer.
    """
    yield from dataset.to_batches(filter=row_filter, batch_readahead=1, fragment_readahead=1)
    yield dataset.schema.empty_table()


def as_part(data: Any, wanted: Wanted) -> Part:
    """Convert a whole table of any supported type to a `Part`."""
    if isinstance(data, pd.DataFrame):
        return data
    if type(data).__name__ == "LazyFrame":
        data = data.collect()
    if hasattr(data, "to_pandas") or is_arrow_stream(data):
        return as_part(to_pandas(data), wanted)
    if isinstance(data, Mapping) and library_of(data) != "networkx":
        return of_one_length(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return of_one_length({name: data[name] for name in data.dtype.names})
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return of_one_length(dict(enumerate(data.T)))
    if isinstance(data, bytes | bytearray) or not isinstance(data, Iterable):
        raise InputError(
            f"cannot read links from {type(data).__name__}: give a path, a file object, a frame "
            "or an iterable of tuples"
        )
    if isinstance(data, list | tuple) and _are_columns(data, wanted):
        names = getattr(data, "_fields", [getattr(item, "name", None) for item in data])
        named = None not in names and len(set(names)) == len(names)
        return of_one_length(dict(zip(names if named else range(len(data)), data, strict=True)))
    return of_rows(list(data), wanted)


def _are_columns(items: Sequence[Any], wanted: Wanted) -> bool:
    """Whether `items` are the columns of a table, such as (t, u, v), rather than a few rows."""
    if not 2 <= len(items) <= 6 or isinstance(items[0], Mapping) or hasattr(items[0], "_fields"):
        return False
    if any(isinstance(item, str | bytes) or not hasattr(item, "__len__") for item in items):
        return False
    if not all(isinstance(item, Sequence | np.ndarray) for item in items):
        return True
    count, length, roles = len(items), len(items[0]), wanted.positions
    needed = len(roles) - (roles[-1:] == ("_",))
    if count < needed or length < max(2, needed):
        return count >= needed
    kinds = [[_rough_type(value) for value in item[:_WIDEST_ROW]] for item in items]
    as_columns = all(len(set(column)) <= 1 for column in kinds)
    as_rows = all(row == kinds[0] for row in kinds)
    one_role_each = len(roles) == count != length and "_" not in roles
    if isinstance(items, list) and isinstance(items[0], tuple):
        if as_rows != as_columns or not as_rows:
            return not as_rows and (as_columns or (one_role_each and length > _WIDEST_ROW))
        if length > _WIDEST_ROW and (one_role_each or not wanted):
            return True
        if length > _WIDEST_ROW or one_role_each:
            doubt(
                f"a list of tuples is read as rows, here {count} of {length} items each: {_ADVICE}"
            )
        return False
    if one_role_each or (len(roles) == length != count and "_" not in roles):
        return one_role_each
    if as_columns != as_rows or not as_columns:
        return as_columns
    is_nested = type(items[0]) is type(items)  # lists in a list, or tuples in a tuple
    if length > _WIDEST_ROW or (length > 6 and not (is_nested and wanted)):
        return True
    if length <= 6 and (isinstance(items, list) or is_nested):
        return False
    raise InputError(f"these may be {count} rows or {count} columns: {_ADVICE}")


def _rough_type(value: Any) -> type:
    return (
        float if isinstance(value, numbers.Real) else str if isinstance(value, str) else type(value)
    )


def of_rows(rows: list[Any], wanted: Wanted, before: int = 0) -> Part:
    """Convert a list of rows to columns.

    The rows are tuples, named tuples, dictionaries, or networkx's `(u, v, attributes)`. `before` is
    the number of earlier rows, which is added to the row numbers in messages.
    """
    if not rows:
        return {}
    first = rows[0]
    for kind in set(map(type, rows)):
        like = Mapping if isinstance(first, Mapping) else Sequence | np.ndarray
        if issubclass(kind, str | bytes) or not issubclass(kind, like):
            row = next(r for r, item in enumerate(rows) if type(item) is kind)
            raise InputError(
                f"row {before + row} is {rows[row]!r:.60}, not a tuple such as (t, u, v)"
            )
    if isinstance(first, Mapping):
        return of_one_length(_by_key(rows))
    if len(set(map(len, rows))) > 1:
        row = next(r for r, item in enumerate(rows) if len(item) != len(first))
        raise InputError(
            f"row {before + row} has {len(rows[row])} items, and row {before} has {len(first)}"
        )
    columns = [[row[c] for row in rows] for c in range(len(first))]
    if len(first) > 2 and all(isinstance(item, Mapping) for item in columns[-1]):
        nodes, known = {"u": columns[0], "v": columns[1]}, _by_key(columns[-1])
        nodes_first = wanted.positions[:1] in (("u",), ("node",))
        return of_one_length(nodes | known | nodes if nodes_first else known | nodes)
    names = getattr(first, "_fields", range(len(first)))
    return of_one_length(dict(zip(names, columns, strict=True)))


def _by_key(rows: list[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    """Convert dictionaries to a list for each key, with None where a dictionary lacks the key."""
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key) for row in rows] for key in keys}
