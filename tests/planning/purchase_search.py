"""The cheapest purchases for a tiny network, by trying everything. It shares no code with wdmsim.

A case is plain data. Modes are limited by distance. Each circuit is wanted from a quarter on.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product

import wdmsim


@dataclass
class Case:
    links: list  # dicts as a scenario lists them, with `fibers`, `dark_pairs` and `cost`
    services: list  # (a, z, gbps, protected, first quarter)
    modes: list
    regenerators: dict
    slots: int  # in each band
    bands: str = "C"
    build: dict = field(default_factory=dict)
    quarters: int = 1

    def scenario(self):
        starts = [f"{2027 + q // 4}-{1 + 3 * (q % 4):02}-01" for q in range(self.quarters)]
        services = [
            {"a": a, "z": z, "gbps": gbps, "circuit_gbps": gbps, "start": starts[first]}
            | ({"protection": "1+1"} if protected else {})
            for a, z, gbps, protected, first in self.services
        ]
        edges = {"C": 191.325, "L": 186.05}
        network = {
            "sites": [{"name": s, "regenerators": n} for s, n in self.regenerators.items()],
            "links": self.links,
            "bands": [{"name": b, "first_thz": edges[b], "slots": self.slots} for b in self.bands],
            "slot_ghz": 50,
        }
        return wdmsim.load(
            {
                "network": network,
                "equipment": {"modes": self.modes},
                "traffic": {"services": services},
                "build": {"lead_time": 0} | self.build,
                "run": {"start": starts[0]},
            }
        )


def random_case(seed, quarters=1, circuits=3):
    rng = random.Random(seed)
    bands, links = rng.choice(["C", "C", "CL"]), []
    for a, z in ["AB", "BC", "CD", "DA", "AC"][: rng.choice([3, 4, 5])]:
        link = {"a": a, "z": z, "km": rng.choice([100, 200, 300]), "cost": rng.randint(3, 30)}
        link |= {"fibers": 1, "dark_pairs": rng.choice([0, 1, 2]), "bands": ["C"]}
        if len(links) >= 3 and rng.random() < 0.5:
            link |= {"candidate": True, "build_cost": rng.randint(1, 20), "dark_pairs": 2}
            del link["fibers"]
        links.append(link)
    modes = [
        {"name": "near", "gbps": 200, "ghz": 50, "reach_km": 300, "cost": rng.randint(1, 5)},
        {"name": "far", "gbps": 100, "ghz": 50, "reach_km": 600, "cost": rng.randint(1, 5)},
    ]
    services = [
        (*rng.sample("ABCD", 2), rng.choice([100, 200]), n == 0 and rng.random() < 0.3, first)
        for n, first in enumerate(
            sorted(rng.randrange(quarters > 1, quarters) for _ in range(circuits))
        )
    ]
    sites = {site: rng.choice([0, 0, 1, 2]) for site in "ABCD"}
    build = {"band_fixed": rng.randint(1, 12)}
    return Case(links, services, modes, sites, rng.choice([1, 2]), bands, build, quarters)


def least_cost(case):
    """Return the fewest circuit-quarters left out, and then the least net present cost."""
    choices = [_placements(case, *service[:4]) for service in case.services]
    best, seen = [math.inf, math.inf], set()

    def extend(chosen, missed):
        if missed > best[0]:
            return
        needs = _needs(case, chosen)
        if needs is None or (key := (len(chosen), missed, _held(chosen), needs)) in seen:
            return
        seen.add(key)
        cost = _cheapest_schedule(case, needs)
        if cost == math.inf or (missed, cost) >= tuple(best):
            return
        if len(chosen) == len(choices):
            best[:] = missed, cost
            return
        first = case.services[len(chosen)][4]
        for start in range(first, case.quarters if "budget" in case.build else first + 1):
            for placement in choices[len(chosen)]:
                extend([*chosen, (start, placement)], missed + start - first)
        extend([*chosen, (0, ())], missed + case.quarters - first)

    extend([], 0)
    return tuple(best)


def _routes(case, site, z, seen):
    """Yield each simple route as (link, the site that it leaves) steps."""
    if site == z:
        yield ()
        return
    for index, link in enumerate(case.links):
        for here, there in (link["a"], link["z"]), (link["z"], link["a"]):
            if here == site and there not in seen:
                yield from (
                    ((index, site), *rest) for rest in _routes(case, there, z, seen + there)
                )


def _legs(case, route, gbps):
    """Yield each chain along a route, as (links, slots, regenerator site, carriers, price)."""
    for count in range(len(route)):
        for cuts in combinations(range(1, len(route)), count):
            parts = []
            for start, end in pairwise([0, *cuts, len(route)]):
                links, found = tuple(link for link, _ in route[start:end]), []
                for mode, band in product(case.modes, range(len(case.bands))):
                    n, site = math.ceil(gbps / mode["gbps"]), route[start][1] if start else None
                    reaches = sum(case.links[k]["km"] for k in links) <= mode["reach_km"]
                    if reaches and (site is None or case.regenerators[site] >= n):
                        runs = (range(first, first + n) for first in range(case.slots - n + 1))
                        cells = (tuple((band, slot) for slot in run) for run in runs)
                        found += [(links, own, site, n, 2 * n * mode["cost"]) for own in cells]
                parts.append(found)
            yield from product(*parts)


def _placements(case, a, z, gbps, protected):
    routes = list(_routes(case, a, z, a))
    if not protected:
        return [leg for route in routes for leg in _legs(case, route, gbps)]
    pairs = (p for p in combinations(routes, 2) if not dict(p[0]).keys() & dict(p[1]).keys())
    return [x + y for p in pairs for x, y in product(*(_legs(case, r, gbps) for r in p))]


def _held(chosen):
    runs = ((start, k, part[1]) for start, parts in chosen for part in parts for k in part[0])
    stops = ((part[2], part[3]) for _, parts in chosen for part in parts if part[2])
    return tuple(sorted(runs)), tuple(sorted(stops))


def _needs(case, chosen):
    """Return for each quarter the links' pairs and bands and the equipment, or None if too many."""
    needs = []
    for quarter in range(case.quarters):
        parts = [part for start, own in chosen if start <= quarter for part in own]
        lines = []
        for index, link in enumerate(case.links):
            cells = [cell for part in parts if index in part[0] for cell in part[1]]
            pairs = max([link.get("fibers", 0), *map(cells.count, cells)])
            if pairs > link.get("fibers", 0) + link["dark_pairs"]:
                return None
            lines.append((pairs, int(any(band for band, _ in cells))))
        if any(sum(p[3] for p in parts if p[2] == s) > n for s, n in case.regenerators.items()):
            return None
        needs.append((tuple(lines), tuple(sorted(_prices(parts)))))
    return tuple(needs)


