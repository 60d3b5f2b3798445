"""`mlcliq find`."""

import argparse
import os
from contextlib import closing

from ..cliques import clique_arrays
from ..errors import InputError
from ..jobs.search import Job
from ..storage.output_files import check_output
from ..storage.write_file import write_batches
from .arguments import OPTIONS, given
from .cluster import connect


def run(args: argparse.Namespace) -> None:
    output = args.output
    to_folder = output is not None and (output.endswith(("/", os.sep)) or os.path.isdir(output))
    windowed = given(args, "gamma", "convention")
    if to_folder:
        _check_folder_options(args, windowed)
    elif args.resume:
        raise InputError("--resume needs a folder as output: -o FOLDER/")
    else:
        check_output(output, args.format, args.files)
    if windowed and args.half_open:
        raise InputError("--half-open does not apply to --gamma and --convention")

    with connect(args.scheduler) as executor:
        options = {**given(args, *OPTIONS), "executor": executor}
        if to_folder:
            from ..jobs.write_cliques import write_cliques

            write_cliques(args.files, output, resume=args.resume, **options)
        elif windowed:
            from ..jobs.delta_cliques import delta_cliques

            options.pop("half_open", None)
            found = delta_cliques(args.files, options.pop("delta", 0), **windowed, **options)
            cliques = clique_arrays(found)
            write_batches([cliques], cliques, output, args.format, inputs=args.files)
        else:
            job = Job.on(args.files, options)
            with closing(job.batches()) as batches:
                write_batches(batches, job.selection.like, output, args.format, inputs=args.files)


def _check_folder_options(args: argparse.Namespace, windowed: dict[str, str]) -> None:
    if args.format not in (None, "parquet"):
        raise InputError(f"{args.output} is a folder, which holds Parquet and not {args.format}")
    for name in (*windowed, *given(args, "limit")):
        raise InputError(f"--{name} cannot be used with a folder as output: give a file")
