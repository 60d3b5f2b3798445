"""Cliques made without a search, and the names of files to store them in."""

import numpy as np

from mlcliq import Cliques
from mlcliq.times import Clock

FILES = ["c.txt", "c.csv", "c.jsonl", "c.parquet", "c.txt.gz", "c.csv.gz", "c.jsonl.gz"]


def make(ticks=(0, 1, 2), labels=None, clock=None, half_open=False):
    """A clique between each two ticks, then one over all of them with every node, in reverse."""
    labels = np.arange(3) if labels is None else labels
    ticks = np.sort(np.array(ticks, np.int64))
    members = [*[1, 0] * (len(ticks) - 1), *reversed(range(len(labels)))]
    offsets = np.r_[2 * np.arange(len(ticks)), len(members)]
    start, end = np.r_[ticks[:-1], ticks[0]], np.r_[ticks[1:], ticks[-1]]
    members = np.array(members, np.int32)
    return Cliques(start, end, offsets, members, labels, clock or Clock(), half_open)
