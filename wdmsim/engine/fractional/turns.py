"""The turns that simplex routes make at each site of a tree, and the patterns that they form."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wdmsim.engine.colouring import END, Pattern, Turn
from wdmsim.engine.fractional.demand import Packing
from wdmsim.engine.fractional.local_sets import Piece
from wdmsim.engine.shapes.forest import Forest, forest_under, used_links
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes

SiteTurns = dict[Turn, list[int]]  # the routes that make each turn at one site


@dataclass(frozen=True)
class Star:
    """A site of a rooted tree, with the routes that touch it."""

    site: int
    parent: int  # its place in the list of stars; for a root, the first place
    up_link: int  # NONE at a root
    turns: SiteTurns

    def is_top(self, turn: Turn) -> bool:
        """Whether routes that make this turn come no nearer to the root."""
        return self.up_link not in links_of(turn)

    def piece(self, sets: list[Packing]) -> Piece:
        climbing = (routes for turn, routes in self.turns.items() if not self.is_top(turn))
        return Piece(self.parent, frozenset().union(*climbing), sets)


def stars_of(network: Network, routes: Routes) -> list[Star]:
    """Every site that the routes touch, parents first, with each tree rooted at its centre."""
    tails, heads = network.tails.tolist(), network.heads.tolist()
    turns: dict[int, SiteTurns] = defaultdict(dict)
    for route, arcs in enumerate(routes):
        for arrival, departure in pairwise([END, *arcs.tolist(), END]):
            site = heads[arrival] if departure == END else tails[departure]
            turns[site].setdefault((arrival, departure), []).append(route)
    forest = forest_under(network, routes, centrality)
    sites = [site for site in forest.order.tolist() if site in turns]
    place = {site: index for index, site in enumerate(sites)}
    parent, up_arc = forest.parent.tolist(), forest.up_arc.tolist()
    return [
        Star(site, place.get(parent[site], 0), up_arc[site] >> 1, turns[site]) for site in sites
    ]


def centrality(network: Network, routes: Routes) -> np.ndarray:
    """As a rooting, it gives each tree its least depth: the middle of a longest path wins."""
    links = used_links(network, routes)
    one_end = Forest.over(network, links, forest_under(network, routes).depth)
    other_end = Forest.over(network, links, one_end.depth)
    return -np.maximum(one_end.depth, other_end.depth)


def links_of(turn: Turn) -> set[int]:
    return {arc >> 1 for arc in turn if arc != END}


def patterns_of(turns: Iterable[Turn], most: float = math.inf) -> list[Pattern]:
    """Every set of turns that share no arc. The list is cut short once it is longer than `most`."""
    patterns: list[tuple[frozenset[int], Pattern]] = [(frozenset(), ())]
    for turn in sorted(turns):
        arcs = frozenset(turn) - {END}
        patterns += [(held | arcs, (*rest, turn)) for held, rest in patterns if not held & arcs]
        if len(patterns) > most:
            break
    return [pattern for _, pattern in patterns]
