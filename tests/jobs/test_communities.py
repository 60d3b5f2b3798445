"""Communities against a brute force that lists every k-clique."""

import _thread
import csv
import itertools
import threading
from contextlib import contextmanager

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from naive import simple_links
from streams import link_lists, stream_of, triples
from tunings import cuts, shapes, tuned

import mlcliq
from bench import workloads
from mlcliq import InputError, LinkStream, communities
from mlcliq.cli import main
from mlcliq.search import watch
from mlcliq.search.percolation import by_faces, by_maximal, choosing


def by_definition(links, k):
    """Each community as its sorted (node, start, end)."""
    spans = {}
    for start, end, u, v in simple_links(links):
        spans.setdefault((u, v), []).append((start, end))
    cliques = []
    for group in itertools.combinations(sorted({node for pair in spans for node in pair}), k):
        common = [(-np.inf, np.inf)]
        for pair in itertools.combinations(group, 2):
            common = [(max(a, b), min(d, e)) for a, d in common for b, e in spans.get(pair, [])]
            common = [(start, end) for start, end in common if start < end]
        cliques += [(start, end, frozenset(group)) for start, end in common]
    graph = nx.empty_graph(cliques)
    for one, other in itertools.combinations(cliques, 2):
        if len(one[2] & other[2]) == k - 1 and max(one[0], other[0]) < min(one[1], other[1]):
            graph.add_edge(one, other)
    found = []
    for component in nx.connected_components(graph):
        # A node's intervals merge just as its links to one outside node would.
        stays = [(start, end, -1, node) for start, end, group in component for node in group]
        found.append(sorted((node, start, end) for start, end, _, node in simple_links(stays)))
    return sorted(found)


@contextmanager
def forced(way, **sizes):
    """Keep to the "faces" or to the "maximal" cliques, or "switch" from the one to the other,
    or "try" the other in vain."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choosing, "FACES_FIRST", 0 if way == "maximal" else 999)
        budget = {"switch": np.inf, "try": 300}.get(way, 0)
        patch.setattr(choosing, "_budget_of", lambda *_: budget)
        if budget:
            patch.setattr(choosing, "LINK_PATIENCE", 0)
            patch.setattr(by_faces.ByFaces, "patience", 100)
        for name, value in sizes.items():
            patch.setattr(by_faces if name == "FIRST_ROWS" else by_maximal, name, value)
        yield


each_way = pytest.mark.parametrize("way", ["faces", "maximal"])


def grouped(frame):
    rows = frame.itertuples(index=False, name=None)
    return sorted([row[1:] for row in same] for _, same in itertools.groupby(rows, lambda r: r[0]))


@st.composite
def meetings(draw):
    """Small groups that meet for a while: many communities at once, with nodes in common."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    links = []
    for _ in range(draw(st.integers(1, 14))):
        start, group = int(rng.integers(8)), rng.choice(12, rng.integers(2, 7), replace=False)
        end = start + int(rng.integers(5))
        links += [(start, end, u, v) for u, v in itertools.combinations(group.tolist(), 2)]
    return links


@pytest.mark.small
@pytest.mark.parametrize(
    ("way", "sizes"),
    [
        ("faces", {"FIRST_ROWS": 1}),
        ("switch", {}),
        ("try", {}),
        ("maximal", {"WAVE": 1}),
        ("maximal", {"EFFORT": 0}),
        ("maximal", {"EFFORT": 0, "WAVE": 20}),
    ],
)
@given(link_lists() | meetings(), st.integers(2, 6), shapes, cuts)
def test_communities_match_the_definition(way, sizes, links, k, shape, cut):
    with forced(way, **sizes), tuned(**shape, **cut):
        frame = communities(stream_of(links), k, threads=1)
    assert grouped(frame) == by_definition(links, k)
    pd.testing.assert_frame_equal(frame, communities(stream_of(links), k, threads=1))
    beginnings = frame.groupby("community")["start"].min()
    assert beginnings.index.tolist() == list(range(len(beginnings)))
    assert beginnings.is_monotonic_increasing
    assert frame["community"].is_monotonic_increasing


@each_way
@pytest.mark.parametrize("k", [3, 4, 5, 6])
def test_a_static_graph_gives_what_networkx_does(k, way):
    graph = nx.gnp_random_graph(70, 0.09 * k - 0.15, seed=k)
    with forced(way):
        frame = communities(stream_of([(0, 1, u, v) for u, v in graph.edges]), k)
    expected = sorted(map(sorted, nx.community.k_clique_communities(graph, k)))
    assert len(expected) > 1
    assert sorted(frame.groupby("community")["node"].agg(list)) == expected


@pytest.mark.parametrize(("k", "count"), [(35, 1), (36, 1), (37, 2), (71, 0)])
def test_large_cliques_are_not_cut_into_subsets(k, count):
    rooms = [range(70), range(35, 105)]
    links = [(0, 9, *pair) for room in rooms for pair in itertools.combinations(room, 2)]
    assert communities(stream_of(links), k)["community"].nunique() == count


