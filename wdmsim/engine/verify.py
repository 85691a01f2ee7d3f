"""The check that every integral solution passes before it leaves the engine.

It works from the problem's raw arrays and calls nothing that a solver calls, so that a solver's
mistake cannot hide itself.
"""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution
from wdmsim.model.lightpaths import ANY
from wdmsim.model.modes import Mode
from wdmsim.model.network import CM_PER_KM

_ROUNDING_KM = 0.01  # route searches add lengths in whole centimetres
_ROUNDING_PS_PER_NM = 1e-4  # and each link's dispersion in steps of this
_ROUNDING = 1e-6
_ALMOST = 1 - 1e-12  # keeps a quotient that is whole but for rounding from being rounded up


class BrokenSolutionError(RuntimeError):
    """A solution breaks a rule of its problem. That is a fault in wdmsim, not in the input."""


def verify(problem: Problem, solution: Solution) -> None:
    """Raise BrokenSolutionError, naming the first fault, unless the solution is sound."""
    verify_routes(problem, solution)
    carried = solution.wavelengths != NONE
    _check_reach(problem, solution, carried)
    widths = _widths(problem, solution, carried)
    _check_bands(problem, solution.wavelengths, widths)
    used = _check_channels(problem, solution, widths)
    _check_missing(problem, carried, used)
    _check_value(problem, solution, used, widths)


def verify_routes(problem: Problem, solution: Solution) -> None:
    """Check the rules that need no spectrum: ends, fixed routes, pins and diversity."""
    if not len(solution.wavelengths) == len(solution.routes) == len(problem):
        raise BrokenSolutionError(f"The solution does not list all {len(problem)} lightpaths.")
    _check_wavelengths(problem, solution.wavelengths)
    carried = solution.wavelengths != NONE
    _check_routes(problem, solution, carried)
    verify_pairs(problem, solution, carried)
    if (chains := problem.chains) is not None:
        broken = carried & np.isin(chains, chains[~carried]) & (chains != NONE)
        _refuse(problem, broken.nonzero()[0], "has only some of its segments")


