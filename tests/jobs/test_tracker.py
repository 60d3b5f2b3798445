import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import naive
import pandas as pd
import pytest
from batches import EVENTS, cut, in_time, joined, tracked, whole
from hypothesis import given, settings
from hypothesis import strategies as st
from streams import link_lists

from mlcliq import InputError, Tracker

NOON = pd.Timestamp("2024-03-11 12:00", tz="Europe/Paris")


def again(tracker):
    return pickle.loads(pickle.dumps(tracker))


@settings(max_examples=60)
@given(link_lists(), st.data())
def test_each_clique_comes_as_soon_as_it_is_certain(links, data):
    tracker, rows, given_out = Tracker(columns="start,end,u,v"), [], []
    right = naive.maximal_cliques(links)
    for batch in filter(None, cut(in_time(links), data.draw)):
        if data.draw(st.booleans()):
            given_out.append(tracker.advance(batch[0][0]))
            assert joined(given_out) == [clique for clique in right if clique[1] < batch[0][0]]
        given_out.append(tracker.add(batch))
        rows += batch
        assert joined(given_out) == [clique for clique in right if clique[1] < rows[-1][0]]
        assert joined([*given_out, tracker.ongoing()]) == naive.maximal_cliques(rows)
        tracker = again(tracker) if data.draw(st.booleans()) else tracker
    assert joined([*given_out, tracker.close()]) == right


REFUSED = {
    "out of order": [(9, "x", "y", "up"), (8, "a", "b", "down")],
    "before the last batch": [(2, "a", "b", "down")],
    "no node": [(9, "a", "b", "down"), (9, None, "y", "up")],
    "never opened": [(9.5, "a", "b", "down"), (10, "x", "y", "down")],
    "another clock": [(NOON, "a", "b", "down")],
    "other columns": [(9, "a")],
    "no rows": 7,
}


@pytest.mark.parametrize("why", REFUSED)
def test_a_refused_batch_leaves_no_trace(why):
    first = [(0, "a", "b", "up"), (1, "b", "c", "up"), (3, "a", "c", "up")]
    second = [(4, "b", "c", "down"), (7, "a", "b", "down")]
    tracker = Tracker(columns=EVENTS)
    results = [tracker.add(first)]
    with pytest.raises(InputError):
        tracker.add(REFUSED[why])
    results += [tracker.add(second), tracker.close()]
    assert joined(results) == whole(first + second, columns=EVENTS)
    assert results[-1].start.dtype == "int64"


def test_a_refused_first_batch_settles_nothing():
    tracker = Tracker(delta="1s")
    with pytest.raises(InputError, match="row 1"):
        tracker.add(
            pd.DataFrame({"time": ["13/01/2024", "12/01/2024"], "source": "a", "target": "b"})
        )
    tracker.add(pd.DataFrame({"start": [0], "end": [2], "u": [1], "v": [2]}))
    assert naive.listed(tracker.close()) == [(0, 3, (1, 2))]


