"""Making links simple, against the definition."""

import pickle

import naive
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import link_lists, stream_of

import mlcliq
from mlcliq.links import stable_order
from mlcliq.stream import stream_arrays


@pytest.mark.small
@given(link_lists(), st.sampled_from([1, 3, 4096]), st.integers(0, 2))
def test_links_degree_and_instants(links, stretch, delta):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mlcliq.links.LINKS_AT_ONCE", stretch)
        stream = stream_of(links, delta=delta)
    links = [(start, end + delta, u, v) for start, end, u, v in links]
    rows, right = (
        list(stream.to_frame().itertuples(index=False, name=None)),
        naive.simple_links(links),
    )
    assert sorted(rows) == right
    assert [row[0] for row in rows] == [link[0] for link in right]
    assert stream.labels.tolist() == sorted({node for link in right for node in link[2:]})
    assert stream.max_degree == naive.max_degree(links)
    firsts = [i for i, row in enumerate(rows) if i == 0 or row[0] != rows[i - 1][0]]
    assert stream_arrays(stream).instants.tolist() == [*firsts, len(rows)]


@pytest.mark.small
@given(link_lists())
def test_the_degree_with_exclusive_ends(links):
    stream = stream_of([(start, end + 1, u, v) for start, end, u, v in links], half_open=True)
    assert stream.max_degree == naive.max_degree(links)


@given(st.lists(st.integers(-3, 3) | st.integers(-(2**63), 2**63 - 1)))
def test_stable_order(keys):
    right = sorted(range(len(keys)), key=keys.__getitem__)
    assert stable_order(np.array(keys, np.int64)).tolist() == right


def test_a_stream_cannot_be_changed_through_what_it_took_or_gave():
    start, end, u, v = np.array([[0, 1], [5, 6], [1, 2], [2, 3]])
    stream = mlcliq.LinkStream.from_arrays(start, end, u, v)
    end[0] = 99
    frame = stream.to_frame()
    frame.loc[1, "end"] = 99
    assert stream.to_frame()["end"].tolist() == [5, 6]
    with pytest.raises(ValueError, match="read-only"):
        stream.labels[0] = 7


def test_contacts_without_a_duration_cannot_have_exclusive_ends():
    with pytest.raises(mlcliq.InputError, match="delta"):
        stream_of([(1, 1, 0, 1)], half_open=True)


TOUCHING = [(0, 5, "a", "b"), (5, 9, "a", "c"), (5, 9, "b", "c")]


@pytest.mark.parametrize("half_open", [False, True])
def test_a_frame_of_links_remembers_whether_its_ends_are_exclusive(half_open, tmp_path):
    frame = stream_of(TOUCHING, half_open=half_open).to_frame()
    assert frame.attrs == {"half_open": half_open}
    frame.to_parquet(tmp_path / "links.parquet")
    for data in (frame, [frame[:1], frame[1:]], tmp_path / "links.parquet"):
        assert mlcliq.read(data).half_open is half_open
        assert mlcliq.read(data, half_open=not half_open).half_open is not half_open
        assert mlcliq.count_cliques(data, streaming=True).max_size == 3 - half_open
        assert mlcliq.scan_deltas(data, [0])["max_size"][0] == 3 - half_open
    tracker = mlcliq.Tracker()
    tracker.add(frame[:1])
    tracker = pickle.loads(pickle.dumps(tracker))
    cliques = mlcliq.concat([tracker.add(frame[1:]), tracker.close()])
    assert cliques.equals(mlcliq.maximal_cliques(frame))
    assert cliques.info["half_open"] is half_open


def test_contacts_that_are_cut_from_such_a_frame_have_no_ends_to_be_exclusive():
    contacts = stream_of(TOUCHING, half_open=True).to_frame().drop(columns="end")
    assert len(mlcliq.read(contacts, delta=0)) == 3


def test_frames_that_differ_in_their_ends_need_the_option():
    closed, exclusive = (stream_of(TOUCHING, half_open=ends).to_frame() for ends in (False, True))
    with pytest.raises(mlcliq.InputError, match="row 1: ends are exclusive in some"):
        mlcliq.read([closed[:1], exclusive[1:]])
    assert mlcliq.read([closed[:1], exclusive[1:]], half_open=True).half_open
    tracker = mlcliq.Tracker()
    tracker.add(pd.DataFrame(TOUCHING[:1], columns=closed.columns))
    with pytest.raises(mlcliq.InputError, match="ends are exclusive in some"):
        tracker.add(exclusive[1:])
