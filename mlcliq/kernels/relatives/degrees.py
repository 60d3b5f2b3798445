"""Each node's degree over time, as a step function. As in the link index, ends are exclusive."""

from typing import NamedTuple

import numpy as np

from ..bare import bare
from ..graph.blocks import NEVER
from ..jit import kernel, shared_step, step
from ..machine import as_int
from ..state import record
from .link_index import FOREVER

STEP = record(time="i8", degree="i4", lower="u4")
"""A degree that holds from `time` until the next step. `lower` is the distance to the next step
whose degree is lower, when both degrees are `rounded`."""

_NEAR = 8  # a look-up most often lands within this many steps of the node's previous look-up
_EXACT = 128  # higher degrees are rounded down, so that a hub's minimum is found in few jumps


class Degrees(NamedTuple):
    """Each node's steps run from `first[node]` to `last[node]` inclusive. The first step is degree
    0 at NEVER, and the last is degree 0 at FOREVER."""

    first: np.ndarray
    last: np.ndarray
    steps: np.ndarray  # STEP
    latest: np.ndarray  # one thread's cache: the step that it last looked up for each node


@step
def rounded(degree: int) -> int:
    shift = 0
    while degree >> shift >= _EXACT:
        shift += 1
    return as_int(degree) >> shift << shift


@step
def change(degrees: Degrees, node: int, time: int, by: int) -> None:
    steps, at = degrees.steps, degrees.last[node]
    degree = steps[at].degree + by
    if steps[at].time < time:
        at += 1
    steps[at].time, steps[at].degree = time, degree
    degrees.last[node] = at - 1 if steps[at - 1].degree == degree else at


@kernel
def fill_degrees(columns: tuple[np.ndarray, ...], by_end: np.ndarray, empty: Degrees) -> None:
    """Fill in each node's steps.

    `empty.first` must be set, `empty.last` must be a copy of it, and each node needs room for two
    steps per link and two more. `by_end` sorts the links by end.
    """
    (start, end, u, v), degrees = bare(columns), bare(empty)
    steps = degrees.steps
    for first in empty.first:
        steps[first].time, steps[first].degree = NEVER, 0
    started = 0
    for link in by_end:
        while started < len(by_end) and start[started] <= end[link]:
            change(degrees, u[started], start[started], 1)
            change(degrees, v[started], start[started], 1)
            started += 1
        change(degrees, u[link], end[link], -1)
        change(degrees, v[link], end[link], -1)
    for node in range(len(empty.first)):
        last = degrees.last[node] = degrees.last[node] + 1
        steps[last].time, steps[last].degree = FOREVER, 0
        for at in range(last - 1, degrees.first[node] - 1, -1):
            lower, degree = at + 1, rounded(steps[at].degree)
            while lower < last and steps[lower].degree >= degree:
                lower += as_int(steps[lower].lower)
            steps[at].lower = lower - at


@shared_step
def find_step(degrees: Degrees, node: int, time: int) -> int:
    low, high, at = degrees.first[node] + 1, degrees.last[node], degrees.latest[node]
    if at - _NEAR > low and degrees.steps[at - _NEAR].time <= time:
        low = at - _NEAR
    if at + _NEAR < high and degrees.steps[at + _NEAR].time > time:
        high = at + _NEAR
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if degrees.steps[middle].time <= time else (low, middle)
    return low - 1


@step
def step_at(degrees: Degrees, node: int, time: int) -> int:
    """Return the index of the node's step that holds at `time`. This is never its last step."""
    steps, at = degrees.steps, degrees.latest[node]
    if steps[at + 1].time <= time < FOREVER:
        at += 1
    elif at > degrees.first[node] and time < steps[at].time:
        at -= 1
    if not degrees.first[node] <= at < degrees.last[node] or not (
        steps[at].time <= time < steps[at + 1].time
    ):
        at = find_step(degrees, as_int(node), time)
    degrees.latest[node] = at
    return at


@step
def least_degree(degrees: Degrees, node: int, start: int, end: int) -> int:
    """Return a node's least degree from `start` until just before `end`, rounded down."""
    steps, at = degrees.steps, step_at(degrees, node, start)
    while steps[at + as_int(steps[at].lower)].time < end:
        at += as_int(steps[at].lower)
    return rounded(steps[at].degree)


@step
def falls_below(degrees: Degrees, node: int, degree: int, time: int) -> int:
    """Return a time, from `time` on, at which a node's degree is below `degree`, which must be at
    least 1. If `degree` is at most `_EXACT`, this is the first such time."""
    steps, at = degrees.steps, step_at(degrees, node, time)
    while steps[at].degree >= degree:
        at += as_int(steps[at].lower)
    return max(time, steps[at].time)
