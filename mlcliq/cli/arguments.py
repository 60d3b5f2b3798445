"""The command's arguments. Imports nothing heavy, so that `--help` is instant."""

import argparse
from typing import Any

from .. import __version__
from ..engine.options import (
    BoundOptions,
    EngineOptions,
    LimitOption,
    StreamingOption,
    ThreadsOption,
)
from ..jobs.options import JobOptions, RecurringSearchOptions
from ..options import declared
from ..reading.options import ReadingOptions
from .kinds import add_kinds
from .parser import Files, Parser

_JSON_HELP = "Write each row as a JSON object on one line."


def make_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="mlcliq",
        description="Find the groups in timed contact data, also called a link stream. A maximal "
        "clique is a set of nodes that are all in contact with each other during an interval, and "
        "to which neither a node nor more time can be added.",
        epilog="Start with 'mlcliq demo'. Then use 'mlcliq preview FILE' to see how your data is "
        "read, and 'mlcliq find FILE --delta 5min' to list its cliques. 'mlcliq COMMAND --help' "
        "describes a command and its options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mlcliq {__version__}")
    commands = parser.add_subparsers(
        title="commands", dest="command", required=True, metavar="COMMAND"
    )
    parser.commands = commands.choices

    for name, summary, define in (
        ("demo", "find the groups in a simulated school day", _define_demo),
        ("preview", "show how a file would be read, from its first rows", _define_preview),
        ("find", "list the maximal cliques, or groups of another kind", _define_find),
        ("count", "count the maximal cliques without storing them", _define_count),
        ("compare", "compare the number of cliques with that in shuffled data", _define_compare),
        ("plot", "draw the links and their cliques", _define_plot),
        ("communities", "list the communities of overlapping k-cliques", _define_communities),
        ("recurring", "list the sets of nodes that meet again and again", _define_recurring),
        ("compile", "compile all code now, so that later runs start quickly", _define_compile),
    ):
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        command.siblings = commands.choices
        command.add_argument(
            "-q",
            "--quiet",
            action="store_true",
            help="Print only warnings and errors on standard error.",
        )
        define(command)
    return parser


def _define_demo(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Find the groups in a simulated school day, and describe them. The data is built in, so "
        "this command needs no file."
    )


def _define_preview(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Show how a file would be read: the role of each column and the reason for it, the first "
        "rows, and the flags that would read it with nothing guessed. Only the start of the file "
        "is read."
    )
    parser.epilog = "Example: mlcliq preview contacts.csv"
    _add_input(parser)


def _define_find(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "List the maximal cliques, or groups of another kind. By default each is printed on one "
        "line, as its start, its end and its nodes. Groups are written as they are found, so the "
        "result need not fit in memory."
    )
    parser.epilog = "Example: mlcliq find contacts.csv --delta 5min --min-size 3 -o cliques.csv"
    _add_input(parser)
    _add_output(parser)
    _add_bounds(parser)
    _add_search(parser)
    ranking = parser.add_argument_group(
        "ranking",
        "These work even if there are too many groups to list. They cannot be used with --limit, "
        "--streaming, or a folder as output.",
    )
    either = ranking.add_mutually_exclusive_group()
    either.add_argument(
        "--largest",
        type=int,
        metavar="N",
        help="List only the N groups with the most nodes, largest first.",
    )
    either.add_argument(
        "--longest",
        type=int,
        metavar="N",
        help="List only the N groups that last longest, longest first.",
    )
    add_kinds(parser)


