"""Keeps the routes of protected pairs diverse, and says why a pair has none."""

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk
from wdmsim.model.routes import Routes
from wdmsim.text import listed


def exposed(problem: Problem, mine: Routes, theirs: Routes) -> np.ndarray:
    """Whose entry of `mine` would share a risk with its partner's entry of `theirs`."""
    network, clashing = problem.network, np.zeros(len(problem), dtype=bool)
    risks, count = _risks_by_arc(network, problem.site_disjoint)

    def taken(routes: Routes) -> np.ndarray:
        """A number for each route and risk. The site at which a route ends is no risk."""
        of_hop = risks.take(routes.arcs)
        owners = routes.owners[of_hop.owners]
        return (owners * count + of_hop.arcs)[of_hop.arcs != problem.z[owners]]

    own, partners = taken(mine), np.sort(taken(theirs.take(problem.partners.clip(0))))
    shared = own[np.searchsorted(partners, own, "right") > np.searchsorted(partners, own)]
    clashing[shared // count] = True
    return clashing & (problem.partners != NONE)


def _risks_by_arc(network: Network, site_disjoint: bool) -> tuple[Routes, int]:
    """What each arc runs through, and how many risks there are: sites, links and then ducts."""
    sites, links = len(network.sites), len(network.links)
    ducts = {duct: sites + links + index for index, duct in enumerate(network.ducts)}
    risks = (
        [
            *[head] * site_disjoint,
            sites + arc // 2,
            *map(ducts.__getitem__, network.links[arc // 2].ducts),
        ]
        for arc, head in enumerate(network.heads.tolist())
    )
    return Routes.from_lists(risks), sites + links + len(ducts)


def kept_diverse(problem: Problem, routes: Routes) -> Routes:
    """These routes, but with each pair that is not diverse on its first ones."""
    if not problem.protects:
        return routes
    return routes.replaced(exposed(problem, routes, routes), problem.first_routes)


def without_halves(problem: Problem, wavelengths: np.ndarray) -> np.ndarray:
    """Leave out each lightpath whose partner is left out."""
    return np.where(problem.with_partners(wavelengths == NONE), np.int32(NONE), wavelengths)


def why_no_pair(problem: Problem, working: int) -> str:
    """Name what stands between a lightpath that has a route and a diverse partner."""
    diversity, route = problem.diversity(), tuple(problem.routes[working].tolist())
    a, z = int(problem.a[working]), int(problem.z[working])
    every = "every route within reach" if problem.network.has_reach else "every route"
    every += " on lit, unreserved channels" if problem.closed.any() else ""
    if (
        problem.signals
        and problem.network.has_reach
        and (diversity.partner(route) if route else diversity.pair(a, z))
    ):
        spare = ", with the regenerators that are left" * problem.network.regenerates
        return (
            f"no two diverse routes were found that its modes both reach{spare}. Allow more "
            "regenerators, give it a mode that goes further, or drop its protection"
        )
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
