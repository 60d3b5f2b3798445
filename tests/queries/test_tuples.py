"""`to_frame` and `groups` against plain loops over the cliques."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from streams import crowd

import mlcliq


@pytest.mark.parametrize("name", [int, "n{}".format], ids=["integers", "names"])
@pytest.mark.parametrize("scale", [1, 10**15, np.pi], ids=["small", "large", "floats"])
def test_frames_of_many_cliques_of_many_sizes(name, scale):
    rows = [(scale * b, scale * e, name(u), name(v)) for b, e, u, v in crowd(12, 9000, 3000, 25)]
    cliques = mlcliq.maximal_cliques(rows, columns="start,end,u,v")
    assert len(cliques) > 4096
    labels, bounds = cliques.labels.tolist(), cliques.offsets.tolist()
    sets = [
        tuple(sorted(labels[code] for code in cliques.members[first:last]))
        for first, last in pairwise(bounds)
    ]
    frame = cliques.to_frame()
    assert frame["nodes"].tolist() == sets
    assert {type(node) for nodes in frame["nodes"] for node in nodes} == {type(name(0))}

    lengths = defaultdict(list)
    for nodes, length in zip(sets, cliques.durations.tolist(), strict=True):
        lengths[nodes].append(length)
    right = [(nodes, len(nodes), len(each), sum(each)) for nodes, each in lengths.items()]
    right.sort(key=lambda row: (-row[3], -row[2]))
    assert list(cliques.groups().itertuples(index=False, name=None)) == right


@pytest.mark.parametrize("times", [[0, 5], pd.to_datetime(["2024-01-01", "2024-01-02"])])
def test_a_frame_can_be_changed_without_changing_the_cliques(times):
    cliques = mlcliq.maximal_cliques([(*times, "a", "b")], columns="start,end,u,v")
    frame = cliques.to_frame()
    frame.iloc[0] = [times[1], times[0], 3, None]
    assert list(cliques) == [(("a", "b"), *times)]
