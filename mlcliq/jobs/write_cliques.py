"""`write_cliques`."""

import os
from pathlib import Path
from typing import Any, Unpack

from ..cliques import Summary
from ..engine.options import StreamingOption
from ..errors import require
from ..options import switch, takes_options_except
from ..search.folders import write_folder
from ..search.search import Search
from ..storage.folder import check_folder
from .options import AnyKindOptions


class FolderOptions(AnyKindOptions, StreamingOption):
    """All that `write_cliques` takes beside `resume`."""


@takes_options_except(limit="a folder holds a whole search, so it takes no limit: write to a file")
def write_cliques(
    data: Any,
    folder: str | os.PathLike[str],
    *,
    resume: bool = False,
    **options: Unpack[FolderOptions],
) -> Summary:
    """Store the maximal cliques, or groups of another `kind`, in a folder of Parquet parts.

    This takes bounded memory. `pandas.read_parquet(folder)` and `read_cliques(folder)` open the
    result. With an executor the workers write the parts, so they must all see the folder under
    the same path.

    Args:
        data: A `LinkStream`, or anything that `read` takes.
        folder: A new or empty folder, or with `resume` one that this search was begun in.
        resume: Whether to go on from what the folder holds, doing only the missing work. The
            input, the kind, the bounds, the method and `streaming` must be the same;
            the workers need not be.
        {options}

    Returns:
        The summary of all the cliques in the folder.

    >>> import tempfile, mlcliq
    >>> links = [(3, 7, "a", "b"), (3, 5, "b", "c"), (1, 5, "a", "c")]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = write_cliques(links, folder, columns="start,end,u,v", min_size=3)
    ...     list(mlcliq.read_cliques(folder))
    [Clique(nodes=('a', 'b', 'c'), start=3, end=5)]
    """
    require("pyarrow.parquet", "parquet", "writing Parquet")
    path, resume = Path(folder).expanduser().absolute(), switch(resume, "resume")
    check_folder(path, resume)
    return write_folder(
        Search.of(data, options.get("kind"), options, output="parquet"), path, resume
    )
