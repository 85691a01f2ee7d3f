"""The cheapest change with which a service keeps its promise. Each is tried, and then undone."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from wdmsim.model.lightpaths import ANY, Lightpaths, Position
from wdmsim.model.risks import Risk
from wdmsim.model.traffic import Service
from wdmsim.provision import restore
from wdmsim.provision.bill import BillItem, StockPart, bill, equipment_for, total
from wdmsim.provision.pairing import Pairing
from wdmsim.provision.placer import CircuitPlacer, Way
from wdmsim.routing.limited import NO_LIMITS, RouteLimits
from wdmsim.state.needs import Routing, Scope
from wdmsim.studies.failures.availability import members
from wdmsim.studies.failures.promises import Assessor, Legs, Promise, legs_of
from wdmsim.studies.failures.riders import Riders

Protection = Literal["none", "restored", "1+1"]

TAKES_FROM_OTHERS = "others"  # what a trial misses that leaves another service unrestored

_MOST_WAYS = 3  # routes, or pairs of them, that are tried in each class
_MOST_ROUNDS = 20  # of lighting for one cut, since others may take the new channels first
_LIGHTING = Scope(Routing.CANDIDATES_FIRST, lights=True)


def protection_of(service: Service) -> Protection:
    return "1+1" if service.protected else "restored" if service.restored else "none"


@dataclass(frozen=True)
class Remedy:
    """A service in some class, on some routes, and what it then gets."""

    protection: Protection
    moved: bool  # whether a leg leaves the route that it has, or had none
    legs: Legs  # of the first circuit that changes
    bill: tuple[BillItem, ...]
    promise: Promise
    joins: int | None = None  # the service on whose wave its clients find room

    @property
    def cost(self) -> float:
        return total(self.bill)

    @property
    def works(self) -> bool:
        return not self.promise.misses


class _ClassAndWay(NamedTuple):
    protection: Protection
    way: Way | None  # None: the legs that it has stay where they are


class RemedySearch:
    """Tries each service alone, with all others where they stand."""

    def __init__(self, assessor: Assessor, riders: Riders) -> None:
        self._riders = riders
        self._room = assessor.cutter.assignment.circuits["gbps"] - riders.gbps  # not yet offered
        self._assessor, self._cutter, self._scenario = assessor, assessor.cutter, assessor.scenario
        self._state = self._cutter.state
        self._placer = CircuitPlacer(self._state, Pairing(self._scenario, dark=True))
        self._everyone = self._scenario.policy.restoration == "reroute"
        risks = assessor.outages.risks if assessor.outages else ()
        self._lost_today: dict[Risk, set[int]] = {}
        self._detours = defaultdict[int, list[tuple[int, int, int]]](list)  # by link
        for index, risk in enumerate(risks):
            outcome = self._cutter.cut(risk)
            self._lost_today[risk] = set(outcome.lost.tolist())
            for link, *run in _runs(outcome.after.of(np.flatnonzero(outcome.restored))):
                self._detours[link].append((index, run[0], run[1]))

    def best(self, missed: Promise) -> Remedy | None:
        """Return the cheapest that works, or else the one that comes nearest, if any is carried.

        Giving up 1+1 comes last, since restoring takes time that the calculation leaves out.
        """
        own, tried = self._scenario.traffic.services[missed.service], []
        for option in self._options(own, missed):
            if remedy := self._tried(missed, option):
                tried.append(remedy)
                if remedy.works and not remedy.bill:
                    break

        def rank(remedy: Remedy) -> tuple:
            if not remedy.works:
                return 2, -(remedy.promise.availability or 0)
            items = sum(item.count for item in remedy.bill)
            return own.protected and remedy.protection != "1+1", remedy.cost, items, remedy.moved

        return min(tried, key=rank, default=None)

    def spare_room(self, missed: Promise) -> Remedy | None:
        """Return room for a service's clients on a wave of a better class, if there is any."""
        services, circuits = self._scenario.traffic.services, self._cutter.assignment.circuits
        own = services[missed.service]
        if not own.client_gbps or own.protected:
            return None
        gbps = sum(
            r.gbps
            for row in missed.rows
            for r in self._riders.on[row]
            if r.service == missed.service
        )
        alike = (circuits["a"] == own.a) & (circuits["z"] == own.z)
        if not self._scenario.network.simplex:
            alike |= (circuits["a"] == own.z) & (circuits["z"] == own.a)
        for row in np.flatnonzero(alike & (self._room >= gbps)).tolist():
            lead = services[index := int(circuits["service"][row])]
            if lead.client_gbps and (kind := protection_of(lead)) != protection_of(own):
                promise = self._assessor.as_they_stand(missed.service, (row,))
                kept = RouteLimits.of(own) in (NO_LIMITS, RouteLimits.of(lead))  # when restored too
                if not promise.misses and (kept or not self._cutter.restores[row]):
                    self._room[row] -= gbps
                    return Remedy(kind, True, self._assessor.legs[row], (), promise, index)
        return None

    def _options(self, own: Service, missed: Promise) -> Iterator[_ClassAndWay]:
        """Yield the changes to try, those that disturb least first."""
        now = protection_of(own)
        restoring: Protection = "none" if self._everyone and now != "restored" else "restored"
        classes = ["1+1", restoring] if own.protected else [now, restoring, "1+1"]
        circuit = self._cutter.assignment.circuits[missed.rows[0]]
        a, z, service = circuit[["a", "z", "service"]].item()
        placer = self._placer.for_service(service)
        classes = list(dict.fromkeys(classes))
        if missed.misses == ("availability",):
            yield from (
                _ClassAndWay(kind, None) for kind in classes if kind == "1+1" or now != "1+1"
            )
        for kind in classes:
            ways = placer.ways(a, z, ((),) * (1 + (kind == "1+1")))
            yield from (_ClassAndWay(kind, way) for way in ways[:_MOST_WAYS])

    def _tried(self, missed: Promise, option: _ClassAndWay) -> Remedy | None:
        state, rows = self._state, np.array(missed.rows)
        before = [self._assessor.legs[row] for row in missed.rows]
        pairs, owned = state.pairs, self._equipment(rows)
        with state.trial(), self._in_class(rows, option.protection):
            if not self._place(rows, option):
                return None
            legs = legs_of(state.read(rows), len(rows))
            promise = self._restored(missed, legs)
            bought = self._equipment(rows) - owned
            items = tuple(bill(self._scenario, state.pairs - pairs, bought))
        moved = any(
            not old or old != new[: len(old)] for old, new in zip(before, legs, strict=True)
        )
        return Remedy(option.protection, moved, legs[0], items, promise)

    @contextmanager
    def _in_class(self, rows: np.ndarray, protection: Protection) -> Iterator[None]:
        state, restores = self._state, self._cutter.restores
        before = state.circuits["protected"][rows], restores[rows]
        state.circuits["protected"][rows] = protection == "1+1"
        restores[rows] = self._everyone or protection == "restored"
        yield  # the state's tables may be replaced meanwhile
        state.circuits["protected"][rows], restores[rows] = before

    def _place(self, rows: np.ndarray, option: _ClassAndWay) -> bool:
        """Give the circuits the legs that they lack, or new ones. Return whether all have them."""
        count = 1 + (option.protection == "1+1")
        stated = [Position(route, ANY) for route in option.way or ((),) * count]
        if option.way:
            self._state.release(rows)
        elif len(self._assessor.legs[rows[0]]) == count:
            return True
        return all(self._placer.carry(row, stated, _LIGHTING) for row in rows.tolist())

    def _restored(self, missed: Promise, legs: list[Legs]) -> Promise:
        """Return what the service gets, with pairs lit for as many cuts as its promise needs."""
        assessor, rows, outages = self._assessor, missed.rows, self._assessor.outages
        fatal = [0] * len(rows)
        hoped = assessor.promise(missed.service, rows, legs, fatal)
        if hoped.misses or not outages:
            return hoped
        cuts = {
            index
            for link, first, end in _runs(self._state.read(np.array(rows)))
            for index, other, other_end in self._detours[link]
            if first < other_end and other < end
        }
        if self._cutter.restores[rows[0]]:
            cuts.update(*(members(outages.on_all(own)) for own in legs))
        by_size, mine = sorted(cuts, key=lambda index: -outages.shares[index]), set(rows)
        given_up: set[int] = set()
        while True:
            lost = {i: set(self._cutter.cut(outages.risks[i]).lost.tolist()) for i in by_size}
            fatal = [sum(1 << i for i in by_size if row in lost[i]) for row in rows]
            promise = assessor.promise(missed.service, rows, legs, fatal)
            # It must not take the channels by which another is restored today.
            harmed = [i for i in by_size if lost[i] - mine - self._lost_today[outages.risks[i]]]
            short = harmed + [i for i in by_size if lost[i] & mine and promise.misses]
            if not (short := [i for i in short if i not in given_up]):
                return replace(
                    promise, misses=promise.misses or (TAKES_FROM_OTHERS,) * bool(harmed)
                )
            if not self._light_for(risk := outages.risks[short[0]], self._lost_today[risk] - mine):
                given_up.add(short[0])

    def _light_for(self, risk: Risk, spared: set[int]) -> bool:
        """Light pairs until a cut loses none but the `spared` rows. Return whether it does."""
        state, cutter = self._state, self._cutter
        for _ in range(_MOST_ROUNDS):
            with state.trial():
                lost = cutter.fail(risk).lost
                wanted = lost[cutter.restores[lost] & ~np.isin(lost, list(spared))]
                if len(wanted) == 0:
                    return True
                carried, pairs = restore.restore(state, wanted, lights=True), state.pairs
            if not carried.all() or (pairs == state.pairs).all():
                break
            state.set_pairs(pairs)
        return False

    def _equipment(self, rows: np.ndarray) -> Counter[StockPart]:
        carried = rows[self._state.holds(rows)]
        return equipment_for(
            self._scenario, self._state.records(carried), self._state.read(carried)
        )


def _runs(lightpaths: Lightpaths) -> Iterator[tuple[int, int, int]]:
    """Yield the link of each hop, with the first slot that it holds and the one past its last."""
    firsts, widths = (
        own[lightpaths.routes.owners] for own in (lightpaths.wavelengths, lightpaths.widths)
    )
    links = lightpaths.routes.arcs >> 1
    return zip(links.tolist(), firsts.tolist(), (firsts + widths).tolist(), strict=True)
