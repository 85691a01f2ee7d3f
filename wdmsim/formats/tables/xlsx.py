"""The cells of an .xlsx workbook.

openpyxl finds its sheets and its date styles. It builds several objects for each cell and each
text, so those two long parts are read here, with the standard library's compiled parser.
"""

import io
from collections.abc import Iterator
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, XMLPullParser
from xml.parsers.expat import ParserCreate

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from wdmsim.errors import InputError
from wdmsim.formats.markup import ENTITIES_REFUSED
from wdmsim.formats.tables.sheet import UNCALCULATED

_ROW, _VALUE, _FORMULA, _INLINE, _SHARED, _TEXT, _RUN = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "v", "f", "is", "si", "t", "r")
)
_BLOCK_BYTES = 1 << 14


class XlsxBook:
    """An open workbook. `sheets` has each sheet's title, its part's name, and if it is hidden."""

    def __init__(self, data: bytes) -> None:
        reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        self._archive, self._book = reader.archive, reader.wb
        self.sheets = [
            (sheet.name, part.target, sheet.state != "visible")
            for sheet, part in reader.parser.find_sheets()
            if part.target in reader.valid_files and "chartsheet" not in part.Type
        ]
        shared = reader.package.find(SHARED_STRINGS)
        texts = self._elements(shared.PartName[1:], _SHARED) if shared else ()
        self._texts = [_text_of(element).replace("x005F_", "") for element in texts]

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(part)

    def rows(self, part: str) -> Iterator[list[Any]]:
        """Yield the values of every row from the first, with None for an empty cell."""
        number = 0
        for row in self._elements(part, _ROW):
            stated = int(float(row.get("r", number + 1)))
            for _ in range(number + 1, stated):
                yield []
            if stated <= number:
                raise ValueError("The rows are out of order.")
            values: list[Any] = []
            position, number = -1, stated
            for cell in row:
                name = cell.get("r")
                position = _position(name.rstrip("0123456789")) if name else position + 1
                values += [None] * (position + 1 - len(values))
                values[position] = self._value(cell)
            yield values

    def _value(self, cell: Element) -> Any:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return None if (inline := cell.find(_INLINE)) is None else _text_of(inline)
        if not (text := cell.findtext(_VALUE)):
            # A formula that was never calculated must not pass for an empty cell.
            formula = None if kind == "str" else cell.findtext(_FORMULA)
            return None if formula is None else f"{UNCALCULATED}={formula}"
        match kind:
            case "s":
                return self._texts[int(text)]
            case "n":
                return self._number(text, int(cell.get("s") or 0))
            case "b":
                return bool(int(text))
            case "d":
                return from_ISO8601(text)
        return text

    def _number(self, text: str, style: int) -> Any:
        number = int(text) if text.lstrip("-").isdecimal() else float(text)
        if style not in self._book._date_formats:
            return number
        try:
            return from_excel(number, self._book.epoch, style in self._book._timedelta_formats)
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        """Yield a part's elements of one kind, and forget each afterwards."""
        parser: Any = XMLPullParser()
        with self.open(part) as stream:
            for block in _without_doctype(stream):
                parser.feed(block)
                for _, element in parser.read_events():
                    if element.tag == tag:
                        yield element
                        element.clear()
        parser.close()


def _without_doctype(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield a part's blocks, unless it has the DOCTYPE in which alone entities can be declared."""

    def refuse(*_: object) -> None:
        raise InputError(ENTITIES_REFUSED)

    guard, elements = ParserCreate(), list[str]()
    guard.StartDoctypeDeclHandler = refuse
    guard.StartElementHandler = lambda name, _: elements.append(name)
    while block := stream.read(_BLOCK_BYTES):
        if not elements:  # it can only stand before the first
            guard.Parse(block)
        yield block


def _text_of(element: Element) -> str:
    """Return a text, which may be in runs of several styles. Its phonetic guide is left out."""
    runs = (run.findtext(_TEXT) or "" for run in element.findall(_RUN))
    return (element.findtext(_TEXT) or "") + "".join(runs)


@cache
def _position(letters: str) -> int:
    return int(column_index_from_string(letters.replace("$", ""))) - 1
