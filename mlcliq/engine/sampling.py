"""Sampling one block run: count exactly until a budget is spent, and probe the rest."""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..kernels import state
from ..kernels.search.probes import GROWTH
from .building import Builder
from .finder import Finder
from .tasks import Outcome, Task, TreePath, builder_of, new_probing

# A link's number of candidates is capped at this value: a link with more candidates is at a hub,
# and need not have more cliques.
_LARGE = 400
_SIZES = np.arange(_LARGE + 1.0)
# How fast a link's cliques grow with its candidates depends on the data. Each row of _ODDS is one
# guess at that growth, and _SHARES gives each guess a share of the probes.
_ODDS = np.array([_SIZES**0, _SIZES**1.5, _SIZES**3, np.exp(GROWTH * _SIZES)])
_SHARES = np.array([0.12, 0.12, 0.66, 0.1])
_STUCK = 0.05  # the extra share of probes for the link within which the counting stopped
_FIRST_PROBES, _MOST_PROBES = 4, 1 << 15  # in one batch


class Amounts(NamedTuple):
    """The numbers of cliques and of their members, and the work, in some part of a search."""

    cliques: float = 0
    members: float = 0
    work: float = 0

    @classmethod
    def of(cls, size_counts: np.ndarray, work: int) -> "Amounts":
        return cls(int(size_counts.sum()), int(size_counts @ np.arange(len(size_counts))), work)

    def plus(self, other: "Amounts", times: float = 1) -> "Amounts":
        return Amounts(*(ours + times * theirs for ours, theirs in zip(self, other, strict=True)))


class Survey(NamedTuple):
    """The cliques of a block run that need no search, and the links whose search was skipped."""

    found: Amounts
    links: np.ndarray  # the skipped links, numbered from the start of the block run
    candidates: np.ndarray
    starts: list[np.ndarray]  # STARTS records for the cliques in `found`


@dataclass(frozen=True)
class SampleRequest:
    """A request to count until the task's budget is spent, then probe for about `seconds`."""

    finder: Finder
    task: Task
    seconds: float
    seed: int
    survey: Survey | None  # the task's survey, if an earlier request has made it


class Sample(NamedTuple):
    build_seconds: float
    counted: Outcome | None
    survey: Survey | None  # the survey of the uncounted range; None if everything was counted
    probes: np.ndarray  # PROBE records, each an estimate of all that the survey skipped
    typical_path: TreePath | None  # of a typical call that the probes reached


def sample(request: SampleRequest) -> Sample:
    """Count and probe as the request says. Workers call this function."""
    began, finder, task = time.perf_counter(), request.finder, request.task
    finder.build(builder := builder_of(task.source, task.query))
    build_seconds, task = time.perf_counter() - began, replace(task, source=builder)
    counted = finder.search(task) if task.budget else None
    survey, probes, typical_path = None, np.empty(0, state.PROBE), None
    task = replace(task, begin=counted.reached if counted else task.begin)
    if task.begin < task.stop:
        survey = request.survey or _survey(finder, builder, task)
        if len(survey.links):
            probes, typical_path = _probe(request, builder, task, survey)
    return Sample(build_seconds, counted, survey, probes, typical_path)


def _survey(finder: Finder, builder: Builder, task: Task) -> Survey:
    probing, found = new_probing(builder.run.last - builder.run.first, 0, 0), Amounts()
    starts = []
    while task.begin < task.stop:
        builder.raise_if_stopped()
        outcome = finder.search(replace(task, budget=task.query.tuning.most_work), probing)
        found = found.plus(Amounts.of(outcome.size_counts, outcome.work))
        starts.append(outcome.starts)
        task = replace(task, begin=outcome.reached)
    links = np.flatnonzero(probing.candidates).astype(np.int32)
    return Survey(found, links, probing.candidates[links], starts)


def _chances(survey: Survey, stuck: int) -> np.ndarray:
    """Return each link's chance of being probed. The counting stopped within the link `stuck`."""
    sizes = np.minimum(survey.candidates, _LARGE)
    chances = (_SHARES / (_ODDS @ np.bincount(sizes, minlength=_LARGE + 1)) @ _ODDS)[sizes]
    chances[0] += _STUCK if survey.links[0] == stuck else 0
    return chances / chances.sum()


def _probe(
    request: SampleRequest, builder: Builder, task: Task, survey: Survey
) -> tuple[np.ndarray, TreePath | None]:
    """Run stratified batches of probes until the time is up. Also return a typical tree path."""
    began, random, run = time.perf_counter(), np.random.default_rng(request.seed), builder.run
    finder, seconds = request.finder, request.seconds
    chances = _chances(survey, task.begin[0] - run.first)
    bounds = np.cumsum(chances)[:-1]
    probing = finder.probing(builder)
    # The kernel lists a probe's cliques, and adds them to its estimate before the next call.
    task = replace(task, query=replace(task.query, listing=True, marking=False), room=1)
    settings: dict[str, float] = {
        "mode": state.PROBING,
        "guard": 2**62,
        "begin_length": 0,
        "from_length": len(task.begin),
        "vetted_below": 2**62,
        "probes_budget": task.query.tuning.most_work,
    }

    batches: list[np.ndarray] = []
    count, calls, typical_path = _FIRST_PROBES, 0.0, None
    while count >= _FIRST_PROBES:
        drawn = bounds.searchsorted((np.arange(count) + random.random(count)) / count, "right")
        batches.append(left := np.zeros(count, state.PROBE))
        left["link"], left["weight"] = survey.links[drawn], 1 / chances[drawn]
        while len(left):
            builder.raise_if_stopped()
            settings |= {
                "probes": len(left),
                "random": int(random.integers(1, 2**63)),
                "calls": calls,
            }
            ended = finder.walk(task, probing._replace(probes=left), settings).state
            left, calls = left[ended["probe"] :], float(ended["calls"])
            if ended["typical_length"]:
                link, *below = probing.typical_path[: ended["typical_length"]].tolist()
                typical_path = (link + run.first, *below)
        done, spent = sum(map(len, batches)), time.perf_counter() - began
        count = int(min(3 * done, done * (seconds - spent) / spent, _MOST_PROBES))
    return np.concatenate(batches), typical_path


def time_task(finder: Finder, task: Task) -> tuple[Outcome, float]:
    """Run a task twice and time the second run, which builds nothing and touches no new memory."""
    task = replace(task, source=builder_of(task.source, task.query))
    finder.find(task)
    began = time.perf_counter()
    return finder.find(task), time.perf_counter() - began
