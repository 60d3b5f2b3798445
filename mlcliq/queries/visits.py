"""The visits that a stream was made from."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..kernels.jit import frozen
from ..links import Links
from ..times import Clock
from .links import clipped
from .nodes import node_column
from .times import Moment, Timed


class Visits(NamedTuple):
    """One row for each visit that was read, in order of start, with delta added to its end."""

    rows: Links  # `u` holds codes into `nodes`, and `v` codes into `places`
    nodes: np.ndarray  # includes visitors who met nobody, and so are not nodes of the stream
    places: np.ndarray
    clock: Clock  # `between` may make it finer than the clock of the links

    def frozen(self) -> "Visits":
        return Visits(self.rows.frozen(), frozen(self.nodes), frozen(self.places), self.clock)

    def timed(self, half_open: bool) -> Timed:
        return Timed(self.rows.start, self.rows.end, self.clock, half_open)

    def between(self, first: Moment, last: Moment, half_open: bool) -> "Visits":
        rows, clock = clipped(self.rows, self.timed(half_open), first, last)
        return self._replace(rows=rows.frozen(), clock=clock)

    def of_nodes(self, wanted: np.ndarray) -> "Visits":
        """Return the visits of the nodes that the mask `wanted` selects."""
        return self._replace(rows=self.rows.take(wanted[self.rows.u]).frozen())

    def to_frame(self) -> pd.DataFrame:
        start, end, node, place = self.rows
        return pd.DataFrame(
            {
                "node": node_column(self.nodes, node),
                "place": node_column(self.places, place),
                "start": self.clock.decode(start),
                "end": self.clock.decode(end),
            }
        )
