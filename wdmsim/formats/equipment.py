"""From a scenario's [equipment] table, or the file that it names, to Modes."""

from wdmsim.errors import InputError
from wdmsim.formats.channels import channel_plan
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import Place
from wdmsim.formats.schema import Document, FilesTable, ModeEntry
from wdmsim.model.fields import fold
from wdmsim.model.modes import Mode
from wdmsim.model.network import Network


def mode_entries(
    source: str | list[ModeEntry] | None, options: FilesTable, library: Library
) -> list[ModeEntry]:
    """Return the modes that a key lists, or those of the file that it names."""
    if not isinstance(source, str):
        return source or []
    mistakes, known = library.mistakes, len(library.mistakes.found)
    with mistakes.at("equipment", "modes"):
        modes = channel_plan(library.contents(source, options, "modes"), mistakes).equipment.modes
        if modes and isinstance(modes, list):
            return modes
        if len(mistakes.found) == known:
            raise InputError("the file holds no modes. List them here, or name a file that does.")
    return []


def modes_of(entries: list[ModeEntry]) -> tuple[Mode, ...]:
    return tuple(Mode(**dict(entry)) for entry in entries)


def read_modes(document: Document, network: Network, library: Library) -> tuple[Mode, ...]:
    """Return the scenario's modes, and note those that repeat a name or lack the lengths."""
    modes = modes_of(mode_entries(document.equipment.modes, document.files, library))
    seen = set()
    for index, mode in enumerate(modes):
        if fold(mode.name) in seen:
            message = f'mode "{mode.name}" is listed twice. Give each its own name.'
            library.mistakes.add(Place(path=("equipment", "modes", index, "name")), message)
        seen.add(fold(mode.name))
    limited = [index for index, mode in enumerate(modes) if mode.reach_km]
    if limited and not network.lengths_known:
        link = next(i for i, link in enumerate(network.links) if link.km is None)
        library.mistakes.add(
            Place(path=("equipment", "modes", limited[0], "reach_km")),
            f'mode "{modes[limited[0]].name}" has a reach, but the length of '
            f"{network.link_labels[link]} is unknown. Give each link its km, or remove the reach.",
        )
    return modes
