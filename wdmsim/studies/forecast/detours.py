"""The new circuits that a plan sends far round, to avoid a link on their shortest route."""

from collections import defaultdict
from typing import Any

import numpy as np

from wdmsim.routing.limited import RouteLimits
from wdmsim.routing.shortest import shortest_routes
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.frames import link_entry

FAR = 2.0  # times as long as the shortest route, or more


def detour_entries(plan: BuildPlan) -> list[dict[str, Any]]:
    """Return for each link that is gone round how many do so, from when, and how far on average.

    The link is the fullest of the shortest route, with its `fill` on that date. Circuits that are
    protected, or held to a route, do not count. Those that most go round come first.
    """
    network, services = plan.scenario.network, plan.scenario.traffic.services
    if not network.lengths_known:
        return []
    free = np.array([not (s.route or s.protected or RouteLimits.of(s)) for s in services])
    a, z = np.array([(service.a, service.z) for service in services]).T
    shortest = shortest_routes(network, a, z, "km")
    least = np.bincount(shortest.owners, network.km[shortest.arcs >> 1], len(shortest))
    seen, found = set[tuple[int, int]](), defaultdict(list)
    fills: dict[int, float] = {}
    for quarter in plan.quarters:
        now, routes = quarter.assignment, quarter.assignment.lightpaths.routes
        km = np.bincount(
            now.lightpaths.circuits[routes.owners], network.km[routes.arcs >> 1], len(now.circuits)
        )
        owners = now.circuits["service"]
        far = np.flatnonzero(free[owners] & (least[owners] > 0) & (km >= FAR * least[owners]))
        if len(far):
            room = (
                quarter.network.usable().sum(axis=1)[:: network.resources_per_link] * quarter.pairs
            )
            fill = quarter.used / np.maximum(room, 1)
        for circuit, key in zip(
            far.tolist(), now.circuits[["service", "unit"]][far].tolist(), strict=True
        ):
            if key not in seen and quarter is not plan.quarters[0]:
                links = shortest[key[0]] >> 1
                link = int(links[fill[links].argmax()])
                found[link].append((quarter.date, km[circuit], least[key[0]]))
                fills.setdefault(link, round(float(fill[link]), 3))
            seen.add(key)
    entries = []
    for link, rows in found.items():
        taken, shortest_km = np.mean([row[1:] for row in rows], axis=0).round(1).tolist()
        own = {"date": rows[0][0], "count": len(rows), "km": taken, "shortest_km": shortest_km}
        entries.append(link_entry(network, link) | own | {"fill": fills[link]})
    return sorted(entries, key=lambda entry: -entry["count"])
