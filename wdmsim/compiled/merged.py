"""A compiler for steps that are always merged into their callers.

Numba optimises such a step in full and makes machine code for it, and then does both again in each
caller. This compiler only tidies the step, which saves about a fifth of the time to compile.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler


class _StepLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(opt=1, loop_vectorize=False)
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        """Give the JIT only the variables in which Numba notes each function's environment."""
        self._finalize_dynamic_globals()
        names = [variable.name for variable in self._final_module.global_variables]
        lines = (f'@"{name}" = common global ptr null' for name in names if "NumbaEnv" in name)
        self._codegen._add_module(llvm.parse_assembly("\n".join(lines)))
        self._codegen._engine.finalize_object()
        self._finalized = True


class StepCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _StepLibrary(target.codegen(), "step"), *others)
