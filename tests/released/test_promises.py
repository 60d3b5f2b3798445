"""Programs written against a release still run, and what it stored still opens, whole."""

import json
import pickle
import runpy
import shutil
from pathlib import Path

import naive
import pytest
from streams import stream_of

import mlcliq

from . import record

V1 = Path(__file__).parent / "v1"
RELEASED = json.loads((V1 / "interface.json").read_text())
FOLDER_LINKS = [
    (1, 5, "a", "c"),
    (3, 7, "a", "b"),
    (3, 5, "b", "c"),
    (3, 4, "c", "d e"),
    (8, 9, "a", "c"),
]


def found(cliques):
    return {(clique.start, clique.end, frozenset(clique.nodes)) for clique in cliques}


def right(kind):
    time, nodes, _ = record.KINDS[kind]
    return {
        (time(start), time(end), frozenset(nodes[member] for member in members))
        for start, end, members in naive.maximal_cliques(record.ROWS)
    }


@pytest.mark.parametrize(("name", "released"), RELEASED["names"].items(), ids=RELEASED["names"])
def test_a_name_takes_the_arguments_that_it_took(name, released):
    today = record.interface()["names"][name]
    if released is None:
        assert today is None
        return

    def positional(parameters):
        return [name for name, by_position, _ in parameters if by_position]

    def required(parameters):
        return {name for name, _, needed in parameters if needed}

    assert positional(today)[: len(positional(released))] == positional(released)
    assert {parameter[0] for parameter in today} >= {parameter[0] for parameter in released}
    assert required(today) <= required(released)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_takes_the_flags_that_it_took(command):
    today = record.interface()["flags"][command]
    for flag, (takes_value, choices) in RELEASED["flags"][command].items():
        assert today[flag][0] == takes_value
        assert set(choices) <= set(today[flag][1] or choices)


def test_a_program_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(V1 / "program.py"))["summary"].cliques == 6


@pytest.mark.parametrize("extension", record.FILES)
@pytest.mark.parametrize("kind", record.KINDS)
def test_a_file_opens(kind, extension):
    assert found(mlcliq.read_cliques(V1 / f"{kind}.{extension}")) == right(kind)


@pytest.mark.parametrize("again", [False, True], ids=["as stored", "stored again"])
@pytest.mark.parametrize("kind", record.KINDS)
def test_pickles_open_and_work(kind, again):
    kept = pickle.loads((V1 / f"{kind}.pickle").read_bytes())
    stream, part, cliques, summary = pickle.loads(pickle.dumps(kept)) if again else kept
    time, nodes, half_open = record.KINDS[kind]
    # As objects, since the resolution of new datetimes depends on the version of pandas.
    assert stream.to_frame().astype(object).equals(record.stream(kind).to_frame().astype(object))
    assert repr(stream) == repr(record.stream(kind))
    assert found(cliques) == found(mlcliq.maximal_cliques(stream)) == right(kind)
    assert len(cliques.at(time(7))) == len(stream.snapshot(time(7))) == (0 if half_open else 1)
    assert summary == mlcliq.count_cliques(stream, method="pivot")
    assert len(part.subset(nodes)) == 4  # a part still knows the nodes of the whole
    assert not stream.labels.flags.writeable


def test_folders_open_and_resume(tmp_path):
    right = naive.maximal_cliques(FOLDER_LINKS)
    assert json.loads((V1 / "finished" / "_mlcliq.json").read_text())["version"] == 1
    assert naive.listed(mlcliq.read_cliques(V1 / "finished")) == right
    for name in ("finished", "unfinished"):
        shutil.copytree(V1 / name, tmp_path / name)
        mlcliq.write_cliques(stream_of(FOLDER_LINKS), tmp_path / name, resume=True)
        assert naive.listed(mlcliq.read_cliques(tmp_path / name)) == right
