"""Counting the groups of one input at several deltas."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any, NamedTuple

from ..errors import InputError
from ..kinds.kind import Kind
from ..reading.inputs import read_rows
from ..reading.options import Reading
from ..reading.rows import Rows
from ..results.arrays import NO_TICKS
from ..results.counts import Estimate, Summary
from ..stream import LinkStream, StreamArrays, as_stream, stream_arrays
from ..times import Duration, DurationLike, Times
from .estimating import checked_effort, estimate
from .search import Search
from .sinks import count

Deltas = Sequence[DurationLike | None]


class Count(NamedTuple):
    """The result at one delta. `delta` is None if the default was used."""

    delta: DurationLike | None
    summary: Summary  # with an estimate, only the part that was counted exactly
    estimate: Estimate | None
    seconds: float

    @property
    def fields(self) -> dict[str, Any]:
        """The fields of the summary and any estimate, with None for those that are unknown."""
        fields = asdict(self.summary)
        if self.estimate:
            if not self.estimate.exact:
                fields |= dict.fromkeys(("max_size", "size_counts", "leaf_ratio"))
            fields |= {n: getattr(self.estimate, n) for n in ("cliques", "exact", "low", "high")}
        return fields


def counts(
    data: Any,
    deltas: Deltas,
    kind: Kind,
    given: Mapping[str, Any],
    seconds: float | None,
    seed: int | None = None,
) -> Iterator[Count]:
    """Yield the count at each delta. With `seconds`, estimate it if counting would take longer."""
    effort = None if seconds is None else checked_effort(seconds, seed)
    options = kind.options(given, estimating=effort is not None)
    if effort and options.limit is not None:
        raise InputError("an estimate covers all the cliques, so it takes no limit")
    if effort and options.streaming:
        raise InputError("an estimate needs the whole stream, and cannot be made with --streaming")
    if options.executor is None and not isinstance(data, LinkStream):
        kind.compile_ahead(options)
    searches = (_in_one_pass if options.streaming else _on_rows)(data, deltas, kind, given)
    for delta in deltas:
        search = next(searches)
        search.source.load()  # so that the first search is timed like the others
        began = perf_counter()
        summary, guess = estimate(search, *effort) if effort else (count(search), None)
        del search  # free the stream before the next is made
        yield Count(delta, summary, guess, perf_counter() - began)


def _in_one_pass(
    files: list[str], deltas: Deltas, kind: Kind, given: Mapping[str, Any]
) -> Iterator[Search]:
    """Yield a one-pass search for each delta, which reads the files again. Used by the command."""
    searches = [Search.of(files, kind, {**given, "delta": delta}) for delta in deltas]
    for name in files if len(deltas) > 1 else ():
        if name == "-" or not (os.path.isfile(name) or os.path.isdir(name)):
            raise InputError(f"{name} can be read only once: with --streaming, give one --delta")
    while searches:
        yield searches.pop(0)


def _on_rows(data: Any, deltas: Deltas, kind: Kind, given: Mapping[str, Any]) -> Iterator[Search]:
    """Read the data once, and yield a search for each delta, with a stream made from those rows."""
    durations = [None if delta is None else Duration.parse(delta, "delta") for delta in deltas]
    reading = Reading.of(given)
    if isinstance(data, LinkStream):
        rows = [_rows_of(stream_arrays(as_stream(data, reading)))]
        given = {**given, "half_open": data.half_open}
    else:
        with reading.doubting():
            rows = [read_rows(data, reading)]
    # Raise now if a delta lacks a unit, and not after hours of searching.
    for length in filter(None, durations):
        length.on(rows[0].start.clock, NO_TICKS, NO_TICKS, "delta")
    for position, duration in enumerate(durations, 1):
        is_last = position == len(durations)  # that search may overwrite the rows, and free them
        yield Search.of(
            rows.pop() if is_last else _copy(rows[0]), kind, {**given, "delta": duration}
        )


def _rows_of(stream: StreamArrays) -> Rows:
    start, end, u, v = (column.copy() for column in stream.links)
    clock = stream.clock
    return Rows(u, v, stream.labels, "link {}".format, Times(start, clock), Times(end, clock))


def _copy(rows: Rows) -> Rows:
    """Copy the columns that `from_rows` overwrites."""
    start = Times(rows.start.ticks.copy(), rows.start.clock)
    end = None if rows.end is None else Times(rows.end.ticks.copy(), rows.end.clock)
    if rows.tracks:
        return replace(rows, start=start)
    return replace(rows, u=rows.u.copy(), v=rows.v.copy(), start=start, end=end)
