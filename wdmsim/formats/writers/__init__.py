"""One module for each format that a scenario can be written in.

A writer has `write(scenario)`, which returns bytes, and one line in `WRITERS`. One that
cannot hold every scenario also has `why_not(scenario)`, and one that can hold any scenario
document has `write_document(document)`.
`wdmsim --help` reads the list, so this module imports no library.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError, suggest

if TYPE_CHECKING:
    from wdmsim.model.scenario import Scenario


@dataclass(frozen=True)
class Writer:
    module: str
    suffix: str
    title: str
    leaves_out: str = ""  # what the format cannot hold

    def why_not(self, scenario: "Scenario") -> str | None:
        refusal = getattr(import_module(f"{__name__}.{self.module}"), "why_not", None)
        return refusal(scenario) if refusal else None

    def write(
        self, scenario: "Scenario", chosen: Callable[[], dict[str, Any]] | None = None
    ) -> bytes:
        """`chosen` gives the document to write, where the format holds a whole scenario."""
        if reason := self.why_not(scenario):
            raise InputError(reason)
        module = import_module(f"{__name__}.{self.module}")
        if chosen and hasattr(module, "write_document"):
            return module.write_document(chosen())
        return module.write(scenario)


_TRAFFIC = "traffic or settings"

# A suffix stands for the first writer that has it.
WRITERS = {
    "toml": Writer("scenario_toml", ".toml", "a scenario"),
    "workbook": Writer("workbook", ".xlsx", "a workbook"),
    "graphml": Writer("graphml", ".graphml", "GraphML", "traffic or run settings"),
    "gnpy": Writer(
        "gnpy_network",
        ".json",
        "a GNPy network",
        "ducts or costs; its modes and amplifier types go in a GNPy equipment library, and its "
        "services in GNPy requests",
    ),
    "gnpy-equipment": Writer(
        "gnpy_equipment", ".json", "a GNPy equipment library", "reach in km, or band but the first"
    ),
    "gnpy-services": Writer(
        "gnpy_services", ".json", "GNPy requests", "channels, dates, sites to avoid or promises"
    ),
    "json": Writer("scenario_json", ".json", "a scenario in JSON"),
    "csv": Writer(
        "links_csv",
        ".csv",
        "a table of links",
        f"coordinates, grid, modes, regenerators, {_TRAFFIC}",
    ),
}


def writer_named(name: str) -> Writer:
    if name.lower() not in WRITERS:
        raise InputError(f'There is no format "{name}". {suggest(name, WRITERS)}')
    return WRITERS[name.lower()]


def writer_for(suffix: str) -> Writer:
    for writer in WRITERS.values():
        if writer.suffix == suffix.lower():
            return writer
    known = ", ".join(dict.fromkeys(writer.suffix for writer in WRITERS.values()))
    raise InputError(f'No format is written as "{suffix}". End the name in one of {known}.')


def whole_writer(path: Path) -> Writer:
    """Return the writer of a file that is to hold a whole scenario, if it can be written there."""
    whole = {writer.suffix: writer for writer in WRITERS.values() if not writer.leaves_out}
    if path.suffix.lower() not in whole:
        raise InputError(
            f"{path}: end the name in .toml or .json (a scenario) or .xlsx (a workbook)."
        )
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    return whole[path.suffix.lower()]
