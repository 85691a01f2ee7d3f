"""Made-up topologies, named as "ring:16". Their sites are numbered from 1."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.formats.contents import Contents
from wdmsim.formats.schema import LinkEntry, SiteEntry
from wdmsim.model.fields import fold
from wdmsim.model.limits import MAX_LINKS, MAX_SITES

LINK_KM = 100.0

Points = list[tuple[float, float]]
Ends = list[tuple[int, int]]


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise InputError(rule)


def _require_sites(sites: int, fewest: int = 2) -> None:
    _require(fewest <= sites <= MAX_SITES, f"it must have {fewest} to {MAX_SITES:,} sites")


def _on_circle(share: float, radius: float = 1.0) -> tuple[float, float]:
    return radius * math.sin(math.tau * share), radius * math.cos(math.tau * share)


def _topology(points: Points, ends: Ends, measured: bool = False) -> Contents:
    """Links are LINK_KM long or, when `measured`, as long as they are drawn."""
    sites = [
        SiteEntry(name=str(index + 1), x=round(x, 4), y=round(y, 4))
        for index, (x, y) in enumerate(points)
    ]
    lengths = [round(math.dist(points[a], points[z]), 2) if measured else LINK_KM for a, z in ends]
    links = [
        LinkEntry(a=sites[a].name, z=sites[z].name, km=km)
        for (a, z), km in zip(ends, lengths, strict=True)
    ]
    return Contents(sites, links)


def _chain(sites: int) -> Contents:
    _require_sites(sites)
    return _topology([(i, 0) for i in range(sites)], [(i, i + 1) for i in range(sites - 1)])


def _ring(sites: int) -> Contents:
    _require_sites(sites, 3)
    points = [_on_circle(i / sites) for i in range(sites)]
    return _topology(points, [(i, (i + 1) % sites) for i in range(sites)])


def _spider(legs: int, length: int = 3) -> Contents:
    _require_sites(1 + legs * length)
    steps = [(leg, step) for leg in range(legs) for step in range(length)]
    points = [(0.0, 0.0), *(_on_circle(leg / legs, step + 1) for leg, step in steps)]
    return _topology(points, [(i if step else 0, i + 1) for i, (_, step) in enumerate(steps)])


def _star(sites: int) -> Contents:
    _require_sites(sites)
    return _spider(sites - 1, 1)


def _rooted(parents: list[int]) -> Contents:
    """The tree in which site i + 1 hangs from `parents[i]`, an earlier site, drawn radially."""
    sites = len(parents) + 1
    leaves = [0] * sites
    for site in range(sites - 1, -1, -1):
        leaves[site] = leaves[site] or 1
        if site:
            leaves[parents[site - 1]] += leaves[site]
    depths, next_slot, points = [0] * sites, [0] * sites, [(0.0, 0.0)]
    for site, parent in enumerate(parents, start=1):
        depths[site], next_slot[site] = depths[parent] + 1, next_slot[parent]
        next_slot[parent] += leaves[site]
        points.append(_on_circle((next_slot[site] + leaves[site] / 2) / leaves[0], depths[site]))
    return _topology(points, [(parent, i + 1) for i, parent in enumerate(parents)])


def _binary_tree(sites: int) -> Contents:
    _require_sites(sites)
    return _rooted([i // 2 for i in range(sites - 1)])


def _random_tree(sites: int, seed: int = 1) -> Contents:
    _require_sites(sites)
    return _rooted(np.random.default_rng(seed).integers(np.arange(1, sites)).tolist())


def _grid(rows: int, columns: int | None = None) -> Contents:
    columns = rows if columns is None else columns
    _require_sites(sites := rows * columns)
    across = [(i, i + 1) for i in range(sites) if (i + 1) % columns]
    down = [(i, i + columns) for i in range(sites - columns)]
    return _topology([(i % columns, -(i // columns)) for i in range(sites)], across + down)


def _random_mesh(sites: int, links: int | None = None, seed: int = 1) -> Contents:
    """Sites scattered on a plane: a shortest spanning tree, then links between near neighbours."""
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import pdist, squareform

    _require_sites(sites)
    most = min(MAX_LINKS, sites * (sites - 1) // 2)
    links = min(2 * sites, most) if links is None else links
    _require(sites - 1 <= links <= most, f"{sites} sites take {sites - 1} to {most:,} links")
    side = math.ceil(math.sqrt(sites))
    rng = np.random.default_rng(seed)
    cells = np.column_stack(np.divmod(rng.permutation(side * side)[:sites], side))
    points = (cells + rng.uniform(0.1, 0.9, (sites, 2))) * LINK_KM
    distances = squareform(pdist(points))
    tree = minimum_spanning_tree(distances).nonzero()
    ends = {(int(min(a, z)), int(max(a, z))) for a, z in zip(*tree, strict=True)}
    for neighbours in np.argsort(distances, axis=1).T[1:]:
        if len(ends) == links:
            break
        for a in np.argsort(distances[np.arange(sites), neighbours]).tolist():
            if len(ends) < links:
                ends.add((min(a, int(neighbours[a])), max(a, int(neighbours[a]))))
    return _topology([(x, y) for x, y in points.tolist()], sorted(ends), measured=True)


@dataclass(frozen=True)
class Generator:
    make: Callable[..., Contents]
    usage: str


GENERATORS = {
    "chain": Generator(_chain, "chain:SITES"),
    "ring": Generator(_ring, "ring:SITES"),
    "star": Generator(_star, "star:SITES"),
    "spider": Generator(_spider, "spider:LEGS:LENGTH"),
    "binary-tree": Generator(_binary_tree, "binary-tree:SITES"),
    "tree": Generator(_random_tree, "tree:SITES:SEED"),
    "grid": Generator(_grid, "grid:ROWS:COLUMNS"),
    "mesh": Generator(_random_mesh, "mesh:SITES:LINKS:SEED"),
}
_ALIASES = {"binary": "binary-tree", "random-tree": "tree", "random-mesh": "mesh"}


def is_generator(text: str) -> bool:
    kind, colon, _ = map(fold, text.partition(":"))
    return bool(colon) and _ALIASES.get(kind, kind) in GENERATORS


def generate(text: str) -> Contents:
    """The topology that a text such as "ring:16" or "grid:4x5" describes."""
    kind, _, sizes = map(fold, text.partition(":"))
    generator = GENERATORS.get(_ALIASES.get(kind, kind))
    if generator is None:
        raise InputError(f'there is no generator "{kind}". {suggest(kind, GENERATORS)}')
    numbers = re.split(r"\s*[:x×,]\s*", sizes)
    well_formed = all(re.fullmatch(r"[0-9]{1,18}", number) for number in numbers)
    if not well_formed or len(numbers) > generator.usage.count(":"):
        raise InputError(f'write "{text}" as "{generator.usage}", with whole numbers.')
    try:
        return generator.make(*map(int, numbers))
    except InputError as error:
        raise InputError(f'"{text}" cannot be made: {error}.') from None
