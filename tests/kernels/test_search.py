"""The engine against the definition."""

import itertools
import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import naive
import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import arrays, crowd, link_lists, stream_of, triples
from tunings import DEL_ONLY, LISTS, WAYS, cuts, shapes, tuned

import mlcliq
from mlcliq.engine.building import Builder
from mlcliq.kernels import state
from mlcliq.kernels.search import small_search, sweep_frame, wide

METHODS = ["auto", "pivot", "no-pivot"]


def found(stream, **options):
    return naive.listed(mlcliq.maximal_cliques(stream, **options))


@pytest.mark.small
@pytest.mark.parametrize("method", METHODS)
@given(link_lists(), shapes, cuts)
def test_every_method_lists_the_cliques_of_the_definition(method, links, shape, cut):
    right, stream = naive.maximal_cliques(links), stream_of(links)
    with tuned(**shape, **cut):
        cliques = mlcliq.maximal_cliques(stream, method=method, threads=1)
        summary = mlcliq.count_cliques(stream, method=method, threads=1)
    assert naive.listed(cliques) == right
    assert cliques.start.tolist() == [start for start, _, _ in right]
    assert summary.size_counts == Counter(len(nodes) for _, _, nodes in right)


@pytest.mark.small
@pytest.mark.parametrize("way", WAYS)
@given(link_lists(max_nodes=10), cuts)
def test_each_way_alone_is_right(way, links, cut):
    with tuned(**WAYS[way], **cut):
        assert found(stream_of(links), threads=1) == naive.maximal_cliques(links)


def roles_in(stream):
    """What the search of a stream does at its links."""
    graphs, build = [], Builder.graph
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Builder, "graph", lambda self: graphs.append(build(self)) or graphs[-1])
        mlcliq.count_cliques(stream, threads=1)
    return {role for graph in graphs for role in graph.role.tolist()} - {state.PAIR, state.PASS}


@pytest.mark.parametrize(
    ("way", "roles"),
    [
        ("del", {state.LEAD, state.LONE}),
        ("alone", {state.ALONE}),
        ("owners", {state.OWNER}),
        ("whole", {state.WHOLE}),
    ],
)
def test_a_way_that_is_forced_is_taken(way, roles):
    stream = stream_of(crowd(15, 400, 150, 60))
    with tuned(**WAYS[way]):
        assert roles_in(stream) == roles


def test_one_stream_takes_each_way_where_it_suits():
    meeting = [(0, 9, u, v) for u, v in itertools.combinations(range(30), 2)]
    latecomer = [(1, 8, u, 30) for u in range(20)]
    chat = [(2, 7, 25, 30)]
    crawl = [(t + 50, e + 50, u, v) for t, e, u, v in crowd(3000, 30_000, 3, 2)]
    links = meeting + latecomer + chat + [(t, t, 40, 41) for t in range(10, 40)] + crawl
    with tuned(block_ratio=0):
        stream = stream_of(links)
        assert roles_in(stream) == {state.WHOLE, state.OWNER, state.ALONE, state.LEAD, state.LONE}
        assert found(stream) == found(stream, method="pivot")


@pytest.mark.small
@given(
    link_lists(),
    shapes,
    st.sampled_from(METHODS),
    st.integers(2, 5),
    st.sampled_from([0, 1, 9]),
    st.integers(0, 4),
    st.booleans(),
)
def test_bounds_filter_and_never_cut(links, shape, method, least, more, duration, half_open):
    if half_open:
        links = [(start, end + 1, u, v) for start, end, u, v in links]
    right = [
        (start, end, nodes)
        for start, end, nodes in naive.maximal_cliques(links)
        if least <= len(nodes) <= least + more and end - start >= max(duration, half_open)
    ]
    stream = stream_of(links, half_open=half_open)
    bounds = {"min_size": least, "max_size": least + more, "min_duration": duration}
    with tuned(**shape):
        assert found(stream, method=method, threads=1, **bounds) == right
        assert mlcliq.count_cliques(stream, method=method, **bounds).cliques == len(right)


@pytest.mark.small
@given(
    link_lists(max_nodes=7 if numba.config.DISABLE_JIT else 12),
    shapes,
    cuts,
    st.sampled_from(METHODS),
)
def test_cuts_and_workers_do_not_show_in_the_output(links, shape, cut, method):
    stream = stream_of(links)
    with tuned(**shape):
        whole = arrays(mlcliq.maximal_cliques(stream, method=method, threads=1))
        summary = mlcliq.count_cliques(stream, method=method, threads=1)
    with tuned(**shape, **cut), ThreadPoolExecutor(2) as pool:
        for workers in ({"threads": 1}, {"threads": 2}, {"threads": 5}, {"executor": pool}):
            assert arrays(mlcliq.maximal_cliques(stream, method=method, **workers)) == whole
        assert mlcliq.count_cliques(stream, method=method, threads=5) == summary


