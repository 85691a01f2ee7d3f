"""Nearly full little networks, and all the ways in which their services could stand."""

from collections import Counter
from itertools import combinations, product

from hypothesis import strategies as st

import wdmsim

SITES = "ABCDE"


def routes_between(network, a, z, passed=()):
    """Every route within reach on lit links, as arcs."""
    if a == z:
        return [()]
    found = [
        (arc, *rest)
        for arc, (tail, head) in enumerate(zip(network.tails, network.heads, strict=True))
        if tail == a and head not in passed and network.links[arc >> 1].fibers
        for rest in routes_between(network, head, z, (*passed, a))
    ]
    return [route for route in found if km_of(network, route) <= (network.reach_km or 1e9)]


def km_of(network, route):
    return sum(network.links[arc >> 1].km for arc in route)


def ducts_of(network, route):
    return {duct for arc in route for duct in network.links[arc >> 1].ducts}


def ways_of(scenario, service, new=False):
    """Each choice of a route for every leg. Only a service that stands may share a duct."""
    network = scenario.network

    def places_of(route):
        sites = network.sites_along(list(route))[1:-1] if scenario.policy.site_disjoint else []
        return {arc >> 1 for arc in route} | set(sites)

    every = routes_between(network, service.a, service.z)
    working, spare = (
        [route for route in every if route == stated or not stated]
        for stated in (service.route, service.protection_route)
    )
    if not service.protected:
        return [(route,) for route in working]
    if service.route and service.protection_route:
        return list(product(working, spare))
    apart = [p for p in product(working, spare) if not set.intersection(*map(places_of, p))]
    diverse = [p for p in apart if not ducts_of(network, p[0]) & ducts_of(network, p[1])]
    return diverse if diverse or new else apart


def choices_of(scenario, service, new=False):
    """Each way to stand, as the (resource, wavelength) cells that it takes."""
    network, usable = scenario.network, scenario.network.usable()
    pins = service.wavelength, service.protection_wavelength
    channels = [
        [w] if service.pinned and w is not None else range(network.wavelengths) for w in pins
    ]
    choices = {
        tuple(
            sorted(
                (network.resources_of(arc), w) for r, w in zip(way, ws, strict=True) for arc in r
            )
        )
        for way in ways_of(scenario, service, new)
        for ws in product(*channels[: len(way)])
    }
    return [cells for cells in sorted(choices) if all(usable[cell] for cell in cells)]


def all_fit(scenario, choices, held=None):
    """Whether one of each list of choices can be taken at once."""
    held, fibers = held or Counter(), scenario.network.fibers
    open_now = [
        [cells for cells in own if all(held[c] + cells.count(c) <= fibers[c[0]] for c in cells)]
        for own in choices
    ]
    if not open_now:
        return True
    first, *rest = sorted(open_now, key=len)
    return any(all_fit(scenario, rest, held + Counter(cells)) for cells in first)


def everything_fits(scenario):
    services = scenario.traffic.services
    return all_fit(scenario, [choices_of(scenario, s) for s in services for _ in range(s.count)])


@st.composite
def nearly_full(draw):
    """Services are added while all could stand, and then perhaps one more."""
    chords = [ends for ends in map("".join, combinations(SITES, 2)) if ends not in "ABCDE"]
    ends = [
        "AB",
        "BC",
        "CD",
        "DE",
        *draw(st.lists(st.sampled_from(chords), max_size=3, unique=True)),
    ]
    extras = st.sampled_from(
        [*[{}] * 4, {"fibers": 2}, {"fibers": 0}, {"reserved": [1]}, {"ducts": ["d"]}]
    )
    links = [
        {"a": a, "z": z, "name": a + z, "km": draw(st.integers(1, 4))} | draw(extras)
        for a, z in ends
    ]
    if draw(st.integers(0, 3)) == 0:
        links.append({"a": "C", "z": "B", "name": "parallel", "km": 2, "ducts": ["own"]})
    network = {
        "links": links,
        "wavelengths": draw(st.integers(2, 3)),
        "lightpaths": draw(st.sampled_from(["duplex", "duplex", "simplex"])),
        "reach_km": draw(st.sampled_from([None, 7])),
    }
    policy = {
        "k": draw(st.integers(1, 3)),
        "metric": draw(st.sampled_from(["km", "hops"])),
        "wavelength": draw(st.sampled_from(["first-fit", "first-fit", "random", "most-used"])),
        "restoration": "reroute",
        "site_disjoint": draw(st.sampled_from([False, False, True])),
    }
    document = {"network": network, "policy": policy, "run": {"start": "2027-01-01"}}
    bare, services = wdmsim.load(document).network, []
    for number in range(draw(st.integers(4, 9))):
        more = [*services, _service(draw, bare, f"s{number}")]
        if everything_fits(wdmsim.load(document | {"traffic": {"services": more}})):
            services = more
    if not services or draw(st.integers(0, 3)) == 0:
        services.append({"name": "last", "a": "A", "z": "D", "priority": draw(st.integers(0, 2))})
    return document | {"traffic": {"services": services}}


def _service(draw, network, name):
    a, z = draw(st.permutations(SITES))[:2]
    service = {"name": name, "a": a, "z": z, "priority": draw(st.sampled_from([0, 0, 1, 5]))}
    service["profit"] = draw(st.sampled_from([1, 1, 1, 0, 50]))
    routes = routes_between(network, network.site_index[a], network.site_index[z])
    protected = draw(st.integers(0, 2)) == 0
    for prefix in ("", "protection_")[: 1 + protected]:
        if routes and draw(st.integers(0, 3)) == 0:
            service[f"{prefix}route"] = [
                network.links[a >> 1].name for a in draw(st.sampled_from(routes))
            ]
        if draw(st.integers(0, 3)) == 0:
            service[f"{prefix}wavelength"] = draw(st.integers(1, network.wavelengths))
            service["pinned"] = draw(st.booleans())
    return service | {"protection": "1+1" if protected else "none"}
