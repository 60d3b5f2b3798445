"""`iter_cliques`."""

from collections.abc import Generator
from contextlib import closing
from typing import Any, Unpack

from ..cliques import Cliques
from ..options import takes_options
from .one_pass import OnePass
from .options import StreamingOptions
from .search import Job


@takes_options
def iter_cliques(data: Any, **options: Unpack[StreamingOptions]) -> Generator[Cliques, None, None]:
    """Yield the maximal cliques in batches, in bounded memory. See `maximal_cliques`.

    The search runs only a few batches ahead of the loop, and stops when the iterator is closed or
    dropped. The order of the cliques is fixed; where one batch ends and the next begins is not.
    With `streaming` the input is read as the loop goes on, and bad rows show only then.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        {options}

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> sum(len(batch) for batch in iter_cliques(links, columns="start,end,u,v"))
    3
    """
    if options.get("streaming"):
        return _batches(OnePass(data, options, prompt=True))
    return _batches(Job.on(data, options))  # bad input shows now, and not at the first batch


def _batches(job: Job | OnePass) -> Generator[Cliques, None, None]:
    with closing(job.batches()) as batches:
        for batch in batches:
            yield batch.public()
