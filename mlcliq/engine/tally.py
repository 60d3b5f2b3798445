"""The running totals of a search, and their progress bar."""

import time
from typing import Any

import numpy as np

from .tasks import Outcome

BAR_FORMAT = "{desc}: {percentage:3.0f}% of links|{bar}| {elapsed}{postfix}"


class Tally:
    """Adds up outcomes, in any order."""

    def __init__(self, published: bool) -> None:
        self.size_counts = np.zeros(0, np.int64)
        self._published = published
        self._leaves = self._maximal_leaves = 0
        self._began = time.monotonic()

    def add(self, size_counts: np.ndarray, leaves: int = 0, maximal_leaves: int = 0) -> None:
        if (more := len(size_counts) - len(self.size_counts)) > 0:
            self.size_counts = np.concatenate([self.size_counts, np.zeros(more, np.int64)])
        self.size_counts[: len(size_counts)] += size_counts
        self._leaves += leaves
        self._maximal_leaves += maximal_leaves

    @property
    def leaf_ratio(self) -> float | None:
        """The paper's r, with the paper's methods."""
        if not self._published:
            return None
        return self._maximal_leaves / self._leaves if self._leaves else 1.0

    def show(self, bar: Any, outcome: Outcome | None) -> None:
        """Add an outcome, if one has come, and bring the bar up to date."""
        if outcome:
            self.add(outcome.size_counts, outcome.leaves, outcome.maximal_leaves)
        cliques = int(self.size_counts.sum())
        rate = cliques / max(time.monotonic() - self._began, 1e-3)
        ratio = f", r={self.leaf_ratio:.3f}" if self._published else ""
        bar.set_postfix_str(f"{cliques:,} cliques, {rate:,.0f}/s{ratio}", refresh=False)
        bar.update(outcome.reached[0] - outcome.begin[0] if outcome else 0)
