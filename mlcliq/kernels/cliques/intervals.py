"""Finding, among intervals in order of start, the intervals that end after a given time."""

import numpy as np

from ..jit import kernel, step


@step
def last_reaching(end: np.ndarray, longer: np.ndarray, low: int, at: int, time: int) -> int:
    """Return the last interval from `low` to `at` inclusive that ends after `time`, or an index
    below `low` if there is none. `longer` comes from `point_to_longer`."""
    while at >= low and end[at] <= time:
        at = longer[at]
    return at


@kernel
def point_to_longer(offsets: np.ndarray, end: np.ndarray, longer: np.ndarray) -> None:
    """Point each interval's `longer` to the last one before it in its list that ends later."""
    for each in range(len(offsets) - 1):
        for at in range(offsets[each], offsets[each + 1]):
            longer[at] = last_reaching(end, longer, offsets[each], at - 1, end[at])
