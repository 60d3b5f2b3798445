import pickle

import naive
import numpy as np
import pandas as pd
import pytest
from clocks import brute_force_cliques, rows
from hypothesis import given
from hypothesis import strategies as st
from streams import link_lists

from mlcliq import Clique, Cliques, concat
from mlcliq.times import Clock

LINKS = [(0, 9, "a", "b"), (2, 6, "a", "c"), (3, 7, "b", "c"), (8, 12, "b", "d")]
BOUND = st.none() | st.integers(-12, 12)


@pytest.fixture
def cliques():
    return brute_force_cliques(LINKS)


@pytest.mark.small
@given(link_lists(5))
def test_iteration_indexing_and_frames_give_the_same_cliques(links):
    cliques = brute_force_cliques(links)
    expected = [Clique(nodes, start, end) for start, end, nodes in naive.maximal_cliques(links)]
    assert list(cliques) == expected
    assert [cliques[i] for i in range(-len(cliques), len(cliques))] == 2 * expected
    assert rows(cliques.to_frame()) == [(c.start, c.end, len(c.nodes), c.nodes) for c in expected]
    assert rows(cliques.to_frame(long=True)) == [
        (i, c.start, c.end, len(c.nodes), node) for i, c in enumerate(expected) for node in c.nodes
    ]


@given(link_lists(5), BOUND, BOUND, st.sampled_from([None, 1, 2, -1, -3]))
def test_slices_are_those_of_a_list(links, first, last, step):
    cliques = brute_force_cliques(links)
    part = cliques[first:last:step]
    assert list(part) == list(cliques)[first:last:step]
    assert (part.offsets[0], part.offsets[-1]) == (0, len(part.members))
    assert list(concat([part, cliques, part])) == [
        *part,
        *cliques,
        *part,
    ]


@pytest.mark.parametrize("form", [list, np.array, pd.Series, pd.Index, pd.array])
def test_masks_and_positions_in_every_container(cliques, form):
    every = list(cliques)
    assert list(cliques[form([True, False, True, False, False])]) == [every[0], every[2]]
    assert list(cliques[form([4, 0, -1])]) == [every[4], every[0], every[4]]
    assert list(cliques[form([])]) == []


def test_a_mask_from_a_sorted_frame_follows_its_index(cliques):
    frame = cliques.to_frame().sort_values("size", ascending=False)
    assert list(cliques[frame["size"] == 3]) == [Clique(("a", "b", "c"), 3, 6)]


def test_a_mask_with_another_index_goes_by_position_and_missing_means_no(cliques):
    mask = pd.Series([None, True, False, False, False], index=[9, 8, 7, 6, 5], dtype="boolean")
    assert list(cliques[mask]) == [cliques[1]]


@pytest.mark.parametrize("index", [5, -6, [5], [True], "size", 1.0, [0.5], True, None, [[0]]])
def test_a_bad_index_is_refused(cliques, index):
    with pytest.raises(IndexError):
        cliques[index]


def test_iteration_crosses_its_own_chunks_and_sorts_large_cliques():
    rng = np.random.default_rng(0)
    sets = [rng.permutation(200)[: 150 if i % 1000 == 0 else 2] for i in range(9000)]
    offsets, ticks = np.cumsum([0, *map(len, sets)]), np.arange(9000)
    members = np.concatenate(sets).astype(np.int32)
    cliques = Cliques(ticks, ticks, offsets, members, np.arange(200), Clock(), False)
    assert list(cliques) == [Clique(tuple(sorted(nodes)), i, i) for i, nodes in enumerate(sets)]


@pytest.mark.parametrize("protocol", [4, 5])
def test_pickled_cliques_are_equal_and_still_read_only(cliques, protocol):
    copy = pickle.loads(pickle.dumps(cliques[1:], protocol))
    assert list(copy) == list(cliques)[1:]
    for array in (copy.start, copy.end, copy.offsets, copy.members, copy.labels):
        assert not array.flags.writeable


@pytest.mark.parametrize("long", [False, True])
def test_changing_a_frame_leaves_the_cliques_alone(cliques, long):
    frame = cliques.to_frame(long=long)
    frame.loc[0, ["start", "node" if long else "size"]] = [99, "d" if long else 7]
    assert cliques[0] == Clique(("a", "b"), 0, 9)
