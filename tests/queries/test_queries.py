import datetime
import math
import pickle
from collections import defaultdict
from decimal import Decimal

import naive
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from clocks import CLOCKS, brute_force_cliques, rows, timed_stream
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from streams import link_lists, stream_of

import mlcliq
from mlcliq import InputError, LinkStream
from mlcliq.stream import stream_arrays

TIMES = st.integers(-2, 14).map(float) | st.integers(-4, 60).map(lambda n: n / 4)
WINDOWS = st.tuples(TIMES, TIMES).map(sorted)
every_clock = pytest.mark.parametrize("clock", CLOCKS)


def meets(start, end, first, last, half_open):
    if not half_open:
        return start <= last and first <= end
    return start <= first < end if first == last else start < last and first < end


def stream_for(links, clock, half_open):
    assume(any(start < end and u != v for start, end, u, v in links))
    return timed_stream(links, clock, half_open=half_open)


@every_clock
@settings(max_examples=40)
@given(link_lists(5), WINDOWS, st.booleans(), st.booleans())
def test_cliques_in_time_agree_with_a_filter(clock, links, window, half_open, as_text):
    cliques = mlcliq.maximal_cliques(stream_for(links, clock, half_open), threads=1)
    first, last = map(CLOCKS[clock], window)
    a, b = (str(t) if as_text and clock != "wide integer" else t for t in (first, last))
    every = list(cliques)

    def expected(first, last):
        return [c for c in every if meets(c.start, c.end, first, last, half_open)]

    assert list(cliques.at(a)) == expected(first, first)
    assert list(cliques.during(a, b)) == expected(first, last)
    assert list(cliques.during(a)) == expected(first, CLOCKS[clock](99))
    assert list(cliques.during(end=b)) == expected(CLOCKS[clock](-99), last)


@every_clock
@settings(max_examples=40)
@given(link_lists(5), WINDOWS, st.booleans())
def test_links_in_time_agree_with_a_filter(clock, links, window, half_open):
    stream = stream_for(links, clock, half_open)
    if clock == "wide integer":
        window = map(math.floor, window)
    first, last = map(CLOCKS[clock], window)
    every = rows(stream.to_frame())
    assert rows(stream.snapshot(first)) == [
        (u, v, b, e) for b, e, u, v in every if meets(b, e, first, first, half_open)
    ]
    cut = [(max(b, first), min(e, last), u, v) for b, e, u, v in every]
    expected = [(b, e, u, v) for b, e, u, v in cut if (b < e if half_open else b <= e)]
    part = stream.between(first, last)
    assert rows(part.to_frame()) == expected
    assert set(part.labels) == {node for link in expected for node in link[2:]}
    assert rows(stream.between().to_frame()) == every


@given(link_lists(6), st.sets(st.integers(0, 5)))
def test_queries_by_node_agree_with_a_filter(links, nodes):
    stream, cliques = stream_of(links), brute_force_cliques(links)
    nodes &= set(stream.labels.tolist())
    expected = [c for c in cliques if nodes <= set(c.nodes)]
    assert list(cliques.containing(*nodes, *nodes)) == expected
    assert list(cliques.containing(nodes)) == list(cliques.containing(tuple(nodes))) == expected
    inside = [link for link in naive.simple_links(links) if set(link[2:]) <= nodes]
    part = stream.subset(iter(nodes))
    assert sorted(rows(part.to_frame())) == inside
    assert part.max_degree == naive.max_degree(inside)


@every_clock
@settings(max_examples=25)
@given(link_lists(5), st.integers(0, 12))
def test_rankings_agree_with_sorting(clock, links, n):
    cliques = mlcliq.maximal_cliques(stream_for(links, clock, False), threads=1)
    every, durations = list(cliques), cliques.durations.tolist()
    exact = [round(c.end - c.start, 1) if clock == "decimal" else c.end - c.start for c in every]
    assert durations == exact
    assert list(cliques.largest(n)) == sorted(every, key=lambda c: -len(c.nodes))[:n]
    longest = sorted(range(len(every)), key=lambda i: -durations[i])[:n]
    assert list(cliques.longest(n)) == [every[i] for i in longest]


