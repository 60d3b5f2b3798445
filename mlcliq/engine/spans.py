"""Ranges of paths that are still to be searched, and how they are split.

Nothing tells in advance where the work lies, so a span learns from the task before it: one that
used up its budget shows how far a budget goes there.
"""

from dataclasses import dataclass, replace

from .building import Builder
from .tasks import Outcome, TreePath

_GROWTH = 1.25  # each piece is so much longer than the last, to cross light ranges quickly


@dataclass(frozen=True)
class Span:
    """The paths from `begin` up to `stop` in the run of `builder`."""

    builder: Builder
    begin: TreePath
    stop: TreePath
    depth: int = 0  # a budget is thought to cover `stride` children at this depth
    stride: float = 0  # 0 if nothing is known
    widths: TreePath = ()

    def after(self, outcome: Outcome) -> "Span":
        """What is left when a task has got as far as `outcome.reached`."""
        reached = outcome.reached
        begin = outcome.begin + (0,) * len(reached)
        depth = 0
        while depth + 1 < len(reached) and begin[depth] == reached[depth]:
            depth += 1
        stride = max(1, reached[depth] - begin[depth])
        return Span(self.builder, reached, self.stop, depth, stride, outcome.widths)

    def split(self) -> tuple["Span", "Span"] | None:
        """A first piece of about one budget, and the rest; or None if it is best left whole."""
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
