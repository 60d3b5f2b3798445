"""`iter_cliques`."""

from collections.abc import Generator
from typing import Any, Unpack

from ..cliques import Cliques
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import iterate
from .options import BatchOptions


@takes_options
def iter_cliques(data: Any, **options: Unpack[BatchOptions]) -> Generator[Cliques, None, None]:
    """Yield the maximal cliques, or groups of another `kind`, in batches, in bounded memory.

    The search runs only a few batches ahead of the loop, and stops when the iterator is closed or
    dropped. The order of the cliques is fixed; where one batch ends and the next begins is not.
    `concat` joins batches. Bad input is refused at the call, but with `streaming` the input is read
    as the loop goes on, and bad rows show only then.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        {options}

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> sum(len(batch) for batch in iter_cliques(links, columns="start,end,u,v"))
    3
    """
    return iterate(Search.of(data, options.get("kind"), options, output="prompt"))
