"""Clip links to a window of time."""

from fractions import Fraction

import numpy as np

from ..links import Links
from ..times import Clock, Times, align, decimal_places
from .times import Moment, Timed, ticks_around


def clipped(links: Links, timed: Timed, first: Moment, last: Moment) -> tuple[Links, Clock]:
    """Return the links clipped to a window, and their clock.

    If a side of the window cuts a link between two ticks, the returned clock has finer ticks.
    """
    empty = timed.half_open and first == last
    links, clock = links.take(slice(0) if empty else timed.overlapping(first, last)), timed.clock
    if len(links.start) == 0:
        return Links(*map(np.copy, links)), clock

    cuts = [
        moment
        for moment in (first, last)
        for before, after in [ticks_around(moment, clock)]
        if int(links.start[0]) <= before < after <= int(links.end.max())
    ]
    if cuts:
        digits = max(decimal_places(Fraction(str(cut))) for cut in cuts)
        columns = [Times(links.start, clock), Times(links.end, clock)]
        start, end = align(columns, "the window is too fine", digits)
        links, clock = links._replace(start=start.ticks, end=end.ticks), start.clock
        if clock.kind == "float":
            first, last = float(first), float(last)
    np.maximum(links.start, ticks_around(first, clock)[1], out=links.start)
    np.minimum(links.end, ticks_around(last, clock)[0], out=links.end)
    return links, clock
