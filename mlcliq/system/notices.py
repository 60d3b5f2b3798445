"""How the user is told of options and of doubts about the input.

A message names an option as Python spells it, or as its flag while the command runs. A doubt is a
warning, unless `strict` makes it an error or a preview collects it.
"""

import logging
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn

from ..errors import InputError

log = logging.getLogger("mlcliq")

_in_command = False  # the same for all threads, since any of them may make a message
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def as_flags() -> Iterator[None]:
    global _in_command
    before, _in_command = _in_command, True
    try:
        yield
    finally:
        _in_command = before


def spelled(python: str, command: str) -> str:
    """Whichever of the two this user would type."""
    return command if _in_command else python


def option(name: str, value: object = None) -> str:
    """An option for a message: `columns="t,u,v"` or `--columns t,u,v`. With no value, its name."""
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
    """Tell of something in the input that is guessed, or that may be misread."""
    if listener := _listener.get():
        listener(message)
    else:
        log.warning("%s", message)


@contextmanager
def doubts_to(listener: Callable[[str], None] | None) -> Iterator[None]:
    """Within the block, give each doubt to `listener`. None changes nothing."""
    token = _listener.set(listener or _listener.get())
    try:
        yield
    finally:
        _listener.reset(token)


def refuse_doubt(message: str) -> NoReturn:
    raise InputError(f"{message} ({option('strict', True)} refuses whatever is in doubt)")
