"""Where the two lightpaths of a protected circuit go. Their routes are chosen together."""

from collections.abc import Iterator
from dataclasses import replace

from wdmsim.routing.diverse import Route
from wdmsim.studies.placing.layout import Layout, Lightpath, Position
from wdmsim.studies.placing.lighting import Lighting

Both = tuple[Position, Position]  # working, then protection


def tied(path: Lightpath, route: Route) -> Lightpath:
    """A stand-in that can take only this route."""
    return replace(path, given_route=route, sibling=None, protects=False)


def first_free_pair(layout: Layout, working: Lightpath) -> Both | None:
    """The first candidate pair with a free channel on each route."""
    for way in layout.ways_for(working):
        one, other = map(layout.first_free, map(tied, working.circuit, way))
        if one and other:
            return one, other
    return None


def cheapest_pair(
    layout: Layout, lighting: Lighting, working: Lightpath, *, anywhere: bool
) -> Both | None:
    """The routes share no link, so each is priced apart.

    With `anywhere`, one of the two may also leave the candidates. That is not exhaustive.
    """
    found = list(_on_candidates(layout, lighting, working))
    found += _half_anywhere(layout, lighting, working) if anywhere else ()
    return min(found, key=lambda both: round(sum(map(lighting.price, both)), 12), default=None)


def _on_candidates(layout: Layout, lighting: Lighting, working: Lightpath) -> Iterator[Both]:
    for way in layout.ways_for(working):
        one, other = map(lighting.on_candidates, map(tied, working.circuit, way))
        if one and other:
            yield one, other


def _half_anywhere(layout: Layout, lighting: Lighting, working: Lightpath) -> Iterator[Both]:
    ways, protection = layout.ways_for(working), working.circuit[1]
    routes = [working.given_route] if working.given_route else [r for way in ways for r in way]
    is_free_to_swap = not working.given_route and working.given_wavelength is None
    # On the empty route, a stand-in may go anywhere.
    for route in dict.fromkeys([*routes, working.given_route] if ways else ()):
        if one := lighting.on_any_route(tied(working, route)):
            beside = replace(protection, sibling=replace(working, position=one))
            if other := lighting.on_any_route(beside):
                longer = layout.km_of(one.route) > layout.km_of(other.route)
                yield (other, one) if longer and is_free_to_swap else (one, other)
