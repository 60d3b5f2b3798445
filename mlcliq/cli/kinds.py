"""The flags that choose a kind of group. `mlcliq.kinds` imports a kind only when it is used."""

import argparse
from typing import TYPE_CHECKING

from .. import kinds
from ..errors import InputError

if TYPE_CHECKING:
    from ..kinds.kind import Kind


def add_kinds(parser: argparse.ArgumentParser, delta_cliques: bool = True) -> None:
    group = parser.add_argument_group(
        "other kinds of group", "Give at most one kind. The default is maximal cliques."
    )
    group.add_argument(
        "--snapshots",
        action="store_true",
        default=None,
        help="Snapshot cliques: each lasts only while it is a maximal clique of the graph at every "
        "time, so it ends when a larger group absorbs it.",
    )
    group.add_argument(
        "--isolated",
        type=int,
        metavar="C",
        help="Isolated cliques: each member has fewer than C links to nodes outside the clique.",
    )
    group.add_argument(
        "--isolation",
        choices=["max", "avg"],
        help="Whether the bound of --isolated applies to every member (max, the default), or to "
        "the average over the members (avg).",
    )
    group.add_argument(
        "--plex",
        type=int,
        metavar="K",
        help="Plexes: each member may lack links to K - 1 of the others. --min-size then defaults "
        "to 2K + 1.",
    )
    group.add_argument(
        "--k-cliques",
        type=int,
        metavar="K",
        help="All cliques of exactly K nodes, including those that are part of a larger clique.",
    )
    if not delta_cliques:
        parser.set_defaults(gamma=None, convention=None)
        return
    older = parser.add_argument_group(
        "delta-cliques",
        "Either flag selects delta-cliques: sets of nodes whose pairs "
        "all have contacts in every window of length --delta.",
    )
    older.add_argument(
        "--gamma",
        metavar="G",
        help="The number of contacts that each pair needs in every window (default: 1). If "
        "--columns names a weight, it is the total weight that a pair needs.",
    )
    older.add_argument(
        "--convention",
        choices=["viard", "himmel", "boekhout"],
        help="Which authors' definition of a delta-clique to follow (default: viard).",
    )


def asked_kind(args: argparse.Namespace) -> "Kind":
    """Return the kind that the flags select. Raise InputError if they select several."""
    if args.isolation and args.isolated is None:
        raise InputError("--isolation needs --isolated C")
    asked: dict[str, Kind] = {}
    if args.snapshots:
        asked["--snapshots"] = kinds.Snapshot()
    if args.isolated is not None:
        asked["--isolated"] = kinds.Isolated(args.isolated, args.isolation or "max")
    if args.plex is not None:
        asked["--plex"] = kinds.Plex(args.plex)
    if args.k_cliques is not None:
        asked["--k-cliques"] = kinds.KClique(args.k_cliques)
    if args.gamma is not None:
        asked["--gamma"] = kinds.Delta(args.gamma, args.convention or "viard")
    elif args.convention:
        asked["--convention"] = kinds.Delta(1, args.convention)
    if len(asked) > 1:
        raise InputError("{} cannot be used with {}".format(*asked))
    return asked.popitem()[1] if asked else kinds.Maximal()
