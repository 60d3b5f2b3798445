"""Every column is accounted for: parts of a time, what follows from it, units, and what is left."""

import io
import logging

import numpy as np
import pandas as pd
import pytest
from tables import read, refusal, small_chunks

import mlcliq

AT = pd.Timestamp("2024-03-11 08:30")
TIMES = pd.to_datetime(["2024-03-11 08:30", "2024-03-11 13:00", "2024-03-12 09:15"])
PAIRS = pd.DataFrame({"source": ["a", "b", "a"], "target": ["b", "c", "c"]})
ROWS = list(zip(TIMES, PAIRS["source"], PAIRS["target"], strict=True))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Jahr;Monat;Tag;Stunde;Minute;u;v\n2024;3;11;8;30;a;b\n", None),
        ("hora,fecha,u,v\n08:30,2024-03-11,a,b\n", None),
        ("date,hour,min,u,v\n20240311,8,30,a,b\n", None),
        ("p,q,u,v\n2024-03-11,510,a,b\n", "t=p+q:min"),
        ("date,time,u,v\n2024-03-11,0830,a,b\n", "t=date+time:hhmm"),
        ("2024 3 11 8.5 a b\n", "t:year,t:month,t:day,t:h,u,v"),
    ],
)
def test_the_parts_of_a_time_are_added_up(text, columns):
    assert read(text, columns) == [(AT, "a", "b")]


@pytest.mark.parametrize(
    "frame",
    [
        PAIRS.assign(date=TIMES.date).set_axis(TIMES),
        PAIRS.assign(date=TIMES.normalize(), seen=TIMES, hour=TIMES.hour),
        PAIRS.assign(date=TIMES.normalize(), time=TIMES.time),
        PAIRS.assign(date=TIMES.date, time=TIMES - TIMES.normalize()),
        PAIRS.assign(weekday=TIMES.day_name(), timestamp=TIMES),
    ],
)
def test_what_follows_from_the_time_gives_way_to_it(frame):
    assert read(frame) == ROWS


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_the_folders_of_a_partitioned_table_are_a_column(suffix, tmp_path):
    pytest.importorskip("pyarrow")
    for date, part in PAIRS.assign(time=TIMES.strftime("%H:%M")).groupby(TIMES.date):
        (folder := tmp_path / f"date={date}").mkdir()
        getattr(part, f"to_{suffix}")(folder / f"part-0.{suffix}", index=False)
    assert read(tmp_path) == ROWS


def test_seconds_under_any_name_win_over_their_day():
    rows = "".join(f"{t // 86400 + 1},{t},a,b\n" for t in range(0, 300_000, 9000))
    assert read(f"day,zegar,u,v\n{rows}")[1] == (9000, "a", "b")


@pytest.mark.parametrize("extra", [{}, {"weekday": TIMES.day_name()}])
@pytest.mark.parametrize("start", ["start", "call_start"])
def test_a_later_date_under_any_name_ends_a_start(start, extra, caplog):
    ends = TIMES + pd.to_timedelta([5, 90, 20], unit="min")
    stream = mlcliq.read(PAIRS.assign(**{start: TIMES, "mwisho": ends}, **extra))
    assert stream.to_frame()["end"].tolist() == ends.tolist()
    assert f"start={start},end=mwisho" in caplog.text


def test_a_larger_number_beside_a_start_may_be_its_duration():
    assert "if it is the duration" in refusal("start,minutes,u,v\n1,30,a,b\n2,10,b,c\n4,45,a,c\n")


