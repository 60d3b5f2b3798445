"""Delta-cliques against a brute force that slides the window itself."""

import json
from fractions import Fraction

import naive
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import listed
from naive_deltas import by_definition

from mlcliq import InputError, delta_cliques, example
from mlcliq.cli import main
from mlcliq.kinds import shrinking

CONVENTIONS = st.sampled_from(["viard", "himmel", "boekhout"])


@st.composite
def contact_lists(draw, weights=(1,)):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes, period = draw(st.integers(2, 6)), draw(st.sampled_from([1, 5, 15, 40]))
    count = nodes * nodes * draw(st.sampled_from([1, 2, 5]))
    columns = (rng.integers(high, size=count).tolist() for high in (period, nodes, nodes))
    weight = [weights[i] for i in rng.integers(len(weights), size=count)]
    return list(zip(*columns, weight, strict=True))


def frame_of(contacts):
    return pd.DataFrame(contacts, columns=["t", "u", "v", "weight"])


@pytest.mark.small
@given(contact_lists(), st.integers(1, 9), st.sampled_from([1, 1, 2, 2.5, 4]), CONVENTIONS)
def test_counted_contacts_match_the_definition(contacts, delta, gamma, convention):
    cliques = delta_cliques(frame_of(contacts), delta, gamma, convention, threads=1)
    assert listed(cliques) == by_definition(contacts, delta, gamma, convention)
    assert (np.diff(cliques.start) >= 0).all()


@given(
    st.sampled_from([(0, 1, 2, 5), (0.1, 0.2, 0.7), (0.1, 0.2, 1 / 3, 1e-30), (1, 2**62)]).flatmap(
        contact_lists
    ),
    st.integers(1, 9),
    st.sampled_from(["0.3", "0.8", "1", "3", str(2**63)]),
    CONVENTIONS,
)
def test_weights_sum_as_typed(contacts, delta, gamma, convention):
    cliques = delta_cliques(frame_of(contacts), delta, gamma, convention, columns="t,u,v,weight")
    typed = [(t, u, v, Fraction(str(weight))) for t, u, v, weight in contacts]
    assert listed(cliques) == by_definition(typed, delta, Fraction(gamma), convention)


@given(
    contact_lists(),
    st.integers(1, 9),
    CONVENTIONS,
    st.integers(2, 3),
    st.integers(0, 12),
    st.data(),
)
def test_bounds_and_limit_apply_as_reported(contacts, delta, convention, size, duration, data):
    asked = (frame_of(contacts), delta, 1, convention)
    expected = [
        clique
        for clique in delta_cliques(*asked)
        if size <= len(clique.nodes) <= size + 1 and clique.end - clique.start >= duration
    ]
    bounds = {"min_size": size, "max_size": size + 1, "min_duration": duration}
    limit = data.draw(st.integers(0, len(expected) + 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shrinking, "PIECE", 3)
        found = delta_cliques(*asked, **bounds)
        assert listed(found) == listed(expected)
        assert list(delta_cliques(*asked, **bounds, limit=limit)) == list(found[:limit])


@pytest.mark.parametrize("convention", ["viard", "boekhout"])
def test_limit_stops_the_search(convention):
    u, v = np.triu_indices(75, 1)
    frame = pd.DataFrame({"t": 0, "u": u, "v": v})[u // 3 != v // 3]  # 3**25 cliques
    assert delta_cliques(frame, 5, 1, convention, limit=10).sizes.tolist() == [25] * 10


@given(contact_lists(), st.integers(1, 9), CONVENTIONS, st.sampled_from(["s", "ms", "ns"]))
def test_datetimes_step_by_seconds(contacts, delta, convention, unit):
    frame, origin = frame_of(contacts), pd.Timestamp("2024-03-01", tz="Asia/Tokyo")
    plain = delta_cliques(frame, delta, 2, convention, min_duration=3)
    frame["t"] = (origin + pd.to_timedelta(frame["t"], "s")).dt.as_unit(unit)
    dated = delta_cliques(frame, f"{delta}s", 2, convention, min_duration="3s")
    seconds = [
        ((b - origin).total_seconds(), (e - origin).total_seconds(), n) for b, e, n in listed(dated)
    ]
    assert seconds == listed(plain)


@pytest.mark.parametrize(
    ("times", "delta", "start", "end"),
    [
        ([0.1, 0.4], 0.3, -0.2, 0.7),
        ([1, 1], 0.5, 0.5, 1.5),
        ([1 / 3, 2 / 3], 0.5, 1 / 3 - 0.5, 2 / 3 + 0.5),
        ([10, 20], "100%", 0, 30),
        ([3, 3], 0, 3, 3),
    ],
)
def test_sliding_windows_take_any_numbers(times, delta, start, end):
    frame = pd.DataFrame({"t": times, "u": "a", "v": "b"})
    assert listed(delta_cliques(frame, delta)) == [(start, end, ("a", "b"))]
    assert len(delta_cliques(frame, delta, min_duration=end - start + 0.01)) == 0


def test_a_weight_counts_only_if_it_is_named():
    frame = frame_of([(1, "a", "b", 5)])
    assert len(delta_cliques(frame, 1, 5)) == 0
    assert len(delta_cliques(frame, 1, 5, columns={role: role for role in frame})) == 1


@pytest.mark.parametrize("convention", ["viard", "himmel", "boekhout"])
def test_nothing_to_find(convention):
    frame = frame_of([(1.0, 1, 1, 1), (2.0, 1, 2, 1)])
    for rows, gamma in [(0, 1), (1, 1), (2, 10**30)]:
        assert len(delta_cliques(frame[:rows], 1, gamma, convention)) == 0


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"gamma": 0}, "gamma is 0"),
        ({}, {"gamma": -1}, "gamma is -1"),
        ({}, {"gamma": float("nan")}, "gamma is nan"),
        ({}, {"convention": "other"}, "convention is 'other'"),
        ({}, {"limit": -1}, "limit is -1"),
        ({}, {"delta": 0, "convention": "boekhout"}, "needs 1 or more"),
        ({}, {"delta": 1.5, "convention": "himmel"}, "whole numbers, and delta is 1.5"),
        ({}, {"delta": 2**62}, "64-bit range"),
        ({}, {"columns": "start,u,v,end"}, "made of contacts"),
        ({"t": [1, 2.5]}, {"convention": "himmel"}, "row 1.*whole numbers, and t is 2.5"),
        ({"t": [1, 1 / 3]}, {"convention": "boekhout"}, "row 1.*whole numbers"),
        ({"weight": [1, -1]}, {"columns": "t,u,v,weight"}, "row 1.*weight is negative"),
        ({"weight": [1, None]}, {"columns": "t,u,v,weight"}, "row 1.*weight is missing"),
    ],
)
def test_bad_input(change, options, message):
    frame = frame_of([(1, "a", "b", 5), (2, "a", "b", 5)]).assign(**change)
    with pytest.raises(InputError, match=message):
        delta_cliques(frame, **{"delta": 2, **options})


