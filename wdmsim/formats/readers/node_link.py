"""NetworkX's node-link JSON, as TopoHub and many research codes publish it."""

from wdmsim.formats.contents import Contents
from wdmsim.formats.readers.attributes import read_attributed
from wdmsim.formats.readers.json_shapes import inner, objects
from wdmsim.formats.reading import Reading

NAME = "node-link JSON"


def recognises(reading: Reading) -> bool:
    return "nodes" in reading.json


def read(reading: Reading) -> Contents:
    data = reading.json
    nodes = objects(data, "nodes")
    edges = objects(data, "edges" if "edges" in data else "links")
    # Without ids, as D3 has it, an edge names its nodes by name or by position.
    by_name = any(isinstance(edge.get("source"), str) for edge in edges)
    keys = [node.get("id", node.get("name") if by_name else i) for i, node in enumerate(nodes)]
    return read_attributed(
        reading,
        {} if isinstance(data.get("graph"), list) else inner(data, "graph"),
        zip(keys, nodes, strict=True),
        ((e.get("source", e.get("from")), e.get("target", e.get("to")), e) for e in edges),
        directed=data.get("directed") is True,
    )
