"""The inner loops of two null models: one rotates pair timelines, and one swaps nodes between
pairs.

A pair timeline is the links of one pair within one period.
"""

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import scramble
from .keys import pair_of


@step
def first_from(start: np.ndarray, low: int, high: int, origin: int, time: int) -> int:
    """Return the first of the sorted links `low:high` that starts at `origin + time` or later."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if start[middle] - origin < time else (low, middle)
    return low


@kernel
def rotate_timelines(
    times: tuple[np.ndarray, ...],
    timelines: tuple[np.ndarray, ...],
    turns: np.ndarray,
    step: int,
    trim: int,
    rotated: tuple[np.ndarray, ...],
) -> int:
    """Shift each pair timeline later by its `turns` times `step`, wrapping around a circle.

    The period's links lie from `first` to `first + span`. The circle's length is a multiple of
    `step`, so it may be a little longer than the span. If an offset would make a link start beyond
    the span, the next offset is tried. Time that reaches beyond the span is moved to the pair's
    earliest free time, so the pair keeps its total duration. Return the number of links written to
    `rotated`.
    """
    (start, end), (offsets, u, v, firsts, spans, circles) = bare(times), bare(timelines)
    new_start, new_end, new_u, new_v = bare(rotated)
    made = 0
    for timeline in range(len(turns)):
        low, high, first = offsets[timeline], offsets[timeline + 1], firsts[timeline]
        span, circle, offset = spans[timeline], circles[timeline], turns[timeline] * step
        while True:
            # The links from `wrapped` on wrap around to the beginning of the period.
            wrapped = first_from(start, low, high, first, circle - offset)
            last = wrapped - 1 if wrapped > low else high - 1
            last_start = start[last] - first + offset - (0 if wrapped > low else circle)
            if last_start + trim <= span:
                break
            offset = (offset + step) % circle

        beyond = max(0, end[last] - start[last] - (span - last_start))
        busy_until = beyond if beyond else -1  # like all times here, counted from `first`
        new_start[made], new_end[made] = first, first + beyond
        new_u[made], new_v[made] = u[timeline], v[timeline]
        made += 1 if beyond else 0
        for nth in range(wrapped, wrapped + high - low):
            link = nth if nth < high else nth - (high - low)
            begins = start[link] - first + offset - (circle if nth < high else 0)
            length = end[link] - start[link] - (beyond if link == last else 0)
            if begins <= busy_until:
                busy_until += length
                new_end[made - 1] = first + busy_until
            elif length or not (beyond and link == last):
                busy_until = begins + length
                new_start[made], new_end[made] = first + begins, first + busy_until
                new_u[made], new_v[made] = u[timeline], v[timeline]
                made += 1
    return made


@step
def bucket_of(buckets: np.ndarray, period: int, a: int, b: int) -> int:
    return (scramble(pair_of(a, b)) + scramble(period)) & (len(buckets) - 1)


@step
def has_pair(pairs: tuple[np.ndarray, ...], period: int, a: int, b: int) -> bool:
    u, v, periods, buckets, following = pairs
    pair = buckets[bucket_of(buckets, period, a, b)]
    while pair >= 0 and (periods[pair] != period or pair_of(u[pair], v[pair]) != pair_of(a, b)):
        pair = following[pair]
    return pair >= 0


@step
def insert_pair(pairs: tuple[np.ndarray, ...], pair: int) -> None:
    u, v, periods, buckets, following = pairs
    bucket = bucket_of(buckets, periods[pair], u[pair], v[pair])
    following[pair], buckets[bucket] = buckets[bucket], pair


@step
def change_pair(pairs: tuple[np.ndarray, ...], pair: int, a: int, b: int) -> None:
    u, v, periods, buckets, following = pairs
    bucket = bucket_of(buckets, periods[pair], u[pair], v[pair])
    before = buckets[bucket]
    if before == pair:
        buckets[bucket] = following[pair]
    else:
        while following[before] != pair:
            before = following[before]
        following[before] = following[pair]
    u[pair], v[pair] = a, b
    insert_pair(pairs, pair)


@kernel
def swap_partners(
    pairs: tuple[np.ndarray, ...], inserted: int, first: int, others: np.ndarray, sides: np.ndarray
) -> None:
    """Swap a node between the pair `first + i` and the pair `others[i]`, for each `i`.

    Two bits of `sides[i]` choose the nodes. A swap is skipped if it would make a self-loop, or a
    pair that the period already has. `buckets` and `following`, in `pairs`, are a chained hash
    table that so far holds the first `inserted` pairs.
    """
    u, v, periods = pairs[0], pairs[1], pairs[2]
    for pair in range(inserted, len(u)):
        insert_pair(pairs, pair)
    for i in range(len(others)):
        pair, other = first + i, others[i]
        a, b = (u[pair], v[pair]) if sides[i] & 1 else (v[pair], u[pair])
        c, d = (u[other], v[other]) if sides[i] & 2 else (v[other], u[other])
        period = periods[pair]
        if a == d or c == b or has_pair(pairs, period, a, d) or has_pair(pairs, period, c, b):
            continue
        change_pair(pairs, pair, a, d)
        change_pair(pairs, other, c, b)
