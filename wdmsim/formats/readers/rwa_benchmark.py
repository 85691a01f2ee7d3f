"""The min-RWA benchmarks: counts of sites, arcs and requests, then two sites on each line."""

import re

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.model.limits import MAX_SERVICES

NAME = "RWA benchmark"

_NUMBER = "[0-9]{1,18}"
_PAIR = rf"{_NUMBER}[ \t]+{_NUMBER}"
_OPENING = re.compile(rf"{_PAIR}[ \t]+{_NUMBER}[ \t]*(\n\s*{_PAIR}[ \t]*){{2}}(\n|$)")


def recognises(reading: Reading) -> bool:
    return _OPENING.match(reading.head) is not None


def read(reading: Reading) -> Contents:
    reading.check_document_size()
    sites, arcs, requests = map(int, reading.head.split(maxsplit=3)[:3])
    if requests > MAX_SERVICES:
        raise InputError(f"it has {requests:,} requests; the limit is {MAX_SERVICES:,}.")
    numbered = enumerate(map(str.split, reading.text.split("\n")), start=1)
    lines = [(number, words) for number, words in numbered if words][1:]
    if len(lines) != arcs + requests:
        raise InputError(
            f"its first line promises {arcs:,} arcs and {requests:,} requests, "
            f"but {len(lines):,} lines follow."
        )
    graph = ParsedGraph(reading)
    for number, words in lines:
        if len(words) != 2:
            graph.mistake(f"line {number}", "it should hold the numbers of two sites.")
    reading.mistakes.stop_if_any()
    for site in range(sites):
        graph.add_node(site)
    for number, (a, z) in lines[:arcs]:
        graph.add_edge(a, z, f"line {number}")
    contents = graph.build(directed=True)
    ends = {key: [words[side] for _, words in lines[arcs:]] for side, key in enumerate("az")}
    contents.services = Rows(ends, reading.place(), [number for number, _ in lines[arcs:]])
    contents.settings["network.lightpaths"] = "simplex"
    return contents
