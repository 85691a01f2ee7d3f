"""The sheets Eqpt and Roadms of a GNPy workbook: each site's amplifiers and output powers."""

from collections.abc import Sequence

from wdmsim.formats.contents import Rows
from wdmsim.formats.gnpy_library import Keys, number_of
from wdmsim.formats.mistakes import quoted, rows_named
from wdmsim.formats.readers.gnpy_lines import Element
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.headings import KnownColumn

_ENDS = (
    KnownColumn("a", "Node A", "name", required=True),
    KnownColumn("z", "Node Z", "name", required=True),
)
_SETTINGS = {
    "gain_target": "amp gain",
    "delta_p": "delta p",
    "in_voa": "att_in",
    "out_voa": "att_out",
}
# A row is about site A: east is its amplifier towards Z, and west that for what comes from Z.
EQPT = _ENDS + tuple(
    KnownColumn(f"{side} {key}", title, "text")
    for side in ("east", "west")
    for key, title in {"type": "amp type", **_SETTINGS}.items()
)
ROADMS = (
    *_ENDS,
    KnownColumn("dbm", "per degree target power (dBm)", "text"),
    KnownColumn("type", "type_variety", "text"),
)


class SiteEquipment:
    """Gives the elements that the two sheets put on a line, as GNPy's JSON would have them."""

    def __init__(self, amplifiers: Rows | None, roadms: Rows | None, reading: Reading) -> None:
        self._tables = {"amplifiers": amplifiers, "roadms": roadms}
        self._reading, self._used = reading, set[tuple[str, int]]()
        self._index = {
            (kind, *ends): index
            for kind, rows in self._tables.items()
            for index, ends in enumerate(zip(*map(rows.column, "az"), strict=True) if rows else ())
        }

    def __bool__(self) -> bool:
        return bool(self._index)

    def at(self, cities: Sequence[str], place: int) -> list[Element]:
        """Return the amplifier or splice at one of a line's cities, if a row states one."""
        here = cities[place]
        sides = [("east", there) for there in cities[place + 1 : place + 2]]
        for side, there in sides + [("west", cities[place - 1])] * bool(place):
            if row := self._row("amplifiers", here, there):
                kind = row.get(f"{side} type") or ""
                if kind.lower() == "fused":
                    return [Element("fused", {"params": {"loss": 0}})]
                settings = {key: self._number(row.get(f"{side} {key}")) for key in _SETTINGS}
                return [Element("edfa", {"type_variety": kind, "operational": settings})]
        return []

    def roadm(self, city: str, towards: str) -> Keys:
        row = self._row("roadms", city, towards)
        power = {"target_pch_out_db": self._number(row.get("dbm"))}
        return {"type_variety": row.get("type"), "params": power}

    def warn_of_unused(self) -> None:
        for kind, rows in self._tables.items():
            if rows and (
                idle := [n for i, n in enumerate(rows.numbers) if (kind, i) not in self._used]
            ):
                message = f"these rows are on no line, and were not read: {rows_named(idle)}."
                self._reading.mistakes.warn(message, rows.origin)
        if self and not self._reading.gnpy_equipment():
            self._reading.caveat(
                "its amplifiers' types and powers were not read, since there is no equipment "
                "library. Give GNPy's with it."
            )

    def _row(self, kind: str, a: str, z: str) -> Keys:
        if (index := self._index.get((kind, a, z))) is None or not (rows := self._tables[kind]):
            return {}
        self._used.add((kind, index))
        return {key: cells[index] for key, cells in rows.columns.items()}

    def _number(self, cell: str | None) -> float | None:
        text = (cell or "").replace(",", ".").replace("−", "-")
        if (number := number_of(text)) is None and cell:
            self._reading.warn(f"{quoted(cell)} is no power or gain, and is taken as not stated.")
        return number
