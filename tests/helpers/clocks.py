"""Small whole numbers as times of every kind, and cliques made without a search."""

import math
from fractions import Fraction

import naive
import numpy as np
import pandas as pd
from streams import stream_of

from mlcliq import Cliques, LinkStream
from mlcliq.times import Clock

NOON = pd.Timestamp("2024-03-11 12:00")
SUMMER_TIME = pd.Timestamp("2024-03-31 01:59:55", tz="Europe/Paris")

# Each keeps order. Streams use whole numbers; queries also use quarters, which fall between ticks.
CLOCKS = {
    "integer": lambda t: int(t) - 5 if t == int(t) else t - 5,
    "wide integer": lambda t: 2**62 + (int(t) if t == int(t) else Fraction(t)),
    "decimal": lambda t: float(Fraction(t) / 10),
    "float": lambda t: (t - 5) * math.pi,
    "datetime": lambda t: (NOON + pd.Timedelta(seconds=t)).as_unit("s" if t == int(t) else "ms"),
    "zoned": lambda t: (SUMMER_TIME + pd.Timedelta(seconds=t)).as_unit("ns"),
    "timedelta": lambda t: pd.Timedelta(seconds=t - 5).as_unit("s" if t == int(t) else "ms"),
}


def timed_stream(links, clock, **options):
    """The stream of `links` with each time put through `CLOCKS[clock]`."""
    start, end = (pd.Series([CLOCKS[clock](link[i]) for link in links]) for i in range(2))
    u, v = ([link[i] for link in links] for i in (2, 3))
    return LinkStream.from_arrays(start, end, u, v, **options)


def rows(frame):
    return list(zip(*(frame[column].tolist() for column in frame), strict=True))


def brute_force_cliques(links):
    """`Cliques` for links with whole-number times, with their members in reverse order."""
    stream, found = stream_of(links), naive.maximal_cliques(links)
    code = {label: i for i, label in enumerate(stream.labels.tolist())}
    start, end = (np.array([clique[i] for clique in found], np.int64) for i in range(2))
    offsets = np.cumsum([0, *(len(nodes) for _, _, nodes in found)])
    members = np.array([code[node] for _, _, nodes in found for node in nodes[::-1]], np.int32)
    return Cliques(start, end, offsets, members, stream.labels, Clock(), False)
