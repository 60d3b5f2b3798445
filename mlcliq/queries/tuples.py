"""Convert sets of nodes to Python tuples."""

import numpy as np

_AT_ONCE = 4096  # tuples per chunk


def node_tuples(
    first: np.ndarray, sizes: np.ndarray, members: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    """Return an array whose tuple `i` has the labels of `members[first[i] : first[i] + sizes[i]]`.

    `zip` builds all tuples of one size without a Python loop. They are built in chunks, so that the
    garbage collector does not traverse one long list again and again.
    """
    tuples = np.empty(len(sizes), object)
    if labels.dtype != object and len(labels) < len(sizes):  # box each label only once
        labels = labels.astype(object)
    for at in range(0, len(sizes), _AT_ONCE):
        chunk_sizes = sizes[at : at + _AT_ONCE]
        for size in np.flatnonzero(np.bincount(chunk_sizes)).tolist():
            rows = at + np.flatnonzero(chunk_sizes == size)
            nodes = labels.take(members.take(np.arange(size)[:, None] + first.take(rows)))
            made = zip(*nodes.astype(object, copy=False), strict=True) if size else [()] * len(rows)
            tuples.put(rows, np.fromiter(made, object, len(rows)))
    return tuples
