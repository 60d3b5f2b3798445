"""Parsing times of day and durations from text: 08:30:00, 1:00 PM, "0 days 00:01:30" or 12.5s.

As in `dates`, each shape (the text with every digit replaced by 0) is matched once, and the digits
of all values of that shape are read as arrays.
"""

import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...times import MAX_TICK, SECONDS
from .dates import digits_at, shapes_of
from .packed_text import Texts

CLOCK = (
    r"(?:(?P<d>\d+) days?,? )?(?P<h>\d+):(?P<min>\d\d)(?::(?P<s>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?:(?:\s|\xc2\xa0|\xe2\x80\xaf|\u202f)?(?P<noon>[ap])m)?"
)
_CLOCK = re.compile(rf"\s*{CLOCK}\s*".replace("|\\u202f", "").encode(), re.IGNORECASE)
TWO_PART_TIME = r"\s*(\d+):(\d\d?)(?:[.,](\d+))?\s*"
TWO_PARTS: dict[str | None, str] = {"%H:%M": "h", "%M:%S": "min", "%M:%S.%f": "min"}
"""The formats for a time such as 1:30, each with the unit of the number before the colon."""
_TERM = re.compile(rb"\s*(?=\.?0)(0*)(?:\.(0*))? *([a-z\xc2\xb5]+)\s*", re.IGNORECASE)


class _Term(NamedTuple):
    """One number within a shape: its offsets, its unit in seconds and its exclusive upper bound.

    `noon` is the "a" of AM or the "p" of PM, for an hour of the 12-hour clock.
    """

    span: tuple[int, int]
    seconds: Fraction
    below: int = 10**18
    noon: bytes | None = None


def _terms(shape: bytes, duration: bool, first: str | None) -> list[_Term] | None:
    """Split a shape into its numbers. Return None if it is not a time, or is ambiguous."""
    if first and (parts := re.fullmatch(TWO_PART_TIME.encode(), shape)):
        unit, digits = SECONDS[first], len(parts[3] or "")
        terms = [_Term(parts.span(1), unit), _Term(parts.span(2), unit / 60, 60)]
        return [*terms, _Term(parts.span(3), unit / 60 / 10**digits)]
    if clock := _CLOCK.fullmatch(shape):
        if duration and not clock["s"]:
            return None
        terms = [
            _Term(clock.span("d"), SECONDS["d"]),
            _Term(clock.span("h"), SECONDS["h"], noon=clock["noon"]),
        ]
        terms += [_Term(clock.span(unit), SECONDS[unit], 60) for unit in ("min", "s")]
        return [
            *terms,
            _Term(clock.span("fraction"), Fraction(1, 10 ** len(clock["fraction"] or ""))),
        ]
    terms, at = [], 0
    while term := _TERM.match(shape, at):
        word = term[3].decode(errors="replace")
        if word == "M" or (seconds := SECONDS.get(word.lower())) is None:  # M may be months
            return None
        terms += [
            _Term(term.span(1), seconds),
            _Term(term.span(2), seconds / 10 ** len(term[2] or "")),
        ]
        at = term.end()
    return terms if terms and at == len(shape) else None


def parse_elapsed(
    batch: bytes, duration: bool, first: str | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each item of packed text in nanoseconds, and a mask of the valid items.

    `first` is the unit of the 1 in a value such as 1:30. Without it the unit is hours, except in a
    `duration`, where such a value is ambiguous and so invalid.
    """
    texts = Texts.unpack(batch)
    ticks, valid = np.zeros(len(texts.items), np.int64), np.zeros(len(texts.items), bool)
    for shape, items in shapes_of(batch):
        terms = _terms(shape, duration, first) if len(shape) < 80 else None
        if terms is None or any(last - begin > 18 for (begin, last), *_ in terms):
            continue
        starts = texts.offsets[items]
        total, rough, good = np.zeros(len(items), np.int64), 0.0, np.ones(len(items), bool)
        for span, seconds, below, noon in terms:
            count, each = digits_at(texts.data, starts, *span), seconds * 10**9
            if noon:
                count = count % 12 + (12 if noon.lower() == b"p" else 0)
            good &= (count < below) & (count % each.denominator == 0)
            total += count // each.denominator * each.numerator
            rough += count * float(each)
        valid[items] = good & (rough < 0.999 * MAX_TICK)
        ticks[items] = np.where(valid[items], total, 0)
    return ticks, valid
