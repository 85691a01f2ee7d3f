"""What is asked of a network state, how far it may go to oblige, and what it offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from wdmsim.model.legs import whole_route
from wdmsim.model.lightpaths import ANY, NOBODY, WORKING, Position, Signal
from wdmsim.model.routes import Route, Routes
from wdmsim.model.traffic import Regeneration
from wdmsim.state.kernel.placing import NEED

ONE_CARRIER = Signal()
_BLANK = np.array([(NOBODY, WORKING, 0, 0, ANY, 0, 0.0, *ONE_CARRIER, NOBODY)], dtype=NEED)


class Routing(Enum):
    """Which routes a search considers."""

    CANDIDATES = auto()
    CANDIDATES_FIRST = auto()  # others only where no candidate can be had, even at a price
    CHEAPEST = auto()  # a candidate, unless another route costs less
    SHORTEST = auto()  # the shortest that is free, with no regard to the candidates


@dataclass(frozen=True)
class Scope:
    """The routes that a search considers, and whether it may move circuits or light pairs."""

    routing: Routing = Routing.CANDIDATES
    moves: int = 0  # the most lightpaths to move for one
    lights: bool = False  # whether dark pairs may be lit
    by_policy: bool = False  # otherwise the first candidate that is free, on its lowest wavelength

    @property
    def anywhere(self) -> bool:
        return self.routing is not Routing.CANDIDATES


@dataclass(frozen=True)
class Need:
    """One leg that is sought."""

    a: int
    z: int
    wavelength: int = ANY
    routes: tuple[Route, ...] | None = None  # in place of the candidates
    bound: bool = False  # whether it must keep to those, whatever the scope
    barred: frozenset[int] = frozenset()  # the links that any other route must avoid
    luck: float = 0.0  # for the wavelength rule
    signal: Signal = ONE_CARRIER
    stops: tuple[Regeneration, ...] = ()  # where its one route is to be regenerated


class Move(NamedTuple):
    """A lightpath that goes straight to free channels, and so is not interrupted."""

    circuit: np.void  # a copy of its CIRCUIT record
    leg: int
    old: Position
    new: Position
    row: int  # in the state's table of lightpaths


class Offer(NamedTuple):
    """Where a leg could go, once these moves are made and these links have one more pair."""

    position: Position
    moves: tuple[Move, ...] = ()
    to_light: tuple[int, ...] = ()
    price: float = 0.0
    onward: tuple[Position, ...] = ()  # the segments after the first, if it is regenerated

    @property
    def positions(self) -> tuple[Position, ...]:
        return self.position, *self.onward

    @property
    def route(self) -> Route:
        """The route of the whole leg."""
        return whole_route(self.positions)


@dataclass(frozen=True, eq=False)
class Needs:
    """Many needs, as compiled code takes them. One that has a route of its own is bound to it."""

    records: np.ndarray  # NEED
    given: np.ndarray  # routes, laid out as in a route table's store

    @staticmethod
    def between(
        a: np.ndarray | Sequence[int],
        z: np.ndarray | Sequence[int],
        routes: Routes | None = None,
        **fields: np.ndarray | float,
    ) -> "Needs":
        """Return needs for working legs that take nothing, but for the NEED fields given."""
        records = _BLANK.repeat(len(a))
        for name, values in {"a": a, "z": z, **fields}.items():
            records[name] = values
        if routes is None or len(routes.arcs) == 0:
            return Needs(records, np.zeros(1, dtype=np.int32))
        entries = 1 + routes.starts[:-1] + 2 * np.arange(len(routes))
        given = np.ones(1 + len(routes.arcs) + 2 * len(routes), dtype=np.int32)
        given[entries + 1] = routes.hops
        given[np.arange(len(routes.arcs)) + 2 * routes.owners + 3] = routes.arcs
        records["entry"] = entries * (routes.hops > 0)
        return Needs(records, given)

    @staticmethod
    def of(need: Need) -> "Needs":
        record = NOBODY, WORKING, need.a, need.z, need.wavelength, need.routes is not None
        records = np.array([(*record, need.luck, *need.signal, NOBODY)], NEED)
        return Needs(records, entry_of(need.routes or ()))

    @property
    def met(self) -> np.ndarray:
        return self.records["found"] != NOBODY

    def one(self, index: int) -> Need:
        _, _, a, z, wavelength, entry, luck, gbps, mode, _ = self.records[index].item()
        if not entry:
            return Need(a, z, wavelength, luck=luck, signal=Signal(gbps, mode))
        route = tuple(self.given[entry + 2 : entry + 2 + self.given[entry + 1]].tolist())
        return Need(a, z, wavelength, (route,), bound=True, luck=luck, signal=Signal(gbps, mode))


def entry_of(routes: Sequence[Route]) -> np.ndarray:
    """Return a store whose entry 1 lists these routes."""
    words = [word for route in routes for word in (len(route), *route)]
    return np.array([0, len(routes), *words], dtype=np.int32)
