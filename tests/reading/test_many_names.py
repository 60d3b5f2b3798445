"""Long columns of names take quicker ways than short ones, to the same nodes."""

import enum
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlcliq
from mlcliq import links
from mlcliq.reading.values import factorizing, node_ids, nodes
from mlcliq.reading.values.packed_text import Texts, pack_exactly
from mlcliq.storage import write_lines

LETTERS = st.sampled_from(["a", "b", "0", "7", "-", ".", " ", "é", "\U0001f600", "person_", "true"])
ODD = st.sampled_from(['"', "\\", ";", "[", "\n", "\0", "\ud800", "\u2028"])
plain_names = st.lists(LETTERS, min_size=1, max_size=5).map("".join)
any_names = st.lists(LETTERS | ODD, max_size=4).map("".join)


def as_if_long(patch):
    for module in (factorizing, node_ids, nodes, write_lines):
        patch.setattr(module, "MANY", 1)
    patch.setattr(factorizing, "_AT_ONCE", 3)
    patch.setattr(links, "_MANY", 1)


@given(st.lists(plain_names | any_names.filter(lambda name: "\0" not in name), min_size=1))
def test_packed_names_sort_as_strings_do(names):
    order = Texts.unpack(pack_exactly(names)).order()
    assert order.tolist() == sorted(range(len(names)), key=names.__getitem__)


def test_long_names_that_differ_late_are_sorted():
    names = [f"https://{'x' * (k % 40)}/{k * 7919 % 30_000}" for k in range(30_000)]
    assert [names[k] for k in Texts.unpack(pack_exactly(names)).order()] == sorted(names)


FORMS = {
    "objects": lambda cells: pd.Series(cells, dtype=object),
    "python": lambda cells: pd.Series(cells, dtype="string[python]"),
    "arrow": lambda cells: pd.Series(["x", *cells], dtype="string[pyarrow]")[1:],
    "chunks": lambda cells: pd.Series(
        pd.arrays.ArrowExtensionArray(pa.chunked_array([cells[:1], cells[1:]], pa.string()))
    ),
    "categories": lambda cells: pd.Series(pd.Categorical(cells, ["unused", *{*cells}])),
}


@pytest.mark.small
@pytest.mark.parametrize("streaming", [False, True])
@given(
    st.lists(plain_names | st.just("a\0b"), min_size=2, max_size=5, unique=True),
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=8, max_size=20),
    st.tuples(st.sampled_from([*FORMS]), st.sampled_from([*FORMS])) | st.just(["categories"] * 2),
)
def test_each_type_of_column_gives_the_same_links(streaming, names, pairs, forms):
    sides = [[names[k % len(names)] for k in side] for side in zip(*pairs, strict=True)]
    u, v = (FORMS[form](side).array for form, side in zip(forms, sides, strict=True))
    frame = pd.DataFrame({"t": 2 * np.arange(len(pairs)), "u": u, "v": v})
    data = iter([frame[:4], frame[4:]]) if streaming else frame
    right = [(tuple(sorted(pair)), 2 * t, 2 * t) for t, pair in enumerate(zip(*sides, strict=True))]
    with pytest.MonkeyPatch.context() as patch:
        as_if_long(patch)
        batches = mlcliq.iter_cliques(data, columns="t,u,v", delta=0, streaming=streaming)
        found = [clique for batch in batches for clique in batch]
    assert found == [clique for clique in right if len({*clique[0]}) == 2]


def test_categories_that_differ_only_after_a_nul_are_two_nodes():
    names = pd.Index(["a\0b", "a"], dtype=object)
    u, v = (pd.Categorical.from_codes([code] * 2, names) for code in (0, 1))
    stream = mlcliq.read(pd.DataFrame({"t": [0, 2], "u": u, "v": v}), columns="t,u,v", delta=0)
    assert stream.labels.tolist() == ["a", "a\0b"]


class Person(enum.StrEnum):
    ANN = "ann"


@pytest.mark.parametrize("odd", [Person.ANN, 7, (1, 2)], ids=repr)
def test_one_node_that_is_no_plain_string_stays_what_it_is(odd):
    u, v = (pd.Series([*(f"{side}{k}" for k in range(30_000)), odd], dtype=object) for side in "uv")
    v.iloc[-1] = "v0"
    stream = mlcliq.read(pd.DataFrame({"t": 0, "u": u, "v": v}), columns="t,u,v", delta=0)
    assert [type(node) for node in stream.labels if node == odd] == [type(odd)]
    assert set(stream.labels) == {*u, *v}


@pytest.mark.parametrize("dtype", [object, "string", "category"])
@pytest.mark.parametrize("streaming", [False, True])
def test_a_missing_name_in_a_long_column_is_refused_with_its_row(dtype, streaming):
    frame = pd.DataFrame({"t": 0, "u": [f"n{k % 99}" for k in range(30_000)], "v": "hub"})
    frame.loc[25_000, "u"] = None
    frame = frame.astype({"u": dtype, "v": dtype})
    with pytest.raises(mlcliq.InputError, match="row 25000: u is missing"):
        mlcliq.count_cliques(frame, columns="t,u,v", delta=0, streaming=streaming)


@pytest.mark.small
@given(st.lists(st.lists(plain_names | any_names | st.integers(0, 9), max_size=6)), st.booleans())
def test_ids_of_one_pass_stand_for_their_nodes(batches, as_text):
    with pytest.MonkeyPatch.context() as patch:
        as_if_long(patch)
        known, right = node_ids.NodeIds(textual=as_text), {}
        for batch in batches:
            ids = known.ids(np.array(batch, object), as_text).tolist()
            for node, id in zip(map(str, batch) if as_text else batch, ids, strict=True):
                assert right.setdefault(node, id) == id
            known = node_ids.NodeIds.of(as_text, known.others.tolist(), {})  # as in a pickle
        labels, places = known.labels(np.array([*right.values()], np.int64))
    assert labels[places].tolist() == [*right]
    assert not as_text or labels.tolist() == sorted(right)


@pytest.mark.parametrize("format", ["text", "csv", "jsonl"])
@given(st.lists(plain_names | any_names.filter(bool), min_size=2, max_size=3, unique=True))
def test_names_are_written_alike_one_by_one_and_all_at_once(format, names):
    rows = [(0, 1, names[0], other) for other in names[1:]]
    cliques = mlcliq.maximal_cliques(rows, columns="start,end,u:text,v:text")
    files = io.BytesIO(), io.BytesIO()
    write_lines.write_lines([cliques._arrays], files[0], format)
    with pytest.MonkeyPatch.context() as patch:
        as_if_long(patch)
        write_lines.write_lines([cliques._arrays], files[1], format)
    assert files[0].getvalue() == files[1].getvalue()
