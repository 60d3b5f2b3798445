"""Batches of cliques, cut to a size that suits their consumer."""

from collections.abc import Iterable, Iterator

from .cliques import Cliques


def pieces(batches: Iterable[Cliques], members: int) -> Iterator[Cliques]:
    """The batches, cut into pieces of about that many members at most. None is empty."""
    for batch in batches:
        first = 0
        while first < len(batch):
            last = int(batch.offsets.searchsorted(batch.offsets[first] + members))
            yield batch[first:last]
            first = last
