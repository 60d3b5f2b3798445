"""`mlcliq communities`."""

import argparse

from ..jobs.communities import communities
from ..storage.communities_csv import check_csv, write_memberships
from .arguments import READING, given


def run(args: argparse.Namespace) -> None:
    check_csv(args.output, args.files)
    frame = communities(args.files, args.k, **given(args, "threads", *READING))
    write_memberships(frame, args.output)
