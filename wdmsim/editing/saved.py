"""Scenarios saved under a name: one self-contained TOML file each, in the user's own folder."""

import os
from pathlib import Path
from threading import Lock
from urllib.parse import quote, unquote

import tomli_w

from wdmsim.editing.document import document_of
from wdmsim.editing.edits import Edits
from wdmsim.errors import InputError
from wdmsim.formats.folders import Disk, write_whole
from wdmsim.formats.uploads import read_uploads
from wdmsim.loading import finish
from wdmsim.locations import home
from wdmsim.model.fields import clean, fold
from wdmsim.model.scenario import Scenario

_LONGEST_FILE_NAME = 240
_WRITING = Lock()


class NameTaken(InputError):
    """A saved scenario has this name, and overwriting was not allowed."""


def saved_names() -> list[str]:
    return sorted(_paths(), key=fold)


def save(
    scenario: Scenario, name: str, overwrite: bool = False, edits: Edits | None = None
) -> Path:
    """Save it whole or not at all, as it was chosen in the `edits` that made it.

    Names that differ only in letter case are one name.
    """
    if not (name := clean(name)):
        raise InputError("Give the scenario a name.")
    path = _folder() / _file_name(name)
    document = document_of(edits or Edits.of(scenario), scenario)
    data = tomli_w.dumps(document | {"name": name}).encode()
    with _WRITING:
        taken = {old: file for old, file in _paths().items() if fold(old) == fold(name)}
        if taken and not overwrite:
            raise NameTaken(f'A scenario named "{next(iter(taken))}" is already saved.')
        try:
            _folder().mkdir(parents=True, exist_ok=True)
            write_whole(old := next(iter(taken.values()), path), data)
            old.replace(path)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return path


def open_saved(name: str) -> Scenario:
    """It is read as an upload is, and so can name no other file."""
    return finish(read_uploads(saved_file(name)))


def saved_file(name: str) -> dict[str, bytes]:
    """Return the file of a saved scenario, as an upload of one file."""
    if (path := _paths().get(name)) is None:
        raise InputError(f'No scenario is saved as "{name}".')
    return {path.name: Disk(path.parent).file(path.name).read()}


def version_of(name: str) -> tuple[int, int] | None:
    """Return what changes whenever this name is saved anew, or None if it is not saved."""
    try:
        status = _paths()[name].stat()
    except (KeyError, OSError):
        return None
    return status.st_mtime_ns, status.st_ino


def _folder() -> Path:
    return home() / "scenarios"


def _paths() -> dict[str, Path]:
    return {unquote(path.stem): path for path in _folder().glob("*.toml")}


def _file_name(name: str) -> str:
    """All but letters, digits and harmless signs is written as in a URL, so no name is a path."""
    stem = "".join(c if c.isalnum() else quote(c, safe=" (),+") for c in name).replace(".", "%2E")
    if len(os.fsencode(stem)) > _LONGEST_FILE_NAME:
        raise InputError("That name is too long for a file. Choose a shorter one.")
    return f"{stem}.toml"
