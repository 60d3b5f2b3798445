"""What a result says of itself, and joining and comparing results."""

import dataclasses
import pickle
from pathlib import Path

import naive
import numpy as np
import pandas as pd
import pytest
from clocks import CLOCKS, timed_stream
from hypothesis import given
from hypothesis import strategies as st
from streams import crowd, link_lists, stream_of
from tunings import tuned

import mlcliq
from mlcliq import InputError, concat, maximal_cliques, plot, read_cliques
from mlcliq.cli import main
from mlcliq.kinds import Delta, Maximal, Plex

RELEASED = Path(__file__).parents[1] / "released"
UNKNOWN = dict.fromkeys(
    ["kind", "delta", "half_open", "min_size", "max_size", "min_duration", "complete"]
)
LINKS = crowd(9, 80, 12, 5)


@pytest.fixture(scope="module")
def plexes():
    return mlcliq.maximal_plexes(mlcliq.example().to_frame(), 2, delta="90s", min_duration="1500ms")


def test_info_has_the_kind_and_the_bounds(plexes):
    assert plexes.info == {
        "kind": Plex(2),
        "delta": pd.Timedelta(seconds=90),
        "half_open": False,
        "min_size": 5,
        "max_size": None,
        "min_duration": pd.Timedelta(seconds=1.5),
        "complete": True,
    }
    plexes.info["complete"] = False
    assert plexes.info["complete"] is True


@pytest.mark.parametrize(("delta", "right"), [(None, 0), (0.25, 0.25), ("1min", 60), ("25%", 2)])
def test_a_stream_remembers_its_delta_in_the_unit_of_its_times(delta, right):
    stream = mlcliq.read([(0, 1, 2), (10, 1, 3)], columns="t,u,v", delta=delta)
    for same in (stream, pickle.loads(pickle.dumps(stream)), stream.between(0, 5)):
        assert maximal_cliques(same).info["delta"] == right
    assert next(mlcliq.iter_cliques(stream, streaming=True)).info["delta"] == right


@pytest.mark.parametrize("half_open", [False, True])
def test_a_stream_says_whether_its_ends_are_exclusive(half_open):
    assert stream_of([(0, 1, 0, 1)], half_open=half_open).half_open is half_open


def test_a_result_is_complete_until_something_is_left_out():
    stream = stream_of(LINKS)
    cliques = maximal_cliques(stream)
    count = len(cliques)
    whole = [cliques[:], cliques[::-1], cliques.during(), cliques.largest(count), cliques.head(999)]
    whole += [maximal_cliques(stream, limit=count), mlcliq.top_cliques(stream, count)]
    assert [part.info["complete"] for part in whole] == [True] * len(whole)
    cut = [cliques[1:], cliques[[0] * count], cliques.at(3), cliques.longest(), cliques.head()]
    cut += [maximal_cliques(stream, limit=limit) for limit in (0, count - 1)]
    cut += [mlcliq.top_cliques(stream, count - 1), next(mlcliq.iter_cliques(stream)), cut[0][:]]
    assert [part.info["complete"] for part in cut] == [False] * len(cut)


def test_batches_are_complete_only_all_together():
    with tuned(batch_cliques=10):
        batches, others = (list(mlcliq.iter_cliques(stream_of(LINKS))) for _ in range(2))
    assert concat(batches).info["complete"] is concat(batches[::-1]).info["complete"] is True
    first, *rest = batches
    for parts in (rest, [rest[0], *rest], [others[0], *rest], [first[1:], *rest]):
        assert concat(parts).info["complete"] is False


@pytest.mark.parametrize("cut", [slice(None), slice(2), slice(0)])
def test_parquet_and_pickles_keep_the_info(plexes, cut, tmp_path):
    weighted = mlcliq.delta_cliques([(0, 1, 2), (1, 1, 2)], 0.5, "1/3", columns="t,u,v")
    assert (weighted.info["kind"], weighted.info["delta"]) == (Delta("1/3"), 0.5)
    for result in (plexes[cut], weighted[cut]):
        result.write(tmp_path / "a.parquet")
        assert read_cliques(tmp_path / "a.parquet").info == result.info
        assert pickle.loads(pickle.dumps(result)).info == result.info


@pytest.mark.parametrize(
    ("flags", "complete"),
    [("", True), ("--limit 3", False), ("--streaming", True), ("--largest 3", False)],
)
def test_the_command_notes_whether_its_file_is_complete(flags, complete, tmp_path):
    stream_of(LINKS).to_frame().to_csv(source := tmp_path / "in.csv", index=False)
    output = tmp_path / "a.parquet"
    assert main(["find", str(source), "--delta", "2", "-o", str(output), *flags.split()]) == 0
    info = read_cliques(output).info
    assert (info["kind"], info["delta"], info["complete"]) == (Maximal(), 2, complete)


