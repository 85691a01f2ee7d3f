"""GNPy's workbooks: the sheets Nodes, Links, Eqpt, Roadms and Service."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wdmsim.errors import InputError, suggest
from wdmsim.formats.contents import Contents, Kind, Rows, Waypoints
from wdmsim.formats.gnpy_library import Keys, number_of
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.optics import worst_line
from wdmsim.formats.readers.gnpy_amplifiers import EQPT, ROADMS, SiteEquipment
from wdmsim.formats.readers.gnpy_lines import Element, LineReader
from wdmsim.formats.readers.gnpy_terms import (
    GnpyRequests,
    course_through,
    known_points,
    link_labels,
    total_km,
    via,
)
from wdmsim.formats.readers.graph import ParsedGraph, Point
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import LinkEntry
from wdmsim.formats.tables.body import read_body
from wdmsim.formats.tables.header import Header
from wdmsim.formats.tables.headings import KnownColumn, Meaning, squeeze
from wdmsim.formats.tables.sheet import Sheet
from wdmsim.formats.unread import name_unread
from wdmsim.model.limits import MAX_LINK_KM

NAME = "GNPy workbook"

_NODES = (
    KnownColumn("name", "City", "name", required=True),
    KnownColumn("lat", "Latitude", "number", least=-1e15),
    KnownColumn("lon", "Longitude", "number", least=-1e15),
    KnownColumn("type", "Type", "text"),
)
_LOSSES = ("loss_coef", "lineic att"), ("con_in", "Con_in"), ("con_out", "Con_out")
_LINKS = (
    KnownColumn("a", "Node A", "name", required=True),
    KnownColumn("z", "Node Z", "name", required=True),
    KnownColumn("km", "Distance (km)", "number", most=MAX_LINK_KM),
    KnownColumn("cable", "Cable id", "name"),
    KnownColumn("km_back", "Distance (km)", "number", most=MAX_LINK_KM),
    KnownColumn("cable_back", "Cable id", "name"),
    *(KnownColumn(key + side, title, "text") for side in ("", "_back") for key, title in _LOSSES),
)
_FIBER_TYPE = KnownColumn("fiber_type", "Fiber type", "text")  # of use with a library
_SERVICES = (
    KnownColumn("name", "route id", "name"),
    KnownColumn("a", "Source", "name", required=True),
    KnownColumn("z", "Destination", "name", required=True),
    KnownColumn("transceiver", "TRX type", "text"),
    KnownColumn("mode", "Mode", "text"),
    KnownColumn("ghz", "System: spacing", "number"),
    KnownColumn("disjoint", "routing: disjoint from", "text"),
    KnownColumn("route", "routing: path", "text"),
    KnownColumn("gbps", "path bandwidth", "number"),
)
_WAYS = ("a", "z"), ("z", "a")
_SHEETS = ("nodes", "links", "eqpt", "roadms", "service")
_EQUIPMENT = ("trx {}", "roadm {}", "east edfa in {}", "west edfa in {}")


class _Chain(NamedTuple):
    cities: list[str]  # from one ROADM to the next
    spans: list[int]  # their entries on the Links sheet


def recognises(reading: Reading) -> bool:
    def has(title: str, *headings: str) -> bool:
        top = sheet.top if (sheet := _sheet(reading, title)) else []
        return any(set(headings) <= set(map(squeeze, cells)) for _, cells in top)

    if not reading.is_workbook:
        return False
    own = has("nodes", "city", "type") or has("links", "fibertype") or has("links", "cableid")
    network = own and has("nodes", "city") and has("links", "nodea", "nodez")
    if any(has("links", "nodea", heading) for heading in ("litpairs", "darkpairs", "fibers")):
        return False  # a planner's own, with headings like GNPy's
    return network or (has("service", "routeid", "trxtype") and not _sheet(reading, "links"))


def read(reading: Reading) -> Contents:
    nodes = _rows(reading, "nodes", _NODES, "links")  # amplifier huts do not count as sites
    typed = (_FIBER_TYPE,) if reading.gnpy_equipment() else ()
    spans = _rows(reading, "links", _LINKS + typed, "links")
    contents = _network(nodes, spans, reading) if nodes and spans else Contents()
    titles = [sheet.place.sheet or "" for sheet in reading.sheets if sheet.top]
    if unread := [quoted(t) for t in titles if squeeze(t) not in _SHEETS]:
        reading.warn(f"it is taken as GNPy's, so these sheets were not read: {some(unread)}.")
    if requests := _rows(reading, "service", _SERVICES, "services"):
        columns = requests.columns
        groups = zip(requests.column("name"), requests.column("disjoint"), strict=True)
        disjoint = [[str(name), *_parts(others)] for name, others in groups if others]
        columns["route"] = [Waypoints(_parts(path or "")) for path in requests.column("route")]
        columns["gbps"] = [gbps or None for gbps in requests.column("gbps")]
        requests.unit_gbps = 1.0
        GnpyRequests(requests, disjoint).add_to(contents, reading)
    return contents


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|") if part.strip()]


def _sheet(reading: Reading, title: str) -> Sheet | None:
    sheets = reading.sheets if reading.is_workbook else []
    return next((s for s in sheets if squeeze(s.place.sheet or "") == title), None)


def _rows(
    reading: Reading, title: str, columns: tuple[KnownColumn, ...], kind: Kind
) -> Rows | None:
    if (sheet := _sheet(reading, title)) is None or not sheet.top:
        return None
    for number, cells in sheet.top:
        headings = [squeeze(cell) for cell in cells]
        west = _west(headings, dict(sheet.top).get(number - 1, ()))
        meanings: dict[int, Meaning] = {}
        for position, heading in enumerate(headings):
            sides = [column for column in columns if squeeze(column.title) == heading]
            if sides and (meaning := Meaning(sides[-west[position]])) not in meanings.values():
                meanings[position] = meaning
        if all(Meaning(column) in meanings.values() for column in columns if column.required):
            header = Header(kind, number, cells, meanings)
            below = [row for _, row in sheet.filled(after=number)]
            unread = (
                cell
                for p, cell in enumerate(cells)
                if cell and p not in meanings and any(p < len(row) and row[p] for row in below)
            )
            name_unread("columns", unread, sheet.place, reading.mistakes)
            return read_body(sheet, header, reading.options, reading.mistakes)
    needed = " and ".join(quoted(column.title) for column in columns if column.required)
    raise InputError(f"its sheet {quoted(sheet.place.sheet)} needs the headings {needed}.")


def _west(headings: list[str], above: Sequence[str]) -> list[bool]:
    """Return whether each column is about the way back, which need not have the same columns.

    The words east and west in the row above tell. Without them, it starts where a heading repeats.
    """
    words = [set(re.findall(r"\b(east|west)\b", cell.casefold())) for cell in above]
    starts = {position: "west" in own for position, own in enumerate(words) if len(own) == 1}
    if not any(starts.values()):
        starts = {p: True for p, own in enumerate(headings[:500]) if own and own in headings[:p]}
    west = [False]
    for position in range(len(headings)):
        west.append(starts.get(position, west[-1]))
    return west[1:]


def _network(nodes: Rows, spans: Rows, reading: Reading) -> Contents:
    cities = _cities(nodes, reading)
    touching = _spans_at(cities, spans, reading)
    types = [(text or "").upper() for text in nodes.column("type")]
    roadms = {
        city: row
        for city, row in cities.items()
        if types[row] == "ROADM" or (types[row] != "FUSED" and len(touching[city]) != 2)
    }
    if len(roadms) < 2 <= len(cities) and not reading.mistakes.found:
        raise InputError(
            "it needs two ROADMs, and a site with two links and no type is only an amplifier. "
            'On the sheet "Nodes", give the type ROADM to each site where services start or end.'
        )
    graph = ParsedGraph(reading)
    east, north = nodes.column("lon"), nodes.column("lat")
    stated = {city: graph.point(east[row], north[row], city) for city, row in cities.items()}
    points, kind = known_points({city: stated[city] for city in roadms})
    for city in roadms:
        graph.add_node(city, point=points[city], kind=kind)
    lines = list(_lines(roadms, touching, spans))
    places = stated | points
    courses = [course_through([places[city] for city in line.cities], kind) for line in lines]
    fused = {city for city, row in cities.items() if types[row] == "FUSED"}
    sheets = (_rows(reading, *sheet, "links") for sheet in (("eqpt", EQPT), ("roadms", ROADMS)))
    equipment = SiteEquipment(next(sheets), next(sheets), reading)
    names = _add_links(lines, courses, spans, fused, equipment, graph)
    equipment.warn_of_unused()
    if huts := [city for city in cities if city not in roadms]:
        reading.warn(f"amplifier and splice sites became part of their links: {some(huts)}.")
    if lost := len(spans) - sum(len(line.spans) for line in lines):
        reading.caveat(
            f"{lost:,} spans lead to no second ROADM, and were dropped. To keep them, give a site "
            "on them the type ROADM."
        )
    contents = graph.build()
    if library := reading.gnpy_equipment():
        contents.settings |= library.settings
    labels = link_labels(contents)
    for line, name in zip(lines, names, strict=True):
        label = name or labels.get(frozenset((line.cities[0], line.cities[-1])), "")
        for hut in line.cities[1:-1]:
            contents.aliases |= {form.format(hut): label for form in ("{}", *_EQUIPMENT)}
    contents.aliases |= {form.format(city): city for city in roadms for form in _EQUIPMENT}
    return contents


def _cities(nodes: Rows, reading: Reading) -> dict[str, int]:
    cities: dict[str, int] = {}
    for row, city in enumerate(nodes.column("name")):
        if city and cities.setdefault(city, row) != row:
            reading.mistakes.add(nodes.place(row, "name"), f'"{city}" is listed above. Keep one.')
    return cities


def _spans_at(cities: dict[str, int], spans: Rows, reading: Reading) -> dict[str, list[int]]:
    touching = defaultdict(list)
    for span, ends in enumerate(zip(spans.column("a"), spans.column("z"), strict=True)):
        for key, city in zip("az", ends, strict=True):
            if city and city not in cities:
                message = f'"{city}" is not on the Nodes sheet. {suggest(city, cities)}'
                reading.mistakes.add(spans.place(span, key), message)
            elif all(end in cities for end in ends):
                touching[city].append(span)
    return touching


def _lines(roadms: dict[str, int], touching: dict[str, list[int]], spans: Rows) -> Iterator[_Chain]:
    a, z = spans.columns["a"], spans.columns["z"]
    starts = sorted((span, city != a[span], city) for city in roadms for span in touching[city])
    walked = set()
    for span, _, city in starts:
        line = _Chain([city], [])
        while span not in walked:
            walked.add(span)
            line.spans.append(span)
            line.cities.append(city := z[span] if a[span] == city else a[span])
            if city in roadms:
                yield line
            elif len(touching[city]) == 2:
                span = sum(touching[city]) - span


def _add_links(
    lines: list[_Chain],
    courses: list[list[Point] | None],
    spans: Rows,
    fused: set[str],
    equipment: SiteEquipment,
    graph: ParsedGraph,
) -> list[str | None]:
    """Add the lines, and return their names. Only parallel ones need one, for a route to pick."""
    out, back = spans.column("km"), spans.column("km_back")
    cables = list(zip(spans.column("cable"), spans.column("cable_back"), strict=True))
    km = [
        max((k for k in both if k is not None), default=None)
        for both in zip(out, back, strict=True)
    ]
    if any(None not in both and both[0] != both[1] for both in zip(out, back, strict=True)):
        graph.reading.warn("where a span's two directions differ in length, the longer counts.")
    if unstated := km.count(None):
        graph.reading.warn(f"{unstated:,} spans state no distance. GNPy's 80 km is not assumed.")
    pairs = Counter(frozenset((line.cities[0], line.cities[-1])) for line in lines)
    names, physics = [], LineReader(graph.reading)
    for (cities, entries), course in zip(lines, courses, strict=True):
        a, z = cities[0], cities[-1]
        if parallel := pairs[frozenset((a, z))] > 1:
            a, z = sorted((a, z))  # lest two of them pass for the directions of one
        names.append(name := via(cities[0], cities[-1], cities[1:-1]) if parallel else None)
        fibers = [Element("fiber", _fiber(spans, e, graph.reading), km[e]) for e in entries]
        step = 1 if a == cities[0] else -1
        graph.add_edge(
            a,
            z,
            f'sheet "{spans.origin.sheet}", row {spans.numbers[entries[0]]}',
            name=name,
            km=total_km([km[entry] for entry in entries]),
            ducts=list(dict.fromkeys(c for entry in entries for c in cables[entry] if c)) or None,
            way=name,
            course=course and (course if a == cities[0] else course[::-1]),
            **_line(cities[::step], fibers[::step], fused, equipment, physics),
        )
    return names


def _line(
    cities: list[str],
    fibers: list[Element],
    fused: set[str],
    equipment: SiteEquipment,
    physics: LineReader,
) -> Keys:
    """Return the keys of a line from its first city. Of its two directions, the worse counts."""
    ways = []
    for step in (1, -1)[: 1 + bool(equipment)]:
        along = cities[::step]
        elements = equipment.at(along, 0)
        for place, fiber in enumerate(fibers[::step], start=1):
            own = equipment.at(along, place)
            elements += [fiber, *([Element("fused", {})] if along[place] in fused else own)]
        ways.append(physics.keys(elements, equipment.roadm(*along[:2])))
    entries = (LinkEntry(a=a, z=z, **keys) for (a, z), keys in zip(_WAYS, ways, strict=False))
    return worst_line(list(entries))[0]


def _fiber(spans: Rows, entry: int, reading: Reading) -> Keys:
    """Return a span's keys as GNPy's JSON has them, with the higher loss of its two directions."""
    params: Keys = {}
    for key, title in _LOSSES:
        cells = [cell for side in ("", "_back") if (cell := spans.column(key + side)[entry])]
        numbers = [n for cell in cells if (n := number_of(cell.replace(",", "."))) is not None]
        if len(numbers) < len(cells):
            reading.warn(f'what is no number under "{title}" is taken as not stated.')
        if len(set(numbers)) > 1:
            reading.warn(f'where a span\'s two directions differ in "{title}", the higher counts.')
        params |= {key: max(numbers)} if numbers else {}
    return {"params": params, "type_variety": spans.column("fiber_type")[entry] or "SSMF"}
