"""Whatever a table means can be said with `columns` and the options."""

import io
import pickle

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from tables import read, refusal

import mlcliq
from mlcliq import InputError


def links(data, **options):
    data = io.StringIO(data) if isinstance(data, str) else data
    return sorted(map(tuple, mlcliq.read(data, **options).to_frame().to_numpy().tolist()))


def groups(batches):
    return sorted((sorted(nodes), start, end) for batch in batches for nodes, start, end in batch)


@pytest.mark.parametrize(
    "field",
    [
        "b,c",
        " b ; c;",
        "b|c",
        "['b', 'c']",
        '["b","c"]',
        "['b' 'c']",
        "['b'\n 'c']",
        "{b,c}",
        "b,c,b",
    ],
)
def test_a_list_as_text(field):
    frame = pd.DataFrame({"t": [0, 1, 2], "u": ["a", "b", "c"], "v": [field, "c", "b"]})
    expected = [(0, 0, "a", "b"), (0, 0, "a", "c"), (1, 1, "b", "c"), (2, 2, "b", "c")]
    for data in (frame, frame.to_csv(index=False)):
        assert links(data, columns="t,u,v:list", delta=0) == expected
        assert 'v=v:list" if it is' in refusal(data)


@pytest.mark.parametrize("kind", [list, tuple, set, np.array])
def test_real_lists(kind):
    frame = pd.DataFrame({"t": range(3), "u": [1, 2, 3], "v": [kind([2, 3]), kind([3]), None]})
    expected = [(0, 5, 1, 2), (0, 5, 1, 3), (1, 6, 2, 3)]
    assert links(frame, columns="t,u,v:list", delta=5) == expected
    if kind is list:
        assert links(pa.Table.from_pandas(frame), columns="t,u,v:list", delta=5) == expected
        assert links(frame.to_csv(index=False), columns="t,u,v:list", delta=5) == expected
        assert "[2, 3] is a list, not a node (row 0)" in refusal(frame)


def test_a_comma_may_be_part_of_a_name(caplog):
    text = 't,u,v\n0,"Lee, Ann","Wu, Bo"\n1,"Wu, Bo",Lee\n'
    assert len(links(text, delta=9)) == 2
    assert not caplog.text
    text = 't,u,v\n0,"Lee, Ann","Wu, Bo; Ng, Jo"\n1,"Wu, Bo","Ito, Hal"\n'
    assert [link[2:] for link in links(text, columns="t,u,v:list", delta=0)] == [
        ("Lee, Ann", "Ng, Jo"),
        ("Lee, Ann", "Wu, Bo"),
        ("Ito, Hal", "Wu, Bo"),
    ]


def test_given_columns_that_hold_lists_get_a_warning(caplog):
    text = "t,u,v\n0,a,b;c\n1,b,c\n"
    assert len(links(text, columns="t,u,v", delta=9)) == 2
    assert "'b;c' in 'v' looks like a list of nodes (the input, line 2)" in caplog.text
    caplog.clear()
    assert len(links(text, columns="t,u,v:text", delta=9)) == 2
    assert not caplog.text


def test_two_columns_of_lists_whole_and_in_one_pass():
    text = 'From,To,Cc,Date\nann,"bob, cy",,0\nbob,cy,di;ann,2\ncy,,ann,3\n'
    options = {"columns": "u=From,v=To:list+Cc:list,t=Date", "delta": 5}
    expected = [(0, 7, "ann", "bob"), (0, 8, "ann", "cy"), (2, 7, "bob", "cy"), (2, 7, "bob", "di")]
    assert links(text, **options) == links(pd.read_csv(io.StringIO(text)), **options) == expected
    streamed = mlcliq.iter_cliques(io.StringIO(text), streaming=True, **options)
    assert groups(streamed) == groups([mlcliq.maximal_cliques(io.StringIO(text), **options)])


def test_those_who_are_listed_in_a_row_are_together():
    rows = "t,who,room\n0,a;b,X\n1,c,X\n1,d;e,Y\n"
    assert links(rows, columns="t=t,node=who:list,_=room", delta=5) == [
        (0, 5, "a", "b"),
        (1, 6, "d", "e"),
    ]
    assert len(links(rows, columns="t=t,node=who:list,place=room", delta=5)) == 4
    assert len(links("paper,authors\nx,a;b;c\ny,c;d\n", columns="node=authors:list")) == 4
    tracker = mlcliq.Tracker(columns="t,node:list", delta=2)
    tracker.add([(0, ["a", "b", "c"])])
    (tracker := pickle.loads(pickle.dumps(tracker))).add([(1, ["d", "e"])])
    assert groups([tracker.close()]) == [(["a", "b", "c"], 0, 2), (["d", "e"], 1, 3)]


