"""GeoJSON (RFC 7946), the Open Fibre Data Standard's among it."""

from collections.abc import Iterator
from typing import Any

from wdmsim.formats.contents import Contents
from wdmsim.formats.json_shapes import inner, objects
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.features import Feature, read_features
from wdmsim.formats.reading import Reading
from wdmsim.formats.text import check_nesting
from wdmsim.formats.unread import is_stated, name_unread

NAME = "GeoJSON"

_STRUCTURE = ("type", "features", "geometry", "properties", "bbox")


def recognises(reading: Reading) -> bool:
    return reading.json.get("type") in ("FeatureCollection", "Feature")


def read(reading: Reading) -> Contents:
    data = reading.json
    listed = [data] if data["type"] == "Feature" else objects(data, "features")
    features = []
    for number, entry in enumerate(listed, start=1):
        properties = inner(entry, "properties")
        own = {key: value for key, value in entry.items() if key not in _STRUCTURE}
        name = properties.get("name")
        feature = Feature(f"feature {quoted(name) if name else number}", own | properties)
        for kind, coordinates in _shapes(inner(entry, "geometry")):
            feature.add(kind, coordinates)
        features.append(feature)
    others = (k for k, value in data.items() if k not in _STRUCTURE and is_stated(value))
    name_unread("keys", others if listed != [data] else (), reading.place(), reading.mistakes)
    return read_features(features, reading)


def _shapes(geometry: dict[str, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    check_nesting(depth)
    kind, coordinates = str(geometry.get("type")), geometry.get("coordinates")
    if kind == "GeometryCollection":
        for part in objects(geometry, "geometries"):
            yield from _shapes(part, depth + 1)
    elif kind.startswith("Multi") and isinstance(coordinates, list):
        yield from ((kind.removeprefix("Multi"), part) for part in coordinates)
    elif is_stated(coordinates):
        yield kind, coordinates
