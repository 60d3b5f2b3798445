"""A task that samples one run: it counts what it soon can, and probes the rest."""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..kernels import state
from ..kernels.search.probes import GROWTH
from .building import Builder
from .query import Query
from .runs import Run
from .scratch import deepest
from .tasks import Outcome, Task, TreePath, builder_of, new_probing, perform, walk

_LARGE = 400  # candidates; more are a sign of a hub, and not of more cliques
_SIZES = np.arange(_LARGE + 1.0)
# How a link's cliques grow with its candidates varies, so each guess gets a share of the probes.
_ODDS = np.array([_SIZES**0, _SIZES**1.5, _SIZES**3, np.exp(GROWTH * _SIZES)])
_SHARES = np.array([0.12, 0.12, 0.66, 0.1])
_STUCK = 0.05  # of the probes go to the link within which the counting stopped
_FIRST_PROBES, _MOST_PROBES = 4, 1 << 15  # in one batch


class Amounts(NamedTuple):
    """What a part of the search holds."""

    cliques: float = 0
    members: float = 0
    work: float = 0

    @classmethod
    def of(cls, size_counts: np.ndarray, work: int) -> "Amounts":
        return cls(int(size_counts.sum()), int(size_counts @ np.arange(len(size_counts))), work)

    def plus(self, other: "Amounts", times: float = 1) -> "Amounts":
        return Amounts(*(ours + times * theirs for ours, theirs in zip(self, other, strict=True)))


class Survey(NamedTuple):
    """What a run holds at a glance, and the links below which it may hold more."""

    found: Amounts
    links: np.ndarray  # as the run numbers them
    candidates: np.ndarray


@dataclass(frozen=True)
class Request:
    """Count from `begin` for `budget`; then probe the rest of the run for about `seconds`."""

    source: Run | Builder
    query: Query
    begin: TreePath
    budget: int
    seconds: float
    seed: int
    survey: Survey | None  # from `begin`, if an earlier request made it


class Sample(NamedTuple):
    build_seconds: float
    counted: Outcome | None
    survey: Survey | None  # from where the counting stopped; None if it finished
    probes: np.ndarray  # PROBE: each is an estimate of all that the survey left out
    place: TreePath | None  # a typical call among those


def sample(request: Request) -> Sample:
    """Do a request. Like `perform`, this is what threads and executors are given."""
    began, builder = time.perf_counter(), builder_of(request.source, request.query)
    builder.graph()
    build_seconds = time.perf_counter() - began
    query, stop = replace(request.query, listing=False), (builder.run.last,)
    task = Task(builder, query, request.begin, stop, request.budget, 0)
    counted = perform(task) if request.budget else None
    survey, probes, place = None, np.empty(0, state.PROBE), None
    task = replace(task, begin=counted.reached if counted else task.begin)
    if task.begin < stop:
        survey = request.survey or _survey(builder, task)
        if len(survey.links):
            probes, place = _probe(builder, task, survey, request.seconds, request.seed)
    return Sample(build_seconds, counted, survey, probes, place)


def _survey(builder: Builder, task: Task) -> Survey:
    probing, found = new_probing(builder.run.last - builder.run.first, 0, 0), Amounts()
    while task.begin < task.stop:
        builder.go_on()
        outcome = perform(replace(task, budget=task.query.tuning.most_work), probing)
        found = found.plus(Amounts.of(outcome.size_counts, outcome.work))
        task = replace(task, begin=outcome.reached)
    links = np.flatnonzero(probing.candidates).astype(np.int32)
    return Survey(found, links, probing.candidates[links])


def _chances(survey: Survey, stuck: int) -> np.ndarray:
    """For each link, of being the one that a probe goes below."""
    sizes = np.minimum(survey.candidates, _LARGE)
    chances = (_SHARES / (_ODDS @ np.bincount(sizes, minlength=_LARGE + 1)) @ _ODDS)[sizes]
    chances[0] += _STUCK if survey.links[0] == stuck else 0
    return chances / chances.sum()


def _probe(
    builder: Builder, task: Task, survey: Survey, seconds: float, seed: int
) -> tuple[np.ndarray, TreePath | None]:
    """Batches of probes, each spread evenly over the links' chances, until the time is up."""
    began, random, run = time.perf_counter(), np.random.default_rng(seed), builder.run
    chances = _chances(survey, task.begin[0] - run.first)
    bounds = np.cumsum(chances)[:-1]
    probing = new_probing(0, deepest(run.largest), run.largest + builder.widest + 2)
    # A probe's cliques are listed, and credited before the next call.
    task = replace(task, query=replace(task.query, listing=True), room=1)
    settings: dict[str, float] = {
        "mode": state.PROBING,
        "guard": 2**62,
        "begin_length": 0,
        "from_length": len(task.begin),
        "vetted_below": 2**62,
        "probes_budget": task.query.tuning.most_work,
    }

    batches: list[np.ndarray] = []
    count, calls, place = _FIRST_PROBES, 0.0, None
    while count >= _FIRST_PROBES:
        drawn = bounds.searchsorted((np.arange(count) + random.random(count)) / count, "right")
        batches.append(left := np.zeros(count, state.PROBE))
        left["link"], left["weight"] = survey.links[drawn], 1 / chances[drawn]
        while len(left):
            builder.go_on()
            settings |= {
                "probes": len(left),
                "random": int(random.integers(1, 2**63)),
                "calls": calls,
            }
            ended = walk(task, probing._replace(probes=left), settings).state
            left, calls = left[ended["probe"] :], float(ended["calls"])
            if ended["place_length"]:
                link, *below = probing.place[: ended["place_length"]].tolist()
                place = (link + run.first, *below)
        done, spent = sum(map(len, batches)), time.perf_counter() - began
        count = int(min(3 * done, done * (seconds - spent) / spent, _MOST_PROBES))
    return np.concatenate(batches), place


def time_task(task: Task) -> tuple[Outcome, float]:
    """Do a task twice. The second time has no run to build, and no fresh memory to touch."""
    task = replace(task, source=builder_of(task.source, task.query))
    perform(task)
    began = time.perf_counter()
    return perform(task), time.perf_counter() - began
