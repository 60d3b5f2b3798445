"""Searching a block run whose time is reversed, to list cliques in order of end.

With time reversed, the kernel finds cliques in decreasing order of end. So a task searches a chunk
of instants at a time, starting from the back of the block run, and reverses the cliques of each
chunk. The task's tree paths number the instants from the back too, and keep the order within each
instant.

A chunk that does not finish within the budget or the batch is discarded, and retried with fewer
instants. A single instant needs no reversing, so its search can be paused anywhere.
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

_FIRST_CHUNK = 64  # links
_GROWTH = 8  # the largest factor by which a chunk exceeds the previous chunk
# A chunk aims to use this share of the task's budget or batch, and a task ends once its chunks
# together have used that much.
_FULL = 0.5


@dataclass(frozen=True)
class Backward(Finder):
    """Wraps a finder, to list the groups of a `backward` block run in order of end."""

    forward: Finder

    def load(self, query: Query, nodes: int) -> None:
        self.forward.load(query, nodes)

    def find(self, task: Task) -> Outcome:
        return _find_backward(self.forward, task)


def _find_backward(finder: Finder, task: Task) -> Outcome:
    builder = builder_of(task.source, task.query)
    run = builder.run
    at, links, spent = task.begin, _FIRST_CHUNK, 0.0
    done: list[Outcome] = []
    while at < task.stop and (spent < _FULL or not done):
        first, instant_last = _instant_links(run, at[0])
        last = instant_last
        if at == (first,):
            last = max(last, _instant_links(run, min(first + links, task.stop[0]))[0])
        shift = run.first + run.last - first - last
        begin, stop = (_shifted(path, shift) for path in (at, min((last,), task.stop)))
        chunk = finder.find(Task(builder, task.query, begin, stop, task.budget, task.room))
        share = _used_share(chunk, task) if chunk.reached == stop else 1.0
        spent += share
        if chunk.reached < stop and last > instant_last:
            links = (chunk.reached[0] - begin[0]) // 4
            continue
        done.append(chunk)
        at = _shifted(chunk.reached, -shift)
        links = int((last - first) * _FULL / max(share, _FULL / _GROWTH))

    tally = Tally(published=False)
    for chunk in done:
        tally.add(chunk.size_counts)
    return Outcome(
        begin=task.begin,
        reached=at,
        widths=done[-1].widths,
        size_counts=tally.size_counts,
        leaves=sum(chunk.leaves for chunk in done),
        maximal_leaves=sum(chunk.maximal_leaves for chunk in done),
        work=sum(chunk.work for chunk in done),
        batch=_mirrored([chunk.batch for chunk in done]),
    )


def _instant_links(run: BlockRun, link: int) -> tuple[int, int]:
    """Return the range of links that have the same end as `link`, in the stream's numbering."""
    if link == run.last:
        return link, link
    start = run.links.start[run.cuts[0] : run.cuts[-1]]
    now = start[run.last - 1 - link]
    return run.last - int(start.searchsorted(now, "right")), run.last - int(start.searchsorted(now))


def _shifted(path: TreePath, links: int) -> TreePath:
    return (path[0] + links, *path[1:])


def _used_share(chunk: Outcome, task: Task) -> float:
    """Return the share of the task's budget or batch that a chunk used, whichever is larger."""
    members = len(chunk.batch.members) / task.query.tuning.batch_members
    return max(chunk.work / task.budget, len(chunk.batch.start) / task.room, members)


def _mirrored(batches: list[Batch]) -> Batch:
    """Concatenate the batches, with each batch's instants in reverse order and time restored."""
    cliques = sum(len(batch.start) for batch in batches)
    members = np.empty(sum(len(batch.members) for batch in batches), np.int32)
    start, end = np.empty(cliques, np.int64), np.empty(cliques, np.int64)
    out, at = Batch(start, end, np.zeros(cliques + 1, np.int64), members), 0
    for batch in batches:
        mirror_cliques(tuple(batch), tuple(out), at)
        at += len(batch.start)
    return out
