"""The small mechanisms of one pass, against Python's own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlcliq.reading.values.node_ids import NodeIds
from mlcliq.streaming.numbering import KeySet, Numbering, numbered

keys = st.lists(
    st.integers(0, 200) | st.integers(-(2**63), 99 - 2**63) | st.integers(-(2**63), 2**63 - 1),
    max_size=150,
)


@pytest.mark.small
@given(st.lists(keys, max_size=4), keys)
def test_keys_are_numbered_in_order_of_appearance(batches, asked):
    numbering, distinct, right = Numbering(), KeySet(), {}
    for batch in batches:
        codes = numbering.add(np.array(batch, np.int64))
        distinct.add(np.array(batch, np.int64))
        assert codes.tolist() == [right.setdefault(key, len(right)) for key in batch]
    assert numbering.has(np.array(asked, np.int64)).tolist() == [key in right for key in asked]
    assert numbering.keys.tolist() == list(right)
    assert len(distinct) == len(right)
    assert sorted(distinct.keys().tolist()) == sorted(right)


def test_no_integer_is_taken_for_a_name():
    nodes = NodeIds()
    named = nodes.ids(np.array(["a", 7, "7", 2**70], object), as_text=False)
    numbers = nodes.ids(np.array([-(2**63), 7, -(2**63) + 1]), as_text=False)
    ids = np.unique([*named, *numbers])
    labels, places = nodes.labels(ids)
    assert len(ids) == 6
    assert labels[places[ids.searchsorted(named)]].tolist() == ["a", 7, "7", 2**70]
    assert labels[places[ids.searchsorted(numbers)]].tolist() == [-(2**63), 7, -(2**63) + 1]


@given(st.lists(keys, max_size=3))
def test_ids_that_lie_close_or_far_apart_get_one_code_each(columns):
    codes, ids = numbered([np.array(column, np.int64) for column in columns], 0)
    assert ids[codes].tolist() == [key for column in columns for key in column]
    assert len({*ids.tolist()}) == len(ids)
