"""A finder is what a worker does with a task. Each kind of group has one."""

import hashlib
from dataclasses import replace
from typing import ClassVar

from ..kernels import state
from .building import Builder
from .compiling import load_kernels
from .query import Query, Tuning
from .scratch import deepest
from .tasks import NO_PROBING, Outcome, Settings, Task, new_probing, outcome_of, walk_cliques


class Finder:
    """Finds maximal cliques. For another kind of group, a subclass walks a tree of its own, or
    makes its groups out of the cliques in `find`. A finder is pickled with each remote task."""

    tree: ClassVar[str] = "5be07c1f92d4a683"
    """Labels the tree of calls. Give it a new value with any change to which call a path names:
    unfinished folders hold paths. tests/engine/test_trees.py notices such a change."""

    refines: ClassVar[bool] = False
    """Whether the groups are made out of the cliques that `walk` finds. They then come out of
    order, and probes of the tree do not tell their number."""

    keeps_to_run: ClassVar[bool] = True
    """Whether every node of a group has a link in the run from which the group is found."""

    def load(self, query: Query, nodes: int) -> None:
        """Load or compile the kernels in the calling thread, which can be interrupted."""
        load_kernels(query.needs_lists(nodes))

    def fingerprint(self, tuning: Tuning) -> str:
        """Two searches of one stream with the same fingerprint mean the same by every path."""
        return hashlib.sha256(repr((*tuning.shape, self.tree)).encode()).hexdigest()[:16]

    def build(self, builder: Builder) -> None:
        """Build now what `walk` needs of a run, so that an estimate can time it apart."""
        builder.graph()

    def probing(self, builder: Builder) -> state.Probing:
        """The arrays for probes of a run that is built."""
        largest = builder.run.largest
        return new_probing(0, deepest(largest), largest + builder.widest + 2)

    def walk(self, task: Task, probing: state.Probing, settings: Settings) -> state.Walk:
        """Call the kernel. The result lies in this thread's scratch memory."""
        return walk_cliques(task, probing, settings)

    def search(self, task: Task, survey: state.Probing | None = None) -> Outcome:
        """Walk the task's range of the tree, or with `survey` only note how large it looks."""
        mode = state.SURVEY if survey else state.SEARCH
        return outcome_of(task, self.walk(task, survey or NO_PROBING, {"mode": mode}))

    def find(self, task: Task) -> Outcome:
        """The groups in the task's range."""
        return self.search(task)

    def earliest(self, start: int) -> int:
        """The least start of any group that is found from a link with this start."""
        return start

    def run_task(self, task: Task) -> Outcome:
        """Find the groups, and store them if the task says so. Workers are given this method."""
        outcome = self.find(task)
        return (
            replace(outcome, batch=state.NO_BATCH, file=task.store(outcome))
            if task.store
            else outcome
        )
