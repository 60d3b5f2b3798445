"""Running the search for closed sets on threads, each of which takes a range of roots at a time."""

from collections.abc import Iterator
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

from ...engine.options import Searching
from ...engine.pool import worker_pool
from ...kernels.cliques.members import gather_members
from ...kernels.jit import frozen
from ...kernels.recurring import closed_sets as kernels
from ...kernels.recurring.attendance import RANGE, Attendance
from ...links import offsets_of, stable_order
from ...system.nesting import check_stopped
from ...system.progress import progress_bar
from ...system.space import MemoryGuard, check_memory
from .indexing import index_of

BUDGET = 1 << 23  # steps in one call of the kernel
FIRST_ROOM = 1 << 14  # the initial length of each array that grows on demand
_SHARES = 64  # ranges of roots, for each thread
_ADVICE = "Keep fewer with a larger n or min_size, or with limit"


class Groups(NamedTuple):
    """Sets of nodes with their occasions. The two flat arrays hold one set after another."""

    rows: np.ndarray  # GROUP
    members: np.ndarray
    occasions: np.ndarray

    def best(self, limit: int | None) -> "Groups":
        """Return the first `limit` groups, by decreasing count of occasions, then search order."""
        rows = self.rows
        order = stable_order(rows["root"] - (rows["count"].astype(np.int64) << 31))[:limit]
        members = _gathered(self.members, rows["members"], order)
        return Groups(rows[order], members, _gathered(self.occasions, rows["count"], order))


def _gathered(items: np.ndarray, sizes: np.ndarray, order: np.ndarray) -> np.ndarray:
    offsets = offsets_of(sizes[order])
    gathered = np.empty(offsets[-1], np.int32)
    gather_members(frozen(items), offsets_of(sizes)[order], offsets, gathered)
    return gathered


def _joined(parts: list[Groups]) -> Groups:
    return Groups(*map(np.concatenate, zip(*parts, strict=True)))


def closed_sets(attendance: Attendance, n: int, options: Searching) -> Groups:
    """Return the recurring groups within the bounds and the limit of `options`, best first."""
    index, limit = index_of(attendance, n), options.limit
    found, held, floor = [Groups(*_room_for_groups(0))], 0, (n, len(index.roots))
    guard = MemoryGuard(_ADVICE, "groups")
    roots = len(index.roots) if limit != 0 else 0
    with (
        worker_pool(options.threads, None) as workers,
        progress_bar(options.progress, "recurring groups", roots, unit=" nodes") as bar,
    ):
        shares = _shares(roots, workers.size)
        idle = [_Walker(index, n, options) for _ in range(workers.size)]
        idle[0].run(floor)  # with no root yet, this only loads the kernel, where Ctrl-C works
        running: dict[Future, _Walker] = {}
        while True:
            while idle and idle[-1].has_work(shares):
                walker = idle.pop()
                running[workers.submit(walker.run, floor)] = walker
            if not running:
                return _joined(found).best(limit)
            for future in workers.finished(running):
                (groups, done), walker = future.result(), running.pop(future)
                idle.insert(len(idle) if walker.has_work(shares) else 0, walker)
                found.append(groups)
                bar.update(done)
                if floor[1] == len(index.roots):  # after the floor rises, `limit` bounds the memory
                    guard.take(_frame_bytes(groups))
                if limit and (held := held + len(groups.rows)) >= limit:
                    found, held = [_joined(found).best(limit)], limit - 1 - limit // 4
                    floor = int(found[0].rows["count"][-1]), int(found[0].rows["root"][-1])
            check_stopped()


def _frame_bytes(groups: Groups) -> int:
    """Return half the peak memory of making these groups' frame: `MemoryGuard` doubles it."""
    return 120 * len(groups.rows) + 12 * len(groups.members) + 40 * len(groups.occasions)


def _shares(roots: int, threads: int) -> Iterator[tuple[int, int]]:
    width = max(1, roots // (_SHARES * threads))
    return ((first, min(roots, first + width)) for first in range(0, roots, width))


def _room_for_groups(items: int) -> kernels.Found:
    return kernels.Found(np.empty(items, kernels.GROUP), *np.empty((2, items), np.int32))


class _Walker:
    """One thread's search, which is paused between two calls of the kernel."""

    def __init__(self, index: kernels.Index, n: int, options: Searching) -> None:
        nodes = len(index.rank)
        self._index, self._state = index, np.zeros(1, kernels.STATE)[0]
        self._state["least"], self._state["min_size"] = n, min(max(2, options.min_size), nodes + 1)
        self._state["max_size"] = min(options.max_size or nodes, nodes)
        self._arrays = kernels.Walker(
            state=self._state,
            calls=np.empty(nodes + 1, kernels.CALL),
            candidates=np.empty(FIRST_ROOM, kernels.CANDIDATE),
            pool=np.empty(FIRST_ROOM + np.diff(index.attendance.offsets).max(initial=0), RANGE),
            members=np.empty(nodes, np.int32),
            marks=np.zeros(nodes, kernels.MARK),
            found=_room_for_groups(FIRST_ROOM),
        )

    def has_work(self, shares: Iterator[tuple[int, int]]) -> bool:
        """Whether a root is left to search, after taking the next range from `shares` if needed."""
        if self._state["root"] == self._state["last_root"]:
            self._state["root"], self._state["last_root"] = next(shares, (0, 0))
        return bool(self._state["root"] < self._state["last_root"])

    def run(self, floor: tuple[int, int]) -> tuple[Groups, int]:
        """Call the kernel once. Return the groups that it found, and how many roots it finished."""
        state, arrays, root = self._state, self._arrays, int(self._state["root"])
        state["floor"], state["floor_root"] = floor
        state["range_room"], state["candidate_room"] = len(arrays.pool), len(arrays.candidates)
        state["group_room"], state["budget"] = len(arrays.found.members), BUDGET
        for name in ("groups", "members", "occasions", "work", "lacks"):
            state[name] = 0
        kernels.walk_roots((self._index, arrays))
        counts = state["groups"], state["members"], state["occasions"]
        groups = Groups(*(a[:count].copy() for a, count in zip(arrays.found, counts, strict=True)))
        if state["lacks"] == kernels.RANGES:
            self._arrays = arrays._replace(pool=_doubled(arrays.pool))
        elif state["lacks"] == kernels.CANDIDATES:
            self._arrays = arrays._replace(candidates=_doubled(arrays.candidates))
        elif state["lacks"] and (state["groups"] < 2 or state["group_room"] < 64 * FIRST_ROOM):
            self._arrays = arrays._replace(found=_room_for_groups(2 * state["group_room"]))
        return groups, int(state["root"]) - root


def _doubled(array: np.ndarray) -> np.ndarray:
    check_memory(2 * array.nbytes, "the search for recurring groups", "give a larger n")
    larger = np.empty(2 * len(array), array.dtype)
    larger[: len(array)] = array
    return larger
