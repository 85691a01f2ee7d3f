"""GNPy's equipment library, read for its transceivers' modes."""

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.gnpy_library import EquipmentLibrary
from wdmsim.formats.json_shapes import objects
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.readers.entries import checked
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import ModeEntry

NAME = "GNPy equipment"


def recognises(reading: Reading) -> bool:
    return all(isinstance(reading.json.get(key), list) for key in ("Transceiver", "Edfa"))


def read(reading: Reading) -> Contents:
    library = reading.gnpy_equipment() or EquipmentLibrary(reading.json)
    modes = [
        keys
        for name, keys in (library.modes | library.widened).items()
        if checked(ModeEntry, keys, reading.place(f"mode {quoted(name)}"), reading.mistakes)
    ]
    if not library.modes:
        raise InputError("its transceivers have no modes.")
    tables = ((name, objects(mode, "penalties")) for name, mode in library.listed)
    if penalised := [quoted(n) for n, rows in tables if any(r.get("penalty_value") for r in rows)]:
        reading.caveat(
            f"the OSNR penalties of these modes are not applied, and only the end of each one's "
            f"dispersion table is kept, as its limit: {some(penalised)}."
        )
    if len(objects(reading.json, "SI")) > 1:
        reading.caveat('only the first comb under "SI" is read, so its band alone is taken as lit.')
    return Contents(settings={"equipment.modes": modes})
