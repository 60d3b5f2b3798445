"""A growing set of 64-bit keys."""

import numpy as np

from ..errors import InputError
from ..kernels.graph.keys import number_keys
from ..kernels.jit import frozen

_MOST = 2**30  # keys; twice as many slots are numbered in 32 bits


class Numbering:
    """Distinct keys, numbered in order of appearance."""

    def __init__(self, expected: int = 0) -> None:
        self.count = 0
        self._make_room(1 << max(6, expected.bit_length()))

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
        keys, codes, done = frozen(keys), np.empty(len(keys), np.int32), 0
        while True:
            arrays = keys[done:], codes[done:], self._table, self._known
            more, self.count = number_keys(*arrays, self.count)
            if (done := done + more) == len(keys):
                return codes
            known, self.count = self.keys, 0
            self._make_room(2 * len(known))
            self.add(known)

    def has(self, keys: np.ndarray) -> np.ndarray:
        """A mask of those that have been added. With no room, the kernel stops at any other."""
        keys, codes, done = frozen(keys), np.empty(len(keys), np.int32), 0
        while done < len(keys):
            done += number_keys(keys[done:], codes[done:], self._table, self.keys, self.count)[0]
            codes[done : done + 1], done = -1, done + 1
        return codes >= 0

    def _make_room(self, size: int) -> None:
        if size > _MOST:
            raise InputError(f"there are more than {_MOST:,} nodes, which is the limit")
        self._table, self._known = np.full(2 * size, -1, np.int32), np.empty(size, np.int64)
