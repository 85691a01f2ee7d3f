"""`priced` routing as docs/simulation.md states it, slot by slot, with no code of the product's."""

import math
from collections import Counter
from itertools import pairwise, permutations, takewhile

import networkx as nx


class NaivePrices:
    """A network document's links. `width(gbps, km)` gives the slots of a lightpath."""

    def __init__(self, network, rates, width):
        self.graph, self.width_over, self.free = nx.Graph(), width, {}
        self.simplex = network["lightpaths"] == "simplex"
        bands = network.get("bands") or [{"name": "C", "slots": network["wavelengths"]}]
        self.bands = [band["name"] for band in bands for _ in range(band["slots"])]
        for link in network["links"]:
            self.graph.add_edge(link["a"], link["z"], km=link["km"])
            lit = {s for s, band in enumerate(self.bands) if band in link.get("bands", "CL")}
            for hop in permutations([link["a"], link["z"]]):
                self.free[self.key(*hop)] = [set(lit) for _ in range(link["fibers"])]
        self.capacity = {key: sum(map(len, fibers)) for key, fibers in self.free.items()}
        self.usual, self.samples = dict.fromkeys(self.free, 0.0), 0
        firsts = [self.routes(a, z)[0] for a, z in permutations(self.graph, 2)]
        counts = Counter(self.width(gbps, route) for gbps in rates for route in firsts)
        self.shares = {width: count / counts.total() for width, count in counts.items()}
        self.mean = sum(width * share for width, share in self.shares.items())

    def key(self, a, z):
        return a + z if self.simplex else "".join(sorted(a + z))

    def keys(self, route):
        return [self.key(*hop) for hop in pairwise(route)]

    def routes(self, a, z):
        every = nx.all_simple_paths(self.graph, a, z)
        return sorted(every, key=lambda route: nx.path_weight(self.graph, route, "km"))

    def width(self, gbps, route):
        return self.width_over(gbps, nx.path_weight(self.graph, route, "km"))

    def used(self, key):
        return self.capacity[key] - sum(map(len, self.free[key]))

    def sample(self, lightpaths):
        self.samples += 1
        for key in self.free:
            step = self.used(key) - self.usual[key]
            self.usual[key] += step / min(self.samples, lightpaths + 1)

    def price(self, key):
        usual = self.usual[key] if self.samples else self.used(key)
        room = self.capacity[key] - (self.used(key) + 2 * usual) / 3
        swing = math.sqrt(self.capacity[key] * self.mean)
        return int(65_536 * (math.exp(-1.06 * room / swing) + 0.004))

    def starts(self, route, width):
        def fits(first):
            run = set(range(first, first + width))
            inside = self.bands[first : first + width] == [self.bands[first]] * width
            return inside and all(any(run <= f for f in self.free[k]) for k in self.keys(route))

        return [first for first in range(len(self.bands)) if fits(first)]

    def gap(self, fiber, band, slots):
        length = len([*takewhile(lambda slot: slot in fiber and self.bands[slot] == band, slots)])
        too_wide = sum(share for width, share in self.shares.items() if width > length)
        counts = length and max(self.shares) > 1
        return round(1024 * (0.2 * self.mean + 0.25 * length * too_wide)) if counts else 0

    def cost(self, route, first, width, prices):
        run, total = set(range(first, first + width)), 0
        surcharge = (0.6 if len(self.shares) > 1 else 0.2) * first / len(self.bands)
        for a, z in pairwise(route):
            fibers = self.free[self.key(a, z)]
            having = [fiber for fiber in fibers if run <= fiber]
            own = width * round(1024 * (1 + surcharge))
            own += 512 * width // len(having) if len(fibers) > 1 else 0
            for side in (range(first - 1, -1, -1), range(first + width, len(self.bands))):
                own += self.gap(having[0], self.bands[first], side)
            total += own * prices[self.key(a, z)]
            for site in (a, z):
                at = route.index(site)
                for other in set(self.graph[site]) - set(route[max(at - 1, 0) : at + 2]):
                    key = self.key(other, a) if site == a else self.key(z, other)
                    share = round(512 / (self.graph.degree(site) - 1))
                    total += share * prices[key] * len(run & set().union(*self.free[key]))
        return total

    def cheapest(self, gbps, route):
        """The least cost on a route and its first slot; infinite if nothing is free."""
        width, prices = self.width(gbps, route), {key: self.price(key) for key in self.free}
        starts = self.starts(route, width)
        ends = [first for first in starts if not {first - 1, first + 1} <= set(starts)]
        return min(((self.cost(route, s, width, prices), s) for s in ends), default=(math.inf, 0))

    def choose(self, gbps, ways):
        """The first of the cheapest ways, each of which is a route for each leg, or no routes."""
        costs = [sum(self.cheapest(gbps, route)[0] for route in way) for way in ways]
        return ways[costs.index(min(costs))] if min(costs) < math.inf else []

    def take(self, route, first, width):
        """Hold a run on each hop's lowest fiber that has it. Return what to give back."""
        run = set(range(first, first + width))
        fibers = [next(f for f in self.free[key] if run <= f) for key in self.keys(route)]
        for fiber in fibers:
            fiber -= run
        return fibers, run
