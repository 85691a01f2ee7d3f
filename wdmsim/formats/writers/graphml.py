"""A network as GraphML, with its channel plan among the graph's attributes."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from wdmsim.formats.readers.attributes import SETTING_PREFIX
from wdmsim.formats.scenario_writer import equipment_document, network_document
from wdmsim.formats.settings import flatten, value_text
from wdmsim.formats.writers.cells import cell_of
from wdmsim.model.optics import LINE_KEYS
from wdmsim.model.scenario import Scenario

_ZOO_NAMES = {"lat": "Latitude", "lon": "Longitude"}
_TYPES = {int: "long", float: "double", str: "string"}


def write(scenario: Scenario) -> bytes:
    network = network_document(scenario.network, scenario.choices.reserved_thz)
    sites, links = network.pop("sites"), network.pop("links")
    equipment = equipment_document(scenario.network) or {}
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = Element("graph", edgedefault="undirected")
    declared: dict[tuple[str, str], str] = {}

    def describe(element: Element, attributes: dict[str, Any]) -> None:
        for name, given in attributes.items():
            value = cell_of(name, given)
            if name in (*LINE_KEYS, "regenerators"):  # a number here may be text elsewhere
                value = str(value)
            if (element.tag, name) not in declared:
                declared[element.tag, name] = key = f"d{len(declared)}"
                about = {"for": element.tag, "attr.name": name, "attr.type": _TYPES[type(value)]}
                SubElement(root, "key", about, id=key)
            SubElement(element, "data", key=declared[element.tag, name]).text = str(value)

    tables = {"network": network, "equipment": equipment, "optics": scenario.optics.changed()}
    settings = flatten({"name": scenario.name, **tables})
    describe(graph, {SETTING_PREFIX + key: value_text(value) for key, value in settings.items()})
    for site in sites:
        name = site.pop("name")
        place = {
            _ZOO_NAMES.get(key, key): value if key == "regenerators" else float(value)
            for key, value in site.items()
        }
        describe(SubElement(graph, "node", id=name), {"label": name, **place})
    for link in links:
        describe(SubElement(graph, "edge", source=link.pop("a"), target=link.pop("z")), link)
    root.append(graph)
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True)
