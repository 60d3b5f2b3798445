"""Making links simple, against the definition."""

import naive
import numpy as np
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
        patch.setattr("mlcliq.stream.LINKS_AT_ONCE", stretch)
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
