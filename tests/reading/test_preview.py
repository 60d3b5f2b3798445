"""`preview` shows how a table is read, and `strict` refuses whatever is in doubt."""

import gzip
import io
import itertools

import numpy as np
import pandas as pd
import pytest
from dresses import data_of, dress
from exports import export

import mlcliq
from mlcliq import InputError
from mlcliq.cli import main

UNCLEAR = "day,t,u,v\n1,500,a,b\n1,900,b,c\n2,600,a,c\n"


def test_each_column_has_its_role_and_the_reason():
    rows = "".join(
        f"{1700000000 + 20 * k},{k % 4},{(k + 1) % 4},{'AB'[k % 2]}\n" for k in range(30)
    )
    shown = mlcliq.preview(io.StringIO(f"time,ratte,partnerin,cage\n{rows}"), delta=60)
    assert shown.columns[["name", "role", "reason"]].to_numpy().tolist() == [
        ["time", "t", "its name"],
        ["ratte", "u", "a guess from its values"],
        ["partnerin", "v", "a guess from its values"],
        ["cage", "", "left out: looks like an attribute of 'ratte'"],
    ]
    assert shown.rows.iloc[1].tolist() == [1700000020, 1, 2]
    assert shown.options == {"columns": "t=time,u=ratte,v=partnerin", "delta": 60}
    assert "a span of 580; the smallest step is 20" in repr(shown)
    assert any("That leaves out 'cage'" in warning for warning in shown.warnings)


def test_where_no_plan_is_certain_it_gives_the_candidates(caplog):
    shown = mlcliq.preview(io.StringIO(UNCLEAR))
    assert (shown.rows, shown.options, caplog.text) == (None, {}, "")
    assert "'day'" in shown.refusal
    assert 'columns="t=day+t:s,u=u,v=v" if it is a part of the time' in shown.candidates


def test_it_agrees_with_reading_and_its_options_leave_nothing_to_guess(caplog):
    read = 0
    for dressed in [*map(dress, range(40)), *map(export, range(24))]:
        options = {"columns": dressed.hint, "delta": "45s"}
        shown = mlcliq.preview(data_of(dressed), **options)
        if shown.refusal:
            with pytest.raises(InputError):
                mlcliq.read(data_of(dressed), **options)
            continue
        expected = mlcliq.read(data_of(dressed), **options).to_frame()
        caplog.clear()
        assert mlcliq.read(data_of(dressed), **shown.options).to_frame().equals(expected)
        assert "to confirm it" not in caplog.text
        read += 1
    assert read > 35


def test_it_reads_only_the_top(tmp_path):
    endless = ((t, t % 5, (t + 1) % 5) for t in itertools.count())
    assert "The first" in repr(mlcliq.preview(endless, columns="t,u,v"))
    text = "t,u,v\n" + "".join(f"{t},{t % 5},{(t + 1) % 5}\n" for t in range(2_000_000))
    (path := tmp_path / "cut.csv.gz").write_bytes(gzip.compress(text.encode(), 1)[:-1000])
    assert mlcliq.preview(path).options == {"columns": "t=t,u=u,v=v"}
    frame = pd.DataFrame({"t": [*range(99_999), np.nan], "u": 1, "v": 2})
    assert mlcliq.preview(frame).refusal is None


def test_text_stays_text_in_a_notebook():
    html = mlcliq.preview(io.StringIO("t,<b>,u,v\n1,x,<script>,b\n"))._repr_html_()
    assert "<table>" in html
    assert "&lt;script&gt;" in html
    assert "<script>" not in html
    assert "<b>" not in html


def test_the_command_speaks_of_flags_and_python_of_options(tmp_path, capsys):
    (path := tmp_path / "links.csv").write_text(UNCLEAR)
    assert main(["preview", str(path)]) == 0
    assert "- --columns t=day+t:s,u=u,v=v if" in capsys.readouterr().out
    assert main(["preview", str(path), "--columns", "t=t", "--delta", "5"]) == 0
    assert "--columns t=t,u=u,v=v --delta 5" in capsys.readouterr().out
    assert main(["preview", str(path), "--strict"]) == 2
    assert "see mlcliq preview" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"see mlcliq\.preview") as caught:
        mlcliq.read(path)
    assert "--" not in str(caught.value)


DOUBTS = [
    ("1700000000 a b\n1700000020 b c\n", {"columns": "t,u,v"}),
    ("t,u,v\n1,a,b\n2,a,NA\n", {"missing": []}),
    ("t,u,v\n0,a,b\n5,a,c\n10,b,c\n15,a,b\n", {"half_open": True}),
    ("t,u,v\n0:53,a,b\n25:10,a,c\n", {"time_format": "%H:%M"}),
    ("start,end,u,v\n1,,a,b\n2,9,a,c\n", {"missing": [""]}),
]
JOBS = {
    "whole": lambda text, **options: mlcliq.count_cliques(io.StringIO(text), **options),
    "one pass": lambda text, **options: mlcliq.count_cliques(
        io.StringIO(text), streaming=True, **options
    ),
}


@pytest.mark.parametrize("job", JOBS.values(), ids=list(JOBS))
@pytest.mark.parametrize(("text", "settled"), DOUBTS)
def test_strict_refuses_what_gets_a_warning_until_an_option_settles_it(job, text, settled, caplog):
    job(text, delta="5s")
    warning = caplog.records[0].getMessage()
    with pytest.raises(InputError, match="strict=True") as caught:
        job(text, delta="5s", strict=True)
    assert warning in str(caught.value)
    assert job(text, delta="5s", strict=True, **settled).cliques


def test_a_strict_tracker_refuses_a_guess_and_can_go_on():
    tracker = mlcliq.Tracker(delta=3, strict=True)
    with pytest.raises(InputError, match="to confirm it"):
        tracker.add([(1700000000, "a", "b")])
    tracker.add([{"t": 1, "u": "a", "v": "b"}])
    assert list(tracker.close()) == [(("a", "b"), 1, 4)]
