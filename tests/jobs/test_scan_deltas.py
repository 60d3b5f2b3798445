import json
import pickle
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from streams import link_lists, stream_of, triples

import mlcliq
from mlcliq import InputError
from mlcliq.search import scanning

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
    [([0, -1], {}, "negative"), ([], {}, "empty"), ([0], {"delta": 1}, "values in deltas")],
)
def test_deltas_are_checked_before_the_file_is_opened(tmp_path, deltas, options, cause):
    with pytest.raises(InputError, match=cause):
        mlcliq.scan_deltas(tmp_path / "missing.txt", deltas, **options)


def test_a_missing_unit_is_refused_before_the_first_search():
    with pytest.raises(InputError, match="give it a unit"):
        next(scanning.counts(mlcliq.example(), ["1min", 5], mlcliq.kinds.Maximal(), {}, None))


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


def growing_room(count):
    """Contacts that are far apart, and make `triples(count)` once they last long enough."""
    frame = triples(count).to_frame()[["u", "v"]]
    return frame.assign(t=range(len(frame)))


@pytest.mark.parametrize("count", [25, 45])
def test_a_delta_that_takes_too_long_is_estimated_and_marked(count):
    contacts = growing_room(count)
    scan = mlcliq.scan_deltas(contacts, [0, 10**6], seconds=0.3)
    assert scan["exact"].tolist() == [True, False]
    assert scan.loc[0, "cliques"] == scan.loc[0, "low"] == scan.loc[0, "high"] == len(contacts)
    assert scan.loc[0, "size_counts"] == {2: len(contacts)}
    assert 3**count / 3 < scan.loc[1, "cliques"] <= scan.loc[1, "high"]
    assert scan.loc[1, ["max_size", "size_counts"]].isna().all()
    assert scan["links"].tolist() == [len(contacts)] * 2

    ax = mlcliq.plot.delta_scan(scan)
    (estimated,) = ax.containers
    assert estimated.get_label() == "estimated"
    assert estimated.lines[0].get_xydata().tolist() == [[1, float(scan.loc[1, "cliques"])]]
    assert ax.get_ylim()[1] > scan.loc[1, "high"]
    assert [label.get_text() for label in ax.child_axes[0].get_xticklabels()] == ["2", "?"]


def test_with_time_enough_a_scan_is_as_without_seconds():
    plain = mlcliq.scan_deltas(mlcliq.example(), ["0s", "5min"], method="pivot")
    timed = mlcliq.scan_deltas(mlcliq.example(), ["0s", "5min"], method="pivot", seconds=60)
    assert timed["exact"].all()
    pd.testing.assert_frame_equal(timed[plain.columns], plain, check_dtype=False)
    with pytest.raises(mlcliq.InputError, match="no limit"):
        mlcliq.scan_deltas(mlcliq.example(), ["0s"], seconds=1, limit=5)


def test_an_interrupt_keeps_the_finished_rows(monkeypatch, caplog):
    count = scanning.count

    def interrupted(search):
        if search.source.max_degree() > 2:
            raise KeyboardInterrupt
        return count(search)

    monkeypatch.setattr(scanning, "count", interrupted)
    assert mlcliq.scan_deltas(growing_room(3), [0, 1, 99, 0])["delta"].tolist() == [0, 1]
    assert "only 2 of its 4 deltas" in caplog.text
    with pytest.raises(KeyboardInterrupt):
        mlcliq.scan_deltas(growing_room(3), [99])


@pytest.mark.parametrize("min_size", [2, 9])
def test_a_scan_can_be_stored_as_parquet(min_size, tmp_path):
    scan = mlcliq.scan_deltas(CONTACTS, [0, 4], min_size=min_size)
    right = [{2: 3}, {2: 3, 3: 1}] if min_size == 2 else [{}, {}]
    for counts, plain in zip(scan["size_counts"], right, strict=True):
        assert isinstance(counts, dict)
        assert counts == plain == dict(counts) == {**counts} == pickle.loads(pickle.dumps(counts))
        assert (counts != plain, repr(counts), bool(counts)) == (False, repr(plain), bool(plain))
        assert (counts.get(3), counts | {7: 1}) == (plain.get(3), plain | {7: 1})
        assert json.dumps(counts) == json.dumps(plain)
    scan.assign(study="x").to_parquet(tmp_path / "scan.parquet")
    stored = pd.read_parquet(tmp_path / "scan.parquet")["size_counts"]
    assert [{int(size): n for size, n in row.items() if n} for row in stored] == right


def test_a_stream_of_visits_is_to_be_read_again_from_its_visits():
    stream = mlcliq.read([(0, "a", "hall"), (1, "b", "hall")], columns="t,node,place", delta=5)
    with pytest.raises(InputError, match=r"its frame of visits, stream\.visits"):
        mlcliq.count_cliques(stream, delta=9)
