"""Declare each option once, for the checks, the docstrings and the command's flags.

An option is a field of a TypedDict, annotated with an `Option`:

    class LimitOption(TypedDict, total=False):
        limit: Annotated[int | None, Option("Stop after this many groups.", "int", count(0))]

A function accepts a set of options as `**options: Unpack[LimitOption]`, which editors and type
checkers understand. `takes_options` then lists them in its signature and docstring, `checked`
validates their values, and the command makes a flag for each one. A new option also needs a
position in `_ORDER`.

`mlcliq --help` imports this module, so numpy and pandas are imported only inside functions.
"""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar, cast, get_args

from .errors import InputError, suggestion, whole_number

F = TypeVar("F", bound=Callable[..., Any])
Check = Callable[[Any, str], Any]
"""Takes an option's value and name. Returns the parsed value, or raises an `InputError`."""

_INPUT = ("kind", "delta", "columns", "half_open")
_SEARCH = ("min_size", "max_size", "min_duration", "limit", "streaming", "method")
_WORKERS = ("threads", "executor", "progress")
_PARSING = ("time_format", "tz", "encoding", "sheet", "missing", "skip_bad", "strict")
_LINKING = ("opens", "closes", "mutual", "min_weight", "max_weight", "distance", "every", "max_gap")
_ORDER = (*_INPUT, *_SEARCH, *_WORKERS, *_PARSING, *_LINKING)
"""The order of the options in signatures and docstrings, most useful first."""

_SHARED_ENTRIES = {
    _PARSING: "How to parse the input, and what to do with bad rows. See `read`.",
    _LINKING: "How events, directions, weights and positions become links. See `read`.",
}


class Option(NamedTuple):
    """The declaration of one option. Passing None for an option always selects its default."""

    description: str  # reStructuredText: `name` is another option, and ``"text"`` is a value
    type: str  # as the docstring shows it
    check: Check
    default: Any = None
    metavar: str | None = None  # the name of the flag's value; None if the flag takes no value
    from_flag: Callable[[str], Any] = str  # converts the flag's text
    python_only: str = ""  # continues the description in docstrings, but not in the flag's help

    @property
    def doc(self) -> str:
        """The description as the help of a flag: plain text, with options spelled as flags."""
        text = re.sub(r'``"?(.*?)"?``', r"\1", self.description)
        text = re.sub(r"`(\w+)`", lambda name: f"--{name[1].replace('_', '-')}", text)
        has_default = self.metavar and self.default is not None
        return f"{text} The default is {self.default}." if has_default else text


@functools.cache
def declared(options: type) -> dict[str, Option]:
    """Return the options of a TypedDict, by name."""
    return {name: hint.__metadata__[0] for name, hint in options.__annotations__.items()}


@functools.cache
def _defaults(options: type) -> dict[str, Any]:
    return {
        name: None if option.default is None else option.check(option.default, name)
        for name, option in declared(options).items()
    }


def checked(declaration: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parsed value, or else the default, of each option of a TypedDict.

    Keys of `given` that the TypedDict does not declare are ignored.
    """
    values = dict(_defaults(declaration))
    for name, option in declared(declaration).items():
        if given.get(name) is not None:
            values[name] = option.check(given[name], name)
    return values


def takes_options(function: F) -> F:
    """List a function's `**options` in its signature and docstring, and reject other keywords.

    In the docstring, the line `{all_options}` becomes one numpydoc entry for each option. The line
    `{options}` does too, except that the rarer reading options share entries that point to `read`.
    On a class, this wraps `__init__` and fills in the docstring of the class.
    """
    return _with_options(function, {})


def takes_options_except(**refusals: str | None) -> Callable[[F], F]:
    """Like `takes_options`, but leave the named options out of the signature and the docstring.

    Passing such an option raises an `InputError` with the message given here. If the message is
    None, the option is ignored.
    """
    return lambda function: _with_options(function, refusals)


def _with_options(target: Any, refusals: Mapping[str, str | None]) -> Any:
    is_class = inspect.isclass(target)
    function = target.__init__ if is_class else target
    *own, rest = inspect.signature(function).parameters.values()
    available = declared(get_args(rest.annotation)[0])
    names = sorted(available.keys() - refusals.keys(), key=_ORDER.index)
    options = {name: available[name] for name in names}
    # Annotations would make the signature unreadable in help(). The docstring has the types.
    signature = inspect.Signature(
        [parameter.replace(annotation=parameter.empty) for parameter in own]
        + [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
            for name, option in options.items()
        ]
    )

    @functools.wraps(function)
    def wrapper(*args: Any, **given: Any) -> Any:
        for name, refusal in refusals.items():
            if given.pop(name, None) is not None and refusal:
                raise InputError(refusal)
        for name in given.keys() - signature.parameters.keys():
            hint = suggestion(name, signature.parameters) or "help() lists its options"
            raise TypeError(
                f"{function.__qualname__}() got an unexpected keyword argument {name!r}: {hint}"
            )
        return function(*args, **given)

    vars(wrapper)["__signature__"] = signature
    doc = _filled(inspect.getdoc(target) or "", options)
    if is_class:
        target.__init__ = wrapper
    else:
        target = wrapper
    target.__doc__ = doc
    return target


def _filled(doc: str, options: Mapping[str, Option]) -> str:
    """Return a docstring with the options in place of its placeholder."""
    if "{all_options}" in doc:
        return doc.replace("{all_options}", "\n".join(_entries(options, {})))
    return doc.replace("{options}", "\n".join(_entries(options, _SHARED_ENTRIES)))


def _entries(options: Mapping[str, Option], shared: Mapping[tuple[str, ...], str]) -> Iterator[str]:
    """Yield numpydoc entries: one for each option, and then one for each group in `shared`."""
    for name, option in options.items():
        if not any(name in group for group in shared):
            default = f'"{option.default}"' if isinstance(option.default, str) else option.default
            ending = "optional" if default is None else f"default {default}"
            text = f"{option.description} {option.python_only}"
            yield f"{name} : {option.type}, {ending}\n{_indented(text)}"
    for group, text in shared.items():
        if names := [name for name in group if name in options]:
            yield f"{', '.join(names)} : optional\n{_indented(text)}"


def _indented(text: str) -> str:
    lines = textwrap.wrap(text, 84, break_long_words=False, break_on_hyphens=False)
    return "\n".join(f"    {line}" for line in lines)


def internal_constructor(cls: F) -> F:
    """Hide the constructor's parameters from help() for a class that only the package creates."""
    cast(Any, cls).__signature__ = inspect.Signature()
    return cls


def switch(value: Any, name: str) -> bool:
    """Check a boolean option. Text such as "false" is refused, since `bool` would make it True."""
    if isinstance(value, str) and value.lower() in ("false", "no", "n", "off", "0", "none"):
        raise InputError(f"{name} is the text {value!r}, which Python takes as true: give False")
    return bool(value)


def count(least: int) -> Check:
    """Return a check for a whole number that is `least` or more."""
    return functools.partial(whole_number, least=least)


def duration(value: Any, name: str) -> Any:
    """Parse a length of time into a `Duration`."""
    from .times import Duration

    return Duration.parse(value, name)


def one_of(*choices: str) -> Check:
    """Return a check that accepts only these values."""

    def check(value: Any, name: str) -> str:
        if value not in choices:
            raise InputError(f"{name} is {value!r}, but must be one of {', '.join(choices)}")
        return value

    return check
