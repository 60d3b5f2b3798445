"""`compare`, its command and its picture."""

import functools
import json
import multiprocessing
import re
import signal
import threading
import weakref
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from executors import Pickling
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from streams import crowd, stream_of, triples

import mlcliq
from bench import workloads
from mlcliq import InputError, compare, shuffled
from mlcliq.chance.draws import seed_of
from mlcliq.cli import main
from mlcliq.kinds import Delta, KClique
from mlcliq.system.cores import available_cores


@functools.cache
def small():
    return stream_of(crowd(12, 150, 60, 12), half_open=True)


def replayed(observed, draws):
    """The table for a statistic that returns these results, one after another."""
    results = iter([observed, *draws])
    stream = small()
    return compare(stream, lambda _: next(results), model=lambda _: stream, n=len(draws), threads=1)


def naive_table(observed, draws):
    everything = pd.DataFrame([{"": 0} | one for one in (observed, *draws)]).drop(columns="")
    seen, drawn = everything.fillna(0).iloc[0], everything.fillna(0).iloc[1:]
    columns = {"observed": seen, "mean": drawn.mean(), "std": drawn.std()}
    columns |= {"low": drawn.min(), "high": drawn.max()}
    columns["z"] = ((seen - drawn.mean()) / drawn.std()).where(drawn.nunique() > 1)
    for name, as_far in (("p_high", drawn >= seen), ("p_low", drawn <= seen)):
        columns[name] = (1 + as_far.sum()) / (1 + len(draws))
    return pd.DataFrame(columns)


def assert_same(table, right):
    assert (list(table), sorted(table.index)) == (list(right), sorted(right.index))
    np.testing.assert_allclose(
        table.loc[right.index].to_numpy(float), right.to_numpy(float), atol=1e-9
    )


figures = st.dictionaries(st.sampled_from("abcd"), st.sampled_from([-2, 0, 1, 1, 2.5, 7]))


@given(figures, st.lists(figures, min_size=1, max_size=8))
def test_the_table_is_that_of_all_draws_side_by_side(observed, draws):
    assert_same(replayed(observed, draws), naive_table(observed, draws))


@pytest.mark.parametrize("model", ["shift", "swap", "rewire", "nodes"])
@pytest.mark.parametrize("options", [{}, {"min_size": 3, "min_duration": 2}, {"kind": KClique(3)}])
def test_the_default_statistic_counts_each_size_in_the_draws_of_shuffled(model, options):
    draws = [shuffled(small(), model, within=20, seed=seed_of(5, i)) for i in range(9)]
    observed, *counts = (mlcliq.count_cliques(s, **options).size_counts for s in (small(), *draws))
    table = compare(small(), model=model, within=20, n=9, seed=5, **options)
    assert_same(table, naive_table(observed, counts))
    assert (table.index.name, table["observed"].dtype) == ("size", np.int64)
    assert table.index.is_monotonic_increasing


@pytest.mark.parametrize(
    ("observed", "draw", "index", "means"),
    [
        (3, np.float32(0.5), ["statistic"], [0.5]),
        (True, np.array(False), ["statistic"], [0]),
        (pd.Timedelta("1min"), np.timedelta64(1500, "ms"), ["statistic"], [1.5]),
        ({"z": 1, "a": 2}, {"m": pd.Timedelta("2s")}, ["z", "a", "m"], [0, 0, 2]),
        ({}, {5: 1, 3: 2}, [3, 5], [2, 1]),
        ({1: 1}, {"1": 2, 1.0: 3}, [1, "1"], [3, 2]),
        ({(1, 2): 1, (1, 2, 3): 1}, {(1,): 4}, [(1,), (1, 2), (1, 2, 3)], [4, 0, 0]),
        ({("a", 2): 1}, {("a", 1): 4}, [("a", 1), ("a", 2)], [4, 0]),
        (
            pd.Series([1], pd.CategoricalIndex(["x"])),
            pd.Series({"y": 2}, dtype="Int64"),
            [*"xy"],
            [0, 2],
        ),
        (pd.Series([1], [np.nan]), pd.Series([2], [float("nan")]), [np.nan], [2]),
    ],
)
def test_a_statistic_returns_a_number_a_mapping_or_a_series(observed, draw, index, means):
    table = replayed(observed, [draw, draw])
    assert str(table.index.tolist()) == str(index)
    assert table["mean"].tolist() == means


