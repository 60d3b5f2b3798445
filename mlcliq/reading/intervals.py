"""Arithmetic on columns of times: add a duration, a part of a time, or delta."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..errors import InputError
from ..system.notices import doubt, option
from ..times import (
    MAX_TICK,
    Clock,
    Duration,
    Locator,
    Times,
    align,
    as_floats,
    decimal_places,
    encode,
    largest_tick,
    refuse_rows,
    unix_unit,
)
from .options import Reading
from .rows import Rows


def intervals(rows: Rows, delta: Duration) -> tuple[np.ndarray, np.ndarray, Clock, Fraction]:
    """Return the starts, the ends with `delta` added, their clock, and `delta` in the clock's unit.

    A `delta` that is a share of the stream is rounded down to whole ticks, which changes no
    clique's nodes.
    """
    start, locate = rows.start, rows.locate
    end = rows.end or Times(start.ticks.copy(), start.clock)
    amount = delta.on(start.clock, start.ticks, end.ticks, "delta")
    if amount and delta.unit != "share":
        start, end = align([start, end], "delta is too fine", decimal_places(amount))
    start, end = _with_headroom([start, end], amount)
    if amount and start.clock.kind == "float":
        end = _float_sum(end, float(min(amount, Fraction(np.finfo(float).max))), "delta", locate)
    elif amount:
        _add(end.ticks, ticks := math.floor(amount * 10**end.clock.digits), "delta", locate)
        amount = Fraction(ticks, 10**end.clock.digits)
    if amount:
        snap_to_starts(start, end, rows.epsilon)

    gridded = start.clock.kind != "float" and len(end.ticks)
    if gridded and int(end.ticks.max()) - int(start.ticks.min()) > MAX_TICK:
        where = locate(int(end.ticks.argmax()))
        raise InputError(f"{where}: the stream's length leaves the 64-bit range")
    return start.ticks, end.ticks, start.clock, amount


def snap_to_starts(
    start: Times, end: Times, epsilon: float | None, merged: tuple[np.ndarray, float] | None = None
) -> None:
    """Move each end that misses a start only by a rounding error onto that start, in place.

    This applies only if the times are rounded floats. If the links are merged already, `merged` has
    the starts of the original rows and the duration of the longest row.
    """
    clock = start.clock
    if clock.kind == "decimal":  # a rounded float such as 0.30000000000000004 can be a decimal too
        size = largest_tick(start)
        rounded = size >= 10**15 if clock.digits > 9 else 2**53 <= size < 10**17
        if not (clock.digits and (rounded or epsilon)):
            return
    elif clock.kind != "float":
        return
    starts, longest = (
        np.unique(merged[0] if merged else start.ticks),
        merged[1] if merged else np.inf,
    )
    known, first, last = (
        clock.decode(ticks) if clock.kind == "float" else ticks / 10.0**clock.digits
        for ticks in (starts, start.ticks, end.ticks)
    )
    with np.errstate(over="ignore"):
        length = np.minimum(last - first, longest)
        slack = 4 * (epsilon or np.finfo(float).eps) * np.maximum(np.abs(first), np.abs(last))
        slack = np.minimum(np.maximum(slack, length * 1e-10), length / 100)
        nearest = known.searchsorted(last + slack, "right") - 1
    near = (nearest >= 0) & (known[nearest] >= last - slack) & (length > 0) & (length < np.inf)
    end.ticks[near] = starts[nearest[near]]


def ends_asked(rows: Rows, reading: Reading) -> tuple[Duration | None, bool | None]:
    """Return `delta` and `half_open`, from the options or else the rows; None if unspecified."""
    delta, half_open = reading.delta or rows.step, rows.half_open
    if rows.step and delta:
        half_open = delta.amount > 0
    return delta, half_open if reading.half_open is None else reading.half_open


def warn_of_ends(rows: Rows, delta: Duration | None, half_open: bool | None) -> None:
    """Warn if `delta` or `half_open` was not given (is None), but is likely to matter."""
    contacts = rows.end is None and not rows.static and len(rows.u) > 0
    advice = f"give {option('half_open', True)}, or {option('half_open', False)} to keep them"
    if contacts and delta is None:
        warn_of_no_delta()
    elif half_open is None and rows.exclusive:
        doubt(f"{rows.exclusive}, but links that only touch make cliques here: {advice}")
    elif half_open is None and contacts and delta and _is_sampling_step(rows.start, delta):
        doubt(
            "delta equals the step between the times, so contacts of two successive samples touch "
            f"and make cliques of nodes that never met: {advice}"
        )


def warn_of_no_delta() -> None:
    doubt(
        "with no delta a contact lasts no time, and a clique needs all its contacts at one "
        f"instant: give {option('delta')}, which may be 0"
    )


def _is_sampling_step(times: Times, delta: Duration) -> bool:
    """Whether `delta` is the smallest gap between the times, and most gaps are multiples of it."""
    clock = times.clock
    if delta.unit == "share" or not 0 < delta.amount < 10**30:
        return False
    ticks = np.sort(times.ticks[:100_000])
    gaps = (
        np.diff(clock.decode(ticks)) if clock.kind == "float" else np.diff(ticks) / 10**clock.digits
    )
    steps = gaps / float(
        delta.amount / (clock.unit or 1) if delta.unit == "seconds" else delta.amount
    )
    steps = steps[(steps > 1e-6) & (steps < 1e9)]
    whole = np.abs(steps - np.rint(steps)) < 0.01
    return len(steps) > 1 and abs(steps.min() - 1) < 0.01 and whole.mean() >= 0.9


def on_one_clock(start: Times, end: Times, locate: Locator) -> list[Times]:
    """Return the starts and ends on a common clock. Raise if they are different kinds of time."""
    if describe(start.clock) != describe(end.clock):
        raise InputError(f"start holds {describe(start.clock)}, end {describe(end.clock)}")
    if start.clock.unit and end.clock.unit:
        end = scaled(end, end.clock.unit / start.clock.unit, "end", locate)
    start, end = align([start, end], "start and end")
    clock = replace(start.clock, unit=end.clock.unit) if start.clock.unit is None else start.clock
    return [Times(start.ticks, clock), Times(end.ticks, clock)]


def describe(clock: Clock) -> str:
    """Name the clock's kind of time, for a message."""
    if clock.kind == "datetime":
        return "datetimes without a zone" if clock.zone is None else "datetimes with a zone"
    return "numbers" if clock.numeric else "timedeltas"


