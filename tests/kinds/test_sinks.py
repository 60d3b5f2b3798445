"""Every kind of group through every sink, against the slow twins."""

import json
import tempfile
from collections import Counter
from contextlib import nullcontext
from itertools import islice

import naive
import naive_deltas
import naive_relatives
import pandas as pd
import pytest
from commands import start, wait_until
from executors import Pickling
from hypothesis import given, settings
from hypothesis import strategies as st
from streams import arrays, crowd, gathering, link_lists, stream_of, triples
from tunings import cuts, shapes, tuned

import mlcliq
from mlcliq import InputError
from mlcliq.cli import main
from mlcliq.kinds import Delta, Isolated, KClique, Maximal, Plex, Snapshot
from mlcliq.search import watch

KINDS = [
    Maximal(),
    Snapshot(),
    Isolated(2),
    Isolated(2, "avg"),
    Plex(1),
    Plex(2),
    Plex(3),
    KClique(2),
    KClique(3),
    KClique(4),
    Delta(2),
    Delta(1, "himmel"),
    Delta(2, "boekhout"),
]
each_kind = pytest.mark.parametrize("kind", KINDS, ids=repr)


def slowly(kind, links, delta):
    """All groups of a kind, and their input as a frame. Delta-cliques take starts as contacts."""
    if isinstance(kind, Delta):
        contacts = [(start, u, v, 1) for start, _, u, v in links]
        found = naive_deltas.by_definition(contacts, delta, kind.gamma, kind.convention)
        return found, pd.DataFrame([row[:3] for row in contacts], columns=["t", "u", "v"])
    longer = [(start, end + delta, u, v) for start, end, u, v in links]
    match kind:
        case Snapshot():
            found = naive_relatives.snapshot_cliques(longer)
        case Isolated(c, rule):
            found = naive_relatives.isolated_cliques(longer, c, rule)
        case Plex(k):
            found = naive_relatives.maximal_plexes(longer, k, 2 * k - 1)
        case KClique(k):
            found = naive_relatives.k_cliques(longer, k)
        case _:
            found = naive.maximal_cliques(longer)
    return found, pd.DataFrame(links, columns=["start", "end", "u", "v"])


def collected(kind, data, **options):
    """By the function that is named for the kind."""
    match kind:
        case Snapshot():
            return mlcliq.snapshot_cliques(data, **options)
        case Isolated(c, rule):
            return mlcliq.isolated_cliques(data, c, kind=rule, **options)
        case Plex(k):
            return mlcliq.maximal_plexes(data, k, **options)
        case KClique(k):
            return mlcliq.k_cliques(data, k, **options)
        case Delta(gamma, convention):
            return mlcliq.delta_cliques(data, gamma=gamma, convention=convention, **options)
    return mlcliq.maximal_cliques(data, **options)


