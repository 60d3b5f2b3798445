"""Folders of Parquet parts: writing them, and resuming after whatever happened."""

import errno
import os
import signal
import sys
import threading
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress

import filelock
import naive
import pandas as pd
import pytest
from commands import run, start, wait_until
from streams import crowd, stream_of, triples
from tunings import tuned

import mlcliq
from mlcliq import InputError, read_cliques, write_cliques
from mlcliq.cliques import clique_arrays
from mlcliq.storage import parquet

SMALL = {"batch_cliques": 40, "coarse_run_links": 100}


@pytest.fixture
def stream():
    return stream_of(crowd(30, 900, 12, 5))


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def break_off(stream, folder, parts, **options):
    """The disk is full after this many parts."""
    write, calls = parquet.write_part, iter(range(10**9))

    def write_part(cliques, path):
        if next(calls) >= parts:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(cliques, path)

    with pytest.MonkeyPatch.context() as patch, tuned(**SMALL):
        patch.setattr(parquet, "write_part", write_part)
        with pytest.raises(OSError, match="No space"):
            write_cliques(stream, folder, resume=True, **options)


def assert_holds(folder, right):
    assert list(read_cliques(folder)) == list(right)
    frame = pd.read_parquet(folder)
    assert list(zip(map(tuple, frame.nodes), frame.start, frame.end, strict=True)) == list(right)


@pytest.mark.parametrize("options", [{}, {"min_size": 4}, {"min_size": 40}, {"method": "pivot"}])
def test_a_folder_holds_what_the_search_finds(stream, tmp_path, options):
    with tuned(**SMALL):
        summary = write_cliques(stream, tmp_path / "new" / "out", **options)
    assert summary == mlcliq.count_cliques(stream, **options)
    assert_holds(tmp_path / "new" / "out", mlcliq.maximal_cliques(stream, **options))


def test_an_empty_stream_gives_an_empty_folder(tmp_path):
    assert write_cliques(stream_of([]), tmp_path).cliques == 0
    assert write_cliques(stream_of([]), tmp_path, resume=True).cliques == 0
    assert list(pd.read_parquet(tmp_path).columns) == ["start", "end", "size", "nodes"]


def test_workers_get_only_their_labels_and_agree_on_the_columns(tmp_path):
    links = [(i, i, f"n{i}", f"n{i + 1}") for i in range(400)] + [(400, 400, 7, "n0")]
    with tuned(coarse_run_links=10), ThreadPoolExecutor(2) as pool:
        write_cliques(stream_of(links), tmp_path, executor=pool)
    assert [set(clique.nodes) for clique in read_cliques(tmp_path)] == [
        {*link[2:]} for link in links
    ]
    assert pd.read_parquet(tmp_path).nodes[0].tolist() == ['"n0"', '"n1"']


@pytest.mark.parametrize("method", ["auto", "pivot"])
def test_resuming_after_a_full_disk_does_only_what_is_missing(stream, tmp_path, method):
    break_off(stream, tmp_path, 0, threads=1, method=method)
    break_off(stream, tmp_path, 5, threads=3, method=method)
    break_off(stream, tmp_path, 7, threads=1, method=method)
    with pytest.raises(InputError, match="unfinished"):
        read_cliques(tmp_path)
    done = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.parquet")}
    with open(tmp_path / "_mlcliq.journal", "ab") as journal:
        journal.write(b'{"begin": [')
    with ThreadPoolExecutor(2) as pool:
        summary = write_cliques(stream, tmp_path, resume=True, executor=pool, method=method)
    assert len(done) >= 7
    assert done == {path: path.stat().st_mtime_ns for path in done}
    assert summary == mlcliq.count_cliques(stream, method=method)
    assert_holds(tmp_path, mlcliq.maximal_cliques(stream, method=method))


def test_a_lost_part_is_noticed_and_made_again(stream, tmp_path):
    with tuned(**SMALL):
        write_cliques(stream, tmp_path)
    sorted(tmp_path.glob("*.parquet"))[3].unlink()
    with pytest.raises(InputError, match="missing"):
        read_cliques(tmp_path)
    (tmp_path / "_notes.txt").write_text("mine")
    write_cliques(stream, tmp_path, resume=True)
    assert_holds(tmp_path, mlcliq.maximal_cliques(stream))
    assert (tmp_path / "_notes.txt").read_text() == "mine"


def test_another_version_of_the_engine_keeps_whole_instants(stream, tmp_path):
    break_off(stream, tmp_path, 15, threads=1)
    before = set(tmp_path.glob("*.parquet"))
    with tuned(sweep_from=2**30, block_links=500):
        write_cliques(stream, tmp_path, resume=True)
    assert set() < before & set(tmp_path.glob("*.parquet")) < before
    assert naive.listed(read_cliques(tmp_path)) == naive.listed(mlcliq.maximal_cliques(stream))


def test_refusals_change_nothing(stream, tmp_path):
    break_off(stream, tmp_path, 3, threads=1)
    before = files(tmp_path)
    renamed = stream.to_frame().replace({"v": {29: 30}})
    for data, options, words in [
        (stream, {}, "holds a search already"),
        (stream, {"resume": True, "min_size": 3}, "min_size is 2, not 3"),
        (stream, {"resume": True, "min_duration": 1}, "min_duration"),
        (stream, {"resume": True, "method": "pivot"}, "method"),
        (stream, {"resume": True, "limit": 5}, "limit"),
        (stream.to_frame(), {"resume": True, "delta": 1}, "another input"),
        (renamed, {"resume": True}, "another input"),
    ]:
        with pytest.raises(InputError, match=words):
            write_cliques(data, tmp_path, **options)
    assert files(tmp_path) == before


