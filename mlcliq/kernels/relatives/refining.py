"""The state and steps shared by the kernels that turn a batch of maximal cliques into other groups.

Such a kernel returns when its output is full or its budget is used up. It resumes when it is called
again, since all its state is in its arrays.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import step
from ..state import Batch, record

PROGRESS = record(
    clique="i8",  # the current maximal clique
    pending="i8",  # how much is left to do for that clique; each kernel defines the unit
    work="i8",
    budget="i8",
    listed="i8",
    clique_room="i8",
    member_room="i8",
)


class Refining(NamedTuple):
    progress: Any  # PROGRESS
    cliques: int  # the number of cliques in `given`
    given: Batch
    found: Batch  # with room for one clique beyond `member_room`


@step
def goes_on(refining: Refining) -> bool:
    """Whether the output has room for another group, and the budget is not used up."""
    progress = refining.progress
    if progress.listed >= progress.clique_room or progress.work >= progress.budget:
        return False
    return bool(refining.found.offsets[progress.listed] < progress.member_room)


@step
def put_clique(
    refining: Refining, nodes: np.ndarray, first: int, last: int, start: int, end: int
) -> None:
    """Append `nodes[first:last]`, with the interval from `start` to `end`, to the output."""
    found, listed = refining.found, refining.progress.listed
    at = found.offsets[listed]
    for i in range(last - first):
        found.members[at + i] = nodes[first + i]
    found.start[listed], found.end[listed] = start, end
    found.offsets[listed + 1] = at + last - first
    refining.progress.listed += 1
