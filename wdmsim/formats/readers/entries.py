"""Checks the sites and links that a reader found, and pairs the two directions of a link."""

from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from wdmsim.formats.lenient import Unread, unchecked
from wdmsim.formats.mistakes import Mistakes, Place, some
from wdmsim.formats.optics import worst_line
from wdmsim.formats.parallel import lit_in_all
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import LinkEntry
from wdmsim.formats.validation import explain
from wdmsim.model.fields import ScenarioTable
from wdmsim.text import counted

Entry = TypeVar("Entry", bound=ScenarioTable)


def _all_of(lists: list[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(item for listed in lists for item in listed))


# For a key in which a link's two directions differ: what to call it, and which value is kept.
_IF_UNLIKE: dict[str, tuple[str, str, Callable[[list[Any]], Any]]] = {
    "km": ("length", "the longer counts", max),
    "fibers": ("lit pairs", "the fewer count", min),
    "dark_pairs": ("dark pairs", "the fewer count", min),
    "cost": ("cost", "the higher counts", max),
    "build_cost": ("build cost", "the higher counts", max),
    "ducts": ("ducts", "all count", _all_of),
    "reserved": ("reserved channels", "all count", _all_of),
    "reserved_thz": ("reserved spectrum", "all counts", _all_of),
    "bands": ("lit bands", "those lit in both count", lit_in_all),
    "name": ("name", "the first counts", itemgetter(0)),
}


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

    They are in a `directed` file, and in any that lists most of its links both ways.
    """
    if reading.mistakes.lenient:  # the editor does it once they are right
        return [entry.link for entry in listed], [entry.places for entry in listed]
    if loops := [link.a for link, _ in listed if link.a == link.z]:
        reading.warn(f"links from a site to itself (self-loops) were dropped, at {some(loops)}.")
    listed = [entry for entry in listed if entry.link.a != entry.link.z]
    paired, lone, unlike = _pair_directions(listed, directed)
    both = len(listed) - len(paired)
    if directed or both > len(lone) or (both == len(lone) and not unlike):
        if both:
            reading.warn(
                f"{2 * both:,} entries are the two directions of {counted(both, 'link')}, "
                "and were merged."
            )
        if lone:
            reading.warn(f"these one-way links are taken to run both ways: {some(lone)}.")
        for key, labels in unlike.items():
            what, rule, *_ = _IF_UNLIKE.get(key, (key, "the worse counts"))
            warn = reading.caveat if key in ("fibers", "dark_pairs") else reading.warn
            warn(f"the two directions differ in {what}; {rule}: {some(labels)}.")
        listed = paired
    elif both:
        reading.caveat(
            f"for {counted(both, 'link')}, an entry for each direction is taken as two parallel "
            "links, since most links are listed once. If they are one, remove an entry."
        )
    return [entry.link for entry in listed], [entry.places for entry in listed]


def _pair_directions(
    listed: list[Listed], directed: bool
) -> tuple[list[Listed], list[str], dict[str, list[str]]]:
    """Return the links, those with one direction, and for each key those whose two differ in it."""
    paired: list[Listed] = []
    waiting: dict[tuple[str, str, object], list[int]] = defaultdict(list)
    unlike = defaultdict(list)
    for link, places in listed:
        kind = frozenset(() if directed else link.ducts or ()), bool(link.candidate)
        if not (opposite := waiting[link.z, link.a, kind]):
            waiting[link.a, link.z, kind].append(len(paired))
            paired.append(Listed(link, places))
            continue
        likeness = {
            i: (paired[i].link.ducts == link.ducts, paired[i].link.km == link.km)
            for i in opposite[:50]
        }
        opposite.remove(index := max(likeness, key=likeness.__getitem__))
        merged, keys = _both_ways(paired[index].link, link)
        for key in keys:
            unlike[key].append(f"{merged.a}–{merged.z}")
        paired[index] = paired[index]._replace(link=merged)
    return paired, [f"{a}→{z}" for (a, z, _), left in waiting.items() if left], unlike


def _both_ways(out: LinkEntry, back: LinkEntry) -> tuple[LinkEntry, list[str]]:
    """Return one link for both directions, and the keys in which they differ."""
    update, differ = worst_line([out, back])
    unlike = ["spans or optics"] * differ
    for key, (_, _, choose) in _IF_UNLIKE.items():
        if values := [value for link in (out, back) if (value := getattr(link, key)) is not None]:
            update[key] = choose(values)
            rounding = key == "km" and max(values) - min(values) <= 0.005
            unlike += [key] * (values[0] != values[-1] and not rounding)
    if back.course and not out.course:
        update["course"] = back.course[::-1]
    return out.model_copy(update=update), unlike
