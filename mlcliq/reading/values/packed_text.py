"""Text as arrays: packed items, and a table of distinct names."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...kernels.text import parsing as kernels

MAX_NODES = 2**31 - 1
SPARE = 8  # the kernels read whole words, up to this far past the end of their text


class Numbers(NamedTuple):
    """Item i is `values[i] / 10**places[i]`, if `kinds[i]` is at most `kernels.DECIMAL`."""

    kinds: np.ndarray
    values: np.ndarray
    places: np.ndarray


class Texts(NamedTuple):
    """The items `index` of packed, NUL-terminated byte strings."""

    data: np.ndarray
    offsets: np.ndarray
    items: np.ndarray

    @classmethod
    def unpack(cls, packed: bytes) -> "Texts":
        data = np.frombuffer(bytearray(packed + bytes(SPARE)), np.uint8)
        offsets = np.r_[0, np.flatnonzero(data[:-SPARE] == 0) + 1]
        return cls(data, offsets, np.arange(len(offsets) - 1))

    def sizes(self) -> np.ndarray:
        return self.offsets[self.items + 1] - self.offsets[self.items] - 1

    def take(self, rows: np.ndarray | slice) -> "Texts":
        return self._replace(items=np.ascontiguousarray(self.items[rows]))

    def raw(self) -> list[bytes]:
        firsts, lasts = self.offsets[self.items].tolist(), self.offsets[self.items + 1].tolist()
        data = self.data.data
        return [bytes(data[first : last - 1]) for first, last in zip(firsts, lasts, strict=True)]

    def numbers(self) -> Numbers:
        count = len(self.items)
        numbers = Numbers(np.empty(count, np.int8), *np.empty((2, count), np.int64))
        kernels.parse_numbers(*self, *numbers)
        return numbers


def pack(items: Iterable[bytes]) -> bytes:
    return b"\0".join([*items, b""])


def pack_strings(texts: Iterable[str]) -> bytes:
    return pack(text.replace("\0", "\ufffd").encode(errors="replace") for text in texts)


def unlike(pattern: bytes) -> re.Pattern[bytes]:
    """Finds the packed items that are not of this pattern."""
    return re.compile(rb"(?<![^\0])(?!(?:%b)\0)[^\0]*(?=\0)" % pattern)


def matching(pattern: bytes, packed: bytes) -> np.ndarray:
    """A mask of the packed items that are of this pattern."""
    offsets = Texts.unpack(packed).offsets
    mask = np.ones(len(offsets) - 1, bool)
    others = [found.start() for found in unlike(pattern).finditer(packed)]
    mask[offsets.searchsorted(others)] = False
    return mask


def show(text: bytes | str) -> str:
    """A value for a message: quoted, on one line, and short."""
    text = readable(text) if isinstance(text, bytes) else text
    return repr(text if len(text) <= 60 else text[:57] + "...")


def readable(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


class Names:
    """Distinct byte strings, numbered in order of appearance."""

    def __init__(self) -> None:
        self.count = 0
        self._table = np.full(2, -1, np.int64)
        self._data = np.empty(SPARE, np.uint8)
        self._offsets = np.zeros(1, np.int64)

    def add(self, texts: Texts) -> np.ndarray:
        """The code of each item."""
        most = self.count + len(texts.items)
        self._offsets = with_room(self._offsets, self.count + 1, most + 1)
        used = int(self._offsets[self.count])
        self._data = with_room(self._data, used, used + len(texts.data) + SPARE)
        if 3 * most > 2 * len(self._table):
            self._table = np.full(1 << (2 * most).bit_length(), -1, np.int64)
            known, self.count = np.arange(self.count), 0
            self._intern(Texts(self._data, self._offsets, known))  # each lands where it was
        codes = self._intern(texts)
        if self.count > MAX_NODES:
            raise InputError(f"there are more than {MAX_NODES:,} nodes, which is the limit")
        return codes

    def _intern(self, texts: Texts) -> np.ndarray:
        codes = np.empty(len(texts.items), np.int64)
        self.count = kernels.intern(
            texts.data,
            texts.offsets,
            texts.items,
            codes,
            self._table,
            self._data,
            self._offsets,
            self.count,
        )
        return codes

    def packed(self, first: int = 0) -> bytes:
        return self._data[self._offsets[first] : self._offsets[self.count]].tobytes()


def with_room(array: np.ndarray, used: int, size: int) -> np.ndarray:
    """`array`, or a longer one with the same first items. Unused room takes up no memory."""
    if size <= len(array):
        return array
    longer = np.empty(max(size, 2 * len(array)), array.dtype)
    longer[:used] = array[:used]
    return longer
