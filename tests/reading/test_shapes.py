"""Visits, events, open ends, dirty rows, graphs and attributes."""

import io
import itertools
import pickle

import naive
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables import read, refusal, small_chunks

import mlcliq
from bench import workloads
from mlcliq.reading.shapes import visits as visiting
from mlcliq.reading.values import doubts

SMALL = st.integers(0, 4)


def links(data, **options):
    data = io.StringIO(data) if isinstance(data, str) else data
    return sorted(mlcliq.read(data, **options).to_frame().itertuples(index=False, name=None))


def both_ways(rows, columns):
    frame = pd.DataFrame(rows, columns=columns)
    return frame, frame.to_csv(index=False)


@pytest.mark.small
@given(
    st.lists(st.tuples(SMALL, SMALL, st.integers(0, 12), SMALL), min_size=1), SMALL, st.booleans()
)
def test_visits_agree_with_all_pairs(rows, delta, half_open):
    delta += half_open
    stays = [(node, place, start, start + length) for node, place, start, length in rows]
    right = naive.links_of_visits([(*stay[:3], stay[3] + delta) for stay in stays], half_open)
    for data in both_ways(stays, ["node", "place", "start", "end"]):
        assert links(data, delta=delta, half_open=half_open) == right


@given(st.lists(st.tuples(st.integers(0, 9), SMALL, SMALL, st.booleans()), min_size=1))
def test_events_agree_with_a_replay(rows):
    spelled = [(*row[:3], "UP" if row[3] else "Down") for row in rows]
    for data in both_ways(spelled, ["t", "u", "v", "event"]):
        assert links(data) == naive.links_of_events(rows)


def test_a_lecture_as_300_stays_has_the_cliques_of_its_links():
    start, end = workloads.lecture_stays()
    stays = {"node": range(len(start)), "place": ["hall"] * len(start), "start": start, "end": end}
    right = mlcliq.maximal_cliques(mlcliq.LinkStream.from_arrays(*workloads.load("lecture")))
    assert len(start) == 300
    assert naive.listed(mlcliq.maximal_cliques(stays)) == naive.listed(right)


def test_visits_that_cannot_fit_name_the_busiest_place(monkeypatch):
    monkeypatch.setattr(visiting, "available_memory", lambda: 0)
    rows = {"t": [0] * 2010, "node": range(2010), "place": ["hall"] * 2000 + ["yard"] * 10}
    with pytest.raises(mlcliq.InputError, match=r"1,999,045 links.*'hall' makes most, 1,999,000"):
        mlcliq.read(rows, delta=0)
    assert len(mlcliq.read(rows, delta=0, missing=["hall"])) == 45


def test_visits_go_into_every_job():
    seen = pd.DataFrame({"t": [0, 0, 1, 9], "node": list("abcd"), "place": "hall"})
    assert mlcliq.scan_deltas(seen, [0, 1, 9])["max_size"].tolist() == [2, 3, 4]
    assert set(mlcliq.communities(seen, 3, delta=2)["node"]) == set("abc")
    assert naive.listed(mlcliq.delta_cliques(seen, 2)) == [
        (-2, 2, ("a", "b")),
        (-1, 2, ("a", "b", "c")),
    ]


def test_a_place_in_two_spellings_is_named(caplog):
    assert links("start,end,node,place\n0,5,a,North\n0,5,b,north\n") == []
    assert "'North' and 'north' are places" in caplog.text


def test_entries_and_exits_are_visits():
    text = "t,node,place,event\n0,a,1,enter\n2,b,1,enter\n5,a,1,exit\n7,b,1,exit\n"
    assert links(text) == [(2, 5, "a", "b")]