def test_a_lone_number_has_the_name_of_its_function():
    assert compare(small(), len, model="swap", n=2).index.tolist() == ["len"]


def test_figures_that_differ_by_rounding_are_equal_and_large_counts_are_not():
    row = replayed(0.3, [0.1 + 0.2, 0.3, 0.7 - 0.4]).iloc[0]
    assert (row["p_high"], row["p_low"], row["std"], np.isnan(row["z"])) == (1, 1, 0, True)
    assert replayed(10**15 + 1, [10**15] * 3)["p_high"].item() == 1 / 4


def test_a_draw_with_no_figure_is_left_out_with_a_warning(caplog):
    row = replayed(2.5, [1, np.nan, 3, pd.NA]).iloc[0]
    assert (row["mean"], row["low"], row["p_high"]) == (2, 1, 2 / 3)
    assert "gave NaN for 'statistic' in 2 of 4 draws" in caplog.text
    assert replayed(np.nan, [1, 2])[["z", "p_high", "p_low"]].isna().all(axis=None)


def test_one_seed_gives_one_result_whatever_runs_the_draws():
    from distributed import Client

    right = compare(small(), n=60, threads=1)
    assert right.equals(compare(small(), n=60, threads=3))
    assert not right.equals(compare(small(), n=60, seed=1))
    assert not compare(small(), n=60, seed=None).equals(compare(small(), n=60, seed=None))
    with Pickling(2) as executor:
        assert right.equals(compare(small(), n=60, executor=executor))
    with Client(processes=False, dashboard_address=None, set_as_default=False) as client:
        assert right.equals(compare(small(), n=60, executor=client))


@pytest.mark.slow
def test_draws_run_in_other_processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert compare(small(), n=9, executor=executor).equals(compare(small(), n=9))
        with pytest.raises(InputError, match="cannot send the statistic"):
            compare(small(), lambda _: 0, n=1, executor=executor)


def test_no_draw_is_kept_and_searches_within_a_statistic_take_one_core(capsys):
    alive, most, cores = weakref.WeakSet(), [0], set()

    def statistic(stream):
        alive.add(stream)
        most[0] = max(most[0], len(alive))
        cores.add(available_cores() if stream is not small() else 1)
        return 0

    compare(small(), statistic, n=300, threads=2, progress=True)
    assert (most[0] <= 4, cores) == (True, {1})
    assert "300/300" in capsys.readouterr().err


def test_a_statistic_that_raises_is_reported_with_the_seed_of_its_draw():
    def fragile(stream):
        return 1 // (len(stream) % 7 != (len(small()) + 1) % 7)

    messages = set()
    for threads in (1, 3):
        with pytest.raises(InputError, match=r"failed on draw \d+ .* ZeroDivisionError") as error:
            compare(small(), fragile, threads=threads)
        assert isinstance(error.value.__cause__, ZeroDivisionError)
        messages.add(str(error.value))
    (message,) = messages
    with pytest.raises(ZeroDivisionError):
        fragile(shuffled(small(), seed=int(re.search(r"seed=(\d+)", message)[1])))


def test_a_shift_into_the_night_is_warned_of(caplog):
    day = [(t, t + 5, t % 11, 11 + t % 7) for t in range(0, 3000, 10)]
    two_days = day + [(start + 10_000, end + 10_000, u, v) for start, end, u, v in day]
    compare(day, n=2, columns="start,end,u,v")
    compare(two_days, n=2, columns="start,end,u,v", within=10_000)
    assert "long gaps" not in caplog.text
    compare(two_days, n=2, columns="start,end,u,v")
    assert caplog.text.count("such as nights, take 54% of") == 1


