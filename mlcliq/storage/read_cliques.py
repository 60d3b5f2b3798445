"""`read_cliques`."""

import os
from pathlib import Path

from ..cliques import Cliques, as_cliques
from .output_files import FileName


def read_cliques(path: FileName) -> Cliques:
    """Read what `Cliques.write`, `write_cliques` or `mlcliq find` wrote.

    The format is told from the content: text, CSV or jsonl, gzipped or not, Parquet, or a folder
    of Parquet parts. The `labels` of the result are the nodes that are in some clique. Only Parquet
    keeps the `info`.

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
        return as_cliques(read_file(path))
    from .manifest import finished_manifest
    from .parquet import read_parts

    manifest = finished_manifest(path)
    groups = read_parts([Path(path, piece.file) for piece in manifest.pieces if piece.file])
    if "kind" in manifest.options and manifest.stretch_rows is None:
        groups = groups.by_start()  # a group lies in the part of the clique that it was made from
    return as_cliques(groups.with_info(complete=True))
