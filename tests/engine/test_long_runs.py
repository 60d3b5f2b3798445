"""Searches that would never end: stopping them, their memory, and their progress."""

import _thread
import gc
import itertools
import re
import threading
import tracemalloc
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import pytest
from streams import crowd, stream_of, triples
from tunings import tuned

import mlcliq
from mlcliq.engine.finder import Finder


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("mlcliq")]


@pytest.fixture
def outcomes(monkeypatch):
    """Every task's outcome, less its batch."""
    done, find = [], Finder.find

    def noting(finder, task):
        outcome = find(finder, task)
        done.append((outcome.work, int(outcome.size_counts.sum())))
        return outcome

    mlcliq.count_cliques(triples(2))
    monkeypatch.setattr(Finder, "find", noting)
    return done


@pytest.mark.parametrize("method", ["auto", "pivot", "no-pivot"])
def test_a_limit_ends_an_endless_search(method, outcomes):
    assert mlcliq.maximal_cliques(triples(25), limit=10, method=method).sizes.tolist() == [25] * 10
    assert mlcliq.count_cliques(triples(25), limit=10, method=method).size_counts == {25: 10}
    assert max(cliques for _, cliques in outcomes) == 11  # one more tells that there are more
    assert our_threads() == []


def test_a_slow_consumer_holds_the_search_back(outcomes):
    with tuned(batch_cliques=100):
        batches = mlcliq.iter_cliques(triples(25), threads=2)
        taken = sum(len(batch) for batch in itertools.islice(batches, 50))
        threading.Event().wait(0.2)
        assert sum(cliques for _, cliques in outcomes) <= taken + 14 * 100
    assert our_threads()
    del batches
    gc.collect()
    assert our_threads() == []


def test_outcomes_far_ahead_do_not_leave_a_heavy_instant_to_one_worker():
    heavy = triples(9).to_frame().itertuples(index=False, name=None)
    stream = stream_of([*heavy, *((t, t, 0, 1) for t in range(5, 500))])
    handed_out = [0]

    class Prompt(ThreadPoolExecutor):
        """Finishes each task as it is given, but the first only after many others."""

        def submit(self, function, task):
            handed_out[-1] += task.begin[0] < 324
            if task.begin == (0,):
                return super().submit(lambda: threading.Event().wait(0.3) or function(task))
            done = Future()
            done.set_result(function(task))
            return done

    with tuned(coarse_run_links=8, batch_cliques=50), Prompt(2) as pool:
        for _ in itertools.islice(mlcliq.iter_cliques(stream, executor=pool), 20):
            handed_out.append(0)
    assert handed_out[1] >= 2


def test_iterating_takes_flat_memory():
    with tuned(batch_cliques=1000):
        batches = mlcliq.iter_cliques(triples(25), threads=2)
        next(batches)
        tracemalloc.start()
        listed = sum(batch.members.nbytes for batch in itertools.islice(batches, 1500))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        batches.close()
    assert peak < 8e6 < listed / 5


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "job", [mlcliq.count_cliques, partial(mlcliq.estimate_cliques, seconds=3600)]
)
@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_leaves_no_thread(job, threads):
    stream = triples(25)
    mlcliq.count_cliques(stream, limit=1)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        job(stream, threads=threads)
    assert our_threads() == []
    assert mlcliq.count_cliques(triples(5), threads=threads).cliques == 3**5


def test_a_failed_task_ends_the_search(monkeypatch):
    def fail(*_):
        raise MemoryError("no room")

    mlcliq.count_cliques(triples(2))
    monkeypatch.setattr("mlcliq.kernels.graph.lists.fill_lists", fail)
    with tuned(shared_slots=1, small_nodes=0), pytest.raises(MemoryError, match="no room"):
        mlcliq.count_cliques(triples(9), threads=3)
    assert our_threads() == []


def test_a_result_that_outgrows_the_memory_is_an_error(monkeypatch):
    monkeypatch.setattr("mlcliq.system.space.available_memory", lambda: 350_000_000)
    with pytest.raises(MemoryError, match=r"iter_cliques.*min_size.*write_cliques"):
        mlcliq.maximal_cliques(triples(25))
    assert our_threads() == []


def test_bounds_prune_the_search(outcomes):
    def work(stream, **bounds):
        outcomes.clear()
        mlcliq.count_cliques(stream, threads=1, **bounds)
        return sum(work for work, _ in outcomes)

    stream = stream_of(crowd(60, 6000, 50, 20))
    largest = mlcliq.count_cliques(stream).max_size
    assert work(stream, min_size=largest) < 0.8 * work(stream)
    assert work(stream, min_duration=40) < work(stream) / 4
    assert mlcliq.count_cliques(triples(25), min_duration=2).cliques == 0
    assert mlcliq.count_cliques(triples(25), min_size=74).cliques == 0
    assert mlcliq.count_cliques(triples(25), max_size=3).cliques == 0


def test_a_heavy_instant_is_shared_out(outcomes):
    with tuned(remote_least_work=100_000), ThreadPoolExecutor(2) as pool:
        assert mlcliq.count_cliques(triples(13), executor=pool, threads=32).cliques == 3**13
    assert max(cliques for _, cliques in outcomes) < 3**13 / 100


def test_progress_is_silent_in_a_pipe_and_shown_on_demand(capsys):
    mlcliq.count_cliques(triples(4))
    assert "searching" not in capsys.readouterr().err
    mlcliq.count_cliques(triples(4), method="pivot", progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert re.search(r"100% of links.* 81 cliques, [\d,]+/s, r=", err)


def test_progress_appears_in_a_terminal_and_moves_within_an_instant(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    mlcliq.count_cliques(triples(4))
    assert "searching" not in capsys.readouterr().err
    monkeypatch.setattr("mlcliq.system.progress.DELAY", 0.01)
    shown = set()
    for _ in itertools.islice(mlcliq.iter_cliques(triples(25)), 5000):
        shown |= set(re.findall(r" 0% of links.* ([\d,]+) cliques", capsys.readouterr().err))
        if len(shown) >= 3:
            break
    assert len(shown) >= 3
