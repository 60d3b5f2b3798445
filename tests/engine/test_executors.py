"""Searches on other processes."""

import json
import multiprocessing
import os
import pickle
import shutil
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import dask.dataframe as dd
import psutil
import pytest
from commands import wait_until
from distributed import Client, LocalCluster
from streams import arrays, crowd, stream_of, triples
from tunings import tuned

import mlcliq
from mlcliq.cli import main
from mlcliq.engine.pool import worker_pool
from mlcliq.kinds import Delta, Isolated, Plex, Snapshot

SMALL = {"coarse_run_links": 2000, "batch_cliques": 1500, "remote_least_work": 10**6}


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def stream():
    heavy = triples(9).to_frame().itertuples(index=False, name=None)
    return stream_of([*heavy, *((b + 5, e + 5, u, v) for b, e, u, v in crowd(99, 20_000, 900, 30))])


def kill_a_worker(client):
    client.wait_for_workers(2)
    psutil.Process(min(client.run(os.getpid).values())).kill()


def test_a_cluster_gives_what_threads_give(client, stream):
    with tuned(**SMALL):
        listed = mlcliq.maximal_cliques(stream, executor=client)
        counted = mlcliq.count_cliques(stream, executor=client, method="pivot")
    assert arrays(listed) == arrays(mlcliq.maximal_cliques(stream))
    assert counted == mlcliq.count_cliques(stream, method="pivot")
    assert len(mlcliq.maximal_cliques(triples(25), executor=client, limit=10)) == 10


@pytest.mark.parametrize(
    "kind", [Snapshot(), Isolated(3, "avg"), Plex(2), Delta(2, "boekhout")], ids=repr
)
def test_every_kind_runs_on_a_cluster(kind, client, tmp_path):
    contacts = [(t, u, v) for t, _, u, v in crowd(30, 4000, 300, 1)]
    options = {"columns": "t,u,v", "delta": 15, "kind": kind}
    right = mlcliq.concat(mlcliq.iter_cliques(contacts, **options))
    assert len(right) > 50
    with tuned(coarse_run_links=700):
        options["executor"] = client
        assert list(mlcliq.concat(mlcliq.iter_cliques(contacts, **options))) == list(right)
        assert list(mlcliq.top_cliques(contacts, 5, **options)) == list(right.largest(5))
        stored = mlcliq.write_cliques(contacts, tmp_path, **options)
        assert stored == mlcliq.count_cliques(contacts, **options)
        seconds = 60 if kind == Plex(2) else None
        scan = mlcliq.scan_deltas(contacts, [options.pop("delta")], seconds=seconds, **options)
    assert list(mlcliq.read_cliques(tmp_path)) == list(right)
    assert stored.cliques == scan["cliques"][0] == len(right)


def test_one_pass_over_a_dask_frame_on_a_cluster(client, stream, tmp_path):
    frame = dd.from_pandas(stream.to_frame(), npartitions=5)
    with tuned(**SMALL, stretch_rows=5000):
        here, there = (
            [
                clique
                for batch in mlcliq.iter_cliques(frame, streaming=True, executor=executor)
                for clique in batch
            ]
            for executor in (None, client)
        )
        counted = mlcliq.count_cliques(frame, streaming=True, executor=client)
        stored = mlcliq.write_cliques(frame, tmp_path, streaming=True, executor=client)
    assert there == here == list(mlcliq.read_cliques(tmp_path))
    assert sorted(there) == sorted(mlcliq.maximal_cliques(stream))
    assert counted == stored == mlcliq.count_cliques(stream)


def test_a_worker_that_is_killed_while_listing_loses_nothing(client, stream):
    cliques = []
    with tuned(**SMALL):
        for number, batch in enumerate(mlcliq.iter_cliques(stream, executor=client)):
            cliques += batch
            if number == 2:
                kill_a_worker(client)
    assert number > 10
    assert cliques == list(mlcliq.maximal_cliques(stream))


def test_workers_write_the_parts_even_if_one_is_killed(client, stream, tmp_path, monkeypatch):
    monkeypatch.setattr("mlcliq.storage.parquet.write_part", None)  # in this process only
    client.wait_for_workers(2)
    with tuned(**SMALL | {"batch_cliques": 200}), ThreadPoolExecutor(1) as aside:
        writing = aside.submit(mlcliq.write_cliques, stream, tmp_path, executor=client)
        wait_until(lambda: writing.done() or len(list(tmp_path.glob("*.parquet"))) > 3)
        kill_a_worker(client)
        assert not writing.done()
        assert writing.result() == mlcliq.count_cliques(stream)
    assert list(mlcliq.read_cliques(tmp_path)) == list(mlcliq.maximal_cliques(stream))


def test_the_command_takes_a_scheduler(client, tmp_path, capsys):
    triples(6).to_frame().to_csv(tmp_path / "links.csv", index=False)
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    arguments = [str(tmp_path / "links.csv"), "--json", "--scheduler", client.scheduler.address]
    assert main(["count", *arguments]) == 0
    assert json.loads(capsys.readouterr().out)["cliques"] == 3**6
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before


def test_a_pool_of_processes(stream):
    context = multiprocessing.get_context("spawn")
    with tuned(**SMALL), ProcessPoolExecutor(2, context) as pool:
        listed = mlcliq.maximal_cliques(stream, executor=pool)
    assert arrays(listed) == arrays(mlcliq.maximal_cliques(stream))


def test_a_task_carries_only_its_blocks_and_few_are_in_flight(stream):
    sizes, futures, in_flight = [], [], []

    class Watching(ThreadPoolExecutor):
        def submit(self, function, task):
            sizes.append(len(pickle.dumps(task)))
            futures.append(super().submit(function, task))
            in_flight.append(sum(not future.done() for future in futures))
            return futures[-1]

    with tuned(**SMALL), Watching(2) as pool:
        mlcliq.count_cliques(stream, executor=pool)
    assert max(sizes) < 24 * len(stream) / 4
    assert max(in_flight) <= 5 < len(sizes)


def test_an_executor_that_does_not_tell_its_size_gets_a_warning(caplog):
    class Unknown(Executor):
        def submit(self, function, task):
            return pool.submit(function, task)

    class Mpi(Unknown):
        num_workers = 40

    with ThreadPoolExecutor(3) as pool:
        for executor, threads, size in ((pool, None, 3), (Mpi(), None, 40), (Unknown(), 9, 9)):
            with worker_pool(threads, executor) as workers:
                assert workers.size == size
        assert "threads" not in caplog.text
        assert mlcliq.count_cliques(triples(4), executor=Unknown()).cliques == 81
    assert "give their number as threads" in caplog.text


def test_a_process_with_other_code_is_refused(tmp_path, monkeypatch):
    shutil.copytree(mlcliq.__path__[0], tmp_path / "mlcliq", ignore=lambda *_: ["__pycache__"])
    with open(tmp_path / "mlcliq" / "kernels" / "search" / "sweep.py", "a") as source:
        source.write("# another version\n")
    monkeypatch.syspath_prepend(tmp_path)  # which a spawned process takes over
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.raises(mlcliq.InputError, match="same version of mlcliq"):
        mlcliq.count_cliques(triples(4), executor=pool)
