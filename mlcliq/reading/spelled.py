"""A column of times that is still text: codes into batches of distinct values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from ..times import Clock, Place, Times
from .dates import BadValueError
from .fields import pack, show
from .rows import slices


@dataclass
class Spelled:
    """A column whose first rows may be numbers already, in `head`. The rest of `ticks` are codes
    into `batches` of packed text."""

    role: str
    place: Place
    ticks: np.ndarray
    batches: list[bytes] = field(default_factory=list)
    head: int = 0
    clock: Clock = field(default_factory=Clock)
    points_in_doubt: bool = False  # whether 1.234 may be a thousand and more

    def each(self, parse: Callable[[bytes], Any]) -> Iterator[Any]:
        before = 0
        for batch in self.batches:
            try:
                yield parse(batch)
            except BadValueError as error:
                raise BadValueError(before + error.item, error.cause) from None
            before += batch.count(b"\0")

    def text(self, item: int) -> bytes:
        for batch in self.batches:
            if item < batch.count(b"\0"):
                break
            item -= batch.count(b"\0")
        return batch.split(b"\0")[item]

    def row(self, item: int) -> int:
        return self.head + int((self.ticks[self.head :] == item).argmax())

    def cite(self, item: int) -> str:
        return f"{self.place(self.row(item))}: {self.role} is {show(self.text(item))}"

    def refuse(self, error: BadValueError, advice: str = "") -> NoReturn:
        if not self.text(error.item).strip():
            raise InputError(f"{self.place(self.row(error.item))}: {self.role} is missing")
        raise InputError(f"{self.cite(error.item)}, which {error.cause}{advice}") from None

    def filled(self, times: Times) -> Times:
        """The column, given the time of each item."""
        for rows in slices(len(self.ticks), self.head):
            self.ticks[rows] = times.ticks[self.ticks[rows]]
        return Times(self.ticks, times.clock)


def pack_strings(texts: list[str]) -> bytes:
    return pack(text.replace("\0", "\ufffd").encode(errors="replace") for text in texts)
