"""`read_cliques`."""

import os

from ..cliques import Cliques
from .output_files import FileName


def read_cliques(path: FileName) -> Cliques:
    """Read what `Cliques.write`, `write_cliques` or `mlcliq find` wrote.

    The format is told from the content: text, CSV or jsonl, gzipped or not, Parquet, or a folder
    of Parquet parts. The `labels` of the result are the nodes that are in some clique.

    Raises:
        InputError: If the file is missing, damaged or of another kind, or the folder unfinished.

    >>> import mlcliq, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cliques.txt")
    ...     _ = path.write_text('2 9 007 "Ann Lee" Bo\\n')
    ...     list(mlcliq.read_cliques(path))
    [Clique(nodes=('007', 'Ann Lee', 'Bo'), start=2, end=9)]
    """
    from .read_lines import read_file

    path = os.path.expanduser(path)
    if not os.path.isdir(path):
        return read_file(path).public()
    from .manifest import finished_parts
    from .parquet import read_parts

    return read_parts(finished_parts(path)).public()
