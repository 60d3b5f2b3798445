"""Communities against a brute force that lists every k-clique."""

import csv
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from naive import simple_links
from streams import link_lists, stream_of

from mlcliq import InputError, LinkStream, communities
from mlcliq.cli import main
from mlcliq.search import percolation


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
    "tuning",
    [{}, {"WAVE": 1}, {"EFFORT": 0}, {"EFFORT": 0, "WAVE": 20}],
)
@given(link_lists() | meetings(), st.integers(2, 5))
def test_communities_match_the_definition(tuning, links, k):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in tuning.items():
            patch.setattr(percolation, name, value)
        frame = communities(stream_of(links), k, threads=1)
    assert grouped(frame) == by_definition(links, k)
    beginnings = frame.groupby("community")["start"].min()
    assert beginnings.index.tolist() == list(range(len(beginnings)))
    assert beginnings.is_monotonic_increasing
    assert frame["community"].is_monotonic_increasing


@pytest.mark.parametrize("k", [3, 4, 5, 6])
def test_a_static_graph_gives_what_networkx_does(k):
    graph = nx.gnp_random_graph(70, 0.09 * k - 0.15, seed=k)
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


def test_too_many_cliques_at_once_raise_before_memory_runs_out(monkeypatch):
    monkeypatch.setattr("mlcliq.system.space.available_memory", lambda: 10**6)
    pairs = itertools.combinations(range(75), 2)
    with pytest.raises(MemoryError, match="smaller delta"):
        communities(stream_of([(0, 1, u, v) for u, v in pairs if u // 3 != v // 3]), 3)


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
    for refused in ("in.csv", "out.parquet"):
        assert main([*command, str(tmp_path / refused)]) == 2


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
    frame = communities(data / name, k, delta=delta, columns="t,u,v")
    length = (frame["end"] - frame["start"]).sum()
    assert (frame["community"].nunique(), len(frame), length) == expected
