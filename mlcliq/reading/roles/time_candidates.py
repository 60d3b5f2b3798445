"""Candidates for a table's time, each made of one or more columns, and how two of them relate."""

import enum
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...times import DAY
from ..checks.profiles import follows
from ..values.calendar import clock_digits, days_since_1970
from .names import BOUNDS, PARTS
from .table import CLOCKED, DATED, Column
from .words import PLAINEST

_LEVELS = ("year", "month", "day", "hour", "minute", "second")
_STEPS = {"year": 365 * DAY, "month": 28 * DAY, "week": 7 * DAY, "day": DAY, "cycle": DAY}
_STEPS |= {"hour": 3600, "minute": 60, "second": 1}


@dataclass(frozen=True, eq=False)
class Candidate:
    """A possible time: one column, or several parts from the coarsest to the finest."""

    parts: tuple[Column, ...]

    @property
    def bound(self) -> str | None:
        """Which of "start", "end" and "duration" it is named as, or None."""
        return next(filter(None, (c.says.among(BOUNDS[::-1]) for c in self.parts[::-1])), None)

    @property
    def plain(self) -> bool:
        """Whether the name of every part refers to time and to nothing else."""
        return all(column.says.plain for column in self.parts)

    @property
    def vague(self) -> bool:
        """Whether it holds plain numbers, under a name that is only a unit or that has other words
        too. They may be times, as under `seen_time`, or amounts of time, as under `lifetime`."""
        named = self.plain and self.parts[0].says.among(("time", *BOUNDS, *PARTS))
        return self.scale == "numbers" and not (named or self.absolute or self.dated)

    @property
    def complete(self) -> bool:
        """Whether it is a complete time, from which no coarser or finer part can be missing."""
        return self.plain and not (
            self.vague or self.calendar or self.dated or self.time_of_day_only
        )

    @property
    def bookkeeping(self) -> bool:
        """Whether it is named like the time at which a record was changed, as `updated_at` is."""
        return any("bookkeeping" in column.says.meanings for column in self.parts)

    @property
    def absolute(self) -> bool:
        """Whether it includes the date."""
        first = self.parts[0]
        joined = len(self.parts) > 1 and (first.compact or first.part == "year")
        return first.kind in DATED or bool(first.unix) or joined

    @property
    def calendar(self) -> bool:
        """Whether it consists only of calendar parts that give no date, such as a weekday, or a day
        and an hour."""
        return not self.absolute and all(column.part for column in self.parts)

    @property
    def dated(self) -> bool:
        """Whether it is a date with no time of day."""
        return (self.absolute or self.parts[0].compact) and self.step >= DAY

    @property
    def time_of_day_only(self) -> bool:
        """Whether it is a time of day with no date."""
        return self.parts[0].kind == "elapsed" and not (self.seconds > DAY).any()

    @property
    def scale(self) -> str | None:
        """What it would be read as: "numbers", "datetimes" or "timedeltas". None if the values do
        not show that."""
        if self.parts[0].kind in ("name", "empty"):
            return None
        if self.parts[0].kind == "number" and len(self.parts) == 1:
            return "numbers"
        return "datetimes" if self.absolute else "timedeltas"

    @property
    def amount(self) -> bool:
        """Whether it could be added to a time: it is one column, not negative, and not a date."""
        known = self.seconds[~np.isnan(self.seconds)]
        return len(self.parts) == 1 and not self.absolute and len(known) > 0 and known.min() >= 0

    @property
    def bare(self) -> bool:
        """Whether it holds numbers with no unit."""
        return self.scale == "numbers" and not self.parts[0].unit

    @property
    def usable(self) -> bool:
        """Whether it could serve as the time. A weekday or the name of a month cannot."""
        first = self.parts[0]
        worded = first.kind == "name" and (first.part or first.says.key == "")
        return (
            first.part != "cycle" and not worded and (first.part != "month" or len(self.parts) == 1)
        )

    @cached_property
    def seconds(self) -> np.ndarray:
        """The sampled times as approximate seconds, with NaN for any invalid time."""
        if len(self.parts) == 1 or self.parts[0].part != "year":
            return np.sum([column.seconds for column in self.parts], axis=0)
        year, month, *rest = (column.spread for column in self.parts)
        days, valid = days_since_1970(year, month, rest[0] if rest else 1)
        return np.where(valid, days * DAY, np.nan) + sum(c.seconds for c in self.parts[3:])

    @cached_property
    def step(self) -> float:
        """The resolution, in seconds, to which it seems to be rounded; 0 if finer than a second."""
        if part := self.parts[-1].part:
            return _STEPS[part]
        if self.parts[-1].kind == "day":
            return DAY
        known = self.seconds[~np.isnan(self.seconds)]
        return next((step for step in (DAY, 3600, 60, 1) if not (known % step).any()), 0)


