"""Chaining fixes into tracks, and sampling the tracks at regular times.

A track is one node's fixes in order of time. In both kernels, `order` sorts all fixes by time.
"""

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import AHEAD, prefetch

# The special values of `previous`, which otherwise holds the fix before this one in its track.
FIRST = -1  # the fix is the first of its track
REPEATED = -2  # `REPEATED - i`: the fix repeats the node and time of fix i, and is in no track


@kernel
def chain_fixes(arrays: tuple[np.ndarray, ...], latest: np.ndarray, previous: np.ndarray) -> int:
    """Write to `previous` the fix before each fix in its track, and return the number of repeated
    fixes. `latest` must hold FIRST for each node."""
    (order, node, time), repeated = bare(arrays), 0
    for i in range(len(arrays[0])):
        fix = order[i]
        before = latest[node[fix]]
        if before != FIRST and time[before] == time[fix]:
            previous[fix], repeated = REPEATED - before, repeated + 1
        else:
            previous[fix], latest[node[fix]] = before, fix
    return repeated


@step
def steps_of(time: np.ndarray, fix: int, before: int, every: int, max_gap: int) -> tuple[int, int]:
    """Return the range of the numbers n for which a track is sampled at `n * every`, after the fix
    `before` and up to `fix`. Across a gap longer than `max_gap`, only the time of `fix` is
    sampled."""
    last = time[fix] // every
    if before == FIRST or time[fix] - time[before] > max_gap:
        return last + (last * every != time[fix]), last + 1
    first = last + 1 if last * every <= time[before] else last  # most often no division is needed
    if first == last and last * every - time[before] > every:
        first = time[before] // every + 1
    return first, last + 1


@kernel
def list_samples(
    arrays: tuple[np.ndarray, ...], every: int, max_gap: int, steps: np.ndarray, fixes: np.ndarray
) -> int:
    """Sample the tracks at the multiples of `every`, and return the number of samples, up to 2**62.

    For a sample at the time `n * every`, `steps` gets n, and `fixes` gets the first fix at or after
    that time. Samples that do not fit in these arrays are only counted.
    """
    (order, previous, time), count = bare(arrays), 0
    for i in range(len(arrays[0])):
        prefetch(time, order[min(i + AHEAD, len(arrays[0]) - 1)])
        prefetch(previous, order[min(i + AHEAD, len(arrays[0]) - 1)])
        first, last = steps_of(time, order[i], previous[order[i]], every, max_gap)
        for at in range(count, min(count + min(last - first, len(steps)), len(steps))):
            steps[at], fixes[at] = first + at - count, order[i]
        count += min(last - first, 2**62 - count)
    return count
