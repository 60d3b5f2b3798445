"""Separators, headers, titles, encodings and bad rows."""

import logging

import pytest
from tables import read, refusal, small_chunks

from mlcliq.reading.files import decoding
from mlcliq.reading.files import text_columns as collect

pytestmark = pytest.mark.small
ROWS = [(10, "ann", "bob"), (20, "bob", "cy")]


@pytest.mark.parametrize(
    "text",
    [
        "t u v\n10 ann bob\n20 bob cy",
        "T\tI\tJ\r\n10\tann\tbob\r\n20\tbob\tcy\r\n\x1a",
        "Time;Source;Target;\r10;ann;bob;\r;;;\r20;bob;cy;\r",
        "sep=;\nsrc;dst;timestamp\nann;bob;10\nbob;cy;20\n",
        "time|from|to\n10|ann|bob\n20|bob|cy\n",
        "node1, node2, ts\nann, bob, 10\n bob , cy , 20 \n",
        "10, ann, bob\n20, bob, cy\n",
        "  10   ann\tbob \n\n \t \n20\t bob  cy\n",
        "t\t\tu\tv\n10\tann\t\tbob\n20\t\t\tbob\tcy\n",
        '"t","u","v"\n"10","ann","bob"\n"20","bob","cy"\n',
        '"t" "u" "v"\n"1" 10 "ann" "bob"\n"2" 20 "bob" "cy"\n',
        ",t,u,v\n0,10,ann,bob\n1,20,bob,cy\n",
        "0,1,2\n10,ann,bob\n20,bob,cy\n",
        "# source, target, weight, time\nann,bob,7,10\nbob,cy,99,20\n",
        "# A network\n# FromNodeId\tToNodeId\tTime\nann\tbob\t10\nbob\tcy\t20\n",
        "Contacts of 12 May 2024\n\nExported,2024-05-13,by,Ed\nt,u,v\n10,ann,bob\n20,bob,cy\n",
        "Contacts\n10 ann bob\n20 bob cy\n",
        "t u v\n-- --- ---\n10 ann bob\n20 bob cy\n",
        "\ufefft,u,v\n10,ann,bob\n\ufefft,u,v\n20,bob,cy\n",
        't,u,v,note\n10,ann,bob,"two\nlines, and ""quotes"""\n"# aside",,,\n20,bob,cy,5" disk\n',
        "t,u,v\n10,ann\xa0,bob\n20,\u200bbob,cy\n",
        "Time (s),User_A,User_B\n10,ann,bob\n20,bob,cy\n",
        "time,caller id,who\n10,ann,bob\n20,bob,cy\n",
    ],
)
def test_one_table_in_many_dialects(text):
    assert read(text) == ROWS


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("0,5 2,5 a b\n1,5 3 b c\n", [(0.5, 2.5, "a", "b"), (1.5, 3, "b", "c")]),
        (
            "1,Ann Lee,Bob Ray\n2,Bob Ray,Cy Fox\n",
            [(1, "Ann Lee", "Bob Ray"), (2, "Bob Ray", "Cy Fox")],
        ),
        ("t\tu\tv\n1\tLee, Ann\tRay, Bob\n", [(1, "Lee, Ann", "Ray, Bob")]),
        ("1 2\t1\t1082008561\n2 3\t1\t1082008562\n", [(1082008561, 1, 2), (1082008562, 2, 3)]),
        ("t u v\n1 +7 7\n2 -0 0\n", [(1, "+7", "7"), (2, "-0", "0")]),
        ("t u v\n007 -5 18446744073709551616\n", [(7, "-5", "18446744073709551616")]),
        ('u,v,t\n"#a","%b",1\n', [(1, "#a", "%b")]),
        ("u,v,from,to\na,b,1,2\n", [(1, 2, "a", "b")]),
        ("u,v,w,t\na,b,5,1\n", [(1, "a", "b")]),
        ("1 u v\n2 v w\n", [(1, "u", "v"), (2, "v", "w")]),
        ("t,u,v\n1,Zoé,a\n2,Zoe\u0301,a\n", [(1, "Zoé", "a"), (2, "Zoé", "a")]),
        ("", []),
        ("# nothing\n\n", []),
        ("time,from,to\n", []),
        ("SOURCE_SUB,TARGET_SUB,post,time\na,b,c,1\n", [(1, "a", "b")]),
        ("t,u,v,e\n1,a,b,9\n", [(1, "a", "b")]),
    ],
)
def test_values_stay_as_typed(text, rows):
    assert read(text) == rows


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# note\n\nt u v\n1 a b\n\n# note\n2 a\n", "line 7: '2 a' has 2 fields"),
        ("t u v\n1 a b\n2 Jean Noël b\n", "line 3: '2 Jean Noël b' has 4 fields"),
        ("t u v cu cv\n1 a b X X\n2 a X Y\n", "line 3"),
        ("t,u,v,class\n1,12,34,X\n2,12,3", "line 3: the file ends in mid-row"),
        ('t,u,v,n\n1,a,b,"x\ny"\nsoon,a,b,\n', "line 4: t is 'soon'"),
        ("t u v\nsoon a b\n2 a c\n", "line 2: t is 'soon'"),
        (",a,b\n1,a,c\n2,b,c\n3,a,b\n", "line 1: t is missing"),
        ('t,u,v\n1,a,b\n2,"a,c\n3,a,b\n', "line 3: a quote opens"),
        ('t,u,v\n1,"a,b\n2,"a",c\n', "line 2: a quote opens"),
        ("t,u,v\n1,a,b\n#N/A,a,c\n", "line 3: the row starts with a spreadsheet's error value"),
        ("u,v,t\na,#b,1\n#b,c,2\n", "line 3: '#b,c,2' is a comment"),
        ("t,u,v\n" + "1,a,b\n" * 20 + "2,a\0,b\n", "line 22: there is a zero byte"),
        ("t u v\n1 a b\n9223372036854775808 a b\n", "line 3: t is '9223372036854775808'"),
        ("t u v\n1 a b\nnan a b\n", "line 3: t is 'nan'"),
        ("t u v\n1 a b\n1e999 a b\n", "line 3: t is '1e999'"),
        ("hello world again\n", "columns="),
        ("1 2 {'time': 3}\n2 3 {'time': 4}\n", "dictionaries"),
        ("t,u,v\n1,a b,c\n2 a c\n", "line 3"),
        ("u,v,t\n1,5,6,7\n2,5,7,8\n", "line 2"),
        ("1 2\n2 3\n", 'columns="u,v" for a graph with no times'),
        ("source,target,weight\na,b,1\n", "no column has the name or the values of a time"),
        ("t,t,u,v\n1,2,a,b\n", 'columns="t=1,u=u,v=v" if it is the time'),
        ("t,i,j,src,dst\n1,1,2,a,b\n", "both i/j and src/dst"),
        ("start,mwisho,u,v\n1,2,a,b\n", '"start=start,end=mwisho,u=u,v=v" if it is the end'),
        ("% bip unweighted\n1 1 1 1082008561\n1 2 1 1082008562\n2 3 1 1082008563\n", "bipartite"),
        ("% sym weighted\n" + "".join(f"a{k} a{k + 1} {k}\n" for k in range(9)), "a weight"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        (bytes(range(256)), "binary file"),
    ],
)
def test_bad_input_is_named(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("ann bob x 10\nbob cy y 20\n", "u,v,_,t"),
        ("10 ann bob\n20 bob cy said hello\n", "t,u,v,_"),
        ("x,y,z\n10,ann,bob\n20,bob,cy\n", ["t", "u", "v"]),
        ("When,P,Q,t\n10,ann,bob,0\n20,bob,cy,0\n", "t=when, u=P, v=Q"),
        ("when,src,dst\n10,ann,bob\n20,bob,cy\n", {"t": "when"}),
        ("ann bob 10\nbob cy 20\n", {"t": 2, "u": 0, "v": 1}),
    ],
)
def test_columns_give_the_roles(text, columns):
    assert read(text, columns) == ROWS


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("t,u", "must give u and v"),
        ("t,u,u", "twice"),
        ("t,u,z", "'z' is not a role"),
        ("start,end,duration,u,v", "choose one"),
        ("start,end,u,v", "has 3 columns"),
        ("t=when", "no column 'when' for t: its columns are 'u', 'v', 't'"),
        ("t=t,u=u,v=u", "both u and v"),
        ("t,u,v", "gives the roles in order"),
        (5, "give roles"),
    ],
)
def test_bad_columns_are_refused(columns, words):
    assert words in refusal("u,v,t\n1,2,3\n", columns)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_that_the_bytes_show(encoding):
    names = ["Zoé", "Müßig", "Conceição", "Éric d’Œuf", "ÅSA", "Peña Nº2", "Þórður", "Jääskeläinen"]
    text = "t,u,v\r\n" + "".join(f"{t},{name},x\r\n" for t, name in enumerate(names))
    with small_chunks(chunk=5):
        assert read(text.encode(encoding)) == [(t, name, "x") for t, name in enumerate(names)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Иван", "cp1251"), ("Ян", "cp1251"), ("Łukasz", "cp1250"), ("Νίκος", "cp1253"),
     ("田中", "shift_jis"), ("王伟", "gbk"), ("Zoé", "mac_roman"), ("Zoé", "cp850")],
)  # fmt: skip
def test_other_code_pages_need_their_name(name, encoding):
    data = f"t,u,v\n1,a,b\n2,a,{name}\n".encode(encoding)
    assert "line 3" in refusal(data)
    assert "encoding=" in refusal(data)
    assert read(data, encoding=encoding)[1] == (2, "a", name)


