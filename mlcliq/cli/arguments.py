"""The command's arguments. Imports nothing heavy, so that `--help` is instant."""

import argparse
from typing import Any

from .. import __version__

_DELTA = (
    "how long a contact lasts: a number in the unit of the times, a duration such as 5min, "
    "or a share of the stream such as 1%% (default: 0)"
)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mlcliq",
        description="List the maximal cliques of a link stream: the groups whose members are all "
        "in contact, each with the interval during which they are.",
        epilog="Start with 'mlcliq demo'. 'mlcliq COMMAND --help' lists a command's options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mlcliq {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        sub = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        sub.add_argument("-q", "--quiet", action="store_true", help="print no notes on stderr")
        return sub

    command("demo", "find the groups in a simulated school day")

    find = command("find", "list the maximal cliques")
    _add_input(find)
    _add_output(find)
    _add_bounds(find)
    _add_search(find)
    older = find.add_argument_group("delta-cliques, as older tools define them")
    older.add_argument(
        "--gamma", metavar="G", help="contacts, or weight, that a pair needs in every window"
    )
    older.add_argument(
        "--convention",
        choices=["viard", "himmel", "boekhout"],
        help="whose definition to follow (default with --gamma: viard)",
    )

    count = command("count", "count the maximal cliques, storing none")
    _add_input(count, "D[,D...]", f"{_DELTA}; several give one row each")
    count.add_argument("--json", action="store_true", help="print one JSON object a line")
    _add_bounds(count)
    _add_search(count)

    plot = command("plot", "draw the links and their cliques")
    _add_input(plot)
    plot.add_argument("-o", "--output", required=True, help="a .png, .svg or .pdf file")
    plot.add_argument("--start", metavar="T", help="the first time to show")
    plot.add_argument("--end", metavar="T", help="the last time to show")
    _add_bounds(plot)

    communities = command("communities", "list the communities of overlapping k-cliques, as CSV")
    _add_input(communities)
    communities.add_argument("-k", type=int, required=True, help="the size of the cliques")
    communities.add_argument("-o", "--output", help="a .csv file (default: standard output)")
    _add_threads(communities)
    return parser


def _add_input(parser: argparse.ArgumentParser, metavar: str = "D", delta: str = _DELTA) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "files", nargs="+", metavar="FILE", help="contacts or links; - is standard input"
    )
    group.add_argument("--delta", metavar=metavar, default="0", help=delta)
    group.add_argument(
        "--columns",
        metavar="ROLES",
        help="each column's role, as u,v,_,t or t=when,u=a,v=b; the roles are u, v, t, start, "
        "end, duration, weight and _ to skip (default: from the header or the values)",
    )
    group.add_argument("--half-open", action="store_true", help="ends are exclusive")
    group.add_argument("--time-format", metavar="F", help="how dates are spelled, as %%d/%%m/%%Y")
    group.add_argument(
        "--encoding", metavar="E", help="of a file that is not Unicode or Western, as cp1251"
    )
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show progress (default: after two seconds, in a terminal)",
    )


def _add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a file, or FOLDER/ for a resumable Parquet data set (default: standard output)",
    )
    group.add_argument(
        "--format",
        choices=["text", "csv", "jsonl", "parquet"],
        help="(default: from the extension of OUT, or else text)",
    )
    group.add_argument("--resume", action="store_true", help="finish an interrupted FOLDER/")


def _add_bounds(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("bounds, which filter maximal cliques and never cut one down")
    group.add_argument("--min-size", type=int, metavar="N", help="at least N nodes")
    group.add_argument("--max-size", type=int, metavar="N", help="at most N nodes")
    group.add_argument("--min-duration", metavar="D", help="lasting at least D, given like delta")


def _add_search(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    group.add_argument("--limit", type=int, metavar="N", help="stop after the first N cliques")
    group.add_argument(
        "--method",
        choices=["auto", "pivot", "no-pivot"],
        help="pivot and no-pivot are the published algorithm, and report its r (default: auto)",
    )
    _add_threads(group)
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _add_threads(group: Any) -> None:
    group.add_argument("--threads", type=int, metavar="N", help="(default: all available cores)")


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave, as keywords for the library."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}


READING = ("columns", "half_open", "time_format", "encoding", "progress")
BOUNDS = ("min_size", "max_size", "min_duration")
SEARCH = (*BOUNDS, "limit", "method", "threads", "progress")
