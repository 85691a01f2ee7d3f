"""GNPy's service JSON: path requests for a network that another file holds."""

from typing import Any

from wdmsim.formats.contents import Contents, Rows, Waypoints
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.gnpy_terms import GnpyRequests
from wdmsim.formats.readers.graph import ParsedGraph, name_of
from wdmsim.formats.readers.json_shapes import inner, objects
from wdmsim.formats.reading import Reading

NAME = "GNPy services"

_YANG_ROOT = "gnpy-path-computation:services"


def recognises(reading: Reading) -> bool:
    return "path-request" in reading.json or _YANG_ROOT in reading.json


def read(reading: Reading) -> Contents:
    data = inner(reading.json, _YANG_ROOT) or reading.json
    requests, graph = objects(data, "path-request"), ParsedGraph(reading)
    names = [name_of(request.get("request-id"))[:200] or None for request in requests]
    items = [f"request {quoted(name or number)}" for number, name in enumerate(names, start=1)]
    columns: dict[str, list[Any]] = {
        "name": names,
        "a": [name_of(request.get("source")) for request in requests],
        "z": [name_of(request.get("destination")) for request in requests],
        "gbps": [_gbps(*both, graph) for both in zip(requests, items, strict=True)],
        "route": [_waypoints(request) for request in requests],
    }
    groups = [
        inner(group, "svec").get("request-id-number") for group in objects(data, "synchronization")
    ]
    disjoint = [[*map(name_of, group)] for group in groups if isinstance(group, list)]
    contents = Contents()
    rows = Rows(columns, reading.place(), items=items, unit_gbps=1.0)
    GnpyRequests(rows, disjoint).add_to(contents, reading)
    return contents


def _gbps(request: dict[str, Any], item: str, graph: ParsedGraph) -> float | None:
    wanted = inner(request, "path-constraints", "te-bandwidth")
    slots = wanted.get("effective-freq-slot")
    if isinstance(slots, list) and any(
        isinstance(s, dict) and s.get("N") is not None for s in slots
    ):
        graph.reading.warn("its flexible-grid slots were not read, so channels are free to choose.")
    bits = graph.number(wanted.get("path_bandwidth"), item, "path_bandwidth") or 0.0
    if bits < 0:
        graph.mistake(item, "path_bandwidth should be 0 or more.")
    return bits / 1e9 if bits > 0 else None


def _waypoints(request: dict[str, Any]) -> Waypoints:
    hops = objects(inner(request, "explicit-route-objects"), "route-object-include-exclude")
    if all(isinstance(hop.get("index"), int) for hop in hops):
        hops = sorted(hops, key=lambda hop: hop["index"])
    included = (hop for hop in hops if "exclude" not in str(hop.get("explicit-route-usage")))
    return Waypoints(name_of(inner(hop, "num-unnum-hop").get("node-id")) for hop in included)
