"""What every reader produces."""

from dataclasses import dataclass

import numpy as np

from ..times import Place, Times


@dataclass
class Rows:
    """The input as columns, row for row: not yet sorted, merged or rid of self-loops.

    `u` and `v` are int32 codes into `labels`, which holds each node once, in sorted order where
    nodes can be compared. Contacts have their time in `start`, and no `end` or `duration`. The
    arrays are contiguous, writable and shared with nobody, since a stream is made in place.
    """

    u: np.ndarray
    v: np.ndarray
    labels: np.ndarray
    place: Place
    start: Times
    end: Times | None = None
    duration: Times | None = None
    weight: np.ndarray | None = None
