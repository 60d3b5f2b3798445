"""The three searches."""

from collections.abc import Generator
from typing import Any

from .cliques import Cliques, Summary
from .job import Job
from .memory import collect
from .reading import Columns
from .times import DurationLike


def maximal_cliques(
    data: Any,
    *,
    delta: DurationLike | None = None,
    columns: Columns = None,
    half_open: bool | None = None,
    time_format: str | None = None,
    encoding: str | None = None,
    min_size: int = 2,
    max_size: int | None = None,
    min_duration: DurationLike = 0,
    limit: int | None = None,
    threads: int | None = None,
    method: str = "auto",
    progress: bool | None = None,
    executor: Any = None,
) -> Cliques:
    """List the maximal cliques of a link stream, in order of start.

    A clique is two or more nodes that are all linked in pairs over an interval, which may be one
    instant. It is maximal when neither a node nor time can be added. Self-loops are ignored.

    The number of cliques can grow exponentially with the degree. If in doubt, try `count_cliques`
    first, or use `iter_cliques` or `write_cliques`, which do not hold the result.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        delta, columns, half_open, time_format, encoding: As for `read`; not for a `LinkStream`.
        min_size, max_size: Keep the cliques with this many nodes. Like `min_duration`, they
            filter maximal cliques and never cut one down.
        min_duration: Keep the cliques that last this long; given like `delta`.
        limit: Stop after this many cliques.
        threads: How many to use; by default, the cores that the process may use.
        method: "auto", or "pivot" or "no-pivot" for the algorithm as published.
        progress: Whether to show a bar; by default after two seconds in a terminal or notebook.
        executor: A `dask.distributed.Client` or `concurrent.futures.Executor` to run on.

    Raises:
        InputError: If the data or an option cannot be used.
        MemoryError: If the result would outgrow the available memory.

    Example:
        >>> import pandas as pd
        >>> contacts = pd.DataFrame({"t": [1, 3, 3], "u": ["a", "a", "b"], "v": ["c", "b", "c"]})
        >>> maximal_cliques(contacts, delta=4, min_size=3)[0]
        Clique(nodes=('a', 'b', 'c'), start=3, end=5)

    Reference:
        A. Baudin, C. Magnien and L. Tabourier, "Faster maximal clique enumeration in large
        real-world link streams".
    """
    job = Job(**locals())
    return collect(job.batches(), job.selection.like)


def iter_cliques(
    data: Any,
    *,
    delta: DurationLike | None = None,
    columns: Columns = None,
    half_open: bool | None = None,
    time_format: str | None = None,
    encoding: str | None = None,
    min_size: int = 2,
    max_size: int | None = None,
    min_duration: DurationLike = 0,
    limit: int | None = None,
    threads: int | None = None,
    method: str = "auto",
    progress: bool | None = None,
    executor: Any = None,
) -> Generator[Cliques, None, None]:
    """Yield the maximal cliques in batches, in bounded memory. See `maximal_cliques`.

    The search runs only a few batches ahead of the loop, and stops when the iterator is closed or
    dropped. The order of the cliques is fixed; where one batch ends and the next begins is not.

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> sum(len(batch) for batch in iter_cliques(links, columns="start,end,u,v"))
    3
    """
    return Job(**locals()).batches()


def count_cliques(
    data: Any,
    *,
    delta: DurationLike | None = None,
    columns: Columns = None,
    half_open: bool | None = None,
    time_format: str | None = None,
    encoding: str | None = None,
    min_size: int = 2,
    max_size: int | None = None,
    min_duration: DurationLike = 0,
    limit: int | None = None,
    threads: int | None = None,
    method: str = "auto",
    progress: bool | None = None,
    executor: Any = None,
) -> Summary:
    """Count the maximal cliques by size, storing none. See `maximal_cliques`.

    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> count_cliques(links, columns="start,end,u,v").size_counts
    {2: 2, 3: 1}
    """
    return Job(**locals()).count()
