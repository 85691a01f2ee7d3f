"""A compiler that leaves out the test for a negative index where there cannot be one.

Numba tests every signed index, to count a negative one from the end. A loop that still has such a
test when it reaches the vectoriser is not vectorised, and then runs several times slower.
"""

from typing import Any

from numba import types
from numba.core import compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass
from numba.core.ir_utils import get_definition, guard


class IndexLower(lowering.Lower):
    """Treats an index as unsigned if it is the counter of a `for` loop over `range(stop)`."""

    def is_unsigned(self, index: Any) -> bool:
        source = guard(get_definition, self.func_ir, index)
        for step in "pair_first", "iternext", "getiter":
            if not _is(source, step):
                return False
            source = guard(get_definition, self.func_ir, source.value)
        if not (_is(source, "call") and len(source.args) == 1):
            return False
        return getattr(self.typeof(source.func.name), "typing_key", None) is range

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        return super().lower_getitem(result, expr, array, index, self._retyped(index, signature))

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        return super().lower_setitem(array, index, value, self._retyped(index, signature))

    def _retyped(self, index: Any, signature: Any) -> Any:
        container, kind, *value = signature.args
        kinds = list(kind) if isinstance(kind, types.BaseTuple) else [kind]
        whole = all(isinstance(own, types.Integer) for own in kinds)
        if not (whole and isinstance(container, types.Array)):
            return signature
        source = guard(get_definition, self.func_ir, index)
        parts = source.items if _is(source, "build_tuple") else [index] * len(kinds)
        kinds = [
            types.uintp if self.is_unsigned(part) else own
            for part, own in zip(parts, kinds, strict=True)
        ]
        kind = types.Tuple(kinds) if isinstance(kind, types.BaseTuple) else kinds[0]
        return signature.replace(args=(container, kind, *value))


def _is(source: Any, operation: str) -> bool:
    return isinstance(source, ir.Expr) and source.op == operation


@register_pass(mutates_CFG=True, analysis_only=False)
class _IndexLowering(typed_passes.NativeLowering):
    _name = "wdmsim_index_lowering"
    lowering_class = IndexLower


class IndexCompiler(compiler.CompilerBase):
    lowering: Any = _IndexLowering

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (self.lowering if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
