"""A copy of a simulation's figures at one moment: plain data, of bounded size."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wdmsim.model.assignment import Rejection
from wdmsim.model.causes import CAUSES
from wdmsim.model.clients import riders_by_lead
from wdmsim.model.gaps import Gaps, gaps_of
from wdmsim.model.lightpaths import NOBODY, PROTECTION, WORKING, Position, Signal
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.optics.shortfall import OF_THE_SIGNAL, Shortfall, Shortfalls
from wdmsim.provision.waves import riders
from wdmsim.sim.actions.context import Figures
from wdmsim.sim.cuts.ledger import Account, ServiceClass
from wdmsim.sim.fiber_orders import FiberOrder
from wdmsim.sim.journal import Call, Entry
from wdmsim.sim.kernel.tally import LOGGED_REJECTIONS, counts_by_rate, latest_rejections
from wdmsim.sim.order_book import OrderBook
from wdmsim.sim.simulation import Simulation
from wdmsim.sim.statistics import Estimate, batches, estimate
from wdmsim.state.kernel.tables import CARRIED, DROPPED, REJECTED, VACANT, WAITING

_MOST_PAIRS = 2_000
_STATUSES = {CARRIED: "carried", REJECTED: "rejected", WAITING: "waiting", DROPPED: "dropped"}


@dataclass(frozen=True, eq=False)
class LinkFigures:
    """One entry a resource."""

    lit: np.ndarray  # fibers
    on_order: np.ndarray
    capacity: np.ndarray  # channels
    used: np.ndarray
    held_days: np.ndarray  # channel-days since time 0
    lit_days: np.ndarray
    rejections: np.ndarray  # [resource, cause], with it as the bottleneck
    cut: np.ndarray

    @property
    def fill(self) -> np.ndarray:
        """The share of lit channels in use now. A cut link carries nothing."""
        return np.where(self.cut, 0, self.used / np.maximum(self.capacity, 1))

    @property
    def fullest(self) -> int | None:
        """The resource with the greatest `fill`, or None if all are cut or dark."""
        working = ~self.cut & (self.capacity > 0)
        return (
            int(np.lexsort((-self.utilization, -self.fill, ~working))[0]) if working.any() else None
        )

    @property
    def utilization(self) -> np.ndarray:
        """The share of lit channels in use, averaged over time."""
        return self.held_days / np.where(self.lit_days > 0, self.lit_days, 1)


@dataclass(frozen=True, eq=False)
class Observation:
    time: float
    series: np.ndarray  # SAMPLE records; the last is of this moment
    links: LinkFigures
    causes: dict[str, int]
    rejections: np.ndarray  # the latest REJECTION records, oldest first
    pairs: np.ndarray  # rows of a, z, offered and rejected, for the most rejected pairs
    batches: tuple[np.ndarray, np.ndarray] | None  # offered and rejected; None if load varies
    gbps_batches: np.ndarray | None  # the Gb/s rejected in each of those
    rates: np.ndarray  # of the requests, in Gb/s
    by_rate: np.ndarray  # [rate, 0] offered and [rate, 1] rejected
    engine: Figures
    rearranged: int
    calls: tuple[Call, ...]  # the latest, oldest first, as are `entries` and `orders`
    entries: tuple[Entry, ...]
    orders: tuple[FiberOrder, ...]
    pairs_ordered: int
    order_cost: float
    needs_build: tuple[int, ...]  # links that ran out of dark pairs
    regenerators: np.ndarray  # [site, 0] in use, and [site, 1] the most that ever were
    unplaced: tuple[Rejection, ...]
    cuts: int
    open_cuts: tuple[Risk, ...]
    down: frozenset[int]  # links
    classes: dict[ServiceClass, Account]
    waiting: int  # requests that the engine has yet to answer
    down_services: dict[int, int]  # the circuits of each that cuts keep down now
    lost_requests: int  # those that cuts have dropped, and that would otherwise still be up
    warnings: tuple[str, ...]  # of events that could not be made
    book: OrderBook | None = None  # of the services' orders, which count among the requests above
    down_clients: dict[int, tuple[int, ...]] = field(default_factory=dict)  # as `down_services`

    @property
    def latest(self) -> np.void:
        return self.series[-1]

    @property
    def offered(self) -> int:
        return int(self.latest["offered"])

    @property
    def rejected(self) -> int:
        return int(self.latest["rejected"])

    @property
    def moves(self) -> int:
        return int(self.latest["moves"])

    @property
    def utilization(self) -> float:
        lit_days = float(self.links.lit_days.sum())
        return float(self.links.held_days.sum()) / lit_days if lit_days else 0.0

    @property
    def blocking(self) -> Estimate:
        if self.batches is None:
            return Estimate(self.rejected / max(self.offered, 1))
        return estimate(*self.batches)

    @property
    def gbps(self) -> np.ndarray:
        """The Gb/s offered and rejected."""
        return self.rates @ self.by_rate


def observe(simulation: Simulation) -> Observation:
    state, fiber_orders, scenario = simulation.state, simulation.fiber_orders, simulation.scenario
    tally, status = state.tally, state.circuits["status"]
    down, log = state.circuits[status == DROPPED], latest_rejections(tally)
    dropped, rates, by_rate = down["service"], tally.gbps, counts_by_rate(tally)
    if book := simulation.orders.book.copy() if simulation.orders else None:
        tally, log = book.added_to(tally), np.append(log, book.records())
        log = log[np.argsort(log["time"], kind="stable")][-LOGGED_REJECTIONS:]
        if book.offered and not scenario.traffic.has_requests:
            rates, by_rate = book.by_rate()
    links = LinkFigures(
        state.fibers,
        scenario.network.per_resource(fiber_orders.on_order),
        state.resources["capacity"].astype(np.int64),
        state.resources["used"].astype(np.int64),
        *state.channel_days(simulation.now),
        tally.by_bottleneck.copy(),
        ~state.resources["up"],
    )
    played = replace(scenario, events=(*scenario.events, *simulation.interventions))
    shift, erlangs = int(state.totals["batch_shift"]), scenario.traffic.erlangs
    steady = erlangs > 0 and played.is_steady and not book
    if steady:
        counted, weighted = (
            batches(c, shift, simulation.offered, erlangs) for c in tally.by_batch.T
        )
    return Observation(
        time=simulation.now,
        series=simulation.series.up_to(simulation.sample()),
        links=links,
        causes=dict(zip(CAUSES, tally.by_cause.tolist(), strict=True)),
        rejections=log,
        pairs=_most_rejected(tally.by_pair, scenario.network.simplex),
        batches=(counted[0], counted[1].astype(np.int64)) if steady else None,
        gbps_batches=weighted[1] if steady else None,
        rates=rates,
        by_rate=by_rate,
        engine=replace(simulation.engine.context.figures),
        rearranged=int(state.totals["rearranged"]),
        calls=tuple(simulation.journal.calls),
        entries=simulation.journal.entries,
        orders=tuple(fiber_orders.orders),
        pairs_ordered=fiber_orders.pairs_ordered,
        order_cost=fiber_orders.cost,
        needs_build=tuple(sorted(fiber_orders.needs_build)),
        regenerators=np.column_stack(
            [used := state.pools["used"], np.maximum(state.pools["peak"], used)]
        ),
        unplaced=tuple(simulation.unplaced),
        cuts=simulation.faults.cuts,
        open_cuts=simulation.faults.open_cuts,
        down=state.down,
        classes=simulation.faults.recovery.accounts(simulation.now),
        waiting=int(np.count_nonzero(status == WAITING)),
        down_services=dict(Counter(np.sort(dropped[dropped != NOBODY]).tolist())),
        lost_requests=int(np.count_nonzero(dropped == NOBODY)),
        warnings=tuple(simulation.let_ins.warnings),
        book=book,
        down_clients=riders_by_lead(simulation.services.clients(), down) if len(down) else {},
    )


def regenerator_entries(network: Network, runs: Sequence[Observation]) -> list[dict[str, Any]]:
    """Return the sites that allow regenerators, with the highest peak in any of these runs."""
    peaks = np.max([run.regenerators[:, 1] for run in runs], axis=0)
    return [
        {
            "site": network.site_names[site],
            "limit": None if np.isinf(limit) else int(limit),
            "peak": int(peaks[site]),
            "in_use": int(runs[0].regenerators[site, 0]),
        }
        for site in np.argsort(-peaks, kind="stable").tolist()
        if (limit := network.regenerator_limits[site])
    ]


def shortfalls_of(scenario: Scenario, log: np.ndarray) -> list[Shortfall | None]:
    """Return for each REJECTION record by how much its signal fell short, if it did."""
    shortfalls, found = Shortfalls(scenario), []
    for a, z, gbps, code in log[["a", "z", "gbps", "cause"]].tolist():
        own = None
        # The log does not say which were protected: those are the ones that would pass otherwise.
        for protected in (False, True) if CAUSES[code] in OF_THE_SIGNAL else ():
            own = own or shortfalls.between(a, z, Signal(gbps), CAUSES[code], protected)
        found.append(own)
    return found


def _most_rejected(by_pair: np.ndarray, simplex: bool) -> np.ndarray:
    a, z = np.nonzero(by_pair[:, :, 1])
    if not simplex:
        a, z = np.divmod(
            np.unique(np.minimum(a, z) * len(by_pair) + np.maximum(a, z)), len(by_pair)
        )
    counts = by_pair[a, z] if simplex else by_pair[a, z] + by_pair[z, a]
    worst = np.argsort(-counts[:, 1], kind="stable")[:_MOST_PAIRS]
    return np.column_stack([a, z, counts])[worst]


@dataclass(frozen=True)
class Circuit:
    """A request or a standing service, and the lightpath that it has."""

    request: int | None  # counted from 0 at time 0; negative for one of the warm-up
    service: int | None
    a: int
    z: int
    status: str  # "carried", "rejected", "waiting" or "dropped"
    arcs: tuple[int, ...]
    wavelength: int | None
    fiber: int | None = None  # from 0, on the link that was asked about
    protects: bool = False  # whether this is its protection lightpath
    partner: tuple[int, ...] = ()  # the arcs of its other lightpath
    width: int = 1  # in slots
    mode: int = 0
    gbps: float = 0.0
    clients: tuple[tuple[int, float, int], ...] = ()  # of a wave: each service, rate and count


def latest_request(simulation: Simulation) -> Circuit | None:
    """What became of the request that has just been offered."""
    circuit = int(simulation.state.totals["latest"])
    if circuit == NOBODY or simulation.state.circuits[circuit]["status"] == VACANT:
        return None
    return next(_circuits(simulation, np.array([circuit]), [WORKING]))


def circuits_on(simulation: Simulation, resource: int) -> list[Circuit]:
    """Return who holds each channel of a resource, fiber by fiber."""
    fibers, rows = _lightpaths_on(simulation, resource)
    circuits = _circuits(simulation, rows["circuit"].astype(np.int64), rows["leg"].tolist())
    runs = rows[["wavelength", "width", "mode"]].tolist()
    return [
        replace(circuit, fiber=fiber, wavelength=first, width=width, mode=mode)
        for circuit, fiber, (first, width, mode) in zip(
            circuits, fibers.tolist(), runs, strict=True
        )
    ]


def runs_on(simulation: Simulation, resource: int) -> list[tuple[int, int, int, float]]:
    """Return the fiber, first slot, width and rate of each lightpath on a resource."""
    fibers, rows = _lightpaths_on(simulation, resource)
    columns = rows["wavelength"], rows["width"], simulation.state.circuits["gbps"][rows["circuit"]]
    return list(zip(fibers.tolist(), *(column.tolist() for column in columns), strict=True))


def gaps_by_resource(simulation: Simulation) -> list[Gaps]:
    state = simulation.state
    bands, resources = state.network.band_of(), range(state.network.resource_count)
    return [gaps_of(state.free_slots(resource), bands) for resource in resources]


def _lightpaths_on(simulation: Simulation, resource: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the fiber and the record of each."""
    holders = simulation.state.holders(resource)
    firsts = (holders != NOBODY) & (np.diff(holders, prepend=NOBODY) != 0)
    return np.nonzero(firsts)[0], simulation.state.lightpaths[holders[firsts]]


