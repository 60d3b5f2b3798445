"""Roles from the values alone: right, or refused, and right wherever the values are clear."""

import itertools

import numpy as np
import pytest
from tables import read, refusal

from mlcliq import InputError

LAYOUTS = ["t u v", "u v t", "u v weight t", "t u v cu cv", "start end u v", "u v start end"]


def simulate(random, rows, nodes, clock, order):
    count = int(random.choice([12, 60, 400]))
    u = (random.random(rows) ** 2 * count).astype(int)
    v = (u + random.integers(1, count, rows)) % count
    if random.random() < 0.5:
        u, v = np.minimum(u, v), np.maximum(u, v)
    t = {
        "unix": random.integers(1_500_000_000, 1_600_000_000, rows),
        "sampled": 20 * random.integers(1, 5000, rows),
        "steps": random.integers(0, 300, rows),
        "decimal": random.integers(0, 10**6, rows) / 100,
    }[clock]
    keep = {"time": np.argsort(t), "node": np.lexsort((v, u)), "none": np.arange(rows)}[order]
    t, u, v = t[keep], u[keep], v[keep]
    names = {
        "dense": np.arange(count),
        "badges": 1000 + np.sort(random.choice(900, count, replace=False)),
        "sparse": random.integers(0, 10**12, count),
        "names": np.array([f"n{k}" for k in range(count)]),
    }[nodes]
    classes = np.array(["1A", "1B", "2A"])
    return {
        "t": t, "start": t, "end": t + 20 * random.integers(0, 4, rows),
        "u": names[u], "v": names[v], "cu": classes[u % 3], "cv": classes[v % 3],
        "weight": random.integers(1, 4, rows),
    }  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("rows", [8, 40, 500])
def test_a_guess_is_right_or_refused(layout, rows):
    random = np.random.default_rng(rows)
    kinds = ["dense", "badges", "sparse", "names"], ["unix", "sampled", "steps", "decimal"]
    for nodes, clock, order in itertools.product(*kinds, ["time", "node", "none"]):
        columns = {k: c.tolist() for k, c in simulate(random, rows, nodes, clock, order).items()}
        lines = zip(*map(columns.get, layout.split()), strict=True)
        text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
        roles = ["start", "end", "u", "v"] if "end" in layout else ["t", "u", "v"]
        try:
            found = read(text)
        except InputError as error:
            found = str(error)
        if isinstance(found, str):
            assert "columns=" in found
            assert rows < 500 or clock == "steps", (nodes, clock, order, found)
        else:
            assert found == list(zip(*map(columns.get, roles), strict=True)), (nodes, clock, order)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("".join(f"0 0 0 {v}\n" for v in range(1, 50)), (0, 0, 0, 1)),
        ("".join(f"0 1 {u} {v}\n" for u in range(9) for v in range(u + 1, 9)), (0, 1, 0, 1)),
        ("20 1 2\n40 1 3\n60 2 3\n", (20, 1, 2)),
        ("100 1 2\n101 2 3\n105 1 3\n", (100, 1, 2)),
        ("1 2 1082040961\n", (1082040961, 1, 2)),
        ("a 5 b\nb 6 c\n", (5, "a", "b")),
        ("a b 0 5\nb c 2 9\n", (0, 5, "a", "b")),
        ("Zeit;Von;Nach\n" + "".join(f"{20 * k};a;b\n" for k in range(9)), (0, "a", "b")),
    ],
)  # fmt: skip
def test_clear_evidence(text, first):
    assert read(text)[0] == first


@pytest.mark.parametrize(
    ("text", "rivals"),
    [
        ("1 2 3\n", ["t,u,v", "u,v,t"]),
        ("a b 1482119760 60\nb c 1482119820 120\n", ["u,v,t,_", "u,v,start,duration"]),
        ("".join(f"{k} {20 * k} a b\n" for k in range(12)), ["start,end,u,v", "_,t,u,v"]),
    ],
)
def test_weak_evidence_names_both_readings(text, rivals):
    assert all(rival in refusal(text) for rival in rivals)
