"""The steps from the user's data to the frame of recurring groups."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...engine.options import Searching
from ...errors import InputError, required_count
from ...kernels.cliques.members import BIT_WORDS, sort_members
from ...kernels.jit import frozen
from ...kernels.recurring.attendance import find_first_times
from ...links import offsets_of, row_ranges, stable_order
from ...queries.tuples import node_tuples
from ...queries.visits import Visits
from ...reading.inputs import read_rows
from ...reading.linking import intervals_of, visits_of
from ...reading.options import Reading
from ...stream import LinkStream, as_stream, stream_arrays
from ...system.notices import option
from .meetings import Meetings, at_places, in_periods
from .mining import Groups, closed_sets

_AT_ONCE = 1 << 15  # occasions per kernel call, so that Ctrl-C can interrupt


def recurring(data: Any, n: int, per: Any, given: Mapping[str, Any]) -> pd.DataFrame:
    n, options, reading = required_count(n, "n", 1), Searching.of(given), Reading.of(given)
    n = min(n, 2**31)
    with reading.doubting():
        if isinstance(per, str) and per == "place":
            meetings = at_places(*_visits_in(data, reading), n, max(2, options.min_size))
        else:
            meetings = in_periods(stream_arrays(as_stream(data, reading)), per, n, options)
    return _frame(closed_sets(meetings.searched, n, options), meetings)


def _visits_in(data: Any, reading: Reading) -> tuple[Visits, bool]:
    """Return the visits, and whether their ends are exclusive, without making any links."""
    if isinstance(data, LinkStream):
        visits, half_open = stream_arrays(as_stream(data, reading)).visits, data.half_open
    else:
        rows = read_rows(data, reading)
        timed = intervals_of(rows, reading)
        visits, half_open = visits_of(rows, timed), timed.half_open
    if visits is None:
        raise InputError(
            f"{option('per', 'place')} needs visits, as with {option('columns', 't,node,place')}, "
            f"and this data has none: for links, give a period, such as {option('per', 'day')}"
        )
    return visits, half_open


def _frame(groups: Groups, meetings: Meetings) -> pd.DataFrame:
    size, count = (groups.rows[name].astype(np.int64) for name in ("members", "count"))
    offsets, occasion_offsets = frozen(offsets_of(size)), offsets_of(count)
    sort_members(offsets, groups.members, np.empty(BIT_WORDS, np.uint64))

    ticks = np.empty(len(groups.occasions), np.int64)
    scratch = tuple(np.empty((2, size.max(initial=0)), np.int64))
    given = (
        meetings.attendance,
        meetings.bounds,
        offsets,
        groups.members,
        occasion_offsets,
        groups.occasions,
    )
    for part in row_ranges(occasion_offsets, _AT_ONCE):
        find_first_times(given, part, scratch, ticks)
    distinct, time = np.unique(ticks, return_inverse=True)  # each time becomes one Python object
    times = np.asarray(meetings.clock.decode(distinct).astype(object))
    by_time = stable_order(np.repeat(np.arange(len(count)) * len(distinct), count) + time)

    def column(first: np.ndarray, sizes: np.ndarray, codes: np.ndarray, names: Any) -> pd.Series:
        return pd.Series(node_tuples(first[:-1], sizes, codes, names), dtype=object, copy=False)

    return pd.DataFrame(
        {
            "nodes": column(offsets, size, groups.members, meetings.labels),
            "size": size,
            "count": count,
            "occasions": column(
                occasion_offsets, count, groups.occasions[by_time], meetings.occasions
            ),
            "starts": column(occasion_offsets, count, time[by_time], times),
        },
        copy=False,
    )
