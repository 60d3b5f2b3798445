"""Frames, arrays and tuples."""

import collections
import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables import listed, read, read_rows, refusal, rows_from_arrays, small_chunks

from mlcliq import InputError

ROWS = [(10, "ann", "bob"), (20, "bob", "cy")]
FRAME = pd.DataFrame(ROWS, columns=["t", "u", "v"])
Contact = collections.namedtuple("Contact", "time source target")


@pytest.mark.parametrize(
    "data",
    [
        FRAME.set_axis(["Timestamp", "SRC", "DST"], axis=1).set_axis([7, 7]),
        FRAME.set_axis(["t", "v", "w"], axis=1),
        FRAME.set_axis(["t", "i", "j"], axis=1).assign(weight=[np.nan, 1]),
        FRAME.astype("category"),
        FRAME.astype({"t": "Int32", "u": "string", "v": object}),
        FRAME.astype({"t": "Sparse[int]"}),
        FRAME.astype(str),
        FRAME.astype(object),
        FRAME.set_index("t"),
        FRAME.set_index(["u", "v"]),
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        FRAME.to_records(index=False),
        FRAME.to_numpy(),
        pd.DataFrame(ROWS),
        ROWS,
        [Contact(*row) for row in ROWS],
        [(u, v, {"time": t}) for t, u, v in ROWS],
        pd.DataFrame({"src": ["ann", "bob"], "dst": ["bob", "cy"], "update_history": [[10], [20]]}),
    ],
)
def test_one_table_in_many_forms(data):
    assert read(data) == ROWS


def test_other_libraries():
    arrow, polars, networkx = map(pytest.importorskip, ["pyarrow", "polars", "networkx"])
    graph = networkx.MultiGraph([(u, v, {"time": t}) for t, u, v in ROWS])
    frame = polars.DataFrame(FRAME.to_dict("list"))
    backed = FRAME.convert_dtypes(dtype_backend="pyarrow")
    for data in (arrow.table(FRAME), frame, frame.lazy(), backed, graph, iter(ROWS)):
        assert read(data) == ROWS
    assert read(networkx.to_pandas_edgelist(graph)) == ROWS
    columns = frame["t"], arrow.array([10, 20]), frame["u"], arrow.array(["bob", "cy"])
    assert listed(rows_from_arrays(*columns)) == [(t, t, u, v) for t, u, v in ROWS]


def test_a_list_of_times_is_one_contact_each():
    frame = pd.DataFrame({"src": [1, 2], "dst": [2, 3], "update_history": [[1, 5], [2]]})
    assert read(frame) == [(1, 1, 2), (5, 1, 2), (2, 2, 3)]
    assert "row 1: t is missing" in refusal(frame.assign(update_history=[[1, 5], []]))


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
@pytest.mark.parametrize("form", ["numpy", "object", "category", "arrow", "index"])
def test_datetimes_keep_their_instant_and_zone(unit, zone, form):
    times = pd.date_range("2024-03-31 01:30", periods=2, freq="h", tz=zone, unit=unit)
    frame = FRAME.assign(t=times + pd.Timedelta(1, unit).as_unit(unit))
    right = [time.isoformat() for time in frame["t"]]
    if form == "arrow":
        pytest.importorskip("pyarrow")
        frame = frame.convert_dtypes(dtype_backend="pyarrow")
    elif form == "index":
        frame = frame.set_index("t").rename_axis(None)
    elif form != "numpy":
        frame = frame.astype({"t": form})
    assert [row[0].isoformat() for row in read(frame)] == right


@pytest.mark.parametrize(
    ("times", "right"),
    [
        ([Decimal("0.1"), 2], [0.1, 2]),
        ([2**62 + 1, np.int8(1)], [2**62 + 1, 1]),
        (np.array([0.1, 0.7], np.float32), [0.1, 0.7]),
        (np.array(["2024-01", "2024-02"], "M8[M]"), pd.to_datetime(["2024-01", "2024-02"])),
        ([datetime.date(1900, 1, 2)] * 2, pd.to_datetime(["1900-01-02"] * 2)),
        ([datetime.time(8, 30), datetime.time(9)], pd.to_timedelta(["8.5h", "9h"])),
        (pd.period_range("2024-01", periods=2, freq="M"), pd.to_datetime(["2024-01", "2024-02"])),
        ([pd.Timestamp("2024-01-01T01:00+01:00"), pd.Timestamp("2024-01-01T00:00Z")],
         pd.to_datetime(["2024-01-01T00:00Z"] * 2)),
    ],
)  # fmt: skip
def test_times_of_any_type(times, right):
    assert [row[0] for row in listed(rows_from_arrays(times, times, [1, 2], [2, 3]))] == list(right)


def test_dates_in_two_columns_or_as_integers():
    frame = FRAME[["u", "v"]].assign(date=pd.Timestamp("2024-01-31"), time=["08:30", "09:00"])
    assert read(frame)[0][0] == pd.Timestamp("2024-01-31 08:30")
    assert read(FRAME.assign(t=20240131), None, "%Y%m%d")[0][0] == pd.Timestamp("2024-01-31")


