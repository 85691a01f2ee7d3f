"""Decorators for the simulator's inner loop, in which no array index may be negative.

Numba tests every signed index, to count a negative one from the end. Where a request touches
fifty array elements, that is a quarter of the time. These decorators treat indices as unsigned.

Its loops go over a few hops or words, so setting up a vectorised or unrolled loop costs more than
it saves. These decorators also ask for small code, which leaves loops as they are written.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import typed_passes
from numba.core.compiler_machinery import register_pass
from numba.extending import intrinsic

from wdmsim.compiled import jit
from wdmsim.compiled.indices import IndexLower
from wdmsim.compiled.merged import KernelCompiler, StepCompiler

F = TypeVar("F", bound=Callable[..., Any])


def lean(function: F) -> F:
    """As `jit.lean`, with unsigned indices."""
    return jit.lean(function, pipeline_class=_HotKernelCompiler)


def inline(function: F) -> F:
    """As `jit.inline`, with unsigned indices."""
    return jit.inline(function, pipeline_class=_HotStepCompiler)


class _Lower(IndexLower):
    def setup_function(self, fndesc: Any) -> None:
        super().setup_function(fndesc)
        self.function.attributes.add("optsize")

    def is_unsigned(self, index: Any) -> bool:
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "wdmsim_unsigned_lowering"
    lowering_class = _Lower


class _HotKernelCompiler(KernelCompiler):
    lowering = _Lowering


class _HotStepCompiler(StepCompiler):
    lowering = _Lowering


def _select(context: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return numba.int64(numba.boolean, numba.int64, numba.int64), generate


# `then if condition else otherwise`, for a toss-up that must not be compiled into a branch.
pick: Callable[[bool, int, int], int] = (
    (lambda condition, then, otherwise: then if condition else otherwise)
    if numba.config.DISABLE_JIT
    else intrinsic(_select)
)
