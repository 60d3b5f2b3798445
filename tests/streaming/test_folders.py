"""`write_cliques` in one pass, and resuming it."""

import json
import signal
import sys

import naive
import pandas as pd
import pytest
from batches import LINKS, in_time, whole
from commands import run, start, wait_until
from streams import crowd, triples
from tunings import tuned

import mlcliq
from mlcliq import InputError, count_cliques, read_cliques, write_cliques
from mlcliq.search import folders

FRAME = pd.DataFrame(in_time(crowd(30, 1500, 60, 5)), columns=LINKS)
SMALL = {"stretch_rows": 200, "batch_cliques": 60}


def parts(frame, rows):
    return (frame[first : first + rows] for first in range(0, len(frame), rows))


def write(data, folder, sizes=SMALL, **options):
    with tuned(**sizes):
        return write_cliques(data, folder, streaming=True, resume=True, **{"threads": 1} | options)


def break_off(folder, monkeypatch, after=12):
    written, usual = [], folders._write

    def failing(*arguments):
        if len(written) == after:
            raise KeyboardInterrupt
        written.append(usual(*arguments))
        return written[-1]

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(folders, "_write", failing)
        write(FRAME, folder)
    return written


def files(folder):
    return {path.name: (path.stat().st_ino, path.read_bytes()) for path in folder.iterdir()}


def assert_whole(folder):
    cliques = read_cliques(folder)
    assert naive.listed(cliques) == whole(FRAME)
    assert list(cliques.end) == sorted(cliques.end) == list(pd.read_parquet(folder).end)


def test_resuming_skips_what_is_stored_whatever_the_batches(tmp_path, monkeypatch):
    written = break_off(tmp_path, monkeypatch)
    before = files(tmp_path)
    with pytest.raises(InputError, match="unfinished"):
        read_cliques(tmp_path)
    (tmp_path / written.pop(2)).unlink()
    summary = write(parts(FRAME, 77), tmp_path, {"stretch_rows": 999}, threads=3)
    assert summary == count_cliques(FRAME) == write(FRAME, tmp_path)
    assert all(files(tmp_path)[name] == before[name] for name in written)
    assert json.loads((tmp_path / "_mlcliq.json").read_text())["version"] == 2
    assert_whole(tmp_path)


def test_another_version_of_the_engine_keeps_whole_stretches(tmp_path, monkeypatch, caplog):
    written = break_off(tmp_path, monkeypatch)
    before = files(tmp_path)
    write(FRAME, tmp_path, {**SMALL, "small_nodes": 0})
    assert "another version" in caplog.text
    assert files(tmp_path)[written[0]] == before[written[0]]
    assert_whole(tmp_path)


CHANGED = {
    "an early row": FRAME.drop(index=3),
    "a node": FRAME.replace({"u": {7: 70}, "v": {7: 70}}),
    "shorter": FRAME[:100],
    "empty": FRAME[:0],
}


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize("change", CHANGED)
def test_a_changed_input_is_noticed_and_changes_nothing(change, finished, tmp_path, monkeypatch):
    write(FRAME, tmp_path) if finished else break_off(tmp_path, monkeypatch)
    before = files(tmp_path)
    with pytest.raises(InputError, match="another input"):
        write(CHANGED[change], tmp_path)
    assert files(tmp_path) == before


def test_a_gap_is_not_left_filled_with_another_input(tmp_path):
    write(FRAME, tmp_path)
    manifest = json.loads((path := tmp_path / "_mlcliq.json").read_text())
    later = [piece for piece in manifest["pieces"] if piece["stretch"][0]]
    path.write_text(json.dumps(manifest | {"pieces": later, "finished": False}))
    with pytest.raises(InputError, match="another input"):
        write(CHANGED["a node"], tmp_path)
    assert write(FRAME, tmp_path) == count_cliques(FRAME)
    assert_whole(tmp_path)


def test_a_finished_folder_notices_any_change(tmp_path):
    write(FRAME, tmp_path)
    for other in (FRAME[:-1], pd.concat([FRAME, FRAME[-1:] + 100])):
        with pytest.raises(InputError, match="another input"):
            write(other, tmp_path)
    for options, words in [({"delta": 1}, "another input"), ({"min_duration": 1}, "other options")]:
        with pytest.raises(InputError, match=words):
            write(FRAME, tmp_path, **options)
    with pytest.raises(InputError, match="begun with streaming"):
        write_cliques(FRAME, tmp_path, resume=True)
    assert_whole(tmp_path)


def test_input_that_is_refused_at_once_leaves_no_folder(tmp_path):
    with pytest.raises(InputError, match="order of time"):
        write(FRAME[::-1], tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


def test_nodes_of_several_kinds_are_stored_alike(tmp_path):
    rows = [(0, 1, 1, "a"), *((t, t, *["ab", (1, 2)][t // 9]) for t in range(3, 18))]
    write(rows, tmp_path, {"stretch_rows": 2}, columns=LINKS)
    assert set(read_cliques(tmp_path)) == set(mlcliq.maximal_cliques(rows, columns=LINKS))
    assert len(pd.read_parquet(tmp_path)) == len(rows)


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
def test_a_command_that_is_killed_gives_each_clique_once(tmp_path):
    heavy = triples(12).to_frame()
    later = pd.DataFrame(in_time(crowd(300, 400_000, 40_000, 100)), columns=LINKS)
    later[["start", "end"]] += 5
    source, folder = tmp_path / "links.csv", tmp_path / "out"
    pd.concat([heavy, later, heavy.assign(start=10**6, end=10**6)]).to_csv(source, index=False)
    command = ["find", source, "-o", f"{folder}/", "--resume", "--streaming", "--threads"]
    for threads, enough in [(1, 1), (2, 4)]:
        with start(*command, threads) as child:
            wait_until(lambda n=enough: len(list(folder.glob("*.parquet"))) >= n, child)
            child.kill()
            assert child.wait(60) == -signal.SIGKILL
    status, _, err = run(*command, 2)
    assert (status, "resuming after" in err) == (0, True)

    def digest(cliques):
        sums = (
            pd.Series(cliques.labels[cliques.members] ** 3)
            .cumsum()
            .to_numpy()[cliques.offsets[1:] - 1]
        )
        return sorted(zip(cliques.start, cliques.end, sums - [0, *sums[:-1]], strict=True))

    assert digest(read_cliques(folder)) == digest(mlcliq.maximal_cliques(source))
