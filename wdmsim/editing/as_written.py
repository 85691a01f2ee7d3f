"""A source's own rows and settings as edits, with whatever is wrong in them left where it is."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from wdmsim.editing.cells import cell_value, plain
from wdmsim.editing.edits import Edits
from wdmsim.editing.retuning import renumbered
from wdmsim.editing.rows import GROWTH, Kind, Row
from wdmsim.editing.sections import FIELDS
from wdmsim.errors import InputError
from wdmsim.formats.changes import apply_changes
from wdmsim.formats.channels import Numbering, channel_plan
from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.equipment import mode_entries
from wdmsim.formats.layers import lay_over
from wdmsim.formats.lenient import Unread
from wdmsim.formats.mistakes import Mistakes, Place
from wdmsim.formats.network_table import read_topology
from wdmsim.formats.order_book import live_rows, with_clients
from wdmsim.formats.scenario_reader import Opened, with_demands_as_services
from wdmsim.formats.schema import Document
from wdmsim.formats.services import lightpaths_for, merged_demands, rates_of
from wdmsim.formats.tables.cells import Terahertz
from wdmsim.formats.traffic_table import SERVES_AS, orders_in
from wdmsim.model.retuning import FREQUENCIES

_ONLY_FOR_READING = {"base", "files", "topology", "changes", "demand_unit_gbps", "orders"}
_TRAFFIC = ("matrix", "services", "trace")


def as_written(opened: Opened) -> Edits:
    """Return the edits. Mistakes that no cell or field can hold are left in the source's list."""
    mistakes = opened.library.mistakes
    topology = _topology(opened)
    document = lay_over(channel_plan(topology, mistakes), opened.document)
    if opened.bare:
        document = with_demands_as_services(document, topology, [], Mistakes(""))
    written = _without(_ONLY_FOR_READING, plain(document))
    written.setdefault("name", opened.name[:200].strip() or "Scenario")
    network, traffic = (_without(_ONLY_FOR_READING, written[k]) for k in ("network", "traffic"))
    network |= _network(document, topology, opened)
    for key in _TRAFFIC:
        if traffic.get(key) == "network" or traffic.get(key) in opened.library:
            traffic[key] = []
            with mistakes.at("traffic", key):
                traffic[key] = _traffic(key, document, topology, opened, written)
    if document.traffic.orders:
        with mistakes.at("traffic", "orders"):
            files = (
                orders_in(file, document.files, opened.library) for file in document.traffic.orders
            )
            tables = [rows for file in files for rows in file.service_tables]
            traffic["services"] = with_orders(
                traffic.get("services", []), tables, document, mistakes
            )
    modes = mode_entries(document.equipment.modes, document.files, opened.library)
    written["equipment"] = {"modes": plain(modes)}
    edits = Edits.of_document(written | {"network": network, "traffic": traffic})
    edits = _with_wrong_settings(edits, mistakes)
    mended = {
        kind: tuple(_mendable(kind, rows, mistakes)) if mistakes.lenient else rows
        for kind, rows in edits.tables.items()
    }
    edits = replace(edits, tables=mended, notes=tuple(mistakes.warnings))
    key, own = (
        "topology" if document.network.topology else "links",
        channel_plan(topology, mistakes),
    )
    return renumbered(
        edits,
        Numbering.of(document, "traffic", "services"),
        Numbering.of(document, "network", key, own=own),
        Numbering.of(document, "network", "reserved"),
    )


def _without(keys: set[str], table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in keys}


def _topology(opened: Opened) -> Contents:
    """Return the topology without the sites that the scenario lists. It may have no links."""
    document, mistakes = opened.document, opened.library.mistakes
    if opened.bare and not opened.bare.links:
        return opened.bare
    if not (document.network.topology or document.network.links):
        return Contents()
    unlisted = document.network.model_copy(update={"sites": None})
    with suppress(InputError):  # its mistakes are noted
        return read_topology(document.model_copy(update={"network": unlisted}), opened.library)
    mistakes.stop_if_any()
    return Contents()


