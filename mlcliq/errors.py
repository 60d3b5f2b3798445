"""The package's exceptions, checks of arguments, and the formatting of amounts in messages."""

import difflib
import math
from collections.abc import Iterable
from importlib import import_module
from numbers import Integral, Real
from types import ModuleType


class InputError(ValueError):
    """The data or an option cannot be used.

    This is a subclass of `ValueError`. Its message says where the fault is, such as the file
    and line or the option, and what caused it.

    Attributes
    ----------
    args : tuple
        The message, which ``str(error)`` also gives.

    See Also
    --------
    preview : Show how a table would be read, or why it would be refused.

    Notes
    -----
    An unknown keyword argument raises `TypeError` instead. Notes and warnings are not raised,
    but go to the logger named ``mlcliq``. With ``strict=True``, each warning about the input
    becomes an `InputError`.

    Examples
    --------
    >>> import mlcliq
    >>> try:
    ...     mlcliq.maximal_cliques(mlcliq.example(), threads=0)
    ... except mlcliq.InputError as error:
    ...     print(error)
    threads is 0, but must be a whole number, 1 or more
    """


class TooLargeError(InputError, MemoryError):
    """The input cannot fit in memory. The message says how large it is, and what to do."""


class MissingExtraError(ImportError):
    """An optional dependency is needed. The message says what to install."""


def suggestion(word: str, known: Iterable[str]) -> str | None:
    """Return "did you mean ...?" for a mistyped name, or None if no known name is close.

    It offers all the names that start with `word`, or else the most similar name.
    """
    names = {name.lstrip("-"): name for name in known}
    word = word.lstrip("-").lower()
    completions = [name for name in names if name.startswith(word)]
    close = completions or difflib.get_close_matches(word, names, 1)
    return f"did you mean {' or '.join(map(names.__getitem__, close))}?" if close else None


def plural(noun: str) -> str:
    if noun.endswith("ty"):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith("x") else f"{noun}s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def roughly(number: float) -> str:
    """Format a number with two significant digits: 3.2, 320,000 or 3.2e11."""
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
    """Check that a value is None, or a whole number that is `least` or more."""
    return None if value is None else required_count(value, name, least)


def required_count(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more")
    return int(value)


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or raise an error that says what to install."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}: run 'pip install {package}', "
            f"or install mlcliq with its [{extra}] extra"
        ) from error
