"""`mlcliq plot`: the link-stream diagram, in a file."""

import argparse
import os
from contextlib import suppress
from datetime import datetime
from typing import Any

from ..errors import InputError, require
from ..plot.drawing import draw, figure_size
from ..plot.window_search import window_scene
from ..storage.output_files import check_place, whole_file
from ..stream import read
from .arguments import BOUNDS, READING, given


def run(args: argparse.Namespace) -> None:
    format = os.path.splitext(args.output)[1][1:].lower()
    if format not in ("png", "svg", "pdf"):
        raise InputError(f"{args.output}: the name of a figure must end in .png, .svg or .pdf")
    check_place(args.output, args.files)
    figures = require("matplotlib.figure", "plot", "plotting")

    stream = read(args.files, **given(args, *READING))
    start, end = (_time(text, args.time_format) for text in (args.start, args.end))
    scene = window_scene(stream, start, end, **given(args, *BOUNDS, "progress"))
    figure = figures.Figure(figure_size(scene), layout="constrained")
    draw(scene, figure.add_subplot())
    with whole_file(args.output) as file:
        figure.savefig(file, format=format, dpi=150)


def _time(text: str | None, time_format: str | None) -> Any:
    """`--start` and `--end` may be spelled like the dates in the file."""
    if text is not None and time_format is not None:
        with suppress(ValueError):
            return datetime.strptime(text, time_format)
    return text
