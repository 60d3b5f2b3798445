"""`Rows`, the table that every reader produces."""

import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..kernels.graph.nearby import Samples
from ..times import Duration, Locator, Times

SLICE = 1 << 18
MIXED_ENDS = (
    "ends are exclusive in some frames only, as their attrs say: give half_open=True or False"
)


class Tracks(NamedTuple):
    """The nodes' positions at each instant, ready for the search for nearby pairs."""

    samples: Samples
    distance: float  # on the globe, this is the length of a chord of the unit sphere
    on_globe: bool


@dataclass
class Rows:
    """The input as columns, with an item for each row: unsorted, unmerged, and with self-loops.

    `u` and `v` are int32 codes into `labels`, which holds each node once, sorted if the nodes can
    be compared. Contacts have their time in `start`, and no `end`. For visits, `v` holds codes into
    `places`. The arrays are contiguous, writable and not shared, because the stream is built in
    place.

    `assembly.completed` finishes the rows of a whole input. It gives positions their `tracks`.
    `start` then has an item for each instant, while `u` and `v` still have an item for each fix.

    A batch of a longer input does not go through `completed`. Its `u` and `v` are the int64 ids of
    `ParserState.nodes`, and its `labels` and `places` are empty.
    """

    u: np.ndarray
    v: np.ndarray
    labels: np.ndarray
    locate: Locator  # names a row's location in the input, for a message
    start: Times
    end: Times | None = None
    weight: np.ndarray | None = None
    places: np.ndarray | None = None
    attributes: pd.DataFrame | None = None  # a row for each label
    static: bool = False  # whether the input had no time, and `start` is 0
    half_open: bool | None = None  # if the input itself says whether its ends are exclusive
    exclusive: str | None = None  # a sign that the ends are exclusive, for a warning
    epsilon: float | None = None  # the precision of the times, if they were float16 or float32
    summed: bool = False  # whether each end is a start plus a duration
    tracks: Tracks | None = None
    step: Duration | None = None  # the step at which the tracks are sampled; the default `delta`

    # These fields are used only until the rows have gone through `completed`:
    coordinates: dict[str, np.ndarray] | None = None  # by role; they may be the user's arrays
    opens: np.ndarray | None = None  # for events: a mask of the rows that open a link
    unended: np.ndarray | None = None  # a mask of the open links, whose `end` is set to `start`
    typed: bool = False  # whether all values were text, as in a file
    textual: bool = False  # whether all nodes are text, even if they look like integers
    text_option: Callable[[], str] = str  # returns the option that reads all nodes as text


def locate_in_parts(firsts: list[int], locators: list[Locator], row: int) -> str:
    """Name a row of concatenated parts. Part `k` begins at `firsts[k]`, and has `locators[k]`."""
    part = bisect.bisect_right(firsts, row) - 1
    return locators[part](row - firsts[part])


def slices(stop: int, start: int = 0, step: int = 1) -> Iterator[slice]:
    """Cut a range of rows into slices, to keep temporary arrays small and Ctrl-C responsive."""
    size = step * SLICE
    return (slice(first, min(first + size, stop)) for first in range(start, stop, size))