def _network(document: Document, topology: Contents, opened: Opened) -> dict[str, Any]:
    mistakes, table = opened.library.mistakes, document.network
    listed = table.sites or []
    if isinstance(listed, str):
        file, listed = listed, []
        with mistakes.at("network", "sites"):
            listed = opened.library.contents(file, document.files, "sites").sites
    sites, more = plain(topology.sites), plain(listed)
    position = {str(site.get("name")): index for index, site in enumerate(sites)}
    for site in more:
        if (index := position.pop(str(site.get("name")), None)) is None:
            sites.append(site)
        elif site.keys() - {"name", "regenerators"}:
            sites[index] = _without({"lat", "lon", "x", "y"}, sites[index]) | site
        else:
            sites[index] |= site
    links = topology.links
    if table.changes:
        ends = [end for link in links for end in (link.a, link.z) if end]
        names = [site["name"] for site in sites if "name" in site] or ends
        links = apply_changes(links, table.changes, names, mistakes)
    return {"sites": sites, "links": plain(links)}


def _traffic(
    key: Any, document: Document, topology: Contents, opened: Opened, written: dict[str, Any]
) -> list[dict[str, Any]]:
    """Return the entries of a table that is in another file, or in the topology's."""
    source, library = getattr(document.traffic, key), opened.library
    held = topology if source == "network" else library.contents(source, document.files, key)
    if (rows := next(filter(None, (getattr(held, kind) for kind in SERVES_AS[key])), None)) is None:
        raise InputError(f"there is no {key} to read there.")

    def by_sites(rows: Rows) -> Rows:
        ends = {end: [topology.aliases.get(n, n) for n in rows.columns[end]] for end in "az"}
        return replace(rows, columns=rows.columns | ends)

    if key == "services":
        tables = list(map(by_sites, held.service_tables or [rows]))
        return with_orders([], tables, document, library.mistakes)
    columns = by_sites(rows).columns
    if key == "trace":
        return _requests(replace(rows, columns=columns), written["run"])
    size = next((columns[k] for k in ("weight", "gbps", "count") if k in columns), [1] * len(rows))
    weights = {"a": columns["a"], "z": columns["z"], "weight": [weight or 0 for weight in size]}
    return _between_two_sites(_records(weights))


def with_orders(
    entries: list[dict[str, Any]], tables: list[Rows], document: Document, mistakes: Mistakes
) -> list[dict[str, Any]]:
    """Return some services' entries, and after them those of these tables, which may cease them."""
    columns = {key: [entry.get(key) for entry in entries] for key in ("name", "a", "z")}
    columns |= {key: [_day(entry.get(key)) for entry in entries] for key in ("start", "end")}
    listed = Rows(columns, Place(path=("traffic", "services")), range(len(entries)))
    own, *added = live_rows([listed, *tables], mistakes)
    ends = zip(own.numbers, own.columns["end"], strict=True)
    kept = [entries[index] | ({"end": plain(end)} if end else {}) for index, end in ends]
    fastest = None if document.equipment.modes else document.traffic.line_rate_gbps
    for rows in added:
        kept += _services(with_clients(rows, fastest, mistakes), document, mistakes)
    return kept


def _day(value: Any) -> Any:
    with suppress(TypeError, ValueError):
        return date.fromisoformat(value)
    return value


