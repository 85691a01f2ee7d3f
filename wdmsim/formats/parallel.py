"""Merges parallel links into one link's fibers, unless their ducts differ."""

from collections import defaultdict
from dataclasses import dataclass

from wdmsim.formats.mistakes import Mistakes, some
from wdmsim.formats.optics import worst_line
from wdmsim.formats.schema import LinkEntry
from wdmsim.model.fields import fold

_Key = tuple[frozenset[str], frozenset[str], bool]  # ends, ducts, and whether it is a candidate


@dataclass(frozen=True)
class Merged:
    links: list[LinkEntry]
    renamed: dict[str, str]  # for a name that merged away, the one that was kept
    bundles: dict[_Key, tuple[LinkEntry, list[LinkEntry]]]  # each merged link, and its parts

    def parts_of(self, link: LinkEntry) -> list[LinkEntry]:
        """The links that were merged into this one, unless a change has set its length since."""
        merged, parts = self.bundles.get(_key(link), (link, [link]))
        return parts if merged.km == link.km else [link]


def _key(link: LinkEntry) -> _Key:
    return frozenset((link.a, link.z)), frozenset(link.ducts or ()), bool(link.candidate)


def merge_parallel(links: list[LinkEntry], default_fibers: int, mistakes: Mistakes) -> Merged:
    groups = defaultdict(list)
    for link in links:
        groups[_key(link)].append(link)
    merged = []
    renamed: dict[str, str] = {}
    for group in groups.values():
        merged.append(kept := _merge(group, default_fibers) if len(group) > 1 else group[0])
        renamed |= {link.name: kept.name for link in group if link.name and kept.name}
    if bundles := [group for group in groups.values() if len(group) > 1]:
        named = some(f"{group[0].a}–{group[0].z}" for group in bundles)

        def differ(key: str) -> bool:
            return any(len({getattr(link, key) for link in group}) > 1 for group in bundles)

        dark = ({link.dark_pairs is None for link in group} for group in bundles)
        unlimited = {True, False} in dark
        lines = any(worst_line(group)[1] for group in bundles)
        weighty = differ("km") or differ("bands") or unlimited or lines
        (mistakes.caveat if weighty else mistakes.warn)(
            f"Parallel links were merged into fibers of one link: {named}. "
            + "Each takes its longest length. " * differ("km")
            + "Each takes the spans and optics of its worst part. " * lines
            + "Each takes its lowest cost. " * differ("cost")
            + "Each has the bands that all its parts have lit. " * differ("bands")
            + "Each takes its first name. " * differ("name")
            + "Where one of them states no dark pairs, the link has no limit. " * unlimited
            + "Give them different ducts to keep them apart."
        )
    return Merged(merged, renamed, {_key(link): (link, groups[_key(link)]) for link in merged})


def lit_in_all(lists: list[tuple[str, ...]]) -> tuple[str, ...]:
    """Return the names of the bands that each of these lists has."""
    return tuple(name for name in lists[0] if all(fold(name) in map(fold, own) for own in lists))


def _merge(group: list[LinkEntry], default_fibers: int) -> LinkEntry:
    def given(key: str) -> list:
        return [value for link in group if (value := getattr(link, key)) is not None]

    dark = given("dark_pairs")
    return group[0].model_copy(
        update={
            **worst_line(group)[0],
            "name": next(iter(given("name")), None),
            "course": next(iter(given("course")), None),
            "km": max(given("km"), default=None),
            "fibers": sum(default_fibers if link.fibers is None else link.fibers for link in group),
            "dark_pairs": sum(dark) if len(dark) == len(group) else None,
            "cost": min(given("cost"), default=None),
            "build_cost": sum(given("build_cost")),
            "reserved": tuple(sorted({channel for own in given("reserved") for channel in own})),
            "reserved_thz": tuple(span for own in given("reserved_thz") for span in own),
            "bands": lit_in_all(given("bands")) if given("bands") else None,
        }
    )