def test_a_wrong_encoding_is_refused():
    assert "names no encoding" in refusal("t u v\n", encoding="klingon")
    assert "line 2: the text is not valid utf-8" in refusal(b"t u v\n1 \xe9 b\n", encoding="utf-8")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("t u v\n1 Zoé a\n".encode("cp1252"), "Windows-1252, which gives 'Zoé'"),
        ("t u v\n1 Max a\n2 MAX a\n", "'MAX' and 'Max'"),
        ("t u v\n1 5 5.0\n", "'5' and '5.0'"),
        ("t u v\n1 1.23457E+11 a\n", "rounded"),
        ("u v t\na b 1\n#a c 2\n", "line 3: '#a c 2' is a comment"),
        ("t,u,v,class\n1,a,b\n2,a,b,X\n", "line 2: the row stops before"),
        ("t u v\n20240131 a b\n20240201 a b\n", 'time_format="%Y%m%d"'),
        ("date,u,v\n45360,a,b\n", "spreadsheet's days"),
        ("", "no rows"),
    ],
)
def test_doubts_are_said(data, words, caplog):
    read(data)
    assert words in caplog.text


def test_a_plain_header_needs_no_note_and_a_guess_gets_one(caplog):
    caplog.set_level(logging.INFO, "mlcliq")
    read("t u v\n1 a b\n")
    caplog.clear()  # of any notice of compiling
    read("t u v\n1 a b\n")
    assert not caplog.records
    read("a b 1\n")
    assert [r.message for r in caplog.records if "u,v,t" in r.message] == caplog.messages != []