@each_kind
@settings(max_examples=max(8, settings().max_examples // 6))
@given(link_lists(max_nodes=7).filter(len), shapes, cuts, st.data())
def test_every_sink_gives_the_groups_of_the_definition(kind, links, shape, cut, data):
    def draw(*values):
        return data.draw(st.sampled_from(values))

    delta, n, workers = draw(1, 3), draw(0, 1, 3, 8, 999), draw(1, 3, "executor")
    least = max(2 * kind.k - 1 if isinstance(kind, Plex) else 2, draw(2, 3, 4))
    most, shortest = draw(99, least, least + 1), draw(0, 0, 2, 5)
    every, frame = slowly(kind, links, delta)
    right = [g for g in every if least <= len(g[2]) <= most and g[1] - g[0] >= shortest]
    sizes = Counter(len(nodes) for _, _, nodes in right)

    with (
        tuned(**shape, **cut),
        Pickling(2) if workers == "executor" else nullcontext() as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        bounds = {"min_size": least, "max_size": most, "min_duration": shortest}
        found = collected(kind, frame, delta=delta, threads=1, **bounds)
        assert naive.listed(found) == right
        assert found.start.tolist() == sorted(found.start)
        info = {"kind": kind, "delta": delta, **bounds, "complete": True}
        assert found.info == info | {"half_open": isinstance(kind, Snapshot | Isolated)}

        options = {"kind": kind, **bounds, **({"executor": pool} if pool else {"threads": workers})}
        scan = mlcliq.scan_deltas(frame, [delta + 1, delta], **options)
        assert scan["size_counts"][1] == sizes
        options["delta"] = delta
        assert mlcliq.count_cliques(frame, **options).size_counts == sizes

        joined = mlcliq.concat(mlcliq.iter_cliques(frame, **options))
        assert list(joined) == list(found)
        assert not right or joined.info == found.info
        first = mlcliq.concat(mlcliq.iter_cliques(frame, limit=n, **options))
        assert list(first) == list(found.head(n))
        if len(first) and n != len(found):
            assert first.info["complete"] == (n > len(found))
        assert mlcliq.count_cliques(frame, limit=n, **options).size_counts == Counter(first.sizes)

        for by, best in (("size", found.largest(n)), ("duration", found.longest(n))):
            top = mlcliq.top_cliques(frame, n, by=by, **options)
            assert arrays(top) == arrays(best)
            assert not n or top.info == best.info

        assert mlcliq.write_cliques(frame, folder, **options).size_counts == sizes
        stored = mlcliq.read_cliques(folder)
        assert (list(stored), stored.info) == (list(found), found.info)

        if isinstance(kind, Maximal | Plex | KClique):
            estimate = mlcliq.estimate_cliques(frame, seconds=60, **options)
            assert (estimate.exact, estimate.cliques) == (True, len(right))


@pytest.mark.small
@given(st.integers(0, 2**32), st.sampled_from([2, 3]), st.integers(1, 6), cuts)
def test_a_floor_that_rises_leaves_the_tree_of_plexes_as_it_is(seed, k, n, cut):
    stream = stream_of(gathering(9, 0.3, seed))
    every = mlcliq.maximal_plexes(stream, k, min_size=2 * k - 1, threads=1)
    with tuned(**cut | {"batch_cliques": 1}):
        for by, best in (("size", every.largest(n)), ("duration", every.longest(n))):
            top = mlcliq.top_cliques(stream, n, by=by, kind=Plex(k), min_size=2 * k - 1, threads=1)
            assert arrays(top) == arrays(best)


@pytest.mark.parametrize("kind", [Snapshot(), Isolated(99), Plex(2), KClique(20)], ids=repr)
def test_the_first_of_endless_groups_come_at_once(kind):
    with tuned(batch_cliques=1000):
        batches = list(islice(mlcliq.iter_cliques(triples(25), kind=kind), 3))
    assert [0 < len(batch) <= 1000 for batch in batches] == [True] * 3


def test_groups_that_wait_for_their_turn_cannot_fill_the_memory(monkeypatch):
    """A node that is linked to all absorbs every clique at first, so all snapshots start late."""
    links = [(0, 9, u, v) for _, _, u, v in triples(25).to_frame().to_numpy()]
    stream = stream_of([*links, *((0, 1, u, 99) for u in range(75))])
    monkeypatch.setattr("mlcliq.system.space.available_memory", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"sorting the groups.*write_cliques"):
        list(mlcliq.iter_cliques(stream, kind=Snapshot(), max_size=25))


def test_plexes_are_estimated_and_watched(monkeypatch, capsys, caplog):
    right = mlcliq.count_cliques(triples(7), kind=Plex(2)).cliques
    with monkeypatch.context() as patch, tuned(first_work=1000, first_slot_work=0):
        patch.setattr("mlcliq.search.estimating._FASTEST", 1e9)
        estimate = mlcliq.estimate_cliques(triples(7), seconds=0.3, kind=Plex(2))
    assert not estimate.exact
    assert right / 1.3 < estimate.cliques < right * 1.3
    assert " plexes (" in repr(estimate)

    monkeypatch.setattr(watch, "FIRST_FORECAST", 0)
    list(islice(mlcliq.iter_cliques(triples(25), kind=Plex(2), progress=True), 3))
    assert " left, " in (shown := capsys.readouterr().err)
    assert " plexes, " in shown
    assert "plexes would take about" in caplog.text


@pytest.mark.parametrize(
    ("kind", "job", "words"),
    [
        (Snapshot(), {"streaming": True}, "snapshot cliques need the whole stream, since"),
        (Isolated(1), {"streaming": True}, "isolated cliques need the whole stream, since"),
        (Plex(2), {"streaming": True}, "plexes need the whole stream, since"),
        (Delta(), {"streaming": True}, "delta-cliques need the whole stream, since"),
        (Plex(2), {"method": "pivot"}, "plexes take no method"),
        (KClique(3), {"method": "pivot"}, "k-cliques take no method"),
        (Delta(), {"half_open": True}, "does not apply to delta-cliques"),
        ("plex", {}, "kind is 'plex', but must be a value of mlcliq.kinds"),
        (Snapshot, {}, "kind is the class Snapshot"),
    ],
)
def test_what_a_kind_cannot_do_is_refused_before_the_data_is_read(kind, job, words, tmp_path):
    for sink in (mlcliq.count_cliques, mlcliq.iter_cliques):
        with pytest.raises(InputError, match=words):
            sink("no such file", kind=kind, **job)
    with pytest.raises(InputError, match=words):
        mlcliq.write_cliques("no such file", tmp_path / "out", kind=kind, **job)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("kind", [Snapshot(), Isolated(2), Delta(2)], ids=repr)
def test_groups_that_are_made_out_of_cliques_are_not_estimated(kind):
    with pytest.raises(InputError, match="cannot be estimated, since"):
        mlcliq.estimate_cliques("no such file", kind=kind)
    with pytest.raises(InputError, match="cannot be estimated, since"):
        mlcliq.scan_deltas("no such file", [1], seconds=1, kind=kind)


def test_plexes_of_k_1_are_found_in_one_pass():
    stream = stream_of(crowd(12, 200, 20, 5))
    found = mlcliq.concat(mlcliq.iter_cliques(stream, kind=Plex(1), streaming=True))
    assert found.equals(right := mlcliq.maximal_plexes(stream, 1))
    assert found.info == right.info


def test_kinds_are_values():
    assert len({Plex(2), Plex(k=2), Plex(3), Isolated(2), Isolated(2, "max"), Maximal()}) == 4
    assert Delta("2.0") == Delta(2) != Delta("1/3") == Delta("2/6")
    assert Snapshot() != Maximal()
    assert repr(Isolated(pd.Series([2])[0], "avg")) == "Isolated(c=2, kind='avg')"
    with pytest.raises(AttributeError):
        Plex(2).k = 3


def test_a_folder_is_resumed_only_for_its_own_kind(tmp_path):
    stream = stream_of(crowd(12, 200, 20, 5))
    mlcliq.write_cliques(stream, tmp_path / "a", kind=Plex(2))
    mlcliq.write_cliques(stream, tmp_path / "b", min_size=5)
    for name, kind, begun in [("a", None, "Plex"), ("a", Plex(3), "Plex"), ("b", Plex(2), "Max")]:
        with pytest.raises(InputError, match=f"begun for another kind of group, {begun}"):
            mlcliq.write_cliques(stream, tmp_path / name, resume=True, kind=kind, min_size=5)
    # A version that knows no kinds goes by the checksum of the input.
    one, other = (json.loads((tmp_path / name / "_mlcliq.json").read_text()) for name in "ab")
    assert one["input"] != other["input"]


def test_a_folder_of_delta_cliques_notices_a_contact_that_changes_no_link(tmp_path):
    options = {"columns": "t,u,v", "delta": 9, "kind": Delta(1, "boekhout")}
    mlcliq.write_cliques([(0, 1, 2), (2, 1, 2), (6, 1, 2)], tmp_path, **options)
    with pytest.raises(InputError, match="another input"):
        mlcliq.write_cliques([(0, 1, 2), (3, 1, 2), (6, 1, 2)], tmp_path, resume=True, **options)


def test_a_remote_worker_gets_the_labels_of_a_plex_that_reaches_beyond_its_run(tmp_path):
    links = [(t, t + 30, f"n{t}", f"n{t + 1}") for t in range(200)]
    with tuned(coarse_run_links=1, block_links=1, block_ratio=0), Pickling(2) as pool:
        mlcliq.write_cliques(stream_of(links), tmp_path, kind=Plex(2), min_size=3, executor=pool)
    assert mlcliq.read_cliques(tmp_path).equals(
        mlcliq.maximal_plexes(stream_of(links), 2, min_size=3)
    )


@pytest.mark.long
def test_a_folder_of_plexes_is_resumed_after_kill_9(tmp_path):
    stream, source, folder = triples(13), tmp_path / "links.csv", tmp_path / "out"
    stream.to_frame().to_csv(source, index=False)
    right = mlcliq.maximal_plexes(stream, 2)
    command = ["find", str(source), "--plex", "2", "-o", f"{folder}/", "--resume"]
    with start(*command, "--threads", "2") as child:
        wait_until(lambda: len(list(folder.glob("*.parquet"))) >= 3, child)
        child.kill()
    with pytest.raises(InputError, match="unfinished"):
        mlcliq.read_cliques(folder)
    kept = {part: part.stat().st_mtime_ns for part in folder.glob("*.parquet")}
    assert main([*command, "--threads", "1"]) == 0
    assert sum(part.exists() and part.stat().st_mtime_ns == at for part, at in kept.items()) >= 2
    stored = mlcliq.read_cliques(folder)
    assert stored.equals(right)
    assert stored.info == right.info


def test_the_command_ranks_and_counts_any_kind(tmp_path, capsys):
    stream, source, output = (
        stream_of(crowd(9, 150, 12, 6)),
        tmp_path / "in.csv",
        tmp_path / "c.parquet",
    )
    stream.to_frame().to_csv(source, index=False)
    assert main(["find", str(source), "--isolated", "3", "--longest", "4", "-o", str(output)]) == 0
    assert list(mlcliq.read_cliques(output)) == list(mlcliq.isolated_cliques(stream, 3).longest(4))
    assert main(["count", str(source), "--plex", "2", "--delta", "0,1"]) == 0
    header, row, _ = map(str.split, capsys.readouterr().out.splitlines())
    assert int(row[header.index("plexes")]) == len(mlcliq.maximal_plexes(stream, 2))
