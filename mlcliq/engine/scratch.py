"""Memory that the kernels work in.

Arrays are sized for the worst case, which costs nothing until a page is touched. Touching a fresh
page is slow, so each thread keeps its arrays from task to task.
"""

import math
import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from ..kernels import state
from ..kernels.search.bitsets import STACK

_KEPT_BYTES = 1 << 26  # what a thread may hold on to between searches


class _Scratch(threading.local):
    def __init__(self) -> None:
        self.arrays: dict[str, np.ndarray] = {}

    def array(
        self, name: str, size: int, dtype: DTypeLike, fresh: Callable[..., np.ndarray] = np.zeros
    ) -> np.ndarray:
        """This thread's array of that name, with `size` items: `fresh` ones, or what it left."""
        array = self.arrays.get(name)
        if array is None or len(array) < size:
            array = self.arrays[name] = fresh(size + size // 4, dtype)
        return array[:size]

    def release(self) -> None:
        """Let go of this thread's arrays if they are large."""
        if sum(array.nbytes for array in self.arrays.values()) > _KEPT_BYTES:
            self.arrays.clear()


scratch = _Scratch()


def deepest(slots: int) -> int:
    """A bound on the size of a clique, and on the length of a path, in a block of this size."""
    return math.isqrt(2 * slots) + 5


def workspace(nodes: int, slots: int, square_to: int) -> tuple[state.Neighbourhood, state.Bits]:
    """Room to search any owner of a run of `nodes` nodes, whose largest block has `slots` links."""
    room, depth, array = slots + 2, deepest(slots), scratch.array
    square = min(square_to, slots)
    matrix = max(slots, square * -(-square // 64))
    vertices = math.isqrt(64 * matrix) + 1
    sets = (STACK + 3 * depth) * -(-vertices // 64)
    near = state.Neighbourhood(
        local=array("zeros", nodes, np.uint32),
        candidates=array("candidates", room, state.CANDIDATE),
        edges=array("edges", room, state.EDGE),
        members=array("members", 2 * room, state.MEMBER),
        frames=array("frames", depth, state.FRAME),
    )
    bits = state.Bits(
        code=array("code", vertices, np.int32),
        rows=array("rows", 2 * matrix, np.uint64),
        sets=array("sets", sets, np.uint64),
        levels=array("levels", depth, state.LEVEL),
        events=array("events", 2 * room, state.EVENT),
        buckets=array("buckets", 256, np.uint32),
    )
    return near, bits
