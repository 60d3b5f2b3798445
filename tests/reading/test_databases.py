"""What databases and Spark give: relations, Arrow streams, and their kinds of Parquet."""

import datetime

import numpy as np
import pandas as pd
import pytest
from tables import read, refusal

import mlcliq

duckdb = pytest.importorskip("duckdb")
pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

NOON, HOUR = pd.Timestamp("2024-03-11 12:00"), pd.Timedelta(hours=1)
ROWS = [(10, "007", "bob"), (20, "bob", "cy")]
TABLE = pa.table(dict(zip("tuv", zip(*ROWS, strict=True), strict=True)))


class Stream:
    def __init__(self, table):
        self._table = table

    def __arrow_c_stream__(self, requested_schema=None):
        return self._table.__arrow_c_stream__(requested_schema)


@pytest.fixture(params=["relation", "parquet", "table", "arrow frame"])
def query(request, tmp_path):
    """The result of a SELECT, in each form in which it may come."""

    def result(sql):
        relation = duckdb.connect(config={"threads": 1}).sql(sql)
        if request.param == "parquet":
            relation.write_parquet(str(tmp_path / "a.parquet"))
            return tmp_path / "a.parquet"
        if request.param == "relation":
            return relation
        table = pa.table(relation)
        return table if request.param == "table" else table.to_pandas(types_mapper=pd.ArrowDtype)

    return result


def test_anything_with_an_arrow_stream():
    assert read(Stream(TABLE)) == read([Stream(TABLE)][0], "t,u,v") == ROWS
    assert read(Stream(TABLE[:0])) == []
    relation = duckdb.connect().from_arrow(TABLE)
    assert read(relation) == read([relation.limit(1), relation.limit(1, 1)]) == ROWS
    assert mlcliq.count_cliques(relation, delta=1, streaming=True).cliques == 2


def test_an_interval_is_a_duration(query):
    sql = """SELECT TIMESTAMP '2024-03-11 12:00' AS start, INTERVAL '{}' AS duration,
        'a' AS u, 'b' AS v, INTERVAL '1 year' AS lease"""
    end = NOON + 25 * HOUR + pd.Timedelta("1.5s")
    assert read(query(sql.format("1 day 1 hour 1.5 seconds"))) == [(NOON, end, "a", "b")]
    assert "1 months" in refusal(query(sql.format("1 month")), "start,duration,u,v,_")


@pytest.mark.parametrize(
    "kind", ["TIMESTAMP", "TIMESTAMPTZ", "TIMESTAMP_NS", "TIMESTAMP_MS", "DATE"]
)
def test_infinity_is_an_open_end(query, kind, caplog):
    sql = f"""SELECT s::{kind} AS start, e::{kind} AS "end", 'a' AS u, v FROM
        (VALUES ('2024-03-01', '{{}}', 'b'), ('2024-03-02', '2024-03-09', 'c')) AS t(s, e, v)"""
    (_, open_end, *_), (_, last, *_) = read(query(sql.format("infinity")))
    assert open_end == last
    assert abs(last.tz_localize(None) - pd.Timestamp("2024-03-09")) < 24 * HOUR
    assert "1 link still open" in caplog.text
    assert "row 0: end is infinite" in refusal(query(sql.format("-infinity")))


def test_nan_is_an_open_end(query):
    sql = """SELECT * FROM (VALUES (1.5, 'nan'::DOUBLE, 'a', 'b'), (2, 7.5, 'a', 'c'))
        AS t(start, "end", u, v)"""
    assert read(query(sql)) == [(1.5, 7.5, "a", "b"), (2, 7.5, "a", "c")]


def test_polars_integers_of_128_bits():
    pl = pytest.importorskip("polars")
    frame = pl.from_arrow(TABLE).with_columns(hash=pl.Series([2**100, None], dtype=pl.Int128))
    assert read(frame, "t,u,v,_") == read(frame.lazy(), "t,u,v,_") == ROWS
    assert read(frame.with_columns(pl.col("t").cast(pl.Int128)).drop("hash")) == ROWS
    assert read(frame[:1].select("t", "hash", "v"), "t,u,v") == [(10, 2**100, "bob")]


def test_a_frame_of_dask_expr():
    """Before 2025, the frames of Dask were of that package."""
    frame = pytest.importorskip("dask.dataframe").from_pandas(TABLE.to_pandas(), npartitions=2)
    older = type("DataFrame", (), {"__module__": "dask_expr._collection"})()
    older.partitions = frame.partitions
    assert read(older) == ROWS


def as_spark_writes(path, start, end, unit="us"):
    times = {"start": [start], "end": [end]}
    columns = {name: pa.array(values, pa.timestamp(unit)) for name, values in times.items()}
    path.parent.mkdir(parents=True, exist_ok=True)
    table = pa.table(columns | {"u": ["a"], "v": [path.stem]})
    pq.write_table(table, path, use_deprecated_int96_timestamps=True, store_schema=False)
    return path


def test_int96_times_do_not_wrap_round(tmp_path):
    far, fine = datetime.datetime(9999, 12, 31), NOON + pd.Timedelta(1, "ns")
    assert read(as_spark_writes(tmp_path / "b.parquet", NOON, far)) == [(NOON, far, "a", "b")]
    as_spark_writes(tmp_path / "c.parquet", NOON, NOON + HOUR)
    assert read(tmp_path) == [(NOON, far, "a", "b"), (NOON, NOON + HOUR, "a", "c")]
    assert read(as_spark_writes(tmp_path / "d.parquet", NOON, fine, "ns"))[0][1] == fine


def test_what_spark_leaves_beside_its_parts_is_no_data(tmp_path):
    as_spark_writes(tmp_path / "part-0.parquet", NOON, NOON + HOUR)
    as_spark_writes(tmp_path / "_temporary/0/task_1/part-1.parquet", NOON, NOON + HOUR)
    (tmp_path / "_committed_123").write_text('{"added": ["part-0.parquet"], "removed": []}')
    assert read(tmp_path) == [(NOON, NOON + HOUR, "a", "part-0")]


@pytest.mark.parametrize(
    ("start", "end", "far"),
    [
        ("2024-03-11", "2094-03-11", "9999-12-31"),
        ("2024-03-11 10:00Z", "2024-03-12 10:00Z", "2262-04-11 00:00Z"),
        (1_700_000_000, 1_800_000_000, 253_402_300_799),
        (1, 10**15, 2**63 - 1),
        (np.pi, 1e15, np.finfo(float).max),
    ],
)
def test_an_end_that_means_still_open_gets_one_warning(start, end, far, caplog):
    text = f"start,end,u,v\n{start},{end},a,b\n"
    read(text)
    assert caplog.text == ""
    assert len(read(text + f"{start},{far},a,c\n" * 2)) == 3
    assert caplog.text.count('looks like a way to say "still open"') == 1
    assert "line 3: the end" in caplog.text
