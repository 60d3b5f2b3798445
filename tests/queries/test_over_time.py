"""Timelines, changes and places of cliques, and the busiest interval of a search."""

import itertools
import pickle

import naive_findings as naive
import numpy as np
import pandas as pd
import pytest
from clocks import any_clock, rows, timed_stream, visit_frames, visits_of, whole
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from streams import crowd, link_lists, stream_of

import mlcliq
from bench import workloads
from mlcliq import InputError
from mlcliq.results import changes, places, timeline

searches = st.sampled_from([mlcliq.maximal_cliques, mlcliq.snapshot_cliques])
tunings = st.fixed_dictionaries(
    {
        (timeline, "AT_ONCE"): st.sampled_from([1, 1000]),
        (places, "AT_ONCE"): st.sampled_from([1, 1000]),
        (changes, "SLICE"): st.sampled_from([1, 5, 1000]),
        (changes, "BUDGET"): st.sampled_from([1, 1000]),
    }
)


def run_tuned(tuning, job):
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in tuning.items():
            patch.setattr(module, name, value)
        return job()


def in_whole_numbers(frame, clock):
    return frame.assign(**{side: whole(frame[side], clock) for side in ("start", "end")})


def listed(cliques, clock="integer"):
    return rows(in_whole_numbers(cliques.to_frame(), clock)[["nodes", "start", "end"]])


def with_none(frame):
    return rows(frame.astype(object).where(frame.notna(), None))


@st.composite
def any_cliques(draw):
    """Of any kind and on any clock; perhaps only some, in any order, and some twice."""
    clock, half_open = draw(any_clock), draw(st.booleans())
    links = [(start, end + half_open, u, v) for start, end, u, v in draw(link_lists())]
    cliques = draw(searches)(timed_stream(links, clock, half_open=half_open))
    if len(cliques) and draw(st.booleans()):
        random = np.random.default_rng(draw(st.integers(0, 999)))
        cliques = cliques[random.integers(len(cliques), size=len(cliques))]
    return cliques, clock


@pytest.mark.small
@given(any_cliques(), tunings)
def test_the_timeline_is_that_of_the_definition(case, tuning):
    cliques, clock = case
    found = run_tuned(tuning, cliques.timeline)
    assert rows(in_whole_numbers(found, clock)) == naive.timeline(listed(cliques, clock))
    assert list(found) == ["node", "start", "end", "size"]


@pytest.mark.small
@given(any_cliques(), tunings)
def test_the_changes_are_those_of_the_definition(case, tuning):
    cliques, clock = case
    found = run_tuned(tuning, cliques.changes)
    assert with_none(found) == naive.changes(listed(cliques, clock))
    assert list(found) == ["before", "after", "came_from", "became"]


@pytest.mark.parametrize("words", [1, 16])
@pytest.mark.parametrize(("nodes", "links"), [(16, 260), (200, 700)], ids=["dense", "hubs"])
def test_changes_among_long_lists(nodes, links, words, monkeypatch):
    monkeypatch.setattr(changes, "MOST_WORDS", words)
    cliques = mlcliq.maximal_cliques(stream_of(crowd(nodes, links, 20, 15)))
    assert with_none(cliques.changes()) == naive.changes(
        rows(cliques.to_frame()[["nodes", "start", "end"]])
    )


@pytest.mark.small
@given(visit_frames(), searches, tunings)
def test_the_places_are_those_of_the_definition(case, search, tuning):
    frame, clock, half_open = case
    stream = mlcliq.read(frame, half_open=half_open)
    cliques = search(stream)[::-1]
    found = in_whole_numbers(run_tuned(tuning, lambda: cliques.places(stream)), clock)
    right = naive.places(listed(cliques, clock), visits_of(stream, clock), half_open)
    assert sorted(rows(found)) == right
    assert rows(found[["clique", "start"]]) == sorted(rows(found[["clique", "start"]]))


