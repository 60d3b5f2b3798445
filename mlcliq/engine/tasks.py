"""A task: search one range of paths within one run, as far as a budget of work goes."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..kernels import state
from ..kernels.search.instants import search_links, search_small_blocks
from .building import Builder, nothing_built
from .query import TUNING, Query
from .runs import Run
from .scratch import deepest, scratch

Path = tuple[int, ...]
"""A place in the search: a link's number, then the child taken at each depth below it."""

_FIELDS = state.STATE.names or ()


class Batch(NamedTuple):
    """Cliques as the kernels write them: ticks, and node codes with their offsets."""

    start: np.ndarray
    end: np.ndarray
    offsets: np.ndarray
    members: np.ndarray


@dataclass(frozen=True)
class Outcome:
    """What a task found between the paths `begin` and `reached`."""

    begin: Path
    reached: Path
    widths: Path  # how many children each call on the way to `reached` has
    size_counts: np.ndarray
    leaves: int
    maximal_leaves: int
    work: int
    batch: Any  # a Batch, what the task's `store` made of it, or None when counting


@dataclass(frozen=True)
class Task:
    """All that a worker needs. In this process, `source` is a builder that tasks share."""

    source: Run | Builder
    query: Query
    begin: Path
    stop: Path
    budget: int
    room: int  # the most cliques to list
    store: Callable[[Outcome], Any] | None = None  # runs on the worker, and replaces the batch


def search_kernel(lists: bool) -> Callable[..., int]:
    return search_links if lists else search_small_blocks


def search_nothing(lists: bool) -> None:
    """Load the kernel of the search, or compile it, and no other."""
    search = _new_search(Query("auto", 2, 2, 0, False, TUNING), (0,), (0,), 0, 0, deepest(0))
    search_kernel(lists)((*nothing_built(), *scratch.workspace(0, 0, 0, 0), search))


def perform(task: Task) -> Outcome:
    """Do a task. This plain function is what threads and executors are given."""
    builder = task.source
    if isinstance(builder, Run):
        builder = Builder(
            replace(builder, links=builder.links.frozen()), task.query, 1, threading.Event()
        )
    run, graph = builder.run, builder.graph()
    room = scratch.workspace(
        len(graph.code), run.largest, builder.widest, task.query.tuning.square_to
    )
    begin, stop = ((path[0] - run.first, *path[1:]) for path in (task.begin, task.stop))
    search = _new_search(task.query, begin, stop, task.budget, task.room, deepest(run.largest))
    kernel = search_kernel(task.query.needs_lists(run.nodes))
    paused = kernel((graph, builder.small, *room, search))

    reached = search.path[:paused].tolist()
    outcome = Outcome(
        begin=task.begin,
        reached=(reached[0] + run.first, *reached[1:]) if paused else task.stop,
        widths=tuple(search.widths[:paused].tolist()),
        size_counts=search.size_counts.copy(),
        leaves=int(search.state["leaves"]),
        maximal_leaves=int(search.state["maximal_leaves"]),
        work=int(search.state["work"]),
        batch=_batch(search) if task.query.listing else None,
    )
    return replace(outcome, batch=task.store(outcome)) if task.store else outcome


def _new_search(
    query: Query, begin: Path, stop: Path, budget: int, room: int, depth: int
) -> state.Search:
    tuning = query.tuning
    cliques = room if query.listing else 0
    members = min(cliques * depth, tuning.batch_members * -(-cliques // tuning.batch_cliques))
    settings = {
        "min_size": query.min_size,
        "max_size": query.max_size,
        "trim": query.trim,
        "published": query.method != "auto",
        "pivot": query.method != "no-pivot",
        "sweep_from": tuning.sweep_from,
        "square_to": tuning.square_to,
        "listing": query.listing,
        "clique_room": cliques,
        "member_room": members,
        "budget": budget,
        "begin_length": len(begin),
        "guard": len(begin),
        "stop_length": len(stop),
    }
    # Small arrays of two threads would be neighbours in memory, and contend for a line of cache.
    record = scratch.array("state", 1, state.STATE)
    record[0] = tuple(map(settings.get, _FIELDS, itertools.repeat(0)))
    counters = scratch.array("counters", 3 * depth, np.int64)
    counters[:] = 0
    path, widths, size_counts = counters.reshape(3, depth)
    return state.Search(
        state=record[0],
        begin=np.array(begin, np.int64),
        stop=np.array(stop, np.int64),
        path=path,
        widths=widths,
        clique=scratch.array("clique", depth, np.int32),
        size_counts=size_counts,
        start=scratch.array("start", cliques, np.int64, np.empty),
        end=scratch.array("end", cliques, np.int64, np.empty),
        offsets=scratch.array("offsets", cliques + 1, np.int64),
        members=scratch.array("nodes", members + depth, np.int32, np.empty),
    )


def _batch(search: state.Search) -> Batch:
    count = search.state.listed
    offsets = search.offsets[: count + 1].copy()
    members = search.members[: offsets[-1]].copy()
    return Batch(search.start[:count].copy(), search.end[:count].copy(), offsets, members)
