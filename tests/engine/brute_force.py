"""Small random problems with every feature, and their optima by trying every plan."""

import math
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.model.grid import Band
from wdmsim.model.lightpaths import ANY
from wdmsim.model.modes import Mode
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.optics import LinkOptics
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Traffic
from wdmsim.model.transceivers import Transceivers
from wdmsim.optics.reach import Reach, reach_of
from wdmsim.optics.signals import Signals

INTEGRAL = [objective for objective in Objective if objective is not Objective.FRACTIONAL]


def simple_routes(network, a, z, visited=()):
    if a == z:
        yield ()
    for arc in np.flatnonzero(network.tails == a).tolist() if a != z else ():
        if (head := network.heads[arc]) not in visited:
            yield from ((arc, *rest) for rest in simple_routes(network, head, z, (*visited, a)))


def random_network(rng, simplex):
    """Connected, with parallel links, unlit links, reserved channels and a reach now and then."""
    sites, wavelengths = int(rng.integers(3, 6)), int(rng.integers(1, 4))
    ends = [(int(rng.integers(site)), site) for site in range(1, sites)]
    ends += [tuple(rng.choice(sites, 2, replace=False).tolist()) for _ in range(rng.integers(3))]
    reserving = wavelengths > 1 and rng.random() < 0.3
    links = tuple(
        Link(
            a,
            z,
            km=float(rng.integers(1, 5)),
            fibers=int(rng.choice([0, 1, 2], p=[0.05, 0.75, 0.2])),
            reserved=(int(rng.integers(wavelengths)),) if reserving and rng.random() < 0.4 else (),
        )
        for a, z in ends
    )
    reach_km = float(rng.integers(5, 9)) if rng.random() < 0.25 else None
    names = tuple(Site(name) for name in "ABCDE"[:sites])
    return Network(names, links, wavelengths, simplex, reach_km=reach_km)


def random_problem(seed, objective, simplex, routing):
    """`routing` is "fixed", "free" or "mixed"."""
    rng = np.random.default_rng(seed)
    network, count = random_network(rng, simplex), int(rng.integers(3, 7))
    a, z = np.array([rng.choice(len(network.sites), 2, replace=False) for _ in range(count)]).T
    choices = (list(simple_routes(network, *ends)) for ends in zip(a, z, strict=True))
    fixed_share = {"fixed": 1, "free": 0, "mixed": 0.5}[routing]
    routes = [c[rng.integers(len(c))] if rng.random() < fixed_share else () for c in choices]
    pinned = rng.random(count) < rng.choice([0, 0.3])
    varied = rng.random() < 0.5
    return Problem(
        objective,
        network,
        a.astype(np.int32),
        z.astype(np.int32),
        Routes.from_lists(routes),
        pins=np.where(pinned, rng.integers(network.wavelengths, size=count), NONE).astype(np.int32),
        profits=rng.choice([0, 1, 2.5, 7], count) if varied else np.ones(count),
        fibers=network.fibers,
        costs=network.per_resource(
            rng.choice([0, 1, 1.5, 4] if varied else [1.0], len(network.links))
        ),
        fiber_limits=network.fiber_limits,
    )


def random_protected_problem(seed, objective, simplex):
    """One or two pairs and a few others, on a ring with chords, some of which share a duct."""
    rng, problem = (
        np.random.default_rng([seed, 1]),
        random_problem(seed, objective, simplex, "mixed"),
    )
    network, sites = problem.network, len(problem.network.sites)
    ring = [Link(site, (site + 1) % sites, km=float(rng.integers(1, 4))) for site in range(sites)]
    added = [link for link in ring if not network.arcs_between(link.a, link.z)]
    links = tuple(
        replace(link, ducts=tuple(duct for duct in "xy" if rng.random() < 0.12))
        for link in (*network.links, *added)
    )
    network = replace(network, links=links)
    pairs = int(rng.integers(1, 3))
    problem = problem.take(np.r_[np.arange(pairs).repeat(2), pairs : min(len(problem), 5 - pairs)])
    paired, spare = np.arange(len(problem)) < 2 * pairs, np.arange(1, 2 * pairs, 2)
    routes, pins = list(problem.routes), problem.pins.copy()
    for lightpath in spare:
        routes[lightpath], pins[lightpath] = (), NONE
        routes[lightpath - 1] = routes[lightpath - 1] if rng.random() < 0.5 else ()
    return replace(
        problem,
        network=network,
        routes=Routes.from_lists(routes),
        pins=pins,
        profits=problem.profits / (1 + paired),
        fibers=network.fibers,
        costs=np.append(problem.costs, network.per_resource(np.ones(len(added)))),
        fiber_limits=network.fiber_limits,
        pairs=np.column_stack([spare - 1, spare]),
        site_disjoint=bool(rng.random() < 0.3),
    )