def verify_pairs(problem: Problem, solution: Solution, carried: np.ndarray) -> None:
    """Each protected pair is carried whole or not at all, on routes that no one failure takes."""
    network, routes, (working, protection) = problem.network, solution.routes, problem.pairs.T
    halved = carried[working] != carried[protection]
    _refuse(problem, working[halved], "has only one of its two lightpaths")
    pairs = problem.diverse_pairs[carried[problem.diverse_pairs[:, 0]]]
    if len(pairs) == 0:
        return
    bits: dict[str, int] = {}  # a set of risks is a whole number, with one bit for each

    def sets(risks: Iterable[list[str]]) -> np.ndarray:
        found = [sum({bits.setdefault(name, 1 << len(bits)) for name in own}) for own in risks]
        return np.array(found, dtype=object)

    links = sets(
        [f"link {label} (number {number})", *(f"duct {duct}" for duct in link.ducts)]
        for number, (label, link) in enumerate(
            zip(network.link_labels, network.links, strict=True), 1
        )
    )
    sites = sets([f"site {name}"] * problem.site_disjoint for name in network.site_names)
    legs = routes.take(pairs.ravel())
    passed = sites[network.tails[legs.arcs]]
    passed[legs.starts[:-1]] = 0  # both legs leave the same site
    taken = np.bitwise_or.reduceat(links[legs.arcs // 2] | passed, legs.starts[:-1])
    for index in np.flatnonzero(shared := taken[::2] & taken[1::2]).tolist():
        risk = min(name for name, bit in bits.items() if bit & shared[index])
        _refuse(problem, pairs[index, :1], f"has both of its lightpaths through {risk}")


def _refuse(problem: Problem, lightpaths: np.ndarray, fault: str) -> None:
    """Raise for the first of these lightpaths, if there is one."""
    if len(lightpaths):
        raise BrokenSolutionError(f"In the solution, {problem.label(int(lightpaths[0]))} {fault}.")


def _check_wavelengths(problem: Problem, wavelengths: np.ndarray) -> None:
    unknown = wavelengths < NONE
    if problem.objective is not Objective.MIN_WAVELENGTHS:
        unknown |= wavelengths >= problem.network.wavelengths
    _refuse(problem, unknown.nonzero()[0], "is on a channel that does not exist")
    moved = (problem.pins != NONE) & (wavelengths != problem.pins)
    _refuse(problem, moved.nonzero()[0], "has been moved off its pinned channel")


def _check_routes(problem: Problem, solution: Solution, carried: np.ndarray) -> None:
    routes, tails, heads = solution.routes, problem.network.tails, problem.network.heads
    arcs, owners = routes.arcs, routes.owners
    _refuse(problem, (carried & (routes.hops == 0)).nonzero()[0], "has no route")
    _refuse(problem, owners[(arcs < 0) | (arcs >= len(tails))], "uses a link that does not exist")
    if unbuilt := list(problem.network.unbuilt):
        on_candidate = carried[owners] & np.isin(arcs // 2, unbuilt)
        _refuse(problem, owners[on_candidate], "uses a link that is not built")
    routed = routes.hops.nonzero()[0]
    leaves, reaches = tails.take(arcs), heads.take(arcs)
    expected = np.roll(reaches, 1)
    expected[routes.starts[routed]] = problem.a[routed]
    _refuse(problem, owners[leaves != expected], "has a broken route")
    astray = reaches[routes.starts[routed + 1] - 1] != problem.z[routed]
    _refuse(problem, routed[astray], "has a broken route")
    if routes is not problem.routes:
        _check_given_routes(problem, solution, carried)
        chosen = problem.routes.hops[owners] == 0
        sites = len(problem.network.sites)
        visits = np.sort(
            np.append((owners * sites + leaves)[chosen], routed * sites + problem.z[routed])
        )
        _refuse(problem, visits[1:][visits[1:] == visits[:-1]] // sites, "has a loop in its route")


def _check_given_routes(problem: Problem, solution: Solution, carried: np.ndarray) -> None:
    given, taken = problem.routes, solution.routes
    bound = carried & (given.hops > 0)
    fault = "has been moved off its fixed route"
    _refuse(problem, (bound & (given.hops != taken.hops)).nonzero()[0], fault)
    in_given, in_taken = bound[given.owners], bound[taken.owners]
    _refuse(problem, given.owners[in_given][given.arcs[in_given] != taken.arcs[in_taken]], fault)


def _check_reach(problem: Problem, solution: Solution, carried: np.ndarray) -> None:
    network, routes = problem.network, solution.routes
    if network.longest_km is not None and network.lengths_known:
        km = np.bincount(routes.owners, network.km[routes.arcs // 2], len(problem))
        too_long = carried & (km > network.longest_km + _ROUNDING_KM)
        _refuse(problem, too_long.nonzero()[0], "is longer than the reach")


def _widths(problem: Problem, solution: Solution, carried: np.ndarray) -> np.ndarray:
    """Return the slots of each carried lightpath, in the narrowest of its modes that reaches."""
    network, routes, signals = problem.network, solution.routes, problem.signals
    if signals is None:
        return carried.astype(np.int64)
    cm = np.bincount(routes.owners, network.cm[routes.arcs // 2], len(problem))
    widths, spacing = np.full(len(problem), np.inf), signals.transceivers.network.spacing_ghz
    has_margin = _margins(problem, solution)
    for index, mode in enumerate(signals.transceivers.modes):
        carriers = np.ceil(signals.gbps / mode.gbps * _ALMOST).clip(1)
        slots = carriers * math.ceil(mode.ghz / spacing * _ALMOST) + network.guard_slots
        suits = (signals.modes == ANY) | (signals.modes == index)
        suits &= cm <= np.round((mode.reach_km or np.inf) * CM_PER_KM)
        suits &= has_margin(mode)
        widths = np.where(suits, np.minimum(widths, slots), widths)
    _refuse(problem, (carried & (widths == np.inf)).nonzero()[0], "has no mode that reaches")
    return np.where(carried, widths, 0).astype(np.int64)


def _margins(problem: Problem, solution: Solution) -> Callable[[Mode], np.ndarray | bool]:
    """Return a test of whose dispersion and noise a mode can bear, each in the band it lies in."""
    if not (problem.signals and (line := problem.signals.reach.quality)):
        return lambda mode: True
    optics, routes, links = line.optics, solution.routes, solution.routes.arcs // 2
    bands = _bands_of(problem, solution.wavelengths)[routes.owners]
    dispersion = np.bincount(routes.owners, line.dispersion[links], len(problem))
    dispersion = dispersion - _ROUNDING_PS_PER_NM / 2 * routes.hops
    noise = np.bincount(routes.owners, line.noise[links, bands], len(problem))

    def has_margin(mode: Mode) -> np.ndarray:
        bears = dispersion <= (mode.max_dispersion_ps_per_nm or np.inf)
        if mode.osnr_db is None:
            return bears
        gbd = mode.gbd or mode.ghz * optics.symbol_rate_gbd / optics.spacing_ghz
        own = mode.transmitter_osnr_db
        ends_db = optics.add_drop_osnr_db, optics.transmitter_osnr_db if own is None else own
        ends = sum(10 ** (-db / 10) for db in ends_db)
        osnr_db = -10 * np.log10(np.expm1(noise.clip(max=100)) * 12.5 / gbd + ends)  # in 0.1 nm
        return bears & (osnr_db >= mode.osnr_db + optics.margin_db - 1e-9)

    return has_margin


def _bands_of(problem: Problem, slots: np.ndarray) -> np.ndarray:
    edges = accumulate(band.slots for band in problem.network.bands[:-1])
    return sum((slots >= edge for edge in edges), np.zeros_like(slots))


def _check_bands(problem: Problem, firsts: np.ndarray, widths: np.ndarray) -> None:
    """Each run lies within one band. Only `min-wavelengths` may extend the last."""
    ends = firsts + widths
    if problem.objective is not Objective.MIN_WAVELENGTHS:
        _refuse(problem, (ends > problem.wavelengths).nonzero()[0], "runs past the last slot")
    for edge in accumulate(band.slots for band in problem.network.bands[:-1]):
        crossing = (firsts < edge) & (edge < ends)
        _refuse(problem, crossing.nonzero()[0], "crosses the edge of a band")


def _check_lit(problem: Problem, owners: np.ndarray, links: np.ndarray, slots: np.ndarray) -> None:
    network = problem.network
    indices = range(len(network.bands))
    lit = [[link.bands is None or i in link.bands for i in indices] for link in network.links]
    unlit = ~np.array(lit)[links, _bands_of(problem, slots)]
    _refuse(problem, owners[unlit], "is in a band that is not lit")


def _check_channels(problem: Problem, solution: Solution, widths: np.ndarray) -> np.ndarray:
    """Check each channel of each resource, and return the fibers that each resource needs."""
    network, routes = problem.network, solution.routes
    on_hop = widths[routes.owners]
    owners, arcs = routes.owners.repeat(on_hop), routes.arcs.repeat(on_hop).astype(np.int64)
    channels = solution.wavelengths[owners]
    if problem.signals:
        channels = channels + np.arange(len(owners)) - (on_hop.cumsum() - on_hop).repeat(on_hop)
    width = int(channels.max(initial=0)) + 1
    if network.has_reserved:
        on_links = [
            i * width + w
            for i, link in enumerate(network.links)
            for w in link.reserved
            if w < width
        ]
        reserved = np.isin(channels, network.reserved) | np.isin(
            arcs // 2 * width + channels, on_links
        )
        _refuse(problem, owners[reserved], f"is on a reserved {problem.unit}")
        if network.bands:
            _check_lit(problem, owners, arcs // 2, channels)
    resources = arcs if network.simplex else arcs // 2
    cells, sharing = np.unique(resources * width + channels, return_counts=True)
    used = np.zeros(len(problem.fibers), dtype=np.int64)
    np.maximum.at(used, cells // width, sharing)
    for resource in (used > problem.fibers_allowed).nonzero()[0].tolist():
        channel = np.bincount(channels[resources == resource]).argmax() + 1
        raise BrokenSolutionError(
            f"In the solution, {used[resource]} lightpaths clash on {problem.unit} {channel} of "
            f"{network.resource_label(resource)}, which has too few fibers."
        )
    return used


def _check_missing(problem: Problem, carried: np.ndarray, used: np.ndarray) -> None:
    """Outside `max-accepted`, only a link at its limit of fibers excuses a missing lightpath."""
    if problem.objective is Objective.MAX_ACCEPTED or carried.all():
        return
    excused = np.zeros(len(problem), dtype=bool)
    if problem.objective.counts_fibers:
        at_limit = used >= problem.fiber_limits
        excused[problem.routes.hops == 0] = at_limit.any()
        excused[problem.routes.owners[at_limit[problem.resources]]] = True
        excused[problem.pairs] = excused[problem.pairs].any(axis=1, keepdims=True)
        if (chains := problem.chains) is not None:
            excused |= np.isin(chains, chains[excused]) & (chains != NONE)
    _refuse(problem, (~carried & ~excused).nonzero()[0], "is missing")


def _check_value(
    problem: Problem, solution: Solution, used: np.ndarray, widths: np.ndarray
) -> None:
    match problem.objective:
        case Objective.MIN_WAVELENGTHS:
            value = (solution.wavelengths + widths).max(initial=0)
        case Objective.MIN_FIBERS:
            value = (problem.costs * used).sum()
        case Objective.MIN_ADDED_FIBERS:
            value = (problem.costs * (used - problem.fibers))[used > problem.fibers].sum()
        case Objective.MIN_UNIFORM_FIBERS:
            value = used.max(initial=0)
        case _:
            value = problem.profits.sum(where=solution.wavelengths != NONE)
    if not math.isclose(solution.value, value, rel_tol=_ROUNDING, abs_tol=_ROUNDING):
        raise BrokenSolutionError(f"The solution claims {solution.value:g}, but scores {value:g}.")
    if solution.bound is not None:
        past = solution.bound.value - value
        if problem.objective is Objective.MAX_ACCEPTED:
            past = -past
        if past > _ROUNDING * max(1.0, value):
            raise BrokenSolutionError(
                f"The solution scores {value:g}, which beats its bound of {solution.bound.value:g}."
            )