def _prices(parts):
    """Yield the price of each transponder and regenerator along some chains."""
    for before, part, after in zip([None, *parts], parts, [*parts[1:], None], strict=False):
        _, _, site, carriers, price = part
        yield from [(price + (before[4] if site else 0)) / 2 / carriers] * carriers
        if after is None or after[2] is None:
            yield from [price / 2 / carriers] * carriers


def _cheapest_schedule(case, needs):
    """Return the least cost of owning at least what is needed. Anything may be bought early."""
    build, quarters = case.build, range(case.quarters)

    def worth(link, pairs, band):
        bought = link["cost"] * (pairs - link.get("fibers", 0)) + build["band_fixed"] * pairs * band
        return bought + link.get("build_cost", 0) * (pairs > 0)

    courses = []
    for index in range(len(case.links)):
        due = [lines[index] for lines, _ in needs]
        courses.append([due])
        if "budget" in build:  # only the end of the first year is worth buying early for
            more = product(range(due[3][0], due[4][0] + 1), range(due[3][1], due[4][1] + 1))
            courses[-1] = [[*due[:3], early, due[4]] for early in more]
    best, values, sums = math.inf, [sum(prices) for _, prices in needs], {0}
    for price in (
        (Counter(needs[4][1]) - Counter(needs[3][1])).elements() if "budget" in build else ()
    ):
        sums |= {own + price for own in sums}
    for ahead, *course in product(sums, *courses):
        owned = [
            values[q]
            + ahead * (q == 3)
            + sum(worth(k, *own[q]) for k, own in zip(case.links, course, strict=True))
            for q in quarters
        ]
        level = 1 - build.get("price_erosion", 0)
        paid = [(now - ([0, *owned])[q]) * level ** (q / 4) for q, now in enumerate(owned)]
        spent = {2027: sum(paid[:4]), 2028: sum(paid[4:])}
        if any(spent[year] > most + 1e-9 for year, most in build.get("budget", {}).items()):
            continue
        for q in quarters[:-1]:
            bought = (
                (own[q][0] - k.get("fibers", 0)) * k["km"]
                for k, own in zip(case.links, course, strict=True)
            )
            paid[q] += sum(bought) * build.get("lease_per_km_year", 0) / 4
        rate = 1 + build.get("discount_rate", 0)
        best = min(best, sum(cost / rate ** (q / 4) for q, cost in enumerate(paid)))
    return best
