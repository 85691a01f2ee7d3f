"""Merges parallel links into one link's fibers, unless their ducts differ."""

from collections import defaultdict
from dataclasses import dataclass

from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.schema import LinkEntry


@dataclass(frozen=True)
class Merged:
    links: list[LinkEntry]
    renamed: dict[str, str]  # for a name that merged away, the one that was kept


def merge_parallel(links: list[LinkEntry], default_fibers: int, mistakes: Mistakes) -> Merged:
    groups = defaultdict(list)
    for link in links:
        groups[frozenset((link.a, link.z)), frozenset(link.ducts or ())].append(link)
    merged = []
    renamed: dict[str, str] = {}
    for group in groups.values():
        merged.append(kept := _merge(group, default_fibers) if len(group) > 1 else group[0])
        renamed |= {link.name: kept.name for link in group if link.name and kept.name}
    if bundles := [group for group in groups.values() if len(group) > 1]:
        named = ", ".join(f"{group[0].a}–{group[0].z}" for group in bundles[:5])
        more = f" and {len(bundles) - 5} more" if len(bundles) > 5 else ""
        uneven = any(len({link.km for link in group}) > 1 for group in bundles)
        mistakes.warn(
            f"Parallel links were merged into fibers of one link: {named}{more}. "
            + ("Each takes its longest length. " if uneven else "")
            + "Give them different ducts to keep them apart."
        )
    return Merged(merged, renamed)


def _merge(group: list[LinkEntry], default_fibers: int) -> LinkEntry:
    def given(key: str) -> list:
        return [value for link in group if (value := getattr(link, key)) is not None]

    dark = given("dark_pairs")
    return group[0].model_copy(
        update={
            "name": next(iter(given("name")), None),
            "km": max(given("km"), default=None),
            "fibers": sum(default_fibers if link.fibers is None else link.fibers for link in group),
            "dark_pairs": sum(dark) if len(dark) == len(group) else None,
            "cost": min(given("cost"), default=None),
            "build_cost": sum(given("build_cost")),
            "reserved": tuple(sorted({channel for own in given("reserved") for channel in own})),
        }
    )
