"""Rasterising cliques into an image with a row for each node."""

import numpy as np

from ..jit import kernel


@kernel
def paint(
    offsets: np.ndarray,
    members: np.ndarray,
    row: np.ndarray,
    columns: tuple[np.ndarray, np.ndarray],
    values: np.ndarray,
    layers: np.ndarray,
) -> None:
    """Set each pixel of `layers[0]` to the greatest value among the cliques that cover it.

    A clique covers the `row` of each member, from its column in `columns[0]` to that in
    `columns[1]` inclusive. A cell of layer `k` stands for `2**k` pixels, so that any range of
    columns takes only two cells.
    """
    for clique in range(len(values)):
        first, last, value, k = columns[0][clique], columns[1][clique], values[clique], 0
        while 2 << k <= last - first + 1:
            k += 1
        for node in members[offsets[clique] : offsets[clique + 1]]:
            for at in (np.int64(first), last + 1 - (1 << k)):
                layers[k, row[node], at] = max(layers[k, row[node], at], value)
    for k in range(len(layers) - 1, 0, -1):
        for line in range(layers.shape[1]):
            for first in range(layers.shape[2] - (1 << k) + 1):
                for at in (first, first + (1 << k - 1)):
                    layers[k - 1, line, at] = max(layers[k - 1, line, at], layers[k, line, first])
