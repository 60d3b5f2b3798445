"""Finding communities from the k-cliques, through a hash table of their faces.

A face is a set of k - 1 nodes of a k-clique. The time grows with the number of k-cliques, and the
memory with the number of faces that exist at one time.
"""

import numpy as np

from ...kernels.cliques.faces import (
    COMMUNITY,
    COUNTS,
    MEMBERS,
    NODE,
    Faces,
    Joined,
    join_by_faces,
    move_faces,
)
from ...results.arrays import CliqueArrays
from ...stream import StreamArrays
from ...system.space import check_memory
from .joiner import Joiner

FIRST_ROWS = 1 << 12  # a power of two
_SMALL = 1 << 17  # a hash table of up to this many rows counts as small


class ByFaces(Joiner):
    member_work = 18
    patience = 30_000_000

    def __init__(self, stream: StreamArrays, k: int) -> None:
        super().__init__(stream, k)
        self._nodes = np.zeros(len(stream.labels), NODE)
        self._nodes["salt"] = np.random.default_rng(0).integers(2**31, size=len(self._nodes))
        self._counts = np.zeros(1, COUNTS)[0]
        self._faces = self._table(1)

    def add(self, cliques: CliqueArrays) -> None:
        self.reserve(self._counts["communities"] + len(cliques))
        columns, spans = (cliques.start, cliques.end, cliques.members), self.new_spans(cliques)
        joined, at = Joined(self._counts, self.parent, spans, np.empty(self.k, np.int64)), 0
        self._counts["spans"] = 0
        while (at := join_by_faces((columns, self._faces, joined), at, self.k)) < len(cliques):
            self._drop_faces(int(cliques.start[at]))
        self.keep(spans, self._counts["spans"])

    def _drop_faces(self, now: int) -> None:
        """Rehash the faces that last beyond `now` into a table with room for as many again."""
        old, rows = self._faces, FIRST_ROWS
        lasts = (old.until[:: old.width // 2] > now) & (old.rows[COMMUNITY :: old.width] > 0)
        self._counts["filled"] = living = int(np.count_nonzero(lasts))
        while _capacity(rows) < 2 * (living + self.k):
            rows *= 2
        self._faces = self._table(rows)
        move_faces((old, self._faces), self.k, now)

    def _table(self, rows: int) -> Faces:
        width = (MEMBERS + self.k) // 2 * 2
        what = f"a table of the cliques of {self.k - 1} nodes that exist at one time"
        check_memory(4 * width * rows, what, "try a smaller delta or a smaller k")
        table = np.zeros(width * rows, np.int32)
        return Faces(table, table.view(np.int64), width, rows - 1, _capacity(rows), self._nodes)


def _capacity(rows: int) -> int:
    """Return how many rows may be filled. A small table is kept sparse, to avoid collisions."""
    return max(min(rows, _SMALL) // 6, rows // 2 - _SMALL // 3)
