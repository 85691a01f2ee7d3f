"""A scenario as a workbook that a planner can edit."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import xlsxwriter

from wdmsim.errors import InputError
from wdmsim.formats.contents import Kind
from wdmsim.formats.readers.spreadsheet import GUIDE_HEADINGS, GUIDE_SHEET
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.settings import flatten, value_text
from wdmsim.formats.tables.formulas import guarded
from wdmsim.formats.tables.headings import COLUMNS, KnownColumn, year_column
from wdmsim.formats.writers.cells import rows_of
from wdmsim.model.scenario import Scenario

_MOST_ROWS = (1 << 20) - 1
_MOST_CHARACTERS = 32_767
_TEXT_FORMAT = 49  # the built-in one, which every spreadsheet takes for text
_TABLE_OF: dict[Kind, str] = {
    "sites": "network",
    "links": "network",
    "services": "traffic",
    "matrix": "traffic",
    "trace": "traffic",
    "modes": "equipment",
}
_WIDTHS = {"name": 20, "text": 28, "status": 15}
_ALWAYS = ("sites", "links", "services")
_ONLY_IF_USED = ("x", "y")


class _Exact(float):
    """XlsxWriter formats 16 digits, and a float may need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).upper()


def why_not(scenario: Scenario) -> str | None:
    """The limits on sites, links and services keep their sheets short enough."""
    traffic = scenario.traffic
    most = max((len(rows.a) for rows in (traffic.matrix, traffic.trace) if rows), default=0)
    too_long = f"A sheet holds {_MOST_ROWS:,} rows, not {most:,}. Write JSON instead."
    return too_long if most > _MOST_ROWS else None


def write(scenario: Scenario) -> bytes:
    return workbook_of(to_document(scenario))


def write_document(document: dict[str, Any]) -> bytes:
    """Parallel links are all written one way, or they would be read as one link's directions."""
    first: dict[object, tuple[str, str]] = {}
    for link in document["network"]["links"]:
        ends = link["a"], link["z"]
        parallel = frozenset(ends), frozenset(link.get("ducts", ())), bool(link.get("candidate"))
        link["a"], link["z"] = first.setdefault(parallel, ends)
    return workbook_of(document)


def workbook_of(
    document: dict[str, Any],
    guide: Sequence[tuple[str, str]] = (),
    orders: Mapping[str, list[dict[str, Any]]] | None = None,
    blanks: bool = False,
) -> bytes:
    """Return a sheet for each of a document's lists, and one for its other keys.

    Any `guide` comes first, and each sheet of `orders` after the services. With `blanks`, sheets
    and columns that are not in use are there to be filled in.
    """
    flexible = blanks or "bands" in document["network"] or "equipment" in document
    tables = {
        kind: document.get(table, {}).pop(kind, [])
        for kind, table in _TABLE_OF.items()
        if not isinstance(document.get(table, {}).get(kind), str)  # such as "gravity"
    }

    def is_usual(column: KnownColumn) -> bool:
        wanted = column.written and column.flexible <= flexible and bool(column.group) <= blanks
        return wanted and not column.rare and column.key not in _ONLY_IF_USED

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        if guide:
            widths = dict(zip(GUIDE_HEADINGS, (12, 110), strict=True))
            _add_sheet(book, GUIDE_SHEET, widths, guide, wrap=True)
        for kind, entries in tables.items():
            lean = kind == "services" and orders and not blanks
            if entries or blanks or kind in _ALWAYS:
                _add_table(
                    book,
                    kind.title(),
                    kind,
                    entries,
                    [*filter(is_usual, COLUMNS[kind])] * (not lean),
                )
            for title, rows in orders.items() if orders and kind == "services" else ():
                _add_table(book, title, kind, rows, [])
        _add_sheet(book, "Settings", {"Setting": 32, "Value": 40}, _settings(document))
    return stream.getvalue()


