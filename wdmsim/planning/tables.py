"""A plan's tables."""

import numpy as np
import pandas as pd

from wdmsim.planning.result import Plan


def lightpaths(plan: Plan) -> pd.DataFrame:
    network, entries = plan.scenario.network, plan.lightpath_entries()
    routes, wavelengths = (
        plan.solution.routes.take(plan.carried),
        plan.solution.wavelengths[plan.carried],
    )
    table = _services(plan, [entry["service"] for entry in entries]).assign(
        unit=np.array([entry["unit"] + 1 for entry in entries], dtype=np.int64),
        role=[entry["role"] for entry in entries],
        route=[" – ".join(entry["route"]) for entry in entries],
        hops=routes.hops,
        km=np.bincount(routes.owners, network.km[routes.arcs >> 1], len(routes)).round(1),
    )
    if plan.solution.colouring:
        return table
    return table.assign(
        channel=wavelengths + 1,
        thz=network.frequencies_thz(int(wavelengths.max(initial=0)) + 1)[wavelengths],
        fibers=[", ".join(map(str, entry["fibers"])) for entry in entries],
    )


def links(plan: Plan) -> pd.DataFrame:
    network, resources = plan.scenario.network, range(plan.scenario.network.resource_count)
    return pd.DataFrame(map(network.resource_ends, resources), columns=["a", "z"]).assign(
        link=list(map(network.resource_label, resources)),
        km=network.per_resource(network.km).round(1),
        load=plan.figures.load,
        lit=network.fibers,
        needed=plan.figures.needed,
        to_add=plan.added,
        added_cost=plan.added * network.per_resource(plan.scenario.pair_costs),
        to_build=plan.figures.to_build,
    )[["link", "a", "z", "km", "load", "lit", "needed", "to_add", "added_cost", "to_build"]]


def rejected(plan: Plan) -> pd.DataFrame:
    label = plan.scenario.network.resource_label
    return _services(plan, [left.service for left in plan.rejections]).assign(
        count=np.array([left.count for left in plan.rejections], dtype=np.int64),
        cause=[left.cause for left in plan.rejections],
        bottleneck=[
            None if left.bottleneck is None else label(left.bottleneck) for left in plan.rejections
        ],
    )


def _services(plan: Plan, indices: list[int]) -> pd.DataFrame:
    """A row for each index: the service's name, or its number from 1, and its two sites."""
    sites, services = plan.scenario.network.site_names, plan.scenario.traffic.services
    rows = (
        (services[i].name or str(i + 1), sites[services[i].a], sites[services[i].z])
        for i in indices
    )
    return pd.DataFrame(rows, columns=["service", "a", "z"])