def test_cuts_with_no_periods_are_not_blamed_on_within(caplog):
    compare(mlcliq.example(), n=2)
    assert "cut when they are shifted past the end" in caplog.text
    assert "within" not in caplog.text


def test_counts_against_permuted_labels_are_warned_of(caplog):
    compare(small(), lambda stream: len(stream), model="nodes", n=2)
    assert "only permutes the labels" not in caplog.text
    table = compare(small(), model="nodes", n=2)
    assert (table["observed"] == table["mean"]).all()
    assert caplog.text.count("only permutes the labels") == 1


def test_cuts_and_repeated_sightings_that_would_bias_the_draws_are_warned_of(caplog):
    sightings = [(t + again, t % 7, "feeder") for t in range(0, 300, 10) for again in range(3)]
    compare(small(), model="swap", n=2)
    compare(sightings[::3], model="visitors", n=2, columns="t,node,place", delta=5)
    assert "a draw" not in caplog.text
    compare(small(), model="swap", within=10, n=5)
    compare(sightings, model="visitors", n=5, columns="t,node,place", delta=5)
    assert caplog.text.count(f"and the data {len(small())}, since links are cut") == 1
    assert caplog.text.count("these 90 visits are only 30 stays") == 1


def test_the_time_in_groups_does_not_depend_on_cuts():
    def time_by_size(stream):
        sizes = mlcliq.maximal_cliques(stream).timeline().query("size > 1")
        return (sizes["end"] - sizes["start"]).groupby(sizes["size"]).sum()

    table = compare(small(), time_by_size, model="nodes", within=5, n=5)
    assert (len(table) > 1, table["p_high"].min(), table["p_low"].min()) == (True, 1, 1)


def test_a_planted_group_of_visitors_is_found():
    planted = [(1000 * k, node, k) for k in range(12) for node in range(4)]
    others = [(1000 * k + 500, k % 90, 100 + k) for k in range(900)]
    stream = mlcliq.read(planted + others, columns="t,node,place", delta=60)

    def groups(draw):
        return len(mlcliq.recurring_groups(draw, 3, per="place", min_size=3))

    row = compare(stream, groups, model="visitors", n=49).iloc[0]
    assert row[["observed", "high", "p_high"]].tolist() == [1, 0, 1 / 50]


def test_a_warning_on_the_draws_comes_once(caplog):
    contacts = pd.DataFrame({"t": [0, 1], "u": ["a", "a"], "v": ["b", "c"]})
    compare(stream_of([(0, 1, "a", "b")]), len, model=lambda _: contacts, n=9)
    assert caplog.text.count("with no delta") == 1


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_the_searches_of_the_draws():
    endless, threads, once = triples(25), threading.active_count(), threading.Lock()

    def statistic(stream):
        if stream is endless and once.acquire(blocking=False):
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        return mlcliq.count_cliques(stream).cliques

    with pytest.raises(KeyboardInterrupt):
        compare(small(), statistic, model=lambda _: endless, threads=2)
    assert threading.active_count() <= threads + 1  # the timer may still be ending


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"n": 0}, "n is 0"),
        ({"seed": "x"}, "seed is 'x'"),
        ({"statistic": "swap"}, "give a model as model="),
        ({"statistic": len, "min_size": 3}, "min_size is for the default statistic"),
        ({"kind": Delta()}, "a draw has only links"),
        ({"statistic": lambda stream: stream.to_frame()}, "returned a DataFrame"),
        ({"statistic": lambda _: None}, "returned a NoneType"),
        ({"statistic": lambda _: {"a": "3"}}, "returned '3' for 'a', which is not a number"),
        ({"statistic": lambda _: pd.Series([1, 2], ["a", "a"])}, "the key 'a' twice"),
        ({"model": lambda _: 1 / 0}, "the model failed on draw 1"),
    ],
)
def test_what_does_not_fit_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        compare(small(), **asked)


def time_in_triads(stream):
    return int(mlcliq.maximal_cliques(stream, min_size=3).durations.sum())


