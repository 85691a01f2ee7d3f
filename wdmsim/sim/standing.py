"""The services that stand before the clock starts."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.model.traffic import Service
from wdmsim.routing.diverse import Route
from wdmsim.routing.graph import lengths_cm, reach_cm
from wdmsim.sim.kernel import by_hand, recovery
from wdmsim.sim.kernel.circuits import KEEPS_ROUTE, MOVABLE, PINNED, REJECTED
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.kernel.standing import UNIT, GivenRoutes, place_units
from wdmsim.sim.kernel.tally import CAPACITY, CAUSES, CONTINUITY, NO_DIVERSE_PAIR, REACH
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
        table["protected"] = [service.protected for service in services]
        order = np.lexsort((table["protected"] == 0, ~routed, ~tuned))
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
        routes = self._prepare_pairs(plant) if units["protected"].any() else self.routes
        plant.make_room(len(units) + len(plant.connections), int(routes.hops.max()))
        # Protection lightpaths must not take the channels that later services are set to use.
        routed = routes.hops[units["service"]] > 0
        stated = np.count_nonzero(routed | (units["wavelength"] != NOBODY))
        _enter(plant, units[:stated], routes)
        _add_partners(plant, units[:stated], routes)
        _enter(plant, units[stated:], routes)
        left = units[units["cause"] != NOBODY]
        counts = Counter(left["service"].tolist())
        _, firsts = np.unique(left["service"], return_index=True)
        return [
            Unplaced(service, counts[service], CAUSES[cause], None if link == NOBODY else link)
            for service, cause, link in left[firsts][["service", "cause", "bottleneck"]].tolist()
        ]

    def _prepare_pairs(self, plant: Plant) -> Routes:
        """Find the pairs. Return the routes, with one for each that states only its channel."""
        plant.allow_protection()
        routes = [service.route for service in self._services]
        ends = {(s.a, s.z) for s in self._services if s.protected and not s.route}
        pairs = {(a, z): plant.find_pairs(a, z) for a, z in sorted(ends)}
        for index, service in enumerate(self._services):
            if service.protected and not service.route and service.wavelength is not None:
                routes[index] = next(iter(pairs[service.a, service.z]), [()])[0]
        return Routes.from_lists(routes)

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


def _enter(plant: Plant, units: np.ndarray, routes: Routes) -> None:
    given = GivenRoutes(routes.starts, routes.arcs)
    for first in range(0, len(units), _UNITS_A_CALL):
        part = units[first : first + _UNITS_A_CALL]
        plant.find_routes(part["a"], part["z"])
        place_units(plant.state, plant.finder, part, given)


def _add_partners(plant: Plant, units: np.ndarray, routes: Routes) -> None:
    """Protect the units that have been put on routes of their own, or take them off again."""
    for index in np.flatnonzero((units["protected"] == 1) & (units["cause"] == NOBODY)).tolist():
        unit = units[index]
        connection, own = int(unit["connection"]), tuple(routes[unit["service"]].tolist())
        cause, bottleneck = _add_partner(plant, connection, own, float(unit["luck"]))
        if cause != NOBODY:
            recovery.release(plant.state.circuits, plant.state.spectrum, connection, 0.0)
            plant.connections["status"][connection] = REJECTED
            unit["cause"], unit["bottleneck"] = cause, bottleneck


def _add_partner(plant: Plant, connection: int, own: Route, luck: float) -> tuple[int, int]:
    """Try the shortest partner, then others round each fullest link. Return why none fits."""
    diversity, network = plant.route_cache.pairs.diversity, plant.network
    a, z = plant.connections[connection][["a", "z"]].item()
    barred, failure = diversity.barred_by(own), None
    while partner := diversity.avoiding(a, z, barred):
        route = np.array(partner, dtype=np.int32)
        plant.make_room(hops=len(route))
        state = plant.state
        if (wavelength := by_hand.propose_wavelength(state, route, luck)) != NOBODY:
            recovery.hold(state.circuits, state.spectrum, connection, route, wavelength, 0.0)
            return NOBODY, NOBODY
        hops = plant.resources[resources := network.resources_of(route)]
        room = hops["capacity"] - hops["used"]
        failure = failure or (CONTINUITY if room.min() else CAPACITY, int(resources[room.argmin()]))
        barred |= {partner[room.argmin()] >> 1}
    return failure or (NO_DIVERSE_PAIR, NOBODY)
