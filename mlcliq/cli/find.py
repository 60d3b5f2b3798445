"""`mlcliq find`."""

import argparse
import itertools
import os
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from ..cliques import CliqueArrays, Cliques, clique_arrays
from ..errors import InputError
from ..jobs.search import Job
from ..jobs.top_cliques import top_cliques
from ..storage.output_files import check_output, room_for
from ..storage.write_file import write_batches
from .arguments import OPTIONS, given
from .cluster import connect

if TYPE_CHECKING:
    from ..jobs.one_pass import OnePass


def run(args: argparse.Namespace) -> None:
    output = args.output
    to_folder = output is not None and (output.endswith(("/", os.sep)) or os.path.isdir(output))
    windowed = given(args, "gamma", "convention")
    best = given(args, "largest", "longest")
    if to_folder:
        _check_folder_options(args, windowed | best)
    elif args.resume:
        raise InputError("--resume needs a folder as output: -o FOLDER/")
    else:
        format = check_output(output, args.format, args.files)
    if windowed and args.half_open:
        raise InputError("--half-open does not apply to --gamma and --convention")
    for flag, other in itertools.product(best, windowed | given(args, "limit")):
        raise InputError(f"--{flag} cannot be used with --{other}")
    for flag in windowed | best if args.streaming else ():
        raise InputError(f"--{flag} needs the whole stream, and cannot be used with --streaming")

    with connect(args.scheduler) as executor:
        options = {**given(args, *OPTIONS), "executor": executor}
        if to_folder:
            from ..jobs.write_cliques import write_cliques

            write_cliques(
                args.files, output, resume=args.resume, streaming=args.streaming, **options
            )
            return
        room = room_for(output)
        write = partial(
            write_batches, path=output, format=args.format, inputs=args.files, room=room
        )
        if windowed or best:
            write([clique_arrays(_held(args, options, windowed))])
            return
        job: Job | OnePass
        if args.streaming:
            from ..jobs import one_pass

            parquet = format == "parquet"
            job = one_pass.OnePass(
                args.files, options, prompt=room is None and not parquet, steady=parquet
            )
            batches = job.batches()
        else:
            job = Job.on(args.files, options)
            batches = job.batches(room)
        with closing(batches):
            write(_one_at_least(batches, job))


def _one_at_least(batches: Iterator[CliqueArrays], job: "Job | OnePass") -> Iterator[CliqueArrays]:
    yield from batches
    yield job.like


def _held(args: argparse.Namespace, options: dict[str, Any], windowed: dict[str, Any]) -> Cliques:
    """The result of a job that holds it in memory."""
    if windowed:
        from ..jobs.delta_cliques import delta_cliques

        options.pop("half_open", None)
        return delta_cliques(args.files, options.pop("delta", 0), **windowed, **options)
    if args.largest is None:
        return top_cliques(args.files, args.longest, by="duration", **options)
    return top_cliques(args.files, args.largest, **options)


def _check_folder_options(args: argparse.Namespace, jobs: dict[str, Any]) -> None:
    if args.format not in (None, "parquet"):
        raise InputError(f"{args.output} is a folder, which holds Parquet and not {args.format}")
    for name in (*jobs, *given(args, "limit")):
        raise InputError(f"--{name} cannot be used with a folder as output: give a file")
