"""The `mlcliq` command. Each subcommand is a module with `run(args)`, imported only if used."""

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
    """Run `main` as the entry point of a process, with garbage collection made rare.

    Importing numba and pandas creates many objects that live until exit. Scanning them for garbage
    would take a third of a short run.
    """
    gc.set_threshold(100_000)
    try:
        return main()
    finally:
        gc.freeze()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Return 0 on success, 2 for bad input, 130 if interrupted, and else 1."""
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
        # A reader such as `head` closed the pipe, which is not an error. Redirect stdout, because
        # Python flushes it once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return 0


def _is_closed_pipe(error: Exception, args: argparse.Namespace) -> bool:
    """Whether the error means that the reader of our output has closed the pipe.

    Windows reports that as EINVAL, which a failed write to a file can also raise.
    """
    if sys.platform == "win32" and type(error) is OSError and error.errno == errno.EINVAL:
        return error.filename is None and getattr(args, "output", None) in (None, "-")
    return isinstance(error, BrokenPipeError)


def _fail(status: int, message: str) -> int:
    print("mlcliq:", *message.splitlines(), file=sys.stderr)
    return status
