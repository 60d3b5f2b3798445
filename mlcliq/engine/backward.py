"""The search of a run whose time is reversed, for cliques in order of end.

With time reversed, the kernel finds cliques in decreasing order of end. So a task searches a group
of instants at a time, starting from the back of the run, and reverses the cliques of each group.
Its paths number the instants from the back too, and keep the order within each instant.

A group that outgrows a batch is dropped, and tried again with fewer instants. A single instant
needs no reversing, and so can be paused anywhere.
"""

from dataclasses import dataclass

import numpy as np

from ..kernels.cliques.mirror import mirror_cliques
from ..kernels.state import Batch
from .finder import Finder
from .query import Query
from .runs import BlockRun
from .tally import Tally
from .tasks import Outcome, Task, TreePath, builder_of

_FIRST_GROUP = 64  # links
_GROWTH = 8  # of a group over the one before, at most
_FULL = 0.5  # the share of its budget or room that a group aims at, and after which a task ends


@dataclass(frozen=True)
class Backward(Finder):
    """Lets another finder list the groups of a run that is `backward`."""

    forward: Finder

    def load(self, query: Query, nodes: int) -> None:
        self.forward.load(query, nodes)

    def find(self, task: Task) -> Outcome:
        return _find_backward(self.forward, task)


def _find_backward(finder: Finder, task: Task) -> Outcome:
    builder = builder_of(task.source, task.query)
    run = builder.run
    at, links, spent = task.begin, _FIRST_GROUP, 0.0
    done: list[Outcome] = []
    while at < task.stop and (spent < _FULL or not done):
        first, instant_last = _instant(run, at[0])
        last = instant_last
        if at == (first,):
            last = max(last, _instant(run, min(first + links, task.stop[0]))[0])
        shift = run.first + run.last - first - last
        begin, stop = (_shifted(path, shift) for path in (at, min((last,), task.stop)))
        group = finder.find(Task(builder, task.query, begin, stop, task.budget, task.room))
        share = _share(group, task) if group.reached == stop else 1.0
        spent += share
        if group.reached < stop and last > instant_last:
            links = (group.reached[0] - begin[0]) // 4
            continue
        done.append(group)
        at = _shifted(group.reached, -shift)
        links = int((last - first) * _FULL / max(share, _FULL / _GROWTH))

    tally = Tally(published=False)
    for group in done:
        tally.add(group.size_counts)
    return Outcome(
        begin=task.begin,
        reached=at,
        widths=done[-1].widths,
        size_counts=tally.size_counts,
        leaves=sum(group.leaves for group in done),
        maximal_leaves=sum(group.maximal_leaves for group in done),
        work=sum(group.work for group in done),
        batch=_mirrored([group.batch for group in done]),
    )


def _instant(run: BlockRun, link: int) -> tuple[int, int]:
    """The range of the links that have the same end as `link`, in the stream's numbers."""
    if link == run.last:
        return link, link
    start = run.links.start[run.cuts[0] : run.cuts[-1]]
    now = start[run.last - 1 - link]
    return run.last - int(start.searchsorted(now, "right")), run.last - int(start.searchsorted(now))


def _shifted(path: TreePath, links: int) -> TreePath:
    return (path[0] + links, *path[1:])


def _share(group: Outcome, task: Task) -> float:
    members = len(group.batch.members) / task.query.tuning.batch_members
    return max(group.work / task.budget, len(group.batch.start) / task.room, members)


def _mirrored(batches: list[Batch]) -> Batch:
    cliques = sum(len(batch.start) for batch in batches)
    members = np.empty(sum(len(batch.members) for batch in batches), np.int32)
    start, end = np.empty(cliques, np.int64), np.empty(cliques, np.int64)
    out, at = Batch(start, end, np.zeros(cliques + 1, np.int64), members), 0
    for batch in batches:
        mirror_cliques(tuple(batch), tuple(out), at)
        at += len(batch.start)
    return out
