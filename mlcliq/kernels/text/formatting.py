"""Formatting cliques as lines of text.

Each `put_` step writes to the buffer `out` at the offset `at`, and returns the offset after what it
wrote.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import kernel, step
from ..machine import prefetch

INTEGER, DECIMAL, FLOAT, DATETIME, ZONED, TIMEDELTA = range(6)  # the styles of a time
# The indices in `marks` of a line's punctuation.
OPENING, BEFORE_END, BEFORE_SIZE, BEFORE_NODES, BETWEEN_NODES, CLOSING = range(6)
MARGIN = 256  # enough bytes for a line's two times, its punctuation and one integer node
# The biased exponents of the floats from 2**-6 up to 2**52, which 64-bit arithmetic can format.
LEAST_EXPONENT, GREATEST_EXPONENT = 1023 - 6, 1023 + 51

ZERO, PLUS, MINUS, POINT, COLON, P, T, S = b"0+-.:PTS"


class Words(NamedTuple):
    """Packed strings: word `i` is `letters[bounds[i]:bounds[i + 1]]`."""

    letters: np.ndarray
    bounds: np.ndarray


class Times(NamedTuple):
    """The times to write, and how to format them."""

    ticks: np.ndarray  # a float whose exponent is out of range is given as an index into `floats`
    zone_offsets: np.ndarray  # in seconds
    floats: Words
    style: int
    digits: int
    scale: int  # 10**digits


@step
def put_word(out: np.ndarray, at: int, words: Words, word: Any) -> int:
    first = words.bounds[word]
    length = words.bounds[word + 1] - first
    for i in range(length):
        out[np.uint64(at + i)] = words.letters[np.uint64(first + i)]
    return at + length


@step
def put_digits(out: np.ndarray, at: int, number: int, width: Any) -> int:
    """Write the last `width` digits of a number that is not negative."""
    rest, ten = np.uint64(number), np.uint64(10)
    for i in range(width):
        out[np.uint64(at + width - 1 - i)] = np.uint64(ZERO) + rest % ten
        rest //= ten
    return at + width


@step
def count_digits(number: int) -> int:
    width, bound = 1, 10
    while width < 18 and number >= bound:
        width, bound = width + 1, bound * 10
    return width + 1 if number >= bound else width


@step
def put_integer(out: np.ndarray, at: int, number: int) -> int:
    out[at] = MINUS
    return put_digits(out, at + (1 if number < 0 else 0), abs(number), count_digits(abs(number)))


@step
def put_decimal(out: np.ndarray, at: int, number: int, digits: int, scale: int) -> int:
    """Write `number / scale`, where `scale` is `10**digits`. The only trailing zero is in ".0"."""
    whole = number // scale
    at = put_integer(out, at, whole)
    out[at] = POINT
    at = put_digits(out, at + 1, number - whole * scale, max(digits, 1))
    while out[at - 1] == ZERO and out[at - 2] != POINT:
        at -= 1
    return at


@step
def put_float(out: np.ndarray, at: int, tick: int) -> int:
    """Write a float as `repr` does: with the fewest decimals that are nearer to it than to any
    other float."""
    out[at] = MINUS
    at += 1 if tick < 0 else 0
    # In units of half the gap between floats, of which `2**shift` make 1.
    rest, shift = 2 * (abs(tick) % 2**52 + 2**52), 1076 - (abs(tick) >> 52)
    one, slack = 1 << shift, 1
    at = put_integer(out, at, rest >> shift)
    out[at] = POINT
    rest &= one - 1
    while True:
        at += 1
        digit, rest, slack = 10 * rest >> shift, 10 * rest & (one - 1), 10 * slack
        if rest < slack or one - rest < slack:
            out[at] = ZERO + digit + (1 if 2 * rest + digit % 2 > one else 0)
            return at + 1
        out[at] = ZERO + digit


@step
def put_field(out: np.ndarray, at: int, separator: Any, number: int) -> int:
    """Write a separator and then a number as two digits."""
    out[np.uint64(at)] = separator
    tens = number * 103 >> 10
    out[np.uint64(at + 1)], out[np.uint64(at + 2)] = ZERO + tens, ZERO + number - 10 * tens
    return at + 3


@step
def put_datetime(out: np.ndarray, at: int, seconds: int, nanoseconds: int) -> int:
    # Years are counted from March, which puts a leap day last; the calendar repeats in 400 years.
    # The masks change nothing, but tell the compiler that it divides small, positive numbers.
    days, time = seconds // 86400 + 719468, seconds % 86400 & 0x1FFFF
    cycle, day = days // 146097, days % 146097 & 0x3FFFF
    year = ((day - day // 1460 + day // 36524 - day // 146096) & 0x3FFFF) // 365
    day = (day - 365 * year - year // 4 + year // 100) & 0x1FF
    month = (5 * day + 2) // 153
    year += 400 * cycle + month // 10

    if 0 <= year < 10_000:
        at = put_digits(out, at, year, np.int64(4))
    else:
        out[at] = MINUS
        at = put_digits(out, at + (year < 0), abs(year), max(4, count_digits(abs(year))))
    at = put_field(out, at, np.int64(MINUS), (month + 2) % 12 + 1)
    at = put_field(out, at, np.int64(MINUS), day - (153 * month + 2) // 5 + 1)
    at = put_field(out, at, np.int64(T), time // 3600)
    at = put_field(out, at, np.int64(COLON), time // 60 % 60)
    at = put_field(out, at, np.int64(COLON), time % 60)
    if nanoseconds:
        out[at] = POINT
        at = put_digits(out, at + 1, nanoseconds, np.int64(9)) - (0 if nanoseconds % 1000 else 3)
    return at


@step
def put_offset(out: np.ndarray, at: int, offset: int) -> int:
    at = put_field(out, at, MINUS if offset < 0 else PLUS, abs(offset) // 3600)
    at = put_field(out, at, np.int64(COLON), abs(offset) // 60 % 60)
    return put_field(out, at, np.int64(COLON), abs(offset) % 60) if offset % 60 else at


@step
def put_time(
    out: np.ndarray, at: int, tick: int, offset: int, style: int, digits: int, scale: int
) -> int:
    if style == INTEGER:
        return put_integer(out, at, tick)
    if style in (DATETIME, ZONED):
        at = put_datetime(out, at, tick // scale + offset, tick % scale * (1_000_000_000 // scale))
        return put_offset(out, at, offset) if style == ZONED else at
    out[at] = MINUS
    at += 1 if tick < 0 else 0
    if style == TIMEDELTA:
        out[at], out[at + 1] = P, T
        at += 2
    at = put_decimal(out, at, abs(tick), digits, scale)
    if style == TIMEDELTA:
        at -= 2 if tick % scale == 0 else 0
        out[at] = S
        at += 1
    return at


@step
def put_tick(out: np.ndarray, at: int, times: Times, i: int) -> int:
    tick, style = times.ticks[i], times.style
    if style == FLOAT and abs(tick) >> 52 < LEAST_EXPONENT:
        return put_word(out, at, times.floats, tick)
    if style == FLOAT:
        return put_float(out, at, tick)
    offset = times.zone_offsets[i] if style == ZONED else 0
    return put_time(out, at, tick, offset, style, times.digits, times.scale)


@kernel
def format_lines(
    out: np.ndarray,
    first: int,
    times: Times,
    offsets: np.ndarray,
    members: np.ndarray,
    numbers: np.ndarray,
    names: Words,
    marks: Words,
) -> tuple[int, int]:
    """Write the cliques from `first` on, as many as fit in `out`. Return the next clique, and the
    number of bytes used.

    `times` has each clique's start and then its end. The labels are `numbers` or, if that is empty,
    `names`. `marks` holds the punctuation, and a line has the clique's size only if the mark
    BEFORE_SIZE is not empty.
    """
    used = 0
    for clique in range(first, len(offsets) - 1):
        at = used
        if at + MARGIN > len(out):
            return clique, used
        for side in range(2):
            at = put_word(out, at, marks, OPENING + side)
            at = put_tick(out, at, times, 2 * clique + side)
        if marks.bounds[BEFORE_SIZE] < marks.bounds[BEFORE_SIZE + 1]:
            at = put_word(out, at, marks, BEFORE_SIZE)
            at = put_integer(out, at, offsets[clique + 1] - offsets[clique])

        for i in range(offsets[clique], offsets[clique + 1]):
            node, soon = np.int64(members[i]), members[min(i + 16, len(members) - 1)]
            prefetch(numbers if len(numbers) else names.bounds, soon)
            length = 0 if len(numbers) else names.bounds[node + 1] - names.bounds[node]
            if at + length + MARGIN > len(out):
                return clique, used
            at = put_word(out, at, marks, BEFORE_NODES if i == offsets[clique] else BETWEEN_NODES)
            if len(numbers):
                at = put_integer(out, at, numbers[node])
            else:
                at = put_word(out, at, names, node)
        used = put_word(out, at, marks, CLOSING)
    return len(offsets) - 1, used