def test_limits(monkeypatch):
    assert "more than 10,000 columns" in refusal("1," * 10_001)
    monkeypatch.setattr(decoding, "MAX_LINE", 100)
    with small_chunks():
        assert "line 32: the line is longer" in refusal("t u v\n" + "1 2 3\n" * 30 + "x" * 200)
    monkeypatch.setattr(collect, "MAX_ROWS", 2)
    assert "more than 2 rows" in refusal("t u v\n" + "1 2 3\n" * 3)


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("5 007 7", (5, "007", "7")),
        ("5 +7 7", (5, "+7", "7")),
        ("5 ann 7", (5, "ann", "7")),
        ("5.25 1 7", (5.25, 1, 7)),
        ("5 4000000000 -7", (5, 4000000000, -7)),
        ("9223372036854775807 1 7", (2**63 - 1, 1, 7)),
        ("# note\n\n5 1 7", (5, 1, 7)),
    ],
)
def test_the_fast_path_yields_at_the_first_odd_row(line, row):
    clean = [(k, k % 7, 100 + k) for k in range(40)]
    half = "".join(f"{t} {u} {v}\n" for t, u, v in clean)
    node = type(row[1])
    around = [(t, node(u), node(v)) for t, u, v in clean]
    with small_chunks():
        assert read(f"t u v\n{half}{line}\n{half}") == [*around, row, *around]
        assert f"line {83 + line.count(chr(10))}:" in refusal(f"t u v\n{half}{line}\n{half}1 2\n")
