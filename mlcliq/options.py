"""How an option is declared. Its type, default, meaning, check and flag stand in one place:

    class BoundOptions(TypedDict, total=False):
        min_size: Annotated[int | None, Option("Keep cliques of at least ...", count(0), 2, "N")]

A function takes it as `**options: Unpack[BoundOptions]`, which editors and type checkers read.
`takes_options` shows it to `help()`, `checked` gives its value for a frozen dataclass to hold, and
the command makes its flag.
The command's help waits for this module, so numpy and pandas are imported late.
"""

import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar, cast, get_args

from .errors import InputError, suggestion, whole_number

F = TypeVar("F", bound=Callable[..., Any])
Check = Callable[[Any, str], Any]
"""Takes an option's value and name. Gives the value to work with, or raises an `InputError`."""


class Option(NamedTuple):
    """None always stands for the default."""

    doc: str
    check: Check
    default: Any = None
    metavar: str | None = None  # of the flag's value; None for a switch
    from_flag: Callable[[str], Any] = str


@functools.cache
def declared(options: type) -> dict[str, Option]:
    """The options of a TypedDict, by name."""
    return {name: hint.__metadata__[0] for name, hint in options.__annotations__.items()}


@functools.cache
def _defaults(options: type) -> dict[str, Any]:
    return {
        name: None if option.default is None else option.check(option.default, name)
        for name, option in declared(options).items()
    }


def checked(declaration: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """The value to work with for each option of a TypedDict. `given` may hold others too."""
    values = dict(_defaults(declaration))
    for name, option in declared(declaration).items():
        if given.get(name) is not None:
            values[name] = option.check(given[name], name)
    return values


def takes_options(function: F) -> F:
    """Spell out a function's `**options` in its signature, and at `{options}` in its docstring."""
    return _taking(function, {})


def takes_options_except(**refusals: str | None) -> Callable[[F], F]:
    """`takes_options`, for a function to which some usual options do not apply. Its signature
    leaves them out. One that is given is refused with its message, or ignored if that is None."""
    return lambda function: _taking(function, refusals)


def _taking(function: F, refusals: Mapping[str, str | None]) -> F:
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    options = declared(get_args(rest.annotation)[0])
    options = {name: option for name, option in options.items() if name not in refusals}
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        for name, option in options.items()
    ]
    signature = signature.replace(parameters=[*own, *keywords])

    @functools.wraps(function)
    def taking(*args: Any, **given: Any) -> Any:
        for name, refusal in refusals.items():
            if given.pop(name, None) is not None and refusal:
                raise InputError(refusal)
        for name in given.keys() - signature.parameters.keys():
            hint = suggestion(name, signature.parameters) or "help() lists those that it takes"
            raise TypeError(
                f"{function.__qualname__}() got an unexpected keyword argument {name!r}: {hint}"
            )
        return function(*args, **given)

    lines = (
        textwrap.fill(
            f"{name}: {option.doc}", 92, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name, option in options.items()
    )
    taking.__doc__ = (inspect.getdoc(function) or "").replace("    {options}", "\n".join(lines))
    vars(taking)["__signature__"] = signature
    return cast(F, taking)


def switch(value: Any, name: str) -> bool:
    if isinstance(value, str) and value.lower() in ("false", "no", "n", "off", "0", "none"):
        raise InputError(f"{name} is the text {value!r}, which Python takes as true: give False")
    return bool(value)


def count(least: int) -> Check:
    return functools.partial(whole_number, least=least)


def duration(value: Any, name: str) -> Any:
    from .times import Duration

    return Duration.parse(value, name)


def one_of(*choices: str) -> Check:
    def check(value: Any, name: str) -> str:
        if value not in choices:
            raise InputError(f"{name} is {value!r}, but must be one of {', '.join(choices)}")
        return value

    return check
