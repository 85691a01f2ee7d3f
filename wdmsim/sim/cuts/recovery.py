"""Switches, restores or drops the connections that a cut hits, and brings them home after it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.sim.cuts.ledger import Account, Ledger, ServiceClass, total
from wdmsim.sim.kernel import by_hand, recovery
from wdmsim.sim.kernel.circuits import CARRIED, DROPPED, MOVABLE, PINNED, VACANT
from wdmsim.sim.kernel.detours import Finder, find_detour, new_finder
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.plant import Plant

Channels = list[tuple[np.ndarray, int]]  # each lightpath's route and wavelength, working first


@dataclass(eq=False)
class _Case:
    """A connection that a cut has hit, until it is back as it was."""

    connection: int
    request: int
    kind: ServiceClass
    leaves: float
    mobility: int
    home: Channels
    at_home: bool = True  # whether it holds those routes, cut or not
    down_since: float | None = None


class Recovery:
    def __init__(self, scenario: Scenario, plant: Plant, rng: np.random.Generator) -> None:
        self._plant, self._policy, self._rng = plant, scenario.policy, rng
        self._ledger = Ledger(scenario.traffic, plant)
        self._cases: dict[int, _Case] = {}
        self._now = 0.0

    @property
    def stranded(self) -> bool:
        """Whether a service is still down though its links are mended: its channels were taken."""
        return any(any(self._intact(case.home)) for case in self._down_services())

    def accounts(self, now: float) -> dict[ServiceClass, Account]:
        cases = self._cases.values()
        outages = [
            (c.kind, min(now, c.leaves) - c.down_since) for c in cases if c.down_since is not None
        ]
        return self._ledger.statement(now, outages)

    def cut(self, links: frozenset[int], now: float) -> Account:
        """Take down links that were up, and return what became of the connections on them."""
        self._begin(now)
        hit, outcomes = self._cases_on(links), {kind: Account() for kind in self._ledger.accounts}
        self._plant.set_down(self._plant.down | links)
        lost = []
        for case in hit:
            outcomes[case.kind].hit += 1
            if any(self._intact(self._channels(case.connection))):
                outcomes[case.kind].protected += 1
            else:
                lost.append(case)
        for case in lost:
            case.down_since = now
        if lost and self._policy.restoration == "reroute":
            self._reroute([*lost, *(case for case in self._down_services() if case not in lost)])
        for case in lost:
            if case.down_since is not None:
                outcomes[case.kind].dropped += 1
                if not case.kind.standing:
                    self._drop_request(case)
        for case in hit:
            self._mark(case)
        for kind, outcome in outcomes.items():
            outcome.restored = outcome.hit - outcome.protected - outcome.dropped
            self._ledger.accounts[kind] = total([self._ledger.accounts[kind], outcome])
        return total(outcomes.values())

    def mend(self, links: frozenset[int], now: float) -> int:
        """Bring links back up, and return how many connections came back up or went home."""
        self._begin(now)
        self._plant.set_down(self._plant.down - links)
        cases, helped = _by_priority(list(self._cases.values())), set()
        away = [c for c in cases if not c.at_home and (c.kind.standing or c.down_since is None)]
        # One's way home may be another's detour, so go round again while any gets there.
        while returned := [case for case in away if not case.at_home and self._return(case)]:
            helped.update(returned)
        for case in cases:
            if case.down_since is not None and self._revives(case):
                self._end_outage(case, now)
                helped.update([case] * case.kind.standing)
                if not case.kind.standing:
                    del self._cases[case.connection]
        if self._policy.restoration == "reroute":
            helped.update(self._reroute(self._down_services()))
        for case in list(self._cases.values()):
            self._mark(case)
            settles = case.at_home or (case.mobility == MOVABLE and not case.kind.protected)
            if settles and case.down_since is None and all(self._intact(case.home)):
                del self._cases[case.connection]
        return len(helped)

    def _begin(self, now: float) -> None:
        """Close the cases of connections that have left since."""
        self._now, records = now, self._plant.connections
        for connection, case in list(self._cases.items()):
            record = records[connection]
            if record["status"] == VACANT or record["request"] != case.request:
                self._end_outage(self._cases.pop(connection), case.leaves)

    def _cases_on(self, links: frozenset[int]) -> list[_Case]:
        """The connections that are up, and have a lightpath on these links that was intact."""
        plant, rows = self._plant, self._plant.live_lightpaths()
        routes = plant.routes_of(rows)
        crossing, broken = (
            routes.owners[np.isin(routes.arcs >> 1, list(some))] for some in (links, plant.down)
        )
        connections = np.unique(
            plant.lightpaths["connection"][rows[np.setdiff1d(crossing, broken)]]
        )
        for connection in connections.tolist():
            if connection not in self._cases:
                request, mobility = plant.connections[connection][["request", "mobility"]].item()
                kind, leaves = (
                    self._ledger.class_of(connection),
                    float(plant.departures[connection]),
                )
                home = self._channels(connection)
                self._cases[connection] = _Case(connection, request, kind, leaves, mobility, home)
        return [self._cases[connection] for connection in connections.tolist()]

    def _down_services(self) -> list[_Case]:
        return [c for c in self._cases.values() if c.kind.standing and c.down_since is not None]

    def _reroute(self, down: list[_Case]) -> list[_Case]:
        """Free their channels, and return those restored. Other services wait on their own."""
        down = _by_priority(down)
        for case in down:
            self._move(case, [])
        restored = [case for case in down if self._restore(case)]
        for case in restored:
            self._end_outage(case, self._now)
        for case in down:
            if case.kind.standing and case.down_since is not None:
                case.at_home = self._move(case, case.home)
            self._mark(case)
        return restored

    def _drop_request(self, case: _Case) -> None:
        """A request is gone for good, while a service waits for the repair."""
        self._move(case, [])
        self._plant.state.tally.booked_days[int(case.kind.protected)] -= case.leaves - self._now

    def _revives(self, case: _Case) -> bool:
        """Whether an outage ends by itself. A dropped request's ends when its route is mended."""
        return any(self._intact(case.home)) and (case.at_home or not case.kind.standing)

    def _return(self, case: _Case) -> bool:
        """Go back to the first routes, on other wavelengths if need be and if not pinned."""
        if not all(self._intact(case.home)):
            return False
        present = self._channels(case.connection)
        if not self._move(case, case.home):
            others = [(route, self._wavelength_on(route)) for route, _ in case.home]
            retunes = case.mobility != PINNED and all(w != NOBODY for _, w in others)
            if not (retunes and self._move(case, others)):
                self._move(case, present)
                return False
        case.at_home = True
        return True

    def _restore(self, case: _Case) -> bool:
        """Carry a connection at home, or else on the shortest route with a free wavelength."""
        plant, finder = self._plant, self._finder
        if any(self._intact(case.home)) and self._move(case, case.home):
            case.at_home = True
            return True
        self._move(case, [])
        a, z = plant.connections[case.connection][["a", "z"]].item()
        hops, _ = find_detour(finder, plant.state.spectrum, a, z)
        route = finder.route[:hops].copy()
        return hops > 0 and self._move(case, [(route, self._wavelength_on(route))])

    def _move(self, case: _Case, channels: Channels) -> bool:
        """Give up all that the connection holds. Then hold all of these channels, or none."""
        self._plant.make_room(hops=max((len(route) for route, _ in channels), default=0))
        state, case.at_home = self._plant.state, False
        tables = state.circuits, state.spectrum, case.connection
        recovery.release(*tables, self._now)
        if all(recovery.hold(*tables, *lightpath, self._now) for lightpath in channels):
            return True
        recovery.release(*tables, self._now)
        return False

    def _mark(self, case: _Case) -> None:
        """Tell the kernel how the connection stands. The engine leaves broken lightpaths alone."""
        record = self._plant.connections[case.connection]
        record["status"] = CARRIED if case.down_since is None else DROPPED
        whole = all(self._intact(self._channels(case.connection)))
        record["mobility"] = case.mobility if whole else PINNED

    def _end_outage(self, case: _Case, at: float) -> None:
        if case.down_since is not None:
            self._ledger.accounts[case.kind].down_days += at - case.down_since
            case.down_since = None

    def _channels(self, connection: int) -> Channels:
        arcs, lightpaths = self._plant.state.circuits.arcs, self._plant.lightpaths
        return [
            (arcs[row, : lightpaths["hops"][row]].copy(), int(lightpaths["wavelength"][row]))
            for row in self._plant.lightpaths_of(connection)
        ]

    def _intact(self, channels: Channels) -> list[bool]:
        return [self._plant.down.isdisjoint((route >> 1).tolist()) for route, _ in channels]

    def _wavelength_on(self, route: np.ndarray) -> int:
        return by_hand.propose_wavelength(self._plant.state, route, self._rng.random())

    @cached_property
    def _finder(self) -> Finder:
        return new_finder(self._plant.network, self._policy.metric)


def _by_priority(cases: list[_Case]) -> list[_Case]:
    """The highest class first, and the oldest first within one."""
    oldest_first = sorted(cases, key=lambda case: (case.request, case.connection))
    return sorted(oldest_first, key=lambda case: case.kind, reverse=True)
