"""Where the files that a scenario names are looked for: on disk, or among uploads alone."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Protocol

from wdmsim.errors import InputError
from wdmsim.formats.mistakes import quoted, some
from wdmsim.locations import app_folder
from wdmsim.model.fields import fold
from wdmsim.model.limits import MAX_FILE_BYTES


@dataclass(frozen=True)
class File:
    name: str  # what to call it in a message
    identity: str  # the same for two names of one file
    folder: "Folder"  # where the files that it names are
    read: Callable[[], bytes]

    @property
    def stem(self) -> str:
        return _as_path(self.name).stem


class Folder(Protocol):
    def has(self, reference: str) -> bool: ...

    def file(self, reference: str) -> File:
        """The file of that name. If there is none, reading it raises InputError."""


@dataclass(frozen=True)
class Disk:
    path: Path = field(default_factory=Path)
    shipped: bool = False  # whether its files go by their bare names, since users never see it

    def has(self, reference: str) -> bool:
        try:
            return self._path_of(reference).is_file()
        except (OSError, ValueError):
            return False

    def file(self, reference: str) -> File:
        path = self._path_of(reference)
        identity = path.resolve() if self.has(reference) else path
        name, folder = path.name if self.shipped else str(path), Disk(path.parent, self.shipped)
        return File(name, str(identity), folder, lambda: _read_from_disk(path))

    def _path_of(self, reference: str) -> Path:
        path = Path(_as_path(reference))
        return (
            Path.home().joinpath(*path.parts[1:]) if path.parts[:1] == ("~",) else self.path / path
        )


@dataclass(frozen=True)
class Uploads:
    """Files held in memory. A path means the upload with its last part, and never the disk."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)  # the files that have been asked for

    def has(self, reference: str) -> bool:
        return self._name_of(reference) is not None

    def file(self, reference: str) -> File:
        name = self._name_of(reference) or reference
        self.named.add(name)
        return File(name, f"upload {name}", self, lambda: self._read(name))

    def _name_of(self, reference: str) -> str | None:
        if reference in self.files:
            return reference
        wanted = fold(_as_path(reference).name)
        return next((name for name in self.files if fold(_as_path(name).name) == wanted), None)

    def _read(self, name: str) -> bytes:
        if name not in self.files:
            others = f" with {some(self.files)}" if self.files else ""
            raise InputError(f"{quoted(name)} was not uploaded. Upload it{others}.")
        _check_size(name, len(self.files[name]))
        return bytes(self.files[name])


def example_names() -> list[str]:
    """The shipped examples."""
    return sorted(path.stem for path in (app_folder() / "scenarios").glob("*.toml"))


def example(name: str) -> File | None:
    if fold(name) not in example_names():
        return None
    return Disk(app_folder() / "scenarios", shipped=True).file(f"{fold(name)}.toml")


def _as_path(reference: str) -> PurePosixPath:
    return PurePosixPath(reference.strip().replace("\\", "/"))


def _read_from_disk(path: Path) -> bytes:
    try:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}. Check the path.")
        _check_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{str(path)[:200]} cannot be read: {error.strerror}.") from None


def _check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")


def write_whole(path: Path, data: bytes) -> None:
    """Write a file, so that a failure leaves whatever was there before."""
    partial = path.parent / f".wdmsim-{os.getpid()}.part"
    try:
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
