"""A planner's own tables, in a workbook or as CSV: sites, links, services, a matrix, a trace."""

from dataclasses import replace
from typing import Any, cast

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents, Kind, Rows
from wdmsim.formats.ducts import parted
from wdmsim.formats.lenient import unchecked
from wdmsim.formats.mistakes import Question, quoted, rows_named, some
from wdmsim.formats.order_book import may_join, with_years_joined
from wdmsim.formats.readers.distance_matrix import read_lengths
from wdmsim.formats.readers.entries import Listed, checked, tidy_links
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import FilesTable, LinkEntry, ModeEntry, SiteEntry
from wdmsim.formats.settings import parse_value
from wdmsim.formats.tables.body import read_body
from wdmsim.formats.tables.header import (
    Header,
    find_header,
    kind_by_name,
    settle,
    stated_kind,
)
from wdmsim.formats.tables.headings import COLUMNS, squeeze
from wdmsim.formats.tables.legs import one_row_a_service
from wdmsim.formats.tables.records import is_table
from wdmsim.formats.tables.sheet import Sheet
from wdmsim.formats.tables.square import TRAFFIC_WORDS, find_square, holds_lengths, read_square
from wdmsim.formats.unread import bears_on_answers, is_stated, name_unread

NAME = "table"
GUIDE_SHEET, GUIDE_HEADINGS = "Read me", ("Sheet", "How to fill it in")

_REPORT_SHEETS = ("Summary", "Channel plan")


def recognises(reading: Reading) -> bool:
    """Any text that is not JSON or XML might be a table; if it has no known header, we ask."""
    if not reading.is_json:
        return reading.xml_root is None
    kinds = [reading.wanted] if reading.wanted else tuple(COLUMNS)
    headers = (find_header(sheet, reading.options, kinds) for sheet in reading.sheets)
    return any(header and not header.missing for header in headers)


def read(reading: Reading) -> Contents:
    contents = Contents(format="workbook" if reading.is_workbook else "CSV")
    if reading.is_json:
        contents.format = "JSON table"
        others = (
            k for k, value in reading.json.items() if is_stated(value) and not is_table(value)
        )
        name_unread("keys", others, reading.place(), reading.mistakes)
    sheets = [sheet for sheet in reading.sheets if sheet.top and not _is_guide(sheet)]
    if not sheets:
        raise InputError("it is empty.")
    if _is_report(sheets):
        reading.warn('it is a report, so only its sheet "Channel plan" was read.')
        sheets = [sheet for sheet in sheets if sheet.place.sheet == _REPORT_SHEETS[1]]
    tables: dict[Kind, Rows] = {}
    orders: list[Rows] = []
    squares: list[tuple[Sheet, Contents]] = []  # of lengths
    for sheet in sheets:
        if _is_settings(sheet):
            contents.settings |= _settings(sheet, reading)
            continue
        with reading.mistakes.within(sheet.place):
            table = _table(sheet, reading, alone=len(sheets) == 1)
            if isinstance(table, Contents):
                squares.append((sheet, table))
            elif table and table[0] == "services" and _joins(tables.get("services"), table[1]):
                orders.append(table[1])
            elif table:
                _keep(tables, *table, sheet, reading)
    for sheet, square in squares:
        if "links" in tables or contents.links:
            first = tables["links"].origin if "links" in tables else squares[0][0].place
            reading.mistakes.add(sheet.place, *second_table("links", sheet.title, first.sheet))
        contents = replace(square, settings=contents.settings, format=contents.format)
    if not (tables or squares or contents.settings or reading.mistakes.found):
        raise InputError("it has no rows of sites, links, services, a matrix or a trace.")
    if "sites" in tables:
        contents.sites = _sites(tables["sites"], reading)
    if links := tables.get("links"):
        if "ducts" in links.columns:  # a workbook that states its format has names as written
            ducts, split = links.columns["ducts"], "format" not in contents.settings
            links.columns["ducts"] = parted(ducts, links.origin, reading.mistakes, split)
        contents.links, contents.link_places = tidy_links(_links(links, reading), reading)
    if services := tables.get("services"):
        # A workbook that was written before legs had columns has one service in each row.
        legless = "format" in contents.settings and "protection_route" not in services.columns
        contents.services, *contents.orders = (
            one_row_a_service(rows, reading.mistakes, pair_twins=not legless)
            for rows in (services, *orders)
        )
    if modes := tables.get("modes"):
        contents.settings["equipment.modes"] = _modes(modes, reading)
    contents.matrix, contents.trace = tables.get("matrix"), tables.get("trace")
    return contents


def _is_guide(sheet: Sheet) -> bool:
    return sheet.place.sheet == GUIDE_SHEET and tuple(sheet.top[0][1][:2]) == GUIDE_HEADINGS


def _is_report(sheets: list[Sheet]) -> bool:
    titled = {sheet.place.sheet: sheet for sheet in sheets}
    return set(_REPORT_SHEETS) <= titled.keys() and any(
        cells[0] == "About this run" for _, cells in titled[_REPORT_SHEETS[0]].filled()
    )