def test_a_clique_has_a_row_for_each_place_and_may_have_none(tmp_path):
    visits = [(0, 5, node, pair) for pair in ("ab", "bc", "ac") for node in pair]
    visits += [
        (*times, node, place) for node in "xy" for *times, place in ((1, 4, "hall"), (4, 9, "yard"))
    ]
    stream = mlcliq.read(visits, columns="start,end,node,place")
    cliques = mlcliq.maximal_cliques(stream)
    assert [clique.nodes for clique in cliques] == [("a", "b", "c"), ("x", "y")]
    assert rows(cliques.places(stream)) == [(1, "hall", 1, 4), (1, "yard", 4, 9)]
    cliques[1:].write(tmp_path / "cliques.csv")  # these come back with other labels
    assert mlcliq.read_cliques(tmp_path / "cliques.csv").places(stream)["place"].tolist() == [
        "hall",
        "yard",
    ]
    finer = mlcliq.maximal_cliques(stream.between(5.5, 7.25))
    assert rows(finer.places(stream)) == [(0, "yard", 5.5, 7.25)]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: pd.DataFrame(), "stream is a DataFrame"),
        (lambda: stream_of([(0, 1, "a", "b")]), "this stream has no visits"),
        (
            lambda: mlcliq.read([(0, 1, "a", 0)], columns="start,end,node,place"),
            "'b' is in a clique, but",
        ),
        (
            lambda: mlcliq.read([("2024-03-11", "a", 0)], columns="t,node,place"),
            "cliques are numbers",
        ),
    ],
)
def test_places_need_the_stream_of_the_cliques(other, message):
    with pytest.raises(InputError, match=message):
        mlcliq.maximal_cliques(stream_of([(0, 1, "a", "b")])).places(other())


def test_places_in_a_stream_with_another_delta_are_warned_of(caplog):
    sightings = pd.DataFrame({"t": [0, 3], "node": ["a", "b"], "place": "hall"})
    stream = mlcliq.read(sightings, delta=5)
    assert len(mlcliq.maximal_cliques(stream.to_frame()).places(stream)) == 1
    assert "delta" not in caplog.text
    mlcliq.maximal_cliques(sightings, delta=60).places(stream)
    assert "found with delta 60, but the stream has delta 5" in caplog.text


def test_the_snapshot_cliques_of_a_primary_school(data):
    links = workloads.load("primaryschool@20")
    cliques = mlcliq.snapshot_cliques(mlcliq.LinkStream.from_arrays(*links, half_open=True))
    sizes = cliques.timeline()
    assert len(sizes) == 154_462
    assert (sizes["end"] - sizes["start"])[sizes["size"] == 3].sum() == 472_720
    assert cliques.changes()[["before", "after"]].sum().tolist() == [62_520, 62_223]


@pytest.mark.parametrize("clock", ["integer", "zoned"])
def test_the_picture_of_transitions_counts_the_moves_of_each_node(clock):
    sizes = mlcliq.maximal_cliques(timed_stream(crowd(9, 90, 20, 6), clock)).timeline()
    sizes = sizes.drop(sizes.index[::5])  # no move goes across a gap
    moves = [
        (a[3], b[3]) for a, b in itertools.product(rows(sizes), repeat=2) if (a[0], a[2]) == b[:2]
    ]
    ax = mlcliq.plot.transitions(sizes.sample(frac=1, random_state=0), ax=Figure().add_subplot())
    names = [int(label.get_text()) for label in ax.get_xticklabels()]
    shown = {
        (names[t.get_position()[1]], names[t.get_position()[0]]): t.get_text() for t in ax.texts
    }
    assert shown == {move: str(moves.count(move)) for move in moves}
    assert np.allclose(ax.images[0].get_array().sum(axis=1), 1)
    assert (
        mlcliq.plot.transitions(sizes[:0], ax=Figure().add_subplot()).texts[0].get_text()
        == "no moves"
    )
    with pytest.raises(InputError, match="such as Cliques"):
        mlcliq.plot.transitions(sizes[["node"]])


