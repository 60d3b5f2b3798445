"""A finder is the code that a worker runs for a task. Each kind of group has its own finder."""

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
    """Finds maximal cliques. A finder is pickled with each remote task.

    For another kind of group, a subclass either overrides `walk` to search a different tree, or
    overrides `find` to derive its groups from the cliques.
    """

    tree: ClassVar[str] = "5be07c1f92d4a683"
    """The version of the search tree.

    Give it a new value whenever a tree path comes to name a different call, because unfinished
    folders store tree paths. tests/engine/test_trees.py detects such a change.
    """

    refines: ClassVar[bool] = False
    """Whether the groups are derived from the cliques that `walk` finds.

    Such groups come out of order, and probes of the search tree cannot estimate their number.
    """

    keeps_to_run: ClassVar[bool] = True
    """Whether every member of a group has a link in the block run where the group is found."""

    def load(self, query: Query, nodes: int) -> None:
        """Load or compile the kernels in the calling thread, where Ctrl-C can interrupt it."""
        load_kernels(query.needs_lists(nodes))

    def fingerprint(self, tuning: Tuning) -> str:
        """Return a hash of the tree's shape. Equal hashes give tree paths the same meaning."""
        return hashlib.sha256(repr((*tuning.shape, self.tree)).encode()).hexdigest()[:16]

    def build(self, builder: Builder) -> None:
        """Build what `walk` needs of a block run, so that an estimate can time that separately."""
        builder.graph()

    def probing(self, builder: Builder) -> state.Probing:
        """Allocate the arrays for probing a block run that has been built."""
        largest = builder.run.largest
        return new_probing(0, deepest(largest), largest + builder.widest + 2)

    def walk(self, task: Task, probing: state.Probing, settings: Settings) -> state.Walk:
        """Call the kernel. The returned arrays are in this thread's scratch memory."""
        return walk_cliques(task, probing, settings)

    def search(self, task: Task, survey: state.Probing | None = None) -> Outcome:
        """Search the task's range. With `survey`, only record how large each search looks."""
        mode = state.SURVEY if survey else state.SEARCH
        return outcome_of(task, self.walk(task, survey or NO_PROBING, {"mode": mode}))

    def find(self, task: Task) -> Outcome:
        """Return the groups in the task's range."""
        return self.search(task)

    def earliest(self, start: int) -> int:
        """Return the earliest start of any group that is found from a link with this start."""
        return start

    def run_task(self, task: Task) -> Outcome:
        """Find the groups, and store them if the task has a `store`. Workers call this method."""
        outcome = self.find(task)
        return (
            replace(outcome, batch=state.NO_BATCH, file=task.store(outcome))
            if task.store
            else outcome
        )
