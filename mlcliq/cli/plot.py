"""`mlcliq plot`: the link-stream diagram or the overview, in a file."""

import argparse
import os
from contextlib import suppress
from datetime import datetime
from typing import Any

from ..errors import InputError, require
from ..jobs.maximal_cliques import maximal_cliques
from ..plot.drawing import draw, figure_size
from ..plot.whole_study import overview, overview_size
from ..plot.window_search import links_to_draw, window_scene
from ..storage.output_files import check_destination, whole_file
from ..stream import LinkStream, read
from .arguments import BOUNDS, READING, given


def run(args: argparse.Namespace) -> None:
    format = os.path.splitext(args.output)[1][1:].lower()
    if format not in ("png", "svg", "pdf"):
        raise InputError(f"{args.output}: the name of a figure must end in .png, .svg or .pdf")
    if args.overview and args.links is not None:
        raise InputError("--links and --no-links do not apply to --overview, which draws no link")
    check_destination(args.output, args.files)
    figures = require("matplotlib.figure", "plot", "plotting")

    stream = read(args.files, **given(args, *READING))
    start, end = (_time(text, args.time_format) for text in (args.start, args.end))
    by, options = _attribute(stream, args.by), given(args, *BOUNDS, "progress")
    if args.overview:
        links_to_draw(stream, start, end)
        cliques = maximal_cliques(stream.between(start, end), **options)
        figure = figures.Figure(overview_size(len(cliques.labels)), layout="constrained")
        overview(cliques, by, ax=figure.add_subplot())
    else:
        scene = window_scene(stream, start, end, by, args.links, **options)
        figure = figures.Figure(figure_size(scene), layout="constrained")
        draw(scene, figure.add_subplot())
    with whole_file(args.output) as file:
        figure.savefig(file, format=format, dpi=150)


def _attribute(stream: LinkStream, name: str | None) -> Any:
    if name is None:
        return None
    if name not in (attributes := stream.attributes):
        known = ", ".join(attributes) or "none"
        raise InputError(
            f"--by {name}: the nodes have no such attribute (they have {known}); name its columns, "
            f"as in --columns t,u,v,u.{name},v.{name}"
        )
    return attributes[name]


def _time(text: str | None, time_format: str | None) -> Any:
    """Parse `--start` or `--end` with `--time-format` if that fits, or else return the text."""
    if text is not None and time_format is not None:
        with suppress(ValueError):
            return datetime.strptime(text, time_format)
    return text
