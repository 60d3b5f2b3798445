"""The `mlcliq` command. Each subcommand is a module with `run(args)`, imported once chosen."""

import argparse
import errno
import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..errors import InputError, MissingExtraError
from ..system.notices import as_flags
from .arguments import make_parser


def program() -> int:
    """`main` as a process of its own. Importing numba and pandas makes a great many objects that
    last to the end, and collecting garbage among them would take a third of a short run."""
    gc.set_threshold(100_000)
    try:
        return main()
    finally:
        gc.freeze()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0; 2 for bad input; 130 when interrupted; 1 otherwise."""
    args = make_parser().parse_args(argv)
    log = logging.getLogger("mlcliq")
    handler, level = logging.StreamHandler(), log.level
    handler.setFormatter(logging.Formatter("mlcliq: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.WARNING if args.quiet else logging.INFO)
    try:
        with as_flags():
            import_module(f".{args.command}", __name__).run(args)
        sys.stdout.flush()
    except InputError as error:
        return _fail(2, f"error: {error}")
    except KeyboardInterrupt:
        return _fail(130, "interrupted")
    except (MissingExtraError, MemoryError, OSError) as error:
        if not _is_closed_pipe(error, args):
            return _fail(1, f"error: {str(error) or type(error).__name__}")
        # The reader has what it wanted. Python flushes stdout once more when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return 0


def _is_closed_pipe(error: Exception, args: argparse.Namespace) -> bool:
    """Windows calls it an invalid argument, which a write to a file may be as well."""
    if sys.platform == "win32" and type(error) is OSError and error.errno == errno.EINVAL:
        return error.filename is None and getattr(args, "output", None) in (None, "-")
    return isinstance(error, BrokenPipeError)


def _fail(status: int, message: str) -> int:
    print("mlcliq:", *message.splitlines(), file=sys.stderr)
    return status
