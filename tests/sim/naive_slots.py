"""A flexible grid simulated in the plainest way, with no code of the product's."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np

MODES = [
    {"name": "far", "gbps": 100, "ghz": 50, "reach_km": 700},
    {"name": "mid", "gbps": 200, "ghz": 62.5, "reach_km": 420},
    {"name": "near", "gbps": 400, "ghz": 75, "reach_km": 230},
]
ENDS = ["AB", "BC", "CD", "DE", "EA", "BD", "AC"]


def random_network(rng, slots=(70, 66)):
    """Five sites whose routes all differ in length, with two bands and up to three pairs."""
    links = [
        {"a": a, "z": z, "km": 100 + 2**index / 2, "fibers": int(rng.integers(1, 4))}
        | ({"bands": ["C"]} if rng.random() < 0.3 else {})
        | ({"reserved": [int(rng.integers(1, slots[0]))]} if rng.random() < 0.3 else {})
        for index, (a, z) in enumerate(ENDS)
    ]
    bands = [  # they touch, so that only the rule keeps a run from crossing
        {"name": "C", "first_thz": 170.0, "slots": slots[0]},
        {"name": "L", "first_thz": 170.0 + slots[0] * 0.0125, "slots": slots[1]},
    ]
    return {"links": links, "bands": bands, "guard_slots": int(rng.integers(2))}


class NaiveNetwork:
    def __init__(self, network, modes=MODES):
        self.graph, self.modes, self.guard = nx.Graph(), modes, network["guard_slots"]
        self.bands = [band["name"] for band in network["bands"] for _ in range(band["slots"])]
        for link in network["links"]:
            usable = [
                band in link.get("bands", "CL") and slot + 1 not in link.get("reserved", ())
                for slot, band in enumerate(self.bands)
            ]
            free = np.array([usable] * link["fibers"])
            self.graph.add_edge(link["a"], link["z"], km=link["km"], free=free)

    def km(self, route):
        return nx.path_weight(self.graph, route, "km")

    def routes(self, a, z):
        every = sorted(nx.all_simple_paths(self.graph, a, z), key=self.km)
        return [route for route in every if self.width(1, route)]

    def width(self, gbps, route):
        widths = [
            math.ceil(gbps / mode["gbps"]) * math.ceil(mode["ghz"] / 12.5) + self.guard
            for mode in self.modes
            if self.km(route) <= mode["reach_km"]
        ]
        return min(widths, default=0)

    def hops(self, route):
        return [self.graph.edges[hop]["free"] for hop in pairwise(route)]

    def fibers(self, route, first, width):
        """The lowest fiber of each hop that has the whole run, or None."""
        if self.bands[first : first + width] != [self.bands[first]] * width:
            return None
        having = [np.flatnonzero(f[:, first : first + width].all(axis=1)) for f in self.hops(route)]
        return [int(fibers[0]) for fibers in having] if all(map(len, having)) else None

    def find(self, gbps, routes, last=False):
        for route in routes:
            width, slots = self.width(gbps, route), range(len(self.bands))
            for first in reversed(slots) if last else slots:
                if fibers := self.fibers(route, first, width):
                    return route, first, width, fibers
        return None

    def set_free(self, place, free):
        route, first, width, fibers = place
        for hop, fiber in zip(self.hops(route), fibers, strict=True):
            assert (hop[fiber, first : first + width] != free).all()
            hop[fiber, first : first + width] = free

    def cause(self, gbps, routes):
        def common(route):
            return np.all([hop.any(axis=0) for hop in self.hops(route)], axis=0).sum()

        if any(common(route) >= self.width(gbps, route) for route in routes):
            return "fragmentation"
        roomy = (min(h.sum() for h in self.hops(r)) >= self.width(gbps, r) for r in routes)
        return "continuity" if any(roomy) else "capacity"

    def play(self, trace, k, last=False):
        """Return each rejected request's cause, and the place of each that is up at the end."""
        causes, up = {}, {}
        for number, request in enumerate(trace, start=1):
            for gone in [n for n, (end, _) in up.items() if end <= request["arrival"]]:
                self.set_free(up.pop(gone)[1], True)
            routes = self.routes(request["a"], request["z"])[:k]
            if place := self.find(request["gbps"], routes, last):
                self.set_free(place, False)
                up[number] = request["arrival"] + request["holding"], place
            else:
                causes[number] = self.cause(request["gbps"], routes)
        return causes, {number: place for number, (_, place) in up.items()}
