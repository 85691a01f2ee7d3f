"""An order of clients: the room that today's waves have for it, and the waves that it adds."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.clients import waves_of
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.model.transceivers import ALMOST
from wdmsim.provision.growth import MAX_YEARS
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.sharing import WaveTerms
from wdmsim.provision.timeline import timeline
from wdmsim.provision.waves import clients_of, wave_entries
from wdmsim.sim.playing import days_to_play
from wdmsim.studies.fits import entries
from wdmsim.text import counted, figure, listed


@dataclass(frozen=True, eq=False)
class SpareRoom:
    """The waves that take some or all of an order's clients, the fullest first."""

    order: Service
    waves: tuple[dict[str, Any], ...]  # as `wave_entries` has them, with how many each `takes`
    routes: tuple[Route, ...]  # of their legs

    @property
    def taken(self) -> int:
        return sum(wave["takes"] for wave in self.waves)

    @property
    def where(self) -> str:
        """Text such as "wave C1 (100 of 400 Gb/s in use)"."""
        if len(self.waves) > 1:
            return f"waves {listed([wave['wave'] for wave in self.waves])}"
        [wave] = self.waves
        load = f"{figure(wave['used_gbps'])} of {figure(wave['gbps'])} Gb/s in use"
        return f"wave {wave['wave']} ({load})"

    def notes(self, scenario: Scenario) -> list[str]:
        """Return sentences on how the order divides, and on dated orders that want this room."""
        if not self.waves:
            return ["No wave between these sites has room for such a client."]
        notes = [f"There is room for {counted(self.taken, 'client')} on {self.where}."]
        notes *= self.taken < self.order.count
        if days_to_play(scenario):
            ahead = timeline(Inventory(scenario), MAX_YEARS, grows=False)
            ours = {(wave["service"], wave["unit"]) for wave in self.waves}
            later = ahead.clients[ahead.client_starts > 0][["service", "wave_service", "wave_unit"]]
            if names := [
                *dict.fromkeys(ahead.name_of(s) for s, *w in later.tolist() if (*w,) in ours)
            ]:
                notes.append(f"Later orders count on room there too: {listed(names)}.")
        return notes


def spare_room(scenario: Scenario, today: Assignment, order: Service) -> SpareRoom:
    """Return the room on waves with the order's ends and protection, whose routes it allows."""
    clients, circuits, gbps = clients_of(scenario, today), today.circuits, order.client_gbps or 0.0
    riding = waves_of(clients, circuits)
    loads = np.bincount(riding[riding != NOBODY], clients["gbps"][riding != NOBODY], len(circuits))
    ends = (circuits["a"] == order.a) & (circuits["z"] == order.z)
    if not scenario.network.simplex:
        ends |= (circuits["a"] == order.z) & (circuits["z"] == order.a)
    room = np.floor((circuits["gbps"] - loads) / gbps / ALMOST).astype(np.int64)
    able = np.flatnonzero(ends & today.carried & (loads > 0) & (room > 0))
    waves, routes, left = [], list[Route](), order.count
    for wave in able[np.argsort((circuits["gbps"] - loads)[able], kind="stable")].tolist():
        alone = replace(
            today, circuits=circuits[[wave]], lightpaths=today.lightpaths.of(np.array([wave]))
        )
        legs = alone.lightpaths.leg_by_leg().routes.as_tuples()
        if left and _suits(
            scenario, scenario.traffic.services[circuits["service"][wave]], legs, order
        ):
            takes = min(int(room[wave]), left)
            waves += [
                entry | {"takes": takes, "legs": [entries.route(scenario, leg) for leg in legs]}
                for entry in wave_entries(scenario, alone)
            ]
            routes, left = [*routes, *legs], left - takes
    return SpareRoom(order, tuple(waves), tuple(routes))


def new_waves(scenario: Scenario, order: Service) -> tuple[int, float]:
    """Return how many waves these clients take by themselves, and at what rate."""
    fastest = order.circuit_gbps or float(scenario.transceivers.gbps.max())
    if (gbps := order.client_gbps or 0.0) * ALMOST > fastest:
        raise InputError(
            f"No wave is faster than {figure(fastest)} Gb/s, and a client of {figure(gbps)} Gb/s "
            "is never split. Give the order's Gb/s as a volume instead."
        )
    alone = replace(scenario, traffic=replace(scenario.traffic, services=(order,)))
    waves = Inventory(alone).circuits()
    return len(waves), float(waves["gbps"].max())


def _suits(scenario: Scenario, lead: Service, legs: list[Route], order: Service) -> bool:
    if (lead.protected, lead.restored) != (order.protected, order.restored):
        return False
    placed = replace(lead, route=legs[0], protection_route=legs[1] if lead.protected else ())
    return WaveTerms.of(placed, lead.a != order.a).admits(WaveTerms.of(order, False), scenario)
