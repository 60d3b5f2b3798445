"""JSON Lines, workbooks, GEXF, formats that are only named, and objects that are no files."""

import datetime
import io
import json
import pickle
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from tables import read, refusal, small_chunks, zipped

import mlcliq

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


def workbook(edit=lambda book: None, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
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


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_gives_way_to_a_visible_one(state, caplog):
    def hide(book):
        book["old"].sheet_state = state

    old, links = [list(FRAME), (1, "x", "y")], [["time", "who", "whom"], *ROWS]
    assert read(workbook(hide, old=old, links=links), "t,u,v") == ROWS
    assert read(workbook(hide, old=old, links=[list(FRAME), *ROWS])) == ROWS
    assert caplog.text == ""
    assert read(workbook(hide, old=old, notes=[["Made in May"]])) == [(1, "x", "y")]
    assert "old is a hidden sheet" in caplog.text


STAYS = [["start", "end", "u", "v", "note"], [1, 5, "a", "b"], [2, 9, "a", "c"], [3, 4, "b", "c"]]
STAY_ROWS = [tuple(row) for row in STAYS[1:]]


def test_a_formula_with_no_stored_value_is_no_open_end():
    def with_formula(cell):
        return workbook(lambda book: book["links"].__setitem__(cell, "=A2+4"), links=STAYS)

    assert "links, cell B2: its formula has no stored value" in refusal(with_formula("B2"))
    assert read(with_formula("E2")) == STAY_ROWS
    for stored, end in ((b"><f>A2+4</f><v>5</v>", 5), (b' t="str"><f>""</f><v></v>', 9)):
        parts, name = parts_of(with_formula("B2")), "xl/worksheets/sheet2.xml"
        parts[name] = re.sub(rb'(<c r="B2").*?(</c>)', rb"\1" + stored + rb"\2", parts[name])
        assert read(zipped(parts))[0] == (1, end, "a", "b")


def test_a_merged_cell_holds_for_each_of_its_rows():
    def merged(*areas, rows=STAYS):
        return workbook(lambda book: [*map(book["links"].merge_cells, areas)], links=rows)

    assert read(merged("B3:B4", "C2:C3")) == [*STAY_ROWS[:2], (3, 9, "b", "c")]
    assert read(merged("A1:D1", "E3:F4", rows=[["Contacts in May"], *STAYS])) == STAY_ROWS
    assert "cell B3: it is merged with the cell to its left" in refusal(merged("A3:B3"))


def test_a_strict_open_xml_workbook():
    parts = parts_of(workbook(links=STAYS))
    for name in parts.keys() - {"[Content_Types].xml"}:
        usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
        parts[name] = re.sub(usual, rb"purl.oclc.org/ooxml/\1/", parts[name])
    assert b"purl.oclc.org" in parts["xl/workbook.xml"]
    assert read(zipped(parts)) == STAY_ROWS


@pytest.mark.parametrize("shown", ["h:mm", "hh:mm:ss", "[h]:mm", "[$-F400]h:mm:ss AM/PM"])
@pytest.mark.parametrize("epoch", ["1899-12-30", "1904-01-01"])
def test_times_of_day_go_on_past_midnight(shown, epoch):
    def as_times(book):
        book.epoch = datetime.datetime.fromisoformat(epoch)
        for cell in book["links"]["A"][1:]:
            cell.number_format = shown

    hours = [23.5, 24, 24.5, 49, 1500]
    data = workbook(as_times, links=[list(FRAME), *([h / 24, "a", "b"] for h in hours)])
    assert [row[0] for row in read(data)] == [pd.Timedelta(hours=h) for h in hours]


def test_a_date_that_is_shown_as_a_time_keeps_its_day():
    def as_time(book):
        book["links"]["A2"].number_format = "h:mm"

    noon = datetime.datetime(2024, 3, 1, 12)
    assert read(workbook(as_time, links=[list(FRAME), [noon, "a", "b"]])) == [(noon, "a", "b")]


ENTITY = b'<?xml version="1.0"?><!DOCTYPE x [<!ENTITY e "ann">]>'


def test_entities_are_never_expanded():
    parts = parts_of(workbook(links=[list(FRAME), *ROWS]))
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


def gexf(*edges, graph="", encoding="UTF-8"):
    """Each edge is its nodes, its attributes, and what is inside it."""
    lines = (f'<edge source="{u}" target="{v}" {at}>{inner}</edge>' for (u, v), at, inner in edges)
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n<gexf xmlns="http://gexf.net/1.3">'
        f'<graph mode="dynamic" {graph}><edges>{"".join(lines)}</edges></graph></gexf>'
    )


