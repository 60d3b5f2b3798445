"""A column of times that is still text: codes into batches of distinct values."""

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
"""How people spell an end that has not come."""


class BadValueError(Exception):
    """An item of a batch keeps the column from being read. The caller knows its row."""

    def __init__(self, item: int, cause: str) -> None:
        self.item, self.cause = item, cause


@dataclass
class TimeColumn:
    """Its first `head` rows may be numbers already. The rest of `ticks` are codes of the items in
    `batches` of packed text."""

    role: str
    bad: BadRows
    ticks: np.ndarray
    batches: list[bytes] = field(default_factory=list)
    head: int = 0
    clock: Clock = field(default_factory=Clock)
    points_in_doubt: bool = False  # whether 1.234 may be a thousand and more
    open: np.ndarray | None = None  # of an end: the rows that have none,
    nothing: bytes = NOTHING  # and how those are spelled
    late_clock: str | None = None  # a time such as 25:10, if no format says what it counts

    def take_as_open(self, markers: list[Any]) -> None:
        """Let these values be open ends. A number among them counts here only if it is no time."""
        texts = [str(marker).encode(errors="replace") for marker in markers]
        self.nothing = b"(?:%s)" % b"|".join([NOTHING, *map(re.escape, texts)])
        if words := [re.escape(text) for text in texts if not re.fullmatch(rb"[-+]?[\d.]+", text)]:
            items = [matching(b"(?:%s)" % b"|".join(words), batch) for batch in self.batches]
            self.open = self.rows_of(np.concatenate(items)) if items else None

    def each(self, parse: Callable[[bytes], Any]) -> Iterator[Any]:
        before = 0
        for batch in self.batches:
            try:
                yield parse(batch)
            except BadValueError as error:
                raise BadValueError(before + error.item, error.cause) from None
            before += batch.count(b"\0")

    def rows_of(self, items: np.ndarray) -> np.ndarray:
        """From a mask of items to one of rows."""
        return np.concatenate([np.zeros(self.head, bool), items[self.ticks[self.head :]]])

    def reject(self, items: np.ndarray, cause: Callable[[bytes], str]) -> None:
        """A mask of items that are no times. Among ends, those that say so are open."""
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
        return self.head + int((self.ticks[self.head :] == item).argmax())

    def cite(self, item: int) -> str:
        return f"{self.bad.place(self.row(item))}: {self.role} is {show(self.text(item))}"

    def refuse(self, item: int, cause: str) -> NoReturn:
        """For a value that is not just a bad row, since it may be the others that are wrong."""
        raise InputError(f"{self.cite(item)}, which {cause}") from None

    def filled(self, times: Times) -> Times:
        """The column, given the time of each item."""
        for rows in slices(len(self.ticks), self.head):
            self.ticks[rows] = times.ticks[self.ticks[rows]]
        return Times(self.ticks, times.clock)
