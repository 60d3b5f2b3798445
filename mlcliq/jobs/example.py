"""A simulated school day, to try things on."""

import random
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ..stream import LinkStream

CLASSES = (
    ("Ada", "Aiko", "Alan", "Amir", "Ana", "Arlo", "Asha", "Axel"),
    ("Bao", "Bea", "Ben", "Bilal", "Bjorn", "Bo", "Bree", "Bruno"),
    ("Cai", "Cara", "Celia", "Chen", "Chidi", "Cleo", "Cole", "Cyrus"),
)
PUPILS = tuple(name for pupils in CLASSES for name in pupils)
FRIENDS = ("Asha", "Ben", "Bo", "Cleo")
DAY = np.datetime64("2024-03-11T00:00:00", "s")
TIMETABLE = (
    ("08:30", "10:00", "lesson"),
    ("10:00", "10:30", "break"),
    ("10:30", "12:00", "lesson"),
    ("12:00", "12:45", "lunch"),
    ("12:45", "13:15", "break"),
    ("13:15", "14:15", "lesson"),
    ("14:15", "14:45", "break"),
    ("14:45", "15:30", "lesson"),
)
_STEP = 20  # seconds between two readings of a badge

_Link = tuple[int, int, str, str]


def example() -> LinkStream:
    """Return a simulated school day, to try the library on.

    The stream has 24 pupils who wear proximity badges, and is the same on every call. There
    are three classes of eight, and a pupil's name begins with the letter of the class.
    Pupils work at desks of four, eat at tables of six and mingle during three breaks. Like
    real badges, these lose a pair's signal now and then, for under a minute. One group of
    friends from all three classes gets together at every break.

    Returns
    -------
    LinkStream
        The links of the day, with datetimes as times and names as nodes.

    See Also
    --------
    read : Read your own data.

    Examples
    --------
    >>> import mlcliq
    >>> stream = mlcliq.example()
    >>> len(stream), len(stream.labels)
    (415, 24)
    >>> stream.labels[:3].tolist()
    ['Ada', 'Aiko', 'Alan']
    """
    school = _School(seed=11)
    links = [
        link
        for start, end, period in TIMETABLE
        for link in school.period(period, _seconds(start), _seconds(end))
    ]
    start, end, u, v = map(np.array, zip(*links, strict=True))
    return LinkStream.from_arrays(DAY + start, DAY + end, u.astype(object), v.astype(object))


def _seconds(time: str) -> int:
    return 3600 * int(time[:2]) + 60 * int(time[3:])


def _split(pupils: Sequence[str], size: int) -> list[Sequence[str]]:
    return [pupils[first : first + size] for first in range(0, len(pupils), size)]


class _School:
    def __init__(self, seed: int) -> None:
        # `random()` is the only method whose sequence is the same in every version of Python.
        self.random = random.Random(seed).random

    def period(self, kind: str, start: int, end: int) -> Iterator[_Link]:
        if kind == "lesson":
            for desk in _split(PUPILS, 4):
                yield from self.gathering(desk, start, end)
        elif kind == "lunch":
            mixed = [name for pupils in CLASSES for name in pupils[6:]]
            for table in (*(pupils[:6] for pupils in CLASSES), mixed):
                yield from self.gathering(table, start, end)
        else:
            yield from self.gathering(FRIENDS, start, end)
            yield from self.yard(start, end)

    def yard(self, start: int, end: int) -> Iterator[_Link]:
        """Yield a break's links: classmates chat in twos and threes, and regroup once.

        A few pairs from any classes also meet briefly.
        """
        others = [name for name in PUPILS if name not in FRIENDS]
        for pupils in CLASSES:
            change = start + self.seconds(720, end - start - 720)
            for first, last in ((start, change), (change, end)):
                for group in _split(self.shuffled([p for p in pupils if p in others]), 3):
                    yield from self.gathering(group, first, last)
        for _ in range(8):
            u, v, *_rest = self.shuffled(others)
            met = start + self.seconds(120, end - start - 240)
            yield met, met + self.seconds(_STEP, 60), u, v

    def gathering(self, pupils: Sequence[str], start: int, end: int) -> Iterator[_Link]:
        """Yield the links of one group. Each pair's signal drops out about once in two hours."""
        start, end = start + self.seconds(80, 180), end - self.seconds(80, 180)
        for u, v in combinations(pupils, 2):
            since = start
            while (lost := since + self.seconds(_STEP, 4 * 3600)) < end - 60:
                yield since, lost, u, v
                since = lost + self.seconds(_STEP, 2 * _STEP)
            yield since, end, u, v

    def seconds(self, least: int, most: int) -> int:
        """Return a random duration from `least` to `most`, in whole steps of the badges."""
        return least + _STEP * int(self.random() * ((most - least) // _STEP + 1))

    def shuffled(self, pupils: Sequence[str]) -> list[str]:
        return sorted(pupils, key=lambda _: self.random())
