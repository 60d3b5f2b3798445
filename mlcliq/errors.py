"""What can go wrong on the user's side, the checks that say so, and how messages spell amounts."""

import difflib
import math
from collections.abc import Iterable
from importlib import import_module
from numbers import Integral, Real
from types import ModuleType


class InputError(ValueError):
    """The data or an option cannot be used. The message names the place and the cause."""


class TooLargeError(InputError, MemoryError):
    """The input cannot fit in memory. The message says how large it is, and what to do."""


class MissingExtraError(ImportError):
    """An optional dependency is needed. The message says what to install."""


def suggestion(word: str, known: Iterable[str]) -> str | None:
    """The names that it begins, or else the most similar one."""
    names = {name.lstrip("-"): name for name in known}
    word = word.lstrip("-").lower()
    begun = [name for name in names if name.startswith(word)]
    close = begun or difflib.get_close_matches(word, names, 1)
    return f"did you mean {' or '.join(map(names.__getitem__, close))}?" if close else None


def plural(noun: str) -> str:
    if noun.endswith("ty"):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith("x") else f"{noun}s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def roughly(number: float) -> str:
    """Two digits of a number: 3.2, 320,000 or 3.2e11."""
    rounded = float(f"{number:.2g}")
    return (
        f"{rounded:,.9g}" if rounded < 1e9 else f"{rounded:.1e}".replace("+0", "").replace("+", "")
    )


def in_bytes(size: float) -> str:
    units = ("bytes", "kB", "MB", "GB", "TB", "PB")
    power = sum(size >= 995 * 1000**i for i in range(len(units) - 1))
    return f"{roughly(size / 1000**power)} {units[power]}"


def in_time(seconds: float) -> str:
    units = {"years": 31_557_600, "days": 86_400, "hours": 3600, "min": 60}
    unit = next((unit for unit, length in units.items() if seconds >= 2 * length), "s")
    return f"{roughly(seconds / units.get(unit, 1))} {unit}"


def positive_number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} is {value!r}, but must be a number above 0")
    return float(value)


def whole_number(value: object, name: str, least: int) -> int | None:
    """Check an option that is None or a count."""
    return None if value is None else required_count(value, name, least)


def required_count(value: object, name: str, least: int) -> int:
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
