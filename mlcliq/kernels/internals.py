"""Every use of numba and llvmlite that goes beyond their documented interfaces.

The package needs them to compile steps quickly or separately, to turn off reference counting, to
keep compiled code in its own cache, and to report that something is being compiled. If a private
name is missing, importing this module raises `ImportError` or `AttributeError`, and `jit` falls
back on plain `numba.njit`.
"""

import operator
import pickle
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import llvmlite
import numba
import numba.extending
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.event import Listener, register
from numba.core.serialize import dumps
from numba.core.types.misc import unliteral

from ..system.threads import uninterrupted
from .cache import KernelFiles, module_of, source_digest

ATTRIBUTES = {
    "numba.core.base": ["BaseContext.add_linking_libs", "BaseContext.declare_function"],
    "numba.core.callconv": ["CPUCallConv.call_function", "CPUCallConv.get_function_type"],
    "numba.core.codegen": [
        "JITCodeLibrary._finalize_final_module",
        "JITCodeLibrary._get_module_for_linking",
        "JITCodeLibrary._verify_declare_only_symbols",
        "JITCodeLibrary.add_ir_module",
        "JITCodeLibrary.has_dynamic_globals",
        "JITCPUCodegen.magic_tuple",
    ],
    "numba.core.compiler": [
        "CompileResult._rebuild",
        "CompileResult._reduce",
        "Compiler.compile_extra",
    ],
    "numba.core.cpu": [
        "CPUContext.refresh",
        "CPUTargetOptions._nrt",
        "CPUTargetOptions.no_cfunc_wrapper",
        "CPUTargetOptions.no_cpython_wrapper",
    ],
    "numba.core.dispatcher": ["Dispatcher.get_call_template"],
    "llvmlite.binding": ["ModuleRef.clone", "ModuleRef.link_in", "ValueRef.is_declaration"],
}
"""The class attributes that this module relies on, by module. They are checked at import, because a
missing one would otherwise fail only later, when it is used."""

_SETTINGS = (  # the settings of numba that change the compiled code
    "BOUNDSCHECK",
    "DEBUG_NRT",
    "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
    "USING_SVML",
)


def _check_attributes() -> None:
    for module, names in ATTRIBUTES.items():
        operator.attrgetter(*names)(import_module(module))
    if numba.config.DISABLE_JIT:  # `njit` then returns the plain function
        return
    kernel = numba.njit(lambda: None)
    operator.attrgetter("_cache", "targetoptions")(kernel)
    library = kernel.targetctx.codegen().create_library("check")
    operator.attrgetter("_final_module", "_linking_libraries")(library)


_check_attributes()


def processor(context: Any) -> tuple[str, str]:
    """Return the name and the features of the processor that `context` compiles for."""
    return context.codegen().magic_tuple()[1:]


# --- Kernels ---


def kernel(function: Any, options: dict[str, Any]) -> Any:
    """Wrap a function that Python calls, with our cache and without reference counting."""
    compiled = numba.njit(**options, no_cfunc_wrapper=True, _nrt=False)(function)
    compiled._cache = _Cache(compiled)
    return compiled


def awaits_saving(kernel: Any) -> bool:
    return kernel._cache.files().awaits_saving()


