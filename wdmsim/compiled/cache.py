"""Keeps machine code between runs, so that it cannot go stale and loads quickly.

Numba notices an edit to a function's own file but not to a callee's. So each module's machine
code is kept in a folder named after its source and that of every wdmsim module that it imports.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.runtime import rtsys

from wdmsim.locations import PACKAGE, home

_IMPORT = re.compile(r"^from wdmsim\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def cache_for(function: Callable[..., Any]) -> Any:
    """Without a folder that can be written, the function compiles on every start."""
    return _Cache(function) if _folder(function.__code__.co_filename) else caching.NullCache()


class _Locator(caching.UserProvidedCacheLocator):
    """The folder's name says which source it is for, so every copy of that source shares it."""

    def get_cache_path(self) -> str:
        return str(_folder(self._py_file))

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func, py_file)


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _Files

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba's own first imports all that compiling needs, which takes most of a second."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


@cache
def _folder(source: str) -> Path | None:
    """A writable folder for this version of a module, if there is one."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    reached, pending = set(), [Path(source).resolve()]
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _read(path)[1]
    for path in sorted(reached):
        digest.update(_read(path)[0].encode())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home() / "cache" / "kernels")
    folder = root / f"{Path(source).stem}-{digest.hexdigest()[:16]}"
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
        if not place.is_dir():
            imported.append(place.with_suffix(".py"))
            continue
        named = [place / f"{name}.py" for name in re.findall(r"(\w+)(?: as \w+)?", names)]
        # A package that defines names of its own may list its modules, and load them by name.
        imported += named if all(path.is_file() for path in named) else place.glob("*.py")
    return text, imported