def test_a_node_and_a_time_alone_are_refused_with_the_ways_to_give_a_place():
    text = "tag,t\nA,0\nB,5\nA,9\n"
    assert '"node=tag" if all are at one place' in refusal(text)
    assert "place=(file)" in refusal(text)
    assert "place=(file)" not in refusal(frame := pd.read_csv(io.StringIO(text)))
    assert "the input is not a file" in refusal(frame, "node=tag,place=(file)")
    assert links(text, columns="node=tag", delta=6) == [(5, 6, "A", "B"), (9, 11, "A", "B")]


def test_a_place_that_is_left_out_gets_a_warning(caplog):
    text = "tag,room,t\nA,X,0\nB,Y,5\nA,Y,9\n"
    links(text, columns="node=tag,t=t", delta=6)
    assert 'columns="t=t,node=tag,place=room"' in caplog.text
    caplog.clear()
    links(text, columns="node=tag,t=t,_=room", delta=6)
    assert not caplog.text


def test_names_that_never_come_again_are_not_linked_to_their_addresses():
    rows = "".join(f"P{k},p{k}@x.org,{k},{k + 5}\n" for k in range(12))
    assert "of 'Name' goes with only one value of 'Email'" in refusal(
        f"Name,Email,start,end\n{rows}"
    )


def test_the_words_that_open_and_close():
    text = "t,u,v,x\n1,a,b,Hi\n5,a,b,bye\n"
    assert links(text, opens=["hi"]) == links(text, closes="BYE") == [(1, 5, "a", "b")]
    assert "line 4: event is 'chat'" in refusal(f"{text}6,a,b,chat\n", opens="hi", closes="bye")
    assert "no columns have the events" in refusal(text, opens="in", closes="out")
    assert "cannot both open and close" in refusal(text, opens="hi", closes=["Hi"])


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("2024-03-31 03:10", "2024-03-31 03:10+02:00"),
        ("2024-03-31T00:30Z", "2024-03-31 01:30+01:00"),
        ("1710144000", "2024-03-11 09:00+01:00"),
    ],
)
def test_a_zone(time, expected):
    text = f"t,u,v\n{time},a,b\n"
    for data in (text, pd.read_csv(io.StringIO(text))):
        ((start, *_),) = read(data, tz="Europe/Paris")
        assert (start.isoformat(), str(start.tz)) == (
            pd.Timestamp(expected).isoformat(),
            "Europe/Paris",
        )


@pytest.mark.parametrize(
    ("time", "tz", "cause"),
    [
        ("2024-03-31 02:30", "Europe/Paris", "line 2: t is skipped or repeated by the clocks"),
        ("2024-10-27 02:30", "Europe/Paris", "line 2: t is skipped or repeated by the clocks"),
        ("5", "Europe/Paris", 'time_format="unix"'),
        ("2024-03-11", "Mars", "not a time zone"),
    ],
)
def test_what_a_zone_does_not_settle_is_refused(time, tz, cause):
    assert cause in refusal(f"t,u,v\n{time},a,b\n", tz=tz)


@pytest.mark.parametrize("marker", ["ongoing", "9999-12-31", "1900-01-01"])
def test_missing_marks_an_open_end(marker):
    text = f"start,end,u,v\n2024-03-11,{marker},a,b\n2024-03-11,2024-03-12,a,c\n"
    for data in (text, pd.read_csv(io.StringIO(text))):
        assert {end for _, end, *_ in links(data, missing=[marker])} == {pd.Timestamp("2024-03-12")}


def test_a_number_marks_an_open_end_only_where_it_is_no_real_time():
    assert """give missing=['-1']""" in refusal("start,end,u,v\n4,-1,a,b\n5,9,a,c\n")
    text = "start,end,u,v\n-4,-1,1,2\n4,-1,1,3\n5,9,2,3\n5,9,2,-1\n"
    assert links(text, missing=[-1]) == [(-4, -1, 1, 2), (4, 9, 1, 3), (5, 9, 2, 3)]


def test_a_sheet_by_its_name(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "week.xlsx") as book:
        for t, name in enumerate(["Mon", "Tue"]):
            pd.DataFrame({"t": [t], "u": "a", "v": "b"}).to_excel(
                book, sheet_name=name, index=False
            )
    assert links(path, sheet="Tue", delta=1) == [(1, 2, "a", "b")]
    assert mlcliq.preview(path, sheet="Tue").options["sheet"] == "Tue"
    assert 'sheet="Mon"' in refusal(path)
    with pytest.raises(InputError, match="no sheet 'Wed': its sheets are 'Mon', 'Tue'"):
        mlcliq.read(path, sheet="Wed")


def test_colons_in_addresses_are_no_separators():
    assert read("1 fe80::1 fe80::2\n2 fe80::1 fe80::3\n")[1] == (2, "fe80::1", "fe80::3")
