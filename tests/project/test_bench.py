"""The benchmark runs and checks its answers. No time is tested."""

import csv
import io
import shutil
import sys

import pytest
from commands import ROOT, environment, run
from streams import crowd, stream_of

import mlcliq
from bench import shapes


def bench(*arguments):
    program = [sys.executable, "-m", "bench"]
    return run(*arguments, program=program, cwd=ROOT, env=environment(MLCLIQ_DATA="absent"))


@pytest.mark.skipif(not shutil.which("g++"), reason="the baseline needs g++")
@pytest.mark.long
def test_a_file_of_ones_own_beside_the_baseline(tmp_path):
    stream, path = stream_of(crowd(20, 500, 60, 4)), tmp_path / "links.csv"
    stream.to_frame().to_csv(path, index=False)
    options = ["--deltas", "3", "--methods", "auto,no-pivot", "--repeat", "1", "--format", "csv"]
    status, out, err = bench(path, "hypertext@125", *options)
    assert status == 0, err
    assert "ht2009_contact_list.dat.gz" in err
    assert "sociopatterns.org" in err
    cliques = str(mlcliq.count_cliques(path, delta=3).cliques)
    rows = [
        (row["method"], row["cliques"], row["agree"]) for row in csv.DictReader(io.StringIO(out))
    ]
    assert rows == [("auto", cliques, "True"), ("no-pivot", cliques, "True")]


def test_the_shapes_are_what_they_say():
    def summary(links):
        return mlcliq.count_cliques(mlcliq.LinkStream.from_arrays(*links))

    assert summary(shapes.one_clique(30)).size_counts == {30: 1}
    assert summary(shapes.two_hubs(500)).size_counts[3] == 500
    assert summary(shapes.senders_and_receivers(9)).size_counts == {2: 81}
    assert summary(shapes.flickering_hubs(50)).size_counts == {2: 50, 3: 100}
    start, end, _, _ = shapes.long_links(20_000)
    assert (end - start == 20_000).sum() == 2000