def plus(start: Times, length: Times, name: str, locate: Locator) -> tuple[Times, Times]:
    """Return `start` and `start + length`, on a common clock.

    A `length` of numbers with no unit is in the unit of `start`.
    """
    if length.clock.kind == "datetime":
        raise InputError(f"{name} holds datetimes; if they are ends, give the column as end")
    if not start.clock.numeric:
        length = as_timedeltas(length, name, locate)
    elif length_unit := length.clock.unit if length.clock.numeric else Fraction(1):
        start_unit = start.clock.unit or unix_unit(start.clock.decode(start.ticks[:2000])) or 1
        length = scaled(length, length_unit / start_unit, name, locate)
    start, length = align([start, length], f"start and {name}")
    start, length = _with_headroom(
        [start, length], Fraction(largest_tick(length), 10**start.clock.digits)
    )
    if start.clock.kind == "float":
        return start, _float_sum(start, length.clock.decode(length.ticks), name, locate)
    end = start.ticks.copy()
    _add(end, length.ticks, name, locate)
    return start, Times(end, start.clock)


def scaled(times: Times, factor: Fraction, name: str, locate: Locator) -> Times:
    """Multiply numbers, or timedeltas as seconds, by `factor`.

    The result is exact if it fits in 64-bit decimal ticks, and is computed with floats otherwise.
    """
    ticks, clock = times
    if factor == 1 and clock.numeric:
        return times
    each = factor / 10**clock.digits
    digits = decimal_places(each)
    whole = int(each * 10**digits)
    if clock.kind == "float" or digits > 18 or max(1, largest_tick(times)) * whole > MAX_TICK:
        values = clock.decode(ticks) if clock.numeric else ticks / 10**clock.digits
        with np.errstate(over="ignore"):
            values = values * float(factor.numerator) / factor.denominator
        return encode(values, name, locate)
    ticks = ticks * whole
    while digits and not (ticks % 10).any():
        ticks, digits = ticks // 10, digits - 1
    return Times(ticks, Clock("decimal" if digits else "integer", digits))


def as_timedeltas(times: Times, name: str, locate: Locator, digits: int = 9) -> Times:
    """Convert numbers that have a unit to timedeltas. Other times are returned unchanged.

    The result has `digits` decimal places of a second, or up to 9 if the values need more.
    """
    if not times.clock.numeric:
        return times
    if not times.clock.unit:
        raise InputError(
            f"{name} holds bare numbers, but the times are not numbers: give its unit in "
            f"{option('columns')}, as in {name}=NAME:s"
        )
    ticks, clock = scaled(times, times.clock.unit, name, locate)
    if clock.kind == "float" or clock.digits > 9:
        seconds = clock.decode(ticks)
        # A float has 16 digits: for today's Unix times, that is microsecond precision.
        digits = 9 if np.abs(seconds).max(initial=0) < 1e7 else max(digits, 6)
        ticks, factor = np.rint(seconds * 10**digits), 1
    else:
        digits = max(digits, 3 * math.ceil(clock.digits / 3))
        factor = 10 ** (digits - clock.digits)
    refuse_rows(np.abs(ticks) >= MAX_TICK // factor, locate, f"{name} is outside the 64-bit range")
    return Times(ticks.astype(np.int64) * factor, Clock("timedelta", digits))


def _with_headroom(columns: list[Times], amount: Fraction) -> list[Times]:
    """Convert decimal columns to floats if adding `amount` or subtracting them could overflow.

    The columns must be on a common clock.
    """
    clock = columns[0].clock
    if clock.kind != "decimal":
        return columns
    if 2 * max(map(largest_tick, columns)) + amount * 10**clock.digits <= MAX_TICK:
        return columns
    return [as_floats(clock.decode(column.ticks), clock.unit) for column in columns]


def _add(ticks: np.ndarray, amount: int | np.ndarray, name: str, locate: Locator) -> None:
    """Add `amount` to `ticks` in place. Raise if a sum leaves the 64-bit range."""
    if isinstance(amount, int) and amount > MAX_TICK:
        raise InputError(f"{name} is outside the 64-bit range")
    room = MAX_TICK - np.maximum(amount, 0)
    is_outside = ticks > room
    if not isinstance(amount, int):  # negative for a start that is an end minus a duration
        is_outside |= ticks < -MAX_TICK - np.minimum(amount, 0)
    refuse_rows(is_outside, locate, f"adding {name} leaves the 64-bit range")
    ticks += amount


def _float_sum(times: Times, amount: float | np.ndarray, name: str, locate: Locator) -> Times:
    with np.errstate(over="ignore"):
        values = times.clock.decode(times.ticks) + amount
    refuse_rows(np.isinf(values), locate, f"adding {name} leaves the range of floats")
    return as_floats(values, times.clock.unit)
