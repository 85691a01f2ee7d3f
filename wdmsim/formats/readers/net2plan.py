"""Net2Plan's .n2p designs, in schema versions 1 to 6."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.headings import gbps_of_unit

NAME = "Net2Plan"


def recognises(reading: Reading) -> bool:
    parts = ("physicalTopology", "layer", "node", "demandSet")
    return reading.xml_root == "network" and any(child.tag in parts for child in reading.xml)


def read(reading: Reading) -> Contents:
    root, graph = reading.xml, ParsedGraph(reading)
    # Version 1 has no layers, and refers to nodes and links by position.
    layers = root.findall("layer") or [root]
    fiber = _fiber_layer(root, layers)
    _add_nodes(root, graph)
    ducts = _ducts(root, fiber)
    for position, link in enumerate(
        fiber.findall("link") or fiber.findall("physicalTopology/link")
    ):
        key = link.get("id", str(position))
        km = graph.number(
            link.get("lengthInKm", link.get("linkLengthInKm")), f"link {key}", "length"
        )
        ends = link.get("originNodeId"), link.get("destinationNodeId")
        graph.add_edge(*ends, f"link {key}", km=km, ducts=ducts.get(key))
    loaded = next((layer for layer in (fiber, *layers) if _demands(layer)), fiber)
    for position, demand in enumerate(_demands(loaded)):
        value = demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs"))
        item = f"demand {demand.get('id', position)}"
        graph.add_demand(demand.get("ingressNodeId"), demand.get("egressNodeId"), value, item)
    contents = graph.build(
        directed=True, unit_gbps=gbps_of_unit(loaded.get("demandTrafficUnitsName", ""))
    )
    contents.unused_demands = sum(len(_demands(layer)) for layer in layers if layer is not loaded)
    if len(layers) > 1:
        reading.warn(
            f"of its {len(layers)} layers, {quoted(fiber.get('name'))} gives the links and "
            f"{quoted(loaded.get('name'))} the demands. The rest was dropped."
        )
    for tag, what in (("route", "routes"), ("multicastDemand", "multicast demands")):
        if root.find(f".//{tag}") is not None:
            reading.warn(f"its {what} were not read.")
    return contents


def _fiber_layer(root: Element, layers: list[Element]) -> Element:
    """The layer with links that is named as optical, or rides on no other, or is the default."""
    couplings = [child for child in root if child.tag.startswith("layerCoupling")]
    upper_layers = {coupling.get("upperLayerId") for coupling in couplings} - {None}
    upper_links = {c.get("upperLayerLinkId") for c in couplings if c.get("upperLayerId") is None}

    def likelihood(layer: Element) -> tuple[bool, ...]:
        links = {link.get("id") for link in layer.findall("link")}
        rides = layer.get("id") in upper_layers or bool(links & upper_links)
        optical = re.search("wdm|optic|fib(er|re)|physical", layer.get("name", ""), re.IGNORECASE)
        return bool(links), not rides, bool(optical), layer.get("isDefaultLayer") == "true"

    return max(layers, key=likelihood)


def _add_nodes(root: Element, graph: ParsedGraph) -> None:
    for position, node in enumerate(root.findall("node") or root.findall("physicalTopology/node")):
        key = node.get("id", str(position))
        point = graph.point(node.get("xCoord"), node.get("yCoord"), f"node {key}")
        graph.add_node(key, node.get("name"), point)


def _demands(layer: Element) -> list[Element]:
    return layer.findall("demand") or layer.findall("demandSet/demandEntry")


def _ducts(root: Element, fiber: Element) -> dict[str, list[str]]:
    """Each link's shared-risk groups, which list their links in an attribute or as children."""
    ducts = defaultdict(list)
    for position, group in enumerate(root.iter("srg")):
        children = [
            child.get("linkId", child.get("id", ""))
            for child in group
            if child.tag.startswith("link") and child.get("layerId") in (None, fiber.get("id"))
        ]
        for link in dict.fromkeys([*group.get("links", "").split(), *children]):
            ducts[link].append(f"SRG {group.get('id', position)}")
    return ducts
