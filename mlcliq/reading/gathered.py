"""The columns that a reader has extracted from a table, before they become `Rows`."""

import datetime
from dataclasses import dataclass, field

import numpy as np

from ..times import Times
from .bad_rows import BadRows
from .roles.wanted import NUMBERS, TIMES
from .values.nodes import Coded, Nodes
from .values.time_column import TimeColumn


def holds_times(key: str) -> bool:
    """Whether the column `key` is parsed as times. Weights and coordinates are parsed so too."""
    return key.partition(".")[0] in (*TIMES, *NUMBERS)


@dataclass
class Gathered:
    """The columns of one batch, by the keys of `Plan.to_read`. An empty label is a missing node."""

    nodes: Nodes
    bad: BadRows
    typed: bool  # whether all values were text, as in a file
    times: dict[str, Times | TimeColumn] = field(default_factory=dict)
    floats: dict[str, np.ndarray] = field(default_factory=dict)  # coordinates, not copied
    coded: dict[str, Coded] = field(default_factory=dict)
    absent: dict[str, np.ndarray] = field(default_factory=dict)  # masks of the rows with no value
    epsilon: float | None = None  # the precision of the times, if they were float16 or float32
    textual: bool = False  # whether the nodes mix numbers and text, so that all count as text
    zone: datetime.tzinfo | None = None  # the time zone for dates without one
    files: list[tuple[int, str]] = field(default_factory=list)  # each file's first row and name
    # Set if the labels are node ids already: masks of the empty labels and of those in `missing`.
    missing_masks: tuple[np.ndarray, np.ndarray] | None = None
