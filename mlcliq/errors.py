"""What can go wrong on the user's side: bad input, or an extra that is not installed."""

from importlib import import_module
from numbers import Integral
from types import ModuleType


class InputError(ValueError):
    """The data or an option cannot be used. The message names the place and the cause."""


class TooLargeError(InputError, MemoryError):
    """The input cannot fit in memory. The message says how large it is, and what to do."""


class MissingExtraError(ImportError):
    """An optional dependency is needed. The message says what to install."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def whole_number(value: object, name: str, least: int) -> int | None:
    """Check an option that is None or a count."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more")
    return int(value)


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say in one line what to install."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}: run 'pip install {package}', "
            f"or install mlcliq with its [{extra}] extra"
        ) from error
