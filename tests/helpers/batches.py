"""Rows in order of time, cut into batches, and what one pass makes of them."""

import itertools

import naive
import pandas as pd
from hypothesis import strategies as st

import mlcliq

LINKS, CONTACTS, EVENTS = ["start", "end", "u", "v"], ["t", "u", "v"], ["t", "u", "v", "event"]

stretches = st.fixed_dictionaries({"stretch_rows": st.sampled_from([1, 2, 5, 1000])})
"""Where one pass cuts the rows, whatever their batches."""


def in_time(rows):
    return sorted(rows, key=lambda row: row[0])


def cut(rows, draw):
    """Anywhere: inside an instant, and twice at one place."""
    places = sorted(draw(st.lists(st.integers(0, len(rows)), max_size=8)))
    return [rows[first:last] for first, last in itertools.pairwise([0, *places, len(rows)])]


def frames(batches, names):
    return (pd.DataFrame(batch, columns=names) for batch in batches)


def joined(results):
    """As `naive.listed`, for results that must come in order of end."""
    cliques = [clique for result in results for clique in result]
    ends = [clique.end for clique in cliques]
    assert ends == sorted(ends)
    return naive.listed(cliques)


def streamed(data, **options):
    return joined(mlcliq.iter_cliques(data, streaming=True, **options))


def tracked(batches, **options):
    tracker = mlcliq.Tracker(**options)
    return joined([*map(tracker.add, batches), tracker.close()])


def whole(data, **options):
    return naive.listed(mlcliq.maximal_cliques(data, **options))