@pytest.mark.parametrize(
    "time",
    [
        lambda t: t / 3,
        lambda t: t / 10,
        lambda t: pd.Timestamp("2024-03-31", tz="Europe/Paris") + pd.Timedelta(hours=t),
    ],
)
@pytest.mark.parametrize("half_open", [False, True])
def test_times_and_names_come_back_as_given(time, half_open):
    links = [
        (0, 2, "a", "b"),
        (0, 2, "a", "c"),
        (1, 4, "b", "c"),
        (2, 4, "b", "d"),
        (2, 4, "c", "d"),
    ]
    frame = pd.DataFrame([(time(b), time(e), u, v) for b, e, u, v in links])
    found = communities(frame, 3, columns="start,end,u,v", half_open=half_open)
    assert list(found) == ["community", "node", "start", "end"]
    assert grouped(found) == [  # the two triangles only touch
        [(node, time(1), time(2)) for node in "abc"],
        [(node, time(2), time(4)) for node in "bcd"],
    ]


def test_a_room_is_not_cut_into_its_k_cliques():
    """It has 2.6e10 cliques of four nodes."""
    room = stream_of([(0, 1, *pair) for pair in itertools.combinations(range(900), 2)])
    assert communities(room, 4)["node"].tolist() == list(range(900))


@pytest.mark.parametrize("k", [3, 5])
def test_endless_maximal_cliques_are_not_listed(k):
    """There are 3**25 of them."""
    assert grouped(communities(triples(25), k)) == [[(node, 0, 1) for node in range(75)]]


@pytest.mark.parametrize("memory", [10**6, 10**12])
def test_a_way_that_was_estimated_too_low_is_given_up(memory, monkeypatch):
    monkeypatch.setattr(by_faces.ByFaces, "patience", 0)
    monkeypatch.setattr(choosing, "LINK_PATIENCE", 0)
    monkeypatch.setattr(choosing, "_budget_of", lambda *_: 10**9 if memory < 10**9 else 10**7)
    monkeypatch.setattr("mlcliq.system.space.available_memory", lambda: memory)
    assert grouped(communities(triples(25), 3)) == [[(node, 0, 1) for node in range(75)]]


def test_a_job_that_is_out_of_reach_both_ways_is_refused():
    with pytest.raises(MemoryError, match=r"out of reach.* maximal cliques .* years\. Try"):
        communities(triples(35), 20)


def test_a_job_that_takes_long_both_ways_is_warned_of(monkeypatch):
    def stop(message, *values):
        raise TimeoutError(message % values)

    monkeypatch.setattr(choosing, "HOPELESS", np.inf)
    monkeypatch.setattr(watch, "FIRST_FORECAST", 0.05)
    monkeypatch.setattr(watch.log, "warning", stop)
    with forced("faces"), pytest.raises(TimeoutError, match=r"would take about .* a smaller k"):
        communities(triples(35), 12)


@each_way
def test_too_many_cliques_at_once_raise_before_memory_runs_out(way, monkeypatch):
    monkeypatch.setattr("mlcliq.system.space.available_memory", lambda: 10**6)
    with forced(way), pytest.raises(MemoryError, match="smaller delta"):
        communities(triples(25), 9)


@each_way
def test_progress(way, capsys):
    with forced(way):
        communities(triples(3), 3, progress=True)
    assert "100% of links" in capsys.readouterr().err


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_leaves_no_thread(threads):
    communities(triples(3), 3)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with forced("faces"), pytest.raises(KeyboardInterrupt):
        communities(triples(200), 4, threads=threads)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mlcliq")]


def test_contacts_without_a_delta_get_a_hint(caplog):
    assert communities([(1, "a", "b")], 2, columns="t,u,v").empty
    assert "give a delta" in caplog.text


def test_an_empty_stream_has_no_community():
    assert communities(LinkStream.from_arrays([], [], [], []), 2).shape == (0, 4)


@pytest.mark.parametrize("k", [1, 0, -3, 2.5, "3", None, True])
def test_bad_k(k):
    with pytest.raises(InputError, match=f"k is {k!r}"):
        communities(stream_of([(0, 1, 0, 1)]), k)


def test_the_command_writes_names_as_text(tmp_path):
    names = ["-2+3", "=1+1", "@x", "O'Neil", 'a,"b"', "b;=1"]
    frame = pd.DataFrame({"t": "2024-03-01T10:00:00", "u": names[:-1], "v": names[-1]})
    frame.to_csv(tmp_path / "in.csv", index=False)
    command = ["communities", str(tmp_path / "in.csv"), "-k", "2", "--delta", "1min", "-o"]
    assert main([*command, str(tmp_path / "out.csv")]) == 0
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert header == ["community", "node", "start", "end"]
    cells = ["'-2+3", "'=1+1", "'@x", "O'Neil", 'a,"b"', "b;'=1"]
    assert rows == [["0", cell, "2024-03-01T10:00:00", "2024-03-01T10:01:00"] for cell in cells]
    for refused in ("in.csv", "out.jsonl", "out.parquet.gz"):
        assert main([*command, str(tmp_path / refused)]) == 2


