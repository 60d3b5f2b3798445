"""Which way to search is chosen, by what a block looks like."""

import itertools
import threading
from collections import Counter

import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import link_lists, stream_of
from tunings import tuned

import mlcliq
from mlcliq.engine import query as queries
from mlcliq.engine.building import Builder
from mlcliq.engine.query import TUNING, Query
from mlcliq.engine.runs import cut_runs
from mlcliq.kernels.graph import owners
from mlcliq.kernels.state import ALONE, LEAD, LONE, OWNER, PAIR, PASS, WHOLE
from mlcliq.stream import stream_arrays

pytestmark = pytest.mark.small


def built(links, method="auto"):
    stream, query = stream_arrays(stream_of(links)), Query(method, 2, 99, 0, False, queries.TUNING)
    (run,) = cut_runs(stream.links, stream.instants, len(stream.labels), query, len(links))
    return Builder(run, query, 1, threading.Event()).graph()


def roles(links, now, method="auto"):
    """What the search does at the links that start `now`."""
    graph = built(links, method)
    return Counter(graph.role[graph.start == now].tolist())


def tables(count, seats):
    pairs = list(itertools.combinations(range(seats), 2))
    return [(0, 9, seats * t + u, seats * t + v) for t in range(count) for u, v in pairs]


def test_rooms_that_fill_at_once_are_swept_whole():
    assert roles(tables(10, 8), 0) == {WHOLE: 1, PASS: 279}


def test_as_many_links_with_few_triangles_are_searched_alone():
    ring = [(0, 9, u, (u + step) % 80) for u in range(80) for step in (1, 3, 5, 7)]
    assert roles(ring, 0) == {ALONE: 320}


def test_a_newcomer_owns_its_links_and_a_late_link_is_searched_alone():
    first, *room = tables(1, 20)
    links = [*room, *((1, 9, u, 20) for u in range(20)), (2, 9, *first[2:])]
    assert roles(links, 1) == {OWNER: 1, PASS: 19}
    assert roles(links, 2) == {ALONE: 1}


def test_a_hub_leaves_its_new_links_to_their_other_nodes():
    links = tables(12, 6) + [(1, 9, u, 72) for u in range(30)]
    assert roles(links, 1) == {ALONE: 30}


@pytest.mark.parametrize(("count", "method"), [(TUNING.small_nodes // 4 + 1, "auto"), (3, "pivot")])
def test_many_nodes_and_the_published_methods_get_lists(count, method):
    found = roles(tables(count, 4), 0, method)
    assert found[LEAD] >= count
    assert np.isin(list(found), [PAIR, PASS, LEAD, LONE]).all()


def test_among_older_links_rooms_are_swept_whole_and_a_crowd_is_not():
    pairs = list(itertools.combinations(range(100), 2))
    older = [(0, 1, u, v) for u, v in pairs if u % 10 == v % 10]
    rooms = [(1, 2, u, v) for u, v in pairs if u // 10 == v // 10]
    crowd = [(1, 2, u, v) for u, v in pairs if 0 < (v - u) % 95 < 6]
    assert WHOLE in roles(older + rooms, 1)
    assert WHOLE not in roles(older + crowd, 1)


def test_senders_and_receivers_get_no_lists_but_for_their_triangles():
    links = [(0, 9, u, v) for u in range(40) for v in range(40, 70)]
    with tuned(small_nodes=8, signatures=1):
        assert built(links).nodes == 0
        assert built([*links, (0, 9, 0, 1)]).nodes == 32
        assert mlcliq.count_cliques(stream_of([*links, (0, 9, 0, 1)])).size_counts == {
            2: 1140,
            3: 30,
        }


def flickering(leaves, times):
    links = [(0, 3 * times, node % 2, node) for node in range(2, 2 * leaves + 2)]
    links += [(0, 3 * times, node, node + 2) for node in range(2, 2 * leaves)]
    return links + [(3 * t + 1, 3 * t + 2, 0, 1) for t in range(times)]


@given(link_lists(max_nodes=12), st.integers(0, 1), st.sampled_from(["auto", "pivot"]))
def test_a_link_that_flickers_between_hubs_has_its_cliques(others, min_duration, method):
    links = flickering(5, 14) + [(4 * b, 4 * e, u, v) for b, e, u, v in others]
    right = [one for one in naive.maximal_cliques(links) if one[1] - one[0] >= min_duration]
    with tuned(small_nodes=0, signatures=1, long_list=1, block_links=1000):
        found = mlcliq.maximal_cliques(stream_of(links), method=method, min_duration=min_duration)
    assert naive.listed(found) == right


def test_two_hubs_are_not_read_again_each_time_that_their_link_comes(monkeypatch):
    """The kernel returns when it has used up its budget of work."""
    calls, find = [], owners.find_triangles
    monkeypatch.setattr(owners, "find_triangles", lambda *given: calls.append(1) or find(*given))
    links = [
        (start, end, u + shift, v + shift)
        for shift in range(0, 8000, 1000)
        for start, end, u, v in [*flickering(300, 300), (0, 900, 0, 3), (0, 900, 1, 2)]
    ]
    with tuned(small_nodes=0, signatures=1, block_links=10**5, most_work=200_000):
        assert roles(links, 31) == {LONE: 8}
    assert len(calls) <= 6
