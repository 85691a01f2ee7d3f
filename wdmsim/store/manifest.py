"""run.json: what a run is, and the size and checksum of each of its other files."""

import hashlib
import json
import re
from pathlib import Path
from typing import Annotated, Any, Final, Literal

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from wdmsim.errors import InputError
from wdmsim.store.kinds import lacking

FORMAT: Final = 1
MANIFEST = "run.json"

_OUR_FILE = re.compile(r"[a-z][a-z0-9_.]*\.parquet|variant-\d+\.json")

FileName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_.-]*$")]


class DamagedRunError(Exception):
    """What is wrong with a run's files, as a clause."""


class Seal(BaseModel, defer_build=True):
    size: int
    sha256: str

    @classmethod
    def of(cls, data: bytes) -> "Seal":
        return cls(size=len(data), sha256=hashlib.sha256(data).hexdigest())


class Manifest(BaseModel, defer_build=True):
    format: Literal[1]
    wdmsim: str
    kind: str
    name: str
    saved: AwareDatetime
    answer: str
    arguments: dict[str, Any]
    files: dict[FileName, Seal]


def read_manifest(folder: Path) -> Manifest:
    """Return a run's manifest, once it is known to list the right files, each at its full size."""
    if folder.is_symlink():
        raise DamagedRunError("it is a link to another folder")
    try:
        document = json.loads((folder / MANIFEST).read_bytes())
        _refuse_newer(folder, document)
        manifest = Manifest.model_validate(document)
        sizes = {name: (folder / name).stat().st_size for name in manifest.files}
        present = sorted(path.name for path in folder.iterdir())
    except OSError as error:
        raise unreadable(error) from None
    except (json.JSONDecodeError, UnicodeError, RecursionError, ValidationError):
        raise DamagedRunError(f"{MANIFEST} is garbled") from None
    for name, seal in manifest.files.items():
        if sizes[name] != seal.size:
            raise DamagedRunError(f"{name} has {sizes[name]:,} bytes, not {seal.size:,}")
    for name in present:
        if _OUR_FILE.fullmatch(name) and name not in manifest.files:
            raise DamagedRunError(f"{MANIFEST} does not list {name}")
    if lacks := next(lacking(manifest.kind, manifest.files, manifest.arguments), None):
        raise DamagedRunError(f'{MANIFEST} gives its kind as "{manifest.kind}", but lacks {lacks}')
    return manifest


def read_files(folder: Path, manifest: Manifest) -> dict[str, bytes]:
    """The files that the manifest lists, each as it was saved."""
    try:
        files = {name: (folder / name).read_bytes() for name in manifest.files}
    except OSError as error:
        raise unreadable(error) from None
    for name, data in files.items():
        if Seal.of(data) != manifest.files[name]:
            raise DamagedRunError(f"{name} has changed since it was saved")
    return files


def unreadable(error: OSError) -> DamagedRunError:
    name = Path(error.filename or "a file").name
    missing = isinstance(error, FileNotFoundError)
    return DamagedRunError(
        f"{name} is missing" if missing else f"{name} cannot be read ({error.strerror})"
    )


def _refuse_newer(folder: Path, document: Any) -> None:
    found = document.get("format") if isinstance(document, dict) else None
    if isinstance(found, int) and found > FORMAT:
        raise InputError(
            f"Run {folder.name} is in format {found}, and this wdmsim reads up to format "
            f"{FORMAT}. Upgrade wdmsim to open it."
        )
