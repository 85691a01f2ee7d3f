"""The finished runs of a study that has not finished. Losing them costs only time."""

import hashlib
import json
import pickle
import secrets
import shutil
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from wdmsim.formats.scenario_writer import to_document
from wdmsim.locations import home
from wdmsim.model.scenario import Scenario
from wdmsim.studies.running.task import TaskOutcome, code_version

FORMAT = 1
MOST_BYTES = 250 * 2**20  # for the study at work, and as much again for all earlier ones
_KEPT_SECONDS = 30 * 86_400


def checkpoints_folder() -> Path:
    return home() / "cache" / "studies"


class Checkpoint:
    """Keeps a study's finished runs by number, since it always asks for them in one order."""

    def __init__(self, question: object, scenarios: Iterable[Scenario]) -> None:
        digest = hashlib.sha256(f"{code_version()} {question!r}".encode())
        for scenario in scenarios:
            digest.update(json.dumps(to_document(scenario), sort_keys=True).encode())
        self._folder = checkpoints_folder() / f"v{FORMAT}-{digest.hexdigest()[:32]}"
        self._found, self._bytes = set(), 0
        with suppress(OSError):
            _drop_stale(keep=self._folder)
        with suppress(OSError):
            self._found = {path.name for path in self._folder.glob("[0-9]*")}
            self._bytes = _size(self._folder)

    def __len__(self) -> int:
        """Return how many runs an earlier attempt left."""
        return len(self._found)

    def read(self, number: int) -> TaskOutcome | None:
        """Return a run's outcome, or None if it is missing or fails zlib's checksum."""
        if str(number) in self._found:
            with suppress(OSError, zlib.error):
                return pickle.loads(zlib.decompress((self._folder / str(number)).read_bytes()))
        return None

    def write(self, number: int, outcome: TaskOutcome) -> None:
        data = zlib.compress(pickle.dumps(outcome), 1)
        self._bytes += len(data)
        if self._bytes <= MOST_BYTES:
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                draft = self._folder / f".{secrets.token_hex(8)}"
                draft.write_bytes(data)
                draft.replace(self._folder / str(number))

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.iterdir())


def _drop_stale(keep: Path) -> None:
    """Keep the newest that fit, and none for long."""
    others = [folder for folder in checkpoints_folder().glob("v*-*") if folder != keep]
    room = MOST_BYTES
    for folder in sorted(others, key=lambda folder: -folder.stat().st_mtime):
        room -= _size(folder)
        if room < 0 or time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
