"""Batches of cliques to one file, in any format."""

from collections.abc import Iterable

from ..results.arrays import CliqueArrays
from ..system.space import DiskGuard
from .output_files import FileName, check_output, folder_of, sink, warn_if_read_later


def write_batches(
    batches: Iterable[CliqueArrays],
    path: FileName | None,
    format: str | None = None,
    *,
    inputs: Iterable[FileName] = (),
    guard: DiskGuard | None = None,
) -> None:
    """Write the batches as they come, to a file or, if `path` is None, to standard output.

    There is one at least, which may be empty, and each may have its own labels. No file among
    `inputs` is written over. The path and the format are checked before a batch is asked for.
    """
    format = check_output(path, format, inputs)
    if format == "text":
        warn_if_read_later(path, inputs)
    with sink(path, guard) as file:
        if format == "parquet":
            from .parquet import write_parquet

            write_parquet(batches, file)
        elif format in ("hif", "gexf"):
            from .exports import write_export

            write_export(batches, file, format, folder_of(path))
        else:
            from .write_lines import write_lines

            write_lines(batches, file, format)
