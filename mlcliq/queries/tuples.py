"""Sets of nodes as Python tuples."""

import numpy as np

_AT_ONCE = 4096  # tuples


def node_tuples(
    first: np.ndarray, sizes: np.ndarray, members: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    """An array of tuples, each with the labels of so many members from its `first` on.

    `zip` makes those of one size with no Python loop. They come a few thousand at a time, so that
    the garbage collector has no long list to go through again and again.
    """
    tuples = np.empty(len(sizes), object)
    if labels.dtype != object and len(labels) < len(sizes):  # each node is then made only once
        labels = labels.astype(object)
    for at in range(0, len(sizes), _AT_ONCE):
        some = sizes[at : at + _AT_ONCE]
        for size in np.flatnonzero(np.bincount(some)).tolist():
            rows = at + np.flatnonzero(some == size)
            nodes = labels.take(members.take(np.arange(size)[:, None] + first.take(rows)))
            made = zip(*nodes.astype(object, copy=False), strict=True) if size else [()] * len(rows)
            tuples.put(rows, np.fromiter(made, object, len(rows)))
    return tuples
