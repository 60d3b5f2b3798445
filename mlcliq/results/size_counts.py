"""The `size_counts` of a scan, in a form that `DataFrame.to_parquet` accepts."""

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

_Stored: Any = dict


class SizeCounts(MutableMapping[int, int], _Stored):
    """A dictionary from size to count.

    Arrow reads a dictionary's storage directly, and accepts only strings as keys. So the sizes are
    stored as strings, and exposed as integers. Parquet also needs at least one field, so size 2 is
    always stored, and is hidden while its count is 0.
    """

    def __init__(self, counts: Mapping[int, int]) -> None:
        self.update({2: 0, **counts})

    def __getitem__(self, size: int) -> int:
        if isinstance(size, str) or not (count := _Stored.get(self, str(size))):
            raise KeyError(size)
        return count

    def __setitem__(self, size: int, count: int) -> None:
        _Stored.__setitem__(self, str(size), count)

    def __delitem__(self, size: int) -> None:
        self[size] -= self[size]

    def __iter__(self) -> Iterator[int]:
        return iter([int(size) for size, count in _Stored.items(self) if count])

    def __reversed__(self) -> Iterator[int]:
        return reversed([*iter(self)])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return repr(self.copy())

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copy(),)

    def copy(self) -> dict[int, int]:
        return dict(self.items())
