"""The routes of protected pairs: the first ones, and keeping others diverse."""

from functools import cache, lru_cache

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.wording import listed
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, shared_risks
from wdmsim.model.routes import Routes
from wdmsim.routing.diverse import Diversity, Pair, Route


def diversity_of(problem: Problem) -> Diversity:
    """Finds routes on the problem's open links."""
    return Diversity(problem.network, problem.metric, problem.site_disjoint, down=_down(problem))


def with_first_pairs(problem: Problem, routes: Routes) -> Routes:
    """These routes, but with each pair on its shortest diverse ones; empty where it has none."""
    network, diversity = problem.network, diversity_of(problem)
    known = _known_pairs(network, problem.metric, problem.site_disjoint, _down(problem))
    found: list[Route] = []
    for working, protection in problem.pairs.tolist():
        one, other = (tuple(problem.routes[i].tolist()) for i in (working, protection))
        if not (one and other):
            key = int(problem.a[working]), int(problem.z[working]), one
            if key not in known:
                pair = (one, diversity.partner(one)) if one else diversity.pair(*key[:2])
                known[key] = pair or ((), ())
            one, other = known[key]
        found += [one, other]
    sources = np.arange(len(problem))
    sources[problem.pairs.ravel()] = len(problem) + np.arange(len(found))
    return routes.join(Routes.from_lists(found)).take(sources)


def exposed(problem: Problem, mine: Routes, theirs: Routes) -> np.ndarray:
    """Whose entry of `mine` would share a risk with its partner's entry of `theirs`."""

    @cache
    def clash(one: Route, other: Route) -> bool:
        return bool(shared_risks(problem.network, one, other, problem.site_disjoint))

    clashing = np.zeros(len(problem), dtype=bool)
    for own in problem.pairs.ravel().tolist():
        partner = problem.partners[own]
        clashing[own] = clash(tuple(mine[own].tolist()), tuple(theirs[partner].tolist()))
    return clashing


def kept_diverse(problem: Problem, routes: Routes) -> Routes:
    """These routes, but with each pair that is not diverse on its first ones."""
    if not problem.protects:
        return routes
    return swapped_in(routes, exposed(problem, routes, routes), problem.first_routes)


def swapped_in(routes: Routes, where: np.ndarray, others: Routes) -> Routes:
    """These routes, with the others' in their place where the mask says so."""
    return routes.join(others).take(np.arange(len(routes)) + len(routes) * where)


def without_halves(problem: Problem, wavelengths: np.ndarray) -> np.ndarray:
    """Leave out each lightpath whose partner is left out."""
    return np.where(problem.with_partners(wavelengths == NONE), np.int32(NONE), wavelengths)


def why_no_pair(problem: Problem, working: int) -> str:
    """Name what stands between a lightpath that has a route and a diverse partner."""
    diversity, route = diversity_of(problem), tuple(problem.routes[working].tolist())
    a, z = int(problem.a[working]), int(problem.z[working])
    every = "every route within reach" if problem.network.reach_km else "every route"
    every += " on lit, unreserved channels" if problem.closed.any() else ""
    if risks := _outermost(diversity.single_risks(a, z)):
        places = listed([risk.label for risk in risks])
        return f"{every} crosses {places}. Add a link that avoids that, or drop its protection"
    risk = "a link, a duct or a site" if problem.site_disjoint else "a link or a duct"
    if route:
        return f"{every} shares {risk} with its given one. Change that route, or leave it out"
    return f"{every} shares {risk} with every other. Add a link, or drop its protection"


def _outermost(risks: list[Risk]) -> list[Risk]:
    """A link that lies in one of these ducts goes without saying."""
    in_ducts = {link for risk in risks if risk.kind == "duct" for link in risk.links}
    return [risk for risk in risks if risk.kind != "link" or risk.links[0] not in in_ducts]


def _down(problem: Problem) -> frozenset[int]:
    closed = problem.closed.reshape(-1, problem.network.resources_per_link).all(axis=1)
    return frozenset(np.flatnonzero(closed).tolist())


@lru_cache(maxsize=4)
def _known_pairs(
    network: Network, metric: str, site_disjoint: bool, down: frozenset[int]
) -> dict[tuple[int, int, Route], Pair]:
    """By two sites and any given route. One plan asks for the same pairs several times."""
    return {}
