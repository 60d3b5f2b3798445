"""`mlcliq find`."""

import argparse
import os
from collections.abc import Generator
from contextlib import closing

from ..cliques import clique_arrays
from ..errors import InputError
from ..results.arrays import CliqueArrays
from ..search.search import Search
from ..search.sinks import best, check_ranking
from ..search.source import Output
from ..storage.output_files import check_output, guard_for
from ..storage.write_file import write_batches
from ..system.space import DiskGuard
from .arguments import OPTIONS, given
from .cluster import connect
from .kinds import asked_kind

_RANKINGS = {"largest": "size", "longest": "duration"}


def run(args: argparse.Namespace) -> None:
    kind, output = asked_kind(args), args.output
    for ranking in given(args, *_RANKINGS):
        check_ranking(getattr(args, ranking), _RANKINGS[ranking])
        if args.limit is not None:
            raise InputError(f"--{ranking} cannot be used with --limit")
        if args.streaming:
            raise InputError(
                f"--{ranking} needs the whole stream, and cannot be used with --streaming"
            )
    if to_folder := output is not None and (
        output.endswith(("/", os.sep)) or os.path.isdir(output)
    ):
        _check_folder_options(args)
    elif args.resume:
        raise InputError("--resume needs a folder as output: -o FOLDER/")
    else:
        format = check_output(output, args.format, args.files)

    with connect(args.scheduler) as executor:
        options = {**given(args, *OPTIONS, "streaming"), "executor": executor}
        if to_folder:
            from ..jobs.write_cliques import write_cliques

            write_cliques(args.files, output, resume=args.resume, kind=kind, **options)
            return
        guard = guard_for(output)
        needs: Output = "parquet" if format == "parquet" else "any" if guard else "prompt"
        search = Search.of(args.files, kind, options, output=needs)
        with closing(_batches(search, args, guard)) as batches:
            write_batches(batches, output, args.format, inputs=args.files, guard=guard)


def _batches(
    search: Search, args: argparse.Namespace, guard: DiskGuard | None
) -> Generator[CliqueArrays, None, None]:
    for ranking, n in given(args, *_RANKINGS).items():
        yield clique_arrays(best(search, n, _RANKINGS[ranking]))
        return
    yield from search.batches(guard)
    yield search.last_batch()


def _check_folder_options(args: argparse.Namespace) -> None:
    if args.format not in (None, "parquet"):
        raise InputError(f"{args.output} is a folder, which holds Parquet and not {args.format}")
    for name in given(args, *_RANKINGS, "limit"):
        raise InputError(f"--{name} cannot be used with a folder as output: give a file")
