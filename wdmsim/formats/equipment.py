"""From a scenario's [equipment] table, or the file that it names, to Modes."""

from contextlib import suppress
from dataclasses import asdict

from wdmsim.errors import InputError
from wdmsim.formats.channels import channel_plan
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import Place, some
from wdmsim.formats.schema import Document, FilesTable, ModeEntry
from wdmsim.model.catalogue import ILLUSTRATIVE, STANDARD, STANDARD_MODES
from wdmsim.model.fields import fold
from wdmsim.model.modes import Mode
from wdmsim.model.network import Network


def mode_entries(
    source: str | list[ModeEntry] | None, options: FilesTable, library: Library
) -> list[ModeEntry]:
    """Return the modes that a key lists, or those of the file that it names."""
    if not isinstance(source, str):
        return source or []
    if fold(source) == STANDARD:
        return [ModeEntry(**asdict(mode)) for mode in STANDARD_MODES]
    mistakes, known = library.mistakes, len(library.mistakes.found)
    with mistakes.at("equipment", "modes"):
        if library.equipment() and (requests := library.named_for.get("services", "")) in library:
            with suppress(InputError):  # their spacings add to the library's modes
                library.contents(requests, options, "services")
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
    _check_quality_limits(modes, network, library)
    if modes == STANDARD_MODES:
        library.mistakes.warn(ILLUSTRATIVE)
    return modes


def _check_quality_limits(modes: tuple[Mode, ...], network: Network, library: Library) -> None:
    """Dispersion needs every link's length, and noise its length or a measured GSNR."""
    for key in ("osnr_db", "max_dispersion_ps_per_nm"):
        limited = [index for index, mode in enumerate(modes) if getattr(mode, key) is not None]
        unknown = [
            label
            for label, link in zip(network.link_labels, network.links, strict=True)
            if link.km is None
            if key != "osnr_db" or not link.optics or link.optics.gsnr_db is None
        ]
        if limited and unknown:
            limit, fix = "a dispersion limit", "its km or spans_km"
            if key == "osnr_db":
                limit, fix = "an OSNR", "its km, spans_km or a measured gsnr_db"
            library.mistakes.add(
                Place(path=("equipment", "modes", limited[0], key)),
                f'mode "{modes[limited[0]].name}" has {limit}, but there is no length for '
                f"{some(unknown)}. Give each link {fix}.",
            )
            break
    if vague := [f'"{mode.name}"' for mode in modes if mode.osnr_db is not None and not mode.gbd]:
        library.mistakes.caveat(
            f"These modes state an OSNR but no gbd: {some(vague)}. Each is taken to fill as much "
            "of its width as optics.symbol_rate_gbd does of the spacing."
        )
