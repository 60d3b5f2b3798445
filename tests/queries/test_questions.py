"""Participation, composition, distinct gatherings and periods, against plain twins."""

import itertools
import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from clocks import CLOCKS, timed_stream
from hypothesis import given
from hypothesis import strategies as st
from streams import crowd, link_lists, stream_of

import mlcliq
from mlcliq import InputError
from mlcliq.kernels.cliques import distinct


@st.composite
def results(draw):
    """Some of the cliques of a stream, in any order."""
    half_open, links = draw(st.booleans()), draw(link_lists(max_nodes=10))
    links = [(b - 3, e - 3 + half_open, u, v) for b, e, u, v in links]
    cliques = mlcliq.maximal_cliques(stream_of(links, half_open=half_open), threads=1)
    if draw(st.booleans()):
        cliques = cliques[np.random.default_rng(0).permutation(len(cliques))[::2]]
    return cliques, half_open


def plain_participation(cliques):
    rows = {}
    for node in sorted({node for clique in cliques for node in clique.nodes}):
        own = [clique for clique in cliques if node in clique.nodes]
        steps = pairwise(sorted({t for clique in own for t in clique[1:]}))
        inside = [b - a for a, b in steps if any(c.start <= a and b <= c.end for c in own)]
        partners = {other for clique in own for other in clique.nodes} - {node}
        time = sum(inside, own[0].end - own[0].end)
        rows[node] = [len(own), time, len(partners), max(len(clique.nodes) for clique in own)]
    return rows


def rows(frame):
    return {index: row for index, *row in frame.itertuples()}


@pytest.mark.small
@given(results())
def test_participation(result):
    frame = result[0].participation()
    assert rows(frame) == plain_participation(result[0])
    assert (frame.index.name, *frame) == ("node", "cliques", "duration", "partners", "max_size")


@pytest.mark.parametrize("clock", CLOCKS)
def test_participation_in_any_kind_of_time(clock):
    cliques = mlcliq.maximal_cliques(timed_stream(crowd(7, 60, 12, 5), clock))
    for node, row in rows(cliques.participation()).items():
        right = plain_participation(cliques)[node][1]
        assert row[1] == (pytest.approx(right) if isinstance(right, float) else right)


@pytest.mark.small
@given(results(), st.sampled_from([dict, pd.Series]))
def test_composition(result, form):
    cliques, by = result[0], {node: "cab"[node % 3] for node in range(12)} | {99: "z"}
    frame = cliques.composition(form(by))
    counts = [Counter(by[node] for node in clique.nodes) for clique in cliques]
    assert list(frame) == ["a", "b", "c", "z"]
    assert rows(frame) == {i: [count[value] for value in frame] for i, count in enumerate(counts)}


TRIO = mlcliq.maximal_cliques(stream_of([(0, 1, 1, 2), (0, 1, 2, 3), (5, 5, 4, 5)]))[:2]


def test_the_values_of_by():
    ranks = pd.Categorical(["low", "high", "low"], ["low", "mid", "high"])
    assert list(TRIO.composition(pd.Series(ranks, [1, 2, 3]))) == ["low", "high"]
    assert rows(TRIO.composition({1: 7, 2: "x", 3: 7})) == {0: [1, 1], 1: [1, 1]}
    assert rows(TRIO.composition(pd.Series(list("abab"), [1, 2, 1, 3])))[1] == [0, 2]
    pairs = mlcliq.maximal_cliques([(0, (1, 2), (3, 4))], columns="t,u,v")
    assert list(pairs.composition({(1, 2): ("a", 1), (3, 4): ("a", 1)})) == [("a", 1)]
    assert list(pairs.participation().index) == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    ("by", "words"),
    [
        ({1: "a", 2: "b"}, "no value for node 3:"),
        (pd.Series(["a", None, "b"], [1, 2, 3]), "no value for node 2: .*fillna"),
        ({1: [], 2: [], 3: []}, "values of by"),
        ({"1": "a", "2": "a", "3": "a"}, r"node 1 \(nor for 2 more\): did you mean '1'"),
        ({}, "no value for node 1"),
        (pd.Series(list("abcd"), [1, 2, 3, 2]), "node 2 two values, 'b' and 'd'"),
        ("class", r"stream.attributes\['class'\]"),
        (pd.DataFrame({"class": list("abc")}), "by is a DataFrame"),
    ],
)
def test_a_bad_by_is_refused(by, words):
    with pytest.raises(InputError, match=words):
        TRIO.composition(by)


def plain_distinct(ranked, half_open):
    kept = []
    for one in ranked:
        if not any(
            max(one.start, other.start) + half_open <= min(one.end, other.end)
            and len({*one.nodes} & {*other.nodes}) > min(len(one.nodes), len(other.nodes)) / 2
            for other in kept
        ):
            kept.append(one)
    return kept


@pytest.mark.small
@given(results(), st.sampled_from([0, 1, 3, 10**30]), st.sampled_from(["largest", "longest"]))
def test_distinct(result, n, which):
    best, half_open = getattr(result[0], which), result[1]
    assert list(best(n, distinct=True)) == plain_distinct(best(len(result[0])), half_open)[:n]


