"""`mlcliq communities`."""

import argparse

from ..percolation import communities
from ..writing.memberships import check_csv, write_memberships
from .arguments import READING, given


def run(args: argparse.Namespace) -> None:
    check_csv(args.output, args.files)
    frame = communities(args.files, args.k, **given(args, "delta", "threads", *READING))
    write_memberships(frame, args.output)
