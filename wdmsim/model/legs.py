"""A list of positions as the legs that they form."""

from collections.abc import Iterable, Sequence

from wdmsim.model.lightpaths import Position
from wdmsim.model.network import Network
from wdmsim.model.routes import Route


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
