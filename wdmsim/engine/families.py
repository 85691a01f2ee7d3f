"""Generated instances: the papers' hard cases, and random ones in which every link is full."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from random import Random

from wdmsim.engine.drawing import (
    Links,
    Paths,
    binary_tree_links,
    chain_links,
    full_load,
    respliced,
    ring_links,
    spider_links,
    star_links,
    tree_links,
)
from wdmsim.engine.problem import Objective, Problem
from wdmsim.errors import InputError, suggest
from wdmsim.model.limits import MAX_SITES
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.routes import Routes

_LOADS, _COPIES = range(1, 513), range(1, 257)
_MOST_HOPS = 2_000_000  # sites × load, in a random instance


@dataclass(frozen=True)
class Family:
    """Instances of one kind. The defaults are the setting in which the family is of interest."""

    name: str
    description: str
    objective: Objective
    size_means: str  # what `size` counts
    sizes: range
    usual_size: int
    draw: Callable[[int, int, bool, Random], tuple[Links, Paths]]  # size, sites, simplex
    random: bool = False  # otherwise `seed` and `sites` change nothing
    simplex: bool = False
    wavelengths: int = 4
    fibers: int = 1

    def problem(
        self,
        size: int | None = None,
        seed: int = 1,
        *,
        sites: int = 12,
        objective: Objective | None = None,
        simplex: bool | None = None,
        wavelengths: int | None = None,
        fibers: int | None = None,
    ) -> Problem:
        """One instance. Whatever is left out takes the family's own setting."""
        size = self.usual_size if size is None else size
        if size not in self.sizes:
            span = f"{self.sizes[0]} to {self.sizes[-1]:,}"
            raise InputError(f'The size of "{self.name}" ({self.size_means}) must be {span}.')
        most = min(MAX_SITES, _MOST_HOPS // size)
        if not 3 <= sites <= most:
            raise InputError(f'At this size, "{self.name}" takes 3 to {most:,} sites.')
        simplex = self.simplex if simplex is None else simplex
        return problem_on(
            objective or self.objective,
            *self.draw(size, sites, simplex, Random(seed)),
            simplex=simplex,
            wavelengths=wavelengths or self.wavelengths,
            fibers=fibers or self.fibers,
        )


def problem_on(
    objective: Objective,
    links: Links,
    paths: Sequence[Sequence[int]],
    *,
    simplex: bool,
    wavelengths: int,
    fibers: int,
) -> Problem:
    """A problem from pairs of sites and paths of sites, which are numbered from 0."""
    sites = tuple(Site(str(site + 1)) for site in range(1 + max(map(max, links))))
    joined = tuple(Link(a, z, fibers=fibers) for a, z in links)
    network = Network(sites, joined, wavelengths, simplex)
    arcs = ([network.arcs_between(a, z)[0] for a, z in pairwise(path)] for path in paths)
    return Problem.on_routes(objective, network, Routes.from_lists(arcs))


def _locally_symmetric(load: int, sites: int, simplex: bool, rng: Random) -> tuple[Links, Paths]:
    links = binary_tree_links(sites, rng)
    paths = full_load(links, load, False, rng)
    return links, respliced(paths + [path[::-1] for path in paths], rng) if simplex else paths


def _k4(level: int, sites: int, simplex: bool, rng: Random) -> tuple[Links, Paths]:
    """Each level hangs a new K4 on every vertex that is still in only one."""
    edges, newest = list(combinations(range(1, 5), 2)), range(1, 5)
    for _ in range(level - 1):
        count = newest.stop
        for vertex in newest:
            edges += combinations((vertex, count, count + 1, count + 2), 2)
            count += 3
        newest = range(newest.stop, count)
    return star_links(newest.stop, rng), [[a, 0, z] for a, z in edges]


def _round_the_ring(sites: int, hops: int, rng: Random) -> tuple[Links, Paths]:
    """One path of `hops` links from every site."""
    paths = [[(start + hop) % sites for hop in range(hops + 1)] for start in range(sites)]
    return ring_links(sites, rng), paths


def _random(
    name: str,
    shape: str,
    links_of: Callable[[int, Random], Links],
    objective: Objective,
    simplex: bool = False,
    fibers: int = 1,
) -> Family:
    def draw(load: int, sites: int, simplex: bool, rng: Random) -> tuple[Links, Paths]:
        links = links_of(sites, rng)
        return links, full_load(links, load, simplex, rng)

    description = f"Random lightpaths on {shape}, with the same load on every link."
    return Family(
        name, description, objective, "load", _LOADS, 12, draw, True, simplex, fibers=fibers
    )


def _copies(
    name: str, description: str, links: Links, paths: Paths, simplex: bool = False
) -> Family:
    def draw(copies: int, sites: int, simplex: bool, rng: Random) -> tuple[Links, Paths]:
        return links, paths * copies

    return Family(
        name, description, Objective.MIN_WAVELENGTHS, "copies", _COPIES, 4, draw, simplex=simplex
    )


_TWO_FORKS = [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)]

