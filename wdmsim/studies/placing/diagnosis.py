"""Why a circuit has no place, by the simulator's own definitions."""

from collections import Counter

import numpy as np

from wdmsim.engine.obstacles import reachable
from wdmsim.studies.placing.layout import Layout, Lightpath


def diagnose(layout: Layout, wanted: Lightpath) -> tuple[str, int | None]:
    """The cause, and the resource that is the bottleneck."""
    ways = [[arc >> layout.shift for r in way for arc in r] for way in layout.ways_for(wanted)]
    if not ways:
        return _why_no_way(layout, wanted)
    spare = layout.room().sum(axis=1)
    for way in ways:
        if spare[way].all():
            return "continuity", way[spare[way].argmin()]
    if wanted.sibling:
        return "capacity", ways[0][spare[ways[0]].argmin()]
    full = Counter(resource for way in ways for resource in way if not spare[resource])
    return "capacity", full.most_common(1)[0][0]


def _why_no_way(layout: Layout, wanted: Lightpath) -> tuple[str, int | None]:
    whole = Layout(layout.scenario) if layout.down else layout
    for usual in whole.ways_for(wanted):
        cut = (arc for route in usual for arc in route if arc >> 1 in layout.down)
        return "cut", next((arc >> layout.shift for arc in cut), None)
    if whole.routes_for(Lightpath(wanted.a, wanted.z, wanted.working.given_route)):
        return "no-diverse-pair", None
    everywhere = np.ones(layout.network.resource_count, dtype=bool)
    joined = reachable(layout.network, wanted.a, everywhere)[wanted.z]
    return "reach" if joined else "no-route", None
