"""The user's runs: one folder each, named by its id."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from wdmsim.errors import InputError, suggest
from wdmsim.locations import home
from wdmsim.model.fields import clean
from wdmsim.model.limits import MAX_NAME_LENGTH
from wdmsim.store import atomic
from wdmsim.store.manifest import MANIFEST, DamagedRunError, read_files, read_manifest
from wdmsim.store.record import RunEntry, SavedRun


def runs_folder() -> Path:
    return home() / "runs"


def save(result: object, name: str | None = None) -> str:
    """Keep a result as a run in `$WDMSIM_HOME/runs`, and return its id.

    Parameters
    ----------
    result : what `simulate`, `plan` or a study returned
    name : str, optional
        By default, the scenario's.

    Raises
    ------
    InputError
        If the result is of no such kind, the name is empty or too long, or the disk refuses.

    Examples
    --------
    >>> wdmsim.save(wdmsim.fits("ring:4", "1", "2"), name="First order")
    'fits-...'
    """
    from wdmsim.store.files import encode
    from wdmsim.store.results import record_of

    record, now = record_of(result), datetime.now(UTC)
    if name is not None:
        record = replace(record, name=_checked_name(name))
    files, stem = encode(record, now), f"{record.kind}-{now.astimezone():%Y%m%d-%H%M%S}"
    try:
        return atomic.create(runs_folder(), files, lambda: f"{stem}-{secrets.token_hex(2)}")
    except OSError as error:
        raise InputError(
            f"The run cannot be saved in {runs_folder()}: {error.strerror}. Earlier runs are "
            "untouched. Make room there, or set WDMSIM_HOME to another folder."
        ) from None


def runs() -> list[RunEntry]:
    """List the saved runs, newest first, and then any that cannot be opened.

    Returns
    -------
    list
        Entries with an `id`, `kind`, `name`, `saved` and `answer`, or else a `problem`.

    Raises
    ------
    InputError
        If the folder of runs cannot be read.

    Examples
    --------
    >>> run_id = wdmsim.save(wdmsim.fits("ring:4", "1", "2"))
    >>> run_id in [entry.id for entry in wdmsim.runs()]
    True
    """
    entries = sorted(map(_entry, _folders()), key=lambda entry: entry.id)
    return sorted(entries, key=lambda entry: -entry.saved.timestamp() if entry.saved else 0)


def open_run(run_id: str) -> SavedRun:
    """Read a saved run.

    Parameters
    ----------
    run_id : str
        As `save` returned it, or as `runs` lists it.

    Returns
    -------
    run
        It has the `scenario`, `arguments`, `answer`, `summary` (its JSON) and `tables`.

    Raises
    ------
    InputError
        If the run is unknown or damaged, or is in a later format.

    Examples
    --------
    >>> run_id = wdmsim.save(wdmsim.fits("ring:4", "1", "2"))
    >>> wdmsim.open_run(run_id).summary["fits"]
    True
    """
    from wdmsim.store.files import decode

    folder = _folder_of(run_id)
    with _naming_damage(folder):
        manifest = read_manifest(folder)
        return decode(folder.name, manifest, read_files(folder, manifest))


def rename_run(run_id: str, name: str) -> None:
    """Give a saved run another name. Its id and its results stay as they are."""
    folder, name = _folder_of(run_id), _checked_name(name)
    with _naming_damage(folder):
        manifest = read_manifest(folder).model_copy(update={"name": name})
    try:
        atomic.rewrite(folder / MANIFEST, manifest.model_dump_json(indent=1).encode())
    except OSError as error:
        raise InputError(f"Run {run_id} cannot be renamed: {error.strerror}.") from None


def delete_run(run_id: str) -> None:
    """Remove a saved run for good, whether or not it can be opened.

    Parameters
    ----------
    run_id : str
        As `save` returned it, or as `runs` lists it.

    Raises
    ------
    InputError
        If the run is unknown, or cannot be removed.

    Examples
    --------
    >>> run_id = wdmsim.save(wdmsim.fits("ring:4", "1", "2"))
    >>> wdmsim.delete_run(run_id)
    >>> run_id in [entry.id for entry in wdmsim.runs()]
    False
    """
    try:
        atomic.remove(_folder_of(run_id))
    except OSError as error:
        raise InputError(f"Run {run_id} cannot be deleted: {error.strerror}.") from None


def _checked_name(name: object) -> str:
    if not (isinstance(name, str) and 0 < len(clean(name)) <= MAX_NAME_LENGTH):
        raise InputError(f"A run's name is a text of 1 to {MAX_NAME_LENGTH} characters.")
    return clean(name)


def _folders() -> list[Path]:
    try:
        paths = list(runs_folder().iterdir())
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"{runs_folder()} cannot be read: {error.strerror}.") from None
    return [path for path in paths if not path.name.startswith(".") and path.is_dir()]


def _folder_of(run_id: str) -> Path:
    """An id is looked up among the folders and never joined to a path, so it cannot lead out."""
    if not isinstance(run_id, str):
        raise InputError(f"A run's id is a text; found {type(run_id).__name__}.")
    folders = {folder.name: folder for folder in _folders()}
    if run_id not in folders:
        hint = suggest(run_id, sorted(folders)) if folders else "None has been saved: add --save."
        raise InputError(f'There is no run "{clean(run_id)[:80]}" in {runs_folder()}. {hint}')
    return folders[run_id]


def _entry(folder: Path) -> RunEntry:
    try:
        with _naming_damage(folder):
            manifest = read_manifest(folder)
    except InputError as error:
        return RunEntry(folder.name, problem=str(error))
    return RunEntry(folder.name, manifest.kind, manifest.name, manifest.saved, manifest.answer)


@contextmanager
def _naming_damage(folder: Path) -> Iterator[None]:
    try:
        yield
    except DamagedRunError as damage:
        raise InputError(
            f"Run {folder.name} is damaged: {damage}. Restore it from a copy, or delete it."
        ) from None
