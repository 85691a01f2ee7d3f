"""A network state in which requests come and go: it adds their departures, and what is counted."""

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.limits import MAX_ERLANGS, MAX_SERVICES
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.routing.table import RouteTable
from wdmsim.sim.clock import Clock
from wdmsim.sim.kernel import departures
from wdmsim.sim.kernel.stride import Running
from wdmsim.sim.kernel.tally import new_tally
from wdmsim.state.kernel.rearrange import new_mover
from wdmsim.state.kernel.rules import ROAMING_RULES
from wdmsim.state.kernel.tables import CARRIED
from wdmsim.state.network_state import NetworkState

_MOST_ROWS = MAX_SERVICES * 3 // 2 + MAX_ERLANGS * 11 // 10


class RunningNetwork(NetworkState):
    def __init__(
        self, scenario: Scenario, clock: Clock, waits: bool, routes: RouteTable | None = None
    ) -> None:
        """With `waits`, the kernel leaves each request waiting for Python to decide."""
        self._clock = clock
        self._lit_days = np.zeros(
            scenario.network.resource_count
        )  # as `busy`, for all lit channels
        super().__init__(scenario, routes=routes)
        self._lit_days[:] = 0
        network, policy = scenario.network, scenario.policy
        self.rules = self.rules._replace(waits=waits)
        self.protects = scenario.traffic.protected_share > 0
        self.adaptive = self.detours if policy.routing in ROAMING_RULES else None
        self.mover = None
        if policy.rearrange:
            self.mover = new_mover(network, policy.rearrange, prices=self.rules.prices)
        self.tally = new_tally(network, scenario.traffic.mix[0])
        self._departures = departures.new_departures()
        self.make_room(circuits=256, hops=len(network.sites) - 1 if self.adaptive else 1)

    @property
    def now(self) -> float:
        return float(self._clock.now)

    @property
    def totals(self) -> np.void:
        return self.tally.totals[0]

    def running(self) -> Running:
        """Return the arrays as the request loop takes them, with rows for one more request."""
        core = self.core()
        most = 2 * self.tables.arcs.shape[1] if self.network.regenerates else 2
        if self.tables.vacant_lightpaths[0] < most:
            self.make_room(spare=max(256, most))
            core = self.core()
        return Running(*core, self._departures, self.tally)

    def make_room(self, circuits: int = 0, spare: int = 0, hops: int = 0) -> None:
        super().make_room(circuits, spare, hops)
        if circuits:
            self._departures = departures.with_room(self._departures, circuits)

    def add_rows(self) -> None:
        """Make room for more circuits, if there is none."""
        if self.tables.vacant_circuits[0] > 0:
            return
        if len(self.circuits) >= _MOST_ROWS:
            raise InputError(
                f"The load has passed the limit of {MAX_ERLANGS:,} Erlang. "
                "Lower the load or its growth, or shorten the run."
            )
        self.make_room(circuits=min(2 * len(self.circuits), _MOST_ROWS))

    def _resize(self, fibers: np.ndarray) -> None:
        before = self.resources["capacity"].copy()
        super()._resize(fibers)
        self._lit_days -= (self.resources["capacity"] - before) * self.now

    def _set_down(self, links: frozenset[int]) -> None:
        super()._set_down(links)
        if self.mover:
            self.find_present_routes()

    def start_counting(self) -> None:
        """Forget what happened before time 0, which is now."""
        self.resources["busy"] = 0.0
        self.pools["peak"], self.pools["since"] = 0, 0.0
        self.tally = new_tally(self.network, self.tally.gbps)
        self.tally.booked_days[:] = self.days_owed(0.0)

    @property
    def departures(self) -> np.ndarray:
        """When each circuit leaves; infinite for a service and for a vacant row."""
        times = self._departures.times
        return times[len(times) // 2 :][: len(self.circuits)]

    def days_owed(self, now: float) -> np.ndarray:
        """Return what is left of carried requests' holding times: unprotected, then protected."""
        records = self.circuits
        carried = (records["status"] == CARRIED) & (records["service"] == NOBODY)
        return np.bincount(records["protected"][carried], self.departures[carried] - now, 2)

    def channel_days(self, now: float) -> tuple[np.ndarray, np.ndarray]:
        """Return each resource's held and lit channel-days so far; at time 0, its channels."""
        used, capacity = self.resources["used"], self.resources["capacity"]
        if now <= 0:
            return used.astype(float), capacity.astype(float)
        return np.maximum(self.resources["busy"] + used * now, 0), self._lit_days + capacity * now

    def live_lightpaths(self) -> np.ndarray:
        """Return the rows of the lightpaths that hold channels."""
        return np.flatnonzero(self.lightpaths["circuit"] != NOBODY)

    def owners_of(self, lightpaths: np.ndarray) -> np.ndarray:
        """Return the circuit record of each lightpath."""
        return self.circuits[self.lightpaths["circuit"][lightpaths]]

    def routes_of(self, lightpaths: np.ndarray) -> Routes:
        arcs, hops = self.tables.arcs, self.lightpaths["hops"][lightpaths].astype(np.int64)
        return Routes.cut_from(arcs.ravel(), lightpaths * arcs.shape[1], hops)
