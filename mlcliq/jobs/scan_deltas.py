"""The public function `scan_deltas`."""

import logging
from collections.abc import Iterable
from typing import Any, Unpack

import pandas as pd

from ..engine.options import LimitOption
from ..errors import InputError
from ..kinds.kind import checked_kind
from ..options import takes_options_except
from ..reading.options import HalfOpenOption, RowOptions
from ..results.info import CLIQUE
from ..results.size_counts import SizeCounts
from ..search.scanning import counts
from ..times import Duration, DurationLike
from .options import AnyKindSearchOptions

log = logging.getLogger("mlcliq")


class ScanOptions(HalfOpenOption, RowOptions, AnyKindSearchOptions, LimitOption):
    """The options of `scan_deltas`, other than `seconds`."""


@takes_options_except(delta="scan_deltas takes no delta=: list all the values in deltas")
def scan_deltas(
    data: Any,
    deltas: Iterable[DurationLike],
    *,
    seconds: float | None = None,
    **options: Unpack[ScanOptions],
) -> pd.DataFrame:
    """Count the maximal cliques at each of several values of delta.

    The data is read only once. With `kind`, it counts groups of that kind. Ctrl-C ends the
    scan with a warning, and returns the finished rows if there are any.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        Any input that `read` takes, or a link stream. The links of a `LinkStream` are
        lengthened by each delta.
    deltas : iterable of number, str or Timedelta
        The values to try: numbers in the unit of the times, durations such as ``"5min"``,
        or shares of the total time span such as ``"1%"``. They replace the option ``delta``,
        which this function does not take.
    seconds : float, optional
        If counting at a delta would take longer than this, estimate the count as
        `estimate_cliques` does, with the seed 0. By default every count is exact.

    Returns
    -------
    pandas.DataFrame
        One row for each delta. The columns are ``delta``, as it was given, and the fields
        of `Summary`. With `seconds` there are also the columns ``exact``, ``low`` and
        ``high``, as in `Estimate`, and a row that is not exact has no ``max_size`` or
        ``size_counts``. If the frame is saved as Parquet, ``size_counts`` is stored with a
        field for each size.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used.

    See Also
    --------
    count_cliques : Count the cliques at one delta.
    mlcliq.plot.delta_scan : Draw the result.

    Examples
    --------
    >>> import mlcliq
    >>> contacts = [(0, "a", "b"), (2, "b", "c"), (4, "a", "c")]
    >>> scan = mlcliq.scan_deltas(contacts, [0, 4], columns="t,u,v")
    >>> scan[["delta", "links", "cliques", "max_size"]]
       delta  links  cliques  max_size
    0      0      3        3         2
    1      4      3        4         3
    """
    given = [deltas] if isinstance(deltas, str) or not isinstance(deltas, Iterable) else [*deltas]
    if not given:
        raise InputError("deltas is empty: give at least one")
    for delta in given:
        Duration.parse(delta, "delta")
    rows, kind = [], checked_kind(options.get("kind"))
    try:
        for count in counts(data, given, kind, options, seconds):
            rows.append(row := {"delta": count.delta, **count.fields})
            if row["size_counts"] is not None:
                row["size_counts"] = SizeCounts(row["size_counts"])
    except KeyboardInterrupt:
        if not rows:
            raise
        log.warning("interrupted: the scan has only %d of its %d deltas", len(rows), len(given))
    types: dict[str, Any] = {"leaf_ratio": float}
    if seconds is not None:
        types["max_size"] = "Int64"
        if max(row["high"] for row in rows) >= 2**63:
            types |= dict.fromkeys(("cliques", "low", "high"), float)
    frame = pd.DataFrame(rows).astype(types)
    if kind.noun != CLIQUE:
        frame.attrs["noun"] = kind.noun  # for `plot.delta_scan`
    return frame
