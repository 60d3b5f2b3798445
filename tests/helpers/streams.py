"""Random and ready-made streams for the tests."""

import numpy as np
from hypothesis import strategies as st

from mlcliq import LinkStream


@st.composite
def link_lists(draw, max_nodes=8):
    """Raw links with many ties, zero lengths, overlaps, repeats and self-loops."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = draw(st.integers(2, max_nodes))
    period, longest = (draw(st.sampled_from([1, 2, 4, 12])) for _ in range(2))
    count = int(nodes * nodes * draw(st.sampled_from([0.2, 0.7, 1.5, 3])))
    start = rng.integers(period, size=count)
    end = start + rng.integers(longest, size=count)
    u, v = rng.integers(nodes, size=(2, count))
    return list(zip(start.tolist(), end.tolist(), u.tolist(), v.tolist(), strict=True))


def stream_of(links, **options):
    columns = [[link[i] for link in links] for i in range(4)]
    return LinkStream.from_arrays(*columns, **options)


def triples(count):
    """Every pair linked but those within a triple: 3**count cliques at one instant."""
    u, v = np.triu_indices(3 * count, 1)
    apart = u // 3 != v // 3
    return LinkStream.from_arrays(0 * u[apart], 0 * u[apart] + 1, u[apart], v[apart])


def crowd(nodes, links, period, longest, seed=0):
    """Random links as a list; small numbers are hubs."""
    rng = np.random.default_rng(seed)
    start = rng.integers(period, size=links)
    end = start + rng.integers(longest, size=links)
    u, v = (nodes * rng.random((2, links)) ** 2).astype(int)
    return list(zip(start.tolist(), end.tolist(), u.tolist(), v.tolist(), strict=True))


def arrays(cliques):
    """All that tells two results apart, their order included."""
    columns = cliques.start, cliques.end, cliques.offsets, cliques.labels[cliques.members]
    return [column.tolist() for column in columns]


def gathering(nodes, missing, seed):
    """Nearly all are linked, but for a share of the pairs; as many start late or end early."""
    rng = np.random.default_rng(seed)
    u, v = np.triu_indices(nodes, 1)
    odd = rng.random((3, len(u))) < missing
    start, end = odd[0] * rng.integers(3, size=len(u)), 6 - odd[1] * rng.integers(4, size=len(u))
    return [tuple(link) for link in np.c_[start, end, u, v][~odd[2]].tolist()]
