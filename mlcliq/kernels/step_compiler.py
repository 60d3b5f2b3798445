"""Compiling a step no further than the kernels that call it need.

Numba optimises every function and makes machine code of it, and does both again in each caller.
Python never calls a step, so for steps that work is left out.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# These are private to numba. Without them compiling takes longer, and the code is just as right.
_NEEDED = ("_optimize_final_module", "_finalize_final_module", "_get_module_for_linking")


class _StepLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """The kernel that links this step optimises it."""

    def _finalize_final_module(self) -> None:
        """Set a copy aside for the callers, and mark the functions as needing no machine code."""
        self._finalized = True
        if self._get_module_for_linking() is not self._final_module:
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
        super()._finalize_final_module()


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