@pytest.mark.parametrize("method", METHODS)
def test_a_block_is_searched_alike_wherever_it_lies_in_its_run(method):
    """Or else a path would name another call on a worker, which is sent its blocks alone."""
    stream = stream_of(crowd(14, 4000, 150, 3))
    with tuned(**DEL_ONLY, long_list=2):
        within = arrays(mlcliq.maximal_cliques(stream, method=method, threads=1))
    with tuned(**DEL_ONLY, long_list=2, run_links=1, coarse_run_links=1):
        assert arrays(mlcliq.maximal_cliques(stream, method=method, threads=1)) == within


@pytest.mark.small
@given(link_lists(), cuts, st.integers(0, 12), st.sampled_from([1, 2]))
def test_a_limit_gives_the_first_cliques(links, cut, limit, threads):
    stream = stream_of(links)
    first = mlcliq.maximal_cliques(stream, threads=1)[:limit]
    with tuned(**cut):
        assert arrays(mlcliq.maximal_cliques(stream, limit=limit, threads=threads)) == arrays(first)
        summary = mlcliq.count_cliques(stream, limit=limit, threads=threads)
    assert summary.size_counts == Counter(first.sizes.tolist())


def room(neighbours, seed, newcomers):
    """Nearly everyone is linked, with a few ends; then some newcomers link to all."""
    rng = np.random.default_rng(seed)
    pairs = list(itertools.combinations(range(neighbours), 2))
    odd = rng.choice(len(pairs), 9, replace=False).tolist()
    leaves = np.where(rng.random(neighbours + newcomers) < 0.1, 7, 9).tolist()
    links = [
        (1 if i in odd[:2] else 0, 3 + i % 3 if i in odd else min(leaves[u], leaves[v]), u, v)
        for i, (u, v) in enumerate(pairs)
        if i not in odd[-4:]
    ]
    late = range(neighbours, neighbours + newcomers)
    return links + [(1, min(leaves[u], leaves[v]), u, v) for v in late for u in range(v)]


def by_snapshots(links):
    """The definition again, with networkx for the cliques of each interval's graph."""
    links, cliques = naive.simple_links(links), []
    for start, end in itertools.product({link[0] for link in links}, {link[1] for link in links}):
        spans = {(u, v): (b, e) for b, e, u, v in links if b <= start <= end <= e}
        for nodes in map(sorted, nx.find_cliques(nx.Graph(list(spans)))):
            starts, ends = zip(*map(spans.get, itertools.combinations(nodes, 2)), strict=True)
            if (max(starts), min(ends)) == (start, end):
                cliques.append((start, end, tuple(nodes)))
    return sorted(cliques)


@pytest.mark.parametrize("neighbours", [63, 64, 65, 128, 129, 257])
@pytest.mark.parametrize("newcomers", [1, 2])
def test_inner_searches_agree_around_the_width_of_a_word(neighbours, newcomers):
    links = room(neighbours + 1 - newcomers, neighbours, newcomers)
    stream = stream_of(links)
    with tuned(**DEL_ONLY):
        right = found(stream)
    assert stream.max_degree == neighbours
    assert len(right) > 16
    if neighbours < 100:  # networkx is slow on large cliques
        assert right == by_snapshots(links)
    bounds = {"min_size": neighbours - 3, "max_size": neighbours - 2}
    bounded = [clique for clique in right if neighbours - 3 <= len(clique[2]) <= neighbours - 2]
    for way in WAYS.keys() - {"del"}:
        with tuned(**WAYS[way]):
            assert found(stream) == right, way
        with tuned(**WAYS[way], batch_cliques=3):
            assert found(stream, threads=2) == right, way
            assert found(stream, **bounds) == bounded, way


