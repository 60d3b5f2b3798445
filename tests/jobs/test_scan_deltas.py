from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from streams import link_lists, stream_of

import mlcliq
from mlcliq import InputError
from mlcliq.jobs import scan_deltas as scan

CONTACTS = pd.DataFrame({"t": [4, 2, 0], "u": ["a", "b", "a"], "v": ["c", "c", "b"]})


@settings(max_examples=40)
@given(link_lists(), st.booleans(), st.sampled_from(["end", "duration", "stream"]))
def test_each_row_is_the_count_at_its_delta(links, half_open, form):
    assume(links and not (half_open and any(start == end for start, end, _, _ in links)))
    deltas, options = [3, 0, 0.5, 1], {"method": "pivot", "threads": 1}
    frame = pd.DataFrame(links, columns=["start", "end", "u", "v"])
    if form == "duration":
        frame["duration"] = frame.pop("end") - frame["start"]
    if form == "stream":
        found = mlcliq.scan_deltas(stream_of(links, half_open=half_open), deltas, **options)
    else:
        found = mlcliq.scan_deltas(frame, deltas, half_open=half_open, **options)
    expected = [
        {"delta": delta, **asdict(mlcliq.count_cliques(stream, **options))}
        for delta in deltas
        for stream in [stream_of(links, delta=delta, half_open=half_open)]
    ]
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected).astype({"leaf_ratio": float}))


def test_the_data_is_read_once_and_deltas_come_back_as_given():
    rows = CONTACTS.itertuples(index=False, name=None)
    found = mlcliq.scan_deltas(rows, iter([0, "4s", "100%"]), columns="t,u,v", min_size=3)
    assert found["delta"].tolist() == [0, "4s", "100%"]
    assert found["cliques"].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    "deltas", [4, "4s", np.array([4]), pd.Series([4]), pd.to_timedelta(["4s"])]
)
def test_one_delta_in_any_form(deltas):
    assert mlcliq.scan_deltas(CONTACTS, deltas)["max_size"].tolist() == [3]


@pytest.mark.parametrize(
    ("deltas", "options", "cause"),
    [([0, -1], {}, "negative"), ([], {}, "empty"), ([0], {"delta": 1}, "every delta in deltas")],
)
def test_deltas_are_checked_before_the_file_is_opened(tmp_path, deltas, options, cause):
    with pytest.raises(InputError, match=cause):
        mlcliq.scan_deltas(tmp_path / "missing.txt", deltas, **options)


def test_a_missing_unit_is_refused_before_the_first_search():
    with pytest.raises(InputError, match="give it a unit"):
        next(scan.summaries(mlcliq.example(), ["1min", 5], {}))


def test_a_stream_takes_no_reading_options():
    with pytest.raises(InputError, match="a LinkStream already"):
        mlcliq.scan_deltas(mlcliq.example(), [0], columns="t,u,v")


def test_reading_options_reach_the_reader(tmp_path):
    (tmp_path / "a.csv").write_bytes("когда,кто,с кем\n01/02/2024,Яна,Юля\n".encode("cp1251"))
    options = {"columns": "t=когда,u=кто,v=с кем", "time_format": "%d/%m/%Y", "encoding": "cp1251"}
    assert mlcliq.scan_deltas(tmp_path / "a.csv", ["1d"], **options)["cliques"].tolist() == [1]


def test_the_published_counts_of_hypertext(data):
    found = mlcliq.scan_deltas(data / "ht2009_contact_list.dat.gz", [0, 125, 3125], columns="t,u,v")
    assert found["cliques"].tolist() == [19_037, 6_859, 6_308]
