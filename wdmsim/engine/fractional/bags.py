"""The bags that a tree, a ring or any network of small treewidth splits into."""

import numpy as np

from wdmsim.engine.fractional.local_sets import Bag
from wdmsim.engine.problem import Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.forest import degrees, forest_under, used_links


def tree_bags(problem: Problem) -> list[Bag]:
    """One star for each site, except the leaves, which would only repeat their neighbour."""
    forest, at_site = forest_under(problem.network, problem.routes), _resources_by_site(problem)
    place: dict[int, int] = {}
    bags: list[Bag] = []
    for site in forest.order.tolist():
        if forest.children[site]:
            place[site] = len(bags)
            bags.append(Bag(at_site[site], place.get(int(forest.parent[site]), 0)))
    return bags


def ring_bags(problem: Problem) -> list[Bag]:
    """Each link in turn round the ring, together with the emptiest, which closes the circle."""
    import networkx as nx

    network, loads = problem.network, problem.loads
    graph = nx.MultiGraph()
    for link in used_links(network, problem.routes).tolist():
        graph.add_edge(network.links[link].a, network.links[link].z, key=link)
    bags: list[Bag] = []
    for sites in nx.connected_components(graph):
        steps = nx.eulerian_path(graph.subgraph(sites), keys=True)
        arcs = np.array([2 * link + (network.links[link].a != a) for a, _, link in steps])
        for way in (arcs, arcs ^ 1) if network.simplex else (arcs >> 1,):
            if len(used := way[loads[way] > 0]):
                cut, *others = np.roll(used, -loads[used].argmin()).tolist()
                for index, resource in enumerate(others or [cut]):
                    bags.append(Bag(sorted({cut, resource}), len(bags) - 1 if index else 0))
    return bags


def decomposition_bags(problem: Problem) -> list[Bag]:
    """The links at the sites of each bag of a tree decomposition."""
    import networkx as nx

    network, at_site = problem.network, _resources_by_site(problem)
    graph = nx.Graph(network.tails.reshape(-1, 2)[used_links(network, problem.routes)].tolist())
    _, tree = nx.approximation.treewidth_min_degree(graph)
    root = next(iter(tree))
    place: dict[frozenset[int], int] = {}
    bags: list[Bag] = []
    for parent, sites in [(root, root), *nx.bfs_edges(tree, root)]:
        place[sites] = len(bags)
        bags.append(Bag(sorted({r for site in sites for r in at_site[site]}), place[parent]))
    return bags


def oracle_bags(problem: Problem) -> list[Bag] | None:
    """Bags for a tree or a ring; None for a mesh, whose bags are seldom small enough."""
    if conditions.tree(problem) is None:
        return tree_bags(problem)
    return ring_bags(problem) if degrees(problem.network, problem.routes).max() <= 2 else None


def _resources_by_site(problem: Problem) -> list[list[int]]:
    """The resources in use on each site's links."""
    network = problem.network
    at_site: list[list[int]] = [[] for _ in network.sites]
    for resource in problem.loads.nonzero()[0].tolist():
        link = network.links[resource // network.resources_per_link]
        at_site[link.a].append(resource)
        at_site[link.z].append(resource)
    return at_site
