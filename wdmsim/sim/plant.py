"""The running network: the kernel's state, and the housekeeping that it leaves to Python."""

import numpy as np

from wdmsim.compiled.bits import unpack
from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_CHANNELS, MAX_ERLANGS, MAX_SERVICES
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.model.settings import Policy
from wdmsim.routing.diverse import Pair
from wdmsim.routing.pair_table import no_pairs
from wdmsim.routing.table import RouteTable
from wdmsim.sim.kernel import choice, circuits, departures
from wdmsim.sim.kernel.detours import new_finder
from wdmsim.sim.kernel.rearrange import new_mover
from wdmsim.sim.kernel.rules import ROUTING_RULES, WAVELENGTH_RULES
from wdmsim.sim.kernel.spectrum import NOBODY, new_spectrum, with_fibers
from wdmsim.sim.kernel.stride import State
from wdmsim.sim.kernel.tally import new_tally
from wdmsim.sim.route_cache import RouteCache

_MOST_ROWS = MAX_SERVICES + MAX_ERLANGS * 11 // 10
_MOST_STORED_HOPS = 2**26  # past this, routes are forgotten and found again


class Plant:
    """`state` is replaced whenever an array grows, so do not keep it."""

    def __init__(
        self,
        network: Network,
        policy: Policy,
        waits: bool = False,
        routes: RouteTable | None = None,
    ) -> None:
        _check_size(network.fibers, network.wavelengths)
        self.network = network
        self.usable = network.usable()
        self.route_cache = RouteCache(network, policy, routes=routes)
        self.finder = new_finder(network, policy.metric) if policy.routing == "adaptive" else None
        self.mover = new_mover(network, policy.rearrange) if policy.rearrange else None
        spectrum = new_spectrum(network)
        rules = choice.Rules(
            routing=_code(policy.routing, ROUTING_RULES),
            wavelength=_code(policy.wavelength, WAVELENGTH_RULES),
            waits=waits,
            free=np.zeros(spectrum.free.shape[1], dtype=np.uint64),
            votes=np.zeros(network.resource_count, dtype=np.int32),
        )
        tables = circuits.new_circuits(network, policy.site_disjoint), departures.new_departures()
        ways = self.table.candidates, no_pairs()
        self.state = State(spectrum, *tables, new_tally(network), *ways, rules)
        self.protects = False
        self._lit_days = np.zeros(network.resource_count)  # as `busy`, for all lit channels
        self.make_room(rows=256, hops=len(network.sites) - 1 if self.finder else 1)
        self._follow_routes()

    @property
    def table(self) -> RouteTable:
        """The candidate routes over the links that are up."""
        return self.route_cache.routes

    @property
    def down(self) -> frozenset[int]:
        """The links that are cut."""
        return self.route_cache.down

    @property
    def resources(self) -> np.ndarray:
        return self.state.spectrum.resources

    @property
    def connections(self) -> np.ndarray:
        return self.state.circuits.connections

    @property
    def lightpaths(self) -> np.ndarray:
        return self.state.circuits.lightpaths

    @property
    def totals(self) -> np.void:
        return self.state.tally.totals[0]

    @property
    def fibers(self) -> np.ndarray:
        """The lit fibers of each resource."""
        return self.resources["fibers"].astype(np.int64)

    def make_room(self, rows: int = 0, hops: int = 0) -> None:
        """Hold at least this many connections, on routes of this many hops."""
        state, rows = self.state, max(rows, len(self.connections))
        lightpaths, shape = rows * (2 if self.protects else 1), state.circuits.arcs.shape
        if lightpaths > shape[0] or hops > shape[1]:
            self.state = state._replace(
                circuits=circuits.with_room(state.circuits, rows, lightpaths, hops),
                departures=departures.with_room(state.departures, rows),
            )

    def allow_protection(self) -> None:
        """Let each connection have two lightpaths. Call this before the first asks for them."""
        self.protects = True
        self._follow_routes()

    def add_rows(self) -> None:
        """Make room for more connections than there are."""
        if len(self.connections) >= _MOST_ROWS:
            raise InputError(
                f"The load has passed the limit of {MAX_ERLANGS:,} Erlang. "
                "Lower the load or its growth, or shorten the run."
            )
        self.make_room(rows=min(2 * len(self.connections), _MOST_ROWS))

    def find_routes(self, a: np.ndarray, z: np.ndarray) -> None:
        """Have the candidates of these pairs at hand, and those of every connection."""
        if self.table.candidates.used[0] > _MOST_STORED_HOPS:
            self.table.forget()
            self._find_present()
        self.route_cache.find_routes(a, z)
        self._follow_routes()

    def find_pairs(self, a: int, z: int) -> list[Pair]:
        """Have two sites' diverse pairs at hand, and return them."""
        pairs = self.route_cache.find_pairs(a, z)
        self._follow_routes()
        return pairs

    def set_down(self, links: frozenset[int]) -> None:
        """Have just these links cut. Their channels stay held, and no others can be taken."""
        spectrum, count = self.state.spectrum, self.network.resources_per_link
        for link in links ^ self.down:
            for resource in range(link * count, (link + 1) * count):
                first, fibers = self.resources[resource][["first_fiber", "fibers"]].item()
                unheld = np.bitwise_or.reduce(spectrum.fiber_free[first : first + fibers])
                spectrum.free[resource] = 0 if link in links else unheld
                self.resources["up"][resource] = link not in links
        self.route_cache = self.route_cache.without(links)
        self._find_present()

    def _find_present(self) -> None:
        present = self.connections[self.connections["status"] != circuits.VACANT]
        self.route_cache.find_routes(present["a"], present["z"])
        self._follow_routes()

    def _follow_routes(self) -> None:
        """Give the kernel the atlas's tables as they are now, and room for their routes."""
        self.state = self.state._replace(table=self.table.candidates)
        self.make_room(hops=self.table.most_hops)
        if self.protects:
            self.state = self.state._replace(pairs=self.route_cache.pairs.candidates)
            self.make_room(hops=self.route_cache.pairs.most_hops)

    def light(self, link: int, pairs: int, now: float) -> None:
        """Light more fiber pairs on a link."""
        added = np.zeros(len(self.network.links), dtype=np.int64)
        added[link] = pairs
        added = self.network.per_resource(added)
        _check_size(self.fibers + added, self.network.wavelengths)
        self._lit_days -= added * self.usable.sum(axis=1) * now
        spectrum = with_fibers(self.state.spectrum, added, self.usable)
        self.state = self.state._replace(spectrum=spectrum)

    def start_counting(self) -> None:
        """Forget what happened before time 0, which is now."""
        self.resources["busy"] = 0.0
        self.state = self.state._replace(tally=new_tally(self.network))
        self.state.tally.booked_days[:] = self.days_owed(0.0)

    @property
    def departures(self) -> np.ndarray:
        """When each connection leaves; infinite for a service and for a vacant row."""
        times = self.state.departures.times
        return times[len(times) // 2 :][: len(self.connections)]

    def days_owed(self, now: float) -> np.ndarray:
        """What is left of the holding times of carried requests: unprotected, then protected."""
        records = self.connections
        carried = (records["status"] == circuits.CARRIED) & (records["service"] == NOBODY)
        return np.bincount(records["protected"][carried], self.departures[carried] - now, 2)

    def channel_days(self, now: float) -> tuple[np.ndarray, np.ndarray]:
        """Each resource's held and lit channel-days since time 0; at time 0, its channels."""
        used, capacity = self.resources["used"], self.resources["capacity"]
        if now <= 0:
            return used.astype(float), capacity.astype(float)
        return np.maximum(self.resources["busy"] + used * now, 0), self._lit_days + capacity * now

    def with_status(self, status: int) -> np.ndarray:
        """The connections in one state, oldest first."""
        found = np.flatnonzero(self.connections["status"] == status)
        return found[np.argsort(self.connections["request"][found], kind="stable")]

    def live_lightpaths(self) -> np.ndarray:
        return np.flatnonzero(self.lightpaths["connection"] != NOBODY)

    def lightpaths_of(self, connection: int) -> list[int]:
        """The working lightpath, and then the protection one if there is one."""
        rows, row = [], int(self.connections["lightpath"][connection])
        while row != NOBODY:
            rows.append(row)
            row = int(self.lightpaths["sibling"][row])
        return rows[::-1]

    def owners_of(self, lightpaths: np.ndarray) -> np.ndarray:
        """The connection record of each lightpath."""
        return self.connections[self.lightpaths["connection"][lightpaths]]

    def routes_of(self, lightpaths: np.ndarray) -> Routes:
        arcs, hops = self.state.circuits.arcs, self.lightpaths["hops"][lightpaths]
        return Routes.cut_from(arcs.ravel(), lightpaths * arcs.shape[1], hops)

    def free_on(self, route: np.ndarray) -> np.ndarray:
        """The wavelengths that are free on every hop of a route."""
        masks = self.state.spectrum.free[self.network.resources_of(route)]
        common = np.bitwise_and.reduce(masks, axis=0, keepdims=True)
        return np.flatnonzero(unpack(common, self.network.wavelengths))

    def occupancy(self) -> np.ndarray:
        """[resource, wavelength]: on how many fibers each wavelength is held."""
        held = np.cumsum(self.state.spectrum.holder != NOBODY, axis=0, dtype=np.int32)
        held = np.vstack([np.zeros((1, self.network.wavelengths), dtype=np.int32), held])
        firsts = self.resources["first_fiber"]
        return held[firsts + self.resources["fibers"]] - held[firsts]


def _code(name: str, rules: tuple[str, ...]) -> int:
    """A user's own policy decides in Python; standing services then go by the first rule."""
    return rules.index(name) if name in rules else 0


def _check_size(fibers: np.ndarray, wavelengths: int) -> None:
    if (channels := int(fibers.sum()) * wavelengths) > MAX_CHANNELS:
        raise InputError(
            f"The network has {channels:,} channels over all its fibers; "
            f"a simulation takes up to {MAX_CHANNELS:,}."
        )
