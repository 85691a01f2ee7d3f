"""SNDlib's XML format."""

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.graph import ParsedGraph, Points
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.headings import gbps_of_unit
from wdmsim.formats.unread import name_unread, unread_markup

NAME = "SNDlib XML"

_READ = {
    *("meta", "unit", "networkStructure", "nodes", "coordinatesType", "node", "id", "coordinates"),
    *("x", "y", "links", "link", "source", "target", "demands", "demand", "demandValue"),
}


def recognises(reading: Reading) -> bool:
    return reading.xml_root == "network" and reading.xml.find("networkStructure") is not None


def read(reading: Reading) -> Contents:
    root, graph = reading.xml, ParsedGraph(reading)
    for nodes in root.iterfind("networkStructure/nodes"):
        kinds: dict[str | None, Points] = {"geographical": "degrees", "pixel": "pixels"}
        for node in nodes.iterfind("node"):
            east, north = (node.findtext(f"coordinates/{axis}") for axis in "xy")
            point = graph.point(east, north, f"node {quoted(node.get('id'))}")
            graph.add_node(
                node.get("id"), None, point, kinds.get(nodes.get("coordinatesType"), "unmarked")
            )
    for link in root.iterfind("networkStructure/links/link"):
        item = f"link {quoted(link.get('id'))}"
        graph.add_edge(link.findtext("source"), link.findtext("target"), item)
    for demand in root.iterfind("demands/demand"):
        a, z, value = (demand.findtext(tag) for tag in ("source", "target", "demandValue"))
        graph.add_demand(a, z, value, f"demand {quoted(demand.get('id'))}")
    name_unread("elements", unread_markup(root, _READ), reading.place(), reading.mistakes)
    reading.warn("the ids of its links and demands were not read.")
    return graph.build(unit_gbps=gbps_of_unit(root.findtext("meta/unit", "")))
