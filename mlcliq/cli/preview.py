"""`mlcliq preview`."""

import argparse

from ..jobs.preview import preview
from .arguments import READING, given


def run(args: argparse.Namespace) -> None:
    print(preview(args.files, **given(args, *READING)))
