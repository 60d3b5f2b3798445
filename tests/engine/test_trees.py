"""An unfinished folder holds paths, so they must name the same calls until `Finder.tree` changes.

If a test here fails because the tree was meant to change, give that finder's `tree` a new value, and
record the new fingerprint and the new digests together.
"""

import hashlib
import itertools
import threading

import pytest
from streams import stream_of
from tunings import WAYS, tuned

from mlcliq.engine import query
from mlcliq.engine.building import Builder
from mlcliq.engine.finder import Finder
from mlcliq.engine.tasks import Task
from mlcliq.kinds import Plex
from mlcliq.search.search import Search


def links(nodes, count, period, longest):
    """From a generator of our own, which no version of numpy changes."""
    draws = itertools.accumulate(itertools.repeat(1), lambda x, _: (48271 * x + 11) % 2147483647)
    rows = itertools.islice(zip(draws, draws, draws, draws, strict=False), count)
    return [(t % period, t % period + d % longest, u % nodes, v % nodes) for t, d, u, v in rows]


def digest(rows, kind=None, **options):
    """Of each group with the path at which the search goes on after it."""
    request = Search.of(stream_of(rows), kind, options).source.request.listing()
    seen = hashlib.sha256()
    for run in request.runs(10**6):
        builder, at = Builder(run, request.query, 1, threading.Event()), (run.first,)
        while at < (run.last,):
            outcome = request.finder.find(Task(builder, request.query, at, (run.last,), 2**62, 1))
            at, batch = outcome.reached, outcome.batch
            seen.update(repr((at, batch.end.tolist(), sorted(batch.members.tolist()))).encode())
    return seen.hexdigest()[:8]


SPARSE, DENSE, WIDE = links(40, 700, 60, 9), links(14, 150, 4, 5), links(90, 1500, 2, 2)
RECORDED = {}


def test_the_fingerprint_is_that_of_the_recorded_trees():
    assert Finder().fingerprint(query.TUNING) == "02de6744ce09db48"


@pytest.mark.parametrize("way", ["default", "pivot", "no-pivot", *WAYS])
def test_paths_of_cliques_are_as_recorded(way):
    method = way if "pivot" in way else "auto"
    with tuned(**WAYS.get(way, {})):
        found = [digest(rows, method=method) for rows in (SPARSE, DENSE, WIDE)]
        found.append(digest(DENSE, method=method, min_size=5, min_duration=1))
    assert " ".join(found) == RECORDED[way]


def test_paths_of_plexes_are_as_recorded():
    finder = Search.of(stream_of(DENSE), Plex(2), {}).source.request.finder
    found = [digest(SPARSE, Plex(2), min_size=3), digest(DENSE, Plex(2)), digest(DENSE, Plex(3))]
    assert " ".join([finder.fingerprint(query.TUNING), *found]) == RECORDED["plexes"]
