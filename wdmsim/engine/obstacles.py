"""What rules a lightpath out before any search: no usable route, or a pin that cannot be kept."""

from dataclasses import replace

import numpy as np

from wdmsim.compiled.bits import pack, unpack
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.reach import ModeLimits
from wdmsim.engine.spectrum import band_ends, longest, stretches_in
from wdmsim.errors import InputError
from wdmsim.model.network import CM_PER_KM, Network
from wdmsim.model.routes import spans
from wdmsim.optics.reach import Reach
from wdmsim.optics.signals import Signals
from wdmsim.routing.graph import reach_cm
from wdmsim.text import counted, figure, listed, sentence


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
    if problem.barred is not None and problem.barred[lightpath]:
        if problem.chains is None or problem.chains[lightpath] == NONE:
            return "no-route", "too few routes keep its via, avoid and latency limit. Ease them"
        return "no-regenerator", "too few regenerators are left for it. Allow more at its sites"
    if problem.chains is not None and problem.chains[lightpath] != NONE:
        own = (problem.chains == problem.chains[lightpath]) & _stranded(problem)
        cause, explanation = _why_alone(problem, int(own.argmax()))
        ends = (problem.network.site_names[sites[own.argmax()]] for sites in (problem.a, problem.z))
        return cause, f"on its segment {'–'.join(ends)}, {explanation}"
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
    alone, signals = problem.take(np.array([lightpath])), problem.signals
    if signals and signals.narrowest[lightpath] == 0:
        return "capacity", (
            f"at {figure(signals.gbps[lightpath])} Gb/s it is wider than the "
            f"{counted(signals.transceivers.widest, problem.unit)} that lie side by side. "
            "Lower its rate, or add a narrower mode"
        )
    for resource in network.resources_of(route):
        if problem.closed[resource]:
            lack = (
                "lit fiber" if problem.open_channels[resource] else "channel that is not reserved"
            )
            if (signals or network.bands) and problem.fibers_allowed[resource]:
                lack = "run of slots that is lit, unreserved and wide enough"
            place = network.resource_label(resource)
            return "capacity", f"its route uses {place}, which has no {lack}. Change the route"
    if len(route) and alone.widths[0] and _without_a_channel(alone)[0]:
        if signals or network.bands:
            return "continuity", (
                f"no run of {counted(alone.widths[0], problem.unit)} is lit and unreserved all "
                "along its route. Reserve less, or light a band"
            )
        return "continuity", "every channel is reserved somewhere on its route. Reserve fewer"
    limit, cure = "the reach", "raise network.reach_km"
    if signals and (km := signals.reach_cm[lightpath] / CM_PER_KM) < (network.reach_km or np.inf):
        limit, cure = f"the {km:,.0f} km that its modes reach", "give it a mode that goes further"
    a, z = problem.a[lightpath], problem.z[lightpath]
    joined = len(route) or reachable(network, a, ~problem.closed)[z]
    if joined and signals and (cause := _why_no_mode(alone, signals.take(np.array([lightpath])))):
        return cause
    if len(route):
        km = network.km[route >> 1].sum()
        return "reach", f"its route is {km:,.0f} km long. Shorten it, or {cure}"
    if joined:
        return "reach", f"every route is longer than {limit}. {cure.capitalize()}"
    if reachable(network, a, np.ones_like(problem.closed))[z]:
        return "no-route", "there is no route on lit, unreserved channels. Light a fiber"
    return "no-route", "there is no route between its sites. Add a link"


def _why_no_mode(alone: Problem, signals: Signals) -> tuple[str, str] | None:
    """Explain a lightpath that lacks regenerators or signal quality. None: it is only too long."""
    network, reach, pin = alone.network, signals.reach, int(alone.pins[0])
    where = "its route" if alone.routes_fixed else "any route"
    if network.regenerates and (alone.chains is None or alone.chains[0] == NONE):
        return "no-regenerator", (
            f"no mode goes all the way on {where}, and the sites that have regenerators to spare "
            "are too far apart. Allow more regenerators, or give it a mode that goes further"
        )
    by_km = replace(alone, signals=replace(signals, reach=Reach.by_km(signals.transceivers)))
    if not (reach.quality and by_km.widths[0]):
        return None
    if pin != NONE and len(network.bands) > 1:
        where += (
            f' in band "{network.bands[alone.bands_of(alone.pins)[0]].name}", which its pin is in'
        )
    allowance, route = ModeLimits.of(signals, 0, pin), by_km.first_routes
    noise = reach.quality.noise_on(route)[0, allowance.bands].min()
    lack = -np.fmax.reduce(reach.quality.margin_db(noise, allowance.modes))
    by = (
        f": at best it lacks {lack:.1f} dB of OSNR"
        if alone.routes_fixed and 0 < lack < np.inf
        else ""
    )
    return "quality", (
        f"none of its modes bears the noise and dispersion on {where}{by}. Allow regenerators, "
        "or give it a mode that goes further"
    )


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
    if problem.barred is not None:
        stranded |= problem.barred
    if problem.closed.any():
        stranded[routes.owners[problem.closed[problem.resources]]] = True
    if network.has_reserved:
        stranded |= _without_a_channel(problem)
    if problem.signals:
        stranded |= problem.widths == 0
    elif network.longest_km is not None:
        cm = np.bincount(routes.owners, network.cm[routes.arcs >> 1], len(problem))
        stranded |= cm > reach_cm(network)
    return stranded


