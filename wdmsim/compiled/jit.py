"""The decorators for compiled functions, and the notice that they are compiling."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from wdmsim.compiled.cache import KernelCache
from wdmsim.compiled.merged import KernelCompiler, StepCompiler

F = TypeVar("F", bound=Callable[..., Any])

# For a constant or a narrower integer, where a variable, a tuple or a result needs one type.
as_int64: Callable[[Any], int] = cast(Any, np.int64)


def kernel(function: F) -> F:
    """Compile a function that Python calls, or that allocates arrays. It releases the GIL."""
    return _compile(function)


def lean(function: F, **options: Any) -> F:
    """Compile a function that allocates nothing, and so needs no reference counting.

    Counting references to each array of a named tuple costs more than most hot loops do.
    Slice assignment from another array allocates: write the loop.
    """
    return _compile(function, _nrt=False, **options)


def inline(function: F, **options: Any) -> F:
    """As `lean`, for a small step that only compiled code calls and that is merged into it."""
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    options.setdefault("pipeline_class", StepCompiler)
    return cast(F, _dispatcher(function, _nrt=False, **options))


def view(function: F) -> F:
    """As `inline`, for a one-liner that returns part of an array, which those may not."""
    return cast(F, numba.njit(function, inline="always"))


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    """Return a function that is compiled once for all the signed integers that kernels pass it.

    Numba would compile it again for each constant and for each narrower type.
    """
    compiled = numba.njit(function, error_model="numpy", **options)
    if not numba.config.DISABLE_JIT:
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
    return compiled


def _widened(argument: Any) -> Any:
    if isinstance(argument, numba.types.Integer) and argument.signed:
        return numba.int64
    return numba.types.unliteral(argument)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Compiling makes millions of objects, and looking through them takes a sixth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _compile(function: F, **options: Any) -> F:
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    options.setdefault("pipeline_class", KernelCompiler)
    compiled = _dispatcher(function, **options)
    if numba.config.DISABLE_JIT:
        return function
    compiled._cache, compile_alone = KernelCache(function), compiled.compile

    def compile_in_turn(signature: Any) -> Any:
        if signature in compiled.overloads:
            return compile_alone(signature)
        with (
            global_compiler_lock,
            compiled._cache.turn(signature, compiled.targetctx, _notice.speak),
            _without_garbage_collection(),
        ):
            return compile_alone(signature)

    compiled.compile = compile_in_turn
    return cast(F, compiled)


def is_stored(compiled: Any) -> bool:
    """Return whether a kernel has been compiled on this computer before, for any arguments."""
    return bool(numba.config.DISABLE_JIT or compiled._cache.holds_any())


def _print_notice() -> None:
    print("Compiling for this computer. Later runs start at once.", file=sys.stderr)


class _CompileNotice(event.Listener):
    """Speaks up the first time that a wdmsim function is not found in the cache."""

    announce: Callable[[], None] | None = staticmethod(_print_notice)

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("wdmsim."):
            self.speak()

    def speak(self) -> None:
        if announce := self.announce:
            self.announce = None
            announce()

    def on_end(self, ended: Any) -> None:
        """Only the start is worth a word."""


_notice = _CompileNotice()
event.register("numba:compile", _notice)


def on_compile(announce: Callable[[], None]) -> None:
    """Call `announce` once, when compiling next begins, in place of the printed notice."""
    _notice.announce = announce