def _add_table(
    book: Any, title: str, kind: Kind, entries: list[dict[str, Any]], usual: list[KnownColumn]
) -> None:
    """Add a sheet with the `usual` columns, and those that its entries use."""
    if kind == "services" and _look_like_legs(entries):
        entries = [entry | {"role": "working"} for entry in entries]
    used = set().union(*entries)
    columns = [column for column in COLUMNS[kind] if column in usual or column.key in used]
    entries, columns = _with_a_column_a_year(entries, columns)
    widths = {c.title: _WIDTHS.get(c.holds, max(len(c.title) + 3, 12)) for c in columns}
    texts = [
        i
        for i, c in enumerate(columns)
        if c.holds in ("name", "names", "text", "protection", "wholes", "ranges", "figures")
        or c.holds in ("status", "growth", "availability", "regenerators")
    ]
    days = [i for i, c in enumerate(columns) if c.holds == "date"]
    _add_sheet(book, title, widths, rows_of(entries, columns), texts, days)


def _with_a_column_a_year(
    entries: list[dict[str, Any]], columns: list[KnownColumn]
) -> tuple[list[dict[str, Any]], list[KnownColumn]]:
    """Years outside this century stay in one cell, since no reader takes them for headings."""
    years = sorted({int(year) for entry in entries for year in entry.get("by_year", ())})
    if not all(2000 <= year < 2100 for year in years):
        return entries, columns
    spread = [
        e | {str(y): gbps for y, gbps in e["by_year"].items()} if "by_year" in e else e
        for e in entries
    ]
    return spread, [*(c for c in columns if c.key != "by_year"), *map(year_column, years)]


def _look_like_legs(services: list[dict[str, Any]]) -> bool:
    """Whether two 1+1 services share a name, and so could be read as the legs of one."""
    names = [
        entry["name"] for entry in services if "name" in entry and entry.get("protection") == "1+1"
    ]
    return len(set(names)) < len(names)


def _settings(document: dict[str, Any]) -> list[tuple[str, Any]]:
    events = [("events", event) for event in document.pop("events", ())]
    return [
        (
            key,
            value
            if type(value) is float or (type(value) is int and value < 1e15)
            else value_text(value),
        )
        for key, value in [*flatten(document).items(), *events]
    ]


def _add_sheet(
    book: Any,
    title: str,
    widths: Mapping[str, int],
    rows: Iterable[Sequence[Any]],
    text_columns: Sequence[int] = (),
    date_columns: Sequence[int] = (),
    wrap: bool = False,
) -> None:
    """Text columns are formatted as such, so that Excel leaves 007, 1-2 and 1+1 as typed."""
    sheet = book.add_worksheet(title)
    heading = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
    plain = book.add_format({"align": "left", "valign": "top", "text_wrap": wrap})
    text = book.add_format({"num_format": _TEXT_FORMAT})
    day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
    styles = dict.fromkeys(text_columns, text) | dict.fromkeys(date_columns, day)
    for position, (name, width) in enumerate(widths.items()):
        sheet.set_column(position, position, width, styles.get(position, plain))
        sheet.write_string(0, position, name, heading)
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(rows, start=1):
        for position, value in enumerate(row):
            if position in date_columns and value and str(value) > "1901":
                sheet.write_datetime(number, position, date.fromisoformat(str(value)), day)
            elif isinstance(value, str):
                _write_text(sheet, number, position, value, plain)
            elif value is not None:
                sheet.write_number(number, position, _Exact(value) if value % 1 else value)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) >= _MOST_CHARACTERS:
        raise InputError(
            f'Row {row + 1:,} of the sheet "{sheet.name}" needs {len(text):,} characters in '
            f"one cell, which holds {_MOST_CHARACTERS:,}. Write TOML or JSON instead."
        )
    text = guarded(text) if text.startswith("'") else text
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes that for its own XML
        sheet.write_rich_string(row, column, text[:1], style, text[1:])
    else:
        sheet.write_string(row, column, text)
