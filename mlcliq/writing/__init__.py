"""Cliques to files, and back."""

import os
from collections.abc import Iterable

from ..cliques import Cliques
from .files import Path, check_output, sink, whole_file

__all__ = ["check_output", "read_cliques", "whole_file", "write_batches"]


def write_batches(
    batches: Iterable[Cliques],
    like: Cliques,
    path: Path | None,
    format: str | None = None,
    *,
    inputs: Iterable[Path] = (),
) -> None:
    """Write the batches as they come, to a file or, if `path` is None, to standard output.

    `like` has the labels and the clock of the batches. No file among `inputs` is written over.
    The path and the format are checked before the first batch is asked for.
    """
    format = check_output(path, format, inputs)
    with sink(path) as file:
        if format == "parquet":
            from .parquet import write_parquet

            write_parquet(batches, like, file)
        else:
            from .lines import write_lines

            write_lines(batches, like, file, format)


def read_cliques(path: Path) -> Cliques:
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
    from .parsing import read_file

    path = os.path.expanduser(path)
    if not os.path.isdir(path):
        return read_file(path)
    from .manifest import finished_parts
    from .parquet import read_parts

    return read_parts(finished_parts(path))
