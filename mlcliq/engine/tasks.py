"""A task: search one range of paths within one run, as far as a budget of work goes."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..kernels import state
from ..kernels.search.colouring import SLACK
from ..kernels.search.instants import search_links, search_small_blocks
from .building import Builder, nothing_built
from .query import TUNING, Query
from .runs import Run
from .scratch import Sizes, deepest, scratch

TreePath = tuple[int, ...]
"""A place in the search: a link's number, then the child taken at each depth below it."""

_FIELDS = state.STATE.names or ()
_AMPLE = 2**62  # room for a whole block needs no check, which counts some links that are over


@dataclass(frozen=True)
class Outcome:
    """What a task found between the paths `begin` and `reached`."""

    begin: TreePath
    reached: TreePath
    widths: TreePath  # how many children each call on the way to `reached` has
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
    begin: TreePath
    stop: TreePath
    budget: int
    room: int  # the most cliques to list
    store: Callable[[Outcome], Any] | None = None  # runs on the worker, and replaces the batch

    @property
    def run(self) -> Run:
        return self.source.run if isinstance(self.source, Builder) else self.source


def new_probing(links: int, depth: int, children: int) -> state.Probing:
    """Room to survey `links` links, or to probe calls with up to so many children."""
    return state.Probing(
        candidates=np.zeros(links, np.int32),
        probes=np.empty(0, state.PROBE),
        forks=np.empty(depth + 1, state.FORK),
        odds=np.empty(children),
        place=np.empty(depth, np.int64),
    )


_NO_PROBING = new_probing(0, 0, 0)


def search_kernel(lists: bool) -> Callable[..., None]:
    return search_links if lists else search_small_blocks


def search_nothing(lists: bool) -> None:
    """Load the kernel of the search, or compile it, and no other."""
    query = Query("auto", 2, 2, 0, False, TUNING)
    search = _new_search(query, (0,), (0,), 0, deepest(0), _NO_PROBING, {})
    search_kernel(lists)((*nothing_built(), *scratch.workspace(Sizes()), search))


def builder_of(source: Run | Builder, query: Query) -> Builder:
    """The shared builder, or one of a worker's own for a run that it was sent."""
    if isinstance(source, Builder):
        return source
    return Builder(replace(source, links=source.links.frozen()), query, 1, threading.Event())


def search_of(
    task: Task, depth: int, probing: state.Probing = _NO_PROBING, **settings: Any
) -> state.Walk:
    """The cursor at the task's beginning, for paths and cliques of up to that `depth`."""
    begin, stop = ((path[0] - task.run.first, *path[1:]) for path in (task.begin, task.stop))
    settings = {"budget": task.budget, **settings}
    return _new_search(task.query, begin, stop, task.room, depth, probing, settings)


def walk(task: Task, probing: state.Probing, settings: dict[str, Any]) -> state.Walk:
    """Call the kernel, with further `settings` for its state. The result is scratch memory.

    A walk that meets a neighbourhood too large for this thread's room begins again with more.
    """
    builder, query = builder_of(task.source, task.query), task.query
    run, graph = builder.run, builder.graph()
    sizes = Sizes(len(graph.code), run.largest, 0, builder.widest, query.tuning.square_to)
    near, probes = query.tuning.near_links, probing.probes.copy()
    while True:
        room = scratch.workspace(sizes._replace(near=min(near, run.largest)))
        near = scratch.sizes.near if scratch.sizes.near < run.largest else _AMPLE
        search = search_of(task, deepest(run.largest), probing, near_room=near, **settings)
        search_kernel(query.needs_lists(run.nodes))((graph, builder.small, *room, search))
        if not search.state["cramped"]:
            return search
        near, probing.probes[:] = 4 * int(search.state["cramped"]), probes


def perform(task: Task, survey: state.Probing | None = None) -> Outcome:
    """Do a task, or only `survey` it. This plain function is what threads and executors get."""
    mode = state.SURVEY if survey else state.SEARCH
    return outcome_of(task, walk(task, survey or _NO_PROBING, {"mode": mode}))


def outcome_of(task: Task, search: state.Walk) -> Outcome:
    paused = search.state["paused"]
    reached = search.path[:paused].tolist()
    outcome = Outcome(
        begin=task.begin,
        reached=(reached[0] + task.run.first, *reached[1:]) if paused else task.stop,
        widths=tuple(search.widths[:paused].tolist()),
        size_counts=search.size_counts.copy(),
        leaves=int(search.state["leaves"]),
        maximal_leaves=int(search.state["maximal_leaves"]),
        work=int(search.state["work"]),
        batch=state.Batch.copied(search, search.state["listed"]) if task.query.listing else None,
    )
    return replace(outcome, batch=task.store(outcome)) if task.store else outcome


def _new_search(
    query: Query,
    begin: TreePath,
    stop: TreePath,
    room: int,
    depth: int,
    probing: state.Probing,
    further: dict[str, Any],
) -> state.Walk:
    tuning, min_size = query.tuning, max(query.min_size, query.floor.size)
    cliques = room if query.listing else 0
    members = min(cliques * depth, tuning.batch_members * -(-cliques // tuning.batch_cliques))
    settings = {
        "min_size": min_size,
        "max_size": query.max_size,
        "bounded": min_size > 2 or query.max_size < depth,
        "vetted_below": min_size - SLACK,
        "vetted_from": tuning.vetted_from,
        "trim": query.trim,
        "shortest": query.floor.duration,
        "inexact": query.floor.inexact,
        "published": query.method != "auto",
        "pivot": query.method != "no-pivot",
        "sweep_from": tuning.sweep_from,
        "square_to": tuning.square_to,
        "listing": query.listing,
        "clique_room": cliques,
        "member_room": members,
        "begin_length": len(begin),
        "guard": len(begin),
        "stop_length": len(stop),
        **further,
    }
    # Small arrays of two threads would be neighbours in memory, and contend for a line of cache.
    record = scratch.array("state", 1, state.STATE)
    record[0] = tuple(map(settings.get, _FIELDS, itertools.repeat(0)))
    counters = scratch.array("counters", 3 * depth, np.int64)
    counters[:] = 0
    path, widths, size_counts = counters.reshape(3, depth)
    return state.Walk(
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
        probing=probing,
    )
