"""Linking the pairs of nodes that are near each other, instant by instant.

Each point is compared with the earlier points of its instant through a grid, and is then inserted
into the grid. A cell is a little over twice the distance wide, so the points near a point lie in
two cells along each axis. Cells are hashed, so the grid's size depends on the number of points and
not on their extent. Points on the globe lie in three dimensions, where the date line and the poles
need no special care.

At an instant with few points, comparing all pairs is quicker than a grid.

A pair that was also near at the previous instant prolongs its link, and makes no new link.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..bare import bare
from ..jit import kernel, step
from ..machine import AHEAD, as_int, prefetch, scramble, trailing_zeros
from ..state import record
from .keys import pair_of, slot_of

WIDTH = 2.1  # the width of a cell, as a multiple of the distance
_REACH = 0.49  # the distance in cell widths, with a margin for rounding
FARTHEST = 2.0**44  # cells from the origin; points beyond share the outermost cells
RUN = 64  # points that are compared at a time; the coordinate arrays have this many spare items
# Beyond this latitude, in degrees, interpolating latitude and longitude gives no straight line.
_POLAR = 80

NEAR = record(first="i4", last="i4", u="i4", v="i4")
"""Two nodes that are near each other from the instant `first` to the instant `last`."""

PROGRESS = record(
    on_globe="?",
    squared="f8",  # the distance, squared; on the globe, of the chord in a sphere of radius 1
    scale="f8",  # cells per unit of the coordinates
    few="i8",  # up to this many points, all pairs are compared with no grid
    begin="i8",  # the samples `begin:stop` are compared with the earlier ones of their instant
    stop="i8",
    instant="i8",
    at="i8",  # the next sample
    count="i8",  # the number of links so far
    settled="i8",  # how many of those links were made at earlier instants
    table="i8",  # the offset in `tables` of the table of links that reach the previous instant
    mask="i8",  # that table's size minus one, or 0 if there is no table
)


class Samples(NamedTuple):
    """Where the nodes are at each instant.

    A sample is one node at one instant. It is given by the node's first fix at or after that
    instant.
    """

    offsets: np.ndarray  # of each instant's samples
    instants: np.ndarray  # the tick of each instant
    joined: np.ndarray  # for each instant, whether its contacts touch those of the previous one
    fix: np.ndarray  # of each sample
    node: np.ndarray  # this array and the next four have an item for each fix
    time: np.ndarray
    previous: np.ndarray  # the fix before it in its track
    x: np.ndarray  # or the latitude
    y: np.ndarray  # or the longitude


class Grid(NamedTuple):
    progress: Any  # PROGRESS
    x: np.ndarray  # this array and the next four have an item for each point of the current instant
    y: np.ndarray
    z: np.ndarray
    node: np.ndarray
    next: np.ndarray  # the point before it in its bucket, or -1
    buckets: np.ndarray  # the latest point in each, or -1
    links: np.ndarray  # NEAR
    tables: np.ndarray  # two hash tables of links, used at alternate instants


@step
def on_sphere(latitude: float, longitude: float) -> tuple[float, float, float]:
    north, east = math.radians(latitude), math.radians(longitude)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


@step
def prefetch_fix(samples: Samples, fix: int) -> None:
    """Prefetch a fix's columns. In a table sorted by node, an instant's fixes lie far apart."""
    prefetch(samples.node, fix)
    prefetch(samples.time, fix)
    prefetch(samples.previous, fix)
    prefetch(samples.x, fix)
    prefetch(samples.y, fix)


@step
def locate(samples: Samples, on_globe: bool, fix: int, now: int) -> tuple[float, float, float]:
    """Return a node's coordinates at `now`, interpolated between `fix` and the previous fix."""
    x, y = samples.x[fix], samples.y[fix]
    if samples.time[fix] != now:
        before = samples.previous[fix]
        x0, y0, since = samples.x[before], samples.y[before], samples.time[before]
        elapsed, whole = now - since, samples.time[fix] - since
        if on_globe and (min(x, x0) > _POLAR or max(x, x0) < -_POLAR):
            (a, b, c), (d, e, f), share = on_sphere(x0, y0), on_sphere(x, y), elapsed / whole
            a, b, c = a + (d - a) * share, b + (e - b) * share, c + (f - c) * share
            length = math.sqrt(a * a + b * b + c * c)
            return a / length, b / length, c / length
        if on_globe and abs(y - y0) > 180:  # the short way round
            y = y0 + (y - y0 + 180) % 360 - 180
        x, y = (x - x0) / whole * elapsed + x0, (y - y0) / whole * elapsed + y0
    return on_sphere(x, y) if on_globe else (x, y, 0.0)


@step
def cells_of(coordinate: float, scale: float) -> tuple[int, int, int]:
    """Return a point's cell along one axis, and the range of cells that may hold points near it."""
    scaled = max(-FARTHEST, min(FARTHEST, coordinate * scale))
    return math.floor(scaled), math.floor(scaled - _REACH), math.floor(scaled + _REACH) + 1


@step
def bucket_of(x: int, y: int, z: int, mask: int) -> int:
    """Return a cell's bucket. Cells that touch never share a bucket, so no pair is found twice."""
    hashed = scramble(scramble(scramble(x >> 1) + (y >> 1)) + (z >> 1))
    return (hashed << 3 | (z & 1) << 2 | (y & 1) << 1 | x & 1) & mask


