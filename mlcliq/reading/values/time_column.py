"""A column of times that has not been parsed yet, as codes into batches of distinct strings."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ...times import Clock, Times
from ..bad_rows import BadRows
from ..rows import slices
from .packed_text import Texts, matching, show

NOTHING = rb" *(?i:n/?a|nan|nat|none|null|<na>|\\n|\+?inf(?:inity)?|\xe2\x88\x9e)? *"
"""The usual spellings of a missing end, which makes a link open."""


class BadValueError(Exception):
    """A value prevents its column from being parsed. The caller turns the `item` into a row."""

    def __init__(self, item: int, cause: str) -> None:
        self.item, self.cause = item, cause


@dataclass
class TimeColumn:
    """A column of times that is partly or wholly text.

    The first `head` entries of `ticks` are already parsed, as numbers on `clock`. Each later entry
    is the index of an item in `batches` of packed text, counted across the batches.
    """

    role: str
    bad: BadRows
    ticks: np.ndarray
    batches: list[bytes] = field(default_factory=list)
    head: int = 0
    clock: Clock = field(default_factory=Clock)
    points_in_doubt: bool = False  # whether the point in 1.234 may separate thousands
    open: np.ndarray | None = None  # in a column of ends: a mask of the rows with no end
    nothing: bytes = NOTHING  # the pattern of a missing end
    late_clock: str | None = None  # a time such as 25:10, if no format says hours or minutes

    def take_as_open(self, markers: list[Any]) -> None:
        """Treat these values as missing ends, which make their links open.

        A marker that is a number has that effect here only if it fails to parse as a time.
        """
        texts = [str(marker).encode(errors="replace") for marker in markers]
        self.nothing = b"(?:%s)" % b"|".join([NOTHING, *map(re.escape, texts)])
        if words := [re.escape(text) for text in texts if not re.fullmatch(rb"[-+]?[\d.]+", text)]:
            items = [matching(b"(?:%s)" % b"|".join(words), batch) for batch in self.batches]
            self.open = self.rows_of(np.concatenate(items)) if items else None

    def each(self, parse: Callable[[bytes], Any]) -> Iterator[Any]:
        """Yield `parse(batch)` for each batch. An error's item is counted across the batches."""
        before = 0
        for batch in self.batches:
            try:
                yield parse(batch)
            except BadValueError as error:
                raise BadValueError(before + error.item, error.cause) from None
            before += batch.count(b"\0")

    def rows_of(self, items: np.ndarray) -> np.ndarray:
        """Convert a mask of items to a mask of rows."""
        return np.concatenate([np.zeros(self.head, bool), items[self.ticks[self.head :]]])

    def reject(self, items: np.ndarray, cause: Callable[[bytes], str]) -> None:
        """Report as bad the rows of these `items`, a mask of the items that failed to parse.

        In a column of ends, a row whose text spells a missing end is marked as open instead.
        """
        if not items.any():
            return

        def among(pattern: bytes) -> np.ndarray:
            return self.rows_of(
                items & np.concatenate([matching(pattern, b) for b in self.batches])
            )

        def describe(row: int) -> str:
            text = self.text(int(self.ticks[row]))
            return f"{self.role} is {show(text)}, which {cause(text)}"

        rows = self.rows_of(items)
        if self.role.partition(".")[0] == "end":
            self.open = among(self.nothing) | (False if self.open is None else self.open)
            rows &= ~self.open
        empty = rows & among(b" *")
        masks = [
            (empty, f"{self.role} is missing", None),
            (rows & ~empty, f"{self.role} cannot be read", describe),
        ]
        for mask in sorted(masks, key=lambda mask: mask[0].argmax()):
            self.bad.reject(*mask)

    def text(self, item: int) -> bytes:
        for batch in self.batches:
            if item < batch.count(b"\0"):
                break
            item -= batch.count(b"\0")
        return Texts.unpack(batch).take(slice(item, item + 1)).raw()[0]

    def row(self, item: int) -> int:
        """Return the first row that holds this item."""
        return self.head + int((self.ticks[self.head :] == item).argmax())

    def cite(self, item: int) -> str:
        """Return the start of a message about an item: its first row, its role and its text."""
        return f"{self.bad.locate(self.row(item))}: {self.role} is {show(self.text(item))}"

    def refuse(self, item: int, cause: str) -> NoReturn:
        """Raise `InputError` even with `skip_bad`, since the other values may be the wrong ones."""
        raise InputError(f"{self.cite(item)}, which {cause}") from None

    def filled(self, times: Times) -> Times:
        """Replace each code in `ticks` by its item's time from `times`, and return the column."""
        for rows in slices(len(self.ticks), self.head):
            self.ticks[rows] = times.ticks[self.ticks[rows]]
        return Times(self.ticks, times.clock)
