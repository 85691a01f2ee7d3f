"""Ducts that are typed as one name, such as "D1/D2", and are meant as several."""

import re
from collections.abc import Sequence

from wdmsim.formats.mistakes import Mistakes, Place, quoted, some

JOINER = re.compile(r"\s*[/+&]\s*|\s+and\s+")

Ducts = tuple[str, ...]


class Verbatim(Ducts):
    """Names that were listed in a way that leaves no doubt where each ends."""


def parted(
    lists: Sequence[Ducts | None], place: Place, mistakes: Mistakes, split: bool = True
) -> list[Ducts | None]:
    """Return each link's ducts, with a joined name parted unless it looks like one code."""
    read = [ducts for ducts in lists if isinstance(ducts, tuple | list)]
    alone = {name for ducts in read for name in ducts}
    typed = (name for ducts in read if type(ducts) is tuple for name in ducts)
    joined = {
        name: parts
        for name in dict.fromkeys(typed)
        if len(parts := JOINER.split(name)) > 1 and all(parts)
    }
    several = {name: parts for name, parts in joined.items() if split and _are_names(parts, alone)}
    if several:
        mistakes.warn(
            f"each of these is taken as several ducts: {some(map(quoted, several))}. "
            f'To keep one whole, write it as ["{next(iter(several))[:60]}"].',
            place,
        )
    if whole := [quoted(name) for name in joined if name not in several]:
        message = f"each of these is taken as one duct: {some(whole)}. Part several with commas."
        mistakes.caveat(message, place)
    if sum("0" in ducts for ducts in read) > 1:
        mistakes.warn(
            'links share a duct named "0", which is also what a formula gives for an empty cell. '
            "If they have no duct, leave the cells empty.",
            place,
        )
    return [
        tuple(part for name in ducts for part in several.get(name, [name]))
        if type(ducts) is tuple
        else ducts
        for ducts in lists
    ]


def _are_names(parts: list[str], alone: set[str]) -> bool:
    """The parts of "R/12" or "Duct 4/B" are unlike each other, and none is a duct elsewhere."""
    kinds = {"number" if part.isdigit() else "letter" if len(part) == 1 else "" for part in parts}
    return len(kinds) == 1 or not alone.isdisjoint(parts)
