"""Which way to search is chosen, by what a block looks like."""

import itertools
import threading
from collections import Counter

import numpy as np
import pytest
from streams import stream_of

from mlcliq.engine.building import Builder
from mlcliq.engine.query import TUNING, Query
from mlcliq.engine.runs import cut_runs
from mlcliq.kernels.state import ALONE, LEAD, LONE, OWNER, PAIR, PASS, WHOLE
from mlcliq.stream import stream_arrays

pytestmark = pytest.mark.small


def roles(links, now, method="auto"):
    """What the search does at the links that start `now`."""
    stream, query = stream_arrays(stream_of(links)), Query(method, 2, 99, 0, False, TUNING)
    (run,) = cut_runs(stream.links, stream.instants, len(stream.labels), query, len(links))
    graph = Builder(run, query, 1, threading.Event()).graph()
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
