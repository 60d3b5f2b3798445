"""`top_cliques` against picking from a full listing."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import arrays, crowd, gathering, link_lists, stream_of, triples
from tunings import cuts, shapes, tuned

import mlcliq
from bench import workloads


def picked(stream, n, by, **options):
    cliques = mlcliq.maximal_cliques(stream, **options)
    return cliques.largest(n) if by == "size" else cliques.longest(n)


bounds = st.fixed_dictionaries(
    {},
    optional={
        "min_size": st.integers(2, 4),
        "max_size": st.integers(4, 6),
        "min_duration": st.integers(0, 3),
        "method": st.sampled_from(["pivot", "no-pivot"]),
    },
)


@pytest.mark.small
@pytest.mark.parametrize("by", ["size", "duration"])
@given(
    link_lists(max_nodes=11),
    st.sampled_from([0, 1, 3, 8, 1000]),
    bounds,
    shapes,
    cuts,
    st.sampled_from([1, 0.25, math.pi]),
    st.booleans(),
)
def test_the_best_are_those_of_a_full_listing(by, links, n, options, shape, cut, tick, half_open):
    links = [((b - 3) * tick, (e - 3 + half_open) * tick, u, v) for b, e, u, v in links]
    stream = stream_of(links, half_open=half_open)
    with tuned(**shape):
        right = arrays(picked(stream, n, by, threads=1, **options))
    with tuned(**shape, **cut), ThreadPoolExecutor(2) as pool:
        for workers in ({"threads": 1}, {"threads": 3}, {"executor": pool}):
            assert arrays(mlcliq.top_cliques(stream, n, by=by, **workers, **options)) == right


@pytest.mark.parametrize("by", ["size", "duration"])
@pytest.mark.parametrize("n", [1, 40, 6000])
@pytest.mark.parametrize("links", [crowd(2000, 40_000, 30, 50), gathering(45, 0.12, seed=1)])
def test_larger_streams_on_any_number_of_threads(links, n, by):
    stream = stream_of(links)
    right = arrays(picked(stream, n, by))
    with tuned(batch_cliques=200, least_work=20_000, run_links=500):
        for threads in (1, 2, 5):
            assert arrays(mlcliq.top_cliques(stream, n, by=by, threads=threads)) == right


@pytest.mark.parametrize("by", ["size", "duration"])
@pytest.mark.parametrize("end", [1, math.pi])
def test_endless_ties_go_to_the_first(by, end):
    stream = mlcliq.read(triples(30).to_frame().assign(end=end))
    first = mlcliq.maximal_cliques(stream, limit=5)
    assert arrays(mlcliq.top_cliques(stream, 5, by=by)) == arrays(first)


def test_the_best_come_after_endless_others():
    later = [(5, 9, u, v) for v in range(31) for u in range(v)]
    stream = stream_of([*triples(30).to_frame().itertuples(index=False, name=None), *later])
    for by in ("size", "duration"):
        assert mlcliq.top_cliques(stream, 2, by=by).start.tolist() == [5, 0]


def test_the_largest_of_a_conference(data):
    stream = mlcliq.LinkStream.from_arrays(*workloads.load("copresence-SFHH@900"))
    largest = mlcliq.top_cliques(stream, 60)
    assert largest.sizes.tolist() == [82] * 56 + [81] * 4
    assert (np.diff(largest.start[:56]) >= 0).all()
    assert mlcliq.count_cliques(stream, min_size=78).cliques == 89_354


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": -1}, "n is -1"),
        ({"n": 2.5}, "n is 2.5"),
        ({"n": None}, "n is None"),
        ({"by": "x"}, "by"),
    ],
)
def test_bad_options_are_refused_before_reading(options, message):
    with pytest.raises(mlcliq.InputError, match=message):
        mlcliq.top_cliques("absent.csv", **options)


def test_more_than_the_memory_holds_is_an_error(monkeypatch):
    monkeypatch.setattr("mlcliq.system.space.available_memory", lambda: 350_000_000)
    with pytest.raises(MemoryError):
        mlcliq.top_cliques(triples(25), 10**11)