def candidates(columns: list[Column]) -> list[Candidate]:
    """Join the columns into candidate times, and return those with the likeliest first."""

    def chain(column: Column) -> tuple[Column, ...]:
        above = _part_above(column, columns)
        return (*chain(above), column) if above else (column,)

    chains = [chain(column) for column in columns] if len(columns) > 1 else [tuple(columns)]
    inner = {column for parts in chains for column in parts[:-1]}
    found = [Candidate(parts) for parts in chains if parts and parts[-1] not in inner]
    return sorted(found, key=_rank) if len(found) > 1 else found


def _part_above(column: Column, columns: list[Column]) -> Column | None:
    """Return the column with the next coarser part of the same time, or None. That is a column with
    a matching name, or else the only one that fits."""
    if not (ours := _levels(column)):
        return None
    above = [c for c in columns if (levels := _levels(c)) and levels[1] == ours[0] - 1]
    if alike := [c for c in above if c.says.stem == column.says.stem]:
        return min(alike, key=lambda c: c.part is not None)
    bound = column.says.among(BOUNDS)
    found = (
        [c for c in above if bound and c.says.among(BOUNDS) == bound]
        or [c for c in above if not c.says.stem]
        or [c for c in above if not bound or not c.says.among(BOUNDS)]
    )
    return found[0] if len(found) == 1 else None


def _levels(column: Column) -> tuple[int, int] | None:
    """Return the indices in `_LEVELS` of the coarsest and finest unit that a column gives, or None
    if it is not a part of a time."""
    if "duration" in column.says.meanings:
        return None
    if column.part in _LEVELS:
        return (_LEVELS.index(column.part),) * 2 if column.kind == "number" else None
    if column.kind == "elapsed" or (column.kind == "timedelta" and column.says.timely):
        return None if (column.seconds > 1.5 * DAY).any() else (3, 5)
    return (
        (0, 2)
        if column.kind == "day" or column.compact or (column.unix and Candidate((column,)).dated)
        else None
    )


def _rank(time: Candidate) -> tuple[object, ...]:
    """Return the sort key that puts the likeliest candidate first."""
    last = time.parts[-1]
    coarse = time.calendar or last.kind == "day" or bool(last.part)
    vague = not time.absolute and not last.says.among(("time", *BOUNDS))
    listed = [*PLAINEST.split(), last.says.key].index(last.says.key)
    return time.bookkeeping, coarse, vague, time.bound != "start", not time.plain, listed


def may_end(time: Candidate, other: Candidate, closely: bool = False) -> bool:
    """Whether `other` could be the end of `time`: it is of the same kind, and hardly ever earlier.
    With `closely`, it must also stay close to `time` from row to row."""
    known = ~np.isnan(time.seconds + other.seconds)
    if (time.scale, time.absolute) != (other.scale, other.absolute) or not known.any():
        return False
    start, end = time.seconds[known], other.seconds[known]
    if not other.parts[0].unit and time.scale == "numbers" and not time.absolute:
        end = end * float(time.parts[0].unit or 1)  # it would have the time's unit
    lengths = end - start
    if np.count_nonzero(lengths < 0) > len(lengths) // 20:
        return False
    if not closely:
        return True
    spread = np.ptp(start)
    in_step = (
        np.ptp(lengths) <= (spread / 2 if len(start) > 7 else spread) or lengths.max() < start.min()
    )
    return bool(len(start) > 2 and spread and np.ptp(end) and lengths.any() and in_step)


class Verdict(enum.Enum):
    """How another candidate relates to the chosen time."""

    FOLLOWS = enum.auto()  # it can be derived from the time
    FOLLOWS_IN_SAMPLE = enum.auto()  # it follows in the sample, and must be checked on all rows
    UNRELATED = enum.auto()  # it can be neither a part of the time, nor its start or end
    UNEXPLAINED = enum.auto()  # none of these is certain


def verdict(time: Candidate, other: Candidate, ended: bool = False) -> Verdict:
    """Judge `other`, given that `time` is the time. `ended` is whether `time` already has an end or
    a duration."""
    column = other.parts[-1]
    if column.kind == "empty":
        return Verdict.FOLLOWS
    if other.bound == "duration":
        return Verdict.UNEXPLAINED
    if time.absolute and _follows_a_date(time, other):
        return Verdict.FOLLOWS
    if other.absolute and (
        other.bookkeeping or (time.complete and "created" in column.says.meanings)
    ):
        return Verdict.UNRELATED
    if ended and time.complete and other.vague and not (other.calendar or may_end(time, other)):
        return Verdict.UNRELATED
    if time.absolute and other.absolute:
        gap = (other.seconds - time.seconds)[~np.isnan(other.seconds + time.seconds)]
        if not len(gap):
            return Verdict.UNEXPLAINED
        before = (gap <= 0).all() and not (other.dated or np.median(gap) < -365 * DAY)
        after = (gap >= 0).all() and np.median(gap) < 3650 * DAY
        if time.plain and time.step <= other.step + 60 and not (before or after):
            return Verdict.UNRELATED if not time.dated or other.dated else Verdict.UNEXPLAINED
    elif (other.dated or other.calendar) and len(time.parts) == 1 and time.parts[0].clock_form:
        return Verdict.UNEXPLAINED
    elif not time.absolute and (other.calendar or other.dated):
        return Verdict.FOLLOWS_IN_SAMPLE if _is_coarser(time, other) else Verdict.UNEXPLAINED
    elif _says_the_same(time, other):
        return Verdict.FOLLOWS
    return Verdict.UNEXPLAINED


