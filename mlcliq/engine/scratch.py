"""The scratch arrays that the kernels work in.

Touching a new page of memory is slow, so each thread keeps its arrays from task to task. Only the
arrays that need it are allocated as zeros, because the allocator may write every page of those.
Untouched pages still count against the limit on Windows and under `ulimit -v`. So the buffers for
an owner's neighbourhood, which may be a whole block, start small and grow on demand.
"""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..kernels import state
from ..kernels.search.bitsets import STACK
from ..kernels.search.colouring import TRIAL_LEVELS

_KEPT_BYTES = 1 << 26  # the most scratch memory that a thread keeps between searches
_SPARE = 300  # extra items per array: small arrays come from a pool that all threads share

Workspace = tuple[state.LiveMatrix, state.Neighbourhood, state.Bits]


class Sizes(NamedTuple):
    """The capacities of a workspace."""

    nodes: int = 0  # nodes in the lists of a block run
    slots: int = 0  # links in a block
    near: int = 0  # links around one owner, in a block with lists
    widest: int = 0  # nodes in a small block
    square_to: int = 0


class _Scratch(threading.local):
    def __init__(self) -> None:
        self.arrays: dict[str, np.ndarray] = {}
        self._held = 0  # bytes
        self.sizes = Sizes()
        self._workspace: Workspace | None = None

    def array(
        self, name: str, size: int, dtype: DTypeLike, fresh: Callable[..., np.ndarray] = np.zeros
    ) -> np.ndarray:
        """Return this thread's array of that name, cut to `size` items.

        The array holds whatever its last user left in it. If it is missing or too small, `fresh`
        allocates a new array.
        """
        array = self.arrays.get(name)
        if array is None or len(array) < size:
            self._held -= 0 if array is None else array.nbytes
            array = self.arrays[name] = fresh(size + size // 4 + _SPARE, dtype)
            self._held += array.nbytes
        return array[:size]

    def workspace(self, sizes: Sizes) -> Workspace:
        """Return this thread's workspace, enlarged if it is too small for these sizes."""
        sizes = Sizes(*map(max, sizes, self.sizes))
        if self._workspace is None or sizes != self.sizes:
            self._workspace, self.sizes = _workspace(sizes), sizes
        return self._workspace

    def release(self, kept: int = _KEPT_BYTES) -> None:
        """Free this thread's arrays if they take more than `kept` bytes."""
        if self._held > kept:
            self.__init__()  # type: ignore[misc]


scratch = _Scratch()


def deepest(slots: int) -> int:
    """Return a bound on clique size, and on tree path length, in a block of `slots` links."""
    return math.isqrt(2 * slots) + 5


def _width(vertices: int) -> int:
    """Return the most words in a bit row for this many vertices: a multiple of four, for SIMD."""
    return 4 * -(-vertices // 256)


def _matrix(name: str, vertices: int, words: int, levels: int) -> state.Matrix:
    array = scratch.array
    return state.Matrix(
        code=array(f"{name} code", vertices, np.int32),
        adjacent=array(f"{name} adjacent", words, np.uint64, np.empty),
        barred=array(f"{name} barred", words, np.uint64, np.empty),
        sets=array(f"{name} sets", (STACK + 4 * levels) * _width(vertices), np.uint64, np.empty),
        levels=array(f"{name} levels", levels, state.LEVEL),
        trial=array(f"{name} trial", TRIAL_LEVELS * _width(vertices), np.uint64, np.empty),
        needs=array(f"{name} needs", TRIAL_LEVELS, np.int64, np.empty),
    )


def _workspace(sizes: Sizes) -> Workspace:
    widest, depth, array = sizes.widest, deepest(sizes.slots), scratch.array
    room = sizes.near + widest + 2
    events = room + min(sizes.slots, widest * widest // 2)
    square = max(widest, min(sizes.square_to, sizes.near))
    words = max(sizes.near, square * _width(square))
    live = state.LiveMatrix(
        rows=array("rows", widest * _width(widest), np.uint64),
        cells=array("cells", widest * widest, np.uint32),
        unloaded=array("unloaded", _width(widest), np.uint64),
        node=array("node", widest, np.uint32),
        vertex=array("vertex", widest, np.uint32),
    )
    near = state.Neighbourhood(
        local=array("zeros", sizes.nodes, np.uint32),
        candidates=array("candidates", room, state.CANDIDATE),
        edges=array("edges", room, state.EDGE, np.empty),
        members=array("members", 2 * room, state.MEMBER),
        frames=array("frames", depth, state.FRAME),
    )
    bits = state.Bits(
        matrix=_matrix("wide", math.isqrt(64 * words) + 1, words, depth),
        packed=_matrix("packed", 64, 64, 65),
        ending=array("ending", words, np.uint64, np.empty),
        fresh=array("fresh", words, np.uint64, np.empty),
        events=array("events", 2 * events, state.EVENT, np.empty),
        buckets=array("buckets", 256, np.uint32),
    )
    return live, near, bits