def test_seconds_that_begin_anew_after_the_sample_are_refused():
    days = [(1, range(0, 4000, 20)), (2, range(0, 400, 20))]
    text = "day,t,u,v\n" + "".join(f"{day},{t},1,2\n" for day, times in days for t in times)
    with small_chunks(100, 300):
        assert 'columns="t=day+t:s,u=u,v=v" if it is a part of the time' in refusal(text)
        assert read(text, "t=day+t:s")[-1][0] == pd.Timedelta(days=2, seconds=380)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,time,u,v\n2024-03-11,830,a,b\n2024-03-12,1745,b,c\n", "t=date+time:hhmm,"),
        ("date,time,u,v\n20240311,083000,a,b\n20240311,130000,b,c\n", "t=date+time:hhmmss,"),
        ("t,ms,u,v\n2024-03-11 08:00:00,500,a,b\n2024-03-11 08:00:01,20,b,c\n", "t=t+ms,"),
        ("date,time,half,u,v\n2024-03-11,8:00,AM,a,b\n2024-03-11,8:00,PM,b,c\n", "half of the day"),
        ("day,t,u,v\n1,500,a,b\n1,900,b,c\n2,600,a,c\n", "t=day+t:s,"),
        ("t,dt,u,v\n10,5,a,b\n20,3,b,c\n", "start=t,duration=dt,"),
    ],
)
def test_a_part_that_is_not_certain_is_refused(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("columns", [None, "t:month,u,v", "t:year,u,v"])
def test_months_and_years_are_not_taken_for_seconds(columns):
    text = "month,u,v\n1,a,b\n5,b,c\n9,a,c\n"
    with pytest.raises(mlcliq.InputError, match="count months or years"):
        mlcliq.read(io.StringIO(text), columns=columns, delta="31d")
    stream = mlcliq.read(io.StringIO(text), columns=columns, delta=1)
    assert stream.to_frame()["end"].tolist() == [2, 6, 10]
    with pytest.raises(mlcliq.InputError, match="min_duration has a unit"):
        mlcliq.maximal_cliques(stream, min_duration="1d")
    with pytest.raises(mlcliq.InputError, match="give a number"):
        stream.snapshot("1d")


@pytest.mark.parametrize(
    "times",
    [
        "start:year,duration:d",
        "start:d,duration:month",
        "start:month,end:year",
        "start:month,end:d",
    ],
)
def test_months_and_years_go_with_no_other_unit(times):
    assert "differ in length" in refusal("1 2 a b\n3 4 b c\n", f"{times},u,v")


@pytest.mark.parametrize("times", ["start:year,duration", "start:month,duration:month"])
def test_months_and_years_go_with_their_own_kind(times):
    stream = mlcliq.read(io.StringIO("1 2 a b\n3 4 b c\n"), columns=f"{times},u,v")
    assert stream.to_frame()["end"].tolist() == [3, 7]


def test_a_bare_end_counts_months_like_its_start():
    with pytest.raises(mlcliq.InputError, match="count months or years"):
        mlcliq.read(io.StringIO("1 2 a b\n"), columns="start:month,end,u,v", delta="1d")


def test_times_of_day_in_digits_are_timedeltas():
    text = "0830 a b\n0835 b c\n"
    assert read(text, "t:hhmm,u,v")[1][0] == pd.Timedelta("08:35:00")
    with pytest.raises(mlcliq.InputError, match="give it a unit"):
        mlcliq.read(io.StringIO(text), columns="t:hhmm,u,v", delta=10)


def test_columns_settle_every_question_and_say_nothing(caplog):
    text = "t,hour,u,v,mwisho\n5,7,a,b,9\n2,3,b,c,8\n"
    assert "'hour'" in refusal(text)
    assert read(text, "t=t,u=u,v=v") == [(5, "a", "b"), (2, "b", "c")]
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_a_number_that_may_be_a_duration_is_named(caplog):
    assert read("t,u,v,muda\n500,a,b,3\n900,a,c,7\n")[0] == (500, "a", "b")
    assert 'columns="start=t,duration=muda,u=u,v=v" if it is the duration' in caplog.text


@pytest.mark.parametrize(
    "extra",
    [
        "sentiment",
        "trust",
        "phone",
        "updated_at",
        "quarter",
        "response_time",
        "times_seen",
        "year_u",
    ],
)
def test_decoration_stays_decoration(extra):
    random = np.random.default_rng(1)
    u = random.integers(0, 8, 300)
    frame = pd.DataFrame(
        {"t": np.arange(300) * 20, "u": u, "v": (u + random.integers(1, 8, 300)) % 8}
    )
    values = {
        "sentiment": random.choice([-1, 1], 300),
        "trust": random.choice(["+", "-"], 300),
        "phone": random.integers(10**9, 2 * 10**9, 300),
        "updated_at": "2030-01-01 10:00",
        "quarter": 1,
        "response_time": random.integers(0, 900, 300),
        "times_seen": random.integers(1, 9, 300),
        "year_u": u % 3 + 1,
    }
    assert read(frame.assign(**{extra: values[extra]}).to_csv(index=False)) == read(frame)


def test_an_amount_beside_an_interval_is_left_out(caplog):
    text = "start,end,u,v,minutes\n500,520,a,b,3\n900,910,a,c,70\n"
    assert mlcliq.read(io.StringIO(text)).to_frame()["end"].tolist() == [520, 910]
    assert "'minutes' holds times too" in caplog.text


def test_an_amount_is_not_taken_for_a_start():
    text = "created_at,u,v,lifetime\n46860,a,b,103\n55480,b,c,699\n71060,a,c,426\n"
    assert "if it is the duration" in refusal(text)


def test_an_id_of_each_row_is_no_time():
    rows = "".join(f"{i + 1},{i % 5},{(i + 2) % 5},{i * 7 % 12 * 20}\n" for i in range(40))
    assert '"t=kapan,u=u,v=v" if that is the time' in refusal(f"msg_id,u,v,kapan\n{rows}")


def test_a_node_may_be_named_by_two_columns():
    assert read("h1,m1,h2,m2,t\nE,1,F,1,5\n", "t=t,u=h1+m1,v=h2+m2") == [(5, "E 1", "F 1")]


@pytest.mark.parametrize(
    ("text", "rows", "words"),
    [
        ("room,u,v,t\n#a,1,2,5\n#b,2,3,6\n", [(5, 1, 2), (6, 2, 3)], "read as rows"),
        ("room,u,v,t\nx,1,2,5\n%y,2,3,6\n# a, b\n", [(5, 1, 2), (6, 2, 3)], "line 3"),
        ("id,u,v,t\n1,1,2,5\n#2,2,3,6\n", [(5, 1, 2)], "line 3: '#2,2,3,6' is a comment"),
        ("t,u,v\n5,1,2\n#6,2,3\n", [(5, 1, 2)], ""),
    ],
)
def test_a_mark_in_an_unused_column_hides_no_row(text, rows, words, caplog):
    assert read(text) == rows
    assert words in caplog.text


def test_marked_rows_are_found_beyond_the_first_chunk():
    text = "room,u,v,t\n" + "x,1,2,5\n" * 30 + "#y,2,3,6\n" + "x,1,2,7\n" * 30
    with small_chunks():
        assert read(text) == [(5, 1, 2)] * 30 + [(6, 2, 3)] + [(7, 1, 2)] * 30


def test_the_advice_on_a_stray_quote_works():
    text = 't\tu\tv\ttext\n1\ta\tb\t"hello\n2\tb\tc\tbye"\n'
    assert "line 2: a quote opens" in refusal(text, skip_bad=True)
    assert len(read(pd.read_csv(io.StringIO(text), sep="\t", quoting=3))) == 2


@pytest.mark.parametrize(
    ("times", "delta"),
    [
        (np.arange(100) * 0.1, 0.1),
        (np.arange(3000) / 29.97, 1 / 29.97),
        (np.cumsum(np.full(1000, 0.1)), 0.1),
        (np.arange(100, dtype=np.float32) * np.float32(0.1), 0.1),
        (1.7e9 + np.arange(500) / 30, 1 / 30),
    ],
)
@pytest.mark.parametrize("half_open", [False, True])
def test_floats_on_a_grid_make_one_link(times, delta, half_open):
    frame = pd.DataFrame({"t": times, "u": "a", "v": "b"})
    for data in (frame, io.StringIO(frame.astype({"t": float}).to_csv(index=False)))[
        : 1 + (times.dtype == float)
    ]:
        assert len(mlcliq.read(data, delta=delta, half_open=half_open)) == 1
    assert len(mlcliq.read(frame.drop(50), delta=delta, half_open=half_open)) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [({}, "no delta"), ({"delta": 20}, "half_open="), ({"delta": "20s"}, "half_open="),
     ({"delta": 0}, None), ({"delta": 30}, None), ({"delta": 20, "half_open": False}, None)],
)  # fmt: skip
def test_samples_ask_about_their_ends(options, words, caplog):
    mlcliq.read(PAIRS.assign(t=[20, 40, 80]), **options)
    said = [record.message for record in caplog.records if record.levelno == logging.WARNING]
    assert [words in message for message in said] == ([True] if words else [])


