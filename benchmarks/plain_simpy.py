"""The baseline: a plain SimPy simulator, written as well as plain Python allows.

One process a request, routes worked out beforehand, and an integer bit mask for each link's
free wavelengths. It takes the first route with a free wavelength, and the lowest on it.
"""

import random
from collections.abc import Generator
from itertools import combinations, islice

import networkx as nx
import simpy

from wdmsim.model.network import Network


class PlainSimulator:
    def __init__(self, network: Network, k: int) -> None:
        graph = nx.Graph()
        for index, link in enumerate(network.links):
            graph.add_edge(link.a, link.z, km=link.km, index=index)
        self.routes = [
            [
                [graph.edges[hop]["index"] for hop in nx.utils.pairwise(path)]
                for path in islice(nx.shortest_simple_paths(graph, a, z, "km"), k)
            ]
            for a, z in combinations(graph, 2)
        ]
        self.all_free = (1 << network.wavelengths) - 1
        self.links = len(network.links)

    def run(self, erlangs: float, requests: int, seed: int = 1) -> float:
        """The fraction of requests rejected."""
        env, rng, free = simpy.Environment(), random.Random(seed), [self.all_free] * self.links
        rejected = 0

        def hold(route: list[int], bit: int) -> Generator:
            yield env.timeout(rng.expovariate(1.0))
            for link in route:
                free[link] |= bit

        def arrivals() -> Generator:
            nonlocal rejected
            for _ in range(requests):
                yield env.timeout(rng.expovariate(erlangs))
                for route in rng.choice(self.routes):
                    common = self.all_free
                    for link in route:
                        common &= free[link]
                    if common:
                        bit = common & -common
                        for link in route:
                            free[link] ^= bit
                        env.process(hold(route, bit))
                        break
                else:
                    rejected += 1

        env.run(env.process(arrivals()))
        return rejected / requests
