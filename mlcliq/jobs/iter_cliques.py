"""`iter_cliques`."""

from collections.abc import Generator
from contextlib import closing
from typing import Any, Unpack

from ..cliques import Cliques
from ..options import takes_options
from .options import JobOptions
from .search import Job


@takes_options
def iter_cliques(data: Any, **options: Unpack[JobOptions]) -> Generator[Cliques, None, None]:
    """Yield the maximal cliques in batches, in bounded memory. See `maximal_cliques`.

    The search runs only a few batches ahead of the loop, and stops when the iterator is closed or
    dropped. The order of the cliques is fixed; where one batch ends and the next begins is not.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        {options}

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> sum(len(batch) for batch in iter_cliques(links, columns="start,end,u,v"))
    3
    """
    return _batches(Job.on(data, options))  # bad input shows now, and not at the first batch


def _batches(job: Job) -> Generator[Cliques, None, None]:
    with closing(job.batches()) as batches:
        for batch in batches:
            yield batch.public()
