"""Compilers that optimise each kernel once, after its steps have been merged into it.

Numba optimises each function on its own, then again with all that it calls, and makes machine code
for it. It then does all that again in each caller. These compilers only tidy a function until it
is part of a kernel, which saves about a third of the time to compile.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen

from wdmsim.compiled.indices import IndexCompiler


class _KernelLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only keep variables in registers, which is what shrinks Numba's output the most."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder(opt=1))

    def _optimize_final_module(self) -> None:
        """Make its copies of other kernels private, so that they take only the arrays they use."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and "wdmsim" in function.name:
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class _StepLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        """Merge the steps that it calls into it, and drop what that leaves unused."""
        passes = llvm.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder(opt=1))

    def _finalize_final_module(self) -> None:
        """Give the JIT only the variables in which Numba notes each function's environment."""
        self._finalize_dynamic_globals()
        names = [variable.name for variable in self._final_module.global_variables]
        lines = (f'@"{name}" = common global ptr null' for name in names if "NumbaEnv" in name)
        self._codegen._add_module(llvm.parse_assembly("\n".join(lines)))
        self._codegen._engine.finalize_object()
        self._finalized = True


class KernelCompiler(IndexCompiler):
    """Makes machine code that can be stored."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        library = _KernelLibrary(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class StepCompiler(IndexCompiler):
    """Makes no machine code, so only compiled code can call its functions."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _StepLibrary(target.codegen(), "step"), *others)
