"""The probes of the search in one pass."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import mlcliq

from . import inputs, workloads
from .processes import Row
from .timing import best

COLUMNS = ["start", "end", "u", "v"]
FRAME_ROWS = 1 << 18


def write_period(name: str, path: str) -> int:
    """A workload as rows of 64-bit integers. Returns how long it lasts, with a gap after it."""
    links = workloads.load(name)
    np.column_stack(links).tofile(path)
    return int(links[1].max() - links[0][0]) + 1


def _laid_end_to_end(path: str, length: int, periods: int, renewed: bool) -> Iterator[pd.DataFrame]:
    """If `renewed`, each frame begins with one more row, which lasts for a period."""
    for period in range(periods):
        for offset in range(0, Path(path).stat().st_size, 32 * FRAME_ROWS):
            rows = np.fromfile(path, np.int64, 4 * FRAME_ROWS, offset=offset).reshape(-1, 4)
            rows[:, :2] += period * length
            if renewed:
                rows = np.vstack([[rows[0, 0], rows[0, 0] + length, 10**9, 10**9 + 1], rows])
            yield pd.DataFrame(rows, columns=COLUMNS)


def end_to_end(path: str, length: int, periods: int, renewed: bool) -> Row:
    """Count copies of a period that are made on the fly, and note the memory at each frame."""
    process, megabytes = psutil.Process(), []

    def frames() -> Iterator[pd.DataFrame]:
        for frame in _laid_end_to_end(path, length, periods, renewed):
            megabytes.append(round(process.memory_info().rss / 1e6))
            yield frame

    began = time.perf_counter()
    summary = mlcliq.count_cliques(frames(), streaming=True, threads=2, progress=False)
    seconds, each = time.perf_counter() - began, len(megabytes) // periods
    return {
        "links": summary.links,
        "cliques": summary.cliques,
        "seconds": seconds,
        "first_period_mb": max(megabytes[:each]),
        "last_period_mb": max(megabytes[-each:]),
    }


def _listed(data: object, **options: object) -> int:
    return sum(map(len, mlcliq.iter_cliques(data, progress=False, **options)))


def named_listing(path: str, repeat: int) -> dict[str, list[float]]:
    """The seconds of `iter_cliques` on a file and on its frame, whole and in one pass."""
    seconds = {}
    for job, data in [("iter_cliques, file", path), ("iter_cliques, frame", pd.read_csv(path))]:
        listed = partial(_listed, data, delta="1d")
        seconds[job] = best(repeat, listed, partial(listed, streaming=True))
    return seconds


def never_ending(repeat: int) -> list[Row]:
    """Links that last to the end of the input, from an iterator of frames of 20,000."""

    def listed(links: int, end: float) -> int:
        t, u, v = workloads.skewed_contacts(links, links, (1, 1))
        frame = pd.DataFrame({"start": np.sort(t), "end": end, "u": u, "v": v})
        frames = (frame[first : first + 20_000] for first in range(0, links, 20_000))
        return _listed(frames, streaming=True, missing=[])

    found = []
    for ends, end in [("far ahead", 10**9), ("open", np.nan)]:
        few, many = best(repeat, partial(listed, 100_000, end), partial(listed, 1_000_000, end))
        found.append({"ends": ends, "links": 1_000_000, "seconds": many, "growth": many / few})
    return found


def tracking(name: str, rows: int) -> list[Row]:
    """A data set's contacts, so many at a time, with their median time in each half."""
    frame = inputs.contacts(name).sort_values("t", kind="stable")
    named = frame.assign(t=pd.to_datetime(frame.t, unit="s")).astype({"u": str, "v": str})
    tuples = list(frame.itertuples(index=False, name=None))
    right, found = mlcliq.count_cliques(frame, delta=125).cliques, []
    for form, data, delta in [
        ("tuples of integers", tuples, 125),
        ("frames of integers", frame, 125),
        ("frames of dates and names", named, "125s"),
    ]:
        tracker, cliques, seconds = mlcliq.Tracker(columns="t,u,v", delta=delta), 0, []
        for first in range(0, len(frame), rows):
            batch, began = data[first : first + rows], time.perf_counter()
            cliques += len(tracker.add(batch))
            seconds.append(time.perf_counter() - began)
        early, late = (1e3 * float(np.median(half)) for half in np.array_split(seconds, 2))
        times = {"calls": len(seconds), "first_half_ms": early, "second_half_ms": late}
        found.append({"rows": form, **times, "agree": cliques + len(tracker.close()) == right})
    return found
