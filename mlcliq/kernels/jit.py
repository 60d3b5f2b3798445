"""The decorators that hold every JIT setting, and the notice that something is being compiled.

`kernel` marks a function that Python calls, and `step` a function that only compiled code calls.
Neither may allocate memory, which lets numba leave out reference counting.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import module_of, writable_root

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger("mlcliq")

_COMMON = {"nogil": True, "error_model": "numpy"}
_plain_numba = bool(numba.config.DISABLE_JIT)  # whether to do without the module `internals`
if not _plain_numba:
    try:
        from . import internals
    except (ImportError, AttributeError) as error:
        _plain_numba = True
        log.warning(
            "numba %s lacks a part that mlcliq uses (%s). The results are the same, but each run "
            "compiles anew, which may take minutes: upgrade mlcliq, or install an earlier numba",
            numba.__version__,
            error,
        )

# What the notice says is being compiled, by the kernel's module or else its folder.
_DESCRIPTIONS = {
    "text.parsing": "the reader",
    "text.formatting": "the writer",
    "text.records": "the writer",
    "graph.visits": "the linking of visits",
    "graph.tracks": "the linking of positions",
    "graph.nearby": "the linking of positions",
    "graph.shuffles": "the null models",
    "graph.links": "the merging of links",
    "graph.keys": "the search in one pass",
    "graph.mirror": "the search in one pass",
    "cliques.mirror": "the search in one pass",
    "graph": "the building of the graph",
    "search.k_cliques": "the search for k-cliques",
    "search": "the search",
    "recurring": "the search for recurring groups",
    "cliques": "the work on cliques",
    "relatives.snapshots": "the search for snapshot cliques",
    "relatives.isolated": "the search for isolated cliques",
    "relatives.plexes": "the search for plexes",
    "relatives": "the index of the links",
}
_announced: set[str] = set()


def kernel(function: F) -> F:
    """Compile `function` on first use, release the GIL in it, and cache it on disk."""
    if _plain_numba:
        return cast(F, numba.njit(**_COMMON)(function))
    return cast(F, internals.kernel(function, _COMMON))


def step(function: F) -> F:
    """Compile `function` into the kernels that call it, inlined at each call."""
    return _step(function, forceinline=True)


def shared_step(function: F) -> F:
    """Like `step`, but not forced inline: for a large function that a kernel should hold once."""
    return _step(function, forceinline=False)


def rare_step(function: F) -> F:
    """Like `shared_step`, for a function that most searches never call and must not pay for."""
    return _step(function, forceinline=False, is_rare=True)


def _step(function: F, forceinline: bool, is_rare: bool = False) -> F:
    if _plain_numba:
        return cast(F, numba.njit(**_COMMON)(function))
    return cast(F, internals.step(function, {**_COMMON, "forceinline": forceinline}, is_rare))


def processor(context: Any) -> tuple[str, str]:
    """Return the name and the features of the target processor, or empty strings if unknown."""
    return ("", "") if _plain_numba else internals.processor(context)


def frozen(array: np.ndarray) -> np.ndarray:
    """Return a contiguous, read-only view of `array`. Otherwise numba would compile a kernel again
    for each mix of writable and read-only arguments."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def keeps_code() -> bool:
    """Whether compiled kernels are cached on disk at all."""
    return not _plain_numba


def awaits_caching(kernel: Any) -> bool:
    """Whether a kernel has yet to be compiled, and would then be kept on disk."""
    return not (_plain_numba or kernel.signatures) and internals.awaits_saving(kernel)


def announce(kernel: Callable[..., Any]) -> None:
    """Log that a kernel is being compiled, to explain the wait. Each description is logged once."""
    if not (kernel.__module__ or "").startswith(f"{__package__}."):
        return
    module = module_of(kernel)
    description = _DESCRIPTIONS.get(module) or _DESCRIPTIONS.get(module.partition(".")[0])
    if description and description not in _announced:
        later = "later runs start at once"
        if writable_root() is None:
            later = "set NUMBA_CACHE_DIR to a writable folder to keep the result"
        hint = "" if _announced else f" for this machine; {later}"
        _announced.add(description)
        log.warning("compiling %s%s", description, hint)


if _plain_numba:

    @step
    def address_of(function: Any, arguments: tuple[Any, ...]) -> int:
        """Compile a step into this kernel for the types of `arguments`, and return its address. The
        step must return a bool."""
        return 0

    @step
    def call_at(address: int, function: Any, arguments: tuple[Any, ...]) -> bool:
        """Return `function(*arguments)`, called through the `address` from `address_of`. The
        calling kernel then need not compile `function`."""
        return function(*arguments)

else:
    address_of = internals.address_of

    @rare_step
    def _call(address: int, arguments: tuple[Any, ...]) -> bool:
        return internals.call_at(address, arguments)

    @step
    def call_at(address: int, function: Any, arguments: tuple[Any, ...]) -> bool:
        return _call(address, arguments)

    internals.on_compiling(announce)
