"""Files, frames and arrays to `Rows`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..times import Times, encode
from .rows import Rows

Columns = str | Sequence[str] | Mapping[str, Any] | None
_NAMES = {"i": "u", "j": "v", "source": "u", "target": "v", "time": "t", "b": "start", "e": "end"}


def rows_from_arrays(start: Any, end: Any, u: Any, v: Any) -> Rows:
    return _rows({"start": start, "end": end, "u": u, "v": v})


def read_rows(
    data: Any, columns: Columns = None, time_format: str | None = None, progress: bool | None = None
) -> Rows:
    paths = [data] if isinstance(data, str | os.PathLike) else data
    if isinstance(paths, list) and paths and isinstance(paths[0], str | os.PathLike):
        frame = pd.concat(map(_table, paths))
    else:
        frame = pd.DataFrame(data)
    if isinstance(columns, str):
        parts = columns.split(",")
        columns = dict(part.split("=") for part in parts) if "=" in columns else parts
    if columns is None:
        columns = [_NAMES.get(str(name).lower(), str(name).lower()) for name in frame.columns]
    if not isinstance(columns, Mapping):
        columns = dict(zip(columns, frame.columns, strict=False))
    if not {"u", "v"} <= set(columns) or not {"t", "start"} & set(columns):
        raise InputError("give the role of each column with --columns")
    return _rows({role: frame[name] for role, name in columns.items()})


def _table(path: Any) -> pd.DataFrame:
    first = pd.read_csv(path, sep="\0", header=None, nrows=1, dtype=str).iloc[0, 0]
    header = None if any(map(str.isdigit, first)) else 0
    return pd.read_csv(path, sep="," if "," in first else r"\s+", header=header)


def _rows(columns: dict[str, Any]) -> Rows:
    place = "row {}".format

    def times(role: str) -> Times | None:
        if role not in columns:
            return None
        values = pd.Index(columns[role])
        if len(values) and values.dtype.kind == "O":
            values = pd.to_datetime(values)
        dated = isinstance(values, pd.DatetimeIndex)
        return encode(values if dated else np.asarray(values if len(values) else []), role, place)

    both = pd.concat([pd.Series(columns["u"]), pd.Series(columns["v"])])
    codes, labels = pd.factorize(both, sort=True)
    u, v = codes.astype(np.int32).reshape(2, -1)
    start = times("t") or times("start")
    assert start is not None
    weight = np.array(columns["weight"]) if "weight" in columns else None
    labels = np.array(labels)
    return Rows(u.copy(), v.copy(), labels, place, start, times("end"), times("duration"), weight)
