"""The null model "shift". Its offsets are multiples of the data's step, which is inferred here."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.graph.shuffles import rotate_timelines
from ..kernels.jit import frozen
from ..links import Links, run_starts
from ..queries import display
from ..queries.times import Timed
from ..stream import LinkStream
from ..system.notices import doubt, option
from ..times import Clock, as_floats, latest_real_end
from .model import Model
from .timelines import PairTimelines, Pieces

_NEARLY_ALL = 0.9  # the share of gaps that must fit a step, so that a few odd rows do not matter
_NOISE = 64  # how far a float time may lie off its step, in units of the spacing of floats
_LONG_GAP = 20  # times the mean time between starts; random starts hardly ever leave such a gap
_MUCH_IDLE = 0.2  # a warning is given if long gaps take this share of the time


class Shift(Model):
    """Shifts each pair timeline in time by its own random offset.

    The shift is circular, over the span from the first start to the last end in the period.
    """

    splits_groups = True

    def __init__(self, stream: LinkStream, within: Any) -> None:
        super().__init__(stream)
        _refuse_open_ends(self._arrays.timed)
        pieces, clock = self._pieces(within), self._arrays.clock
        self._floats = None
        if clock.kind == "float" and len(stream):
            self._floats, pieces = _FloatGrid.of(pieces, clock, int(stream.half_open))
        start, end = pieces.links[:2]
        self._step = step = _step(pieces, None if self._floats else clock)

        begins = np.flatnonzero(run_starts(pieces.period))
        first = start[begins]
        span = np.maximum.reduceat(end, begins) - first
        # The circle must reach beyond the last start. Otherwise a contact at the very end of the
        # span would coincide with a contact at its very start.
        least = np.maximum(span, np.maximum.reduceat(start, begins) - first + 1)
        circle = -(-least // step) * step

        order, offsets, u, v, period = PairTimelines.of(pieces, len(stream.labels))
        self._times = start.take(order), end.take(order)
        self._timelines = offsets, u, v, first[period], span[period], circle[period]
        self._steps = (circle // step)[period]
        self._merge = pieces.may_touch or self._floats is not None

    def draw(self, random: np.random.Generator) -> LinkStream:
        turns, trim = random.integers(self._steps), int(self._arrays.half_open)
        capacity = len(self._times[0]) + len(turns)  # one link per pair timeline may be cut in two
        links = Links(*np.empty((2, capacity), np.int64), *np.empty((2, capacity), np.int32))
        # Unpickled arrays may be read-only. Always pass them so, or the kernel is compiled twice.
        times, timelines = (tuple(map(frozen, arrays)) for arrays in (self._times, self._timelines))
        made = rotate_timelines(times, timelines, turns, self._step, trim, tuple(links))
        links = links.take(slice(made))
        if self._floats:
            links = self._floats.ticks_of(links, trim)
        return self._stream_of(links, self._merge)

    def check(self, draw: LinkStream) -> None:
        super().check(draw)
        if self._has_periods or len(self._stream) == 0:
            return
        start, end = self._arrays.timed.as_numbers()
        reached = np.maximum.accumulate(end)
        gaps, span = start[1:] - reached[:-1], float(reached[-1] - start[0])
        idle = float(gaps[gaps > _LONG_GAP * span / len(start)].sum())
        if idle > _MUCH_IDLE * span:
            doubt(
                f"long gaps with no link, such as nights, take {idle / span:.0%} of the data's "
                "time. The model 'shift' moves links into those gaps, so almost any data looks "
                f"significant: give {option('within', 'day')}, or a shorter period"
            )


def _refuse_open_ends(timed: Timed) -> None:
    if len(timed.end) == 0:
        return
    last, clock = int(timed.end.max()), timed.clock
    too_long = clock.kind != "float" and last - int(timed.start[0]) >= 2**61
    if too_long or last > latest_real_end(timed.start, clock):
        raise InputError(
            f"a link lasts until {clock.show(last)}, so the model 'shift' would spread all links "
            "up to then: first end the stream with between()"
        )


def _gaps(pieces: Pieces) -> np.ndarray:
    """Return the gaps between successive distinct starts of links, within each period."""
    start, period = pieces.links.start, pieces.period
    if not pieces.original.all():
        start, period = start[pieces.original], period[pieces.original]
    later = np.flatnonzero(run_starts(start) & ~run_starts(period))
    return start[later] - start[later - 1]


def _step(pieces: Pieces, clock: Clock | None) -> int:
    """Return the step at which the data was sampled, in ticks. With a `clock`, warn of jitter."""
    start, end = pieces.links[:2]
    gaps = _gaps(pieces)
    if len(gaps) == 0:
        return int(np.gcd.reduce(end - start)) or 1
    values, counts = np.unique(gaps, return_counts=True)
    step, usual = int(np.gcd.reduce(values)), int(values[counts.argmax()])
    if usual > step and np.mean(gaps % usual == 0) >= _NEARLY_ALL:
        return usual
    quartile = int(np.sort(gaps)[len(gaps) // 4])
    if clock and len(gaps) >= 50 and quartile >= 5 * step:
        near = np.abs(gaps / quartile - np.maximum(1, np.rint(gaps / quartile))) <= 0.15
        if near.mean() >= _NEARLY_ALL:
            length = display.duration(clock.length(Fraction(quartile, 10**clock.digits)))
            doubt(
                f"links start about every {length}, but not exactly, so shifted links will hardly "
                "ever start together as they do in the data: round the times to their step first"
            )
    return step


class _FloatGrid(NamedTuple):
    """Represents float times as integer multiples of a tiny unit, so that sums are exact.

    If the starts are multiples of a step up to rounding errors, their integers are exact multiples.
    """

    points: np.ndarray  # the integer for each of `times`
    times: np.ndarray  # the data's times, as floats

    @classmethod
    def of(cls, pieces: Pieces, clock: Clock, trim: int) -> tuple["_FloatGrid", Pieces]:
        start, end = map(clock.decode, pieces.links[:2])
        starts = start[pieces.original]
        unit = float(np.spacing(max(abs(start[0]), abs(end.max()))))
        gaps = np.diff(starts)
        if len(gaps := gaps[gaps > _NOISE * unit]):
            step = (starts[-1] - starts[0]) / np.rint(gaps / gaps.min()).sum()
            off = np.abs(gaps - step * np.rint(gaps / step))
            if off.max() <= _NOISE * unit / 8:
                unit = step / 2 ** np.floor(np.log2(step / (_NOISE * unit)))
        times = np.concatenate([start, end])
        points = np.rint((times - start[0]) / unit).astype(np.int64)
        known, first = np.unique(points, return_index=True)
        start, end = np.split(points, 2)
        links = pieces.links._replace(start=start, end=np.maximum(end, start + trim))
        return cls(known, times[first]), pieces._replace(links=links)

    def ticks_of(self, links: Links, trim: int) -> Links:
        """Convert links from the grid back to ticks.

        A time that occurs in the data is restored exactly, and no link becomes empty.
        """
        start, end = (as_floats(np.interp(points, *self)).ticks for points in links[:2])
        return links._replace(start=start, end=np.maximum(end, start + trim))