@pytest.mark.parametrize("resume", [False, True])
def test_a_folder_that_is_not_ours_is_left_alone(stream, tmp_path, resume):
    (tmp_path / "part-0.parquet").write_text("theirs")
    with pytest.raises(InputError, match="other files"):
        write_cliques(stream, tmp_path, resume=resume)
    with pytest.raises(InputError, match="is a file"):
        write_cliques(stream, tmp_path / "part-0.parquet", resume=resume)
    with pytest.raises(InputError, match="not a folder of cliques"):
        read_cliques(tmp_path)
    assert files(tmp_path) == {"part-0.parquet": b"theirs"}


@pytest.mark.parametrize("name", [".DS_Store", ".ipynb_checkpoints", "Thumbs.db"])
def test_what_a_system_leaves_in_an_empty_folder_is_no_hindrance(stream, tmp_path, name):
    (tmp_path / name).touch()
    assert write_cliques(stream, tmp_path).cliques == len(read_cliques(tmp_path))
    assert (tmp_path / name).exists()


class Stuck(Executor):
    """Keeps a task for later, and is interrupted."""

    def submit(self, function, task):
        self.finish = lambda: function(task)
        raise KeyboardInterrupt


@pytest.mark.parametrize("streaming", [False, True])
@pytest.mark.parametrize("killed", [False, True])
def test_a_worker_that_outlives_its_run_adds_nothing(stream, tmp_path, streaming, killed):
    slow, options = Stuck(), {"resume": True, "streaming": streaming}
    with tuned(**SMALL), pytest.MonkeyPatch.context() as patch, suppress(KeyboardInterrupt):
        if killed:
            patch.setattr("shutil.rmtree", lambda *_, **__: None)
        write_cliques(stream, tmp_path, executor=slow, threads=2, **options)
    with suppress(InputError):
        slow.finish()
    assert list(tmp_path.rglob("*.parquet")) == []
    summary = write_cliques(stream, tmp_path, **options)
    finished = files(tmp_path)
    with pytest.raises(InputError, match="does not see the folder"):
        slow.finish()
    assert files(tmp_path) == finished
    assert len(pd.read_parquet(tmp_path)) == summary.cliques == len(mlcliq.maximal_cliques(stream))


def test_a_part_that_a_shared_disk_shows_late_is_waited_for(stream, tmp_path, monkeypatch):
    def write_part(cliques, path, write=parquet.write_part):
        threading.Timer(0.2, write, (cliques, path)).start()

    monkeypatch.setattr(parquet, "write_part", write_part)
    write_cliques(stream, tmp_path)
    assert_holds(tmp_path, mlcliq.maximal_cliques(stream))


def test_a_second_run_is_kept_out(stream, tmp_path, monkeypatch):
    def write_part(cliques, path, write=parquet.write_part):
        with pytest.raises(InputError, match="another run is writing"):
            write_cliques(stream, tmp_path, resume=True)
        write(cliques, path)

    monkeypatch.setattr(parquet, "write_part", write_part)
    write_cliques(stream, tmp_path)
    assert_holds(tmp_path, mlcliq.maximal_cliques(stream))
    assert [name for name in os.listdir(tmp_path) if name[:4] != "part"] == ["_mlcliq.json"]


def test_a_disk_without_locks_gets_a_warning(stream, tmp_path, monkeypatch, caplog):
    def refuse(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    assert write_cliques(stream, tmp_path).cliques == len(read_cliques(tmp_path))
    assert "cannot be locked (No locks available)" in caplog.text


@pytest.mark.parametrize(("text", "words"), [('{"version": 3}', "upgrade"), ("[1", "damaged")])
def test_a_manifest_that_cannot_be_used(stream, tmp_path, text, words):
    (tmp_path / "_mlcliq.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_cliques(tmp_path)
    with pytest.raises(InputError, match=words):
        write_cliques(stream, tmp_path, resume=True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.usefixtures("interruptible")
@pytest.mark.long
def test_a_command_that_is_killed_again_and_again_gives_each_clique_once(tmp_path):
    heavy = triples(13).to_frame()
    later = stream_of(crowd(300, 200_000, 20_000, 300)).to_frame()
    later[["start", "end"]] += 5
    source, folder = tmp_path / "links.csv", tmp_path / "out"
    pd.concat([heavy, later, heavy.assign(start=10**6, end=10**6)]).to_csv(source, index=False)
    command = ["find", source, "-o", f"{folder}/", "--resume", "--threads"]

    def parts():
        return len(list(folder.glob("*.parquet")))

    for threads, enough, how in [(2, 0, "KILL"), (1, 2, "KILL"), (3, 5, "INT"), (2, 9, "KILL")]:
        with start(*command, threads) as child:
            wait_until(lambda n=enough: folder.exists() and parts() >= n, child)
            if threads == 1:
                child.send_signal(signal.SIGSTOP)
                assert "another run is writing" in run(*command, 1)[2]
            child.send_signal(signal.Signals[f"SIG{how}"])
            assert child.wait(60) == (130 if how == "INT" else -9)
        with pytest.raises(InputError):
            read_cliques(folder)
    status, _, err = run(*command, 2)
    assert status == 0
    assert "resuming after" in err

    got, right = read_cliques(folder), mlcliq.maximal_cliques(source)
    assert (got.start == right.start).all()
    assert (got.end == right.end).all()
    assert (got.offsets == right.offsets).all()
    assert (got.labels[got.members] == right.labels[clique_arrays(right).sorted_members()]).all()
    assert len(pd.read_parquet(folder, columns=["size"])) == len(right)
    assert [path.name for path in folder.iterdir() if path.suffix != ".parquet"] == ["_mlcliq.json"]
