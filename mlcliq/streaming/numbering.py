"""Growing sets of 64-bit keys."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..kernels.graph.keys import number_keys
from ..kernels.jit import frozen

_MOST = 2**30  # keys
_SPARSE = 1 << 17  # keys, up to which a table that is nearly empty is worth its size
_FLAGGED = 1 << 27
_SPREAD = 2  # ids for each one that is to be numbered; a table may have a place for so many


class Numbering:
    """Distinct keys, numbered in order of appearance."""

    def __init__(self, expected: int = 0) -> None:
        self.count = 0
        self._make_room(1 << max(6, (expected + expected // 8).bit_length()))

    @classmethod
    def of(cls, keys: np.ndarray) -> "Numbering":
        numbering = cls(len(keys))
        numbering.add(keys)
        return numbering

    @property
    def keys(self) -> np.ndarray:
        return self._known[: self.count]

    def add(self, keys: np.ndarray) -> np.ndarray:
        """The code of each."""
        codes, done = np.empty(len(keys), np.int32), 0
        while (done := self._number(keys, codes, done, len(self._known) - 1)) < len(keys):
            known, self.count = self.keys, 0
            self._make_room(2 * len(known))
            self.add(known)
        return codes

    def has(self, keys: np.ndarray) -> np.ndarray:
        """A mask of those that have been added."""
        codes, done = np.full(len(keys), -1, np.int32), 0
        while done < len(keys):
            done = self._number(keys, codes, done, self.count) + 1
        return codes >= 0

    def _number(self, keys: np.ndarray, codes: np.ndarray, first: int, most: int) -> int:
        """From `first` to the end, or to a key that would be one more than `most`."""
        arrays = frozen(keys[first:]), codes[first:], self._table, self._known
        done, self.count = number_keys(*arrays, self.count, most)
        return first + done

    def _make_room(self, size: int) -> None:
        if size > _MOST:
            raise InputError(f"there are more than {_MOST:,} nodes, which is the limit")
        self._table = np.full(size * (4 if size <= _SPARSE else 2), -1, np.int32)
        self._known = np.empty(size + 1, np.int64)


def numbered(columns: Sequence[np.ndarray], expected: int) -> tuple[np.ndarray, np.ndarray]:
    """The codes of these ids, one column after another, and the id of each code. Ids that lie close
    together need no hashing, and some codes are then not used."""
    columns = [column for column in columns if len(column)]
    codes = np.empty(sum(map(len, columns)), np.int32)
    if not columns:
        return codes, np.empty(0, np.int64)
    outs = np.split(codes, np.cumsum([len(column) for column in columns[:-1]], dtype=int))
    low, high = min(int(c.min()) for c in columns), max(int(c.max()) for c in columns)
    if high - low < min(_SPREAD * len(codes), _MOST):
        for column, out in zip(columns, outs, strict=True):
            np.subtract(column, low, out=out, casting="unsafe")
        return codes, low + np.arange(high - low + 1)
    numbering = Numbering(expected)
    for column, out in zip(columns, outs, strict=True):
        out[:] = numbering.add(column)
    return codes, numbering.keys


class KeySet:
    """Distinct keys with no numbers. Those a little above 0 or the bottom of the range, which ids
    mostly are, take a byte each: rotated by one bit, they are small."""

    def __init__(self) -> None:
        self._small, self._others = np.zeros(0, bool), Numbering()

    def add(self, keys: np.ndarray) -> None:
        given, keys = keys, keys << 1 | (keys < 0)
        if (other := keys.view(np.uint64) >= _FLAGGED).any():
            self._others.add(given[other])
            keys = keys[~other]
        if (largest := int(keys.max(initial=0))) >= len(self._small):
            self._small = np.pad(self._small, (0, (1 << largest.bit_length()) - len(self._small)))
        self._small[keys] = True

    def __len__(self) -> int:
        return int(np.count_nonzero(self._small)) + self._others.count

    def keys(self) -> np.ndarray:
        small = np.flatnonzero(self._small)
        return np.append(small >> 1 | small << 63, self._others.keys)