@pytest.mark.small
@pytest.mark.parametrize("shift", [0, 1 - 2**63, 2**63 - 200])
@pytest.mark.parametrize(("nodes", "period"), [(5, 150), (14, 40), (14, 1)])
def test_distinct_among_many_that_are_kept(nodes, period, shift):
    links = crowd(nodes, 150, period, 9)
    stream = stream_of([(start + shift, end + shift, u, v) for start, end, u, v in links])
    cliques = mlcliq.maximal_cliques(stream)
    for best in (cliques.largest, cliques.longest, cliques[cliques.sizes > 2].longest):
        assert list(best(999, distinct=True)) == plain_distinct(best(999), False)


@pytest.mark.parametrize("shape", ["one pair", "a star", "two hubs"])
def test_the_work_of_distinct_is_not_quadratic(shape, monkeypatch):
    count, calls, keep = 20_000, [], distinct.keep_distinct
    links = {
        "one pair": [(9 * i, 9 * i + i % 7, 0, 1) for i in range(count)],
        "a star": [(0, i, 0, i) for i in range(1, count + 1)],
        "two hubs": [
            (0, 1, *pair)
            for i in range(2, 2 * count + 2, 2)
            for pair in itertools.combinations((0, 1, i, i + 1), 2)
        ],
    }[shape]
    monkeypatch.setattr("mlcliq.queries.cliques._WORK_AT_ONCE", count)
    monkeypatch.setattr(distinct, "keep_distinct", lambda *args: calls.append(1) or keep(*args))
    assert len(mlcliq.maximal_cliques(stream_of(links)).longest(count, distinct=True)) == count
    assert 1 < len(calls) < 200  # each call is a chance for Ctrl-C


def test_distinct_looks_as_far_down_as_it_must():
    room = [(0, 9, u, v) for u in range(24) for v in range(u) if u // 2 != v // 2 or u > 19]
    cliques = mlcliq.maximal_cliques(stream_of([*room, (20, 21, 0, 1)]))
    assert list(cliques.largest(9, distinct=True)) == plain_distinct(cliques.largest(9999), False)
    assert cliques.largest(9, distinct=True)[-1].nodes == (0, 1)


@pytest.mark.small
@given(results(), st.sampled_from([1, 2, 5]))
def test_periods(result, period):
    (cliques, half_open), met = result, defaultdict(set)
    for nodes, start, end in cliques:
        met[nodes] |= {t // period for t in range(start, end + 1 - half_open)}
    frame = cliques.groups(period=period)
    assert dict(zip(frame["nodes"], frame["periods"], strict=True)) == {
        nodes: len(periods) for nodes, periods in met.items()
    }
    assert frame.drop(columns="periods").equals(cliques.groups())


@pytest.mark.parametrize(
    ("period", "count"),
    [("day", 4), ("1d", 4), (pd.Timedelta("12h"), 5), ("week", 3), ("month", 3), ("year", 2)],
)
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_periods_go_by_the_calendar_of_the_data(period, count, zone):
    spans = [
        ("2024-03-31 08:00", "2024-03-31 10:00"),  # a Sunday
        ("2024-03-31 23:00", "2024-04-01 01:00"),
        ("2024-04-07 23:00", "2024-04-08 00:00"),
        ("2025-01-01 09:00", "2025-01-01 09:30"),
    ]
    links = [(*(pd.Timestamp(t, tz=zone) for t in span), "a", "b") for span in spans]
    cliques = mlcliq.maximal_cliques(stream_of(links, half_open=True))
    assert cliques.groups(period=period)["periods"].tolist() == [count]


@pytest.mark.parametrize(
    ("start", "end", "zone", "period", "count"),
    [
        ("2024-03-31 01:59+01:00", "2024-03-31 03:01+02:00", "Europe/Paris", "1h", 2),
        ("2024-03-31 01:30+01:00", "2024-03-31 03:10+02:00", "Europe/Paris", "10min", 5),
        ("2024-10-27 02:30+02:00", "2024-10-27 02:10+01:00", "Europe/Paris", "10min", 5),
        ("2024-10-27 00:00+02:00", "2024-10-27 23:59+01:00", "Europe/Paris", "day", 1),
        ("2024-10-27 09:00+05:30", "2024-10-27 09:59+05:30", "Asia/Kolkata", "1h", 1),
    ],
)
def test_periods_when_the_clocks_change(start, end, zone, period, count):
    link = (*(pd.Timestamp(t).tz_convert(zone) for t in (start, end)), 1, 2)
    assert mlcliq.maximal_cliques(stream_of([link])).groups(period=period)["periods"][0] == count


def test_periods_of_floats_and_bad_ones():
    cliques = mlcliq.maximal_cliques(stream_of([(-math.pi, math.e, 0, 1), (9.1, 9.2, 0, 1)]))
    assert cliques.groups(period=2)["periods"].tolist() == [5]
    for result, period, words in [
        (cliques, 0, "too short"),
        (TRIO, 0, "a multiple of the times' step, 1"),
        (TRIO, 1.5, "step"),
        (TRIO, "month", "not datetimes"),
        (TRIO, "M", "period is 'M': .*'month'"),
    ]:
        with pytest.raises(InputError, match=words):
            result.groups(period=period)


def test_the_hospital(data):
    path = data / "hospital_lyon_contacts.dat.gz"
    stream = mlcliq.read(path, columns="t,u,v,u.role,v.role", delta=60)
    cliques = mlcliq.maximal_cliques(stream, min_size=3)
    time = cliques.participation()["duration"]
    assert (len(cliques), len(time), time.sum()) == (2894, 73, 348_760)
    assert (time.idxmax(), time.max()) == (1115, 29_640)
    roles = cliques.composition(stream.attributes["role"])
    assert ((roles > 0).sum(axis=1) == 1).sum() == 1280
