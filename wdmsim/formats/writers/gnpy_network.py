"""A network as GNPy's JSON. GNPy adds the amplifiers when it designs the lines."""

import json
from collections.abc import Iterator
from typing import Any

from wdmsim.formats.mistakes import some
from wdmsim.model.network import Network, Site
from wdmsim.model.scenario import Scenario

_LOSS_DB_PER_KM = 0.2  # GNPy requires one; this is usual for standard single-mode fiber


def why_not(scenario: Scenario) -> str | None:
    network = scenario.network
    labelled = zip(network.link_labels, network.links, strict=True)
    if unknown := [label for label, link in labelled if link.km is None and link.fibers]:
        return f"GNPy needs each link's length. Give the km of {some(unknown)}."
    return None


def write(scenario: Scenario) -> bytes:
    network = scenario.network
    elements, hops = [], []
    for site in network.sites:
        roadm, transceiver = f"roadm {site.name}", f"trx {site.name}"
        for uid, kind in ((transceiver, "Transceiver"), (roadm, "Roadm")):
            elements.append({"uid": uid, "type": kind, "metadata": {"location": _location(site)}})
        hops += [(transceiver, roadm), (roadm, transceiver)]
    for a, z, fiber in _fibers(network):
        elements.append(fiber)
        hops += [(f"roadm {a}", fiber["uid"]), (fiber["uid"], f"roadm {z}")]
    document = {
        "network_name": scenario.name,
        "elements": elements,
        "connections": [{"from_node": start, "to_node": end} for start, end in hops],
    }
    return json.dumps(document, indent=2).encode()


def _location(site: Site) -> dict[str, Any]:
    return {"city": site.name, "region": "", "latitude": site.lat or 0, "longitude": site.lon or 0}


def _fibers(network: Network) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each direction of each lit pair, with its two sites."""
    for number, link in enumerate(network.links, start=1):
        ends = network.site_names[link.a], network.site_names[link.z]
        params = {"length": link.km, "length_units": "km", "loss_coef": _LOSS_DB_PER_KM}
        for pair in range(1, link.fibers + 1):
            for a, z in (ends, ends[::-1]):
                uid = f"fiber ({a} → {z})-{number}.{pair}"
                yield a, z, {"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params}
