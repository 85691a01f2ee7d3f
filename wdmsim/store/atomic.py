"""Folders that appear and vanish whole. Work in progress is hidden beside them, under a dot."""

import os
import secrets
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

_UNFINISHED = ".unfinished-"
_ABANDONED_SECONDS = 3600  # a younger one may be another process's, still at work


def create(parent: Path, files: Mapping[str, bytes], draw_name: Callable[[], str]) -> str:
    """Make a folder of these files, under the first name drawn that is free, and return it."""
    parent.mkdir(parents=True, exist_ok=True)
    _clear_abandoned(parent)
    draft = _hidden(parent)
    draft.mkdir()
    try:
        for name, data in files.items():
            _write(draft / name, data)
        _sync(draft)
        name = _publish(draft, draw_name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _sync(parent)
    return name


def rewrite(path: Path, data: bytes) -> None:
    """Replace one file of a folder, which a failure leaves as it was."""
    draft = _hidden(path.parent)
    try:
        _write(draft, data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove(folder: Path) -> None:
    if folder.is_symlink():
        folder.unlink()
    else:
        shutil.rmtree(folder.rename(_hidden(folder.parent)), ignore_errors=True)


def _hidden(parent: Path) -> Path:
    return parent / f"{_UNFINISHED}{secrets.token_hex(8)}"


def _write(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _sync(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _publish(draft: Path, draw_name: Callable[[], str]) -> str:
    """A rename never replaces a folder that has files, so two savers cannot get one name."""
    while True:
        target = draft.with_name(draw_name())
        try:
            return draft.rename(target).name
        except OSError:
            if not target.exists():
                raise


def _clear_abandoned(parent: Path) -> None:
    for path in parent.glob(f"{_UNFINISHED}*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(path)