def _define_count(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Count the maximal cliques, or groups of another kind, without storing them. --delta may "
        "list several values, as in --delta A,B,C, and one row is printed for each. A row has the "
        "numbers of links and nodes, the largest degree, the number of groups, the size of the "
        "largest group, and the seconds that the search took."
    )
    parser.epilog = "Example: mlcliq count contacts.csv --delta 20s,1min,5min"
    _add_input(parser)
    parser.add_argument(
        "--json",
        action="store_true",
        help="Print each row as a JSON object on one line, with delta, the seconds that the search "
        "took, and the fields of mlcliq.Summary: links, nodes, max_degree, cliques, max_size, "
        "size_counts and leaf_ratio. With --estimate it has delta and the fields of "
        "mlcliq.Estimate instead: cliques, low, high, exact, seconds, bytes and busiest. The last "
        "is a list: the start and the end of the busiest interval, and its share of the groups.",
    )
    _add_bounds(parser)
    _add_search(parser)
    add_kinds(parser)
    estimates = parser.add_argument_group(
        "estimates",
        "Use these if there may be too many groups to count. They cannot be used with --limit or "
        "--streaming, nor for snapshot cliques, isolated cliques or delta-cliques.",
    )
    estimates.add_argument(
        "--estimate",
        action="store_true",
        help="Print an estimate instead of the usual row: the number of groups, a range from low "
        "to high that is meant to hold it nine times in ten, whether it is exact, the time to "
        "list the groups, their size as Parquet, and the busiest interval, which is the shortest "
        "one in which four fifths of them start.",
    )
    estimates.add_argument(
        "--seconds",
        type=float,
        metavar="S",
        help="Estimate the number of groups at each delta where counting would take more than S "
        "seconds, as mlcliq.scan_deltas does. Each row then also has exact, low and high. By "
        "default there is no time limit, or 2 seconds with --estimate.",
    )
    estimates.add_argument(
        "--seed",
        type=int,
        metavar="N",
        help="The random seed for --estimate or --seconds (default: 0).",
    )


def _define_compare(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Test whether the data has more or fewer cliques than chance would give. The maximal "
        "cliques of each size are counted in the data, and in many shuffled copies of it, called "
        "draws. One row is printed for each size. It has the observed count; the mean, standard "
        "deviation (std), minimum (low) and maximum (high) over the draws; the z-score; and the "
        "p-values for a count so high (p_high) and for a count so low (p_low)."
    )
    parser.epilog = "Example: mlcliq compare contacts.csv --delta 1min --model swap --within day"
    _add_input(parser)
    _add_null_model(parser)
    parser.add_argument("--json", action="store_true", help=_JSON_HELP)
    _add_bounds(parser)
    _add_search(parser, limit_and_streaming=False)
    add_kinds(parser, delta_cliques=False)


def _define_plot(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Draw a diagram of the links, with a line for each node and the maximal cliques in colour. "
        "By default, only cliques of three or more nodes are coloured. If the data is too large "
        "to draw, a part of it is shown. This command needs the plot extra."
    )
    parser.epilog = "Example: mlcliq plot contacts.csv --delta 5min -o figure.png"
    _add_input(parser)
    picture = parser.add_argument_group("picture")
    picture.add_argument(
        "-o", "--output", required=True, help="The file to write: a .png, .svg or .pdf file."
    )
    picture.add_argument(
        "--start",
        metavar="T",
        help="The first time to show, such as 3600 or '2024-03-11 12:00'. It may also be written "
        "in the format of --time-format.",
    )
    picture.add_argument("--end", metavar="T", help="The last time to show, given like --start.")
    picture.add_argument(
        "--overview",
        action="store_true",
        help="Draw the overview instead of the diagram: one image of all nodes over the whole "
        "time, coloured by the size of each node's largest clique. It includes pairs.",
    )
    picture.add_argument(
        "--by",
        metavar="NAME",
        help="Group the nodes by this attribute. For example, --by class goes with "
        "--columns t,u,v,u.class,v.class.",
    )
    picture.add_argument(
        "--links",
        action=argparse.BooleanOptionalAction,
        help="Whether the diagram shows the links. By default it does, unless they would hide the "
        "cliques. This cannot be used with --overview.",
    )
    _add_bounds(
        parser,
        min_size="Colour only the cliques with at least this many nodes. The default is 3, or 2 "
        "with --overview.",
    )


def _define_communities(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "List the communities: gatherings whose members may come and go. A community is a "
        "connected set of cliques of K nodes, where two cliques are adjacent if they share K - 1 "
        "nodes and overlap in time. Each row of the output says when one node was in one "
        "community, in the columns community, node, start and end."
    )
    parser.epilog = "Example: mlcliq communities contacts.csv --delta 5min -k 3"
    _add_input(parser)
    parser.add_argument(
        "-k", type=int, required=True, help="The number of nodes in each clique, at least 2."
    )
    parser.add_argument(
        "-o",
        "--output",
        help="The file to write: a .csv or .parquet file (default: CSV on standard output).",
    )
    _add_flags(parser, ThreadsOption)