def test_a_stream_is_refused():
    with pytest.raises(InputError, match="no longer has its contacts"):
        delta_cliques(example(), "1min")


def test_the_command(tmp_path, capsys):
    (tmp_path / "in.txt").write_text("1 a b 0.7\n3 a b 0.1\n9 a b 0.7\n")
    options = "--columns t,u,v,weight --delta 3 --gamma 0.8 --convention boekhout --format jsonl"
    assert main(["find", str(tmp_path / "in.txt"), *options.split()]) == 0
    assert json.loads(capsys.readouterr().out) == {"start": 1, "end": 3, "nodes": ["a", "b"]}


@pytest.mark.parametrize(
    ("convention", "delta", "gamma", "count"),
    [
        ("viard", 125, 1, 6859),
        ("viard", 119, 1, 7113),
        ("himmel", 119, 1, 6780),
        ("himmel", 125, 3, 2473),
        ("boekhout", 126, 1, 5615),
        ("boekhout", 126, 3, 2324),
        ("boekhout", 3126, 5, 728),
    ],
)
def test_the_counts_of_the_older_tools(data, convention, delta, gamma, count):
    path = data / "ht2009_contact_list.dat.gz"
    assert len(delta_cliques(path, delta, gamma, convention, columns="t,u,v")) == count


@given(contact_lists(), st.integers(0, 6), st.sampled_from(["viard", "himmel"]))
def test_two_nodes_at_one_place_within_a_window_are_a_pair(rows, delta, convention):
    sightings = [(node, place % 3, t) for t, node, place, _ in rows]
    found = delta_cliques(sightings, delta, 1, convention, columns="node,place,t")
    links = naive.links_of_visits([(n, place, t, t + delta) for n, place, t in sightings], False)
    if convention == "himmel":  # links also merge across one step
        longer = naive.simple_links([(b, e + 1, u, v) for b, e, u, v in links])
        links = [(b, e - 1, u, v) for b, e, u, v in longer]
    assert listed(found) == [(b - delta, e, nodes) for b, e, nodes in naive.maximal_cliques(links)]


def test_counted_contacts_of_sightings_are_those_at_one_time(caplog):
    sightings = [("a", "X", 0), ("b", "X", 0), ("a", "X", 1), ("b", "X", 1), ("c", "X", 2)]
    assert listed(delta_cliques(sightings, 5, 2, columns="node,place,t")) == [(-4, 5, ("a", "b"))]
    assert "at the very same time" in caplog.text