def test_what_a_file_does_not_say_is_none(plexes, tmp_path):
    plexes.write(tmp_path / "a.csv")
    assert (text := read_cliques(tmp_path / "a.csv")).info == UNKNOWN
    assert text.head(1).info == UNKNOWN | {"complete": False}
    for release in (RELEASED / "v1", RELEASED / "v2"):
        assert read_cliques(release / "decimals.parquet").info == UNKNOWN | {"half_open": True}
        stream, _, cliques, _ = pickle.loads((release / "decimals.pickle").read_bytes())
        assert cliques.info == UNKNOWN | {"half_open": True}
        assert maximal_cliques(stream).info["delta"] is None
    folder = read_cliques(RELEASED / "v1" / "finished")
    assert folder.info == UNKNOWN | {"half_open": False, "complete": True}


def test_tables_and_pictures_say_plexes_of_plexes(plexes):
    stream = mlcliq.example()
    summary = pickle.loads(pickle.dumps(mlcliq.count_cliques(stream, kind=Plex(2))))
    assert repr(plexes).startswith(f"Cliques: {len(plexes)} plexes of 6 nodes")
    assert "1 plex of" in plexes.head(1)._repr_html_()
    assert ">plexes<" in summary._repr_html_()
    assert "noun" not in dataclasses.asdict(summary)
    scan = mlcliq.scan_deltas(stream, ["0s", "1min"], kind=Plex(2))
    pictures = [plot.sizes, plot.durations, plot.over_time, plot.overview]
    axes = [picture(plexes) for picture in pictures]
    axes += [plot.sizes(summary), plot.delta_scan(scan), plot.diagram(stream, plexes)]
    for ax in axes:
        texts = ax.figure.findobj(lambda artist: hasattr(artist, "get_text"))
        words = " ".join(text.get_text() for text in texts)
        assert "plexes" in words
        assert "clique" not in words


def test_head():
    cliques = maximal_cliques(stream_of(LINKS))
    assert list(cliques.head()) == list(cliques)[:5]
    assert len(cliques.head(0)) == 0
    with pytest.raises(InputError, match="n is -1"):
        cliques.head(-1)


@given(link_lists(max_nodes=5), link_lists(max_nodes=5), st.randoms())
def test_equals_and_concat_go_by_the_groups_alone(links, others, random):
    one, other = maximal_cliques(stream_of(links)), maximal_cliques(stream_of(others))
    both = concat([one, other, one])
    assert list(both) == [*one, *other, *one]
    assert one.equals(other) == (naive.listed(one) == naive.listed(other))
    assert both.equals(both[random.sample(range(len(both)), len(both))])
    picks = [random.choices(range(len(both)), k=min(2, len(both))) for _ in range(2)]
    same = naive.listed(both[picks[0]]) == naive.listed(both[picks[1]])
    assert both[picks[0]].equals(both[picks[1]]) == same


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_a_result_equals_its_file(clock, name, tmp_path):
    named = [(start, end + 1, f"n{u}", f"n{v}") for start, end, u, v in LINKS]
    cliques = maximal_cliques(timed_stream(named, clock, half_open=True), min_size=4)
    cliques.write(tmp_path / name)
    assert read_cliques(tmp_path / name).equals(cliques)
    assert not cliques.equals(cliques.to_frame())


def test_batches_of_a_tracker_join_though_their_labels_and_clocks_differ():
    rows = [(0, 7, 8), (1, 7, 9), (1, 8, 9), (5.5, 1, 2), (9.25, 2, 7), (20, 3, 4)]
    tracker = mlcliq.Tracker(columns="t,u,v", delta=2)
    batches = [tracker.advance(0), *(tracker.add([row]) for row in rows), tracker.close()]
    joined, right = concat(batches), maximal_cliques(rows, columns="t,u,v", delta=2)
    assert naive.listed(joined) == naive.listed(right)
    assert joined.info == right.info | {"complete": False}
    assert len(joined.containing("nobody")) == 0


def test_results_of_two_zones_join_in_the_first():
    paris = timed_stream(LINKS, "zoned")
    frame = paris.to_frame()
    frame[["start", "end"]] = frame[["start", "end"]].apply(lambda t: t.dt.tz_convert("Asia/Tokyo"))
    one, other = maximal_cliques(paris), maximal_cliques(frame)
    assert one.equals(other)
    assert str(concat([one, other]).start.tz) == "Europe/Paris"


def test_concat_keeps_what_the_results_agree_on():
    stream = stream_of(LINKS)
    mixed = concat([maximal_cliques(stream, min_size=5), mlcliq.maximal_plexes(stream, 2)])
    assert (mixed.info["kind"], mixed.info["min_size"]) == (None, 5)
    assert concat([]).to_frame().shape == (0, 4)


def test_concat_refuses_what_does_not_go_together():
    cliques = maximal_cliques(stream_of(LINKS))
    dated = maximal_cliques(timed_stream(LINKS, "datetime"))
    assert not cliques.equals(dated)
    for batches, words in [
        ([cliques, dated], "numbers and datetimes without a zone"),
        ([cliques, mlcliq.snapshot_cliques(stream_of(LINKS))], "ends are exclusive in some"),
        ([cliques, np.zeros(2)], "batch 1 is a ndarray"),
        (cliques, "a list of Cliques"),
    ]:
        with pytest.raises(InputError, match=words):
            concat(batches)
