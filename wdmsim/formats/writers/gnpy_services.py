"""The services that are live at a scenario's start, as GNPy's path requests."""

import json
from collections import Counter
from typing import Any

from wdmsim.formats.gnpy_library import OWN_TRANSCEIVER
from wdmsim.model.retuning import LEGS, MODES
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service


def why_not(scenario: Scenario) -> str | None:
    live = any(_gbps(service, scenario) for service in scenario.traffic.services)
    return None if live else "There are no services at the start, so there is nothing to request."


def write(scenario: Scenario) -> bytes:
    """A 1+1 service is two requests that must be disjoint."""
    requests, groups = [], []
    times = Counter(service.name for service in scenario.traffic.services)
    apart = "node link" if scenario.policy.site_disjoint else "link"
    for number, service in enumerate(scenario.traffic.services, start=1):
        if not _gbps(service, scenario):
            continue
        name = service.name or f"#{number}"
        name += f" #{number}" * (bool(service.name) and times[name] > 1)
        names = [name, f"{name} (protection)"][: 1 + service.protected]
        requests += [
            _request(n, service, leg, scenario) for n, leg in zip(names, LEGS, strict=False)
        ]
        if service.protected:
            vector = {"relaxable": False, "disjointness": apart, "request-id-number": names}
            groups.append({"synchronization-id": name, "svec": vector})
    document = {"path-request": requests} | ({"synchronization": groups} if groups else {})
    return json.dumps(document, indent=2).encode()


def _gbps(service: Service, scenario: Scenario) -> float:
    """Return what a service carries at the start. Of volumes by year, the latest so far counts."""
    today = scenario.start.date()
    if (service.start or today) > today or (service.end and service.end <= today):
        return 0
    if so_far := [gbps for year, gbps in service.by_year if year <= today.year]:
        return so_far[-1]
    if service.gbps is not None or (service.by_year and not service.client_gbps):
        return service.gbps or 0
    return service.count * (service.client_gbps or scenario.circuit_gbps(service))


def _request(name: str, service: Service, leg: str, scenario: Scenario) -> dict[str, Any]:
    """With no mode GNPy chooses one, within the spacing of the widest."""
    network, modes = scenario.network, scenario.transceivers.modes
    stated = getattr(service, MODES[leg])
    stated = service.mode if stated is None else stated
    own = modes if stated is None else [modes[stated]]
    a, z = (f"trx {network.site_names[end]}" for end in (service.a, service.z))
    wanted = {
        "technology": "flexi-grid",
        "trx_type": OWN_TRANSCEIVER,
        "trx_mode": own[0].name if len(own) == 1 else None,
        "spacing": round(max(mode.ghz for mode in own) * 1e9),
        "path_bandwidth": round(_gbps(service, scenario) * 1e9),
    }
    request = {
        "request-id": name,
        "source": a,
        "destination": z,
        "src-tp-id": a,
        "dst-tp-id": z,
        "bidirectional": not network.simplex,
        "path-constraints": {"te-bandwidth": wanted},
    }
    route = network.heads[list(getattr(service, LEGS[leg]))].tolist()
    hops = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {
                "node-id": f"roadm {network.site_names[site]}",
                "link-tp-id": "link-tp-id is not used",
                "hop-type": "STRICT",
            },
        }
        for index, site in enumerate(route or service.via)
    ]
    return request | (
        {"explicit-route-objects": {"route-object-include-exclude": hops}} if hops else {}
    )
