"""Places many circuits of a scenario's services, the least free to choose first."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from wdmsim.model.assignment import Rejection
from wdmsim.model.causes import Cause
from wdmsim.model.clients import riders_by_lead
from wdmsim.model.lightpaths import ANY, BOTH_LEGS, PINNED, PROTECTION, Position, Signal
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.placer import CircuitPlacer
from wdmsim.provision.segments import states_stops, stops_of
from wdmsim.state.needs import Need, Needs, Scope
from wdmsim.state.network_state import NetworkState


def place_services(
    state: NetworkState,
    inventory: Inventory,
    rows: np.ndarray,
    scope: Scope,
    luck: np.ndarray | None = None,
) -> None:
    """Carry as many of these circuits as fit. They hold nothing yet, and each ends whole or empty.

    Pinned channels go first and other stated channels next, since those are in use today. The
    rest go by priority, and within one: stated routes, then 1+1 circuits, then all others.
    """
    if len(rows) == 0:
        return
    placement, lit = _Placement(state, inventory, rows, luck), state.pairs
    with state.mark() if scope.lights else nullcontext(0) as mark:
        placement.take_channels(scope)
        for priority in np.unique(placement.circuits["priority"])[::-1]:
            placement.complete(placement.circuits["priority"] == priority, scope)
        # No pair may stay lit for the one leg of a circuit whose other leg found no room.
        if placement.abandoned.any() and (state.pairs != lit).any():
            state.rollback(mark)
            rest = ~placement.abandoned
            place_services(
                state, inventory, rows[rest], scope, luck if luck is None else luck[rest]
            )


def rejections(
    state: NetworkState,
    inventory: Inventory,
    rows: np.ndarray,
    anywhere: bool = True,
    clients: np.ndarray | None = None,
) -> tuple[Rejection, ...]:
    """Return the services with circuits among these that are not carried, and why.

    `clients` are the CLIENT records of this moment, by default today's.
    """
    circuits = state.circuits[rows[~state.holds(rows)]]
    riding = riders_by_lead(inventory.clients if clients is None else clients, circuits)
    left = circuits["service"]
    placer, found = CircuitPlacer(state, inventory.pairing(dark=True)), []
    known: dict[tuple, tuple[Cause, int | None]] = {}
    kinds = np.unique(left, return_index=True, return_counts=True)
    for service, first, count in zip(*(column.tolist() for column in kinds), strict=True):
        own = inventory.services[service]
        signals = Signal.of(circuits[first]), Signal.of(circuits[first], PROTECTION)
        terms = own.a, own.z, inventory.routes_of(service), signals
        if (key := (terms, inventory.limits.of(service))) not in known:
            known[key] = Cause.REACH, None
            if not inventory.too_long[service]:
                known[key] = placer.for_service(service).diagnose(*terms, anywhere)
        found.append(Rejection(service, count, *known[key], riding.get(service, ())))
    return tuple(found)


class _Placement:
    """The progress of one call of `place_services`. Masks are by circuit or by stated leg."""

    def __init__(
        self, state: NetworkState, inventory: Inventory, rows: np.ndarray, luck: np.ndarray | None
    ) -> None:
        self._state, self._inventory, self._rows = state, inventory, rows
        self._luck = np.zeros(len(rows)) if luck is None else luck
        self.circuits = state.records(rows)
        self._stated = inventory.stated(self.circuits)
        self._owners, self._wavelengths = self._stated.circuits, self._stated.wavelengths.copy()
        self._routed = self._stated.routes.hops > 0
        self._paired = self.circuits["protected"][self._owners] == 1
        self._regenerated = states_stops(inventory, self.circuits, self._stated)
        self._up = np.zeros(len(self._owners), dtype=bool)
        self._alive = ~inventory.too_long[self.circuits["service"]]
        self.abandoned = np.zeros(len(rows), dtype=bool)  # had a leg, and gave it up

    def take_channels(self, scope: Scope) -> None:
        """Place the legs that state a channel. One that is not pinned to it may then take any."""
        tuned, pinned = self._wavelengths != ANY, self.circuits["mobility"][self._owners] == PINNED
        wishing = replace(scope, lights=False, moves=0)
        for legs, within in (tuned & pinned, scope), (tuned & ~pinned, wishing):
            self._place(legs & self._routed, within)
            self._place(legs & ~self._routed & ~self._paired, within)
            self._carry(self._having(legs & ~self._routed & self._paired), within, legs)
        self._drop(self._having(tuned & pinned & ~self._up))
        self._wavelengths[~self._up] = ANY

    def complete(self, circuits: np.ndarray, scope: Scope) -> None:
        legs = circuits[self._owners]
        self._place(legs & self._routed, scope)
        self._drop(self._having(legs & self._routed & ~self._up))
        begun = circuits & self._having(self._up)
        self._carry(begun & self._having(~self._up), scope)
        self._drop(begun & self._having(~self._up))
        pairs = np.flatnonzero(self._having(legs & self._paired) & ~begun & self._alive)
        pairs = pairs[~self._inventory.limits.bind(self.circuits[pairs])]
        met = self._state.place(self._needs(pairs, leg=BOTH_LEGS), scope)
        self._up[np.isin(self._owners, pairs[met])] = True
        self._carry(self._having(legs & self._paired & ~self._up), scope)
        self._place(legs & ~self._paired, scope)

    def _having(self, legs: np.ndarray) -> np.ndarray:
        return np.bincount(self._owners[legs], minlength=len(self._rows)) > 0

    def _needs(self, circuits: np.ndarray, **fields: Any) -> Needs:
        a, z = self.circuits["a"][circuits], self.circuits["z"][circuits]
        return Needs.between(
            a, z, circuit=self._rows[circuits], luck=self._luck[circuits], **fields
        )

    def _place(self, legs: np.ndarray, scope: Scope) -> None:
        """Place legs that need no regard to a partner, all in one call."""
        legs = legs & ~self._up & self._alive[self._owners]
        for index in np.flatnonzero(legs & self._regenerated).tolist():
            self._up[index] = self._place_as_stated(index, scope)
        if len(chosen := np.flatnonzero(legs & ~self._regenerated)):
            if self._state.scenario.is_flexible:  # from left to right, runs need the fewest fibers
                chosen = chosen[np.argsort(self._wavelengths[chosen], kind="stable")]
            terms = {"leg": self._stated.legs[chosen], "wavelength": self._wavelengths[chosen]}
            needs = self._needs(
                self._owners[chosen], routes=self._stated.routes.take(chosen), **terms
            )
            self._up[chosen] = self._inventory.limits.place(self._state, needs, scope)

    def _place_as_stated(self, index: int, scope: Scope) -> bool:
        """Place a leg that states its regenerators. Its segments' channels stand or fall as one."""
        state, circuit, leg = self._state, self._owners[index], int(self._stated.legs[index])
        service, row = (
            self._inventory.services[self.circuits["service"][circuit]],
            self._rows[circuit],
        )
        stops, wavelength = stops_of(service, leg), int(self._wavelengths[index])
        route, signal = tuple(self._stated.routes[index].tolist()), state.signal(row, leg)
        need = Need(service.a, service.z, wavelength, (route,), True, signal=signal, stops=stops)
        if offer := state.find(replace(need, luck=self._luck[circuit]), scope):
            state.commit(row, leg, offer)
        return offer is not None

    def _carry(self, circuits: np.ndarray, scope: Scope, only: np.ndarray | None = None) -> None:
        """Place 1+1 circuits one by one: all the legs that they lack, or `only` some."""
        placer, hopeless = CircuitPlacer(self._state, self._inventory.pairing(scope.lights)), set()
        for circuit in np.flatnonzero(circuits & self._alive).tolist():
            first = int(self._owners.searchsorted(circuit))
            legs = [leg for leg in (0, 1) if only is None or only[first + leg]]
            routes = self._inventory.routes_of(self.circuits["service"][circuit])
            stated = tuple(map(Position, routes, self._wavelengths[first : first + 2].tolist()))
            kind = (
                *self.circuits[circuit][["a", "z", "gbps", "mode", "protection_mode"]].item(),
                stated,
                self._inventory.limits.of(int(self.circuits["service"][circuit])),
            )
            begun = self._up[first : first + 2].any()
            if begun or kind not in hopeless:
                row, luck = int(self._rows[circuit]), float(self._luck[circuit])
                if placer.carry(row, stated, scope, legs, luck):
                    self._up[[first + leg for leg in legs]] = True
                elif not begun:
                    hopeless.add(kind)

    def _drop(self, circuits: np.ndarray) -> None:
        if (circuits := circuits & self._alive).any():
            self.abandoned |= circuits & self._having(self._up)
            self._state.release(self._rows[circuits])
            self._alive &= ~circuits
            self._up &= ~circuits[self._owners]
