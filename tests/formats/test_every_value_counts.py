"""Change any one value of a file: the scenario or the warnings change, or a warning names it."""

import csv
import io
import json
import re
import tomllib
from copy import deepcopy
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.formats import samples
from tests.formats.samples import upload, workbook
from wdmsim.errors import InputError
from wdmsim.formats.scenario_writer import to_document

FILES = Path(__file__).parent / "files"
NUMBER = re.compile(r"\d+(\.\d+)?")
SHEETS = {
    "Sites": [["Site", "Lat", "Lon", "Region"], ["A", 50, 4, "N"], ["B", 50, 5], ["C", 51, 5]],
    "Links": [
        ["From", "To", "km", "Lit", "Dark", "Ducts", "Cost", "Reserved", "Name", "Owner", ""],
        ["A", "B", 80, 2, 3, "d1, d2", 7, "5-8", "one", "us", "checked"],
        ["B", "A", 80, 2, 3, "d1, d2", 7, "5-8", "one"],
        ["B", "C", 120, 1, "none"],
        ["C", "B", 120, 1, 0],
        ["A", "C", 150],
    ],
    "Services": [
        ["ID", "Role", "From", "To", "Rate", "Route", "Channel", "THz", "Priority", "RFS date"],
        ["S", "working", "A", "C", "100G", "A|B|C", 2, 192.2, 3, "2027-01-01"],
        ["S", "protection", "A", "C", "100G", "A|C", 3, 192.3, 3],
    ],
    "Matrix": [["", "A", "B", "C"], ["A", 0, 1, 2], ["B", 3, 0, 4], ["C", 5, 6, 0]],
    "Trace": [["Arrival", "Holding", "Departure", "From", "To"], [1, 2, 3, "A", "B"]],
    "Settings": [["Setting", "Value"], ["network.reach_km", 900]],
}


