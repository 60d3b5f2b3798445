"""Writing batches of cliques to one file, in any format."""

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
    """Write each batch as it arrives, to a file or, if `path` is None, to standard output.

    There must be at least one batch, which may be empty. Batches may have different labels. No file
    in `inputs` is overwritten. The path and format are checked before a batch is requested.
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
