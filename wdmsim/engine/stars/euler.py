"""Euler circuits of a multigraph whose degrees are all even."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any


def euler_circuits(
    edges: Iterable[tuple[int, int]], start_cost: Callable[[int], Any] = int
) -> Iterator[list[tuple[int, int]]]:
    """One circuit a component, from its cheapest vertex: (edge, the end that it leaves)."""
    import networkx as nx

    graph = nx.MultiGraph()
    for index, (x, y) in enumerate(edges):
        graph.add_edge(x, y, key=index)
    for vertices in nx.connected_components(graph):
        component = nx.MultiGraph(graph.edges(sorted(vertices), keys=True))
        circuit = nx.eulerian_circuit(component, min(component, key=start_cost), keys=True)
        yield [(index, tail) for tail, _, index in circuit]
