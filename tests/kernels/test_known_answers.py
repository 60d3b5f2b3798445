"""The paper's figures and the baseline's checksums, on the public data sets."""

import pytest

import mlcliq
from bench import workloads
from bench.answers import answer_of, expected

ROWS = {name: row for name, row in expected().items() if max(row.m, row.alpha) < 2_000_000}


@pytest.mark.parametrize("name", ROWS)
def test_known_answer(name, request):
    if name not in workloads.SYNTHETIC:
        request.getfixturevalue("data")
    stream = mlcliq.LinkStream.from_arrays(*workloads.load(name))
    others = ("copresence", "mathoverflow", "tags", *workloads.SYNTHETIC, *workloads.GRAPHS)
    from_paper = not name.startswith(others)
    for method in ("auto", "pivot", "no-pivot") if from_paper else ("auto",):
        assert answer_of(stream, method=method) == ROWS[name]
