"""Positions: turn each node's fixes into samples at instants that all nodes share.

A sample is one node's position at one instant: a fix, or a point between two fixes.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...errors import InputError, TooLargeError
from ...kernels.graph.nearby import Samples
from ...kernels.graph.tracks import FIRST, REPEATED, chain_fixes, list_samples
from ...kernels.jit import frozen
from ...links import MAX_LINKS, instant_offsets, stable_order
from ...system.memory import SPARE_BYTES, available_memory
from ...system.notices import doubt, option
from ...times import MAX_TICK, Clock, Times, align, decimal_places, largest_tick
from ..bad_rows import BadRows, LeftOut
from ..options import Reading
from ..rows import Rows, Tracks

EARTH_RADIUS = 6_371_008.8  # metres
DEFAULT_GAP = 3  # the default `max_gap`, in steps
# Thresholds on the share of other nodes that have a fix at the time of a node's fix. Below SELDOM
# the table is refused, and below PARTLY it gets a warning.
SELDOM, PARTLY = 0.1, 0.5
_SAMPLE_BYTES = 32  # the peak memory for each sample
_CHECKED_FIXES = 5000  # how many fixes are examined to tell whether the nodes share their times


def with_tracks(rows: Rows, left_out: LeftOut, options: Reading) -> Rows:
    """Return the rows with `tracks` set. Their `start` then holds the time of each instant."""
    assert rows.coordinates
    assert options.distance
    (x, y), on_globe = map(frozen, rows.coordinates.values()), "lat" in rows.coordinates
    distance = _search_distance(options, on_globe)
    times, steps = (rows.start, None) if options.every is None else _on_steps(rows.start, options)
    fixes = _Fixes(frozen(rows.u), frozen(times.ticks), x, y)
    order, previous = fixes.chained(len(rows.labels), BadRows(left_out, rows.locate))
    if steps:
        order, ticks = fixes.resampled(order, previous, *steps)
    else:
        ticks = fixes.time[order]
    offsets = instant_offsets(ticks)
    if not steps and len(rows.labels) > 1:
        _check_shared_times(Times(ticks, times.clock), offsets, fixes, order, previous)
    instants = ticks[offsets[:-1]]
    by_fix = fixes.node, fixes.time, previous, x, y
    samples = Samples(offsets, frozen(instants), np.empty(0, bool), frozen(order), *by_fix)
    first, locate = order[offsets[:-1]], rows.locate
    return replace(
        rows,
        start=Times(instants.copy(), times.clock),
        locate=lambda instant: locate(int(first[instant])),
        tracks=Tracks(samples, distance, on_globe),
        step=options.every,
        weight=None,
        coordinates=None,
    )


def _search_distance(options: Reading, on_globe: bool) -> float:
    """Return `distance` in the unit of x and y, or on the globe as a chord of the unit sphere."""
    assert options.distance
    length, has_unit = options.distance
    if on_globe:
        return 2 * math.sin(length / EARTH_RADIUS / 2) if length < math.pi * EARTH_RADIUS else 3.0
    if has_unit:
        raise InputError(
            f"{option('distance')} has a unit, but the unit of x and y is not known: give it as a "
            "bare number in their unit"
        )
    return length


def _on_steps(times: Times, options: Reading) -> tuple[Times, tuple[int, int]]:
    """Convert the times to ticks in which `every` is a whole number.

    Return those times, and `every` and `max_gap` in ticks.
    """
    assert options.every
    ticks, clock = times
    every = options.every.on(clock, ticks, ticks, "every")
    gap = (
        options.max_gap.on(clock, ticks, ticks, "max_gap")
        if options.max_gap
        else DEFAULT_GAP * every
    )
    (times,) = align([times], "every is too fine", decimal_places(every))
    if times.clock.kind == "float":  # round them to 15 digits
        values = times.clock.decode(times.ticks)
        digits = min(18, 14 - math.floor(math.log10(np.abs(values).max(initial=1e-9))))
        if digits < 0 or every * 10**digits < 1:
            raise InputError(f"{option('every')} is too fine for times as large as these")
        times = Times(
            np.rint(values * 10**digits).astype(np.int64),
            Clock("decimal", digits, None, clock.unit),
        )
    if largest_tick(times) > MAX_TICK // 2:
        raise InputError(f"with {option('every')}, the times leave the 64-bit range")
    step, most = (min(round(x * Fraction(10**times.clock.digits)), MAX_TICK) for x in (every, gap))
    return times, (step, most)


@dataclass
class _Fixes:
    node: np.ndarray
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray

    def chained(self, nodes: int, bad: BadRows) -> tuple[np.ndarray, np.ndarray]:
        """Return the fixes' indices in order of time, and each fix's predecessor in its track.

        A fix that is listed twice counts once. Different fixes of one node at one time are all bad
        rows.
        """
        order, previous = stable_order(self.time).astype(np.int32), np.empty_like(self.node)
        while chain_fixes((order, self.node, self.time), np.full(nodes, FIRST, np.int32), previous):
            is_repeated = (previous <= REPEATED)[order]
            repeats = order[is_repeated]
            originals = REPEATED - previous[repeats]
            differs = (self.x[repeats] != self.x[originals]) | (
                self.y[repeats] != self.y[originals]
            )
            clashes = np.r_[originals[differs], repeats[np.isin(originals, originals[differs])]]
            order = order[~is_repeated & ~self._reject(clashes, bad)[order]]
        return order, frozen(previous)

    def _reject(self, clashes: np.ndarray, bad: BadRows) -> np.ndarray:
        """Reject the fixes with the indices `clashes`, and return a mask of them."""

        def describe(row: int) -> str:
            same = (self.node[clashes] == self.node[row]) & (self.time[clashes] == self.time[row])
            apart = (self.x[clashes] != self.x[row]) | (self.y[clashes] != self.y[row])
            other = bad.locate(int(clashes[same & apart][0]))
            return f"the node has a different position at the same time in {other}"

        rows = np.zeros(len(self.node), bool)
        rows[clashes] = True
        bad.reject(rows, "a node has two positions at one time", describe)
        return rows

    def resampled(
        self, order: np.ndarray, previous: np.ndarray, every: int, max_gap: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Sample the tracks at the multiples of `every`, and return each sample's fix and time.

        The samples are in order of time. A sample's fix is the node's first fix at or after its
        time.
        """
        arrays = order, previous, self.time
        room = len(order) * 9 // 8  # usually enough, which saves a second kernel call
        steps, fixes = np.empty(room, np.int64), np.empty(room, np.int32)
        count = list_samples(arrays, every, max_gap, steps, fixes)
        if count > MAX_LINKS or (
            count > 1 << 20 and count * _SAMPLE_BYTES + SPARE_BYTES > available_memory()
        ):
            raise TooLargeError(
                f"the tracks would be read at {count:,} points, more than fit in memory: give a "
                f"larger {option('every')} or a smaller {option('max_gap')}"
            )
        if count > len(steps):
            steps, fixes = np.empty(count, np.int64), np.empty(count, np.int32)
            list_samples(arrays, every, max_gap, steps, fixes)
        steps, fixes = steps[:count], fixes[:count]
        if len(order) and count < SELDOM * min(len(order), np.ptp(self.time) // every + 1):
            doubt(
                f"the tracks are read at only {count:,} points, since most fixes are further apart "
                f"than {option('max_gap')}: raise it, or give a larger {option('every')}"
            )
        if (steps[1:] < steps[:-1]).any():
            by_step = stable_order(steps)
            fixes, steps = fixes[by_step], steps[by_step]
        steps *= every
        return fixes, steps


def _check_shared_times(
    times: Times, offsets: np.ndarray, fixes: _Fixes, order: np.ndarray, previous: np.ndarray
) -> None:
    """Raise or warn if the nodes seldom have fixes at the same times.

    Without `every`, only fixes of the same time are compared, so other nodes should have no fixes
    between two consecutive fixes of a node. Long gaps in a track are ignored. `times` holds the
    times of the fixes in `order`.
    """
    (ticks, clock), sizes = times, np.diff(offsets).astype(float)
    if len(sizes) < 2:
        return
    shared, missed = float(sizes @ (sizes - 1)) / len(ticks), 0.0
    some = order[np.linspace(0, len(order) - 1, min(len(order), _CHECKED_FIXES)).astype(np.intp)]
    some, advice = some[previous[some] != FIRST], option("every")
    if len(some):
        before, after = fixes.time[previous[some]], fixes.time[some]
        gaps = np.asarray(clock.durations(before, after))
        usual = np.sort(gaps)[len(gaps) // 2]
        between = ticks.searchsorted(after) - ticks.searchsorted(before, "right")
        missed = float(between[gaps <= DEFAULT_GAP * usual].mean())
        step = usual.item() if clock.numeric else f"{usual / np.timedelta64(1, 's'):.9g}s"
        advice = option("every", step)
    cause = "and only fixes of one time are compared"
    advice = f"give {advice} to read all tracks at the multiples of one step"
    if not shared or (shared < SELDOM * (shared + missed)):
        raise InputError(f"the nodes' fixes hardly ever share a time, {cause}: {advice}")
    if shared < PARTLY * (shared + missed) and len(ticks) > 100:
        doubt(f"most nodes have no fix when another has one, {cause}: {advice}")