def _records(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [
        {key: cell for key, cell in zip(columns, cells, strict=True) if cell is not None}
        for cells in zip(*map(plain, columns.values()), strict=True)
    ]


def _between_two_sites(demands: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [entry for entry in demands if entry.get("a") != entry.get("z")]


def _services(rows: Rows, document: Document, mistakes: Mistakes) -> list[dict[str, Any]]:
    table, key = document.traffic, "weight" if "weight" in rows.columns else "gbps"
    sizes = rows.column(key)
    read = replace(rows, columns={key: [None if isinstance(s, Unread) else s for s in sizes]})
    rates = zip(sizes, rates_of(read, table, mistakes), strict=True)
    gbps = [size if isinstance(size, Unread) else rate for size, rate in rates]
    entries = _records(_without({"weight"}, rows.columns) | {"gbps": gbps})
    if key == "weight":
        return _of_demands(_between_two_sites(entries), document, mistakes)
    for entry in entries:
        rate = entry.get("gbps")
        if type(rate) is float and entry.get("count") == lightpaths_for(rate, table.line_rate_gbps):
            del entry["count"]  # a file may give both where they agree
        if document.network.bands or document.equipment.modes:
            _as_on_a_flexible_grid(entry)
    return [_without({"slots", "protection_slots"}, entry) for entry in entries]


def _as_on_a_flexible_grid(entry: dict[str, Any]) -> None:
    """Frequencies have their own columns, and Gb/s beside slots are the rate of one lightpath."""
    for leg, key in FREQUENCIES.items():
        if isinstance(entry.get(leg), Terahertz):
            entry[key] = float(entry.pop(leg))
    if "slots" in entry and "gbps" in entry:
        entry.setdefault("circuit_gbps", entry.pop("gbps"))


def _of_demands(
    entries: list[dict[str, Any]], document: Document, mistakes: Mistakes
) -> list[dict[str, Any]]:
    wrong = [entry for entry in entries if isinstance(entry.get("gbps"), Unread)]
    right = ((e.get("a"), e.get("z"), e["gbps"]) for e in entries if type(e.get("gbps")) is float)
    simplex = document.network.lightpaths == "simplex"
    merged = merged_demands(right, simplex, mistakes)
    return [*wrong, *(plain({"a": a, "z": z, "gbps": gbps}) for (a, z), gbps in merged.items())]


def _requests(rows: Rows, run: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a trace in days since the start, and give the run a start if the trace has dates."""
    entries = _records(rows.columns)
    timed = [entry for entry in entries if type(entry.get("arrival")) is float]
    zero = 0
    if rows.dated and timed:
        first = date.fromordinal(int(min(entry["arrival"] for entry in timed)))
        zero = date.fromisoformat(run.setdefault("start", first.isoformat())).toordinal()
    for entry in timed:
        if isinstance(left := entry.get("departure"), float | Unread):
            held = left if isinstance(left, Unread) else round(left - entry["arrival"], 8)
            entry.setdefault("holding", held)
        entry["arrival"] = round(entry["arrival"] - zero, 8) if zero else entry["arrival"]
    return [_without({"departure"}, entry) for entry in entries]


def _with_wrong_settings(edits: Edits, mistakes: Mistakes) -> Edits:
    """Return the edits with each wrong value that has a field in it, as if it had been typed."""
    settings, tables = dict(edits.settings), dict(edits.tables)
    for mistake, value in mistakes.set_aside:
        path = mistake.place.path
        field = FIELDS.get(".".join(map(str, path)))
        if field and field.holds != "choices" and isinstance(value, str | int | float):
            typed = isinstance(value, str) and field.holds != "choice"
            settings[field.key] = field.value_of(str(value)) if typed else value
        elif field and field.holds == "channels" and isinstance(value, list):
            settings[field.key] = field.value_of(", ".join(map(str, value)))
        elif path[:-1] == GROWTH.path:
            tables[GROWTH] += (Row(GROWTH, {"name": path[-1], "growth": value}),)
        else:
            mistakes.add(mistake.place, mistake.message)
    return replace(
        edits, settings={k: v for k, v in settings.items() if v is not None}, tables=tables
    )


def _mendable(kind: Kind, rows: tuple[Row, ...], mistakes: Mistakes) -> Iterator[Row]:
    """Yield the rows with wrong text read as if typed, and without wrong keys that have no cell."""
    for index, row in enumerate(rows):
        keys = dict(row.keys)
        for key, message in row.checked[1].items():
            if key in keys and not (column := kind.column(key)):
                mistakes.add(Place(path=(*kind.path, index, key)), message)
                del keys[key]
            elif key in keys and column and type(keys[key]) is str:
                keys[key] = cell_value(column, keys[key])
        yield row if keys == row.keys else Row(kind, plain(keys))
