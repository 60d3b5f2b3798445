"""Timing jobs within one process."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np


def best(repeat: int, *jobs: Callable[[], Any]) -> list[float]:
    """Each job's least time. They take turns, and quick ones get more of them."""
    turns: list[list[float]] = []
    while len(turns) < repeat or (len(turns) < 5 * repeat and np.sum(turns) < repeat):
        turns.append([])
        for job in jobs:
            began = time.perf_counter()
            result = job()
            turns[-1].append(time.perf_counter() - began)
            del result  # after the clock is read: its user would keep it
    return np.min(turns, axis=0).tolist()
