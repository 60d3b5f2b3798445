"""Rows that cannot be used. The first raises an error; with `skip_bad` all are counted."""

import logging
import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..errors import InputError, counted
from ..system.notices import doubt, option
from ..times import Locator

log = logging.getLogger("mlcliq")


class LeftOut:
    """Counts of the rows that were left out of one input, over all its batches."""

    def __init__(self, skip_bad: bool) -> None:
        self.skip_bad = skip_bad
        self.kept = 0
        self.missing_nodes = 0  # rows with a node that the option `missing` names
        self.within = self.beyond = 0  # rows with a weight inside and outside the bounds
        self.causes: Counter[str] = Counter()  # the number of bad rows for each cause
        # The first bad row: its index in its batch, and its error message.
        self.first_bad: tuple[float, str] = (math.inf, "")
        self.first_row = ""  # the location of the input's first row, if its batch kept no row

    def refuse_if_all(self) -> None:
        """Raise if every row was left out, or warn if the weight bounds left none.

        Call this at the end of the input.
        """
        if not self.kept and self.first_bad[1]:
            raise InputError(
                f"no row can be used, so the columns may be wrong: {self.first_bad[1]}"
            )
        if not self.kept and self.first_row:
            raise InputError(f"{self.first_row}: this row and all others have a missing node")
        if self.beyond and not self.within:
            doubt(f"no row has a weight within {option('min_weight')} and {option('max_weight')}")

    def report(self) -> None:
        """Log or warn of the rows that were left out since the last report."""
        if self.missing_nodes:
            log.info("left out %s with a missing node", counted(self.missing_nodes, "row"))
        if self.beyond:
            log.info("left out %s with a weight beyond the bounds", counted(self.beyond, "row"))
        if self.causes:
            causes = ", ".join(f"{count:,} where {cause}" for cause, count in self.causes.items())
            total = counted(self.causes.total(), "bad row")
            doubt(f"left out {total} ({causes}); the first is {self.first_bad[1]}")
        self.missing_nodes, self.beyond, self.causes = 0, 0, Counter()


class BadRows:
    """The rows that are left out of one batch. `place` names a row for a message."""

    def __init__(self, total: LeftOut, locate: Locator) -> None:
        self.total, self.locate = total, locate
        self.left_out: np.ndarray | None = None  # a mask; None until a row is left out

    def leave_out(self, rows: np.ndarray) -> None:
        """Leave out the rows in a mask without an error. Later calls of `reject` ignore them."""
        if rows.any():
            self.left_out = rows if self.left_out is None else self.left_out | rows

    def reject(
        self, rows: np.ndarray, cause: str, describe: Callable[[int], str] | None = None
    ) -> None:
        """Reject the rows in a mask, which are all bad for one `cause`.

        If `describe` is given, it returns a more exact message for one row.
        """
        if self.left_out is not None:
            rows = rows & ~self.left_out
        if rows.any():
            row = int(rows.argmax())
            message = f"{self.locate(row)}: {describe(row) if describe else cause}"
            self.reject_lines(int(np.count_nonzero(rows)), cause, message, row)
            self.leave_out(rows)

    def reject_lines(self, count: int, cause: str, message: str, position: float) -> None:
        """Count bad lines, or raise without `skip_bad`. The lines need not have become rows.

        `message` describes the first of them, and `position` is where it stands among the batch's
        rows.
        """
        total = self.total
        if not total.skip_bad:
            raise InputError(f"{message}; {option('skip_bad', True)} leaves such rows out")
        if not total.causes or position < total.first_bad[0]:
            total.first_bad = position, message
        total.causes[cause] += count

    def kept(self, rows: int) -> np.ndarray | None:
        """End a batch of `rows` rows. Return the indices of the good rows, or None if all are."""
        kept = None if self.left_out is None else np.flatnonzero(~self.left_out)
        total = self.total
        total.kept += rows if kept is None else len(kept)
        total.first_bad = -math.inf, total.first_bad[1]
        if rows and not total.kept and not total.first_row:
            total.first_row = self.locate(0)
        return kept
