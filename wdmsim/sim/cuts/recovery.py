"""Follows the circuits that cuts have hit, until each is back as it was or has left."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wdmsim.model.lightpaths import MOVABLE, PINNED, Lightpaths
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.provision import restore
from wdmsim.provision.limits import ServiceLimits
from wdmsim.provision.packing import send_home
from wdmsim.sim.cuts.ledger import Account, Ledger, ServiceClass
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.state.kernel.tables import CARRIED, DROPPED, VACANT


@dataclass(eq=False, slots=True)
class _HitCircuit:
    """A circuit that a cut has hit. Its home is where it stood then."""

    row: int
    request: int
    kind: ServiceClass
    leaves: float
    mobility: int
    home: list[tuple[int, Route, int, int]]  # each lightpath's leg, route, wavelength and mode
    links: dict[int, Route]  # of the home, by leg
    at_home: bool = True  # whether it holds those routes, cut or not
    down_since: float | None = None

    def is_whole(self, down: frozenset[int]) -> bool:
        """Return whether every leg of the home is clear of these links."""
        return all(map(down.isdisjoint, self.links.values()))

    def has_a_leg(self, down: frozenset[int]) -> bool:
        """Return whether some leg of the home is clear of these links."""
        return any(map(down.isdisjoint, self.links.values()))


@dataclass(frozen=True, eq=False)
class Homes:
    """The circuits that are not yet back as they were, and how each stood before it was hit."""

    rows: np.ndarray
    lightpaths: Lightpaths
    mobilities: np.ndarray
    displaced: bool  # whether any is down or rerouted


class Recovery:
    def __init__(self, scenario: Scenario, state: RunningNetwork) -> None:
        self._state, self._reroutes = state, scenario.policy.restoration == "reroute"
        self._ledger = Ledger(scenario.traffic, state)
        self._limits = ServiceLimits(scenario)
        self._cases: dict[int, _HitCircuit] = {}

    @property
    def stranded(self) -> bool:
        """Whether a service is still down though its links are mended: its channels were taken."""
        return any(case.has_a_leg(self._state.down) for case in self._down_services())

    @property
    def keeps_any_down(self) -> bool:
        return bool(self._down_services())

    def accounts(self, now: float) -> dict[ServiceClass, Account]:
        cases = self._cases.values()
        outages = [
            (c.kind, min(now, c.leaves) - c.down_since) for c in cases if c.down_since is not None
        ]
        return self._ledger.statement(now, outages)

    def homes(self) -> Homes:
        cases = [case for case in self._cases.values() if case.leaves > self._state.now]
        return Homes(
            _rows(cases),
            Lightpaths.listed((i, *path) for i, case in enumerate(cases) for path in case.home),
            np.array([case.mobility for case in cases]),
            any(case.down_since is not None or not case.at_home for case in cases),
        )

    def enter(self, rows: np.ndarray) -> None:
        """Keep accounts from now on for services that have only just been placed."""
        self._ledger.enter(self._state.circuits[rows], self._state.now)

    def leave(self, rows: np.ndarray) -> None:
        """Close the accounts of services that cease now, whether they are up or down."""
        self._close_departed()
        self._ledger.leave(self._state.circuits[rows], self._state.now)
        for row in self._cases.keys() & rows.tolist():
            self._end_outage(self._cases.pop(row), self._state.now)

    def cut(self, links: frozenset[int]) -> Account:
        """Take down links that were up, and return what became of the circuits on them."""
        state, outcome = self._state, Account()
        self._close_departed()
        hit = self._cases_of(damage := restore.cut(state, links))
        lost = {case: None for case, down in zip(hit, damage.down.tolist(), strict=True) if down}
        for case in lost:
            case.down_since = state.now
        if mine := self._restorable(lost):
            self._reroute(
                [*mine, *(c for c in self._restorable(self._down_services()) if c not in lost)]
            )
        # A request that is down is gone for good, while a service waits for the repair.
        if gone := [c for c in lost if c.down_since is not None and not c.kind.standing]:
            state.release(_rows(gone))
        for case in gone:
            case.at_home = False
            state.tally.booked_days[int(case.kind.protected)] -= case.leaves - state.now
        for case in hit:
            for account in (outcome, self._ledger.accounts[case.kind]):
                account.count(lost=case in lost, dropped=case.down_since is not None)
        self._mark()
        return outcome

    def mend(self, links: frozenset[int]) -> int:
        """Bring links back up, and return how many circuits came back up or went home."""
        self._close_departed()
        self._state.repair(links)
        cases, down = list(self._cases.values()), self._state.down
        away = (c for c in cases if not c.at_home and (c.kind.standing or c.down_since is None))
        helped = set(self._go_home([case for case in away if case.is_whole(down)], retunes=True))
        for case in cases:
            # A dropped request's outage ends when its route is mended.
            revives = case.at_home or not case.kind.standing
            if case.down_since is not None and revives and case.has_a_leg(down):
                self._end_outage(case, self._state.now)
                helped.update([case] * case.kind.standing)
                if not case.kind.standing:
                    del self._cases[case.row]
        if waiting := self._restorable(self._down_services()):
            helped.update(self._reroute(waiting))
        self._mark()
        for case in list(self._cases.values()):
            settles = case.at_home or (case.mobility == MOVABLE and not case.kind.protected)
            if settles and case.down_since is None and case.is_whole(down):
                del self._cases[case.row]
        if all(case.down_since is None for case in self._cases.values()):
            self._ledger.close_outages()
        return len(helped)

    def _close_departed(self) -> None:
        statuses, requests = self._state.circuits["status"], self._state.circuits["request"]
        for row, case in list(self._cases.items()):
            if statuses[row] == VACANT or requests[row] != case.request:
                self._end_outage(self._cases.pop(row), case.leaves)

    def _cases_of(self, damage: restore.Damage) -> list[_HitCircuit]:
        """Return the case of each circuit that is hit, opening one where there is none."""
        rows, lightpaths, fresh = damage.rows.tolist(), damage.lightpaths, {}
        records, leaves = (
            self._state.circuits.take(damage.rows),
            self._state.departures[damage.rows],
        )
        columns = records["request"].tolist(), self._ledger.classes_of(records), leaves.tolist()
        mobilities = records["mobility"].tolist()
        for row, request, kind, leaving, mobility in zip(rows, *columns, mobilities, strict=True):
            if row not in self._cases:
                fresh[row] = _HitCircuit(row, request, kind, leaving, mobility, [], {})
        routes, owners = lightpaths.routes, lightpaths.circuits.tolist()
        paths = zip(
            lightpaths.legs.tolist(),
            routes.as_tuples(),
            lightpaths.wavelengths.tolist(),
            lightpaths.modes.tolist(),
            strict=True,
        )
        crossed = Routes(routes.starts, routes.arcs >> 1).as_tuples()
        for owner, path, links in zip(owners, paths, crossed, strict=True):
            if case := fresh.get(rows[owner]):
                case.home.append(path)
                case.links[path[0]] = case.links.get(path[0], ()) + links
        self._cases |= fresh
        return [self._cases[row] for row in rows]

    def _down_services(self) -> list[_HitCircuit]:
        return [c for c in self._cases.values() if c.kind.standing and c.down_since is not None]

    def _restorable(self, cases: Iterable[_HitCircuit]) -> list[_HitCircuit]:
        return [case for case in cases if self._reroutes or case.kind.restored]

    def _reroute(self, down: list[_HitCircuit]) -> list[_HitCircuit]:
        """Return those that are restored. Other services wait on their own channels."""
        state = self._state
        for case in down:
            case.at_home = False
        if mended := [case for case in down if case.has_a_leg(state.down)]:
            state.release(_rows(down))
            self._go_home(mended)
        lost = sorted((case for case in down if not case.at_home), key=lambda case: case.row)
        carried = restore.restore(state, _rows(lost), limits=self._limits).tolist()
        left = {case for case, up in zip(lost, carried, strict=True) if not up}
        for case in (restored := [case for case in down if case not in left]):
            self._end_outage(case, state.now)
        self._go_home([case for case in left if case.kind.standing])
        return restored

    def _go_home(self, cases: list[_HitCircuit], retunes: bool = False) -> list[_HitCircuit]:
        """Return those that get back. With `retunes`, only pinned ones need their channel."""
        if not cases:
            return []
        cases.sort(key=lambda case: case.row)
        turns = restore.turns(self._state.circuits.take(rows := _rows(cases)))
        cases = [cases[turn] for turn in turns.tolist()]
        homes = Lightpaths.listed((i, *path) for i, case in enumerate(cases) for path in case.home)
        free = np.array([retunes and case.mobility != PINNED for case in cases])
        for case, back in zip(
            cases, send_home(self._state, rows[turns], homes, free).tolist(), strict=True
        ):
            case.at_home = back
        return [case for case in cases if case.at_home]

    def _mark(self) -> None:
        """Tell the kernel how the circuits stand. The engine leaves broken lightpaths alone."""
        statuses, mobilities = self._state.circuits["status"], self._state.circuits["mobility"]
        for row, case in self._cases.items():
            statuses[row] = CARRIED if case.down_since is None else DROPPED
            broken = case.at_home and not case.is_whole(self._state.down)
            mobilities[row] = PINNED if broken else case.mobility

    def _end_outage(self, case: _HitCircuit, at: float) -> None:
        if case.down_since is not None:
            self._ledger.book_outage(case.kind, case.down_since, at)
            case.down_since = None


def _rows(cases: list[_HitCircuit]) -> np.ndarray:
    return np.array([case.row for case in cases], dtype=np.int64)
