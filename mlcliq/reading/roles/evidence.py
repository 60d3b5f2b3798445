"""Guess which columns are the nodes and the times, from a sample of their values.

Each possible pair of node columns gets points for how alike the two are, and for how much the other
columns then look like times. The best layout must lead all others by a margin.
"""

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..checks.profiles import Determined, determined, joint_codes
from ..shapes.events import known_opens
from .names import twins
from .table import CLOCKED, DATED, Column, Table

MARGIN = 2.0  # the lead in points that a guess needs over the next best
LAYOUT_MARGIN = 3.0  # more than a sorted column scores, since files may be sorted by node too
CLEAR_TIME = 2.5  # points that a column reaches if it is sorted, or in the range of Unix times
MAX_COLUMNS = 16  # later columns are never given a role by their values


class Guess(NamedTuple):
    """A column index for each role, and the points scored. A `rival` is another assignment that the
    values support about as well."""

    points: float
    roles: dict[str, int]
    rival: dict[str, int] | None = None


class Evidence:
    """Scores the columns `among` as nodes and as times. Columns are referred to by index."""

    def __init__(self, table: Table, among: Collection[Column]) -> None:
        self.all = table.columns
        self.kinds = [column.kind for column in self.all[:MAX_COLUMNS]]
        self.twins = twins([column.says for column in self.all[:MAX_COLUMNS]])
        top = list(enumerate(self.all[:MAX_COLUMNS]))
        self.columns = [
            c for c, column in top if column.kind != "empty" and not _holds_events(column)
        ]
        # The columns that could have a role. That rules out a weight, say, or an unnamed index.
        self.eligible = [c for c, column in top if column in among and not is_extra_number(column)]

    def values(self, column: int) -> np.ndarray:
        return self.all[column].values

    def layout(self) -> Guess | None:
        """Return the likeliest nodes and times of a table whose header does not name them."""
        guesses = []
        for u, v in self._pairs():
            rest = [c for c in self.columns if c not in (u, v) and c in self.eligible]
            if times := self.times(rest, u, v):
                nodes = {"u": u, "v": v}
                skipped = [c for c in self.columns if c < u and c not in times.roles.values()]
                skipped = [c for c in skipped if c in self.eligible]
                points = self.as_nodes(u, v) + times.points - 3 * len(skipped)
                rival = times.rival and times.rival | nodes
                if skipped and [self.kinds[c] for c in self.columns if c < u][:3] == ["number"] * 3:
                    rival = dict(zip("tuv", self.columns, strict=False))  # t u v, then two classes
                guesses.append(Guess(points, times.roles | nodes, rival))
        return _best(guesses, LAYOUT_MARGIN)

    def nodes(self) -> Guess | None:
        """Return the likeliest two columns of nodes."""
        return _best([Guess(self.as_nodes(u, v), {"u": u, "v": v}) for u, v in self._pairs()])

    def times_beside(self, u: Column, v: Column) -> Guess | None:
        """Return the likeliest times, given that `u` and `v` are the nodes."""
        nodes = [[column.fields for column in self.all].index(side.fields) for side in (u, v)]
        return self.times(
            [c for c in self.columns if c in self.eligible and c not in nodes], *nodes
        )

    def has_clear_time(self, guess: Guess) -> bool:
        """Whether the values of the guessed time clearly look like times. A column with an unknown
        name could hold anything, so weak evidence is not enough."""
        return self.as_time(guess.roles.get("t", guess.roles.get("start", 0))) >= CLEAR_TIME

    def may_name_more(self, columns: tuple[Column, ...], nodes: tuple[Column, ...]) -> bool:
        """Whether two `columns` hold labels that do not follow from `nodes`, and so may be needed
        to identify a node."""
        if any(c.kind not in ("number", "name") or _fractional(c.values) for c in columns):
            return False
        return not any(map(is_extra_number, columns)) and not determined(
            *([c.values for c in cs] for cs in (columns, nodes))
        )

    def _pairs(self) -> list[tuple[int, int]]:
        """Return the pairs of columns that are close enough together to be the two nodes."""
        free = [
            c for c in self.columns if self.kinds[c] in ("number", "name") and c in self.eligible
        ]
        gap = len(self.columns) == 3 or self.kinds.count("name") > 1  # as in "ann 5 bob"
        return [(u, v) for u, v in itertools.combinations(free, 2) if self._gap(u, v) <= gap]

    def _gap(self, first: int, second: int) -> int:
        """Return how many columns that could have a role lie between the two."""
        if (first, second) in self.twins:
            return 0
        between = (c for c in self.columns if first < c < second)
        return sum(self.all[c].name is None or c in self.eligible for c in between)

    def as_nodes(self, u: int, v: int) -> float:
        """Return the points for reading the columns `u` and `v` as the two nodes."""
        a, b = self.values(u), self.values(v)
        points = -3.0 * self._gap(u, v) - 8 * (_fractional(a) + _fractional(b))
        if self.kinds[u] != self.kinds[v]:
            return points - 3
        if self.kinds[u] == "name":
            points += 4 - 8 * (np.mean(a == "") + np.mean(b == "") > 0.2)
        else:
            lows, highs = (
                sorted(map(float, (a.min(), b.min()))),
                sorted(map(float, (a.max(), b.max()))),
            )
            points += 2 * max(0, highs[0] - lows[1] + 1) / (highs[1] - lows[0] + 1)
            points -= 1.5 * (lows[1] - highs[0] > 10 * (max(np.ptp(a / 1), np.ptp(b / 1)) + 1))
            if highs[0] > lows[1] and (a < b).all():  # each pair is written with u < v
                points += min(2, len(a) / 8)
        codes, distinct = joint_codes(a, b)
        in_a, in_b = (np.bincount(side, minlength=distinct) for side in codes.reshape(2, -1))
        points += 4 * np.count_nonzero(in_a * in_b) / distinct
        loops, by_chance = np.count_nonzero(a == b), float(in_a @ in_b) / len(a)
        if 2 * loops > len(a):
            return points - 12
        if loops <= by_chance / 10:  # self-loops are rare, but unrelated columns agree by chance
            points += min(6, by_chance / 2)
        elif by_chance >= 5 and loops <= 3 * by_chance:
            points -= 2
        if distinct == 2 and len(a) >= 5:
            points -= 3
        others = (
            pair
            for pair in (*itertools.pairwise(self.columns), *self.twins)
            if not {u, v} & set(pair)
        )
        return points - 12 * any(self._describes((u, v), pair) for pair in others)

    def _describes(self, columns: tuple[int, int], nodes: tuple[int, int]) -> bool:
        """Whether `columns` give each of the `nodes` a class, as SocioPatterns files do."""
        if not {self.all[c].kind for c in (*columns, *nodes)} <= {"number", "name"}:
            return False
        found = determined([*map(self.values, columns)], [*map(self.values, nodes)])
        return found is Determined.BEYOND_CHANCE

    def as_time(self, column: int) -> float:
        """Return the points for reading a column as the time."""
        if self.kinds[column] != "number":
            return 10
        values = self.values(column)
        steps = np.diff(values)
        rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        order = max(rising, falling) if 20 * min(rising, falling) <= max(rising, falling) else 0
        points = (
            min(CLEAR_TIME, max(0, order - 1) / 2) + 4 * self._unix(column) + _fractional(values)
        )
        if values.dtype.kind == "i" and np.gcd.reduce(steps, initial=0) >= 5:  # a sensor's step
            points += min(2, len(pd.unique(values)) - 2)
        return float(points)

    def times(self, columns: list[int], u: int, v: int) -> Guess | None:
        """Return the likeliest times among `columns`, given that `u` and `v` are the nodes."""
        dated = [c for c in columns if self.kinds[c] in DATED + CLOCKED]
        numbers = [c for c in columns if self.kinds[c] == "number"]
        numbers = [c for c in numbers if not self.all[c].identifies_rows]
        for pair in itertools.pairwise(numbers):
            if self._describes(pair, (u, v)) and not _constant(self.values(pair[0])):
                numbers = [c for c in numbers if c not in pair]
        if dated:
            return self._dated_times(dated, [c for c in numbers if self._unix(c)])
        for start, end in itertools.pairwise(numbers):
            if guess := self._interval(start, end, before_nodes=end < u):
                rivals = [c for c in numbers if self.as_time(c) > guess.points]
                return guess._replace(rival={"t": rivals[0]}) if rivals else guess
        if len(numbers) > 1:
            numbers = [c for c in numbers if not (self.values(c) == 1).all()] or numbers[-1:]
        # "u v weight t" is the only common layout with another number before t.
        weighted = len(numbers) == 2 and numbers[0] > v and self._looks_like_weight(*numbers)
        points = {c: self.as_time(c) + MARGIN * (weighted and c == numbers[1]) for c in numbers}
        best = _best([Guess(points[c], {"t": c}) for c in numbers])
        if best is None or best.rival:
            return best
        t = best.roles["t"]
        for c in numbers:
            if c > t and self.values(c).min() >= 0:
                return best._replace(rival={"start": t, "duration": c})
        return best

    def _unix(self, column: int) -> bool:
        return self.all[column].unix is not None

    def _looks_like_weight(self, weight: int, t: int) -> bool:
        """Whether `weight` looks like a weight beside `t`: much smaller, and no more varied."""
        a, b = self.values(weight), self.values(t)
        return 10 * float(np.abs(a).max()) <= b.max() and len(pd.unique(a)) <= len(pd.unique(b))

    def _dated_times(self, dated: list[int], unix: list[int]) -> Guess:
        first, *others = dated
        alike = len({self.kinds[c] in DATED for c in dated}) == 1
        if len(others) == 1 and alike and self._gap(first, others[0]) == 0:
            return Guess(10, {"start": first, "end": others[0]})
        return Guess(10, {"t": first}, {"t": (others + unix)[0]} if others or unix else None)

    def _interval(self, start: int, end: int, before_nodes: bool) -> Guess | None:
        """Return a guess that two columns are a start and an end, or None if they cannot be."""
        a, b = self.values(start).astype(float), self.values(end).astype(float)
        if (
            self._gap(start, end)
            or np.count_nonzero(b < a) > len(a) // 50
            or self._unix(start) != self._unix(end)
        ):
            return None
        lengths, span = b - a, b.max() - a.min()
        even = len(a) >= 3 and _constant(lengths)
        short = 4 * np.median(lengths) <= np.ptp(a)
        points = max(self.as_time(start), self.as_time(end)) + min(2, len(a) / 4)
        points += 4 if even else 2 * short * min(1, len(a) / 8)
        roles = {"start": start, "end": end}
        if before_nodes:  # unless the first column numbers the rows
            counter = len(a) >= 10 and a[0] in (0, 1) and (np.diff(a) == 1).all() and not even
            return Guess(points, roles, {"t": end} if counter else None)
        if self._looks_like_weight(start, end) and a.min() != 0:
            return None
        alike = self._unix(start) or even or a.min() == 0 or (4 * np.ptp(a) >= span and len(a) >= 8)
        return Guess(points, roles, None if alike else {"t": end})


def _best(guesses: list[Guess], margin: float = MARGIN) -> Guess | None:
    """Return the guess with most points. The runner-up is its rival if within `margin`."""
    if not guesses:
        return None
    best, *others = sorted(guesses, key=lambda guess: -guess.points)
    if others and best.points - others[0].points < margin:
        return best._replace(rival=others[0].roles)
    return best


def _constant(values: np.ndarray) -> bool:
    return bool((values == values[0]).all())


def _fractional(values: np.ndarray) -> bool:
    return values.dtype.kind == "f" and bool((values != np.rint(values)).any())


def is_extra_number(column: Column) -> bool:
    """Whether the column's name marks its numbers as neither nodes nor times: a weight or an index,
    for example."""
    says = column.says
    if column.kind != "number" or column.name is None or says.key in ("x", "y", "z"):
        return False
    if says.key == "id":  # it numbers the rows if no value repeats, and else may be a node
        return len(column.distinct) == len(column.values)
    return says.meanings <= {"other", "number"} or str(column.name).startswith(("Unnamed", "__"))


def _holds_events(column: Column) -> bool:
    """Whether the column holds only known words for events, such as add and remove."""
    return column.kind == "name" and known_opens(pd.unique(column.values[:200])) is not None
