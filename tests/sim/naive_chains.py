"""Signal quality and regenerators in the plainest way. Only each link's noise is the product's."""

import math
from collections import Counter
from itertools import combinations, pairwise

import networkx as nx
import numpy as np

import wdmsim
from tests.sim.naive_slots import ENDS, NaiveNetwork
from wdmsim.optics.budgets import Budgets

MODES = [
    {"name": "far", "gbps": 200, "ghz": 75, "gbd": 60, "osnr_db": 17.6, "reach_km": 1_900},
    {"name": "mid", "gbps": 400, "ghz": 100, "gbd": 80, "osnr_db": 19.2},
    {"name": "near", "gbps": 400, "ghz": 75, "gbd": 60, "max_dispersion_ps_per_nm": 14_000},
]


def random_network(rng, bands=2):
    """Five sites whose routes all differ in length, and need regenerators that few sites have."""
    links = [
        {"a": a, "z": z, "km": int(rng.choice([500, 700, 950, 1_200])) + 2**index / 64}
        | {"fibers": int(rng.integers(1, 3))}
        for index, (a, z) in enumerate(ENDS)
    ]
    own = [
        {"name": "C", "first_thz": 191.325, "slots": 70},
        {"name": "L", "first_thz": 186.05, "slots": 40},
    ]
    sites = [{"name": name, "regenerators": int(rng.choice([0, 2, 5, 30]))} for name in "ABCDE"]
    return {"sites": sites, "links": links, "bands": own[:bands], "guard_slots": 0}


def scenario_of(network, **tables):
    optics = {"noise_figure_db": {"C": 5, "L": 7}}  # so that the bands often differ in mode
    return {"network": network, "equipment": {"modes": MODES}, "optics": optics, **tables}


class NaiveChains(NaiveNetwork):
    def __init__(self, network):
        super().__init__(network, MODES)
        self.names = [band["name"] for band in network["bands"]]
        self.left = Counter({site["name"]: site["regenerators"] for site in network["sites"]})
        self.allowed = +self.left
        noises = Budgets(wdmsim.load(scenario_of(network))).noise
        for link, noise in zip(network["links"], noises, strict=True):
            self.graph.edges[link["a"], link["z"]].update(zip(self.names, noise, strict=True))

    def margin_db(self, mode, route, band):
        ends = 2 * 10**-3.8 * mode["gbd"] / 12.5
        noise = math.expm1(nx.path_weight(self.graph, route, band)) + ends
        return 10 * math.log10(mode["gbd"] / 12.5 / noise) - mode.get("osnr_db", -99) - 2

    def works(self, mode, route, band):
        km = self.km(route)
        clear = 16.7 * km <= mode.get("max_dispersion_ps_per_nm", math.inf)
        return clear and km <= mode.get("reach_km", km) and self.margin_db(mode, route, band) >= 0

    def slots(self, gbps, mode):
        return math.ceil(gbps / mode["gbps"]) * math.ceil(mode["ghz"] / 12.5)

    def place(self, gbps, route, modes=MODES):
        """First-fit in the bands where the signal is narrowest, and then in the others."""
        widths = {
            band: min((self.slots(gbps, m) for m in modes if self.works(m, route, band)), default=0)
            for band in self.names
        }
        starts = sorted((widths[band], first) for first, band in enumerate(self.bands))
        for width, first in starts:
            if width and (fibers := self.fibers(route, first, width)):
                return route, first, width, fibers
        return None

    def chains(self, gbps, route, bands, left):
        """Every way to regenerate: the fewest, then the narrowest, then as late as can be."""
        found = []
        for index, mode in enumerate(MODES):
            carriers = math.ceil(gbps / mode["gbps"])
            stations = [i for i in range(1, len(route) - 1) if left[route[i]] >= carriers]
            for stops in (c for n in range(len(route)) for c in combinations(stations, n)):
                parts = [route[i : j + 1] for i, j in pairwise([0, *stops, len(route) - 1])]
                if all(any(self.works(mode, part, band) for band in bands) for part in parts):
                    rank = len(stops), self.slots(gbps, mode), index, [-stop for stop in stops]
                    found.append((rank, mode, parts))
        return [own[1:] for own in sorted(found, key=lambda own: own[0])]

    def find(self, gbps, routes):
        for route in routes:
            if place := self.place(gbps, route):
                return [place], Counter()
        for route in routes:
            for bands in [self.names, *([name] for name in self.names)]:
                for mode, parts in self.chains(gbps, route, bands, self.left)[:1]:
                    if all(places := [self.place(gbps, part, [mode]) for part in parts]):
                        carriers = math.ceil(gbps / mode["gbps"])
                        return places, Counter({part[0]: carriers for part in parts[1:]})
        return None

    def every_route(self, a, z):
        return sorted(nx.all_simple_paths(self.graph, a, z), key=self.km)

    def play(self, trace, k):
        """Return the rejected requests, the places of those up at the end, and each site's peak."""
        rejected, up, peaks = [], {}, Counter()
        for number, request in enumerate(trace, start=1):
            for gone in [n for n, (end, *_) in up.items() if end <= request["arrival"]]:
                _, places, taken = up.pop(gone)
                self.left.update(taken)
                for place in places:
                    self.set_free(place, True)
            found = self.find(request["gbps"], self.every_route(request["a"], request["z"])[:k])
            if not found:
                rejected.append(number)
                continue
            up[number] = request["arrival"] + request["holding"], *found
            self.left.subtract(found[1])
            for place in found[0]:
                self.set_free(place, False)
            peaks |= self.allowed - self.left
        return rejected, {number: places for number, (_, places, _) in up.items()}, peaks


def check_chains(network, state):
    """Lay every lightpath on a naive network: each has its margin, and no regenerator leaks."""
    naive, assignment, own = NaiveChains(network), state.assignment(), state.network
    lightpaths, owners, at = assignment.lightpaths, assignment.owners, None
    for index, (route, first, width, mode) in enumerate(lightpaths.positions()):
        sites, gbps = own.sites_along(np.array(route)), owners["gbps"][index]
        assert naive.works(MODES[mode], sites, naive.bands[first])
        assert width == naive.slots(gbps, MODES[mode])
        naive.set_free(
            (sites, first, width, lightpaths.fibers[lightpaths.routes.owners == index]), 0
        )
        if lightpaths.segments[index]:
            naive.left[at] -= math.ceil(gbps / MODES[mode]["gbps"])
        assert sites[0] == (
            at if lightpaths.segments[index] else own.site_names[owners["a"][index]]
        )
        at, is_last = sites[-1], not np.append(lightpaths.segments, 0)[index + 1]
        assert is_last == (at == own.site_names[owners["z"][index]])
    assert min(naive.left.values()) >= 0
    assert (state.pools["limit"] - state.pools["used"]).tolist() == list(naive.left.values())
    for link, ends in enumerate(network["links"]):
        assert (state.free_slots(link) == naive.hops([ends["a"], ends["z"]])[0]).all()
    return naive
