"""Checks the sites and links that a reader found, and pairs the two directions of a link."""

from collections import defaultdict
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from wdmsim.formats.lenient import Unread, unchecked
from wdmsim.formats.mistakes import Mistakes, Place, some
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import LinkEntry
from wdmsim.formats.validation import explain
from wdmsim.model.fields import ScenarioTable

Entry = TypeVar("Entry", bound=ScenarioTable)


class Listed(NamedTuple):
    link: LinkEntry
    places: tuple[Place, Place]  # of its two ends


def checked(
    model: type[Entry], keys: dict[str, Any], place: Place, mistakes: Mistakes
) -> Entry | None:
    if mistakes.lenient and any(isinstance(value, Unread) for value in keys.values()):
        return unchecked(model, keys)
    try:
        return model.model_validate(keys)
    except ValidationError as failure:
        if mistakes.lenient:
            return unchecked(model, keys)
        for error in failure.errors(include_url=False):
            subject = error["loc"][0] if error["loc"] else "it"
            mistakes.add(place, f"{subject} {explain(error, list(error['loc']))}")
        return None


def tidy_links(
    listed: list[Listed], reading: Reading, directed: bool = False
) -> tuple[list[LinkEntry], list[tuple[Place, Place]]]:
    """Drop self-loops, and join opposite entries where they are the directions of one link.

    They are in a `directed` file, and in any that lists every one of its links both ways.
    """
    if reading.mistakes.lenient:  # the editor does it once they are right
        return [entry.link for entry in listed], [entry.places for entry in listed]
    if loops := [link.a for link, _ in listed if link.a == link.z]:
        reading.warn(f"links from a site to itself (self-loops) were dropped, at {some(loops)}.")
    listed = [entry for entry in listed if entry.link.a != entry.link.z]
    paired, lone, uneven = _pair_directions(listed, directed)
    if directed or (len(paired) > 1 and not lone):
        if len(paired) < len(listed):
            reading.warn(
                f"{2 * (len(listed) - len(paired)):,} entries are the two directions of "
                f"{len(listed) - len(paired):,} links, and were merged."
            )
        if lone:
            reading.warn(f"these one-way links are taken to run both ways: {some(lone)}.")
        if uneven:
            reading.warn(f"the two directions differ in length; the longer counts: {some(uneven)}.")
        listed = paired
    return [entry.link for entry in listed], [entry.places for entry in listed]


def _pair_directions(
    listed: list[Listed], directed: bool
) -> tuple[list[Listed], list[str], list[str]]:
    """The links, and the names of those with one direction and with two unequal ones."""
    paired: list[Listed] = []
    waiting: dict[tuple[str, str, frozenset[str]], list[int]] = defaultdict(list)
    uneven = []
    for link, places in listed:
        ducts = frozenset(() if directed else link.ducts or ())
        if not (opposite := waiting[link.z, link.a, ducts]):
            waiting[link.a, link.z, ducts].append(len(paired))
            paired.append(Listed(link, places))
            continue
        likeness = {
            i: (paired[i].link.ducts == link.ducts, paired[i].link.km == link.km)
            for i in opposite[:50]
        }
        opposite.remove(index := max(likeness, key=likeness.__getitem__))
        first = paired[index].link
        if first.km is not None and link.km is not None and abs(first.km - link.km) > 0.005:
            uneven.append(f"{first.a}–{first.z}")
        paired[index] = paired[index]._replace(link=_both_ways(first, link))
    return paired, [f"{a}→{z}" for (a, z, _), left in waiting.items() if left], uneven


def _both_ways(out: LinkEntry, back: LinkEntry) -> LinkEntry:
    km = max((link.km for link in (out, back) if link.km is not None), default=None)
    ducts = tuple(dict.fromkeys((out.ducts or ()) + (back.ducts or ())))
    return out.model_copy(update={"km": km, "ducts": ducts or None})
