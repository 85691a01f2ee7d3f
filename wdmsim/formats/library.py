"""The files that one scenario names, each read once, when it is needed."""

from contextlib import suppress

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents, Kind
from wdmsim.formats.folders import File
from wdmsim.formats.gnpy_library import EquipmentLibrary
from wdmsim.formats.mistakes import Mistakes, Place
from wdmsim.formats.readers import gnpy_equipment, read_contents
from wdmsim.formats.reading import Reading
from wdmsim.formats.scenario_file import is_scenario
from wdmsim.formats.schema import FilesTable


class Library:
    """A document names a file by its key here, so it can reach only what a Folder gave out."""

    def __init__(self, mistakes: Mistakes) -> None:
        self.mistakes = mistakes
        self._files: dict[str, File] = {}
        self._held: dict[str, Contents] = {}
        self.opened: dict[str, tuple[str, Contents]] = {}  # for a file's key, its name and contents
        self.named_for: dict[str, str] = {}  # what keys such as "modes" and "services" name
        self._equipment: EquipmentLibrary | None = None

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and (key in self._files or key in self._held)

    def register(self, file: File) -> str:
        self._files[key := f"file:{file.identity}"] = file
        return key

    def hold(self, contents: Contents) -> str:
        self._held[key := f"held:{len(self._held)}"] = contents
        return key

    def contents(self, key: str, options: FilesTable, wanted: Kind) -> Contents:
        """What the file holds, with its mistakes noted. A missing one raises InputError."""
        if key in self._held:
            return self._held[key]
        file = self._files[key]
        contents = self.read(Reading(file.name, file.read(), self.mistakes, options, wanted))
        self.opened[key] = file.name, contents
        return contents

    def offer_equipment(self, reading: Reading) -> bool:
        """Take a file as the equipment library for GNPy's other files, if it is one."""
        with suppress(InputError):  # reading it for its own sake reports that
            if gnpy_equipment.recognises(reading):
                self._equipment = self._equipment or EquipmentLibrary(reading.json)
                return True
        return False

    def equipment(self) -> EquipmentLibrary | None:
        """Return GNPy's equipment library, if one was uploaded or is named for the modes."""
        if not self._equipment and (file := self._files.get(self.named_for.get("modes", ""))):
            with suppress(InputError):
                self.offer_equipment(Reading(file.name, file.read(), Mistakes(""), FilesTable()))
        return self._equipment

    def read(self, reading: Reading) -> Contents:
        reading.gnpy_equipment = self.equipment
        with self.mistakes.within(Place(file=reading.name)):
            if reading.wanted and is_scenario(reading):
                raise InputError("it is a scenario. To start from it, name it as `base`.")
            return read_contents(reading)
        return Contents()
