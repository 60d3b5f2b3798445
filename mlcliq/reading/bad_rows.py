"""Rows that cannot be used: the first is refused, or with `skip_bad` all are counted."""

import logging
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..errors import InputError, counted
from ..times import Place

log = logging.getLogger("mlcliq")


class BadRows:
    def __init__(self, skip: bool, place: Place) -> None:
        self.place = place
        self.left_out: np.ndarray | None = None  # a mask, once there is such a row
        self._skip = skip
        self._causes: Counter[str] = Counter()
        self._first: tuple[float, str] = (np.inf, "")

    def leave_out(self, rows: np.ndarray) -> None:
        """Rows that the user does not want. Nothing else in them is held against them."""
        if rows.any():
            self.left_out = rows if self.left_out is None else self.left_out | rows

    def reject(
        self, rows: np.ndarray, cause: str, describe: Callable[[int], str] | None = None
    ) -> None:
        """A mask of rows that are bad for one cause. `describe` puts it for a single row."""
        if self.left_out is not None:
            rows = rows & ~self.left_out
        if rows.any():
            row = int(rows.argmax())
            message = f"{self.place(row)}: {describe(row) if describe else cause}"
            self.reject_lines(int(np.count_nonzero(rows)), cause, message, row)
            self.leave_out(rows)

    def reject_lines(self, count: int, cause: str, message: str, position: float) -> None:
        """Bad lines that never became rows. The first stood at `position` among those that did."""
        if not self._skip:
            raise InputError(f"{message}; skip_bad (--skip-bad) leaves such rows out")
        self._causes[cause] += count
        self._first = min(self._first, (position, message))

    def kept(self, rows: int) -> np.ndarray | None:
        """Say what was left out, and give the positions of the other rows, unless that is all."""
        kept = None if self.left_out is None else np.flatnonzero(~self.left_out)
        left = rows if kept is None else len(kept)
        if not left and self._causes:
            raise InputError(f"no row can be used, so the columns may be wrong: {self._first[1]}")
        if not left and rows:
            raise InputError(f"{self.place(0)}: this row and all others have a missing node")
        if self._causes:
            causes = ", ".join(f"{count:,} where {cause}" for cause, count in self._causes.items())
            total = counted(self._causes.total(), "bad row")
            log.warning("left out %s (%s); the first is %s", total, causes, self._first[1])
        return kept
