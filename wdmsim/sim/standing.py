"""The services that stand before the clock starts."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.model.traffic import Service
from wdmsim.routing.graph import lengths_cm, reach_cm
from wdmsim.sim.kernel.circuits import KEEPS_ROUTE, MOVABLE, PINNED
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.kernel.standing import UNIT, GivenRoutes, place_units
from wdmsim.sim.kernel.tally import CAUSES, REACH
from wdmsim.sim.plant import Plant

_UNITS_A_CALL = 50_000


@dataclass(frozen=True)
class Unplaced:
    """Lightpaths of one service for which there was no room."""

    service: int
    count: int
    cause: str
    bottleneck: int | None  # a resource


class Standing:
    """A scenario's services as arrays, the least free to choose first."""

    def __init__(self, services: tuple[Service, ...], network: Network) -> None:
        self._services, self._network = services, network
        self.routes = Routes.from_lists(service.route for service in services)
        table = np.zeros(len(services), dtype=UNIT)
        table["service"] = np.arange(len(services))
        table["a"], table["z"] = [s.a for s in services], [s.z for s in services]
        table["wavelength"] = [NOBODY if s.wavelength is None else s.wavelength for s in services]
        routed, tuned = self.routes.hops > 0, table["wavelength"] != NOBODY
        pinned = np.array([service.pinned for service in services], dtype=bool)
        table["mobility"] = np.select([pinned, routed], [PINNED, KEEPS_ROUTE], MOVABLE)
        cm = np.bincount(self.routes.owners, lengths_cm(network)[self.routes.arcs >> 1], len(table))
        table["cause"] = np.where(cm > reach_cm(network), REACH, NOBODY)
        table["bottleneck"] = NOBODY
        order = np.lexsort((~routed, ~tuned))
        counts = np.array([service.count for service in services], dtype=np.int64)
        self.units = table[np.repeat(order, counts[order])]

    def fixed_channels(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The resource, wavelength and service of each hop that the scenario states in full."""
        units = self.units[(self.units["wavelength"] != NOBODY) & (self.units["cause"] == NOBODY)]
        routes = self.routes.take(units["service"])
        resources = self._network.resources_of(routes.arcs).astype(np.int64)
        return resources, units["wavelength"][routes.owners], units["service"][routes.owners]

    def place(self, plant: Plant, rng: np.random.Generator) -> list[Unplaced]:
        """Put the services on an empty network, and list those that do not fit."""
        if len(self.units) == 0:
            return []
        self._check_clashes(plant)
        units = self.units.copy()
        units["luck"] = rng.random(len(units))
        plant.make_room(len(units) + len(plant.connections), int(self.routes.hops.max()))
        given = GivenRoutes(self.routes.starts, self.routes.arcs)
        for first in range(0, len(units), _UNITS_A_CALL):
            part = units[first : first + _UNITS_A_CALL]
            plant.find_routes(part["a"], part["z"])
            place_units(plant.state, plant.finder, part, given)
        left = units[units["cause"] != NOBODY]
        counts = Counter(left["service"].tolist())
        _, firsts = np.unique(left["service"], return_index=True)
        return [
            Unplaced(service, counts[service], CAUSES[cause], None if link == NOBODY else link)
            for service, cause, link in left[firsts][["service", "cause", "bottleneck"]].tolist()
        ]

    def _check_clashes(self, plant: Plant) -> None:
        network = self._network
        resources, wavelengths, services = self.fixed_channels()
        cells = resources * network.wavelengths + wavelengths
        _, firsts, counts = np.unique(cells, return_index=True, return_counts=True)
        room = plant.fibers[resources[firsts]] * plant.usable.ravel()[cells[firsts]]
        for first, fibers in zip(firsts[counts > room], room[counts > room], strict=True):
            sharing = dict.fromkeys(services[cells == cells[first]][: fibers + 1].tolist())
            names = " and ".join(self._services[s].label(s, network.site_names) for s in sharing)
            channel = f"channel {wavelengths[first] + 1}"
            link = network.resource_label(resources[first])
            if not plant.usable.ravel()[cells[first]]:
                raise InputError(f"{channel} is reserved on {link}, but {names} is set to use it.")
            raise InputError(
                f"There is a clash on {channel} of {link} (lit fibers: {fibers}): {names}. "
                "Change a channel or a route, or add a fiber."
            )
