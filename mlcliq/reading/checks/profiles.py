"""Tests on the sampled values of columns. The names of the columns play no part here."""

import enum
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...links import stable_order

EVENT_WORDS = 4  # a column with more distinct values does not hold events


def joint_codes(*columns: np.ndarray) -> tuple[np.ndarray, int]:
    """Factorize columns together. Return the concatenated codes and the count of values."""
    if len({column.dtype == object for column in columns}) > 1:  # so that 7 matches "7"
        columns = tuple(
            np.array([f"{value:.15g}" for value in c.tolist()], object) if c.dtype != object else c
            for c in columns
        )
    codes, distinct = pd.factorize(np.concatenate(columns), use_na_sentinel=False)
    return codes, len(distinct)


def share_a_value(one: np.ndarray, other: np.ndarray) -> bool:
    codes, _ = joint_codes(one, other)
    return bool(codes[len(one) :].min() <= codes[: len(one)].max())


class Determined(enum.IntEnum):
    """Whether each node always has the same value in a column, and how strong the evidence is."""

    NO = 0
    PERHAPS_BY_CHANCE = 1
    BEYOND_CHANCE = 2


def determined(columns: Sequence[np.ndarray], nodes: Sequence[np.ndarray]) -> Determined:
    """Whether each node in `nodes` always has the same value in the matching one of `columns`."""
    node, count = joint_codes(*(values[:3000] for values in nodes))
    group, groups = joint_codes(*(values[:3000] for values in columns))
    class_of = np.zeros(count, np.int64)
    class_of[node] = group
    if (class_of[node] != group).any():
        return Determined.NO
    convincing = groups < count <= len(node) - 2
    return Determined.BEYOND_CHANCE if convincing else Determined.PERHAPS_BY_CHANCE


def describes(values: np.ndarray, nodes: np.ndarray) -> Determined:
    """Whether `values` look like an attribute of `nodes`: nodes repeat, each node always has the
    same value, and there are several values."""
    if not determined([values], [nodes]) or len(pd.unique(values)) < 2:
        return Determined.NO
    count = len(pd.unique(nodes))
    if count > 2 and len(nodes) >= min(3 * count, count + 20):
        return Determined.BEYOND_CHANCE
    return Determined.PERHAPS_BY_CHANCE if len(nodes) > count else Determined.NO


def follows(times: np.ndarray, codes: np.ndarray, cyclic: bool) -> bool:
    """Whether `codes` follow from `times`: each time has one code, and each code covers one
    interval. With `cyclic`, a code may cover a few intervals, as an hour of the day does."""
    order = np.argsort(times, kind="stable")
    later, changes = np.diff(times[order]) != 0, np.diff(codes[order]) != 0
    intervals = 1 + np.count_nonzero(changes)
    few = intervals <= len(pd.unique(codes)) or (
        cyclic and 3 * intervals <= np.count_nonzero(later)
    )
    return bool(few) and not (changes & ~later).any()


def by_pair(
    u: np.ndarray, v: np.ndarray, order: np.ndarray, directed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return `order` sorted stably by pair of nodes, and a mask of each pair's first row."""
    low, high = (u, v) if directed else (np.minimum(u, v), np.maximum(u, v))
    pair = (low * (np.int64(high.max(initial=0)) + 1) + high)[order]
    within = stable_order(pair)
    return order[within], np.diff(pair[within], prepend=-1) != 0


class Alternation(NamedTuple):
    """How two kinds of row follow each other within each pair of nodes."""

    turns: int  # how often a pair's next row is of the other kind
    repeats: int  # how often it is of the same kind, with the nodes in the same order
    one_opener: bool  # whether nearly all pairs begin with the same kind
    openers: list[object]  # the values of the kind that most pairs begin with

    @property
    def steady(self) -> bool:
        """Whether the two kinds nearly always alternate."""
        return 10 * self.repeats < self.turns

    @property
    def beyond_chance(self) -> bool:
        return self.steady and self.turns >= (3 if self.one_opener else 12)


def alternation(
    u: np.ndarray, v: np.ndarray, values: np.ndarray, directed: bool, opens: np.ndarray | None
) -> Alternation:
    """Measure how two kinds of value alternate for each pair, with the rows in the given order.

    `opens` says which of the distinct values open a link. If it is None, the values are divided
    into the two kinds that alternate most.
    """
    rows = min(len(u), 5000)
    nodes = joint_codes(u[:rows], v[:rows])[0].reshape(2, -1)
    codes, words = pd.factorize(values, use_na_sentinel=False)
    order, first = by_pair(nodes[0], nodes[1], np.arange(rows), directed)
    later, swapped = ~first[1:], np.diff(nodes[0][order]) != 0

    def divided(kinds: np.ndarray) -> Alternation:
        kind = kinds[codes[order]]
        changed, begun = np.diff(kind) != 0, np.bincount(kind[first])
        openers = words[kinds == begun.argmax()].tolist()
        if opens is None and (changed == swapped)[later].all():
            # The value changes just when u and v swap, so it is an attribute of u.
            return Alternation(0, 0, False, openers)
        repeats = later & ~changed & ~swapped  # both nodes may log the same event
        is_one = bool(10 * begun.max() >= 9 * begun.sum())
        return Alternation(int((later & changed).sum()), int(repeats.sum()), is_one, openers)

    divisions = _divisions(len(words)) if opens is None else [opens.astype(int)]
    return max(
        map(divided, divisions), key=lambda seen: (seen.turns - seen.repeats, seen.one_opener)
    )


def _divisions(count: int) -> Iterator[np.ndarray]:
    """Yield each way to divide `count` values into two kinds, as an array of 0 and 1."""
    return (
        np.array([0, *rest]) for rest in itertools.product((0, 1), repeat=count - 1) if any(rest)
    )


class Runs(NamedTuple):
    """A column in which the rows of each value are consecutive, and so form one run."""

    codes: np.ndarray  # the run of each row
    firsts: np.ndarray  # the first row of each run

    @classmethod
    def of(cls, values: np.ndarray) -> "Runs | None":
        """Return the runs, or None unless there are several values, each has one run, and over
        three quarters of the runs have two rows or more."""
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        firsts = np.flatnonzero(np.diff(codes, prepend=-1))
        is_short = np.diff(firsts, append=len(codes)) < 2
        return cls(codes, firsts) if 1 < len(firsts) == len(distinct) > 4 * is_short.sum() else None

    def are_sorted(self, times: np.ndarray) -> bool:
        """Whether the times are in order within each run."""
        return not (np.diff(times) < 0)[np.diff(self.codes) == 0].any()

    def restart(self, times: np.ndarray) -> bool:
        """Whether at least half of the runs begin before the previous run's last time. After a long
        run, the next must begin in the first half of its times."""
        first, last = np.fmin.reduceat(times, self.firsts), np.fmax.reduceat(times, self.firsts)
        is_early = (2 * first[1:] <= first[:-1] + last[:-1]) | (np.diff(self.firsts) < 10)
        return bool(((first[1:] < last[:-1]) & is_early).mean() >= 0.5)
