"""Networks of each shape, and random paths that fill them. Sites are numbered from 0."""

from collections import defaultdict
from itertools import pairwise
from random import Random

Links = list[tuple[int, int]]
Paths = list[list[int]]  # each a list of sites

_GOES_ON = 0.9  # the chance that a random path grows by another link, if one has room


def chain_links(sites: int, rng: Random) -> Links:
    return [(site - 1, site) for site in range(1, sites)]


def ring_links(sites: int, rng: Random) -> Links:
    return [*chain_links(sites, rng), (sites - 1, 0)]


def star_links(sites: int, rng: Random) -> Links:
    return [(0, site) for site in range(1, sites)]


def spider_links(sites: int, rng: Random) -> Links:
    tips = [0] * max(3, round(sites**0.5))
    links = []
    for site in range(1, sites):
        leg = site - 1 if site <= len(tips) else rng.randrange(len(tips))
        links.append((tips[leg], site))
        tips[leg] = site
    return links


def tree_links(sites: int, rng: Random) -> Links:
    return [(rng.randrange(site), site) for site in range(1, sites)]


def binary_tree_links(sites: int, rng: Random) -> Links:
    vacancies, links = [0, 0, 0], []
    for site in range(1, sites):
        links.append((vacancies.pop(rng.randrange(len(vacancies))), site))
        vacancies += [site, site]
    return links


def full_load(links: Links, load: int, simplex: bool, rng: Random) -> Paths:
    """Random paths that put exactly `load` on every link, or on every arc if simplex."""
    neighbours = defaultdict(list)
    for a, z in links:
        neighbours[a].append(z)
        neighbours[z].append(a)
    arcs = links + [(z, a) for a, z in links]
    room = dict.fromkeys(arcs, load)

    def occupy(a: int, z: int) -> None:
        room[a, z] -= 1
        room[z, a] -= not simplex

    def grow(path: list[int], forwards: bool) -> None:
        visited = set(path)
        while rng.random() < _GOES_ON:
            end = path[-1]
            steps = {z: (end, z) if forwards else (z, end) for z in neighbours[end]}
            if not (options := [z for z in steps if z not in visited and room[steps[z]]]):
                return
            path.append(site := rng.choice(options))
            visited.add(site)
            occupy(*steps[site])

    paths = []
    for a, z in rng.sample(arcs * load, len(arcs) * load):
        if room[a, z]:
            occupy(a, z)
            grow(path := [z, a], forwards=False)
            path.reverse()
            grow(path, forwards=True)
            paths.append(path)
    return paths


def respliced(paths: Paths, rng: Random) -> Paths:
    """Swap, on each arc of a tree, where its paths go next. Each site keeps its turn counts."""
    onward: defaultdict[tuple[int, int], list[int | None]] = defaultdict(list)
    for path in paths:
        for arc, following in zip(pairwise(path), [*path[2:], None], strict=True):
            onward[arc].append(following)
    for options in onward.values():
        rng.shuffle(options)
    spliced = [path[:2] for path in paths]
    for path in spliced:
        while (site := onward[path[-2], path[-1]].pop()) is not None:
            path.append(site)
    return spliced