@given(
    link_lists(),
    st.booleans(),
    st.integers(2, 6),
    st.sampled_from(["integer", "decimal", "datetime"]),
)
def test_distinct_with_a_duration_lets_each_clique_reach_further(links, half_open, gap, clock):
    links = [
        (3 * start, 3 * start + (end - start) // 4 + 1, u, v)
        for start, end, u, v in links
        if start < 8
    ]
    cliques, kept = mlcliq.maximal_cliques(timed_stream(links, clock, half_open=half_open)), []
    for nodes, start, end in listed(cliques.largest(len(cliques)), clock):
        near = [n for n, b, e in kept if max(start, b) + half_open <= min(end, e) + gap]
        if all(2 * len({*nodes} & {*other}) <= min(len(nodes), len(other)) for other in near):
            kept.append((nodes, start, end))
    duration = {"integer": gap, "decimal": gap / 10, "datetime": f"{gap}s"}[clock]
    assert listed(cliques.largest(len(cliques), distinct=duration), clock) == kept


@pytest.mark.parametrize(
    ("clock", "distinct", "kept"),
    [
        *(("integer", value, 5) for value in (False, 0, 0.0, None)),
        *(("integer", value, 4) for value in (True, np.True_, "yes", "0s", 0.5)),
        *(("integer", value, 2) for value in (2, "2s", "20%")),
        ("integer", 10**30, 1),
        ("float", 7, 2),
        ("datetime", 1, 4),
        ("datetime", pd.Timedelta("8s"), 1),
    ],
)
def test_the_slices_of_one_gathering(clock, distinct, kept):
    links = [(t, t + 1, "a", "b") for t in (0, 3, 6, 9)]
    cliques = mlcliq.maximal_cliques(timed_stream(links, clock))[[0, 0, 1, 2, 3]]
    assert len(cliques.largest(distinct=distinct)) == kept


def test_a_distinct_that_is_no_duration_is_refused():
    cliques = mlcliq.maximal_cliques(timed_stream([(0, 1, "a", "b")], "datetime"))
    for distinct, message in (
        (60, "give it a unit"),
        ("-1s", "negative"),
        ("5 mn", "not a duration"),
    ):
        with pytest.raises(InputError, match=f"distinct is .*{message}"):
            cliques.largest(distinct=distinct)


@pytest.mark.small
@given(link_lists(), any_clock, st.sampled_from(["Maximal", "KClique", "Plex"]), st.integers(2, 3))
def test_an_exact_estimate_has_the_shortest_stretch_of_four_fifths(links, clock, kind, size):
    stream = timed_stream(links, clock)
    kind = {
        "Maximal": mlcliq.kinds.Maximal(),
        "KClique": mlcliq.kinds.KClique(size),
        "Plex": mlcliq.kinds.Plex(2),
    }[kind]
    asked = {"kind": kind, "threads": 1, "min_size": size + isinstance(kind, mlcliq.kinds.Plex)}
    found = mlcliq.top_cliques(stream, 10**4, **asked)
    starts = [start for _, start, _ in listed(found, clock)]
    estimate = mlcliq.estimate_cliques(stream, 100, **asked)
    if not starts:
        assert estimate.busiest is None
        return

    def share(first, last):
        return sum(first <= start <= last for start in starts) / len(starts)

    first, last = whole(pd.Series(estimate.busiest[:2]), clock)
    assert estimate.busiest[2] == pytest.approx(share(first, last))
    assert share(first, last) >= 0.8
    assert last - first == min(b - a for a in {*starts} for b in {*starts} if share(a, b) >= 0.8)


def test_an_older_estimate_has_no_busiest_stretch():
    estimate = mlcliq.estimate_cliques(stream_of([(3, 5, "a", "b")]))
    assert repr(estimate).endswith("; 100% of them start at 3")
    del vars(estimate)["stretch"]
    assert pickle.loads(pickle.dumps(estimate)).busiest is None


@pytest.mark.slow
def test_the_gathering_of_the_first_morning_is_found(data):
    path = data / "more" / "tij_pres_InVS13.txt.zip"
    start, end, share = mlcliq.estimate_cliques(path, 1, columns="u,v,t", delta=300).busiest
    assert 29_000 < start <= end < 30_500
    assert share >= 0.8
