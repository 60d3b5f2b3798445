"""How messages name options, and how doubts about the input are reported.

A message names an option as a Python keyword, or as a flag while the command runs. A doubt says
that something in the input was guessed or may be misread. It is logged as a warning, unless
`strict` makes it an error or a preview collects it.
"""

import logging
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn

from ..errors import InputError

log = logging.getLogger("mlcliq")

_in_command = False  # global, since any thread may format a message
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def as_flags() -> Iterator[None]:
    """Within the block, messages name options as command-line flags."""
    global _in_command
    before, _in_command = _in_command, True
    try:
        yield
    finally:
        _in_command = before


def spelled(python: str, command: str) -> str:
    """Return `command` while the command runs, and `python` otherwise."""
    return command if _in_command else python


def option(name: str, value: object = None) -> str:
    """Format an option as `columns="t,u,v"` or `--columns t,u,v`; with no value, only its name."""
    flag = name.replace("_", "-")
    if value is None or isinstance(value, bool):
        return spelled(
            f"{name}={'' if value is None else value}", f"--{'no-' * (value is False)}{flag}"
        )
    if isinstance(value, list):
        words = ",".join(map(str, value))
        return spelled(f"{name}={value!r}", f"--{flag}={words and shlex.quote(words)}")
    is_plain = isinstance(value, str) and '"' not in value and repr(value)[1:-1] == value
    typed = f'"{value}"' if is_plain else repr(value)
    return spelled(f"{name}={typed}", f"--{flag} {shlex.quote(str(value))}")


def see_preview() -> str:
    return f"see {spelled('mlcliq.preview', 'mlcliq preview')}"


def doubt(message: str) -> None:
    """Report that something in the input was guessed, or may be misread."""
    if listener := _listener.get():
        listener(message)
    else:
        log.warning("%s", message)


@contextmanager
def doubts_to(listener: Callable[[str], None] | None) -> Iterator[None]:
    """Within the block, send each doubt to `listener`. None keeps the current listener."""
    token = _listener.set(listener or _listener.get())
    try:
        yield
    finally:
        _listener.reset(token)


def refuse_doubt(message: str) -> NoReturn:
    raise InputError(f"{message} ({option('strict', True)} refuses whatever is in doubt)")
