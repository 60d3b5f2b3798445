"""Collecting cliques that a job makes out of those of the search, and so not quite in order."""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction

import numpy as np

from ..cliques import CliqueArrays, Cliques
from ..links import stable_order
from ..queries.cliques import lengths
from ..system.space import MemoryGuard
from .search import collect

Reported = Iterator[tuple[CliqueArrays, int]]
"""Batches, each with a tick such that no later clique goes before one that starts by then."""


def in_order_of_start(
    reported: Reported, like: CliqueArrays, least: Fraction, limit: int | None
) -> Cliques:
    """The first `limit` of the cliques that last `least`. Those that start together keep their
    order."""
    cliques = collect(_selected(reported, least, limit), like, MemoryGuard())
    if (cliques.start[1:] < cliques.start[:-1]).any():
        cliques = cliques.take(stable_order(cliques.start))
    return cliques.public()[:limit]


def _selected(
    reported: Reported, least: Fraction, limit: int | None
) -> Generator[CliqueArrays, None, None]:
    """The cliques that last `least`, until the first `limit` by start are sure to be among them."""
    sure, unsure = 0, np.empty(0, np.int64)
    for batch, floor in reported:
        if least:
            inexact = batch.clock.kind == "float"
            enough = float(least) if inexact else math.ceil(least * 10**batch.clock.digits)
            batch = batch.where(lengths(batch.timed) >= enough)
        yield batch
        if limit is not None:
            starts = np.concatenate([unsure, batch.start])
            unsure = starts[starts > floor]
            sure += len(starts) - len(unsure)
            if sure >= limit:
                return
