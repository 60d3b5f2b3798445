"""Pruning by size, against filtering a full listing."""

import itertools

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import crowd, gathering, link_lists, stream_of, triples
from tunings import WAYS, cuts, tuned

import mlcliq


def found(stream, **options):
    return naive.listed(mlcliq.maximal_cliques(stream, **options))


@pytest.mark.small
@pytest.mark.parametrize("way", ["sweep", "alone", "owners", "whole"])
@given(st.integers(0, 2**32), st.integers(8, 13), st.integers(0, 2), cuts)
def test_small_gatherings_keep_their_large_cliques(way, seed, nodes, below, cut):
    stream = stream_of(gathering(nodes, 0.2, seed))
    every = found(stream, method="pivot", threads=1)
    least = max(len(nodes) for _, _, nodes in every) - below
    with tuned(**WAYS[way], **cut | {"vetted_from": 0}):
        large = found(stream, min_size=least, threads=1)
    assert large == [clique for clique in every if len(clique[2]) >= least]


@pytest.mark.parametrize("way", ["sweep", "alone", "owners", "whole"])
@pytest.mark.parametrize(("nodes", "missing"), [(40, 0.15), (90, 0.003), (150, 0.0009)])
def test_large_gatherings_keep_their_large_cliques(way, nodes, missing):
    stream = stream_of(gathering(nodes, missing, seed=nodes))
    every = mlcliq.maximal_cliques(stream)
    for least in every.sizes.max() + np.array([1, 0, -1, -3]):
        with tuned(**WAYS[way], vetted_from=4, least_work=50_000):
            large = mlcliq.maximal_cliques(stream, min_size=int(least), threads=2)
        assert naive.listed(large) == naive.listed(every[every.sizes >= least])


@pytest.mark.parametrize("nodes", [60, 130, 300])
def test_sparse_graphs_in_which_colours_overstate_the_clique(nodes):
    links = crowd(nodes, nodes * nodes // 4, 1, 1)
    cliques = list(nx.find_cliques(nx.Graph([(u, v) for _, _, u, v in links if u != v])))
    least = max(map(len, cliques)) - 1
    large = mlcliq.maximal_cliques(stream_of(links), min_size=least)
    assert {c.nodes for c in large} == {tuple(sorted(c)) for c in cliques if len(c) >= least}


def test_a_size_that_no_clique_has_ends_an_endless_search():
    assert mlcliq.count_cliques(triples(40), min_size=41).cliques == 0


def test_a_few_large_cliques_are_found_among_endless_small_ones():
    links = [*triples(30).to_frame().itertuples(index=False, name=None)]
    links += [(0, 1, 3 * i, 3 * i + 1) for i in range(29)]
    assert mlcliq.count_cliques(stream_of(links), min_size=59).size_counts == {59: 3}


def test_a_test_that_runs_out_of_levels_prunes_nothing():
    """Every vertex lacks two others, so the test goes one level down for each cycle."""
    cycles = 600
    u, v = np.array(list(itertools.combinations(range(5 * cycles), 2))).T
    kept = (u // 5 != v // 5) | np.isin(v - u, (2, 3))
    stream = mlcliq.LinkStream.from_arrays(0 * u[kept], 0 * u[kept], u[kept], v[kept])
    assert mlcliq.maximal_cliques(stream, min_size=2 * cycles, limit=1).sizes.tolist() == [1200]


@pytest.mark.small
@given(link_lists(), st.floats(0, 30), st.sampled_from(list(WAYS)))
def test_a_duration_on_inexact_floats_is_applied_exactly(links, shortest, way):
    links = [(b * np.e - 7, e * np.e - 7, u, v) for b, e, u, v in links] + [(np.pi, 4.0, 90, 91)]
    right = [clique for clique in naive.maximal_cliques(links) if clique[1] - clique[0] >= shortest]
    with tuned(**WAYS[way]):
        assert found(stream_of(links), min_duration=shortest, threads=1) == right


def test_a_duration_on_inexact_floats_ends_an_endless_search():
    frame = triples(30).to_frame().assign(start=np.e, end=np.pi)
    assert mlcliq.count_cliques(frame, min_duration=0.5).cliques == 0