def test_padding_is_no_limit():
    assert read("".join(f"{row}{',' * 16_381}\n" for row in ["t,u,v", "1,a,b"])) == [(1, "a", "b")]
    assert read(f"t,u,v,{'_' * 6000}\n1,a,b,c\n") == [(1, "a", "b")]


def test_a_month_with_no_year_is_not_offered_as_a_part_of_the_time():
    message = refusal("month,t,u,v\n1,500,a,b\n1,900,b,c\n2,600,a,c\n")
    assert "'month'" in message
    assert "month+t" not in message


@pytest.mark.parametrize(
    ("position", "name"), [(1, "2nd"), (2, "3rd"), (3, "4th"), (11, "12th"), (20, "21st")]
)
def test_a_column_with_no_name_is_not_called_by_a_number_that_could_be_its_position(position, name):
    text = f"2024-03-11{' 5' * position} a b\n2024-03-12{' 6' * position} a c\n"
    columns = f"start=0,duration={position},u={position + 1},v={position + 2}"
    assert f"the {name} column holds durations" in refusal(text, columns)


def test_birds_at_feeders_with_no_header_are_offered_as_visits():
    text = "".join(f"{100 + row * 7 % 40} {278 + row % 4} {3000 + row}\n" for row in range(300))
    text = "".join(sorted(text.splitlines(True)))  # by bird, so that two columns could be the time
    assert 'columns="node,place,t" if the 2nd column is the place' in refusal(text)