@step
def mask_for(items: int) -> int:
    """Return the mask of a hash table with from `2 * items` to `4 * items + 16` slots."""
    size = 16
    while size < 2 * items:
        size *= 2
    return size - 1


@step
def is_near(grid: Grid, point: int, other: int) -> bool:
    x, y, z = (
        grid.x[point] - grid.x[other],
        grid.y[point] - grid.y[other],
        grid.z[point] - grid.z[other],
    )
    return bool(x * x + y * y + z * z <= grid.progress.squared)


@step
def compare_with_all(grid: Grid, point: int) -> int:
    """Add a link from a point to each earlier point that is near it, and return the work done.

    The comparisons go into the bits of a word, RUN at a time, so that the compiler can vectorise
    them.
    """
    count = grid.progress.count
    for first in range(0, point, RUN):
        near = np.uint64(0)
        for i in range(RUN):
            near |= np.uint64(is_near(grid, point, first + i) & (first + i < point)) << np.uint64(i)
        while near:
            link, other = grid.links[count], first + trailing_zeros(near)
            link.u, link.v = grid.node[other], grid.node[point]
            near, count = near & (near - np.uint64(1)), count + 1
    grid.progress.count = count
    return 20 + point // 2


@step
def add_point(grid: Grid, point: int, mask: int, compares: bool) -> int:
    """Insert a point into the grid, and return the work done. If `compares` is true, first add a
    link from the point to each earlier point that is near it."""
    scale, count, work = grid.progress.scale, grid.progress.count, 100
    (x, x0, x1), (y, y0, y1) = cells_of(grid.x[point], scale), cells_of(grid.y[point], scale)
    z, z0, z1 = cells_of(grid.z[point], scale) if grid.progress.on_globe else (0, 0, 1)
    for k in range(z0, z1 if compares else z0):
        for j in range(y0, y1):
            for i in range(x0, x1):
                other = as_int(grid.buckets[bucket_of(i, j, k, mask)])
                while other >= 0:
                    grid.links[count].u, grid.links[count].v = grid.node[other], grid.node[point]
                    count += is_near(grid, point, other)
                    other, work = as_int(grid.next[other]), work + 3
    bucket = bucket_of(x, y, z, mask)
    grid.next[point], grid.buckets[bucket], grid.progress.count = grid.buckets[bucket], point, count
    return work


@step
def find_link(grid: Grid, table: int, mask: int, pair: int) -> int:
    """Return the index in `grid.tables` of the slot that holds a pair's link, or else of the free
    slot where it would go."""
    slot = slot_of(pair, mask)
    while grid.tables[table + slot] >= 0:
        link = grid.links[grid.tables[table + slot]]
        if pair_of(link.u, link.v) == pair:
            break
        slot = (slot + 1) & mask
    return table + slot


@step
def prolong_links(grid: Grid, half: int, after: bool, before: bool) -> None:
    """Finish the current instant.

    If it is joined to the instant `before`, each of its links prolongs the same pair's link at that
    instant, if there is one. If it is joined to the instant `after`, its links are put into a hash
    table for that instant to use.
    """
    progress, links, kept = grid.progress, grid.links, grid.progress.settled
    table, mask = half - progress.table, mask_for(progress.count - kept) if after else 0
    for i in range(table, table + mask + 1):
        grid.tables[i] = -1
    for i in range(kept, progress.count):
        pair, number = pair_of(links[i].u, links[i].v), -1
        if before and progress.mask:
            number = as_int(grid.tables[find_link(grid, progress.table, progress.mask, pair)])
        if number < 0:
            links[kept], number, kept = links[i], kept, kept + 1
            links[number].first = progress.instant
        links[number].last = progress.instant
        if after:
            grid.tables[find_link(grid, table, mask, pair)] = number
    progress.count = progress.settled = kept
    progress.table, progress.mask = table, mask


@kernel
def link_nearby(arrays: tuple[Samples, Grid], budget: int) -> None:
    """Link the nearby nodes, from the sample `progress.at` on.

    The kernel returns at the sample `progress.stop`, when `budget` is used up, or when `grid.links`
    may lack room for the links of one more point.
    """
    (samples, grid), room, half = bare(arrays), len(arrays[1].links), len(arrays[1].tables) // 2
    progress, instants = grid.progress, len(arrays[0].instants)
    while progress.at < progress.stop:
        instant = progress.instant
        first, last = samples.offsets[instant], min(samples.offsets[instant + 1], progress.stop)
        mask, now = mask_for(2 * (last - first)), samples.instants[instant]
        for bucket in range(
            mask + 1 if progress.at == first and last - first > progress.few else 0
        ):
            grid.buckets[bucket] = -1
        for at in range(progress.at, last):
            if budget < 0 or progress.count + at - first >= room:
                progress.at = at
                return
            prefetch_fix(samples, samples.fix[min(at + AHEAD, progress.stop - 1)])
            point, fix = at - first, samples.fix[at]
            grid.x[point], grid.y[point], grid.z[point] = locate(
                samples, progress.on_globe, fix, now
            )
            grid.node[point] = samples.node[fix]
            if last - first > progress.few:
                budget -= add_point(grid, point, mask, at >= progress.begin)
            elif at >= progress.begin:
                budget -= compare_with_all(grid, point)
        after = instant + 1 < instants and last < progress.stop and samples.joined[instant + 1]
        budget -= 10 * (progress.count - progress.settled)
        prolong_links(grid, half, after, samples.joined[instant])
        progress.at, progress.instant = last, instant + 1