def _without_a_channel(problem: Problem) -> np.ndarray:
    """Return the fixed routes on which no channel, or run of slots, is usable from end to end."""
    barred, routed = np.zeros(len(problem), dtype=bool), problem.routes.hops > 0
    network, slots = problem.network, problem.wavelengths
    if problem.objective is Objective.MIN_WAVELENGTHS and network.bands:
        slots += problem.widest
    elif problem.objective in (Objective.MIN_WAVELENGTHS, Objective.FRACTIONAL):
        return barred
    if routed.any():
        usable = pack(network.usable(slots))[problem.resources]
        common = np.bitwise_and.reduceat(usable, problem.routes.starts[:-1][routed])
        barred[routed] = ~common.any(axis=1)
        if problem.signals:
            rows = common.view(f"V{8 * common.shape[1]}").ravel()
            _, firsts, like = np.unique(rows, return_index=True, return_inverse=True)
            bands, fits = problem.bands_of(np.arange(slots)), np.zeros(len(like), dtype=bool)
            for band, widths in enumerate(problem.least_widths[routed].T):
                own = unpack(common[firsts], slots) & (bands == band)
                room = longest(stretches_in(own, network.band_of(slots)), len(firsts))
                fits |= (widths > 0) & (widths <= room[like])
            barred[routed] = ~fits
    return barred


def _check_pinned_channels(problem: Problem) -> None:
    network, pins, widths, unit = problem.network, problem.pins, problem.widths, problem.unit
    pinned = np.flatnonzero(pins != NONE)
    ends = pins[pinned] + widths[pinned]

    def refuse(lightpaths: np.ndarray, fault: str) -> None:
        for lightpath in lightpaths:
            first, width = pins[lightpath] + 1, widths[lightpath]
            place = f"the run of {unit}s {first} to {first + width - 1}" if width > 1 else None
            fact = f"{problem.label(lightpath)} is pinned to {place or f'{unit} {first}'}"
            raise InputError(sentence(f"{fact}, {fault}. Choose another, or unpin it"))

    if problem.objective is not Objective.MIN_WAVELENGTHS:
        past = pinned[ends > network.wavelengths]
        refuse(past, f"but a fiber has {counted(network.wavelengths, unit)}")
    slots = int(ends.max()) + 1
    if problem.signals:
        crossing = ends > band_ends(network.band_of(slots))[pins[pinned]]
        refuse(pinned[crossing], "which crosses the edge of a band")
    if network.has_reserved:
        reserved = np.isin(spans(pins[pinned], widths[pinned]), network.reserved)
        refuse(pinned.repeat(widths[pinned])[reserved], "which is reserved")
        owners, resources, held = problem.cells_held(problem.routes, pins)
        fault = "reserved or unlit" if network.bands else "reserved"
        refuse(owners[~network.usable(slots)[resources, held]], f"which is {fault} on its route")


def _check_pin_clashes(problem: Problem) -> None:
    owners, resources, held = problem.cells_held(problem.routes, problem.pins)
    width, unit = int(held.max(initial=0)) + 1, problem.unit
    cells = resources.astype(np.int64) * width + held
    distinct, sharing = np.unique(cells, return_counts=True)
    for cell in distinct[sharing > problem.fibers_allowed[distinct // width]]:
        resource, wavelength = divmod(int(cell), width)
        names = list(dict.fromkeys(problem.label(owner) for owner in owners[cells == cell]))
        raise InputError(
            f"The pins of {listed(names)} clash on {unit} {wavelength + 1} of "
            f"{problem.network.resource_label(resource)}, which has room for "
            f"{counted(problem.fibers_allowed[resource], 'lightpath')} a {unit}. "
            f"Change a {unit} or a route, or add a fiber."
        )
