"""Growing sets of 64-bit keys."""

import numpy as np

from ..errors import InputError
from ..kernels.graph.keys import number_keys
from ..kernels.jit import frozen

_MOST = 2**30  # keys
_SPARSE = 1 << 17  # keys, up to which a table that is nearly empty is worth its size
_FLAGGED = 1 << 26  # integers from 0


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


class KeySet:
    """Distinct keys with no numbers. The small ones, which ids mostly are, take a byte each."""

    def __init__(self) -> None:
        self._small, self._others = np.zeros(0, bool), Numbering()

    def add(self, keys: np.ndarray) -> None:
        if (other := keys.view(np.uint64) >= _FLAGGED).any():
            self._others.add(keys[other])
            keys = keys[~other]
        if (largest := int(keys.max(initial=0))) >= len(self._small):
            self._small = np.pad(self._small, (0, (1 << largest.bit_length()) - len(self._small)))
        self._small[keys] = True

    def __len__(self) -> int:
        return int(np.count_nonzero(self._small)) + self._others.count

    def keys(self) -> np.ndarray:
        return np.append(np.flatnonzero(self._small), self._others.keys)