def other(value):
    """Return a value of the same kind. In text, that is its last number or else its end."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | float):
        return value + 1 if abs(value) < 1e6 else 2 * value
    if not (numbers := list(NUMBER.finditer(value))):
        return value + "x"
    last = numbers[-1]
    more = str(float(last[0]) + 1) if last[1] else str(int(last[0]) + 1)
    return value[: last.start()] + more + value[last.end() :]


def leaves(tree, path=()):
    if not isinstance(tree, dict | list):
        yield from [path] * (tree not in (None, ""))
        return
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield from leaves(value, (*path, key))


def changed_trees(tree):
    for *parents, key in leaves(tree):
        node = copy = deepcopy(tree)
        for parent in parents:
            node = node[parent]
        node[key] = other(node[key])
        yield (*parents, key), copy


def in_json(text):
    for path, tree in changed_trees(json.loads(text)):
        yield [key for key in path if isinstance(key, str)], json.dumps(tree)


def in_sheets(sheets):
    for (title, row, column), changed in changed_trees(sheets):
        header = next(
            cells
            for cells in sheets[title]
            if len([*filter(None, cells)]) > 2 or title == "Settings"
        )
        names = [[*header, *[""] * 9][column] or chr(65 + column), f"row {row + 1}"]
        if sheets[title][row] is not header:
            yield names, workbook(**changed)


def in_csv(text):
    rows = list(csv.reader(io.StringIO(text)))
    for (row, column), changed in changed_trees(rows):
        csv.writer(stream := io.StringIO()).writerows(changed)
        yield from [([rows[0][column]], stream.getvalue())] * (row > 0)


def in_xml(text):
    root = ElementTree.fromstring(text)
    parents = {child: parent for parent in root.iter() for child in parent}
    for element in root.iter():
        tags, ancestor = [element.get("key", "")], element
        while ancestor is not None:
            tags += [ancestor.tag.rpartition("}")[2], ancestor.get("name", "")]
            ancestor = parents.get(ancestor)
        for name, value in list(element.items()):
            element.set(name, other(value))
            yield [name, *tags], ElementTree.tostring(root)
            element.set(name, value)
        if (value := element.text or "").strip():
            element.text = other(value)
            yield tags, ElementTree.tostring(root)
            element.text = value


def in_words(text):
    """A word goes by the one before it, as in GML."""
    words = list(re.finditer(r'#.*|"[^"]*"|[\w.]+', text))
    for before, word in zip([words[0], *words], words, strict=False):
        if word[0][0] != "#":
            new = f'"{other(word[0][1:-1])}"' if word[0][0] == '"' else other(word[0])
            yield (
                [before[0] if before[0].isalpha() else "", word[0]],
                text[: word.start()] + new + text[word.end() :],
            )


def outcome(data, beside):
    try:
        scenario = upload(file=data, **beside).scenario
    except InputError:
        return None
    return to_document(scenario), scenario.warnings


def text_of(name):
    return (FILES / name).read_text()


BOWTIE = {"network": text_of("gnpy-bowtie-net.json")}
TOML_AS_JSON = json.dumps(tomllib.loads(samples.SCENARIO), default=str)
SNDLIB = """NODES (
  A ( 4.5 50.5 )
  B ( 5.5 51.5 )
)
LINKS (
  L1 ( A B ) 7.0 ( 40.0 )
)
DEMANDS (
  D1 ( A B ) 1 60.0 3
)
"""
SNDLIB_UNREAD = {
    "L1": "link ids",
    "7.0": "pre-installed capacity",
    "40.0": "costs and modules",
    "D1": "demand ids",
    "1": "unit of splitting",
    "3": "max path length",
}
SYNTAX = ""
# Each sample; how to change it; the files beside it; and for each name whose values may change
# nothing, the words of the warning that says so. What only spells the format needs none.
SAMPLES = {
    "CSV": (samples.LINKS, in_csv, {}, {}),
    "workbook": (SHEETS, in_sheets, {}, {}),
    "scenario": (TOML_AS_JSON, in_json, {}, {"format": SYNTAX}),
    "JSON table": (text_of("json-list.json"), in_json, {}, {}),
    "node-link": (samples.NODE_LINK, in_json, {}, {}),
    "demands in JSON": (text_of("json-demands.json"), in_json, {}, {}),
    "Flex Net Sim": (text_of("src-dst.json"), in_json, {}, {}),
    "GeoJSON": (samples.GEOJSON, in_json, {}, {"type": SYNTAX}),
    "KML": (samples.KML, in_xml, {}, {}),
    "GraphML": (
        samples.GRAPHML,
        in_xml,
        {},
        dict.fromkeys(["for", "attr.type", "edgedefault"], SYNTAX),
    ),
    "GML": (samples.GML, in_words, {}, {"id": SYNTAX, "5.5": "longest length"}),
    "SNDlib XML": (samples.SNDLIB_XML, in_xml, {}, {"id": "ids of its links and demands"}),
    "SNDlib native": (SNDLIB, in_words, {}, SNDLIB_UNREAD),
    "Net2Plan": (
        samples.NET2PLAN,
        in_xml,
        {},
        {"version": SYNTAX, "id": SYNTAX, "upper": "rest was dropped"},
    ),
    "Net2Plan 1": (samples.NET2PLAN_1, in_xml, {}, {"id": SYNTAX}),
    "GNPy network": (samples.GNPY_NETWORK, in_json, {}, {}),
    "GNPy services": (
        text_of("gnpy-node-disjoint.json"),
        in_json,
        BOWTIE,
        {"disjointness": SYNTAX},
    ),
    "GNPy waypoints": (
        text_of("gnpy-via.json"),
        in_json,
        BOWTIE,
        {"index": SYNTAX, "explicit-route-usage": SYNTAX},
    ),
    "GNPy workbook": (
        samples.GNPY_SHEETS,
        in_sheets,
        {},
        {"Type": "became part of their links", "row 4": "the longer counts"},
    ),
    "edge list": (samples.EDGE_LIST, in_words, {}, {}),
    "distance matrix": (samples.DISTANCES, in_words, {}, {}),
    "RWA benchmark": (samples.RWA, in_words, {}, {}),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_value_is_used_or_named(name):
    sample, changes, beside, idle = SAMPLES[name]
    before = outcome(workbook(**sample) if isinstance(sample, dict) else sample, beside)
    assert all(words in " ".join(before[1]) for words in idle.values())
    told = " ".join(w for w in before[1] if "not read" in w or "left out" in w).casefold()
    tried = [
        (names, data)
        for names, data in changes(sample)
        if not any(n in idle or f'"{n}"'.casefold() in told or f": {n}." in told for n in names)
    ]
    assert tried
    assert [names for names, data in tried if outcome(data, beside) == before] == []
