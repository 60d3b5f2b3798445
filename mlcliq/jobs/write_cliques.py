"""The public function `write_cliques`."""

import os
from pathlib import Path
from typing import Any, Unpack

from ..engine.options import StreamingOption
from ..errors import require
from ..options import switch, takes_options_except
from ..results.counts import Summary
from ..search.folders import write_folder
from ..search.search import Search
from ..storage.folder import check_folder
from .options import AnyKindOptions


class FolderOptions(AnyKindOptions, StreamingOption):
    """The options of `write_cliques`, other than `resume`."""


@takes_options_except(
    limit="a folder holds a whole search, so it takes no limit: write to a file instead"
)
def write_cliques(
    data: Any,
    folder: str | os.PathLike[str],
    *,
    resume: bool = False,
    **options: Unpack[FolderOptions],
) -> Summary:
    """Write the maximal cliques to a folder of Parquet files, in bounded memory.

    An interrupted search can be resumed. Both `read_cliques` and `pandas.read_parquet` open
    the finished folder. With `kind`, it writes groups of that kind.

    A folder always holds a whole search, so this function takes no ``limit``. It needs
    pyarrow, which the ``parquet`` extra installs.

    Parameters
    ----------
    data : LinkStream, path, DataFrame or iterable
        A link stream, or any input that `read` takes. The reading options, such as
        `delta` and `columns`, apply only to input that is not yet a `LinkStream`.
    folder : str or path-like
        A new or empty folder. With `resume`, it may be the folder of an earlier run of the
        same search. With an `executor` the workers write the files, so they must all see
        the folder under the same path.
    resume : bool, default False
        Whether to keep what the folder holds and do only the missing work. The input,
        `kind`, the bounds, `method` and `streaming` must be the same as in the earlier run.
        The workers may differ.

    Returns
    -------
    Summary
        The counts of all the cliques in the folder.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the data, the folder or an option cannot be used.
    OSError
        If the disk is about to be full.

    See Also
    --------
    read_cliques : Read the folder back.
    Cliques.write : Write a result that is in memory to one file.

    Examples
    --------
    >>> import mlcliq
    >>> import tempfile
    >>> links = [(0, 9, "a", "b"), (2, 7, "a", "c"), (3, 6, "b", "c")]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = mlcliq.write_cliques(links, folder, columns="start,end,u,v", min_size=3)
    ...     cliques = mlcliq.read_cliques(folder)
    >>> summary.cliques
    1
    >>> list(cliques)
    [Clique(nodes=('a', 'b', 'c'), start=3, end=6)]
    """
    require("pyarrow.parquet", "parquet", "writing Parquet")
    path, resume = Path(folder).expanduser().absolute(), switch(resume, "resume")
    check_folder(path, resume)
    return write_folder(
        Search.of(data, options.get("kind"), options, output="parquet"), path, resume
    )
