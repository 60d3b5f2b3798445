"""A task searches one range of tree paths in one block run, until its budget of work is spent."""

import functools
import itertools
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..kernels import state
from ..kernels.search import apart
from ..kernels.search.colouring import SLACK
from ..kernels.search.instants import Arrays, search_links, search_small_blocks
from .building import Builder, nothing_built
from .query import TUNING, Query
from .runs import BlockRun
from .scratch import Sizes, deepest, scratch
from .starts import NO_STARTS, starts_at

TreePath = tuple[int, ...]
"""The address of a call in the search tree: a link's number, then the child taken at each depth."""

Settings = Mapping[str, float]
"""Values for fields of the kernel's `STATE`, by name."""

_FIELDS = state.STATE.names or ()
_MARKS = 1024  # the most links at which a task records its running count of groups
_AMPLE = 2**62  # disables the kernel's capacity check, which overcounts, once a block fits


@dataclass(frozen=True)
class Outcome:
    """What a task found between the tree paths `begin` and `reached`."""

    begin: TreePath
    reached: TreePath
    widths: TreePath  # how many children each call on the way to `reached` has
    size_counts: np.ndarray
    leaves: int
    maximal_leaves: int
    work: int
    batch: state.Batch  # empty if the task only counted, or has written the groups to a file
    file: str | None = None  # the name of the file that the task's `store` wrote
    starts: np.ndarray = field(default_factory=NO_STARTS.copy)  # set if `Query.marking`


Store = Callable[[Outcome], str | None]
"""Runs on the worker: writes an outcome's batch to a file, and returns the file's name."""


@dataclass(frozen=True)
class Task:
    """A worker's input. `source` is a shared Builder for threads, or a BlockRun if remote."""

    source: BlockRun | Builder
    query: Query
    begin: TreePath
    stop: TreePath
    budget: int
    room: int  # the most cliques to list
    store: Store | None = None

    @property
    def run(self) -> BlockRun:
        return self.source.run if isinstance(self.source, Builder) else self.source


def new_probing(links: int, depth: int, children: int) -> state.Probing:
    """Allocate arrays to survey `links` links, or to probe calls with up to `children` children."""
    return state.Probing(
        candidates=np.zeros(links, np.int32),
        probes=np.empty(0, state.PROBE),
        forks=np.empty(depth + 1, state.FORK),
        odds=np.empty(children),
        typical_path=np.empty(depth, np.int64),
        marks=np.empty(0, state.MARK),
    )


NO_PROBING = new_probing(0, 0, 0)


def search_kernel(lists: bool) -> Callable[..., None]:
    return search_links if lists else search_small_blocks


def nothing_to_search() -> Arrays:
    """Return empty arguments for the search kernel, with which it can be loaded or compiled."""
    query = Query("auto", 2, 2, 0, False, TUNING)
    search = _new_walk(query, (0,), (0,), 0, deepest(0), NO_PROBING, {})
    return *nothing_built(), *scratch.workspace(Sizes()), search


def search_nothing(lists: bool) -> None:
    """Load or compile the search kernel, and no other kernel, by calling it on no links."""
    search_kernel(lists)(nothing_to_search())


@functools.cache
def step_addresses() -> Settings:
    """Load or compile the steps that the search calls by address, and return their addresses.

    This overwrites the `Walk` in this thread's scratch memory.
    """
    return dict(zip(apart.FIELDS, apart.find_addresses(nothing_to_search()), strict=True))


def builder_of(source: BlockRun | Builder, query: Query) -> Builder:
    """Return the shared builder, or a new builder for a block run sent to a remote worker."""
    if isinstance(source, Builder):
        return source
    return Builder(replace(source, links=source.links.frozen()), query, 1, threading.Event())


def new_walk(task: Task, depth: int, probing: state.Probing, settings: Settings) -> state.Walk:
    """Return a `Walk` that begins at `task.begin`, for tree paths and groups of up to `depth`."""
    begin, stop = ((path[0] - task.run.first, *path[1:]) for path in (task.begin, task.stop))
    settings = {"budget": task.budget, **settings}
    if task.query.marking:
        settings |= {"next_mark": 0, "mark_links": (stop[0] - begin[0]) // _MARKS + 1}
        probing = probing._replace(marks=np.empty(_MARKS + 1, state.MARK))
    return _new_walk(task.query, begin, stop, task.room, depth, probing, settings)


def walk_cliques(task: Task, probing: state.Probing, settings: Settings) -> state.Walk:
    """Call the kernel for maximal cliques."""
    kernel = search_kernel(task.query.needs_lists(task.run.nodes))
    return walk_blocks(kernel, task, probing, {**settings, **step_addresses()})


def walk_blocks(
    kernel: Callable[[Arrays], None], task: Task, probing: state.Probing, settings: Settings
) -> state.Walk:
    """Call a kernel on the blocks of the task's block run.

    If a neighbourhood does not fit in this thread's workspace, the workspace grows and the task
    starts over.
    """
    builder, query = builder_of(task.source, task.query), task.query
    run, graph = builder.run, builder.graph()
    sizes = Sizes(len(graph.code), run.largest, 0, builder.widest, query.tuning.square_to)
    near, probes = query.tuning.near_links, probing.probes.copy()
    while True:
        room = scratch.workspace(sizes._replace(near=min(near, run.largest)))
        near = scratch.sizes.near if scratch.sizes.near < run.largest else _AMPLE
        search = new_walk(task, deepest(run.largest), probing, {"near_room": near, **settings})
        kernel((graph, builder.small, *room, search))
        if not search.state["room_needed"]:
            return search
        near, probing.probes[:] = 4 * int(search.state["room_needed"]), probes


def outcome_of(task: Task, search: state.Walk) -> Outcome:
    paused = search.state["paused"]
    reached = search.path[:paused].tolist()
    return Outcome(
        begin=task.begin,
        reached=(reached[0] + task.run.first, *reached[1:]) if paused else task.stop,
        widths=tuple(search.widths[:paused].tolist()),
        size_counts=search.size_counts.copy(),
        leaves=int(search.state["leaves"]),
        maximal_leaves=int(search.state["maximal_leaves"]),
        work=int(search.state["work"]),
        batch=state.Batch.copied(search, search.state["listed"])
        if task.query.listing
        else state.NO_BATCH,
        starts=_starts(task, search) if task.query.marking else NO_STARTS,
    )


def _starts(task: Task, search: state.Walk) -> np.ndarray:
    marks = search.probing.marks[: search.state["marks"]]
    groups = np.diff(marks["found"], append=search.size_counts.sum())
    return starts_at(marks["link"] + task.run.first, int(search.state["mark_links"]), groups)


def _new_walk(
    query: Query,
    begin: TreePath,
    stop: TreePath,
    room: int,
    depth: int,
    probing: state.Probing,
    further: Settings,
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
        "next_mark": _AMPLE,
        "sizes": depth,
        **further,
    }
    # These come from scratch memory: small new arrays of two threads could share a cache line.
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
