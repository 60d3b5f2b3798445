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

RELEASES = V1, V2 = [Path(__file__).parent / name for name in ("v1", "v2")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
FOLDER_LINKS = [
    (1, 5, "a", "c"),
    (3, 7, "a", "b"),
    (3, 5, "b", "c"),
    (3, 4, "c", "d e"),
    (8, 9, "a", "c"),
]
# These never did anything, so signatures leave them out. tests/jobs/test_options.py passes them.
UNLISTED = {"write_cliques": {"limit"}, "scan_deltas": {"delta"}, "Tracker": {"progress"}}


def released(part):
    """The names or the commands of every release, each with what was recorded of it."""
    return [
        pytest.param(name, recorded, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, recorded in json.loads((release / "interface.json").read_text())[part].items()
    ]


def found(cliques):
    return {(clique.start, clique.end, frozenset(clique.nodes)) for clique in cliques}


def right(kind):
    time, nodes, _ = record.KINDS[kind]
    return {
        (time(start), time(end), frozenset(nodes[member] for member in members))
        for start, end, members in naive.maximal_cliques(record.ROWS)
    }


@pytest.mark.parametrize(("name", "released"), released("names"))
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
    unlisted = {parameter[0] for parameter in released} - {parameter[0] for parameter in today}
    assert unlisted <= UNLISTED.get(name, set())
    assert required(today) <= required(released)


@pytest.mark.parametrize(("command", "flags"), released("flags"))
def test_a_command_takes_the_flags_that_it_took(command, flags):
    today = record.interface()["flags"][command]
    for flag, (takes_value, choices) in flags.items():
        assert today[flag][0] == takes_value
        assert set(choices) <= set(today[flag][1] or choices)


@pytest.mark.parametrize(("release", "cliques"), [(V1, 6), (V2, 7)], ids=["v1", "v2"])
def test_a_program_runs(release, cliques, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(release / "program.py"))["summary"].cliques == cliques


@pytest.mark.parametrize("extension", record.FILES)
@pytest.mark.parametrize("kind", record.KINDS)
@each_release
def test_a_file_opens(release, kind, extension):
    assert found(mlcliq.read_cliques(release / f"{kind}.{extension}")) == right(kind)


@pytest.mark.parametrize("extension", record.EXPORTS)
@pytest.mark.parametrize("kind", record.KINDS)
def test_files_for_other_tools_keep_their_layout(kind, extension, tmp_path):
    """Users' programs read these, and mlcliq does not."""
    name = f"{kind}.{extension}"
    mlcliq.maximal_cliques(record.stream(kind)).write(tmp_path / name)
    assert (tmp_path / name).read_bytes() == (V2 / name).read_bytes()


@pytest.mark.parametrize("again", [False, True], ids=["as stored", "stored again"])
@pytest.mark.parametrize("kind", record.KINDS)
@each_release
def test_pickles_open_and_work(release, kind, again):
    kept = pickle.loads((release / f"{kind}.pickle").read_bytes())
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


@pytest.mark.parametrize("state", ["finished", "unfinished"])
@pytest.mark.parametrize("way", ["whole", "one-pass"])
def test_a_folder_that_stopped_in_the_middle_of_an_instant_resumes(way, state, tmp_path, caplog):
    right, folder = naive.maximal_cliques(record.FOLDER_LINKS), tmp_path / "folder"
    shutil.copytree(V2 / f"{way}-{state}", folder)
    if state == "finished":
        assert naive.listed(mlcliq.read_cliques(folder)) == right
    stored = set(folder.glob("*.parquet"))
    options = {"columns": "start,end,u,v", "streaming": way == "one-pass"}
    summary = mlcliq.write_cliques(record.FOLDER_LINKS, folder, resume=True, **options)
    assert naive.listed(mlcliq.read_cliques(folder)) == right
    assert summary.cliques == len(right)
    # Its paths are in another tree of calls, so the instants that it left unfinished start over.
    assert (stored <= set(folder.glob("*.parquet"))) == (state == "finished")
    assert ("another version" in caplog.text) == (state == "unfinished")


@pytest.fixture
def others():
    pytest.importorskip(
        "pandas", "3", "the sample holds a frame of pandas 3, which pandas 2 cannot open"
    )
    return pickle.loads((V2 / "others.pickle").read_bytes())


@pytest.mark.parametrize("name", record.TRACKERS)
def test_a_stored_tracker_goes_on(name, others):
    (options, rows), (tracker, first) = record.TRACKERS[name], others[name]
    assert len(first.containing("nobody")) == 0  # its labels are those of one stretch
    cliques = [*first, *tracker.add(rows[4:]), *tracker.close()]
    assert cliques
    assert found(cliques) == found(mlcliq.maximal_cliques(rows, **options))


def test_other_pickles_open(others):
    estimate, count = others["estimate"], len(right("integers"))
    assert (estimate.cliques, estimate.low, estimate.high) == (count,) * 3
    assert repr(estimate).startswith(f"Estimate: exactly {count} cliques")
    assert others["classes"].attributes["class"].to_dict() == {"ann": "1A", "bob": "2B", "cy": "1A"}
    assert list(others["snapshots"]) == list(mlcliq.snapshot_cliques(record.stream("integers")))
    assert len(others["snapshots"].at(9)) == 0  # its ends are exclusive
