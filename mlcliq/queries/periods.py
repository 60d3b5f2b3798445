"""Days and other periods: find the periods that an interval overlaps, and split links by period."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError, TooLargeError
from ..links import MAX_LINKS, Links, stable_order
from ..system.memory import available_memory
from ..times import DAY, MAX_TICK, SECONDS, Duration, as_floats
from .times import Timed

_CALENDAR = {"month": "M8[M]", "year": "M8[Y]"}
_DST_SHIFT = 3600  # seconds by which daylight saving moves the clocks
_FIRST_MONDAY = 4 * DAY  # in seconds since 1970-01-01
_PIECE_BYTES = 160  # peak memory per piece, while links are cut and the pieces are shuffled


class Periods:
    """Divides time into numbered periods of one length.

    Datetimes follow local time, and weeks begin on Monday. For other times, the periods are counted
    from time 0.
    """

    def __init__(self, timed: Timed, period: Any, name: str, also: str = "") -> None:
        """Parse `period`, the value of the argument `name`, and check it against `timed`.

        `also` is another value that this argument accepts, for the error message to list.
        """
        self._clock, self._subject = timed.clock, f"{name} is {period}"
        self._calendar = _CALENDAR.get(period) if isinstance(period, str) else None
        if self._calendar:
            if self._clock.kind != "datetime":
                raise InputError(
                    f"{name} is {period!r}, but the times are not datetimes: give a length"
                )
            return
        self._length, second = _length(timed, period, name, also), 10**self._clock.digits
        width = self._length * second
        if self._clock.kind != "float" and (width.denominator > 1 or not 0 < width <= MAX_TICK):
            step = f"{1 / second:g}{'' if self._clock.numeric else 's'}"
            raise InputError(
                f"{self._subject}, but must be a multiple of the times' step, {step}, and not 0"
            )

    def numbers(self, ticks: np.ndarray) -> np.ndarray:
        """Return the number of the period that each tick lies in."""
        clock, second = self._clock, 10**self._clock.digits
        if clock.kind == "float":
            times = clock.decode(ticks)
            if not np.abs(times).max(initial=0) < self._length * 2**53:
                raise InputError(f"{self._subject}, which is too short for these times")
            return (times // float(self._length)).astype(np.int64)
        if self._calendar:
            seconds = (clock.on_wall(ticks) // second).view("M8[s]")
            return seconds.astype(self._calendar).view(np.int64)
        width = int(self._length * second)
        if clock.kind != "datetime":
            return ticks // width
        ahead = clock.on_wall(ticks) - ticks
        if self._length <= _DST_SHIFT:
            # In local time, a change of the clocks would skip or repeat whole periods.
            ahead %= width
        return (ticks + ahead - _FIRST_MONDAY * second) // width

    def met(self, start: np.ndarray, last_tick: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the numbers of the first and the last period that each interval overlaps."""
        first = self.numbers(start)
        return first, np.maximum(first, self.numbers(last_tick))  # the clocks may go back

    def first_ticks(self, numbers: np.ndarray, early: np.ndarray, late: np.ndarray) -> np.ndarray:
        """Return the first tick of each period in `numbers`.

        `early` is a tick before the period, and `late` is a tick in or after it. Bisecting between
        them needs no special case for time zones, months or floats.
        """
        while (early + 1 < late).any():
            middle = (early >> 1) + (late >> 1) + (early & late & 1)
            begun = self.numbers(middle) >= numbers
            early, late = np.where(begun, early, middle), np.where(begun, middle, late)
        return late

    def beginnings(self, numbers: np.ndarray, ticks: np.ndarray) -> np.ndarray:
        """Return the first tick of each period in `numbers`, given a tick that lies in it."""
        clock, second = self._clock, 10**self._clock.digits
        if clock.kind == "float":
            return as_floats(numbers * float(self._length)).ticks
        if clock.kind != "datetime":
            return numbers * int(self._length * second)
        reach = ((366 * DAY if self._calendar else int(self._length)) + 2 * DAY) * second
        return self.first_ticks(numbers, ticks - reach, ticks)

    def spread(self, first: np.ndarray, last: np.ndarray, noun: str) -> tuple[np.ndarray, ...]:
        """Expand each interval into one piece for each period from `first` to `last`.

        Return the index of each piece's interval, and the piece's index within that interval.
        """
        count = last - first + 1
        total = int(count.sum(dtype=float))
        if total > MAX_LINKS or total * _PIECE_BYTES > available_memory():
            raise TooLargeError(
                f"{self._subject}, which cuts the {noun} into {total:,} pieces, more than fit in "
                "memory: give a longer period, or end the stream sooner with between()"
            )
        interval = np.repeat(np.arange(len(count)), count)
        return interval, np.arange(total) - (np.cumsum(count) - count)[interval]

    def cut(self, links: Links) -> tuple[Links, np.ndarray, np.ndarray]:
        """Cut sorted links wherever a period begins strictly inside them.

        Return the pieces in order of start, the period of each piece, and a mask of the pieces that
        start where their link did.
        """
        first, last = self.met(links.start, links.end - 1)
        if (first == last).all():
            return links, first, np.ones(len(first), bool)
        link, nth = self.spread(first, last, "links")
        pieces, numbers, later = links.take(link), first[link] + nth, np.flatnonzero(nth)
        bounds = self.first_ticks(numbers[later], pieces.start[later], pieces.end[later] - 1)
        pieces.start[later] = pieces.end[later - 1] = bounds
        order = stable_order(pieces.start)
        order = order[((pieces.start < pieces.end) | (nth == 0))[order]]  # floats may skip a period
        return pieces.take(order), numbers[order], nth[order] == 0


def _length(timed: Timed, period: Any, name: str, also: str) -> Fraction:
    try:
        length = Duration.parse(f"1{period}" if str(period).lower() in SECONDS else period, name)
    except InputError:
        other = f"{also!r}, " if also else ""
        raise InputError(
            f"{name} is {period!r}: give {other}'day', 'week', 'month', 'year', or a length "
            "such as '2h'"
        ) from None
    return length.on(timed.clock, timed.start, timed.end, name)
