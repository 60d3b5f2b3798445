"""Dask clusters that are empty, grow, close, or run something else."""

import asyncio
import logging
import threading
import warnings
from contextlib import contextmanager

import pytest
from commands import start, wait_until
from distributed import Client, LocalCluster
from streams import triples

import mlcliq
from mlcliq.engine import dask_workers
from mlcliq.engine.pool import worker_pool


@contextmanager
def cluster_of(workers):
    """In this process, so that it starts at once."""
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=5, processes=False, **options) as ours,
        Client(ours, set_as_default=False) as client,
    ):
        yield client


def tasks_on(client):
    return len(client.cluster.scheduler.tasks)


def test_an_empty_cluster_is_waited_for_with_a_warning(monkeypatch, caplog):
    monkeypatch.setattr(dask_workers, "RECOUNT", 0)
    with cluster_of(0) as client, worker_pool(None, client) as workers:
        future = workers.submit(abs, -3)
        assert workers.finished([future]) == workers.finished([future]) == set()
        assert caplog.text.count("has no workers") == 1
        client.cluster.scale(2)
        client.wait_for_workers(2)
        wait_until(lambda: workers.finished([future]))
        assert (future.result(), workers.size) == (3, 10)


def test_the_executor_of_a_client_has_its_size_and_keeps_its_options():
    with cluster_of(2) as client:
        with worker_pool(None, client.get_executor()) as workers:
            assert workers.size == 10
        chosen = min(client.nthreads())
        executor = client.get_executor(workers=[chosen])
        assert mlcliq.count_cliques(triples(13), executor=executor).cliques == 3**13
        busy = [w.address for w in client.cluster.workers.values() if w.state.executed_count]
        assert busy == [chosen]


def test_a_limit_logs_nothing_and_leaves_no_task(caplog):
    with cluster_of(1) as client:
        for _ in range(15):
            assert len(mlcliq.maximal_cliques(triples(25), executor=client, limit=10)) == 10
        wait_until(lambda: not tasks_on(client))
    assert [record for record in caplog.records if record.levelno >= logging.ERROR] == []


def test_a_large_task_gives_no_warning():
    with cluster_of(1) as client, worker_pool(None, client) as workers, warnings.catch_warnings():
        warnings.filterwarnings("error", "Sending large graph")
        future = workers.submit(len, bytes(30 * 10**6))
        wait_until(lambda: workers.finished([future]))
        assert future.result() == 30 * 10**6


def test_a_worker_that_cannot_load_its_task_says_so_and_lives():
    class Elsewhere:
        def __reduce__(self):
            return __import__, ("mlcliq.engine.of_another_version",)

    with cluster_of(1) as client, worker_pool(None, client) as workers:
        future = workers.submit(id, Elsewhere())
        with pytest.raises(mlcliq.InputError, match=r"of_another_version.*same version"):
            wait_until(lambda: workers.finished([future]))
        assert mlcliq.count_cliques(triples(3), executor=client).cliques == 27


def test_a_scheduler_that_closes_is_one_line(tmp_path):
    triples(25).to_frame().to_csv(tmp_path / "links.csv", index=False)
    with cluster_of(0) as client:
        flags = "--quiet", "--scheduler", client.scheduler.address
        with start("count", tmp_path / "links.csv", *flags) as child:
            wait_until(lambda: tasks_on(client), child)
            client.close()
            client.cluster.close()
            assert child.wait(100) == 1
            lines = [line for line in child.stderr if "compiling" not in line]
    assert lines[-1] == "mlcliq: error: the connection to the Dask scheduler is closed\n"
    assert all(line.startswith("mlcliq: ") for line in lines)


def test_a_client_that_is_closed_meanwhile_ends_the_search():
    with cluster_of(0) as client:
        threading.Timer(0.5, client.close).start()
        with pytest.raises(ConnectionError, match="closed"):
            mlcliq.count_cliques(triples(3), executor=client)


def test_waiting_for_a_worker_leaves_nothing_behind():
    with cluster_of(0) as client, worker_pool(None, client) as workers:
        future = workers.submit(abs, -3)
        workers.finished([future])
        before = len(asyncio.all_tasks(client.loop.asyncio_loop))
        for _ in range(12):
            workers.finished([future])
        assert len(asyncio.all_tasks(client.loop.asyncio_loop)) < before + 6


@pytest.mark.parametrize("error", [AttributeError, ImportError])
def test_an_error_within_a_task_is_no_difference_of_versions(error):
    def fail(_):
        raise error("of our own")

    with cluster_of(1) as client, worker_pool(None, client) as workers:
        future = workers.submit(fail, None)
        with pytest.raises(error, match=r"^of our own$"):
            wait_until(lambda: workers.finished([future]))
