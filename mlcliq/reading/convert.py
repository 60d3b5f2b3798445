"""Whatever holds rows or columns in memory, as pandas."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, require
from ..times import encode

_PANDAS_ARRAYS = pd.Series | pd.Index | pd.api.extensions.ExtensionArray


def as_series(values: Any, name: str) -> pd.Series:
    """One column. The items of a list keep their own types."""
    if isinstance(values, pd.MultiIndex):
        values = values.to_flat_index()
    if isinstance(values, _PANDAS_ARRAYS):
        return pd.Series(values, copy=False).reset_index(drop=True)
    if hasattr(values, "to_pandas"):
        return _to_pandas(values)
    if hasattr(values, "__array__"):
        return _from_numpy(np.asanyarray(values), name)
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise InputError(f"{name} is {values!r:.60}, and must be an array or a list")
    return pd.Series(np.fromiter(values, object), dtype=object)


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
        encode(values, name, "row {}".format)  # refuses what pandas would round
    return pd.Series(values, copy=False)


def _to_pandas(data: Any) -> Any:
    if type(data).__module__.startswith("polars"):
        require("pyarrow", "parquet", "reading a Polars frame")
    return data.to_pandas()


def as_columns(columns: Mapping[Any, Any]) -> dict[Any, pd.Series]:
    series = {name: as_series(values, str(name)) for name, values in columns.items()}
    if len(set(map(len, series.values()))) > 1:
        lengths = ", ".join(f"{name} has {len(column):,}" for name, column in series.items())
        raise InputError(f"the arrays differ in length: {lengths}")
    return series


def as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if type(data).__name__ == "LazyFrame":
        data = data.collect()
    if hasattr(data, "to_pandas"):
        return as_frame(_to_pandas(data))
    if isinstance(data, Mapping):
        return pd.DataFrame(as_columns(data), copy=False)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return as_frame({name: data[name] for name in data.dtype.names})
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return as_frame(dict(enumerate(data.T)))
    if hasattr(data, "is_multigraph"):  # a networkx graph
        data = data.edges(data=True)
    if isinstance(data, bytes | bytearray) or not isinstance(data, Iterable):
        raise InputError(
            f"cannot read links from {type(data).__name__}: give a path, a file object, a frame "
            "or an iterable of tuples"
        )
    return _from_rows(list(data))


def _from_rows(rows: list[Any]) -> pd.DataFrame:
    """Tuples, named tuples, dictionaries, or the `(u, v, attributes)` of networkx."""
    if not rows:
        return pd.DataFrame()
    first = rows[0]
    for kind in set(map(type, rows)):
        like = Mapping if isinstance(first, Mapping) else Sequence | np.ndarray
        if issubclass(kind, str | bytes) or not issubclass(kind, like):
            row = next(r for r, item in enumerate(rows) if type(item) is kind)
            raise InputError(f"row {row} is {rows[row]!r:.60}, not a tuple such as (t, u, v)")
    if isinstance(first, Mapping):
        return as_frame(_by_key(rows))
    if len(set(map(len, rows))) > 1:
        row = next(r for r, item in enumerate(rows) if len(item) != len(first))
        raise InputError(f"row {row} has {len(rows[row])} items, and row 0 has {len(first)}")
    columns = [[row[c] for row in rows] for c in range(len(first))]
    if len(first) > 2 and all(isinstance(item, Mapping) for item in columns[-1]):
        return as_frame(_by_key(columns[-1]) | {"u": columns[0], "v": columns[1]})
    names = getattr(first, "_fields", range(len(first)))
    return as_frame(dict(zip(names, columns, strict=True)))


def _by_key(rows: list[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key) for row in rows] for key in keys}
