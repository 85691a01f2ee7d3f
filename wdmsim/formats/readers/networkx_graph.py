"""A NetworkX graph, given from Python."""

from typing import Any

from wdmsim.formats.contents import Contents
from wdmsim.formats.readers.attributes import read_attributed
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading


def read_graph(graph: Any, reading: Reading) -> Contents:
    nodes, edges = graph.nodes(data=True), graph.edges(data=True)
    own = {key: value for key, value in graph.graph.items() if key != "name"}
    contents = read_attributed(ParsedGraph(reading), own, nodes, edges, graph.is_directed())
    contents.format = "NetworkX graph"
    if name := str(graph.name).strip()[:200]:
        contents.settings.setdefault("name", name)
    return contents