@pytest.mark.long
@pytest.mark.parametrize("model", ["shift", "swap", "rewire", "visitors"])
def test_p_is_uniform_on_data_that_is_itself_a_draw(model):
    links = crowd(14, 120, 100, 20)
    if model == "visitors":
        links = [(start, end, node, place % 4) for start, end, node, place in links]
    data = mlcliq.read(
        links, columns="start,end," + ("node,place" if model == "visitors" else "u,v")
    )
    tables = (
        compare(shuffled(data, model, seed=i), time_in_triads, model=model, n=9, seed=i, threads=1)
        for i in range(150)
    )
    p = np.array([table["p_high"].item() for table in tables])
    for level in (0.1, 0.3, 0.5, 0.7, 0.9):
        assert abs(np.mean(p <= level) - level) < 0.11  # Kolmogorov and Smirnov's bound at 5%


@pytest.mark.parametrize("model", ["shift", "swap", "rewire"])
def test_a_planted_group_is_found(model):
    noise = crowd(40, 1500, 2000, 6)
    group = [(t, t + 9, u, v) for t in (300, 900) for u in range(30, 35) for v in range(30, u)]
    planted = compare(stream_of(noise + group), model=model, n=49)
    assert planted.loc[5, ["observed", "high", "p_high"]].tolist() == [2, 0, 1 / 50]
    assert compare(stream_of(noise), model=model, n=49)["p_high"].min() > 0.05


@pytest.mark.parametrize(("model", "mean", "std"), [("shift", 942, 38), ("swap", 391, 27)])
def test_the_triads_of_a_primary_school(data, model, mean, std):
    stream = mlcliq.LinkStream.from_arrays(*workloads.load("primaryschool@60"), half_open=True)
    triads = compare(stream, model=model, within=86400, n=100).loc[3]
    assert (triads["observed"], triads["p_high"]) == (14_534, 1 / 101)
    assert triads["mean"] == pytest.approx(mean, abs=std / 2.5)
    assert triads["std"] == pytest.approx(std, rel=0.25)


def test_the_command_prints_the_table_also_as_json(tmp_path, capsys):
    small().to_frame().to_csv(path := tmp_path / "links.csv", index=False)
    words = ["compare", str(path), "--half-open", "--within", "20", "-n", "7", "--seed", "3"]
    assert main([*words, "--model", "swap", "--min-size", "3", "--json"]) == 0
    printed = pd.DataFrame(map(json.loads, capsys.readouterr().out.splitlines())).set_index("size")
    assert_same(printed, compare(small(), model="swap", within=20, n=7, seed=3, min_size=3))
    assert main([*words, "--model", "nodes", "--within", "1000", "--k-cliques", "3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["z"] is None
    assert main(words) == 0
    header, pairs, *_ = map(str.split, capsys.readouterr().out.splitlines())
    assert header == ["size", "observed", "mean", "std", "low", "high", "z", "p_high", "p_low"]
    assert pairs[:2] == ["2", str(mlcliq.count_cliques(small()).size_counts[2])]
    assert main([*words, "--model", "visitors"]) == 2
    assert "--columns t,node,place" in capsys.readouterr().err


def test_the_picture_has_each_figure_and_the_range_of_its_draws():
    table = replayed({"$a$": 5000, "b": 0}, [{"$a$": 1, "b": 2}, {"$a$": 3}])
    ax = mlcliq.plot.comparison(table, ax=Figure().add_subplot())
    assert [line.get_xdata().tolist() for line in ax.lines] == [[2, 1], [5000, 0]]
    assert [bar[:, 0].tolist() for bar in ax.collections[0].get_segments()] == [[1, 3], [0, 2]]
    names = [(label.get_text(), label.get_parse_math()) for label in ax.get_yticklabels()]
    assert (names, ax.get_xscale()) == ([("$a$", False), ("b", False)], "symlog")
    assert ax.get_xlim()[0] < 0 < 5000 < ax.get_xlim()[1]
    assert mlcliq.plot.comparison(table[:0], ax=Figure().add_subplot()).texts
    with pytest.raises(InputError, match="such as compare returns"):
        mlcliq.plot.comparison(table[["z"]])
