"""Today's services on the network, as a simulation places them before its clock starts."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.model.assignment import Rejection
from wdmsim.model.causes import Cause
from wdmsim.model.scenario import Scenario
from wdmsim.provision.fitting import fit_fibers
from wdmsim.provision.pairing import exposure_warnings
from wdmsim.provision.standing import standing
from wdmsim.provision.waves import clients_of

_TOO_FAR = (Cause.REACH, Cause.QUALITY, Cause.NO_REGENERATOR)


@dataclass(frozen=True, eq=False)
class InPlace:
    used: np.ndarray  # the channels of each resource
    capacity: np.ndarray
    unplaced: list[Rejection]
    exposure: list[str]  # warnings about 1+1 circuits that one cut would drop
    circuits: int  # that are live today, with waves in place of clients
    services: int  # likewise live
    clients: int

    @property
    def lost(self) -> int:
        """The number of services that are not wholly carried. A wave counts for its clients."""
        return len({index for left in self.unplaced for index in left.clients or [left.service]})

    @property
    def too_far(self) -> list[Rejection]:
        """What is left out because no mode reaches, however much room there is."""
        return [left for left in self.unplaced if left.cause in _TOO_FAR]

    @property
    def fill(self) -> np.ndarray:
        """A link with no channel to use counts as full."""
        full = np.ones(len(self.used))
        return np.divide(self.used, self.capacity, out=full, where=self.capacity > 0)


def with_room(scenario: Scenario) -> Scenario:
    """With more pairs lit wherever today's traffic needs them, and none put out."""
    network = scenario.network
    built = tuple(index for index, link in enumerate(network.links) if not link.candidate)
    fitted = fit_fibers(scenario, built).network
    links = []
    for link, needed in zip(network.links, fitted.links, strict=True):
        added = max(needed.fibers - link.fibers, 0)
        dark = link.dark_pairs and max(link.dark_pairs - added, 0)
        links.append(replace(link, fibers=link.fibers + added, dark_pairs=dark))
    return replace(scenario, network=replace(network, links=tuple(links)))


def in_place(scenario: Scenario) -> InPlace:
    today, network = standing(scenario).assignment, scenario.network
    capacity = today.fibers * network.usable().sum(axis=1)
    exposure = exposure_warnings(scenario, today)
    clients = clients_of(scenario)
    services = len({*today.circuits["service"].tolist(), *clients["service"].tolist()})
    sizes = len(today.circuits), services, len(clients)
    return InPlace(today.loads(network), capacity, list(today.rejections), exposure, *sizes)
