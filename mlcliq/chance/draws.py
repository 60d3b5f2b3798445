"""Apply a statistic to many draws, on threads or on an executor, and yield the results in order."""

import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from pickle import PicklingError
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..engine.workers import Workers
from ..errors import InputError
from ..stream import LinkStream
from ..system.nesting import check_stopped, nested
from ..system.notices import doubt, doubts_to, spelled
from ..system.threads import uninterrupted
from .figures import as_figures
from .model import Model

Statistic = Callable[[LinkStream], Any]

# How long a task should take. A remote task is longer, because the stream is sent with each task.
_REMOTE_SECONDS, _LOCAL_SECONDS = 0.5, 0.02
_MAX_DRAWS = 64  # per task


class _Task(NamedTuple):
    model: Model
    statistic: Statistic
    seed: int
    draws: range
    stopped: threading.Event | None  # set when the results are no longer wanted


class _Done(NamedTuple):
    figures: list[pd.Series]
    doubts: list[str]  # the warnings of draw 0 only; the other draws would repeat them
    seconds: float


def name_of(statistic: Statistic) -> str:
    """Return the row label for a statistic that returns a single number."""
    name = getattr(statistic, "__name__", "")
    return name if name.isidentifier() else "statistic"


def seed_of(seed: int, draw: int) -> int:
    """Return the seed with which `shuffled` reproduces draw number `draw`."""
    return int(np.random.SeedSequence(seed, spawn_key=(draw,)).generate_state(1, np.uint64)[0] >> 1)


def _run(task: _Task) -> _Done:
    began, figures, doubts = time.perf_counter(), [], list[str]()
    with nested(1, task.stopped):
        for draw in task.draws:
            check_stopped()
            with doubts_to(doubts.append if draw == 0 else lambda _: None):
                figures.append(_figures_of(task, draw))
    return _Done(figures, doubts, time.perf_counter() - began)


def _figures_of(task: _Task, draw: int) -> pd.Series:
    seed, culprit = seed_of(task.seed, draw), "model"
    try:
        stream = task.model.draw(np.random.default_rng(seed))
        if draw == 0:
            task.model.check(stream)
        culprit = "statistic"
        return as_figures(task.statistic(stream), name_of(task.statistic))
    except Exception as error:
        again = spelled(f" (shuffled gives it again with seed={seed})", f", whose seed is {seed}")
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the {culprit} failed on draw {draw + 1}{again}: {cause}") from error


def _result_of(future: Future) -> _Done:
    try:
        return future.result()
    except (PicklingError, AttributeError) as error:  # the task itself raises only InputError
        raise InputError(
            f"the executor cannot send the statistic or the model to its workers ({error}): define "
            "each at the top of a module, or use threads in place of the executor"
        ) from error


def figures_of_draws(
    model: Model, statistic: Statistic, n: int, seed: int, workers: Workers
) -> Generator[pd.Series | None, None, None]:
    """Yield the statistic's values for each draw, in order.

    While waiting for a result, yield None now and then, so that the caller can update its progress
    bar. Only a few tasks per worker are pending at a time.
    """
    stopped, pending = threading.Event(), deque[Future]()
    seconds = _REMOTE_SECONDS if workers.remote else _LOCAL_SECONDS
    submitted, draws_per_task = 0, 1
    try:
        while submitted < n or pending:
            while submitted < n and len(pending) < (1 if workers.inline else 3 * workers.size):
                count = max(1, min(draws_per_task, (n - submitted) // (2 * workers.size)))
                draws, submitted = range(submitted, submitted + count), submitted + count
                task = _Task(model, statistic, seed, draws, None if workers.remote else stopped)
                pending.append(workers.submit(_run, task))
            while not workers.finished([pending[0]]):
                yield None
            done: _Done = _result_of(pending.popleft())
            for message in done.doubts:
                doubt(message)
            draws_per_task = min(
                _MAX_DRAWS, int(seconds * len(done.figures) / max(done.seconds, 1e-6))
            )
            yield from done.figures
    finally:
        stopped.set()
        for future in pending:
            uninterrupted()(future.cancel)()