@pytest.mark.small
@pytest.mark.parametrize("way", ["sweep", "alone", "owners", "whole"])
@pytest.mark.parametrize("tables", [4, 7])
def test_two_who_join_many_tables_at_once(tables, way):
    """Their neighbourhoods take two words, and a quad."""
    rng, seats = np.random.default_rng(tables), 20 * tables
    pairs = [(u, v) for u, v in itertools.combinations(range(seats), 2) if u // 20 == v // 20]
    odds = rng.random(len(pairs)).tolist()
    links = [
        (int(odd < 0.03), 300 if odd > 0.99 else 900, *pair)
        for pair, odd in zip(pairs, odds, strict=True)
        if odd > 0.01
    ]
    links += [(1, 900 - (u % 9 == 0), u, v) for v in (seats, seats + 1) for u in range(v)]
    with tuned(**WAYS[way], batch_cliques=500):
        assert found(stream_of(links), threads=1) == by_snapshots(links)


@pytest.mark.small
@pytest.mark.skipif(not numba.config.DISABLE_JIT, reason="swaps a step: needs NUMBA_DISABLE_JIT=1")
@pytest.mark.parametrize("way", ["sweep", "owners", "whole"])
@given(link_lists(max_nodes=10), st.integers(2, 4), st.sampled_from([1, 65]))
def test_the_wide_search_is_right_with_and_without_packing(way, links, least, packed_from):
    right = [clique for clique in naive.maximal_cliques(links) if len(clique[2]) >= least]
    with pytest.MonkeyPatch.context() as patch, tuned(**WAYS[way], batch_cliques=2):
        for module in (small_search, sweep_frame):
            patch.setattr(module, "words_for", lambda _: 4)
        patch.setattr(wide, "PACKED_FROM", packed_from)
        assert found(stream_of(links), threads=1, min_size=least) == right


@pytest.mark.parametrize("way", ["sweep", "alone", "owners", "whole"])
@pytest.mark.parametrize(("nodes", "count"), [(140, 9000), (280, 12_000)])
def test_wide_matrices_are_packed_and_cut_anywhere(nodes, count, way):
    stream = stream_of(crowd(nodes, count, 4, 4))
    right = found(stream, method="pivot")
    with tuned(**WAYS[way]):
        whole = mlcliq.maximal_cliques(stream, threads=1)
    with tuned(**WAYS[way], batch_cliques=len(right) // 40, least_work=200_000):
        assert arrays(mlcliq.maximal_cliques(stream, threads=2)) == arrays(whole)
    assert naive.listed(whole) == right


@pytest.mark.parametrize(
    ("nodes", "count", "period", "longest"),
    [(60, 3000, 1, 1), (40, 3000, 8, 6), (2000, 20_000, 6, 5), (150, 6000, 3, 8)],
)
def test_larger_streams_on_any_number_of_threads(nodes, count, period, longest):
    links = crowd(nodes, count, period, longest)
    stream, right = stream_of(links), by_snapshots(links)
    assert found(stream) == found(stream, method="pivot") == right
    with tuned(**LISTS, shared_slots=500):
        assert found(stream) == right
    with tuned(run_links=500, shared_slots=500, least_work=5000, batch_cliques=300):
        one, two, five = (arrays(mlcliq.maximal_cliques(stream, threads=n)) for n in (1, 2, 5))
    assert one == two == five == arrays(mlcliq.maximal_cliques(stream))


def test_three_hubs_with_many_common_neighbours():
    spokes = 30_000
    links = [(0, 10 + (x + hub) % 2, hub, 3 + x) for hub in range(3) for x in range(spokes)]
    links += [(0, 20, 0, 1), (0, 20, 1, 2), (5, 20, 0, 2)]
    summary = mlcliq.count_cliques(stream_of(links))
    # Each spoke: with hubs 0, 1 and 1, 2; with all three; and longer with hub 1 or with 0 and 2.
    assert summary.size_counts == {2: 2 + spokes * 3 // 2, 3: 1 + spokes * 5 // 2, 4: spokes}


def test_one_large_clique():
    u, v = np.triu_indices(700, 1)
    cliques = mlcliq.maximal_cliques(mlcliq.LinkStream.from_arrays(0 * u, 0 * u + 5, u, v))
    assert list(cliques) == [(tuple(range(700)), 0, 5)]


def test_the_leaf_ratio_is_that_of_the_published_tree():
    # On a triangle the three roots give one maximal leaf and two that are not.
    triangle = stream_of([(0, 1, 0, 1), (0, 1, 0, 2), (0, 1, 1, 2)])
    assert mlcliq.count_cliques(triangle, method="pivot").leaf_ratio == 1 / 3
    assert mlcliq.count_cliques(triangle).leaf_ratio is None
    # On four nodes the pivot leaves one leaf a root, and without it the first root has two.
    four = stream_of([(0, 1, u, v) for u, v in itertools.combinations(range(4), 2)])
    assert mlcliq.count_cliques(four, method="pivot").leaf_ratio == 1 / 6
    assert mlcliq.count_cliques(four, method="no-pivot").leaf_ratio == 1 / 7


@pytest.mark.parametrize("method", METHODS)
def test_moon_moser_graph(method):
    assert mlcliq.count_cliques(triples(7), method=method).size_counts == {7: 3**7}


@pytest.mark.small
@given(link_lists(), st.integers(0, 3))
def test_inexact_floats_on_both_sides_of_zero(links, duration):
    links = [((b - 3) * math.pi, (e - 3) * math.pi, u, v) for b, e, u, v in links]
    right = [c for c in naive.maximal_cliques(links) if c[1] - c[0] >= duration * math.pi]
    stream = stream_of(links)
    assert found(stream, min_duration=duration * math.pi, threads=1) == right
    assert mlcliq.count_cliques(stream, min_duration=duration * math.pi).cliques == len(right)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("origin", "tick"), [(-(2**63) + 1, 1), (2**63 - 30, 1), (-(2**63) + 1, 2**63 // 23)]
)
def test_times_at_the_edge_of_the_range(origin, tick, way):
    links = [(origin + b * tick, origin + e * tick, u, v) for b, e, u, v in crowd(14, 250, 12, 9)]
    right, stream = naive.maximal_cliques(links), stream_of(links)
    with tuned(**WAYS[way]):
        assert found(stream) == right
        assert found(stream, min_duration=4) == [c for c in right if c[1] - c[0] >= 4]
        assert found(stream, min_duration=10**30) == []