def _follows_a_date(time: Candidate, other: Candidate) -> bool:
    """Whether `other` can be derived from `time`: as a part, its time of day, or a rounded copy."""
    if other.calendar:
        return other.step >= time.step or not other.seconds.any()
    column = other.parts[-1]
    if column.unit and column.unit < 1 and not (other.seconds >= 1).any():
        return time.step < 1  # otherwise `other` may hold the time's fractions of a second
    if column.clock_form and not time.dated:
        ahead = time.seconds % DAY - clock_digits(column.spread, column.clock_form)[0]
        return bool((np.abs(ahead) < 60).all())
    if column.kind == "name":  # such as "morning"
        return (
            not time.dated
            and len(set(column.values)) <= 12
            and column.says.plain
            and not other.bound
        )
    known = ~np.isnan(time.seconds + other.seconds)
    ahead = time.seconds[known] - other.seconds[known]
    if not other.absolute:
        ahead %= DAY
    # One of the two may be in UTC and the other in local time, which has two offsets in a year.
    zoned = any("zone" in c.says.meanings for c in (*time.parts, *other.parts))
    unlike = (time.parts[0].kind == "number") != (other.parts[0].kind == "number")
    shifts = [0.0]
    if (
        zoned or unlike or other.dated or (column.kind in CLOCKED and other.plain)
    ) and not time.dated:
        shifts += list(np.arange(-14, 14.1 if other.absolute else 24, 0.25) * 3600)
    step = max(1, other.step if other.absolute or column.kind in CLOCKED else 1)

    def fits(shift: float) -> np.ndarray:
        return (ahead - shift > -1) & (ahead - shift < step)

    return known.any() and any((fits(s) | (fits(s + 3600) if s else False)).all() for s in shifts)


def _is_coarser(time: Candidate, other: Candidate) -> bool:
    """Whether `other`, such as a day number, follows from a `time` with an arbitrary origin. If it
    does not, the times may restart each day."""
    known = ~np.isnan(time.seconds)
    times, values = time.seconds[known], other.parts[-1].spread[known]
    if len(set(values.tolist())) < 2:
        return True
    if other.parts[-1].part == "cycle" and (time.step >= DAY or time.parts[0].part == "day"):
        return True
    if time.time_of_day_only or not follows(
        times, pd.factorize(values)[0], goes_round(other.parts[-1])
    ):
        return False
    if other.parts[-1].part == "cycle" and np.ptp(times) > DAY:
        return True
    # In a few rows the order may be chance, so the two must also be in proportion.
    return np.unique(times).size >= 8 + 2 * len(set(values.tolist())) or in_proportion(time, other)


def in_proportion(time: Candidate, coarse: Candidate) -> bool:
    """Whether `time`, read in some usual unit, advances by one day for each day of `coarse`; and
    likewise for hours and other steps."""
    known = ~np.isnan(time.seconds + coarse.seconds)
    times, steps = time.seconds[known], coarse.seconds[known] / coarse.step
    if not len(times) or not np.ptp(steps):
        return False
    exact = any(np.ptp(times * unit // coarse.step - steps) == 0 for unit in (1e-3, 1, 60, 3600))
    return exact or bool(times.max() >= coarse.step and np.ptp(times / coarse.step - steps) < 1)


def goes_round(column: Column) -> bool:
    """Whether the column is a cyclic part of a time, such as a weekday or an hour."""
    return column.part in ("cycle", "hour", "minute", "second")


def _says_the_same(time: Candidate, other: Candidate) -> bool:
    """Whether `other` is the same time on another scale, such as the number of a video frame."""
    known = ~np.isnan(time.seconds + other.seconds)
    order = np.argsort(time.seconds[known], kind="stable")
    ours, theirs = time.seconds[known][order], other.seconds[known][order]
    if len(ours) and np.allclose(ours, theirs, rtol=1e-12):
        return True
    if time.calendar or time.dated or time.time_of_day_only or len(ours) < 2 or not np.ptp(theirs):
        return False
    steps, moves = np.diff(ours), np.diff(theirs)
    if (moves < 0).any() or moves[steps == 0].any():
        return False
    slope = np.ptp(theirs) / np.ptp(ours)
    linear = len(ours) > 2 and np.allclose(moves, slope * steps, rtol=1e-3, atol=1e-3)
    if may_end(time, other) or (may_end(other, time) and not time.plain):
        return linear and not 0.5 < slope < 2
    return linear or bool(np.count_nonzero(steps) >= 20)
