"""JSON Lines, workbooks, GEXF, formats that are only named, and objects that are no files."""

import datetime
import io
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from tables import read, refusal, small_chunks, zipped

ROWS = [(10, "007", "bob"), (20, "bob", "cy")]
FRAME = pd.DataFrame(ROWS, columns=["time", "source", "target"])


def test_json_lines():
    lines = FRAME.to_json(orient="records", lines=True)
    assert read(lines) == read("\n".join(map(json.dumps, ROWS))) == ROWS
    assert "line 3" in refusal(lines + '{"time": 30, "sour')
    assert read(lines + "oops\n", skip_bad=True) == ROWS
    assert "JSON document" in refusal(FRAME.to_json(orient="records"))


def test_json_keeps_long_integers_beside_gaps():
    rows = [{"start": k, "end": k + 1, "u": 2**60 + 1, "v": 2**60 + 2} for k in range(9)]
    text = "\n".join(map(json.dumps, [*rows, {"start": 3, "u": 1, "v": 2}]))
    with small_chunks():
        assert read(text)[-2:] == [(8, 9, 2**60 + 1, 2**60 + 2), (3, 9, 1, 2)]


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_workbook_gives_its_one_sheet_of_links(caplog):
    links = [["Contacts"], [], list(FRAME), *ROWS]
    others = {"notes": [["Made in May"]], "people": [["id", "name", "age"], [1, "bob", 7]]}
    assert read(workbook(links=links, **others)) == ROWS
    assert "left out the input:people" in caplog.text
    assert "'May', 'June'" in refusal(workbook(May=links, June=links))
    assert "the input:links, line 6: t is 'soon'" in refusal(
        workbook(links=[*links, ["soon", 1, 2]])
    )


def test_a_workbook_keeps_its_dates():
    rows = [["date", "time", "u", "v"], [datetime.date(2024, 3, 1), datetime.time(8, 30), "#a", 1]]
    assert read(workbook(links=rows)) == [(pd.Timestamp("2024-03-01 08:30"), "#a", "1")]


ENTITY = b'<?xml version="1.0"?><!DOCTYPE x [<!ENTITY e "ann">]>'


def test_entities_are_never_expanded():
    with zipfile.ZipFile(io.BytesIO(workbook(links=[list(FRAME), *ROWS]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/worksheets/sheet2.xml"] = ENTITY + parts["xl/worksheets/sheet2.xml"]
    assert "DOCTYPE" in refusal(zipped(parts))
    assert "DOCTYPE" in refusal(ENTITY + b'<gexf><edge source="&e;" target="b"/></gexf>')


def test_gexf_as_networkx_writes_it():
    networkx = pytest.importorskip("networkx")
    graph = networkx.Graph()
    graph.add_edge("007", "b", spells=[(1, 3), (5, 8)])
    graph.add_edge("b", "c", start=2)
    networkx.write_gexf(graph, file := io.BytesIO())
    assert read(file.getvalue()) == [(1, 3, "007", "b"), (5, 8, "007", "b"), (2, 8, "b", "c")]
    assert "cut off" in refusal(file.getvalue()[:-30])
    networkx.write_gexf(networkx.path_graph(3), file := io.BytesIO())
    assert read(file.getvalue()) == [(0, 0, 1), (0, 1, 2)]


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (pickle.dumps(ROWS), "a pickle"),
        (b"SQLite format 3\0" + bytes(99), "a database"),
        (b'<?xml version="1.0"?>\n<graphml>' + b"<node id='1'/> " * 20_000, "GraphML"),
        (b"*Vertices 2\n1 a\n2 b\n", "Pajek"),
        (json.dumps({"links": [[1, 2, 3]] * 20_000}).encode(), "JSON document"),
        (b"%%MatrixMarket matrix array real general\n2 2\n1\n", "MatrixMarket"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(data, name):
    assert name in refusal(data)


def test_tables_that_come_in_parts(tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    FRAME.to_parquet(path := tmp_path / "links.parquet")
    assert read(parquet.ParquetFile(path)) == read([FRAME[:1], FRAME[1:]]) == ROWS
    with pd.read_csv(io.StringIO(FRAME.to_csv(index=False)), chunksize=1, dtype=str) as chunks:
        assert read(chunks) == ROWS


def test_a_node_is_one_node_in_chunks_of_numbers_and_of_text():
    with pd.read_csv(io.StringIO("t,u,v\n1,1,2\n2,x,1\n"), chunksize=1) as chunks:
        assert read(chunks) == [(1, "1", "2"), (2, "x", "1")]


def test_a_dask_frame():
    assert read(pytest.importorskip("dask.dataframe").from_pandas(FRAME, npartitions=2)) == ROWS


def test_a_tuple_of_columns_is_not_three_rows():
    t, u, v = np.array([10, 20, 30]), np.array(list("abc")), np.array(list("bcd"))
    right = list(zip(t.tolist(), u.tolist(), v.tolist(), strict=True))
    assert read((t, u, v), "t,u,v") == read(right, "t,u,v") == right
    assert "3 rows or 3 columns" in refusal((t, t + 1, t + 2), "t,u,v")
