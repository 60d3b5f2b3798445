"""Strings stored in arrays, and a hash table of distinct names.

*Packed text* is a sequence of byte strings, the *items*, in one buffer, each followed by a NUL.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...kernels.text import parsing as kernels
from ...links import stable_order

MAX_NODES = 2**31 - 1
MANY = 20_000  # Python strings; fewer are not worth packing
SPARE = 8  # the kernels read whole words, up to this far past the end of their text


class Numbers(NamedTuple):
    """Item i is `values[i] / 10**decimals[i]`, if `kinds[i]` is at most `kernels.DECIMAL`."""

    kinds: np.ndarray
    values: np.ndarray
    decimals: np.ndarray


class Texts(NamedTuple):
    """A selection of the items of packed text.

    `items` holds the selected indices. Item `i` is `data[offsets[i]:offsets[i + 1]]`, including its
    NUL.
    """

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

    def order(self) -> np.ndarray:
        """Return a stable argsort of the items.

        Each round sorts the items that are still tied by their next few bytes.
        """
        words = np.ndarray(len(self.data) - SPARE + 1, ">i8", self.data, strides=1)
        order, tied = np.arange(len(self.items)), np.arange(len(self.items))
        at, left, tie = self.offsets[self.items], self.sizes(), np.zeros(len(order), np.int64)
        while len(tied):
            width = min(max((63 - len(tied).bit_length() - int(tie[-1]).bit_length()) // 8, 1), 7)
            beyond = 8 * np.maximum(width - left, 0)  # bits, past the end of the item
            keys = (words[at] >> 8 * (8 - width) & (1 << 8 * width) - 1) >> beyond << beyond
            keys |= tie << 8 * width
            by = stable_order(keys)
            order[tied], keys = order[tied][by], keys[by]
            same = (keys[1:] == keys[:-1]) & (keys[1:] & 255 != 0)
            stays = np.flatnonzero(np.r_[same, False] | np.r_[False, same])
            tied, by, tie = tied[stays], by[stays], np.cumsum(~np.r_[True, same][stays])
            at, left = at[by] + width, left[by] - width
        return order

    def numerals(self) -> np.ndarray:
        """Return the positions of the items that are numbers and begin with a digit or a minus."""
        first = self.data.take(self.offsets.take(self.items))
        found = np.flatnonzero((first - np.uint8(kernels.ZERO) < 10) | (first == kernels.MINUS))
        return found[self.take(found).numbers().kinds < kernels.OTHER] if len(found) else found

    def numbers(self) -> Numbers:
        count = len(self.items)
        numbers = Numbers(np.empty(count, np.int8), *np.empty((2, count), np.int64))
        kernels.parse_numbers(*self, *numbers)
        return numbers


def pack(items: Iterable[bytes]) -> bytes:
    return b"\0".join([*items, b""])


def pack_exactly(strings: list[Any]) -> bytes | None:
    """Return the strings as packed UTF-8, or None if one is not a string or contains a NUL."""
    try:
        joined = "\0".join(strings) + "\0" * bool(strings)
    except TypeError:
        return None
    packed = joined.encode(errors="surrogatepass")
    nuls = len(packed) - np.count_nonzero(np.frombuffer(packed, np.uint8))
    return packed if nuls == len(strings) else None


def pack_strings(texts: Iterable[str]) -> bytes:
    """Return the strings as packed UTF-8, replacing NULs and characters that UTF-8 lacks."""
    return pack(text.replace("\0", "\ufffd").encode(errors="replace") for text in texts)


def unlike(pattern: bytes) -> re.Pattern[bytes]:
    """Return a regular expression that finds the packed items that do not match `pattern`."""
    return re.compile(rb"(?<![^\0])(?!(?:%b)\0)[^\0]*(?=\0)" % pattern)


def matching(pattern: bytes, packed: bytes) -> np.ndarray:
    """Return a mask of the packed items that match `pattern` in full."""
    offsets = Texts.unpack(packed).offsets
    mask = np.ones(len(offsets) - 1, bool)
    others = [found.start() for found in unlike(pattern).finditer(packed)]
    mask[offsets.searchsorted(others)] = False
    return mask


def show(text: bytes | str) -> str:
    """Format a value for a message: quoted, on one line, and cut to 60 characters."""
    text = readable(text) if isinstance(text, bytes) else text
    return repr(text if len(text) <= 60 else text[:57] + "...")


def readable(text: bytes) -> str:
    """Decode as UTF-8, or as Windows-1252 if that fails."""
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

    def add(self, texts: Texts, ended: bool = True) -> np.ndarray:
        """Add the items and return their codes. `ended` is false for Arrow strings, with no
        NULs."""
        most = self.count + len(texts.items)
        self._offsets = with_room(self._offsets, self.count + 1, most + 1)
        used = int(self._offsets[self.count])
        self._data = with_room(self._data, used, used + len(texts.data) + len(texts.items) + SPARE)
        if 2 * most > len(self._table):
            self._table = np.full(1 << (3 * most).bit_length(), -1, np.int64)
            known, self.count = np.arange(self.count), 0
            self._intern(self.texts(known))  # rehash; each name keeps its code and its offset
        codes = self._intern(texts, ended)
        if self.count > MAX_NODES:
            raise InputError(f"there are more than {MAX_NODES:,} nodes, which is the limit")
        return codes

    def _intern(self, texts: Texts, ended: bool = True) -> np.ndarray:
        codes = np.empty(len(texts.items), np.int64)
        arrays = *texts, codes, self._table, self._data, self._offsets
        self.count = kernels.intern(arrays, self.count, int(ended))
        return codes

    def texts(self, codes: np.ndarray) -> Texts:
        """Return the names with these codes. Another thread may add names meanwhile."""
        return Texts(self._data, self._offsets, codes)

    def strings(self, first: int = 0) -> list[str]:
        """Return the names from the code `first` on. The table must have been filled from `str`."""
        return self.packed(first).decode(errors="surrogatepass").split("\0")[:-1]

    def packed(self, first: int = 0) -> bytes:
        return self._data[self._offsets[first] : self._offsets[self.count]].tobytes()


def with_room(array: np.ndarray, used: int, size: int) -> np.ndarray:
    """Return `array` if it has `size` items, or else a longer array with its first `used` items.

    The rest of a new array is not initialized, so it takes up no memory until it is written.
    """
    if size <= len(array):
        return array
    longer = np.empty(max(size, 2 * len(array)), array.dtype)
    longer[:used] = array[:used]
    return longer
