"""One file on its way through a reader: its bytes in several forms, and where mistakes go."""

import io
import json
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError
from wdmsim.formats.contents import Kind
from wdmsim.formats.mistakes import Mistakes, Place, quoted, some
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.text import decode
from wdmsim.model.limits import MAX_DOCUMENT_BYTES

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

    from wdmsim.formats.gnpy_library import EquipmentLibrary
    from wdmsim.formats.tables.sheet import Sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r"""\{|\[\s*(\{|\]|-?\d[\d.]*\s*[,\]]|"[^"\n]*"\s*,|\[\s*[-\d"\]{\[])""")
_HEAD_CHARACTERS = 1 << 16
_WRAPPING = re.compile(r"(?:(?:```|// ).*\n)+")


@dataclass
class Reading:
    name: str
    data: bytes
    mistakes: Mistakes
    options: FilesTable
    wanted: Kind | None = None  # what the scenario names this file as
    sole: bool = False  # whether it stands for the whole scenario, and so should hold links
    # Gives the library of GNPy's that came with it, if any did.
    gnpy_equipment: Callable[[], "EquipmentLibrary | None"] = lambda: None

    def place(self, item: str | None = None) -> Place:
        return Place(file=self.name, item=item)

    def warn(self, message: str) -> None:
        self.mistakes.warn(message, self.place())

    def caveat(self, message: str) -> None:
        self.mistakes.caveat(message, self.place())

    @property
    def is_workbook(self) -> bool:
        return self._unpacked.startswith((_ZIP, _OLE))

    @cached_property
    def _unpacked(self) -> bytes:
        """The file's bytes or, of a KMZ archive, those of its KML."""
        if not self.data.startswith(_ZIP):
            return self.data
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                kml = [name for name in archive.namelist() if name.lower().endswith(".kml")]
                return archive.open(kml[0]).read(MAX_DOCUMENT_BYTES + 1) if kml else self.data
        except Exception:  # damage raises errors of every type, and the workbook's reader names it
            return self.data

    @cached_property
    def text(self) -> str:
        """Without the fence or comment that text pasted from a page or a chat may come in."""
        text, doubt = (
            ("", None) if self.is_workbook else decode(self._unpacked, self.options.encoding)
        )
        if doubt:
            self.warn(doubt)
        if wrapping := _WRAPPING.match(text[:_HEAD_CHARACTERS]):
            text = "\n" * wrapping[0].count("\n") + text[wrapping.end() :].rstrip().removesuffix(
                "```"
            )
        return text

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format by."""
        return self.text[:_HEAD_CHARACTERS].lstrip()

    @property
    def is_json(self) -> bool:
        return bool(_JSON.match(self.head))

    @cached_property
    def json(self) -> dict[str, Any]:
        """The object that the file holds, or its list under the key ""; empty if it is not JSON."""
        if not self.is_json:
            return {}
        try:
            data = json.loads(self.text, object_pairs_hook=_without_repeats)
            return data if isinstance(data, dict) else {"": data}
        except RecursionError:
            raise InputError("it is nested too deeply to be a network or a scenario.") from None
        except ValueError as error:
            raise syntax_error("JSON", self.text, error) from None

    @cached_property
    def xml(self) -> "Element":
        """The root, without namespaces. Ask only if `xml_root` is set."""
        from wdmsim.formats.markup import parse_xml

        self.check_document_size()
        return parse_xml(self.text.lstrip())

    @property
    def xml_root(self) -> str | None:
        return (
            self.xml.tag
            if re.match(r"<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|\s*>\s*<))", self.head)
            else None
        )

    @cached_property
    def sheets(self) -> list["Sheet"]:
        """A workbook's sheets, the tables in JSON, or delimited text as one."""
        from wdmsim.formats.tables import delimited, records, workbook
        from wdmsim.formats.tables.headings import squeeze

        if self.is_json:
            tables = {key: value for key, value in self.json.items() if records.is_table(value)}
            return [records.sheet_of(t, Place(self.name, key or None)) for key, t in tables.items()]
        if not self.is_workbook:
            return [delimited.sheet_of(self.text, self.name)]
        read = workbook.read_xlsx if self.data.startswith(_ZIP) else workbook.read_xls
        sheets = read(self.data, self.name)
        asked = {squeeze(title) for title in self.options.tables}
        hidden = [s for s in sheets if s.hidden and s.top and squeeze(s.title) not in asked]
        if hidden:
            self.warn(
                f"these hidden sheets were not read: {some(quoted(s.title) for s in hidden)}. "
                "Unhide one to have it read."
            )
        return [sheet for sheet in sheets if sheet not in hidden]

    def check_document_size(self) -> None:
        """For formats that take many times their size to parse."""
        if len(self._unpacked) > MAX_DOCUMENT_BYTES:
            limit = MAX_DOCUMENT_BYTES >> 20
            raise InputError(f"it is larger than the limit of {limit} MB for this format.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise ValueError(f'the key "{key}" is given twice in one object')
            seen.add(key)
    return table


def syntax_error(language: str, text: str, error: ValueError) -> InputError:
    """A parser's complaint, with the likely cause where the line shows one."""
    at = re.search(r"line (\d+)", str(error))
    line = "".join(text.split("\n", int(at[1]))[int(at[1]) - 1 :][:1])[:500] if at else ""
    hints = (
        ("[“”„‘’]", ' Use straight quotes: ".'),
        (r"\\", " Write / in paths, not a backslash."),
        (r"\d,\d", " Write decimals with a point, and no thousands separator."),
        (r"=\s*[\w.:-]*[A-Za-z]", ' Put text in "quotes".'),
    )
    hint = next((hint for pattern, hint in hints if re.search(pattern, line)), "")
    return InputError(f"it is not valid {language}: {error}.{hint}")
