"""Ranges of tree paths that are still to be searched, and how they are split.

Where the work lies is not known in advance. So a span is split by the progress of the task before
it: a task that used up its budget shows how many calls one budget covers in that part of the tree.
"""

from dataclasses import dataclass, replace

from .building import Builder
from .tasks import Outcome, TreePath

_GROWTH = 1.25  # the factor by which each piece exceeds the last, to cross light ranges quickly


@dataclass(frozen=True)
class Span:
    """The tree paths from `begin` up to `stop`, in the block run of `builder`."""

    builder: Builder
    begin: TreePath
    stop: TreePath
    depth: int = 0  # one budget is expected to cover `stride` children at this depth
    stride: float = 0  # 0 if nothing is known
    widths: TreePath = ()

    def after(self, outcome: Outcome) -> "Span":
        """Return the span that remains after a task has stopped at `outcome.reached`."""
        reached = outcome.reached
        begin = outcome.begin + (0,) * len(reached)
        depth = 0
        while depth + 1 < len(reached) and begin[depth] == reached[depth]:
            depth += 1
        stride = max(1, reached[depth] - begin[depth])
        return Span(self.builder, reached, self.stop, depth, stride, outcome.widths)

    def split(self) -> tuple["Span", "Span"] | None:
        """Return a first piece of about one budget, and the rest. Return None not to split."""
        if not self.stride:
            return None
        depth, stride = self.depth, self.stride
        while depth and self.begin[depth] + int(stride) >= self.widths[depth]:
            depth, stride = depth - 1, 1
        cut = (*self.begin[:depth], self.begin[depth] + int(stride))
        if cut >= self.stop:
            return None
        rest = replace(self, begin=cut, depth=depth, stride=stride * _GROWTH)
        return Span(self.builder, self.begin, cut), rest
