"""GML, as the Topology Zoo, NetworkX, igraph and yEd write it."""

import html
import re
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.attributes import read_attributed
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.text import check_nesting

NAME = "GML"

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')

_Pairs = list[tuple[str, Any]]  # a key may repeat; a value is text or more pairs


def recognises(reading: Reading) -> bool:
    return re.search(r"^[ \t]*graph\s*\[", reading.head, re.IGNORECASE | re.MULTILINE) is not None


def read(reading: Reading) -> Contents:
    reading.check_document_size()
    graphs = _blocks(top := _parse(reading.text), "graph")
    if len(graphs) != 1:
        raise InputError(f"it should hold one graph; found {len(graphs)}.")
    own = _without(dict(top), "graph") | dict(graphs[0])
    nodes, edges = ([*map(_attributes, _blocks(graphs[0], key))] for key in ("node", "edge"))
    return read_attributed(
        ParsedGraph(reading),
        _without(own, "node", "edge", "directed", "multigraph"),
        ((node.get("id", node.get("label")), _without(node, "id")) for node in nodes),
        ((e.get("source"), e.get("target"), _without(e, "source", "target")) for e in edges),
        directed=own.get("directed") == "1",
    )


def _without(attributes: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if key not in keys}


def _parse(text: str) -> _Pairs:
    def fail(token: re.Match[str], problem: str) -> InputError:
        line = text.count("\n", 0, token.start()) + 1
        return InputError(f"line {line} is not valid GML: {problem}.")

    stack: list[_Pairs] = [[]]
    key = None
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word[0] == "#":
            continue
        if word == '"':
            raise fail(token, "a quote is never closed")
        if key is None and word == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not (word[0].isalpha() or word[0] == "_"):
                raise fail(token, f"expected a key, and found {quoted(word)}")
            key = word.lower()
        elif word == "]":
            raise fail(token, f"{quoted(key)} has no value")
        else:
            value: Any = [] if word == "[" else html.unescape(word.strip('"')[:10_000])
            stack[-1].append((key, value))
            key = None
            if word == "[":
                stack.append(value)
                check_nesting(len(stack))
    if len(stack) > 1 or key is not None:
        raise InputError("it ends before its last ]. It may have been cut short.")
    return stack[0]


def _blocks(pairs: _Pairs, wanted: str) -> list[_Pairs]:
    return [value for key, value in pairs if key == wanted and isinstance(value, list)]


def _attributes(pairs: _Pairs) -> dict[str, Any]:
    """A repeated key is a list, as NetworkX writes one."""
    values: dict[str, list[Any]] = {}
    for key, value in pairs:
        if value != "_networkx_list_start":
            values.setdefault(key, []).append(dict(value) if isinstance(value, list) else value)
    return {key: listed if len(listed) > 1 else listed[0] for key, listed in values.items()}