def diverse(problem, one, other):
    network = problem.network

    def risks(route):
        yield from (("link", arc // 2) for arc in route)
        yield from (("duct", duct) for arc in route for duct in network.links[arc // 2].ducts)
        yield from (("site", network.heads[arc]) for arc in route[:-1] if problem.site_disjoint)

    return set(risks(one)).isdisjoint(risks(other))


def with_limits(problem, seed):
    """The same problem with few dark pairs."""
    dark = np.random.default_rng(seed).choice([0, 1, np.inf], len(problem.network.links))
    return replace(problem, fiber_limits=problem.fibers + problem.network.per_resource(dark))


def with_widths(problem, seed, most=4):
    """The first few lightpaths at two rates, on one or two bands, with modes of several reaches."""
    rng, network = np.random.default_rng([seed, 2]), problem.network
    problem = problem.take(np.arange(min(len(problem), most)))
    sizes = [(5,), (6,), (3, 3), (4, 2), (2, 4), (4, 3)][rng.integers(6)]
    slots, gaps = sum(sizes), rng.random() < 0.5
    links = tuple(
        replace(
            link,
            reserved=(int(rng.integers(slots)),) if gaps and rng.random() < 0.2 else (),
            bands=(int(rng.integers(len(sizes))),) if gaps and rng.random() < 0.2 else None,
        )
        for link in network.links
    )
    modes = (
        Mode("near", 200, 12.5, reach_km=float(rng.integers(2, 6))),
        Mode("middle", 100, 12.5, reach_km=float(rng.integers(5, 10))),
        Mode("far", 200, 37.5, reach_km=None if rng.random() < 0.7 else 11.0),
    )
    network = replace(
        network,
        links=links,
        wavelengths=slots,
        bands=tuple(Band(f"B{i}", 190.0 + i, size) for i, size in enumerate(sizes)),
        guard_slots=int(rng.random() < 0.3),
        modes=modes[rng.choice([0, 0, 1, 2]) :],
    )
    gbps = rng.choice([100.0, 200.0], len(problem))
    gbps[problem.pairs[:, 1]] = gbps[problem.pairs[:, 0]]
    held = np.where(
        rng.random(len(gbps)) < 0.2, rng.integers(len(network.modes), size=len(gbps)), ANY
    )
    return with_signals(replace(problem, network=network), gbps, held)


def with_quality(problem, seed):
    """As `with_widths`, but noise and dispersion limit the modes, and noise differs by band."""
    rng, problem = np.random.default_rng([seed, 3]), with_widths(problem, seed)
    network = problem.network
    links = tuple(
        replace(
            link,
            optics=LinkOptics(
                gsnr_db={band.name: float(rng.choice([16, 19, 22, 25])) for band in network.bands},
                dispersion_ps_per_nm_km=float(rng.choice([4, 17])),
            ),
        )
        for link in network.links
    )
    modes = (
        Mode("quiet", 200, 12.5, gbd=12.5, osnr_db=rng.uniform(14, 19)),
        Mode("crisp", 200, 12.5, max_dispersion_ps_per_nm=rng.uniform(10, 50)),
        Mode("far", 100, 12.5, 11.0, gbd=12.5, osnr_db=rng.uniform(8, 13)),
    )
    network = replace(network, links=links, modes=modes)
    reach = reach_of(Scenario("", network, Traffic()))
    return replace(problem, network=network, signals=replace(problem.signals, reach=reach))


def with_chains(problem):
    """The first two or three lightpaths, whose routes are fixed, stand or fall together."""
    chained = np.arange(len(problem)) < 2 + len(problem.resources) % 2
    profits = np.where(chained, problem.profits[0], problem.profits)
    return replace(problem, chains=np.where(chained, 0, NONE), profits=profits)


def bears(network, mode, route, band):
    """Whether a mode works on links of measured noise, by the formulas and the usual optics."""
    links = [network.links[arc // 2] for arc in route]
    if sum(link.km for link in links) > min(
        mode.reach_km or math.inf, network.reach_km or math.inf
    ):
        return False
    if mode.max_dispersion_ps_per_nm:
        dispersion = sum(link.km * link.optics.dispersion_ps_per_nm_km for link in links)
        return dispersion <= mode.max_dispersion_ps_per_nm
    if mode.osnr_db is None:
        return True
    name = network.bands[band].name
    noise = math.prod(1 + 10 ** (-link.optics.gsnr_db[name] / 10) for link in links) - 1
    return -10 * math.log10(noise * 12.5 / mode.gbd + 2 * 10**-3.8) >= mode.osnr_db + 2


def with_signals(problem, gbps, modes=ANY):
    columns = np.full(len(problem), gbps, dtype=float), np.full(len(problem), modes)
    return replace(
        problem, signals=Signals(Reach.by_km(Transceivers(problem.network, 100)), *columns)
    )


@lru_cache(maxsize=1)
def optimum(problem, leave_out=0):
    """The best value, or None if there is no plan. Up to `leave_out` lightpaths may be dropped."""
    maximising = problem.objective is Objective.MAX_ACCEPTED
    options = [_options(problem, lightpath) for lightpath in range(len(problem))]
    allowed = problem.fiber_limits if "fibers" in problem.objective else problem.fibers
    best, allowed, loss_of = math.inf, allowed.tolist(), _loss(problem)
    apart = cache(partial(diverse, problem))

    protects = {protection: working for working, protection in problem.pairs.tolist()}

    chains = [NONE] * len(problem) if problem.chains is None else problem.chains.tolist()
    follows = {i for i in range(1, len(chains)) if NONE != chains[i] == chains[i - 1]}

    def extend(lightpath, cells, dropped, last=None):
        """`last` is the route of the lightpath before, which is the one that this may protect."""
        nonlocal best
        used = {}
        for (resource, _), count in cells.items():
            if count > allowed[resource]:
                return
            if count > used.get(resource, 0):
                used[resource] = count
        if (loss := loss_of(cells, used, dropped)) >= best:
            return
        if lightpath == len(problem):
            best = loss
            return
        for route, option in options[lightpath]:
            if lightpath in follows and not last:
                break
            if loss < best and (lightpath not in protects or (last and apart(last, route))):
                more = {cell: cells.get(cell, 0) + 1 for cell in option}
                extend(lightpath + 1, cells | more, dropped, route)
        if lightpath in protects or lightpath in follows:
            if last is None and problem.pins[lightpath] == NONE:
                extend(lightpath + 1, cells, [*dropped, lightpath])
        elif problem.pins[lightpath] == NONE and (maximising or len(dropped) < leave_out):
            extend(lightpath + 1, cells, [*dropped, lightpath])

    extend(0, {}, [])
    if best == math.inf:
        return None
    return problem.profits.sum() - best if maximising else best


def routes_of(problem, lightpath):
    given = tuple(problem.routes[lightpath].tolist())
    ends = problem.a[lightpath], problem.z[lightpath]
    return [given] if given else list(simple_routes(problem.network, *ends))


def _options(problem, lightpath):
    """Each allowed route with the cells that it would take, lowest wavelength first."""
    network, pin = problem.network, problem.pins[lightpath]
    routes = routes_of(problem, lightpath)
    end = network.wavelengths
    if problem.objective is Objective.MIN_WAVELENGTHS:
        end += len(problem) * (4 if problem.signals else 1)
    band_of = [i for i, band in enumerate(network.bands) for _ in range(band.slots)] or [0]
    band_of += band_of[-1:] * end

    width = cache(partial(_width, problem, lightpath))

    def usable(link, run):
        lit = link.bands is None or band_of[run[0]] in link.bands
        return lit and band_of[run[0]] == band_of[run[-1]] and set(run).isdisjoint(link.reserved)

    return [
        (route, [(arc if network.simplex else arc // 2, w) for arc in route for w in run])
        for first in (range(end) if pin == NONE else [pin])
        for route in routes
        if (run := range(first, first + width(route, band_of[first]))) and run[-1] < end
        if all(usable(network.links[arc // 2], run) for arc in route)
    ]


def _width(problem, lightpath, route, band):
    """The fewest slots in which the lightpath reaches along the route, or 0."""
    network, signals = problem.network, problem.signals
    km = sum(network.links[arc // 2].km for arc in route)
    if km > (network.reach_km or math.inf):
        return 0
    if signals is None:
        return 1
    widths = (
        math.ceil(signals.gbps[lightpath] / mode.gbps) * math.ceil(mode.ghz / network.slot_ghz)
        + network.guard_slots
        for index, mode in enumerate(network.modes)
        if signals.modes[lightpath] in (ANY, index) and bears(network, mode, route, band)
    )
    width = min(widths, default=0)
    return width if width <= max(band.slots for band in network.bands) else 0


def _loss(problem):
    """What is to be minimised, from the cells, the fibers used and what is dropped.

    It never falls as a plan is extended.
    """
    costs, lit, profits = (a.tolist() for a in (problem.costs, problem.fibers, problem.profits))
    return {
        Objective.MAX_ACCEPTED: lambda cells, used, dropped: sum(profits[i] for i in dropped),
        Objective.MIN_WAVELENGTHS: lambda cells, *_: max((w + 1 for _, w in cells), default=0),
        Objective.MIN_UNIFORM_FIBERS: lambda cells, used, _: max(used.values(), default=0),
        Objective.MIN_FIBERS: lambda cells, used, _: sum(costs[r] * n for r, n in used.items()),
        Objective.MIN_ADDED_FIBERS: lambda cells, used, _: sum(
            costs[r] * max(0, n - lit[r]) for r, n in used.items()
        ),
    }[problem.objective]
