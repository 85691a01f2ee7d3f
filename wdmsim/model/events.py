"""Changes that happen at a set time in a run. Times are in days from time 0."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from wdmsim.model.lightpaths import Position
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk


@dataclass(frozen=True)
class LoadChange:
    """From `at` on, requests arrive at `factor` times the scenario's own rate."""

    at: float
    factor: float


@dataclass(frozen=True)
class AddFiber:
    """One more pair is lit on a link."""

    at: float
    link: int


@dataclass(frozen=True)
class Cut:
    """A link, or a duct with all its links, goes down."""

    at: float
    risk: Risk


@dataclass(frozen=True)
class Repair:
    """A link or a duct is mended."""

    at: float
    risk: Risk


@dataclass(frozen=True)
class StatedMove:
    """The lightpath that a request or a service has at `old` goes to `new`."""

    request: int  # from 0 at time 0; for a service, NOBODY
    service: int  # for a request, NOBODY
    old: Position
    new: Position


@dataclass(frozen=True)
class LetIn:
    """A request that has just been rejected is carried after all, by these pairs and moves."""

    at: float
    request: int  # from 0
    positions: tuple[Position, ...]  # one for each leg
    moves: tuple[StatedMove, ...] = ()
    to_light: tuple[int, ...] = ()  # a link for each pair


Event = LoadChange | AddFiber | Cut | Repair | LetIn


def can_light(network: Network, events: Iterable[Event]) -> bool:
    """Return whether the links have the dark pairs that these events add, as a file must."""
    added = Counter(event.link for event in events if isinstance(event, AddFiber))
    dark = {link: network.links[link].dark_pairs for link in added}
    return all(pairs is None or added[link] <= pairs for link, pairs in dark.items())