def test_a_gexf_edge_has_the_times_of_its_attributes_if_it_has_none_itself():
    values = '<attvalue for="w" value="1" start="1" end="3"/><attvalue for="w" start="7" end="8"/>'
    inner = f'<attvalues>{values}<attvalue for="kind" value="x"/></attvalues>'
    text = gexf(("ab", "", inner), ("bc", 'start="0" end="9"', inner))
    assert read(text) == [(1, 3, "a", "b"), (7, 8, "a", "b"), (0, 9, "b", "c")]


def test_the_times_of_a_gexf_graph_stand_for_those_that_an_edge_lacks():
    text = gexf(
        ("ab", 'start="4"', ""), ("bc", 'end="6"', ""), ("ac", "", ""), graph='start="1" end="20"'
    )
    assert read(text) == [(4, 20, "a", "b"), (1, 6, "b", "c"), (1, 20, "a", "c")]


@pytest.mark.parametrize(
    ("times", "side"),
    [
        ('startopen="5" end="9"', "start"),
        ('start="5" endopen="9"', "end"),
        ('intervals="&lt;(5, 9]&gt;"', "start"),
    ],
)
def test_an_open_bound_in_gexf_asks_for_half_open(times, side, caplog):
    text = gexf(("ab", 'start="0" end="5"', ""), ("ac", times, ""), ("bc", times, ""))
    assert mlcliq.count_cliques(io.StringIO(text), half_open=True).max_size == 2
    assert "half_open" not in caplog.text
    assert mlcliq.count_cliques(io.StringIO(text)).max_size == 3
    assert re.search(f"intervals without their {side}, .* give half_open=True", caplog.text)


@pytest.mark.parametrize(("zone", "utc"), [("America/New_York", "14:00"), ("GMT+5:30", "04:30")])
def test_the_timezone_of_a_gexf_graph(zone, utc):
    edge = "ab", 'start="2024-07-01T10:00:00" end="2024-07-01T11:00:00"', ""
    ((start, *_),) = read(gexf(edge, graph=f'timeformat="dateTime" timezone="{zone}"'))
    assert (start, start.hour) == (pd.Timestamp(f"2024-07-01 {utc}Z"), 10)


def test_a_gexf_time_that_its_zone_does_not_settle_is_refused():
    edge = "ab", 'start="2024-10-27T02:30:00" end="2024-10-27T11:00:00"', ""
    assert "line 2: start is skipped or repeated" in refusal(
        gexf(edge, graph='timezone="Europe/Paris"')
    )
    assert "timezone is 'Mars', which is not a time zone" in refusal(
        gexf(edge, graph='timezone="Mars"')
    )


def test_graphs_need_no_order_in_one_pass():
    spells = '<spells><spell start="1" end="3"/><spell start="7" end="8"/></spells>'
    text = gexf(("ab", "", spells), ("bc", 'start="2"', ""), ("ac", 'start="0" end="7"', ""))
    assert mlcliq.count_cliques(io.StringIO(text), streaming=True) == mlcliq.count_cliques(
        io.StringIO(text)
    )


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "utf-8-sig"])
def test_json_lines_and_gexf_in_any_form_of_unicode(encoding):
    lines = FRAME.replace("cy", "Zoé").to_json(orient="records", lines=True, force_ascii=False)
    assert read(lines.encode(encoding)) == [ROWS[0], (20, "bob", "Zoé")]
    text = gexf(("aé", 'start="1" end="3"', ""), encoding=encoding[:6].strip("-"))
    assert read(text.encode(encoding)) == read(io.StringIO(text)) == [(1, 3, "a", "é")]
    assert "GraphML" in refusal('<?xml version="1.0"?><graphml>'.encode(encoding))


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


@pytest.mark.parametrize("columns", ["t,u,v,_", "t,u,v", {"t": 0, "u": 1, "v": 2}])
@pytest.mark.parametrize("width", [3, 4, 7, 50])
@pytest.mark.parametrize("count", range(1, 8))
def test_a_list_of_tuples_is_rows(count, width, columns):
    rows = [(t, 1, 2, *[9] * (width - 3)) for t in range(count)]
    assert read(rows, columns) == [row[:3] for row in rows]
    tracker = mlcliq.Tracker(columns=columns, delta=1)
    assert [*tracker.add(rows), *tracker.close()] == [((1, 2), 0, count)]


def test_columns_in_a_list_are_columns_where_they_cannot_be_rows(caplog):
    numbers, names = [(t, 1, 2) for t in range(60)], [(t, "a", "b") for t in range(9)]
    for rows in (numbers, names):
        assert read(list(zip(*rows, strict=True)), "t,u,v") == rows
    assert read([*map(list, zip(*numbers[:9], strict=True))], "t,u,v") == numbers[:9]
    assert caplog.text == ""
    read(list(zip(*numbers[:9], strict=True)), "t,u,v")
    assert "a list of tuples is read as rows, here 3 of 9 items" in caplog.text
    assert "4 rows or 4 columns" in refusal([[t, 1, 2, 9, 9, 9, 9] for t in range(4)], "t,u,v,_")
