"""The running totals of a search."""

import numpy as np


def by_size(size_counts: np.ndarray) -> dict[int, int]:
    """Return a dictionary from size to count, without the sizes whose count is 0."""
    return {size: count for size, count in enumerate(size_counts.tolist()) if count}


class Tally:
    """Adds up outcomes, in any order."""

    def __init__(self, published: bool) -> None:
        self.size_counts = np.zeros(0, np.int64)
        self._published = published
        self._leaves = self._maximal_leaves = 0

    def add(self, size_counts: np.ndarray, leaves: int = 0, maximal_leaves: int = 0) -> None:
        if (more := len(size_counts) - len(self.size_counts)) > 0:
            self.size_counts = np.concatenate([self.size_counts, np.zeros(more, np.int64)])
        self.size_counts[: len(size_counts)] += size_counts
        self._leaves += leaves
        self._maximal_leaves += maximal_leaves

    @property
    def leaf_ratio(self) -> float | None:
        """The paper's r, the share of leaves that are maximal cliques; None for method "auto"."""
        if not self._published:
            return None
        return self._maximal_leaves / self._leaves if self._leaves else 1.0
