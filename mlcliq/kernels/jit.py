"""Every JIT setting, and the notice that something is being compiled.

`kernel` marks a function that Python calls, and `step` one that only kernels call. Neither may
allocate, which lets numba leave out reference counting; `allocating_kernel` may.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.cpu import CPUTargetOptions
from numba.core.types.misc import unliteral

from .cache import KernelCache, cache_root, module_of
from .step_compiler import RareStepCompiler, StepCompiler

F = TypeVar("F", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# `_nrt` is private to numba. Without it the kernels are slower, and just as right.
_UNCOUNTED = {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}

_PARTS = {
    "text.parsing": "the reader",
    "text.formatting": "the writer",
    "text.records": "the writer",
    "graph.visits": "the linking of visits",
    "graph.links": "the merging of links",
    "graph.keys": "the search in one pass",
    "graph.mirror": "the search in one pass",
    "cliques.mirror": "the search in one pass",
    "graph": "the building of the graph",
    "search": "the search",
    "cliques": "the work on cliques",
    "relatives.snapshots": "the search for snapshot cliques",
    "relatives.isolated": "the search for isolated cliques",
    "relatives.plexes": "the search for plexes",
    "relatives": "the index of the links",
}
_announced: set[str] = set()


def kernel(function: F) -> F:
    """Compile `function` on first use, release the GIL in it, and keep it on disk."""
    return _cached(function, **_UNCOUNTED)


def allocating_kernel(function: F) -> F:
    """Like `kernel`, for a function that creates arrays."""
    return _cached(function)


def step(function: F) -> F:
    """Compile `function` into the kernels that call it, at each place where they do."""
    return _step(function, forceinline=True)


def shared_step(function: F) -> F:
    """Like `step`, for a large function that a kernel should hold only once."""
    return _step(function, forceinline=False)


def rare_step(function: F) -> F:
    """Like `shared_step`, for one that most searches never call, and that must not slow them."""
    return _step(function, forceinline=False, pipeline_class=RareStepCompiler)


def _step(function: F, **options: Any) -> F:
    options = {"no_cpython_wrapper": True, "pipeline_class": StepCompiler, **options}
    options |= _COMMON | _UNCOUNTED
    compiled = numba.njit(**options)(function)
    if template := getattr(compiled, "get_call_template", None):
        # Left alone, numba compiles a step again for each constant that it is called with.
        compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast(F, compiled)


def frozen(array: np.ndarray) -> np.ndarray:
    """A contiguous, read-only view. Numba compiles anew for each mix of writable and read-only."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _cached(function: F, **options: Any) -> F:
    compiled = numba.njit(**_COMMON, **options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(compiled)  # noqa: SLF001
    return cast(F, compiled)


def awaits_caching(kernel: Any) -> bool:
    """Whether a kernel has yet to be compiled, and would then be kept on disk."""
    if numba.config.DISABLE_JIT or kernel.signatures:
        return False
    return KernelCache(kernel).awaits_saving()


def announce(kernel: Callable[..., Any]) -> None:
    """Say why nothing seems to happen: once for each part of the work that is compiled."""
    module = module_of(kernel)
    part = _PARTS.get(module) or _PARTS.get(module.partition(".")[0])
    if part and part not in _announced:
        later = "later runs start at once"
        if cache_root() is None:
            later = "set NUMBA_CACHE_DIR to a writable folder to keep the result"
        why = "" if _announced else f" for this machine; {later}"
        _announced.add(part)
        logging.getLogger("mlcliq").warning("compiling %s%s", part, why)


class _CompilingNotice(event.Listener):
    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        is_step = dispatcher.targetoptions.get("no_cpython_wrapper")
        if (dispatcher.py_func.__module__ or "").startswith(f"{__package__}.") and not is_step:
            announce(dispatcher.py_func)

    def on_end(self, compiling: Any) -> None:
        """Numba requires this method; there is nothing to say."""


event.register("numba:compile", _CompilingNotice())
