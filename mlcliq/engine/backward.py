"""Tasks in a run whose time is reversed, for cliques in order of end.

The kernel meets the latest end first. The paths of such a task count the instants from the other
side, and keep the order within each. So the task searches a few instants at a time, from the back
of the run, and turns each group round. A group that outgrows a batch is dropped, and tried again
with fewer instants; a single instant needs no turning, and can be paused anywhere.
"""

from dataclasses import replace

import numpy as np

from ..kernels.cliques.mirror import mirror_cliques
from ..kernels.state import Batch
from .runs import Run
from .tally import Tally
from .tasks import Outcome, Task, TreePath, builder_of, perform

_FIRST_GROUP = 64  # links
_GROWTH = 8  # of a group over the one before, at most
_FULL = 0.5  # the share of its budget or room that a group aims at, and after which a task ends


def perform_backward(task: Task) -> Outcome:
    """`perform`, for a run that is `backward`."""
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
        group = perform(Task(builder, task.query, begin, stop, task.budget, task.room))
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
    outcome = Outcome(
        begin=task.begin,
        reached=at,
        widths=done[-1].widths,
        size_counts=tally.size_counts,
        leaves=sum(group.leaves for group in done),
        maximal_leaves=sum(group.maximal_leaves for group in done),
        work=sum(group.work for group in done),
        batch=_mirrored([group.batch for group in done]),
    )
    return replace(outcome, batch=task.store(outcome)) if task.store else outcome


def _instant(run: Run, link: int) -> tuple[int, int]:
    """The links that end with this one, as the stream numbers them."""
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