@pytest.mark.parametrize(
    "rows",
    [
        "0,5,1,2\n7,9.5,2,3",
        "0,5,=a,b\n7,9,b,3",
        "2024-03-01T10:00+05:30,2024-03-01T11:00+05:30,a,b",
        "2024-03-01T10:00,2024-03-01T11:00,a,b",
        "0,0,a,b",
    ],
)
def test_the_command_writes_parquet(rows, tmp_path):
    (source := tmp_path / "in.csv").write_text(f"start,end,u,v\n{rows}\n")
    out = tmp_path / "c.parquet"
    assert main(["communities", str(source), "-k2", "-o", str(out)]) == 0
    stored, right = pd.read_parquet(out), communities(source, 2)
    assert stored.astype(str).to_dict("list") == right.astype(str).to_dict("list")
    assert stored["start"].dtype.kind == right["start"].dtype.kind
    with pytest.raises(InputError, match="holds communities"):
        mlcliq.read_cliques(out)
    assert len(mlcliq.read(tmp_path)) == len(mlcliq.read(source))  # a result is no input


def test_pictures_of_sizes_and_durations():
    rows = [(0, "a", 0, 4), (0, "a", 6, 10), (0, "b", 2, 8), (1, "a", 3, 4), (1, "b", 3, 4)]
    rows += [(2, node, 20, 120) for node in "abc"]
    frame = pd.DataFrame(rows, columns=["community", "node", "start", "end"])
    ax = mlcliq.plot.sizes(frame, ax=Figure().add_subplot())
    assert [(bar.get_center()[0], bar.get_height()) for bar in ax.patches] == [(2, 2), (3, 1)]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("nodes in the community", "communities")
    ax = mlcliq.plot.durations(frame, ax=Figure().add_subplot())
    assert [line.get_label() for line in ax.lines] == ["2 (2)", "3 (1)"]
    assert [x for line in ax.lines for x in line.get_xdata()] == pytest.approx(
        [1, 10, 100], rel=0.4
    )
    for picture in (mlcliq.plot.sizes, mlcliq.plot.durations):
        ax = picture(frame[:0], ax=Figure().add_subplot())
        assert ax.texts[0].get_text().startswith("no communities")


def test_the_command_prints_numbers_as_they_are(tmp_path, capsys):
    (tmp_path / "in.csv").write_text("start,end,u,v\n-1.5,2,-7,8\n", "cp500")
    assert main(["communities", str(tmp_path / "in.csv"), "-k", "2", "--encoding", "cp500"]) == 0
    assert capsys.readouterr().out == "community,node,start,end\n0,-7,-1.5,2.0\n0,8,-1.5,2.0\n"


@pytest.mark.parametrize(
    ("name", "delta", "k", "expected"),
    [
        ("ht2009_contact_list.dat.gz", 125, 3, (509, 1888, 266_040)),
        ("ht2009_contact_list.dat.gz", 3125, 3, (116, 1145, 4_244_825)),
        ("primaryschool.csv.gz", 125, 3, (3097, 19_522, 3_049_130)),
        ("hospital_lyon_contacts.dat.gz", 3125, 4, (23, 548, 2_710_820)),
        ("highschool_2011.csv.gz", 3125, 5, (32, 281, 771_985)),
    ],
)
def test_real_streams(data, name, delta, k, expected):
    stream, frames = mlcliq.read(data / name, delta=delta, columns="t,u,v"), []
    for way in ("faces", "maximal"):
        with forced(way):
            frames.append(communities(stream, k))
    pd.testing.assert_frame_equal(*frames)
    assert figures(frames[0]) == expected


def figures(frame):
    return frame["community"].nunique(), len(frame), (frame["end"] - frame["start"]).sum()


@pytest.mark.parametrize(
    ("name", "k", "expected"),
    [
        ("copresence-InVS15@3804", 3, (87, 3660, 48_135_680)),
        ("copresence-InVS15@3804", 4, (298, 5072, 41_254_608)),
        ("copresence-SFHH@900", 3, (2, 2740, 10_685_380)),
        ("copresence-SFHH@3804", 3, (2, 1512, 16_671_908)),
        pytest.param("copresence-SFHH@300", 4, (62, 5001, 8_548_540), marks=pytest.mark.long),
    ],
)
def test_dense_streams(data, name, k, expected):
    assert figures(communities(LinkStream.from_arrays(*workloads.load(name)), k)) == expected