def test_an_interrupted_search_leaves_no_trace(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    tracker = Tracker(columns="t,u,v", delta=1)
    tracker.add([(0, "a", "b")])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr("mlcliq.engine.finder.Finder.walk", interrupt)
        tracker.add([(5, "a", "b")])
    assert naive.listed(tracker.add([(4, "a", "b")])) == [(0, 1, ("a", "b"))]


def test_a_pickle_keeps_the_roles_and_the_spelling(caplog):
    def rows(*days):
        return pd.DataFrame({"who": "a", "whom": "b", "when": [f"{day}/2024" for day in days]})

    with ThreadPoolExecutor(1) as pool:
        tracker = Tracker(delta="1d", executor=pool, missing=iter(["NA"]))
        tracker.add(rows("30/01", "31/01"))
    caplog.clear()
    tracker = again(tracker)
    (clique,) = tracker.add(rows("01/02", "05/02"))
    assert (clique.start, clique.end) == (pd.Timestamp("2024-01-30"), pd.Timestamp("2024-02-02"))
    assert [message for message in caplog.messages if "compiling" not in message] == []


def test_a_pickle_of_a_later_version_is_refused():
    with pytest.raises(InputError, match="upgrade"):
        Tracker.__new__(Tracker).__setstate__({**Tracker().__getstate__(), "version": 3})


def test_its_size_does_not_grow_with_its_age():
    tracker, sizes = Tracker(columns="t,u,v", delta=5), []
    for t in range(1000, 1400):
        tracker.add([(t, "a", "b"), (t, f"x{t % 20}", "y")])
        sizes.append(len(pickle.dumps(tracker)))
    assert sizes[-1] == sizes[199]


def test_advancing_on_datetimes():
    tracker = Tracker(columns="t,u,v", delta="5min")
    assert len(tracker.advance(NOON - pd.Timedelta("1h"))) == 0
    tracker.add([(NOON, "a", "b")])
    assert len(tracker.advance("2024-03-11 12:05")) == len(tracker.advance("11:00")) == 0
    (clique,) = tracker.advance(NOON + pd.Timedelta("5min 1ns"))
    assert (clique.start, clique.end, clique.end.tz) == (NOON, NOON + pd.Timedelta("5min"), NOON.tz)
    assert repr(tracker) == "Tracker: 0 links alive at 2024-03-11 12:05:00.000000001+01:00"
    with pytest.raises(InputError, match="is before 2024-03-11 12:05"):
        tracker.add([(NOON + pd.Timedelta("5min"), "a", "b")])
    with pytest.raises(InputError, match="the times are datetimes"):
        tracker.advance(5)


def test_advancing_before_the_first_row_and_between_ticks():
    tracker = Tracker(columns="t,u,v", delta=2)
    tracker.advance(10)
    tracker.advance(3)
    with pytest.raises(InputError, match="9 is before 10"):
        tracker.add([(9, 1, 2)])
    tracker.add([(10, 1, 2)])
    assert (len(tracker.advance(12.0)), tracker.ongoing().end.dtype) == (0, "int64")
    assert naive.listed(tracker.advance(12.5)) == [(10, 12, (1, 2))]
    for t in (None, float("nan"), float("inf"), "soon"):
        with pytest.raises(InputError, match="t is"):
            tracker.advance(t)


def test_an_open_link_lasts_until_the_latest_time():
    tracker = Tracker(columns=EVENTS)
    tracker.add([(0, "a", "b", "up")])
    assert len(tracker.advance(7)) == 0
    assert naive.listed(tracker.ongoing()) == naive.listed(tracker.close()) == [(0, 7, ("a", "b"))]


def test_rows_of_any_form_and_none():
    batches = [
        [],
        [{"t": 0, "u": "a", "v": "b"}],
        {"t": [1], "u": ["b"], "v": ["c"]},
        pd.DataFrame(),
    ]
    batches += [pd.DataFrame({"v": ["a"], "u": ["c"], "t": [2]}), []]
    right = whole([(0, "a", "b"), (1, "b", "c"), (2, "c", "a")], columns="t,u,v", delta=3)
    assert tracked(batches, delta=3) == right
    assert (
        tracked(map(io.StringIO, ["0 a b\n", "1 b c\n2 c a\n"]), columns="t,u,v", delta=3) == right
    )


def test_a_batch_of_bad_rows_is_skipped(caplog):
    batches = [[(0, "a", "b")], [("soon", "a", "c")], [(1, "a", "NA")], [(2, "a", "b")]]
    options = {"columns": "t,u,v", "delta": 3, "skip_bad": True, "missing": "NA"}
    assert tracked(batches, **options) == [(0, 5, ("a", "b"))]
    assert caplog.text.count("left out 1 bad row") == 1


def test_a_closed_tracker_takes_no_more():
    tracker = Tracker(columns="t,u,v", delta=1)
    assert (repr(tracker), len(tracker.ongoing())) == ("Tracker: no rows yet", 0)
    tracker.add([(0, 1, 2)])
    assert [len(tracker.close()), len(tracker.close()), len(tracker.ongoing())] == [1, 0, 0]
    for call in (again(tracker).add, tracker.advance):
        with pytest.raises(InputError, match="closed"):
            call(5)


@pytest.mark.parametrize("options", [{"delta": "1%"}, {"min_size": "3"}, {"columns": "a,b"}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(InputError):
        Tracker(**options)
