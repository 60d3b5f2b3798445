"""Numbers, dates and durations as people spell them."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables import read, read_rows, refusal, small_chunks

pytestmark = pytest.mark.small


def table(values, separator="\t"):
    return "".join(
        f"{t}{separator}{u}{separator}v\n" for t, u in zip(["t", *values], "u" * 999, strict=False)
    )


def times(values, time_format=None, separator="\t"):
    return [row[0] for row in read(table(values, separator), None, time_format)]


@pytest.mark.parametrize(
    ("values", "right"),
    [
        (["1", "0.1", ".5", "-2.", "1e3", "2.5E-2"], [1, 0.1, 0.5, -2, 1000, 0.025]),
        (["1,5", "1,234"], [1.5, 1.234]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1.234", "1.700.000.000"], [1234, 1700000000]),
        (["1 234,5", "1\xa0000", "1'001"], [1234.5, 1000, 1001]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["0.30000000000000004", "12345.678"], [0.30000000000000004, 12345.678]),
        (["1.000000000000000056e-01", "1.100000000000000089e+00"], [0.1, 1.1]),
    ],
)
def test_numbers(values, right):
    assert times(values) == right


def test_decimals_keep_digits_that_floats_lose():
    rows = read_rows(io.StringIO(table(["1700000000.000000001", "1700000000.5"])))
    assert rows.start.ticks.tolist() == [1700000000000000001, 1700000000500000000]


@pytest.mark.parametrize(
    ("values", "separator"),
    [(["1,234", "5"], "\t"), (["1.234", "5"], ";"), (["980", "1.020"], ",")],
)
def test_a_mark_that_may_group_thousands_needs_a_format(values, separator):
    assert 'time_format="1,234.5"' in refusal(table(values, separator))
    readings = {
        times(values, style, separator)[len(values[0]) < 4] for style in ("1,234.5", "1.234,5")
    }
    assert readings in ({1.234, 1234}, {1.02, 1020})


def test_start_and_end_settle_each_other():
    assert read("start;end;u;v\n1,234;2,5;a;b\n") == [(1.234, 2.5, "a", "b")]
    assert read("start,end,u,v\n01/02/2024,13/02/2024,a,b\n")[0][0] == pd.Timestamp("2024-02-01")


@pytest.mark.parametrize(
    ("value", "right"),
    [
        ("2024-03-15", "2024-03-15"),
        ("2024/3/5 7:08", "2024-03-05 07:08"),
        ("2024-03-15T07:08:09.123456789", "2024-03-15 07:08:09.123456789"),
        ("2024-03-15 07:08:09,5", "2024-03-15 07:08:09.5"),
        ("2024-03-15T07:08:09Z", "2024-03-15 07:08:09+00:00"),
        ("2024-03-15 07:08:09 -0330", "2024-03-15 07:08:09-03:30"),
        ("2024-03-15 07:08:09+01", "2024-03-15 07:08:09+01:00"),
        ("2024-07-15 07:08 CEST", "2024-07-15 07:08+02:00"),
        ("20240315T070809", "2024-03-15 07:08:09"),
        ("2024-03-15 24:00", "2024-03-16"),
        ("05.03.2024 07:08", "2024-03-05 07:08"),
        ("15/3/2024", "2024-03-15"),
        ("3/15/24 12:08 AM", "2024-03-15 00:08"),
        ("3/15/2024, 12:08:09\u202fPM", "2024-03-15 12:08:09"),
        ("3/3/2024", "2024-03-03"),
        ("5-Mar-24", "2024-03-05"),
        ("March 5th, 2024 at 7:08 pm", "2024-03-05 19:08"),
        ("Tue, 05 Mar 2024 07:08:09 GMT", "2024-03-05 07:08:09+00:00"),
        ("Tue Mar 05 07:08:09 +0000 2024", "2024-03-05 07:08:09+00:00"),
        ("1600-02-29", "1600-02-29"),
    ],
)
def test_dates(value, right):
    [time] = times([value])
    assert time.isoformat() == pd.Timestamp(right).isoformat()


@given(
    st.lists(st.datetimes(datetime.datetime(1000, 1, 1)), min_size=1, max_size=8),
    st.sampled_from(
        ["%Y-%m-%d %H:%M:%S.%f", "%d.%m.%Y %H:%M", "%b %d, %Y %I:%M:%S %p", "%d %B %Y"]
    ),
)
def test_dates_agree_with_strptime(moments, form):
    values = [moment.strftime(form) for moment in moments]
    assert times(values) == [datetime.datetime.strptime(value, form) for value in values]


def test_the_last_date_of_a_long_file_settles_the_first():
    values = ["01/02/2024"] * 50
    with small_chunks():
        assert times([*values, "01/13/2024"])[0] == pd.Timestamp("2024-01-02")
        assert times([*values, "13/01/2024"])[0] == pd.Timestamp("2024-02-01")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["1/2/24 2:56 PM"], 'time_format="%d/%m/%y %I:%M %p"'),
        (["24-01-15"], "day first or year first"),
        (["13/01/2024", "01/13/2024"], "line 3: t is '01/13/2024', which is not in the calendar"),
        (["2023-02-28", "2023-02-29"], "line 3: t is '2023-02-29', which is not in the calendar"),
        (
            ["2024-01-01 10:00", "2024-01-01 10:00Z"],
            "line 3: t is '2024-01-01 10:00Z', which has a zone",
        ),
        (
            ["2024-01-01 10:00Z", "2024-01-01 10:00"],
            "line 3: t is '2024-01-01 10:00', which has no zone",
        ),
        (["2024-01-01", "2024-01-02", "5"], "line 4: t is '5', which is not a date"),
        (["2024-01-01 10:00 IST"], "time_format="),
        (["1500-01-01 00:00:00.000000001"], "outside the range"),
        (["1.5", "2,5"], "line 3: t is '2,5', which is not a number with a decimal point"),
        (
            ["9007199254740993", "0.0001"],
            "line 2: t is '9007199254740993', which cannot be kept exact",
        ),
    ],
)
def test_refusals(values, words):
    assert words in refusal(table(values))


def test_time_format():
    assert times(["01/02/2024"], "%m/%d/%Y") == [pd.Timestamp("2024-01-02")]
    assert read("1 2 20240131\n", None, "%Y%m%d") == [(pd.Timestamp("2024-01-31"), 1, 2)]
    assert "line 3: t is 'now'" in refusal(table(["2024", "now"]), None, "%Y")
    for bad in ("mixed", "%Q", "%d %d"):
        assert "time_format is" in refusal(table(["1"]), None, bad)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("2024-03-15 19:08:00 a b\n", None),
        ("2024-03-15 19:08:00 a b\n", "t,u,v"),
        ("2024-03-15 19:08:00 a b\n", "t,_,u,v"),
        ("u v time\na b 3/15/2024 7:08 PM\n", None),
        ("date time u v\n2024-03-15 19:08 a b\n", None),
        ("Date,u,v,Time\n15/03/2024,a,b,19:08\n", None),
        ("a,b,2024-03-15,19:08:00\n", None),
    ],
)
def test_a_date_and_its_time_of_day_are_joined(text, columns):
    assert read(text, columns) == [(pd.Timestamp("2024-03-15 19:08"), "a", "b")]


def test_another_date_is_not_joined():
    assert read("t,birth_date,u,v\n10:30,1990-01-01,a,b\n")[0][0] == pd.Timedelta("10.5h")


def test_times_of_day_and_durations():
    assert times(["8:30", "08:30:01.5", "1:00 PM"]) == list(
        pd.to_timedelta(["8.5h", "30601.5s", "13h"])
    )
    for name, value in [
        ("duration", "90s"),
        ("duration", "0 days 00:01:30"),
        ("duration (min)", "1.5"),
    ]:
        assert read(f"t,{name},u,v\n2024-01-01,{value},a,b\n")[0][1] == pd.Timestamp(
            "2024-01-01 00:01:30"
        )
    assert 'time_format="%M:%S"' in refusal("t,duration,u,v\n2024-01-01,1:30,a,b\n")


def test_weights_are_read_only_when_named():
    def weights(*values):
        text = "t,u,v,weight\n" + "".join(f"1,a,b,{value}\n" for value in values)
        assert read_rows(io.StringIO(text)).weight is None
        return read_rows(io.StringIO(text), {"weight": "weight"}).weight

    assert weights(2, 3).dtype == np.int64
    assert weights(2, 0.1).tolist() == [2, 0.1]
    for bad in ("", "nan", "inf", "heavy"):
        with pytest.raises(ValueError, match="line 3: weight is"):
            weights(1, bad)