@pytest.mark.small
@given(link_lists(5))
def test_groups_agree_with_a_dict(links):
    cliques, met = brute_force_cliques(links), defaultdict(list)
    for clique in cliques:
        met[clique.nodes].append(clique.end - clique.start)
    expected = [(nodes, len(nodes), len(times), sum(times)) for nodes, times in met.items()]
    assert rows(cliques.groups()) == sorted(expected, key=lambda row: (-row[3], -row[2]))


@pytest.mark.parametrize(
    ("clock", "total"),
    [("decimal", 0.3), ("float", pytest.approx(3 * math.pi)), ("zoned", pd.Timedelta("3s"))],
)
def test_groups_add_durations_in_the_unit_of_the_times(clock, total):
    cliques = mlcliq.maximal_cliques(timed_stream([(0, 1, 1, 2), (4, 6, 1, 2)], clock))
    assert rows(cliques.groups()) == [((1, 2), 2, 2, total)]


def test_every_query_works_on_nothing():
    stream = mlcliq.example().between("07:00", "08:00")
    assert len(stream) == len(stream.subset([])) == len(stream.snapshot("09:00")) == 0
    none = mlcliq.maximal_cliques(stream).containing().at("09:00").largest().longest()
    assert len(none.durations) == len(none.groups()) == len(none.to_frame(long=True)) == 0


@pytest.mark.parametrize(
    "t",
    [
        "2024-03-11 10:15",
        " 2024-03-11T10:15:00.000000001 ",
        "2024/03/11 10:15",
        "11 March 2024 10:15",
        "10:15",
        np.str_("10:15:00"),
        datetime.time(10, 15),
        datetime.datetime(2024, 3, 11, 10, 15),
        np.datetime64("2024-03-11T10:15"),
    ],
)
def test_datetimes_may_be_given_in_many_ways(t):
    links = mlcliq.example().to_frame()
    now = pd.Timestamp("2024-03-11 10:15")
    alive = links[(links["start"] <= now) & (now <= links["end"])]
    assert rows(mlcliq.example().snapshot(t)) == rows(alive[["u", "v", "start", "end"]]) != []


@pytest.mark.parametrize("t", ["2024-03-31 03:00", "2024-03-31 01:00Z", "2024-03-30 20:00-05:00"])
def test_a_time_without_a_zone_is_in_that_of_the_data(t):
    stream = timed_stream([(4, 4, 1, 2), (5, 5, 3, 4)], "zoned")
    assert stream.snapshot(t)["source"].tolist() == [3]


@pytest.mark.parametrize("t", [3600, 3600.0, "3600", "3.6e3", "1h", Decimal(3600), np.uint64(3600)])
def test_numbers_may_be_given_in_many_ways(t):
    assert len(stream_of([(3600, 3600, 1, 2), (3601, 3601, 1, 3)]).snapshot(t)) == 1


@every_clock
def test_times_far_outside_the_ticks_are_no_error(clock):
    stream = timed_stream([(1, 2, 1, 2)], clock)
    far = {
        "datetime": ("1000-01-01", "9000-01-01"),
        "zoned": ("1000-01-01 00:00Z", "9000-01-01 00:00Z"),
        "timedelta": ("-100000 days", "100000 days"),
    }
    first, last = far.get(clock, (-math.inf, 10**30))
    assert rows(stream.between(first, last).to_frame()) == rows(stream.to_frame())
    assert len(stream.snapshot(first)) == len(stream.snapshot(last)) == 0


def test_a_time_that_was_handed_out_finds_its_clique_on_a_grid_finer_than_floats():
    stream = LinkStream.from_arrays([1_700_000_000], [1_700_000_000], [1], [2], delta="0.000000001")
    cliques = mlcliq.maximal_cliques(stream)
    assert len(cliques.at(cliques[0].end)) == len(cliques.at("1700000000.000000001")) == 1
    assert len(cliques.at("1700000000.000000002")) == 0


def test_a_float32_finds_itself():
    t = np.array([0.1, 0.7], np.float32)
    assert len(LinkStream.from_arrays(t, t, [1, 1], [2, 2]).snapshot(t[1])) == 1


@pytest.mark.parametrize("first", [1 / 3, 1e-30])
def test_between_cuts_at_any_float(first):
    part = stream_of([(-5000, 5000, 1, 2)]).between(first, 7)
    assert rows(part.to_frame()) == [(first, 7, 1, 2)]


