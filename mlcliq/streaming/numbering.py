"""Growing sets of 64-bit keys, such as node ids, with or without a code for each key."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..kernels.graph.keys import number_keys
from ..kernels.jit import frozen

_MAX_KEYS = 2**30
_SPARSE = 1 << 17  # up to this many keys, the hash table has four slots per key instead of two
_FLAGGED = 1 << 27  # in a `KeySet`, a rotated key below this gets a flag instead of being hashed
_SPREAD = 2  # ids are not hashed if their range is less than this many times their count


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
        """Add the keys that are new, and return the code of each key."""
        codes, done = np.empty(len(keys), np.int32), 0
        while (done := self._number(keys, codes, done, len(self._known) - 1)) < len(keys):
            known, self.count = self.keys, 0
            self._make_room(2 * len(known))
            self.add(known)
        return codes

    def has(self, keys: np.ndarray) -> np.ndarray:
        """Return a mask of the keys that have been added."""
        codes, done = np.full(len(keys), -1, np.int32), 0
        while done < len(keys):
            done = self._number(keys, codes, done, self.count) + 1
        return codes >= 0

    def _number(self, keys: np.ndarray, codes: np.ndarray, first: int, most: int) -> int:
        """Fill in `codes` from index `first` on, and return the index at which it stopped.

        It stops early at a new key that would bring the count above `most`.
        """
        arrays = frozen(keys[first:]), codes[first:], self._table, self._known
        done, self.count = number_keys(*arrays, self.count, most)
        return first + done

    def _make_room(self, size: int) -> None:
        if size > _MAX_KEYS:
            raise InputError(f"there are more than {_MAX_KEYS:,} nodes, which is the limit")
        self._table = np.full(size * (4 if size <= _SPARSE else 2), -1, np.int32)
        self._known = np.empty(size + 1, np.int64)


def numbered(columns: Sequence[np.ndarray], expected: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the codes of the ids in the concatenated columns, and the id of each code.

    Ids in a narrow range are offset instead of hashed, and some codes may then be unused.
    """
    columns = [column for column in columns if len(column)]
    codes = np.empty(sum(map(len, columns)), np.int32)
    if not columns:
        return codes, np.empty(0, np.int64)
    outs = np.split(codes, np.cumsum([len(column) for column in columns[:-1]], dtype=int))
    low, high = min(int(c.min()) for c in columns), max(int(c.max()) for c in columns)
    if high - low < min(_SPREAD * len(codes), _MAX_KEYS):
        for column, out in zip(columns, outs, strict=True):
            np.subtract(column, low, out=out, casting="unsafe")
        return codes, low + np.arange(high - low + 1)
    numbering = Numbering(expected)
    for column, out in zip(columns, outs, strict=True):
        out[:] = numbering.add(column)
    return codes, numbering.keys


class KeySet:
    """A set of keys, without codes.

    Most node ids lie just above 0 or just above the lowest int64. Rotated left by one bit, both are
    small numbers, which index an array of one-byte flags. Any other key is hashed.
    """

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