@pytest.mark.parametrize(
    ("u", "v", "dtype"),
    [
        (np.array([5, -128], np.int8), np.array([127, 5], np.uint64), np.int64),
        (np.array([2**63 - 1, -(2**63)]), [0, 1], np.int64),
        (np.array([1.0, 2.0]), np.array([2, 3], ">i4"), np.int64),
        (np.array([2**64 - 1, 2**64 - 2], np.uint64), np.array([-1, 0]), object),
        ([2**70, 2**53 + 1], [0.5, 2**53], object),
        ([(0, 1), (1, "a")], [(0, 1, 2), "x"], object),
        (np.array(["a", "NA"]), ["a\0b", "a\0c"], object),
    ],
)
def test_nodes_come_back_as_given(u, v, dtype):
    rows = rows_from_arrays([0, 0], [1, 1], u, v)
    given = [nodes.tolist() if isinstance(nodes, np.ndarray) else nodes for nodes in (u, v)]
    assert [rows.labels[codes].tolist() for codes in (rows.u, rows.v)] == given
    assert rows.labels.dtype == dtype


@given(
    st.lists(st.tuples(*[st.integers(-9, 9) | st.integers(-(2**63), 2**63 - 1)] * 2), max_size=40)
)
def test_integer_nodes_are_numbered_as_by_unique(pairs):
    u, v = np.array(pairs, np.int64).reshape(-1, 2).T
    labels, codes = np.unique(np.r_[u, v], return_inverse=True)
    with small_chunks():
        rows = rows_from_arrays(u * 0, u * 0, u, v)
    assert rows.labels.tolist() == labels.tolist()
    assert np.r_[rows.u, rows.v].tolist() == codes.tolist()


def test_a_number_and_its_text_are_two_nodes_with_a_warning(caplog):
    assert read(pd.DataFrame({"t": [0], "u": [1], "v": ["1"]})) == [(0, 1, "1")]
    assert "both 1 and '1'" in caplog.text


@pytest.mark.parametrize("dtype", [np.int32, np.int64, float])
def test_nothing_is_shared_with_the_user(dtype):
    columns = dict(
        zip(
            ["start", "end", "u", "v", "weight"],
            np.arange(10, dtype=dtype).reshape(5, 2),
            strict=True,
        )
    )
    frame = pd.DataFrame(columns, copy=False)
    before = frame.copy()
    rows = read_rows(frame, list(columns))
    for array in (rows.start.ticks, rows.end.ticks, rows.u, rows.v, rows.labels, rows.weight):
        array[:] = -1
    pd.testing.assert_frame_equal(frame, before)
    assert columns["u"].tolist() == [4, 5]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (FRAME.assign(u=["a", None]).set_axis(["x", "y"]), "row 1 (index 'y'): u is missing"),
        (FRAME.assign(v=["", "a"]), "row 0: v is missing"),
        (FRAME.assign(t=pd.array([1, None], "Int64")), "row 1: t is missing"),
        (FRAME.assign(t=[1, np.inf]), "row 1: t is infinite"),
        (FRAME.assign(t=pd.to_datetime(["2024", None])), "row 1: t is missing"),
        (FRAME.assign(t=np.array([1, 2**63], np.uint64)), "row 1: t is outside"),
        (FRAME.assign(t=[1, 2**70]), "row 1: t is '1180591620717411303424', which is outside"),
        (FRAME.assign(t=["1", "soon"]), "row 1: t is 'soon'"),
        (FRAME.assign(t=[True, False]), "row 0: t is 'True'"),
        (FRAME.assign(u=["a", ["b"]]), '(row 1): give columns="t=t,u=u:list,v=v"'),
        (FRAME.set_axis(["x", "y", "z"], axis=1), "roles to 'x', 'y', 'z'"),
        ([(1, "a", "b"), (2, "a")], "row 1 has 2 items"),
        ([(1, "a", "b"), 7], "row 1 is 7"),
        (7, "cannot read links from int"),
    ],
)
def test_bad_input_is_named(data, words):
    assert words in refusal(data)


@pytest.mark.parametrize(
    ("u", "words"),
    [([1], "u has 1, v has 2"), (np.ones((2, 2)), "2 dimensions"), ("ab", "must be an array"),
     (np.ma.array([1, 2], mask=[0, 1]), "row 1: u is missing")],
)  # fmt: skip
def test_bad_arrays_are_named(u, words):
    with pytest.raises(InputError, match=words):
        rows_from_arrays([0, 0], [1, 1], u, [3, 4])


@pytest.mark.parametrize(
    "data", [[], pd.DataFrame(), FRAME[:0], pd.DataFrame(columns=["t", "u", "v"])]
)
def test_empty_input_gives_no_rows(data):
    assert read(data) == []
