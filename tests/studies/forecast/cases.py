"""Small scenarios to forecast."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st

import wdmsim
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.timeline import timeline
from wdmsim.studies.forecast.growing import GrowingNetwork


def scenario(links, services, wavelengths=10, growth=0.0, **tables):
    """A link is given as "AB", or as "AB" and more of its keys."""
    links = [(link, {}) if isinstance(link, str) else link for link in links]
    base = {
        "network": {
            "links": [{"a": a, "z": z, "km": 100, **keys} for (a, z), keys in links],
            "wavelengths": wavelengths,
        },
        "traffic": {"services": services, "growth": growth},
        "run": {"start": "2027-01-01"},
    }
    return tables | {name: keys | tables.get(name, {}) for name, keys in base.items()}


def service(ends, count=None, **keys):
    return {"a": ends[0], "z": ends[-1], **({"count": count} if count else {}), **keys}


def on(route, channel, **keys):
    """A service that stands on a route and a channel."""
    return service(route, route=list(route), wavelength=channel, **keys)


@st.composite
def meshes(draw):
    """A ring of five with a chord: some links unlit, priced, limited or partly reserved."""
    keys = st.fixed_dictionaries(
        {"cost": st.integers(0, 4), "km": st.sampled_from([50, 100, 200])},
        optional={
            "dark_pairs": st.integers(0, 2),
            "fibers": st.integers(0, 2),
            "reserved": st.just([1]),
        },
    )
    links = [(ends, draw(keys)) for ends in ("AB", "BC", "CD", "DE", "EA", "BD")]
    pairs = st.permutations("ABCDE").map(lambda sites: sites[:2])
    services = st.lists(st.builds(service, pairs, st.integers(1, 3)), min_size=1, max_size=6)
    network = {"lightpaths": draw(st.sampled_from(["duplex", "simplex"]))}
    network |= draw(st.sampled_from([{}, {"reach_km": 300}]))
    growth, policy = draw(st.sampled_from([-0.4, 0.5, 1.5])), {"k": draw(st.integers(1, 3))}
    return scenario(links, draw(services), 3, growth, network=network, policy=policy)


def legs_of(assignment):
    """The position of each (service, unit, leg) that is carried."""
    lightpaths, owners = assignment.lightpaths, assignment.owners[["service", "unit"]].tolist()
    keys = ((*owner, leg) for owner, leg in zip(owners, lightpaths.legs.tolist(), strict=True))
    return dict(zip(keys, lightpaths.positions(), strict=True))


def growing_network(loaded, moves_circuits):
    return GrowingNetwork(timeline(Inventory(loaded), 1), moves_circuits=moves_circuits)


def grown_counts(loaded, years):
    """Return the circuits by [quarter, service]."""
    ahead, services = timeline(Inventory(loaded), years), len(loaded.traffic.services)
    live = (ahead.circuits[ahead.live(ahead.day_of(day))] for day in ahead.quarters)
    return np.array([np.bincount(circuits["service"], minlength=services) for circuits in live])


def busy_mesh(**build):
    """Twelve sites with a service between every two, too many for the exact program."""
    network = {"topology": "mesh:12:24", "wavelengths": 8}
    sites = wdmsim.load({"network": network}).network.site_names
    services = [
        {"a": a, "z": z, "start": "2027-10-01", "count": 3} for a, z in combinations(sites, 2)
    ]
    return {
        "name": "busy",
        "network": network,
        "traffic": {"services": services, "growth": 0.5},
        "build": {"pair_fixed": 100, "pair_per_km": 1, **build},
        "run": {"start": "2027-01-01"},
    }
