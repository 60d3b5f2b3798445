"""Files, frames and arrays to `Rows`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..times import encode
from .rows import Rows

Columns = str | Sequence[str] | Mapping[str, Any] | None


def rows_from_arrays(start: Any, end: Any, u: Any, v: Any) -> Rows:
    place = "row {}".format
    labels, codes = np.unique(np.r_[u, v], return_inverse=True)
    u, v = codes.astype(np.int32).reshape(2, -1)
    start, end = encode(np.asarray(start), "start", place), encode(np.asarray(end), "end", place)
    return Rows(u.copy(), v.copy(), labels, place, start, end)


def read_rows(
    data: Any, columns: Columns = None, time_format: str | None = None, progress: bool | None = None
) -> Rows:
    return rows_from_arrays(data["start"], data["end"], data["u"], data["v"])
