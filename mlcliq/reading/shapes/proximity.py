"""Positions: two nodes have a contact at each instant at which they are within a distance."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...errors import TooLargeError, roughly
from ...kernels.graph.nearby import FARTHEST, NEAR, PROGRESS, RUN, WIDTH, Grid, link_nearby
from ...kernels.jit import frozen
from ...links import MAX_LINKS, Links
from ...system.cores import available_cores
from ...system.memory import SPARE_BYTES, available_memory
from ...system.notices import option
from ...system.threads import in_order, pool_of
from ...times import Times
from ..rows import Rows, Tracks

LINK_BYTES = 72  # the peak memory for each link while the stream is built
PART = 1 << 15  # the least number of samples worth a thread
FEW = 384  # up to this many points, comparing all pairs is faster than a grid
FIRST_ROOM = 1 << 14  # the least capacity to which the array of links grows
BUDGET = 30_000_000  # units of work for each kernel call; Ctrl-C is handled between calls
_ESTIMATE_PAIRS = 10_000_000  # the most pairs that the sample for an estimate may have


def links_of_tracks(tracks: Tracks, start: np.ndarray, end: np.ndarray) -> Links:
    """Return the links between nearby nodes, in order of start. A pair's links may still overlap.

    A contact at instant `i` lasts from `start[i]` to `end[i]`.
    """
    near = _find_near_pairs(tracks, np.r_[False, start[1:] <= end[:-1]])
    return Links(start[near["first"]], end[near["last"]], near["u"].copy(), near["v"].copy())


def contacts_of_tracks(rows: Rows, tracks: Tracks) -> Rows:
    """Return a contact for each pair of nodes and each instant at which they are near."""
    near = _find_near_pairs(tracks, np.zeros(len(rows.start.ticks), bool))
    start, locate = Times(rows.start.ticks[near["first"]], rows.start.clock), rows.locate
    return replace(
        rows,
        u=near["u"].copy(),
        v=near["v"].copy(),
        start=start,
        locate=lambda row: locate(int(near["first"][row])),
        tracks=None,
    )


def _find_near_pairs(tracks: Tracks, joined: np.ndarray) -> np.ndarray:
    """Return a NEAR record for each pair and each run of instants during which the pair is near.

    A run continues into instant `i` only if `joined[i]` is true. The search uses all cores, and
    raises if the links cannot fit in memory.
    """
    tracks = tracks._replace(samples=tracks.samples._replace(joined=frozen(joined)))
    samples, sizes = tracks.samples, np.diff(tracks.samples.offsets).astype(float)
    max_links = max(1 << 20, min(MAX_LINKS, (available_memory() - SPARE_BYTES) // LINK_BYTES))
    parts = max(1, min(4 * available_cores(), len(samples.fix) // PART))
    if (all_pairs := float(sizes @ sizes) / 2) > max_links:
        expected = _estimate(tracks, math.sqrt(min(_ESTIMATE_PAIRS / all_pairs, 1 / 64)))
        if expected > 1.3 * max_links:
            raise _too_many(f"about {roughly(expected)}")
        # A link that spans several parts is stored by each, so more parts need more memory.
        parts = max(1, min(parts, int(max_links / (expected + 1))))

    found, stopped = [0] * parts, threading.Event()

    def should_continue(part: int, count: int) -> bool:
        found[part] = count
        if sum(found) > max_links:
            raise _too_many(f"over {max_links:,}")
        return not stopped.is_set()

    cuts = np.linspace(0, len(samples.fix), parts + 1).astype(np.int64)
    instant = samples.offsets[samples.offsets.searchsorted(cuts.astype(np.int32), "right") - 1]
    cuts = np.where(cuts - instant < cuts[1] // 2, instant, cuts)  # split only large instants
    jobs = [
        partial(_search_range, tracks, *cut, partial(should_continue, i))
        for i, cut in enumerate(pairwise(cuts))
    ]
    # Load the kernel in this thread, where Ctrl-C can interrupt it.
    _search_range(tracks, 0, 0, lambda _: True)
    with pool_of(available_cores(), "mlcliq-read") as submit:
        try:
            results = in_order(lambda job: job(), jobs, parts > 1, submit, ahead=parts)
            return np.concatenate([links for links in results if links is not None])
        finally:
            stopped.set()  # before the pool waits for its threads


def _too_many(links: str) -> TooLargeError:
    return TooLargeError(
        f"these positions make {links} links, more than fit in memory: give a smaller "
        f"{option('distance')}, or a larger {option('every')}, or leave out the fixes where many "
        "nodes stand still"
    )


def _estimate(tracks: Tracks, share: float) -> float:
    """Estimate the number of links from the links among a random `share` of the nodes."""
    samples = tracks.samples
    nodes = int(samples.node.max()) + 1
    drawn = min(nodes, max(2, round(share * nodes)))
    is_drawn = np.random.default_rng(0).permutation(nodes) < drawn
    kept = np.flatnonzero(is_drawn[samples.node][samples.fix])
    offsets = kept.searchsorted(samples.offsets).astype(np.int32)
    some = samples._replace(offsets=frozen(offsets), fix=frozen(samples.fix[kept]))
    links = _search_range(tracks._replace(samples=some), 0, len(kept), lambda _: True)
    return len(links) * nodes * (nodes - 1) / max(1, drawn * (drawn - 1))


def _search_range(
    tracks: Tracks, begin: int, stop: int, should_continue: Callable[[int], bool]
) -> np.ndarray:
    """Return the links from the samples `begin:stop` to the earlier samples of their instants.

    After each kernel call, `should_continue` gets the number of links so far, and may end the
    search.
    """
    samples, progress = tracks.samples, np.zeros(1, PROGRESS)[0]
    first, last = samples.offsets.searchsorted(np.array([begin, stop], np.int32), "right") - 1
    largest = int(np.diff(samples.offsets[first : last + 2]).max(initial=0))
    progress["begin"], progress["stop"], progress["instant"] = begin, stop, first
    progress["at"], progress["on_globe"] = samples.offsets[first], tracks.on_globe
    progress["squared"] = min(tracks.distance, 1e150) ** 2
    progress["scale"], progress["few"] = _cells_per_unit(tracks), FEW
    x, y, z = np.zeros((3, largest + RUN))
    node, before = np.empty((2, largest), np.int32)
    buckets = np.empty(8 * largest + 16, np.int32)
    grid = Grid(progress, x, y, z, node, before, buckets, *_allocate(1))
    while True:
        link_nearby((samples, grid), BUDGET)
        count = int(progress["count"])
        if not should_continue(count) or progress["at"] >= stop:
            return grid.links[:count]
        if count + largest >= len(grid.links):
            links, tables = _allocate(max(FIRST_ROOM, 2 * len(grid.links), count + largest + 1))
            table = grid.tables[progress["table"] :][: progress["mask"] + 1]
            links[:count], tables[: len(table)], progress["table"] = grid.links[:count], table, 0
            grid = grid._replace(links=links, tables=tables)


def _allocate(links: int) -> tuple[np.ndarray, np.ndarray]:
    """Allocate an array for `links` links, and the kernel's two hash tables.

    Only a part of the tables' memory is ever touched.
    """
    return np.empty(links, NEAR), np.empty(2 * (4 * links + 16), np.int32)


def _cells_per_unit(tracks: Tracks) -> float:
    """Return the number of grid cells in one unit of length.

    Cells are wider than the distance requires if most points would otherwise lie beyond the
    outermost cell.
    """
    some = slice(None, None, len(tracks.samples.x) // 500 + 1)
    sizes = np.sort(np.abs(np.r_[tracks.samples.x[some], tracks.samples.y[some], 0]))
    usual = 1.0 if tracks.on_globe else float(sizes[len(sizes) * 9 // 10])
    return 1 / max(WIDTH * min(tracks.distance, 1e300), usual / FARTHEST * 16, 1e-150)
