"""GraphML, as the Topology Zoo, NetworkX, Gephi, yEd and wdmsim write it."""

from typing import Any
from xml.etree.ElementTree import Element

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.readers.attributes import read_attributed
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading

NAME = "GraphML"


def recognises(reading: Reading) -> bool:
    return reading.xml_root == "graphml"


def read(reading: Reading) -> Contents:
    graphs = reading.xml.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"it should hold one graph; found {len(graphs)}.")
    graph, keys = graphs[0], reading.xml.findall("key")
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
    defaults = {
        tag: {
            names[key.get("id")]: text
            for key in keys
            if key.get("for", "all") in (tag, "all") and (text := key.findtext("default"))
        }
        for tag in ("graph", "node", "edge")
    }

    def attributes(element: Element) -> dict[str, Any]:
        stated = {
            names.get(d.get("key"), d.get("key", "")): d.text for d in element.findall("data")
        }
        return _drawn(element) | defaults[element.tag] | stated

    if graph.find("hyperedge") is not None:
        reading.caveat("its hyperedges were dropped, since a link has two ends.")
    edges = list(graph.iter("edge"))
    one_way = "true" if graph.get("edgedefault") == "directed" else "false"
    return read_attributed(
        ParsedGraph(reading),
        attributes(graph),
        ((n.get("id"), attributes(n)) for n in graph.iter("node") if n.find("graph") is None),
        ((edge.get("source"), edge.get("target"), attributes(edge)) for edge in edges),
        directed=all(edge.get("directed", one_way) == "true" for edge in edges),
    )


def _drawn(element: Element) -> dict[str, Any]:
    """yEd keeps a node's label and place within its drawing."""
    geometry = element.find("data/*/Geometry")
    if geometry is None:
        return {}
    position = [geometry.get("x"), geometry.get("y")]
    return {"label": element.findtext("data/*/NodeLabel"), "pos": position}
