"""Names the columns, keys and sheets of a file that no reader used."""

import re
from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from wdmsim.formats.mistakes import Mistakes, Place, quoted, some

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MOST_NAMED = 60
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
# A name with one of these words is about ducts, protection, routes, dates or limits.
_BEARS_ON_ANSWERS = re.compile(
    r"(duct|conduit|srlg|srg|risk|trench|divers|disjoint|protect|backup|standby|restor|rout"
    r"|avoid|exclu|ceas|decommission|limit|latenc|availab|reach|reserv|priorit|capacit|channel"
    r"|wavelength|frequenc|growth)\w*|(path|via|date|start|end|until|slot|mode|cable|strand)s?"
    r"|rfs|status|year|(19|20)\d\d|max|maximum|min|minimum|sla|dark|spare|lit|fibers|fibres|pairs"
)


def name_unread(
    what: str, names: Iterable[object], place: Place, mistakes: Mistakes, weigh: bool = True
) -> None:
    """Warn that these were not read. With `weigh`, those that may bear on answers are a caveat."""
    listed = list(dict.fromkeys(map(str, names)))
    weighty = [name for name in listed if weigh and bears_on_answers(name)]
    if weighty:
        named = some(map(quoted, weighty), _MOST_NAMED)
        mistakes.caveat(f"these {what} were not read, and may change the answer: {named}.", place)
    if others := [quoted(name) for name in listed if not (weigh and bears_on_answers(name))]:
        mistakes.warn(f"these {what} were not read: {some(others, _MOST_NAMED)}.", place)


def bears_on_answers(name: str) -> bool:
    return any(_BEARS_ON_ANSWERS.fullmatch(word.lower()) for word in _WORDS.findall(name[:200]))


def is_stated(value: Any) -> bool:
    """Whether a value says anything: it is not null, empty text or an empty list."""
    return value is not None and not (isinstance(value, str | list | dict) and not value)


def unread_keys(tree: Any, read: Container[str]) -> Iterator[str]:
    """Yield the keys of some JSON that hold a value and are not among those `read`."""
    pending = [tree]
    while pending:
        if isinstance(node := pending.pop(), list):
            pending += reversed(node)
        elif isinstance(node, dict):
            yield from (key for key, value in node.items() if key not in read and is_stated(value))
            pending += (value for key, value in node.items() if key in read)


def unread_markup(element: "Element", read: Container[str]) -> Iterator[str]:
    """Yield the tags and attributes within an element that are not among those `read`."""
    for name, value in element.attrib.items():
        if name not in read and value.strip() and not name.startswith("{"):
            yield name
    for child in element:
        if child.tag in read:
            yield from unread_markup(child, read)
        elif len(child) or child.attrib or (child.text or "").strip():
            yield child.tag
