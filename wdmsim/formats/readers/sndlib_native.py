"""SNDlib's native format: sections of bracketed entries, one a line."""

import re
from collections.abc import Iterator

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.headings import gbps_of_unit
from wdmsim.formats.unread import name_unread

NAME = "SNDlib native"

_SECTION = re.compile(r"^[ \t]*(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)[ \t]*\(", re.M | re.I)
_WORD = r"([^\s()]+)"
_TWO = rf"\(\s*{_WORD}\s+{_WORD}\s*\)"
_ENTRIES = {
    "NODES": (re.compile(rf"{_WORD}\s*(?:{_TWO}|\(\s*\))?"), "NAME ( LONGITUDE LATITUDE )"),
    "LINKS": (re.compile(rf"{_WORD}\s*{_TWO}(.*)"), "NAME ( SOURCE TARGET ) …"),
    "DEMANDS": (
        re.compile(rf"{_WORD}\s*{_TWO}\s*\S+\s+{_WORD}(\s.*)?"),
        "NAME ( SOURCE TARGET ) UNIT VALUE …",
    ),
}


def recognises(reading: Reading) -> bool:
    opening = re.search(r"^[ \t]*NODES[ \t]*\([ \t]*$", reading.head, re.MULTILINE)
    return opening is not None or reading.head.lower().startswith("?sndlib")


def read(reading: Reading) -> Contents:
    reading.check_document_size()
    graph, unit = ParsedGraph(reading), None
    unread: list[str] = []
    for section, item, line in _lines(reading.text):
        if section == "META" and (stated := re.fullmatch(r"unit\s*=\s*(\S+)", line, re.IGNORECASE)):
            unit = gbps_of_unit(stated[1])
        elif section == "META":
            unread.append(line.partition("=")[0].strip())
        elif section == "ADMISSIBLE_PATHS":
            unread.append("admissible paths")
        if section not in _ENTRIES:
            continue
        form, usage = _ENTRIES[section]
        if not (entry := form.fullmatch(line)):
            graph.mistake(item, f"write an entry of {section} as {usage}.")
        elif section == "NODES":
            graph.add_node(entry[1], point=graph.point(entry[2], entry[3], item))
        elif section == "LINKS":
            graph.add_edge(entry[2], entry[3], item)
            unread += ["link ids", *["link costs and modules"] * bool(entry[4].strip(" ()"))]
            unread += ["pre-installed capacity"] * bool("".join(entry[4].split()[:1]).strip("0.("))
        else:
            graph.add_demand(entry[2], entry[3], entry[4], item)
            unread += ["demand ids", "unit of splitting"]
            unread += ["max path length"] * ((entry[5] or "").strip() not in ("", "UNLIMITED"))
    name_unread("parts", unread, reading.place(), reading.mistakes)
    return graph.build(unit_gbps=unit)


def _lines(text: str) -> Iterator[tuple[str, str, str]]:
    """The section, place and text of each entry."""
    section = None
    for number, whole in enumerate(text.split("\n"), start=1):
        line = whole.partition("#")[0].strip()
        if section is None and (opening := _SECTION.match(line)):
            section, line = opening[1].upper(), line[opening.end() :].strip()
        if section == "ADMISSIBLE_PATHS" and line.strip("() "):  # the last section, which nests
            yield section, f"line {number}", line
            return
        if line == ")":
            section = None
        elif section and line:
            yield section, f"line {number}", line
    if section not in (None, "ADMISSIBLE_PATHS"):
        raise InputError(f"its {section} section is never closed. It may have been cut short.")
