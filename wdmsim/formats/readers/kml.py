"""KML and KMZ, as Google Earth and GIS tools write them."""

import re
from xml.etree.ElementTree import Element

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.features import Feature, read_features
from wdmsim.formats.reading import Reading
from wdmsim.formats.unread import name_unread, unread_markup

NAME = "KML"

_SHAPES = ("Point", "LineString", "Polygon", "Track")
_READ = {
    *("Document", "Folder", "Placemark", "name", "MultiGeometry", *_SHAPES, "coordinates"),
    *("ExtendedData", "Data", "value", "SchemaData", "SimpleData", "schemaUrl"),
}


def recognises(reading: Reading) -> bool:
    return reading.xml_root == "kml"


def read(reading: Reading) -> Contents:
    root = reading.xml
    features = [_feature(mark, number) for number, mark in enumerate(root.iter("Placemark"), 1)]
    name_unread("elements", unread_markup(root, _READ), reading.place(), reading.mistakes)
    if root.find(".//NetworkLink") is not None:
        reading.caveat("it links to other files, which were not opened. Save them into it.")
    return read_features(features, reading)


def _feature(mark: Element, number: int) -> Feature:
    properties = {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
    properties |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
    if name := (mark.findtext("name") or "").strip():
        properties = {"name": name} | {k: v for k, v in properties.items() if v != name}
    feature = Feature(f"placemark {quoted(name) if name else number}", properties)
    for shape in (element for element in mark.iter() if element.tag in _SHAPES):
        text = re.sub(r"\s?,\s*", ",", shape.findtext("coordinates", ""))
        points = [point.split(",") for point in text.split()]
        feature.add(shape.tag, points[0] if shape.tag == "Point" and points else points)
    return feature
