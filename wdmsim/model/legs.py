"""From lightpaths to the legs that they form, and from a leg to its segments."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from wdmsim.model.lightpaths import ANY, Position
from wdmsim.model.network import Network
from wdmsim.model.routes import Route
from wdmsim.model.traffic import Regeneration


def legs_of(network: Network, positions: Sequence[Position]) -> list[list[Position]]:
    """Group the lightpaths of circuits between two sites. Each leg starts where the first does."""
    legs: list[list[Position]] = []
    for position in positions:
        if network.tails[position.route[0]] == network.tails[positions[0].route[0]]:
            legs.append([])
        legs[-1].append(position)
    return legs


def whole_route(leg: Iterable[Position]) -> Route:
    return tuple(arc for position in leg for arc in position.route)


def stated_segments(
    network: Network, route: Route, wavelength: int, mode: int, stops: Sequence[Regeneration]
) -> Iterator[tuple[Route, int, int]]:
    """Cut a leg at its stated regenerators, and yield each segment's route, wavelength and mode.

    A segment that states neither takes the leg's. If the leg's wavelength is ANY, so is each one's.
    """
    sites = network.tails[list(route)].tolist()
    hops = pairwise([0, *(sites.index(stop.site) for stop in stops), len(route)])
    for stop, (start, end) in zip([Regeneration(0), *stops], hops, strict=True):
        first = wavelength if stop.wavelength is None or wavelength == ANY else stop.wavelength
        yield route[start:end], first, mode if stop.mode is None else stop.mode
