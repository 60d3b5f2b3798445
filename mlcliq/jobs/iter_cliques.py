"""The public function `iter_cliques`."""

from collections.abc import Generator
from typing import Any, Unpack

from ..cliques import Cliques
from ..options import takes_options
from ..search.search import Search
from ..search.sinks import iterate
from .options import BatchOptions


@takes_options
def iter_cliques(data: Any, **options: Unpack[BatchOptions]) -> Generator[Cliques, None, None]:
    """Iterate over the maximal cliques in batches, in bounded memory.

    The search runs only a few batches ahead of the loop, and stops when the iterator is
    closed or garbage collected. With `kind`, it yields groups of that kind.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.

    Returns
    -------
    generator of Cliques
        The batches. The cliques come in order of start, or in order of end with
        `streaming`. Their order is the same on every run, but the batch boundaries are not.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data or an option cannot be used. This is raised by the call itself. With
        `streaming`, however, the input is read during the loop, which raises on a bad row.

    See Also
    --------
    concat : Join batches into one result.
    maximal_cliques : Return all the cliques at once.
    write_cliques : Write the batches to a folder of Parquet files.

    Examples
    --------
    >>> import mlcliq
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> for batch in mlcliq.iter_cliques(links, columns="start,end,u,v", min_size=3):
    ...     print(list(batch))
    [Clique(nodes=('a', 'b', 'c'), start=3, end=6)]
    """
    return iterate(Search.of(data, options.get("kind"), options, output="prompt"))
