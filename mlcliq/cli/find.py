"""`mlcliq find`."""

import argparse
import os
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from ..cliques import CliqueArrays, Cliques, clique_arrays
from ..errors import InputError
from ..jobs.search import Job
from ..jobs.top_cliques import top_cliques
from ..storage.output_files import check_output, guard_for
from ..storage.write_file import write_batches
from .arguments import OPTIONS, given
from .cluster import connect

if TYPE_CHECKING:
    from ..jobs.one_pass import OnePass

_WINDOWED = ("gamma", "convention")
_JOBS = [("largest",), ("longest",), ("snapshots",), ("isolated",), ("plex",), _WINDOWED]
_EXCLUDED = {"largest": ["limit"], "longest": ["limit"], "plex": ["method"]}


def run(args: argparse.Namespace) -> None:
    output = args.output
    to_folder = output is not None and (output.endswith(("/", os.sep)) or os.path.isdir(output))
    asked = _asked_job(args)
    if to_folder:
        _check_folder_options(args, asked)
    elif args.resume:
        raise InputError("--resume needs a folder as output: -o FOLDER/")
    else:
        format = check_output(output, args.format, args.files)

    with connect(args.scheduler) as executor:
        options = {**given(args, *OPTIONS), "executor": executor}
        if to_folder:
            from ..jobs.write_cliques import write_cliques

            write_cliques(
                args.files, output, resume=args.resume, streaming=args.streaming, **options
            )
            return
        room = guard_for(output)
        write = partial(
            write_batches, path=output, format=args.format, inputs=args.files, guard=room
        )
        if asked and asked != "plex":
            write([clique_arrays(_held(args, options, asked))])
            return
        job: Job | OnePass
        if args.streaming:
            from ..jobs import one_pass

            parquet = format == "parquet"
            job = one_pass.OnePass(
                args.files, options, prompt=room is None and not parquet, steady=parquet
            )
            batches = job.batches()
        elif asked:
            from ..jobs.maximal_plexes import plex_job

            job = plex_job(args.files, args.plex, options)
            batches = job.batches(room)
        else:
            job = Job.on(args.files, options)
            batches = job.batches(room)
        with closing(batches):
            write(_one_at_least(batches, job))


def _asked_job(args: argparse.Namespace) -> str | None:
    """The flag that asks for something else than all maximal cliques, if the others allow it."""
    flags = [next(iter(named)) for job in _JOBS if (named := given(args, *job))]
    if args.isolation and args.isolated is None:
        raise InputError("--isolation needs --isolated C")
    if not flags:
        return None
    asked, *others = flags
    for other in (*others, *given(args, *_EXCLUDED.get(asked, ()))):
        raise InputError(f"--{asked} cannot be used with --{other}")
    if asked in _WINDOWED and args.half_open:
        raise InputError("--half-open does not apply to --gamma and --convention")
    if args.streaming:
        raise InputError(f"--{asked} needs the whole stream, and cannot be used with --streaming")
    return asked


def _one_at_least(batches: Iterator[CliqueArrays], job: "Job | OnePass") -> Iterator[CliqueArrays]:
    yield from batches
    yield job.like


def _held(args: argparse.Namespace, options: dict[str, Any], asked: str) -> Cliques:
    """The result of a job that holds it in memory."""
    if asked in _WINDOWED:
        from .. import delta_cliques
        from ..reading.intervals import warn_of_no_delta

        if "delta" not in options:
            warn_of_no_delta()
        options.pop("half_open", None)
        windowed = given(args, *_WINDOWED)
        return delta_cliques(args.files, options.pop("delta", 0), **windowed, **options)
    if asked == "snapshots":
        from .. import snapshot_cliques

        return snapshot_cliques(args.files, **options)
    if asked == "isolated":
        from .. import isolated_cliques

        return isolated_cliques(args.files, args.isolated, kind=args.isolation or "max", **options)
    by = "size" if asked == "largest" else "duration"
    return top_cliques(args.files, getattr(args, asked), by=by, **options)


def _check_folder_options(args: argparse.Namespace, asked: str | None) -> None:
    if args.format not in (None, "parquet"):
        raise InputError(f"{args.output} is a folder, which holds Parquet and not {args.format}")
    for name in [asked] if asked else given(args, "limit"):
        raise InputError(f"--{name} cannot be used with a folder as output: give a file")
