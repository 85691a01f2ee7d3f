"""Keeps machine code between runs, so that it is never stale or damaged, and loads quickly.

Numba notices an edit to a function's own file but not to a callee's. So each module's machine
code is kept in a folder named after its source and that of every wdmsim module that it imports.

Numba also runs whatever its files hold. So each compiled signature has one file here, with a
checksum and with no index for two processes to race over. A file that is missing or damaged only
means compiling again, so any process may remove any of them at any time.

Processes that lack the same code take turns, so that one compiles it and the others load it.
"""

import hashlib
import os
import pickle
import re
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.runtime import rtsys

from wdmsim.locations import PACKAGE, home

_IMPORT = re.compile(r"^from wdmsim\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_OUR_FOLDER = re.compile(r"\w+-[0-9a-f]{16}")
_OUR_FILE = re.compile(r".+\.(kernel|nbi|nbc)(\.tmp\.\w+)?")
_UNUSED_SECONDS = 30 * 24 * 3600
_PATIENCE_SECONDS = 180  # for another process, which may have been suspended
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _Locator(caching.UserProvidedCacheLocator):
    """The folder's name says which source it is for, so every copy of that source shares it."""

    def get_cache_path(self) -> str:
        return str(_folder(self._py_file))

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func, py_file)


class _Serialiser(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):
    """One function's machine code on disk. No fault of the disk stops the function from running."""

    _impl_class = _Serialiser

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the code for a signature, or None if it has to be compiled."""
        # Numba's own method first imports all that compiling needs, which takes most of a second.
        rtsys.initialize(target_context)
        key = self._index_key(sig, target_context.codegen())
        try:
            stored_key, code = pickle.loads(_read_checked(self._path(key)))
        except (OSError, ImportError, AttributeError, pickle.UnpicklingError):
            return None  # the classes of its arguments may also have moved since it was stored
        return self._impl.rebuild(target_context, code) if stored_key == key else None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store newly compiled code, or say once why it cannot be stored."""
        if not self._impl.check_cachable(data):
            return
        key = self._index_key(sig, data.codegen)
        path = self._path(key)
        _remove_unused(path.parent.parent)
        try:
            _write_checked(path, serialize.dumps((key, self._impl.reduce(data))))
        except OSError as error:
            _warn_unsaved(path.parent.parent, error.strerror)

    def holds_any(self) -> bool:
        """Return whether code for any signature has been stored."""
        return any(Path(self.cache_path).glob(f"{self._impl.filename_base}.*.kernel"))

    @contextmanager
    def turn(self, sig: Any, target_context: Any, waits: Callable[[], None]) -> Iterator[None]:
        """Keep other processes from compiling a signature. Call `waits` if it is not stored."""
        path = self._path(self._index_key(sig, target_context.codegen()))
        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # with no lock, both compile it
                if not path.exists():
                    from filelock import FileLock  # slow to import, and rarely needed

                    waits()
                    lock = Path(path.parent.parent, f"{path.parent.name}.{path.stem[-16:]}.lock")
                    held.enter_context(FileLock(lock, _PATIENCE_SECONDS))
                    held.callback(_remove, lock)
            yield

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{self._impl.filename_base}.{digest}.kernel")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _read_checked(path: Path) -> bytes:
    stored = path.read_bytes()
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    if checksum != _checksum(path, content):
        raise pickle.UnpicklingError(f"{path} is damaged")
    return content


def _write_checked(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.tmp.{secrets.token_hex(4)}")
    try:
        draft.write_bytes(_checksum(path, content) + content)
        draft.replace(path)
    except PermissionError:
        if not (draft.exists() and path.exists()):  # Windows cannot replace a file being read
            raise
    finally:
        draft.unlink(missing_ok=True)


def _checksum(path: Path, content: bytes) -> bytes:
    """Return a digest that also fails for a sound file in the wrong place."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + content).digest()


@cache
def _warn_unsaved(root: Path, reason: str) -> None:
    print(
        f"Warning: compiled code cannot be kept in {root}: {reason}. The next run will compile "
        "again. Make room there, or set NUMBA_CACHE_DIR to another folder.",
        file=sys.stderr,
    )


@cache
def _remove_unused(root: Path) -> None:
    """Remove the folders that no process has opened for a month, and nothing of anyone else's."""
    with suppress(OSError):
        for folder in root.iterdir():
            with suppress(OSError):
                ours = _OUR_FOLDER.fullmatch(folder.name) and not folder.is_symlink()
                if ours and time.time() - folder.stat().st_mtime > _UNUSED_SECONDS:
                    for file in folder.iterdir():
                        if _OUR_FILE.fullmatch(file.name):
                            file.unlink()
                    folder.rmdir()


@cache
def _folder(source: str) -> Path:
    """Return the folder for this version of a module, and mark it as in use."""
    versions = numba.__version__, llvmlite.__version__, np.__version__
    digest = hashlib.sha256(repr((versions, numba.config.BOUNDSCHECK)).encode())
    reached, pending = set(), [Path(source).resolve()]
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _read(path)[1]
    for path in sorted(reached):
        digest.update(_read(path)[0].encode())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home() / "cache" / "kernels")
    folder = root / f"{Path(source).stem}-{digest.hexdigest()[:16]}"
    with suppress(OSError):
        os.utime(folder)
    return folder


@cache
def _read(source: Path) -> tuple[str, list[Path]]:
    """Return a module's text, and the wdmsim modules that it imports at its top level."""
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
