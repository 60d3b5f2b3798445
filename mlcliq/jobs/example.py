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
    """A simulated day of 24 pupils who wear proximity badges. It is the same on every call.

    There are three classes of eight, and a pupil's initial is that of the class. Pupils work at
    desks of four, eat at tables of six and mingle during three breaks. Like real badges, these
    lose a pair now and then, for under a minute. One group of friends from all three classes
    gets together at every break.

    >>> stream = example()
    >>> len(stream.labels), stream.labels[:3].tolist()
    (24, ['Ada', 'Aiko', 'Alan'])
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
        # `random` is the one method whose numbers Python keeps from one version to the next.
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
        """Classmates chat in twos and threes, regroup once, and bump into anybody."""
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
        """A group settles down, and its badges lose a pair about once in two hours."""
        start, end = start + self.seconds(80, 180), end - self.seconds(80, 180)
        for u, v in combinations(pupils, 2):
            since = start
            while (lost := since + self.seconds(_STEP, 4 * 3600)) < end - 60:
                yield since, lost, u, v
                since = lost + self.seconds(_STEP, 2 * _STEP)
            yield since, end, u, v

    def seconds(self, least: int, most: int) -> int:
        return least + _STEP * int(self.random() * ((most - least) // _STEP + 1))

    def shuffled(self, pupils: Sequence[str]) -> list[str]:
        return sorted(pupils, key=lambda _: self.random())
