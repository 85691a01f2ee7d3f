"""Which fibers are lit, which links are cut, and which circuit holds each channel."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import cast

import numpy as np

from wdmsim.compiled.bits import pack, unpack
from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import ANY, CIRCUIT, NOBODY, WORKING, Lightpaths, Signal
from wdmsim.model.limits import MAX_CHANNELS, MAX_HOPS
from wdmsim.model.resources import resources_on
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import reach_of
from wdmsim.state.kernel import placing, transfer
from wdmsim.state.kernel.flex import POOL, Flex, new_flex
from wdmsim.state.kernel.pools import ALL_FREE, AS_THINGS_STAND, plan_breaks
from wdmsim.state.kernel.rules import RULES_BY_USE
from wdmsim.state.kernel.runs import whole_runs
from wdmsim.state.kernel.spectrum import new_spectrum, set_up, with_fibers
from wdmsim.state.kernel.tables import CIRCUIT_ROW, REJECTED, VACANT, new_tables, with_room

_MOST_CELLS = 20 * MAX_HOPS  # of the table of routes, in which every row is as wide as the longest


class Holdings:
    """The bookkeeping half of `NetworkState`. A circuit is known by its row in `circuits`.

    `spectrum` and `tables` are replaced whenever an array grows, so do not keep them.
    """

    def __init__(self, scenario: Scenario, fibers: np.ndarray | None) -> None:
        self.scenario, self.network = scenario, (network := scenario.network)
        self.usable = network.usable()
        self.usable_words = pack(self.usable)
        self.reach, flex = reach_of(scenario), None
        if scenario.is_flexible:
            by_use = scenario.policy.wavelength in RULES_BY_USE
            flex = new_flex(
                scenario.transceivers,
                self.reach.lengths,
                self.reach.budgets,
                self.usable_words,
                by_use,
            )
        self.spectrum = new_spectrum(network, flex)
        self.tables = new_tables(network, scenario.policy.site_disjoint)
        self.down: frozenset[int] = frozenset()  # the links that are cut
        self._undo: list[Callable[[], object]] | None = None  # None: nothing is being recorded
        self._resize(network.fibers if fibers is None else fibers)

    @property
    def now(self) -> float:
        """The time at which changes are booked."""
        return 0.0

    @property
    def resources(self) -> np.ndarray:
        return self.spectrum.resources

    @property
    def circuits(self) -> np.ndarray:
        return self.tables.circuits

    @property
    def lightpaths(self) -> np.ndarray:
        return self.tables.lightpaths

    @property
    def pools(self) -> np.ndarray:
        """Each site's regenerators, as POOL records."""
        flex = self.spectrum.flex
        return flex.pools if flex else np.zeros(len(self.network.sites), dtype=POOL)

    @property
    def fibers(self) -> np.ndarray:
        """The lit fibers of each resource."""
        return self.resources["fibers"].astype(np.int64)

    @property
    def pairs(self) -> np.ndarray:
        """The lit pairs of each link."""
        return self.fibers[:: self.network.resources_per_link]

    def open(self, circuits: np.ndarray) -> np.ndarray:
        """Enter CIRCUIT records as circuits that hold nothing and never leave. Return the rows."""
        lack = len(circuits) - int(self.tables.vacant_circuits[0])
        if lack > 0:
            self.make_room(circuits=len(self.circuits) + max(lack, len(self.circuits) // 2))
        stack = self.tables.vacant_circuits
        rows = stack[stack[0] : stack[0] - len(circuits) : -1].astype(np.int64)
        stack[0] -= len(rows)
        records = np.empty(len(rows), dtype=CIRCUIT_ROW)
        records[list(CIRCUIT.names or ())] = circuits
        records[["arrival", "holding", "status", "lightpath"]] = -np.inf, np.inf, REJECTED, NOBODY
        self.circuits[rows] = records
        return rows

    def close(self, rows: np.ndarray) -> None:
        """Free these circuits' channels and their rows. This cannot be undone."""
        self.release(rows)
        stack, self.circuits["status"][rows] = self.tables.vacant_circuits, VACANT
        stack[stack[0] + 1 : stack[0] + 1 + len(rows)] = rows
        stack[0] += len(rows)

    def load(self, assignment: Assignment) -> np.ndarray:
        """Enter an assignment's circuits, on their lightpaths, and return their rows."""
        rows = self.open(assignment.circuits)
        if len(rows) and (self.move(rows, assignment.lightpaths) != assignment.carried).any():
            raise ValueError("The assignment does not fit this network.")
        return rows

    def assignment(self, rows: np.ndarray | None = None) -> Assignment:
        """Return a copy of these circuits as they stand; by default, of all."""
        rows = np.flatnonzero(self.circuits["status"] != VACANT) if rows is None else rows
        return Assignment(self.records(rows), self.read(rows), self.fibers)

    def records(self, rows: np.ndarray) -> np.ndarray:
        """Return a copy of these circuits' CIRCUIT records."""
        return self.circuits[rows][list(CIRCUIT.names or ())].astype(CIRCUIT)

    def read(self, rows: np.ndarray) -> Lightpaths:
        """Return the lightpaths of these circuits."""
        batch, widths, _ = transfer.read(self.tables, rows)
        circuits, legs, starts, arcs, wavelengths, fibers, modes = batch
        return Lightpaths(circuits, legs, Routes(starts, arcs), wavelengths, fibers, widths, modes)

    def lightpath_rows(self, rows: np.ndarray) -> np.ndarray:
        """Return the row of each lightpath that `read` gives for these circuits."""
        return transfer.read(self.tables, rows)[2]

    def holds(self, rows: np.ndarray) -> np.ndarray:
        """Return which of these circuits have any lightpath."""
        return self.circuits["lightpath"][rows] != NOBODY

    def release(self, rows: np.ndarray) -> None:
        """Free all the channels of these circuits."""
        self._remember(rows)
        transfer.release(self.tables, self.spectrum, rows, self.now)

    def move(
        self, rows: np.ndarray, lightpaths: Lightpaths, retunes: np.ndarray | None = None
    ) -> np.ndarray:
        """Give each circuit in turn these lightpaths in place of its own. Return which got them.

        One whose channels are taken stays as it is, unless `retunes` lets it take others.
        """
        self._remember(rows)
        return self._replace(rows, lightpaths, retunes)

    def light(self, links: list[int] | np.ndarray) -> None:
        """Light one more pair on each of these links. A link may be listed several times."""
        self.set_pairs(self.pairs + np.bincount(links, minlength=len(self.network.links)))

    def set_pairs(self, pairs: np.ndarray) -> None:
        """Have so many pairs lit on each link. Those that go dark must be empty."""
        if (pairs != self.pairs).any():
            self._record(partial(self._resize, self.fibers))
            self._resize(self.network.per_resource(pairs))

    def set_usable(self, usable: np.ndarray) -> None:
        """Have these slots lit, by [resource, wavelength]. Those that go dark must be empty.

        They are some of the network's own. This cannot be undone.
        """
        words, owners = pack(usable), np.arange(len(usable)).repeat(self.fibers)
        self.spectrum.fiber_free[:] ^= (words ^ self.usable_words)[owners]
        self.usable[:], self.usable_words[:] = usable, words
        self._resize(self.fibers)

    def cut(self, links: frozenset[int]) -> tuple[np.ndarray, np.ndarray]:
        """Cut these links. Their channels stay held, and no others on them can be taken.

        Return the rows of the circuits that lose a leg, and which legs each has left.
        """
        cut = np.fromiter(links - self.down, np.int64)
        rows, intact = transfer.losses(self.tables, self.spectrum, cut)
        self._record(partial(self._set_down, self.down))
        self._set_down(self.down | links)
        return rows, intact

    def repair(self, links: frozenset[int]) -> None:
        self._record(partial(self._set_down, self.down))
        self._set_down(self.down - links)

    @contextmanager
    def mark(self) -> Iterator[int]:
        """Record changes while the block lasts, so that `rollback` can return to this point."""
        outermost, self._undo = self._undo is None, [] if self._undo is None else self._undo
        try:
            yield len(self._undo)
        finally:
            self._undo = None if outermost else self._undo

    def rollback(self, mark: int) -> None:
        """Undo every change to lightpaths, fibers and cuts since the mark."""
        while self._undo and len(self._undo) > mark:
            self._undo.pop()()

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Undo all that the block changes."""
        with self.mark() as mark:
            yield
            self.rollback(mark)

    def holders(self, resource: int | None = None) -> np.ndarray:
        """Return a [fiber, wavelength] table of lightpath rows or NOBODY, by default for all."""
        fibers = slice(None) if resource is None else self._fibers_of(resource)
        free = unpack(self.spectrum.fiber_free[fibers], self.network.wavelengths)
        return np.where(free, np.int32(NOBODY), self.spectrum.holder[fibers])

    def with_status(self, status: int) -> np.ndarray:
        """Return the rows of the circuits in one state, oldest first."""
        found = np.flatnonzero(self.circuits["status"] == status)
        return found[np.argsort(self.circuits["request"][found], kind="stable")]

    def free_on(self, route: np.ndarray, signal: Signal) -> np.ndarray:
        """Return the wavelengths at which a signal can start on a route."""
        starts = np.zeros((1, self.usable_words.shape[1]), dtype=np.uint64)
        width = placing.starts_along(self.spectrum, signal, route.astype(np.int32), starts[0])
        return np.flatnonzero(unpack(starts, self.network.wavelengths) & (width > 0))

    def width_on(self, route: Route, signal: Signal) -> int:
        """Return the slots that a signal takes on a route, regenerated if need be; 0 if none."""
        if not self.scenario.is_flexible:
            return 1
        mode, _ = self.breaks(route, signal, all_free=True)
        return 0 if mode == NOBODY else int(self.scenario.transceivers.widths(signal.gbps, mode))

    def breaks(
        self, route: Route, signal: Signal, band: int = ANY, all_free: bool = False
    ) -> tuple[int, list[int]]:
        """Return a signal's mode on a route, and the hops at whose start it is regenerated.

        The mode is NOBODY if none works. Only a flexible scenario can be asked.
        """
        flex, granted = cast(Flex, self.spectrum.flex), ALL_FREE if all_free else AS_THINGS_STAND
        mode, count = plan_breaks(flex, signal, np.array(route, np.int32), band, granted)
        return mode, flex.breaks[1 : max(count, 1)].tolist()

    def usable_starts(self, width: int) -> np.ndarray:
        """Return as [resource, word] bit sets where a run can start on an empty fiber."""
        if (flex := self.spectrum.flex) is None:
            return self.usable_words
        return pack(whole_runs(self.usable, width)) & flex.starts[width]

    def free_starts(self, resources: np.ndarray, width: int) -> np.ndarray:
        """Return a Boolean [resource, wavelength] table of where some fiber has a run free."""
        tables = (whole_runs(self.free_slots(resource), width) for resource in resources.tolist())
        return np.array([table.any(axis=0) for table in tables])

    def free_slots(self, resource: int) -> np.ndarray:
        """Return a Boolean [fiber, wavelength] table of what is free on one resource."""
        return unpack(self.spectrum.fiber_free[self._fibers_of(resource)], self.network.wavelengths)

    def signal(self, row: int, leg: int = WORKING) -> Signal:
        """Return what one leg of a circuit conveys."""
        return Signal.of(self.circuits[row], leg)

    def occupancy(self) -> np.ndarray:
        """Return a [resource, wavelength] table of how many fibers hold each wavelength."""
        held = np.cumsum(self.holders() != NOBODY, axis=0, dtype=np.int32)
        held = np.vstack([np.zeros((1, self.network.wavelengths), dtype=np.int32), held])
        firsts = self.resources["first_fiber"]
        return held[firsts + self.resources["fibers"]] - held[firsts]

    def make_room(self, circuits: int = 0, spare: int = 0, hops: int = 0) -> None:
        """Have rows for so many circuits and for `spare` more lightpaths, of so many hops."""
        rows, width = self.tables.arcs.shape
        lack = spare - int(self.tables.vacant_lightpaths[0])
        if circuits > len(self.circuits) or lack > 0 or hops > width:
            rows += max(lack, rows // 2) if lack > 0 else 0
            if rows * max(hops, width) > _MOST_CELLS:
                raise InputError(
                    f"{rows:,} lightpaths are too many for a network with routes of "
                    f"{max(hops, width):,} hops. Lower the traffic, or study part of the network."
                )
            self.tables = with_room(self.tables, circuits, rows, hops)

    def _fibers_of(self, resource: int) -> slice:
        first, count = self.resources[resource][["first_fiber", "fibers"]].item()
        return slice(first, first + count)

    def _replace(
        self, rows: np.ndarray, lightpaths: Lightpaths, retunes: np.ndarray | None = None
    ) -> np.ndarray:
        routes, done = lightpaths.routes, np.zeros(len(rows), dtype=bool)
        if len(lightpaths):
            self.make_room(spare=len(lightpaths), hops=int(routes.hops.max()))
            owners = lightpaths.circuits, lightpaths.legs
            places = routes.starts, routes.arcs, lightpaths.wavelengths, lightpaths.fibers
            batch, may = (
                transfer.Batch(*owners, *places, lightpaths.modes.astype(np.int64, copy=False)),
                done.copy() if retunes is None else retunes,
            )
            transfer.replace(self.tables, self.spectrum, rows, batch, may, done, self.now)
        return done

    def _resize(self, fibers: np.ndarray) -> None:
        if (channels := int(fibers.sum()) * self.network.wavelengths) > MAX_CHANNELS:
            raise InputError(
                f"The network has {channels:,} channels over all its fibers; the limit is "
                f"{MAX_CHANNELS:,}. Lower network.fibers or network.wavelengths."
            )
        self.spectrum = with_fibers(self.spectrum, fibers, self.usable_words)

    def _set_down(self, links: frozenset[int]) -> None:
        for link in links ^ self.down:
            for resource in resources_on(self.network, link):
                set_up(self.spectrum, resource, link not in links)
        self.down = links

    def _record(self, undo: Callable[[], object]) -> None:
        if self._undo is not None:
            self._undo.append(undo)

    def _remember(self, rows: np.ndarray) -> None:
        """Record how these circuits stand, before they change."""
        if self._undo is not None:
            self._undo.append(
                partial(self._put_back, rows, self.read(rows), self.circuits["status"][rows])
            )

    def _note_added(self, needs: np.ndarray) -> None:
        """Record that those of these NEED records that are met have each added to their leg."""
        if self._undo is not None:
            # The last goes first, so that rows are handed out afterwards as if none had been.
            added = needs[(needs["found"] != NOBODY) & (needs["circuit"] != NOBODY)][::-1].copy()
            self._undo.append(
                lambda: transfer.take_off(self.tables, self.spectrum, added, self.now)
            )

    def _put_back(self, rows: np.ndarray, lightpaths: Lightpaths, statuses: np.ndarray) -> None:
        transfer.release(self.tables, self.spectrum, rows, self.now)
        self._replace(rows, lightpaths)
        self.circuits["status"][rows] = statuses