def test_each_kind_of_open_link_is_counted_once(caplog):
    text = "t,u,v,event\n1,a,b,add\n2,a,c,add\n3,b,c,remove\n8,c,d,add\n9,d,c,remove\n"
    assert links(text) == [(1, 3, "b", "c"), (1, 9, "a", "b"), (2, 9, "a", "c"), (8, 9, "c", "d")]
    assert [m[:14] for m in caplog.messages if "open" in m] == ["2 links still ", "1 link open be"]
    assert "line 3: event is 'maybe'" in refusal(text.replace("c,add", "c,maybe", 1), "t,u,v,event")


def test_a_log_in_unknown_words_is_refused_with_its_option():
    rows = itertools.product(["auf", "zu"], ["a,b", "b,c", "a,c"])
    text = "t,u,v,was\n" + "".join(f"{t},{pair},{word}\n" for t, (word, pair) in enumerate(rows))
    assert "event=was" in refusal(text)
    assert links(text, columns="event=was")[0] == (0, 3, "a", "b")


def test_a_log_under_any_name_and_in_any_case():
    text = "t,u,v,type\n0,a,b,Add\n1,a,c,add\n5,a,b,REMOVE\n"
    assert links(text) == [(0, 5, "a", "b"), (1, 5, "a", "c")]


def test_konect_lists_events():
    text = "% sym dynamic\n1 2 +1 1082008561\n1 2 -1 1082008569\n"
    assert links(text) == [(1082008561, 1082008569, 1, 2)]


@pytest.mark.parametrize("nothing", [None, np.nan, np.inf, pd.NA, "", "NA"])
def test_an_open_end_lasts_to_the_last_time(nothing, caplog):
    frame = pd.DataFrame({"start": [1, 7], "end": [nothing, 9], "u": "a", "v": ["b", "c"]})
    assert links(frame) == [(1, 9, "a", "b"), (7, 9, "a", "c")]
    assert "1 link still open" in caplog.text


def test_an_open_end_among_dates():
    days = pd.to_datetime(["2024-01-01", "2024-01-05"])
    frame = pd.DataFrame({"start": days, "end": [pd.NaT, days[1]], "u": "a", "v": ["b", "c"]})
    assert links(frame)[0][1] == links(frame.to_csv(index=False))[0][1] == days[1]


@pytest.mark.parametrize("last", ["a,c,3,", "a,c,3"])
def test_a_cut_is_no_open_end(last):
    assert "line 3" in refusal(f"u,v,start,end\na,b,1,9\n{last}")


def test_bad_rows_are_counted_by_cause(caplog):
    good = "".join(f"{k},{k + 1},1,2\n" for k in range(20))
    text = f"start,end,u,v\n{good}9,2,1,3\n1,2\nsoon,2,x,3\n#N/A,2,1,3\n1,2,,3\n{good}"
    with small_chunks():
        assert "skip_bad" in refusal(text)
        assert read(text, skip_bad=True) == [(k, k + 1, 1, 2) for k in range(20)] * 2
    (said,) = (message for message in caplog.messages if "bad rows" in message)
    assert said.startswith("left out 5 bad rows")
    assert said.count("1 where") == 5
    assert "the first is the input, line 22" in said


def test_skipping_hides_no_wrong_choice():
    assert "no row can be used" in refusal("5 1 a b\n7 2 a c\n", "start,end,u,v", skip_bad=True)


@pytest.mark.parametrize("compared", [2, 1000])
def test_a_marker_is_found_among_few_names_and_many(compared, monkeypatch, caplog):
    monkeypatch.setattr(doubts, "MAX_COMPARED", compared)
    assert len(read("t,u,v\n1,Ann,NA\n2,Nan,zed\n3,bob,unknown\n")) == 3
    assert "the nodes include 'NA' and 'unknown':" in caplog.text
    assert len(read("t,u,v\n0,a,-1\n1,b,-1\n2,a,b\n")) == 3
    assert "the nodes include -1:" in caplog.text


