"""What rules a lightpath out before any search: no usable route, or a pin that cannot be kept."""

import numpy as np

from wdmsim.compiled.bits import pack
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.errors import InputError
from wdmsim.model.network import Network
from wdmsim.routing.graph import reach_cm
from wdmsim.text import counted, listed, sentence


def carriable(problem: Problem) -> np.ndarray:
    """The lightpaths that could be carried alone. Raises InputError if another one must be."""
    hopeless = stranded(problem)
    required = problem.required if problem.objective is Objective.MAX_ACCEPTED else True
    for lightpath in np.flatnonzero(hopeless & required).tolist():
        _, explanation = why_stranded(problem, lightpath)
        raise InputError(sentence(f"{problem.label(lightpath)} cannot be carried: {explanation}"))
    if problem.objective is not Objective.FRACTIONAL and (problem.pins != NONE).any():
        _check_pinned_channels(problem)
        _check_pin_clashes(problem)
    return np.flatnonzero(~hopeless)


def stranded(problem: Problem) -> np.ndarray:
    """Return which lightpaths have no usable route, or a partner that has none."""
    return problem.with_partners(_stranded(problem))


def why_stranded(problem: Problem, lightpath: int) -> tuple[str, str]:
    """The cause of a rejection, such as "no-route", and what to do about it."""
    if problem.partners[lightpath] == NONE:
        return _why_alone(problem, lightpath)
    from wdmsim.engine.protection import why_no_pair

    working, protection = problem.pairs[(problem.pairs == lightpath).any(axis=1)][0]
    if _stranded(problem.take(np.array([working])))[0]:
        return _why_alone(problem, working)
    if problem.routes.hops[protection]:
        cause, explanation = _why_alone(problem, protection)
        return cause, explanation.replace("its route", "its protection route")
    return "no-diverse-pair", why_no_pair(problem, working)


def _why_alone(problem: Problem, lightpath: int) -> tuple[str, str]:
    network, route = problem.network, problem.routes[lightpath]
    for resource in network.resources_of(route):
        if problem.closed[resource]:
            lack = (
                "lit fiber" if problem.open_channels[resource] else "channel that is not reserved"
            )
            place = network.resource_label(resource)
            return "capacity", f"its route uses {place}, which has no {lack}. Change the route"
    if len(route) and _without_a_channel(problem.take(np.array([lightpath])))[0]:
        return "continuity", "every channel is reserved somewhere on its route. Reserve fewer"
    if len(route):
        km = network.km[route >> 1].sum()
        return "reach", f"its route is {km:,.0f} km long. Shorten it, or raise network.reach_km"
    a, z = problem.a[lightpath], problem.z[lightpath]
    if reachable(network, a, ~problem.closed)[z]:
        return "reach", "every route is longer than the reach. Raise network.reach_km"
    if reachable(network, a, np.ones_like(problem.closed))[z]:
        return "no-route", "there is no route on lit, unreserved channels. Light a fiber"
    return "no-route", "there is no route between its sites. Add a link"


def reachable(network: Network, site: int, resources: np.ndarray) -> np.ndarray:
    """Which sites have a route from this one, over the resources in the mask."""
    arcs = resources[network.resources_of(np.arange(len(network.tails)))]
    tails, heads = network.tails[arcs], network.heads[arcs]
    reached = np.arange(len(network.sites)) == site
    while (onward := reached[tails] & ~reached[heads]).any():
        reached[heads[onward]] = True
    return reached


def _stranded(problem: Problem) -> np.ndarray:
    network, routes = problem.network, problem.routes
    stranded = problem.first_routes.hops == 0
    if problem.closed.any():
        stranded[routes.owners[problem.closed[problem.resources]]] = True
    if network.has_reserved:
        stranded |= _without_a_channel(problem)
    if network.longest_km is not None:
        cm = np.bincount(routes.owners, network.cm[routes.arcs >> 1], len(problem))
        stranded |= cm > reach_cm(network)
    return stranded


def _without_a_channel(problem: Problem) -> np.ndarray:
    """The fixed routes on which no one channel is unreserved from end to end."""
    barred, routed = np.zeros(len(problem), dtype=bool), problem.routes.hops > 0
    if routed.any() and problem.objective not in (Objective.MIN_WAVELENGTHS, Objective.FRACTIONAL):
        usable = pack(problem.network.usable())[problem.resources]
        barred[routed] = ~np.bitwise_and.reduceat(usable, problem.routes.starts[:-1][routed]).any(1)
    return barred


def _check_pinned_channels(problem: Problem) -> None:
    network, pins = problem.network, problem.pins

    def refuse(lightpaths: np.ndarray, fault: str) -> None:
        for lightpath in lightpaths:
            pinned = f"{problem.label(lightpath)} is pinned to channel {pins[lightpath] + 1}"
            raise InputError(sentence(f"{pinned}, {fault}. Choose another, or unpin it"))

    if problem.objective is not Objective.MIN_WAVELENGTHS:
        past = np.flatnonzero(pins >= network.wavelengths)
        refuse(past, f"but a fiber has {counted(network.wavelengths, 'channel')}")
    if network.has_reserved:
        refuse(np.flatnonzero(np.isin(pins, network.reserved)), "which is reserved")
        on_hop = pins[problem.routes.owners]
        barred = (on_hop != NONE) & ~network.usable(int(pins.max()) + 1)[problem.resources, on_hop]
        refuse(problem.routes.owners[barred], "which is reserved on its route")


def _check_pin_clashes(problem: Problem) -> None:
    owners, width = problem.routes.owners, int(problem.pins.max()) + 1
    on_hop = problem.pins[owners]
    owners = owners[on_hop != NONE]
    cells = (problem.resources.astype(np.int64) * width + on_hop)[on_hop != NONE]
    distinct, sharing = np.unique(cells, return_counts=True)
    for cell in distinct[sharing > problem.fibers_allowed[distinct // width]]:
        resource, wavelength = divmod(int(cell), width)
        names = list(dict.fromkeys(problem.label(owner) for owner in owners[cells == cell]))
        raise InputError(
            f"The pins of {listed(names)} clash on channel {wavelength + 1} of "
            f"{problem.network.resource_label(resource)}, which has room for "
            f"{counted(problem.fibers_allowed[resource], 'lightpath')} a channel. "
            "Change a channel or a route, or add a fiber."
        )
