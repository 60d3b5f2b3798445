"""`estimate_cliques`. What depends on the clock is held to wide margins."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import crowd, gathering, link_lists, stream_of, triples
from tunings import cuts, shapes, tuned

import mlcliq
from bench import workloads


@given(
    link_lists(), shapes, cuts, st.sampled_from([1, 10**6]), st.integers(2, 4), st.integers(1, 2)
)
def test_what_is_counted_in_time_is_exact(links, shape, cut, first_work, least, threads):
    right = sum(len(nodes) >= least for _, _, nodes in naive.maximal_cliques(links))
    with tuned(**shape, **cut, first_work=first_work, first_slot_work=0):
        found = mlcliq.estimate_cliques(stream_of(links), 60, min_size=least, threads=threads)
    assert (found.cliques, found.low, found.high, found.exact) == (right, right, right, True)


@pytest.mark.parametrize("method", ["auto", "pivot"])
def test_more_cliques_than_64_bits_count(method):
    found = mlcliq.estimate_cliques(triples(50), 0.3, method=method)
    assert not found.exact
    assert isinstance(found.cliques, int)
    assert found.low <= found.cliques <= found.high
    assert 1 / 3 < found.cliques / 3**50 < 3
    assert found.seconds > 1e12
    assert found.bytes > found.cliques / 100
    assert pickle.loads(pickle.dumps(found)) == found


def test_more_cliques_than_a_float_holds_are_no_error():
    found = mlcliq.estimate_cliques(triples(700), 0.1)
    assert found.low > 1e100
    assert "e" in repr(found)


def test_one_heavy_instant_in_a_long_light_stream_is_found():
    room = [(500, 501, u + 9000, v + 9000) for _, _, u, v in triples(22).to_frame().to_numpy()]
    found = mlcliq.estimate_cliques(stream_of(crowd(3000, 100_000, 1000, 9) + room), 1)
    assert 1 / 3 < found.cliques / 3**22 < 3


def test_an_executor_does_the_sampling():
    with ThreadPoolExecutor(2) as pool:
        assert 0.5 < mlcliq.estimate_cliques(triples(30), 0.2, executor=pool).cliques / 3**30 < 2


def test_a_count_that_is_cut_short_goes_into_the_estimate(monkeypatch):
    monkeypatch.setattr("mlcliq.search.estimating._FASTEST", 0)
    monkeypatch.setattr("mlcliq.search.estimating._OVERTIME", 0)
    with tuned(first_work=1000, least_work=500_000, most_work=500_000):
        found = mlcliq.estimate_cliques(triples(12), 1, threads=2)
    assert not found.exact
    assert found.cliques == pytest.approx(3**12, rel=0.05)


@pytest.mark.parametrize("links", [crowd(300, 30_000, 3000, 400), gathering(50, 0.12, seed=2)])
def test_the_bytes_are_near_those_of_the_file(links, tmp_path):
    stream, path = stream_of(links), tmp_path / "cliques.parquet"
    mlcliq.maximal_cliques(stream).write(path)
    assert 0.5 < mlcliq.estimate_cliques(stream, 60).bytes / path.stat().st_size < 2


def test_the_bytes_need_no_pyarrow(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert mlcliq.estimate_cliques(triples(4)).bytes == 81 * 6


def test_the_text_says_whether_it_is_exact():
    fields = {"cliques": 324_518_621, "low": 2.9e8, "high": 2.26e11, "seconds": 9000, "bytes": 5e9}
    assert repr(mlcliq.Estimate(**fields, exact=False)) == (
        "Estimate: about 320,000,000 cliques (290,000,000 to 2.3e11); "
        "about 2.5 hours to list, and 5 GB as Parquet"
    )
    assert "exactly 324,518,621 cliques;" in repr(mlcliq.Estimate(**fields, exact=True))


@pytest.mark.parametrize(
    "options", [{"seconds": 0}, {"seconds": "2"}, {"seconds": float("inf")}, {"seed": -1}]
)
def test_bad_options_are_refused_before_reading(options):
    with pytest.raises(mlcliq.InputError, match=f"{next(iter(options))} is "):
        mlcliq.estimate_cliques("absent.csv", **options)


def test_a_conference(data):
    stream = mlcliq.LinkStream.from_arrays(*workloads.load("copresence-SFHH@300"))
    assert 0.5 < mlcliq.estimate_cliques(stream).cliques / 324_518_621 < 2