def test_between_keeps_integers_when_it_cuts_no_link():
    part = stream_of([(1, 2, 1, 2), (8, 9, 1, 2)]).between(0.5, 2.5).to_frame()
    assert (rows(part), part["start"].dtype) == ([(1, 2, 1, 2)], np.int64)


@pytest.mark.parametrize(
    ("clock", "t", "cause"),
    [
        ("integer", "2024-03-11", "the times are numbers"),
        ("integer", pd.Timestamp(0), "the times are numbers"),
        ("integer", "5%", "the times are numbers"),
        ("integer", [1, 2], "the times are numbers"),
        ("integer", math.nan, "not a time"),
        ("integer", None, "not a time"),
        ("integer", True, "not a time"),
        ("datetime", pd.NaT, "not a time"),
        ("datetime", 5, "the times are datetimes"),
        ("datetime", "3600", "the times are datetimes"),
        ("datetime", "03/04/2024", "the times are datetimes"),
        ("datetime", "March 11", "the times are datetimes"),
        ("datetime", "now", "the times are datetimes"),
        ("datetime", "2024-13-45", "the times are datetimes"),
        ("datetime", "2024-03-11 12:00+01:00", "the times have none"),
        ("datetime", "12:00", "give the day too, as in '2024-03-11 12:00'"),
        ("zoned", "2024-03-31 02:30", "skip or show twice"),
        ("zoned", "2024-10-27 02:30", "skip or show twice"),
        ("timedelta", 5, "the times are timedeltas"),
        ("timedelta", "5", "the times are timedeltas"),
        ("timedelta", "", "the times are timedeltas"),
    ],
)
def test_a_time_of_the_wrong_kind_is_refused(clock, t, cause):
    with pytest.raises(InputError, match=cause):
        timed_stream([(0, 100_000, 1, 2)], clock).snapshot(t)


@pytest.mark.parametrize("window", [(5, 4.5), (2**60 + 1, 2**60)])
def test_a_backward_window_is_refused(window):
    with pytest.raises(InputError, match="is before start"):
        stream_of([(0, 9, 1, 2)]).between(*window)


@pytest.mark.parametrize("n", [-1, 1.5, "3", True])
def test_a_bad_count_is_refused(n):
    with pytest.raises(InputError, match="whole number"):
        brute_force_cliques([(0, 9, 1, 2)]).largest(n)


@pytest.mark.parametrize(
    ("pair", "node", "message"),
    [
        (("Ada", "Ben"), "ada", "no node 'ada': did you mean 'Ada'"),
        (("Ada", "Ben"), "Zed", "no node 'Zed': its labels begin 'Ada', 'Ben'"),
        ((1336, 1337), "1336", "no node '1336': did you mean 1336"),
        (("007", "8"), 8, "no node 8: did you mean '8'"),
        ((2**60, 2**60 + 2), 2**60 + 1, f"no node {2**60 + 1}"),
    ],
)
def test_an_unknown_node_is_refused_with_a_hint(pair, node, message):
    links = [(0, 9, *pair)]
    with pytest.raises(InputError, match=message):
        brute_force_cliques(links).containing(pair[0], node)
    with pytest.raises(InputError, match=message):
        stream_of(links).subset([pair[0], node])


def test_subset_wants_a_collection():
    with pytest.raises(InputError, match="give a list"):
        stream_of([(0, 9, "a", "b")]).subset("ab")


def test_a_part_still_knows_the_nodes_that_it_lost():
    part = stream_of([(0, 1, "a", "b"), (5, 6, "b", "c")]).between(4, 9)
    assert rows(part.subset(["a", "b", "c"]).to_frame()) == [(5, 6, "b", "c")]
    assert len(part.subset(["a", "b"])) == 0


def test_networkx_takes_a_snapshot_as_it_is():
    graph = nx.from_pandas_edgelist(mlcliq.example().snapshot("12:20"))
    assert sorted(map(len, nx.connected_components(graph))) == [6, 6, 6, 6]


def test_a_pickled_stream_is_equal_and_still_read_only():
    stream = mlcliq.example()
    copy = pickle.loads(pickle.dumps(stream, 4))
    assert copy.to_frame().equals(stream.to_frame())
    assert not any(array.flags.writeable for array in (*stream_arrays(copy).links, copy.labels))
