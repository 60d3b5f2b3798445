"""Compiling a step no further than the kernels that call it need.

Numba links every function with all that it calls, optimises it and makes machine code of it, and
does all that again in each caller. Python never calls a step, so for steps that work is left out.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# These are private to numba. Without them compiling takes longer, and the code is just as right.
_NEEDED = ("_get_module_for_linking", "_finalize_final_module", "_verify_declare_only_symbols")


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _StepLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        """Set a copy aside for the kernels, and mark the functions as needing no machine code."""
        self.code, self.callees = self._final_module.clone(), self._linking_libraries
        for function in _defined(self._final_module):
            function.linkage = "available_externally"
        self._finalize_final_module()

    def _verify_declare_only_symbols(self) -> None:
        """What a step calls is linked only in a kernel."""

    def _get_module_for_linking(self) -> Any:
        """This step and all that it calls, each once. Only kernels ask for it."""
        module, linked, waiting = self.code.clone(), set(), list(self.callees)
        while waiting:
            if (library := waiting.pop()) in linked:
                continue
            linked.add(library)
            if isinstance(library, _StepLibrary):
                module.link_in(library.code, preserve=True)
                waiting += library.callees
            else:
                module.link_in(library._get_module_for_linking(), preserve=True)  # noqa: SLF001
        for function in _defined(module):
            if function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        return module


class StepCompiler(Compiler):
    library = _StepLibrary

    def compile_extra(self, function: Any) -> Any:
        if all(hasattr(JITCodeLibrary, name) for name in _NEEDED):
            self.state.library = self.library(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


class _RareStepLibrary(_StepLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN") and not function.is_declaration:  # numba's mangling
                function.attributes.add("cold")
                function.attributes.add("noinline")
        super().add_ir_module(module)


class RareStepCompiler(StepCompiler):
    """Also tells LLVM that the step is seldom called, so that callers spend no register on it."""

    library = _RareStepLibrary