class _Cache(NullCache):
    """Replaces numba's cache for one kernel; see the module `cache`."""

    def __init__(self, kernel: Any) -> None:
        self._function, self._context = kernel.py_func, kernel.targetctx
        self._sources = source_digest(module_of(kernel))  # at import, so that it matches the code

    def files(self) -> KernelFiles:
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        key = self._sources, self._context.codegen().magic_tuple(), versions, settings
        return KernelFiles(self._function.__name__, repr(key))

    @property
    def cache_path(self) -> str | None:
        folder = self.files().writable_folder
        return str(folder) if folder else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the cached kernel, or None to make numba compile it."""
        if (code := self.files().load(str(signature))) is None:
            return None
        try:
            parts = pickle.loads(code)
        except (ImportError, AttributeError):  # the class of an argument has moved
            return None
        if b"NRT_" in code:  # it needs numba's runtime, which only loads with the whole compiler
            context.refresh()
        # LLVM fetches the code through a Python callback, and would get no code after a Ctrl-C.
        with uninterrupted():
            return CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Dynamic globals hold addresses that are valid only in this process.
        if not compiled.library.has_dynamic_globals:
            self.files().save(str(signature), dumps(compiled._reduce()))


def on_compiling(notify: Callable[[Any], None]) -> None:
    """Have `notify` called with each function that numba starts to compile, except steps."""

    class Notice(Listener):
        def on_start(self, compiling: Any) -> None:
            dispatcher = compiling.data["dispatcher"]
            if not dispatcher.targetoptions.get("no_cpython_wrapper"):
                notify(dispatcher.py_func)

        def on_end(self, compiling: Any) -> None:
            """Do nothing. Numba requires this method."""

    register("numba:compile", Notice())


# --- Steps ---
# Numba links every function with its callees, optimises it and generates machine code for it, and
# repeats all that in each caller. Python never calls a step, so a step can skip that work.


def step(function: Any, options: dict[str, Any], is_rare: bool) -> Any:
    """Wrap a function that only kernels and other steps call."""
    compiler = _RareStepCompiler if is_rare else _StepCompiler
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    compiled = numba.njit(**options, **unwrapped, pipeline_class=compiler)(function)
    # By default, numba compiles a step again for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return compiled


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _StepLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        """Keep a copy of the IR for the kernels, and generate no machine code for the step."""
        self.code, self.callees = self._final_module.clone(), self._linking_libraries
        for function in _defined(self._final_module):
            function.linkage = "available_externally"
        self._finalize_final_module()

    def _verify_declare_only_symbols(self) -> None:
        """Skip this check: a step's callees are linked only later, in a kernel."""

    def _get_module_for_linking(self) -> Any:
        """Return the IR of this step and all its callees, each once. Only kernels ask for it."""
        module, linked, waiting = self.code.clone(), set(), list(self.callees)
        while waiting:
            if (library := waiting.pop()) in linked:
                continue
            linked.add(library)
            if isinstance(library, _StepLibrary):
                module.link_in(library.code, preserve=True)
                waiting += library.callees
            else:
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in _defined(module):
            if function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        return module


class _StepCompiler(Compiler):
    library = _StepLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


class _RareStepLibrary(_StepLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN") and not function.is_declaration:  # numba's mangling
                function.attributes.add("cold")
                function.attributes.add("noinline")
        super().add_ir_module(module)


class _RareStepCompiler(_StepCompiler):
    """Also tells LLVM that the step is seldom called, so that callers spend no register on it."""

    library = _RareStepLibrary


# --- Steps that are compiled separately from the kernel that calls them ---


def _parameters(arguments: Any) -> tuple[Any, ...]:
    """Return the argument types with all integers as int64, so that caller and callee agree."""
    return tuple(
        numba.types.int64 if isinstance(kind, numba.types.Integer) else kind for kind in arguments
    )


@numba.extending.intrinsic
def address_of(_: Any, function: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function.dispatcher.compile(parameters := _parameters(arguments))
        compiled = function.dispatcher.overloads[parameters]
        assert compiled.signature.return_type == numba.types.boolean
        context.add_linking_libs([compiled.library])
        declared = context.declare_function(builder.module, compiled.fndesc)
        return builder.ptrtoint(declared, context.get_value_type(numba.types.int64))

    return numba.types.int64(function, arguments), generate


@numba.extending.intrinsic
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parameters, convention = _parameters(arguments), context.call_conv
        given = [
            context.cast(builder, builder.extract_value(values[1], i), kind, parameters[i])
            for i, kind in enumerate(arguments)
        ]
        pointer = convention.get_function_type(numba.types.boolean, parameters).as_pointer()
        called = builder.inttoptr(values[0], pointer)
        return convention.call_function(builder, called, numba.types.boolean, parameters, given)[1]

    return numba.types.boolean(numba.types.int64, arguments), generate
