"""The flags that choose a kind of group. `mlcliq.kinds` imports a kind only when it is used."""

import argparse
from typing import TYPE_CHECKING

from .. import kinds
from ..errors import InputError

if TYPE_CHECKING:
    from ..kinds.kind import Kind


def add_kinds(parser: argparse.ArgumentParser, delta_cliques: bool = True) -> None:
    kin = parser.add_argument_group("other kinds of group")
    kin.add_argument(
        "--snapshots",
        action="store_true",
        default=None,
        help="Sets for as long as they are a maximal clique of the graph at every time.",
    )
    kin.add_argument(
        "--isolated",
        type=int,
        metavar="C",
        help="Cliques with fewer than C links out for a member.",
    )
    kin.add_argument(
        "--isolation",
        choices=["max", "avg"],
        help="Whether that holds for each member, or on average (default: max).",
    )
    kin.add_argument(
        "--plex",
        type=int,
        metavar="K",
        help="Groups in which each member may lack K - 1 others (default --min-size: 2K + 1).",
    )
    kin.add_argument(
        "--k-cliques",
        type=int,
        metavar="K",
        help="Every clique of exactly K nodes, also where it is part of a larger one.",
    )
    if not delta_cliques:
        parser.set_defaults(gamma=None, convention=None)
        return
    older = parser.add_argument_group("delta-cliques, as older tools define them")
    older.add_argument(
        "--gamma", metavar="G", help="Contacts, or weight, that a pair needs in every window."
    )
    older.add_argument(
        "--convention",
        choices=["viard", "himmel", "boekhout"],
        help="Whose definition to follow (default with --gamma: viard).",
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
