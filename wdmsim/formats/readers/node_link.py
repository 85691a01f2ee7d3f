"""JSON with lists of nodes and edges, as NetworkX, D3, TopoHub and Flex Net Sim write it."""

from dataclasses import replace
from functools import cache
from typing import Any

from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.json_shapes import objects
from wdmsim.formats.readers.attributes import read_attributed
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables import records
from wdmsim.formats.tables.body import read_body
from wdmsim.formats.tables.header import find_header, settle
from wdmsim.formats.tables.headings import meaning_of
from wdmsim.formats.tables.legs import one_row_a_service
from wdmsim.formats.unread import name_unread

NAME = "node-link JSON"

_TRAFFIC = ("demands", "traffic", "services", "requests", "lightpaths", "circuits")


def recognises(reading: Reading) -> bool:
    return "nodes" in _graph_in(reading.json)


def _graph_in(data: dict[str, Any]) -> dict[str, Any]:
    """The lists may stand within one object, such as "graph" or "topology"."""
    within = (value for value in data.values() if isinstance(value, dict) and "nodes" in value)
    return data if "nodes" in data else next(within, {})


def read(reading: Reading) -> Contents:
    data = _graph_in(reading.json)
    nodes = objects(data, "nodes")
    edge_key = "edges" if "edges" in data else "links"
    edges = [_with_ends(edge) for edge in objects(data, edge_key)]
    # Without ids, as D3 has it, an edge names its nodes by name or by position.
    by_name = any(isinstance(a, str) for a, _, _ in edges)
    keys = [node.get("id", node.get("name") if by_name else i) for i, node in enumerate(nodes)]
    own = dict(data["graph"]) if isinstance(data.get("graph"), dict) else {}
    own |= {key: value for key, value in reading.json.items() if value is not data}
    own |= data
    for key in ("nodes", edge_key, "graph", "directed", "multigraph"):
        own.pop(key, None)
    tables = {key: own.pop(key) for key in _TRAFFIC if records.is_table(own.get(key))}
    graph = ParsedGraph(reading)
    contents = read_attributed(
        graph,
        own,
        zip(keys, ({k: v for k, v in node.items() if k != "id"} for node in nodes), strict=True),
        edges,
        directed=data.get("directed") is True,
    )
    unread = [key for key, table in tables.items() if not _add_traffic(contents, key, table, graph)]
    name_unread("lists of traffic", unread, reading.place(), reading.mistakes)
    return contents


@cache
def _end_named(key: str) -> str | None:
    meaning = meaning_of(key, "links")
    return meaning.column.key if meaning and meaning.column.required else None


def _with_ends(edge: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """Return an edge's two ends, and its other attributes."""
    keys = {end: key for key in reversed(edge) if (end := _end_named(key[:50]))}
    keys |= {end: key for end, key in (("a", "source"), ("z", "target")) if key in edge}
    others = {key: value for key, value in edge.items() if key not in keys.values()}
    return edge.get(keys.get("a", "")), edge.get(keys.get("z", "")), others


def _add_traffic(contents: Contents, key: str, table: list[Any], graph: ParsedGraph) -> bool:
    """Add a list as one-way demands or, if it says more of each, as services."""
    reading = graph.reading
    sheet = records.sheet_of(table, replace(reading.place(), sheet=key))
    demands, services = (find_header(sheet, reading.options, [k]) for k in ("matrix", "services"))
    if not demands or not services or demands.missing:
        return False
    plain = key in ("demands", "traffic") and len(services.keys - {"name"}) <= len(demands.keys)
    header = demands if plain and "weight" in demands.keys else services
    if getattr(contents, header.kind):
        return False
    if settled := settle(header, sheet, reading.options, reading.mistakes):
        rows = _by_name(read_body(sheet, settled, reading.options, reading.mistakes), graph)
        if header is services:
            rows = one_row_a_service(rows, reading.mistakes)
            contents.aliases = {
                k: name for k, name in graph.names.items() if "route" in rows.columns
            }
        setattr(contents, header.kind, rows)
    return True


def _by_name(rows: Rows, graph: ParsedGraph) -> Rows:
    for end in ("a", "z"):
        rows.columns[end] = [graph.names.get(node, node) for node in rows.columns[end]]
    return rows