FAMILIES = (
    _random("chain", "a chain", chain_links, Objective.MIN_FIBERS),
    _random("star", "a star", star_links, Objective.MIN_FIBERS),
    _random("spider", "a spider", spider_links, Objective.MIN_WAVELENGTHS, fibers=2),
    _random("tree", "a tree", tree_links, Objective.MIN_WAVELENGTHS),
    _random(
        "binary-tree", "a binary tree", binary_tree_links, Objective.MIN_WAVELENGTHS, simplex=True
    ),
    Family(
        "locally-symmetric",
        "Random lightpaths that fill a binary tree. At each site, as many turn from one link to "
        "another as turn the opposite way.",
        Objective.MIN_WAVELENGTHS,
        "load",
        _LOADS,
        12,
        _locally_symmetric,
        random=True,
        simplex=True,
    ),
    _random("ring", "a ring", ring_links, Objective.MIN_WAVELENGTHS),
    Family(
        "k4",
        "A star on 3 wavelengths. Methods that direct the lightpaths first can promise no better "
        "than 7/6 of the fewest fibers as the level grows.",
        Objective.MIN_FIBERS,
        "level",
        range(1, 7),
        2,
        _k4,
        wavelengths=3,
    ),
    _copies(
        "star-triangle",
        "Three links of a star, with lightpaths between each two. All of them clash, so a load "
        "of L takes 3L/2 wavelengths.",
        [(0, 1), (0, 2), (0, 3)],
        [[1, 0, 2], [2, 0, 3], [3, 0, 1]],
    ),
    _copies(
        "tree-five-cycle",
        "Five simplex routes on a binary tree, each of which clashes with the next. A load of L "
        "takes 5L/4 wavelengths.",
        _TWO_FORKS,
        [[2, 0, 1], [2, 0, 3], [5, 1, 0, 3], [5, 1, 4], [0, 1, 4]],
        simplex=True,
    ),
    _copies(
        "symmetric-five-cycle",
        "A locally symmetric set of routes on a binary tree that still takes 5L/4 wavelengths.",
        _TWO_FORKS,
        [
            *([2, 0, 1, 5], [2, 0, 3], [5, 1, 0, 3], [5, 1, 4]),
            *([3, 0, 1, 4], [4, 1, 0, 2], [3, 0, 2], [4, 1, 5]),
        ],
        simplex=True,
    ),
    _copies(
        "ring-five-cycle",
        "Two-link lightpaths from every site of a five-site ring. A load of L takes 5L/4 "
        "wavelengths.",
        *_round_the_ring(5, 2, Random(0)),
    ),
    Family(
        "ring-all-clash",
        "Lightpaths that each go just over half way round a ring. All of them clash, so a load "
        "of L takes 2L − 1 wavelengths.",
        Objective.MIN_WAVELENGTHS,
        "load",
        _LOADS[1:],
        4,
        lambda load, sites, simplex, rng: _round_the_ring(2 * load - 1, load, rng),
    ),
)


def family_named(name: str) -> Family:
    for family in FAMILIES:
        if family.name == name:
            return family
    known = [family.name for family in FAMILIES]
    raise InputError(f'There is no instance family "{name}". {suggest(name, known)}')
