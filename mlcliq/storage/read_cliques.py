"""The public function `read_cliques`."""

import os
from pathlib import Path

from ..cliques import Cliques, as_cliques
from .output_files import FileName


def read_cliques(path: FileName) -> Cliques:
    """Read cliques that were written to a file or a folder.

    This reads what `Cliques.write`, `write_cliques` and the command ``mlcliq find`` write.
    The format is detected from the content.

    Parameters
    ----------
    path : str or path-like
        A text, CSV or JSON Lines file, which may be gzipped, a Parquet file, or a folder of
        Parquet files. Parquet needs pyarrow, which the ``parquet`` extra installs.

    Returns
    -------
    Cliques
        The stored cliques. Their ``labels`` are the nodes that are in at least one clique.
        Only Parquet preserves their ``info``.

    Raises
    ------
    InputError
        If the file is missing, damaged or not a file of cliques, or if the folder is
        unfinished.

    See Also
    --------
    Cliques.write : Write cliques to a file.
    write_cliques : Search, and write the cliques to a folder.

    Examples
    --------
    >>> import mlcliq
    >>> import pathlib, tempfile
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
        # A group is stored in the same part as the clique that it was made from, so sort again.
        groups = groups.by_start()
    return as_cliques(groups.with_info(complete=True))
