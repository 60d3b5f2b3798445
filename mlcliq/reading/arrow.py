"""Convert Arrow data, Polars frames and the results of database queries to pandas."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..errors import require
from ..times import DAY, MAX_TICK

_INFINITE_DAYS = 2**31 - 1  # DuckDB's date 'infinity'


def library_of(data: Any) -> str:
    """Return the name of the top-level package that defines the type of `data`."""
    return type(data).__module__.partition(".")[0]


def is_arrow_stream(data: Any) -> bool:
    """Whether `data` offers its rows only through Arrow's C interface, like a DuckDB relation."""
    kind = type(data)
    is_known = library_of(data) in ("pandas", "polars", "pyarrow") or hasattr(kind, "to_pandas")
    return (
        hasattr(kind, "__arrow_c_stream__") and not is_known and not isinstance(data, pd.DataFrame)
    )


def record_batches(stream: Any) -> Iterator[Any]:
    """Yield the batches of an Arrow stream, then an empty table.

    The empty table supplies the columns in case the stream has no batch.
    """
    arrow = require("pyarrow", "parquet", f"reading a {type(stream).__name__}")
    with arrow.RecordBatchReader.from_stream(stream) as reader:
        yield from reader
        yield reader.schema.empty_table()


def to_pandas(data: Any, **options: Any) -> Any:
    """Convert a table or a column to pandas.

    Integer columns with nulls stay exact; by default Arrow would convert them to floats.
    """
    if library_of(data) not in ("polars", "pyarrow") and not is_arrow_stream(data):
        return data.to_pandas()
    arrow = require("pyarrow", "parquet", f"reading a {type(data).__name__}")
    if library_of(data) == "polars":
        return _from_polars(data)
    if is_arrow_stream(data):
        data = arrow.table(data)
    if isinstance(data, arrow.Table | arrow.RecordBatch):
        columns = [plain_column(column) for column in data.columns]
        data = type(data).from_arrays(columns, data.schema.names, metadata=data.schema.metadata)
    elif isinstance(data, arrow.Array | arrow.ChunkedArray):
        data = plain_column(data)
    exact = {arrow.int32(): pd.Int32Dtype(), arrow.int64(): pd.Int64Dtype()}
    exact[arrow.uint64()] = pd.UInt64Dtype()
    return data.to_pandas(types_mapper=exact.get, **options)


def _from_polars(data: Any) -> Any:
    """Convert a Polars frame or series. 128-bit integers, which Arrow lacks, become Python ints."""
    if not hasattr(data, "columns"):
        is_wide = "Int128" in str(data.dtype)
        return pd.Series(data.to_list(), dtype=object) if is_wide else to_pandas(data.to_arrow())
    if not any("Int128" in str(dtype) for dtype in data.dtypes):
        return to_pandas(data.to_arrow())
    return pd.DataFrame({column.name: _from_polars(column) for column in data}, copy=False)


def plain_column(column: Any) -> Any:
    """Return an Arrow column in a type that pandas can hold."""
    import pyarrow as pa

    if pa.types.is_interval(column.type):
        whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        return durations_of(whole, np.dtype([("months", "i4"), ("days", "i4"), ("rest", "i8")]), 1)
    if pa.types.is_date32(column.type):
        days = column.cast(pa.int32()).fill_null(0).to_numpy(zero_copy_only=False).astype(np.int64)
        if (is_infinite := np.abs(days) >= _INFINITE_DAYS).any():
            seconds = np.where(is_infinite, np.sign(days) * MAX_TICK, days * DAY)
            return pa.array(seconds, pa.timestamp("s"), mask=np.asarray(column.is_null()))
    return column


def durations_of(intervals: Any, layout: np.dtype, nanoseconds: int) -> Any:
    """Convert an Arrow array of SQL INTERVAL values to durations.

    `layout` is the dtype of one stored value, with the fields `months`, `days` and `rest`. One unit
    of `rest` is `nanoseconds` long. If a value counts months, which have no fixed length, or has
    too many days for 64 bits, the whole array becomes text, in which that value does not parse as a
    time.
    """
    import pyarrow as pa

    absent = np.asarray(intervals.is_null())
    stored = np.frombuffer(intervals.buffers()[1] or b"", layout, intervals.offset + len(intervals))
    months, days, rest = (
        np.where(absent, 0, stored[name][intervals.offset :]).astype(np.int64)
        for name in ("months", "days", "rest")
    )
    unit, tick_ns = ("ns", 1) if (rest * nanoseconds % 1000).any() else ("us", 1000)
    is_unusable = (months != 0) | (np.abs(days) > MAX_TICK // 2 // (DAY * 10**9 // tick_ns))
    ticks = days * (DAY * 10**9 // tick_ns) + rest * nanoseconds // tick_ns
    if not is_unusable.any():
        return pa.array(ticks, pa.duration(unit), mask=absent)
    rows = zip(is_unusable.tolist(), months.tolist(), days.tolist(), ticks.tolist(), strict=True)
    texts = [
        f"{m} months {d} days" if unusable else f"{tick}{unit}" for unusable, m, d, tick in rows
    ]
    return pa.array(texts, pa.string(), mask=absent)