@pytest.mark.parametrize("nobody", ["NA", -1, None])
def test_markers_for_nobody_leave_whole_numbers(nobody):
    for data in both_ways([(0, 1, 2), (1, 2, nobody)], ["t", "u", "v"])[: 1 + (nobody is not None)]:
        assert read(data, missing=["NA", -1]) == [(0, 1, 2)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [("a b\nb c\n", "u,v"), ("u,v\nann,bob\nbob,cy\n", "u,v"), ("who;whom\n1;2\n2;3\n", "u,v"),
     ("1 2 0.5\n2 3 7\n", "u,v,_"), ("p,q\nx y,z\nz,w\n", "u=p,v=q")],
)  # fmt: skip
def test_a_table_with_no_time_is_one_instant(text, columns):
    assert [link[:2] for link in links(text, columns=columns)] == [(0, 0)] * 2


def test_an_unknown_header_over_names_is_doubted(caplog):
    assert len(links("who,whom\nann,bob\n", columns="u,v")) == 2
    assert "if it is a header" in caplog.text


def test_graphs_and_snapshots():
    networkx, igraph = map(pytest.importorskip, ["networkx", "igraph"])
    club = networkx.karate_club_graph()
    right = sorted((0, 0, tuple(sorted(nodes))) for nodes in networkx.find_cliques(club))
    for graph in (club, igraph.Graph(list(club.edges))):
        assert naive.listed(mlcliq.maximal_cliques(graph)) == right
    for edges in (club.edges, club.edges(data=True)):
        assert naive.listed(mlcliq.maximal_cliques(edges, columns="u,v")) == right
    one, two = networkx.Graph(["ab"]), networkx.Graph(["ab", "bc"])
    assert links([one, networkx.Graph(), two], delta=1) == [
        (0, 1, "a", "b"), (2, 3, "a", "b"), (2, 3, "b", "c")
    ]  # fmt: skip
    years = {2020: one, 2021: networkx.to_pandas_edgelist(two)}
    assert links(years, delta=1) == [(2020, 2022, "a", "b"), (2021, 2022, "b", "c")]


def test_spells():
    graph = pytest.importorskip("networkx").Graph()
    graph.add_edge("a", "b", spells=[(None, 3), (5, None)])
    graph.add_edge("b", "c", start=2, end=8)
    assert links(graph) == [(2, 3, "a", "b"), (2, 8, "b", "c"), (5, 8, "a", "b")]


@pytest.mark.parametrize(
    ("form", "scale"), [("", 1), ("-ms", 10**3), ("-us", 10**6), ("-ns", 10**9)]
)
def test_unix_times_become_datetimes(form, scale):
    at = pd.Timestamp("2013-12-04 09:03:20Z")
    for data in both_ways([(1386147800 * scale, "a", "b")], ["t", "u", "v"]):
        found = links(data, time_format=f"unix{form}", delta="1min")
        assert found == [(at, at + pd.Timedelta("1min"), "a", "b")]


def test_attributes_follow_their_nodes():
    rows = [(0, 1, 2, "1A", "2B", 7), (5, 3, 2, "1A", "2B", 8), (9, 4, 4, "3C", "3C", 9)]
    for data in both_ways(rows, list("tijxyz")):
        data = io.StringIO(data) if isinstance(data, str) else data
        stream = mlcliq.read(data, columns="t,u,v,u.class,v.class,u.age", delta=0)
        assert stream.attributes["class"].to_dict() == {1: "1A", 2: "2B", 3: "1A"}
        assert stream.attributes["age"].dropna().to_dict() == {1: 7, 3: 8}
        part = pickle.loads(pickle.dumps(stream.between(4, 6)))
        assert part.attributes["class"].to_dict() == {2: "2B", 3: "1A"}
    assert mlcliq.read(rows, columns="t,u,v,_").attributes.shape == (3, 0)


def test_a_node_with_two_values_is_named():
    said = refusal("0 a b X Y\n1 b c Z X\n", "t,u,v,u.class,v.class")
    assert "the node 'b' has two values of class" in said
