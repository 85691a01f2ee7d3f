"""GNPy's service JSON: path requests for a network that another file holds."""

from typing import Any

from wdmsim.formats.contents import Contents, Rows, Waypoints
from wdmsim.formats.json_shapes import inner, objects
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.gnpy_terms import SERVICES_ROOT, WRAPPERS, GnpyRequests, unwrapped
from wdmsim.formats.readers.graph import ParsedGraph, name_of
from wdmsim.formats.reading import Reading
from wdmsim.formats.unread import name_unread, unread_keys

NAME = "GNPy services"

_READ = {
    *("path-request", "request-id", "source", "destination", "path-constraints", "te-bandwidth"),
    *("trx_type", "trx_mode", "spacing", "path_bandwidth", "effective-freq-slot", "N", "M"),
    *("explicit-route-objects", "route-object-include-exclude", "explicit-route-usage", "index"),
    *("num-unnum-hop", "node-id", "synchronization", "svec", "disjointness", "request-id-number"),
}


def recognises(reading: Reading) -> bool:
    return "path-request" in unwrapped(reading.json, SERVICES_ROOT)


def read(reading: Reading) -> Contents:
    contents = Contents()
    add_requests(contents, reading)
    unread = unread_keys(reading.json, _READ | WRAPPERS)
    name_unread("keys", unread, reading.place(), reading.mistakes)
    return contents


def add_requests(contents: Contents, reading: Reading) -> set[str]:
    """Add the file's requests as services, and return the keys that are read for them."""
    data = unwrapped(reading.json, SERVICES_ROOT)
    requests, graph = objects(data, "path-request"), ParsedGraph(reading)
    names = [name_of(request.get("request-id"))[:200] or None for request in requests]
    items = [f"request {quoted(name or number)}" for number, name in enumerate(names, start=1)]
    wanted = [inner(request, "path-constraints", "te-bandwidth") for request in requests]
    hertz = [
        graph.number(w.get("spacing"), i, "spacing") for w, i in zip(wanted, items, strict=True)
    ]
    columns: dict[str, list[Any]] = {
        "name": names,
        "a": [name_of(request.get("source")) for request in requests],
        "z": [name_of(request.get("destination")) for request in requests],
        "gbps": [_gbps(*both, graph) for both in zip(wanted, items, strict=True)],
        "route": [Waypoints(_hops(request, excluded=False)) for request in requests],
        "avoid": [Waypoints(_hops(request, excluded=True)) for request in requests],
        "transceiver": [name_of(keys.get("trx_type")) for keys in wanted],
        "mode": [name_of(keys.get("trx_mode")) for keys in wanted],
        "ghz": [spacing and spacing / 1e9 for spacing in hertz],
    }
    groups = [
        ([*map(name_of, svec["request-id-number"])], str(svec.get("disjointness")))
        for group in objects(data, "synchronization")
        if isinstance((svec := inner(group, "svec")).get("request-id-number"), list)
    ]
    rows = Rows(columns, reading.place(), items=items, unit_gbps=1.0)
    strict = [group for group, kinds in groups if "node" in kinds]
    GnpyRequests(rows, [group for group, _ in groups], strict).add_to(contents, reading)
    return _READ


def _gbps(wanted: dict[str, Any], item: str, graph: ParsedGraph) -> float | None:
    slots = wanted.get("effective-freq-slot")
    if isinstance(slots, list) and any(
        isinstance(s, dict) and (s.get("N"), s.get("M")) != (None, None) for s in slots
    ):
        graph.reading.caveat(
            "its flexible-grid slots were not read, so channels are free to choose."
        )
    bits = graph.number(wanted.get("path_bandwidth"), item, "path_bandwidth") or 0.0
    if bits < 0:
        graph.mistake(item, "path_bandwidth should be 0 or more.")
    return bits / 1e9 if bits > 0 else None


def _hops(request: dict[str, Any], excluded: bool) -> list[str]:
    """Return the nodes that a request's route must pass, or those that it must not."""
    hops = objects(inner(request, "explicit-route-objects"), "route-object-include-exclude")
    if all(isinstance(hop.get("index"), int) for hop in hops):
        hops = sorted(hops, key=lambda hop: hop["index"])
    return [
        name_of(inner(hop, "num-unnum-hop").get("node-id"))
        for hop in hops
        if ("exclude" in str(hop.get("explicit-route-usage"))) == excluded
    ]