def _circuits(simulation: Simulation, rows: np.ndarray, legs: list[int]) -> Iterator[Circuit]:
    """Yield each of these circuits as seen from one of its legs."""
    lightpaths = simulation.state.read(rows)
    routes, starts = defaultdict[tuple[int, int], Route](tuple), dict[tuple[int, int], Position]()
    keys = zip(lightpaths.circuits.tolist(), lightpaths.legs.tolist(), strict=True)
    for key, position in zip(keys, lightpaths.positions(), strict=True):
        routes[key] += position.route
        starts.setdefault(key, position)
    records = simulation.state.circuits[rows][["request", "service", "a", "z", "status", "gbps"]]
    clients = simulation.services.clients()
    waves, which = np.unique(rows, return_inverse=True)
    riding = riders(clients, simulation.state.circuits[waves]) if len(clients) else {}
    for index, (record, leg) in enumerate(zip(records.tolist(), legs, strict=True)):
        (request, service, a, z, status, gbps), start = record, starts.get((index, leg))
        yield Circuit(
            request=request if service == NOBODY else None,
            service=None if service == NOBODY else service,
            a=a,
            z=z,
            status=_STATUSES[status],
            arcs=routes[index, leg],
            wavelength=start.wavelength if start else None,
            protects=leg == PROTECTION,
            partner=routes[index, 1 - leg],
            width=start.width if start else 1,
            mode=start.mode if start else 0,
            gbps=gbps,
            clients=tuple((*kind, n) for kind, n in riding.get(which[index], {}).items()),
        )
