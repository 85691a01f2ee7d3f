"""Net2Plan's .n2p designs, in schema versions 1 to 6."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.headings import gbps_of_unit
from wdmsim.formats.unread import name_unread, unread_markup
from wdmsim.text import counted

NAME = "Net2Plan"

_OPTICAL = re.compile("wdm|optic|fib(er|re)|physical", re.IGNORECASE)
_CHANNELS = re.compile("slot|channel|wavelength|lambda", re.IGNORECASE)
_VIRTUAL = re.compile("^ANYCAST(ORIGIN|DESTINATION)|INDICATIONVIRTUAL(ORIGIN|DESTINATION)NODE")
_READ = {
    *("version", "id", "name", "isUp", "node", "xCoord", "yCoord", "physicalTopology"),
    *("layer", "isDefaultLayer", "linkCapacityUnitsName", "demandTrafficUnitsName"),
    *("link", "originNodeId", "destinationNodeId", "lengthInKm", "linkLengthInKm"),
    *("demandSet", "demand", "demandEntry", "ingressNodeId", "egressNodeId"),
    *("offeredTraffic", "offeredTrafficInErlangs"),
    *("srgInfo", "srg", "nodes", "links", "linkEntry", "linkId", "layerId"),
}


def recognises(reading: Reading) -> bool:
    parts = ("physicalTopology", "layer", "node", "demandSet")
    return reading.xml_root == "network" and any(child.tag in parts for child in reading.xml)


def read(reading: Reading) -> Contents:
    root, graph = reading.xml, ParsedGraph(reading)
    # Version 1 has no layers, and refers to nodes and links by position.
    layers = root.findall("layer") or [root]
    fiber = _fiber_layer(root, layers)
    virtual = _add_nodes(root, graph)
    ducts = _ducts(root, fiber)
    units = fiber.get("linkCapacityUnitsName", "").strip()
    in_channels = bool(_CHANNELS.search(units) if units else _OPTICAL.search(fiber.get("name", "")))
    links = fiber.findall("link") or fiber.findall("physicalTopology/link")
    for position, link in enumerate(links):
        key = link.get("id", str(position))
        a, z, item = link.get("originNodeId"), link.get("destinationNodeId"), f"link {key}"
        if virtual.isdisjoint((a, z)):
            km = graph.number(link.get("lengthInKm", link.get("linkLengthInKm")), item, "length")
            channels = graph.number(link.get("capacity"), item, "capacity") if in_channels else None
            graph.add_edge(a, z, item, km=km, ducts=ducts.get(key), channels=channels)
    loaded = next((layer for layer in (fiber, *layers) if _demands(layer)), fiber)
    anycast = 0
    for position, demand in enumerate(_demands(loaded)):
        value = demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs"))
        a, z = demand.get("ingressNodeId"), demand.get("egressNodeId")
        if virtual.isdisjoint((a, z)):
            graph.add_demand(a, z, value, f"demand {demand.get('id', position)}")
        else:
            anycast += 1
    contents = graph.build(
        directed=True, unit_gbps=gbps_of_unit(loaded.get("demandTrafficUnitsName", ""))
    )
    others = (layer for layer in layers if layer is not loaded)
    contents.unused_demands = anycast + sum(len(_demands(layer)) for layer in others)
    if virtual:
        reading.warn("its virtual anycast nodes were dropped, with their links.")
    if anycast:
        reading.caveat(
            f"{counted(anycast, 'demand')} to or from an anycast node had to be dropped."
        )
    if len(layers) > 1:
        reading.warn(
            f"of its {len(layers)} layers, {quoted(fiber.get('name'))} gives the links and "
            f"{quoted(loaded.get('name'))} the demands. The rest was dropped."
        )
    if any(element.get("isUp", "true") != "true" for element in (*root.iter("node"), *links)):
        reading.caveat("the nodes and links that it marks as down are taken to be up.")
    read = _READ | {"capacity"} if in_channels else _READ
    name_unread("elements", unread_markup(root, read), reading.place(), reading.mistakes)
    if any(link.get("name") for link in links):
        reading.warn("the names of its links were not read.")
    strays = ducts.keys() - {link.get("id", str(position)) for position, link in enumerate(links)}
    if strays or any(group.get("nodes", "").strip() for group in root.iter("srg")):
        reading.caveat("of its shared-risk groups' members, only the fiber links were read.")
    return contents


def _fiber_layer(root: Element, layers: list[Element]) -> Element:
    """The layer with links that is named as optical, or rides on no other, or is the default."""
    couplings = [child for child in root if child.tag.startswith("layerCoupling")]
    upper_layers = {coupling.get("upperLayerId") for coupling in couplings} - {None}
    upper_links = {c.get("upperLayerLinkId") for c in couplings if c.get("upperLayerId") is None}

    def likelihood(layer: Element) -> tuple[bool, ...]:
        links = {link.get("id") for link in layer.findall("link")}
        rides = layer.get("id") in upper_layers or bool(links & upper_links)
        optical = _OPTICAL.search(layer.get("name", ""))
        return bool(links), not rides, bool(optical), layer.get("isDefaultLayer") == "true"

    return max(layers, key=likelihood)


def _add_nodes(root: Element, graph: ParsedGraph) -> set[str]:
    """Add the real nodes, and return the ids of those that only stand for "any node"."""
    virtual = set()
    for position, node in enumerate(root.findall("node") or root.findall("physicalTopology/node")):
        key = node.get("id", str(position))
        marks = [node.get("name", ""), *(tag.get("value", "") for tag in node.iter("tag"))]
        if any(map(_VIRTUAL.search, marks)):
            virtual.add(key)
        else:
            point = graph.point(node.get("xCoord"), node.get("yCoord"), f"node {key}")
            graph.add_node(key, node.get("name"), point)
    return virtual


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
