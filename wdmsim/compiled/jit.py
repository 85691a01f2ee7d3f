"""The decorators for compiled functions, with a cache that cannot go stale.

Numba notices an edit to a function's own file but not to a callee's. So each module's machine
code is kept in a folder named after its source and that of every wdmsim module that it imports.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

from wdmsim.locations import PACKAGE, home

F = TypeVar("F", bound=Callable[..., Any])

# Numba compiles a function again for each constant or narrower integer that it is called with.
as_int64: Callable[[Any], int] = cast(Any, np.int64)

_IMPORT = re.compile(r"^from wdmsim\.([\w.]+) import (.*)", re.MULTILINE)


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
    return cast(F, numba.njit(function, _nrt=False, error_model="numpy", **options))


def view(function: F) -> F:
    """As `inline`, for a one-liner that returns part of an array, which those may not."""
    return cast(F, numba.njit(function, inline="always"))


def _compile(function: F, **options: Any) -> F:
    folder = _cache_folder(Path(function.__code__.co_filename).resolve())
    config = numba.config  # read once, as the function is decorated
    usual = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), f"{__name__}._AnyInstallation"
    try:
        options |= {"nogil": True, "no_cfunc_wrapper": True, "cache": folder is not None}
        return cast(F, numba.njit(function, error_model="numpy", **options))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = usual


class _AnyInstallation(caching.UserProvidedCacheLocator):
    """The folder's name says which source it is for, so every copy of that source shares it."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


@cache
def _cache_folder(source: Path) -> Path | None:
    """A writable folder for this version of a module, or None to compile on every start."""
    digest = hashlib.sha256(numba.__version__.encode())
    reached, pending = set(), [source]
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _read(path)[1]
    for path in sorted(reached):
        digest.update(_read(path)[0].encode())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home() / "cache" / "kernels")
    folder = root / f"{source.stem}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _read(source: Path) -> tuple[str, list[Path]]:
    """A module's text, and the wdmsim modules that it imports at its top level."""
    text = source.read_text(encoding="utf-8")
    imported = []
    for module, names in _IMPORT.findall(text):
        place = PACKAGE.joinpath(*module.split("."))
        imported.append(place.with_suffix(".py"))
        imported += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
    return text, [path for path in imported if path.is_file()]


def _print_notice() -> None:
    print("Compiling for this computer. Later runs start at once.", file=sys.stderr)


class _CompileNotice(event.Listener):
    """Speaks up the first time that a wdmsim function is not found in the cache."""

    announce: Callable[[], None] | None = staticmethod(_print_notice)

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("wdmsim.")
        if ours and (announce := self.announce):
            self.announce = None
            announce()

    def on_end(self, ended: Any) -> None:
        """Only the start is worth a word."""


_notice = _CompileNotice()
event.register("numba:compile", _notice)


def on_compile(announce: Callable[[], None]) -> None:
    """Call `announce` once, when compiling next begins, in place of the printed notice."""
    _notice.announce = announce
