"""Today's services on the network, as a simulation places them before its clock starts."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.sim.fit import fit_fibers
from wdmsim.sim.plant import Plant
from wdmsim.sim.seeds import Seeds, Use
from wdmsim.sim.standing import Standing, Unplaced


@dataclass(frozen=True, eq=False)
class InPlace:
    used: np.ndarray  # the channels of each resource
    capacity: np.ndarray
    unplaced: list[Unplaced]

    @property
    def fill(self) -> np.ndarray:
        """A link with no channel to use counts as full."""
        full = np.ones(len(self.used))
        return np.divide(self.used, self.capacity, out=full, where=self.capacity > 0)


def with_room(scenario: Scenario) -> Scenario:
    """With more pairs lit wherever today's traffic needs them, and none put out."""
    network = scenario.network
    fitted = fit_fibers(scenario, tuple(range(len(network.links)))).network
    links = []
    for link, needed in zip(network.links, fitted.links, strict=True):
        added = max(needed.fibers - link.fibers, 0)
        dark = link.dark_pairs and max(link.dark_pairs - added, 0)
        links.append(replace(link, fibers=link.fibers + added, dark_pairs=dark))
    return replace(scenario, network=replace(network, links=tuple(links)))


def in_place(scenario: Scenario) -> InPlace:
    plant = Plant(scenario.network, scenario.policy)
    luck = Seeds(scenario.run.seed).stream(Use.LUCK, part=2)
    unplaced = Standing(scenario.traffic.services, scenario.network).place(plant, luck)
    return InPlace(plant.resources["used"].copy(), plant.resources["capacity"].copy(), unplaced)