def _table(sheet: Sheet, reading: Reading, alone: bool) -> tuple[Kind, Rows] | Contents | None:
    """Return a sheet's kind and rows or, if it is a matrix of lengths, its network."""
    options, mistakes = reading.options, reading.mistakes
    stated = stated_kind(sheet, options) or (reading.wanted if alone else None)
    if stated == "ignore":
        return None
    needs_links = alone and reading.sole and not stated
    if stated in (None, "matrix", "services", "links") and (square := find_square(sheet)):
        if stated == "links" or (not stated and holds_lengths(sheet, *square, needs_links)):
            return read_lengths(sheet, *square, reading)
        return "matrix", read_square(sheet, *square, options, mistakes)
    header = find_header(sheet, options, [cast(Kind, stated)] if stated else tuple(COLUMNS))
    if header is None or (header.missing and not (alone or stated or _seems(header, sheet))):
        weighty = bears_on_answers(sheet.title) or kind_by_name(sheet)
        warn = mistakes.caveat if weighty else mistakes.warn
        warn("not read, since it has no known header.", sheet.place)
        return None
    could_be_links = (
        needs_links and header.kind == "matrix" and not TRAFFIC_WORDS.search(sheet.title)
    )
    if alone and (header.kind == "links" or could_be_links):
        header = _with_weight_as_length(header, sheet, options)
    if (header := settle(header, sheet, options, mistakes)) is None:
        return None
    return header.kind, with_years_joined(read_body(sheet, header, options, mistakes))


def _with_weight_as_length(header: Header, sheet: Sheet, options: FilesTable) -> Header:
    """Graph tools call an edge's length its weight."""
    weights = [cell for cell in header.cells if squeeze(cell) == "weight"]
    if "km" in header.keys or not weights or "weight" in map(squeeze, options.columns):
        return header
    options = options.model_copy(update={"columns": {**options.columns, weights[0]: "length"}})
    return find_header(sheet, options, ["links"]) or header


def _seems(header: Header, sheet: Sheet) -> bool:
    """Whether a sheet with an incomplete header was meant to be read."""
    return header.kind == kind_by_name(sheet) or (len(header.keys) > 1 and header.kind != "modes")


def _joins(services: Rows | None, rows: Rows) -> bool:
    return bool(services and rows and may_join(services, rows))


def _keep(tables: dict[Kind, Rows], kind: Kind, rows: Rows, sheet: Sheet, reading: Reading) -> None:
    if kind in tables and rows:
        reading.mistakes.add(
            sheet.place, *second_table(kind, sheet.title, tables[kind].origin.sheet)
        )
    elif rows:
        tables[kind] = rows


def second_table(kind: str, title: str, first: str | None) -> tuple[str, Question]:
    """What to say and ask when two tables seem to hold the same thing."""
    others = [other for other in (*COLUMNS, "ignore") if other != kind]
    return (
        f"it seems to hold {kind}, as {quoted(first)} does. Join the two, or say what it holds: "
        f'--set "files.tables.{title}=KIND", where KIND is one of {some(others, len(others))}.',
        Question(f"What does {title} hold?", {o: {f"files.tables.{title}": o} for o in others}),
    )


def _records(rows: Rows) -> list[dict[str, Any]]:
    values = zip(*rows.columns.values(), strict=True)
    return [dict(zip(rows.columns, record, strict=True)) for record in values]


def _sites(rows: Rows, reading: Reading) -> list[SiteEntry]:
    if reading.mistakes.lenient:
        return [unchecked(SiteEntry, keys) for keys in _records(rows)]
    sites: dict[str, SiteEntry] = {}
    faulty = {m.place.row for m in reading.mistakes.found if m.place.sheet == rows.origin.sheet}
    for index, keys in enumerate(_records(rows)):
        if keys["name"] is None:
            continue
        site = SiteEntry(name=keys["name"])
        if rows.numbers[index] not in faulty:
            site = checked(SiteEntry, keys, rows.place(index), reading.mistakes) or site
        if (first := sites.setdefault(site.name, site)) is site:
            continue
        if first == site:
            reading.warn(f'the site "{site.name}" is listed more than once, and counts as one.')
        else:
            message = f'"{site.name}" is listed above, elsewhere. Give each site its own name.'
            reading.mistakes.add(rows.place(index, "name"), message)
    return list(sites.values())


def _links(rows: Rows, reading: Reading) -> list[Listed]:
    return [
        Listed(link, (rows.place(index, "a"), rows.place(index, "z")))
        for index, keys in enumerate(_records(rows))
        if (keys["a"] and keys["z"]) or reading.mistakes.lenient
        if (link := checked(LinkEntry, keys, rows.place(index), reading.mistakes))
    ]


def _modes(rows: Rows, reading: Reading) -> list[dict[str, Any]]:
    """Return the modes as a scenario lists them, without those that have a mistake."""
    records = [{k: v for k, v in keys.items() if v is not None} for keys in _records(rows)]
    return [
        keys
        for index, keys in enumerate(records)
        if reading.mistakes.lenient or keys.keys() >= {"name", "gbps", "ghz"}
        if checked(ModeEntry, keys, rows.place(index), reading.mistakes)
    ]


def _is_settings(sheet: Sheet) -> bool:
    return any([*map(squeeze, cells[:2])] == ["setting", "value"] for _, cells in sheet.top[:5])


def _settings(sheet: Sheet, reading: Reading) -> dict[str, Any]:
    """A scenario's other keys, one a row, as `--set` takes them. Each event has a row."""
    header = next(number for number, cells in sheet.top if squeeze(cells[0]) == "setting")
    settings: dict[str, Any] = {}
    if noted := [n for n, cells in sheet.filled() if n < header or "".join(cells[2:]).strip()]:
        message = f"what stands above or beside the settings was not read: {rows_named(noted)}."
        reading.mistakes.warn(message, sheet.place)
    for number, cells in sheet.filled(after=header):
        key, text = (cell.strip() for cell in [*cells, ""][:2])
        if not text:
            continue
        if key.casefold() == "events":
            settings.setdefault("events", []).append(parse_value(text))
        elif key in settings or not key:
            reading.mistakes.add(replace(sheet.place, row=number), "give each setting one row.")
        else:
            settings[key] = parse_value(text)
    return settings