def _define_recurring(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "List the sets of nodes that meet on at least N occasions, alone or among others. An "
        "occasion is a place or a period. A set is left out if a larger set meets on all the same "
        "occasions. Each row has the nodes, their number (size), the number of occasions (count), "
        "the occasions, and the time at which the set first met on each (starts). The highest "
        "count comes first."
    )
    parser.epilog = "Example: mlcliq recurring visits.csv -n 3 --per place --delta 60"
    _add_input(parser)
    parser.add_argument("-n", type=int, required=True, help="The minimum number of occasions.")
    parser.add_argument(
        "--per",
        required=True,
        metavar="OCCASION",
        help="What counts as an occasion: the word place, if the input is visits, or a period "
        "such as day, 2h or 3600.",
    )
    parser.add_argument(
        "-o",
        "--output",
        help="The file to write: a .csv or .jsonl file (default: CSV on standard output).",
    )
    parser.add_argument("--json", action="store_true", help=_JSON_HELP)
    limit = "Keep only the N sets that meet most often."
    _add_flags(parser.add_argument_group("search"), RecurringSearchOptions, limit=limit)


def _define_compile(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Compile all of mlcliq's kernels for this machine, store them in the cache, and print the "
        "cache's folder. This is optional, since each kernel is otherwise compiled when it is "
        "first used. It is useful when you build a container image."
    )


def _add_flags(group: Any, options: type, *without: str, **helps: str) -> None:
    """Add a flag for each option of a TypedDict. A flag that is not given parses as None.

    `helps` replaces the help of an option that means something else in this command.
    """
    for name, option in declared(options).items():
        if name in without:
            continue
        form: dict[str, Any] = {"metavar": option.metavar, "type": option.from_flag}
        if option.metavar is None:
            either_way = option.default is None
            form = {"action": argparse.BooleanOptionalAction if either_way else "store_true"}
        doc = helps.get(name, option.doc).replace("%", "%%")
        group.add_argument(f"--{name.replace('_', '-')}", default=None, help=doc, **form)


def _add_input(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "files",
        nargs="+",
        action=Files,
        metavar="FILE",
        help="One or more files of contacts, links, visits, events or positions. A name may "
        "contain the wildcards * and ?, in any shell. Give - to read standard input.",
    )
    _add_flags(group, ReadingOptions)


def _add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="The file to write (default: standard output). An existing folder, or a name that "
        "ends in /, gets a Parquet data set that --resume can continue.",
    )
    group.add_argument(
        "--format",
        choices=["text", "csv", "jsonl", "parquet", "hif", "gexf"],
        help="The format to write. By default the extension of OUT decides, or else it is text. "
        "hif is for XGI, and gexf is for Gephi.",
    )
    group.add_argument(
        "--resume",
        action="store_true",
        help="Continue an interrupted run whose output is a folder, doing only what is missing.",
    )


def _add_bounds(parser: argparse.ArgumentParser, **helps: str) -> None:
    group = parser.add_argument_group(
        "bounds", "These filter the groups. A group is kept or dropped whole, and never cut down."
    )
    _add_flags(group, BoundOptions, **helps)


def _add_search(parser: argparse.ArgumentParser, limit_and_streaming: bool = True) -> None:
    group = parser.add_argument_group("search")
    if limit_and_streaming:
        _add_flags(group, LimitOption)
        _add_flags(group, StreamingOption)
    _add_flags(group, EngineOptions, "executor")
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster whose scheduler has this address. This needs the dask extra.",
    )


def _add_null_model(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("null model", "These say how the data is shuffled.")
    group.add_argument(
        "--model",
        metavar="M",
        help="The rule for shuffling. shift, the default, moves each pair's links in time by a "
        "random offset. swap gives each pair the links of a random pair. rewire swaps partners "
        "between pairs. nodes permutes the labels of the nodes. visitors permutes who made each "
        "visit. The last two change who is in the cliques, but hardly their number, so they are "
        "mainly of use with a statistic of your own in mlcliq.compare.",
    )
    group.add_argument(
        "--within",
        metavar="PERIOD",
        help="Shuffle within each period separately, such as day, 2h or 3600. By default the "
        "whole time is one period, so shift can move links from the day into the night.",
    )
    group.add_argument("-n", type=int, help="The number of draws (default: 200).")
    group.add_argument(
        "--seed", type=int, metavar="N", help="The random seed of the draws (default: 0)."
    )


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the named flags that the user gave, as keyword arguments for the library."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


READING, BOUNDS, OPTIONS = map(declared, (ReadingOptions, BoundOptions, JobOptions))
