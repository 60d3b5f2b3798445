"""Times to ticks and back, durations, and the arithmetic on them."""

import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables import read_rows

from mlcliq import InputError
from mlcliq.reading.intervals import intervals
from mlcliq.times import MAX_TICK, Duration, encode

PLACE = "row {}".format


def links(start, end=None, duration=None, delta=0):
    given = {"start": start, "end": end, "duration": duration}
    columns = {
        role: c if isinstance(c, pd.Index) else np.array(c)
        for role, c in given.items()
        if c is not None
    }
    columns |= {"u": [1] * len(start), "v": [2] * len(start)}
    start, end, clock, _ = intervals(
        read_rows(columns, list(columns)), Duration.parse(delta, "delta")
    )
    return list(zip(clock.decode(start).tolist(), clock.decode(end).tolist(), strict=True))


@pytest.mark.parametrize(
    ("value", "amount", "unit"),
    [
        (125, 125, "number"),
        (0.1, "1/10", "number"),
        (np.float32(0.1), "1/10", "number"),
        (Decimal("1E+2"), 100, "number"),
        (" 2e3 ", 2000, "number"),
        ("5min", 300, "seconds"),
        ("1h 30 MIN", 5400, "seconds"),
        ("1.5d", 129600, "seconds"),
        ("3ns", "3e-9", "seconds"),
        (datetime.timedelta(microseconds=1), "1e-6", "seconds"),
        (pd.Timedelta(2, "s").as_unit("s"), 2, "seconds"),
        (np.timedelta64(2, "D"), 172800, "seconds"),
        ("0.5%", "1/200", "share"),
    ],
)
def test_durations_are_exact(value, amount, unit):
    assert Duration.parse(value, "delta") == (Fraction(amount), unit)


@pytest.mark.parametrize(
    "value",
    [-1, "-5min", "-1%", "", "soon", "1M", "1y", "5 min 3", None, True, float("nan"), float("inf"),
     pd.NaT, np.timedelta64("NaT"), np.timedelta64(1, "M"), datetime.timedelta(days=-1), [1]],
)  # fmt: skip
def test_what_is_no_duration_is_refused(value):
    with pytest.raises(InputError, match="delta is"):
        Duration.parse(value, "delta")


@given(
    st.lists(
        st.floats(allow_nan=False, allow_infinity=False)
        | st.integers(-999, 999).map(lambda n: n / 100)
    )
)
def test_floats_come_back_unchanged_and_ticks_keep_their_order(values):
    ticks, clock = encode(np.array(values, float), "t", PLACE)
    assert clock.decode(ticks).tolist() == values
    assert np.argsort(ticks, kind="stable").tolist() == np.argsort(values, kind="stable").tolist()


@given(st.integers(-(10**9), 10**9), st.integers(0, 10**6), st.integers(0, 4), st.integers(0, 4))
def test_decimals_add_as_typed(time, delta, time_places, delta_places):
    time, delta = Fraction(time, 10**time_places), Fraction(delta, 10**delta_places)
    assert links([float(time)], delta=float(delta)) == [(float(time), float(time + delta))]
    assert links([float(time)], duration=[float(delta)]) == [(float(time), float(time + delta))]


def test_a_share_is_of_the_whole_stream():
    assert links([0, 150], [10, 200], delta="1%") == [(0, 12), (150, 202)]
    assert links(np.empty(0, int), delta="1%") == []


def test_a_delta_finer_than_the_times_refines_them():
    assert links([1], delta=0.5) == [(1, 1.5)]
    day = pd.DatetimeIndex(["2024-03-31 01:59:59"], tz="Europe/Paris").as_unit("s")
    [(_, end)] = links(day, delta="1.5s")
    assert end.isoformat() == "2024-03-31T03:00:00.500000+02:00"


def test_decimals_that_leave_no_room_become_floats():
    assert links([900], delta=Decimal("100.0000000000000001")) == [(900, 1000)]
    assert links([-900, 900], delta=1 / 3) == [(-900, -900 + 1 / 3), (900, 900 + 1 / 3)]


def test_a_unit_on_numbers_means_seconds(caplog):
    assert links([10], delta="1min") == [(10, 70)]
    assert links([10], duration=np.array([1500], "m8[ms]")) == [(10, 11.5)]
    assert not caplog.records
    assert links([1_700_000_000_000], delta="1min")[0][1] == 1_700_000_000_060
    assert "look like milliseconds" in caplog.text


DAY = pd.DatetimeIndex(["2024-01-01"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"start": [0, 7], "end": [5, 3]}, "row 1: end 3 is before start 7"),
        ({"start": [0, 7], "duration": [5, -1]}, "row 1: duration is negative"),
        ({"start": [0, MAX_TICK], "delta": 1}, "row 1: adding delta"),
        ({"start": [5], "duration": [MAX_TICK]}, "row 0: adding duration"),
        ({"start": [0], "delta": 2**63}, "delta is outside"),
        ({"start": [-MAX_TICK, MAX_TICK]}, "row 1: the stream's length"),
        ({"start": [2**62], "delta": 0.5}, "delta is too fine"),
        ({"start": [1.7e308], "delta": 1e308}, "row 0: adding delta"),
        ({"start": [0.0, np.nan]}, "row 1: start is missing"),
        ({"start": [-(2**63)]}, "row 0: start is outside"),
        ({"start": DAY, "delta": 30}, "give it a unit, such as '30s'"),
        ({"start": DAY, "delta": "1e999"}, "give it a unit"),
        ({"start": DAY, "delta": "0.5ns"}, "too fine"),
        ({"start": DAY, "duration": [30]}, "durations that need a unit"),
        ({"start": DAY, "end": DAY.tz_localize("UTC")}, "without a zone"),
        ({"start": [0], "end": DAY}, "start holds numbers"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        links(**arguments)
