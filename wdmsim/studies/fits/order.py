"""Whether a new order fits in today's network."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from math import inf
from numbers import Integral, Real

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.formats.services import lightpaths_for
from wdmsim.model.fields import clean, fold
from wdmsim.model.network import Network
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.provision.caveats import service_caveats
from wdmsim.routing.limited import RouteLimits
from wdmsim.sim.run import check_runnable
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.examine import examine
from wdmsim.studies.fits.result import Fit
from wdmsim.studies.fits.spare_room import new_waves, spare_room
from wdmsim.text import counted, figure

MAX_ORDER = 1_000  # lightpaths


def check_order(
    scenario: Scenario,
    a: str,
    z: str,
    count: int | None = None,
    gbps: float | None = None,
    protected: bool = False,
    tell: Callable[[float], None] = lambda share: None,
    circuit_gbps: float | None = None,
    via: str | Iterable[str] = (),
    avoid: str | Iterable[str] = (),
    max_latency_ms: float | None = None,
    client_gbps: float | None = None,
) -> Fit:
    """Check an order against the simulation's network at time 0. `tell` gets the share done.

    Gb/s that fit the spare room of one wave count as a client, though no `client_gbps` is given.
    """
    ends = site_named(scenario.network, a), site_named(scenario.network, z)
    if ends[0] == ends[1]:
        raise InputError(f'An order joins two different sites, but both ends are "{a}".')
    for name, value in (
        ("Gb/s", gbps),
        ("circuit rate", circuit_gbps),
        ("client rate", client_gbps),
        ("latency limit", max_latency_ms),
    ):
        if not (value is None or (isinstance(value, Real) and 0 < float(value) < inf)):
            raise InputError(f"The order's {name} must be a number above 0: not {value!r}.")
    rate = circuit_gbps or scenario.transceivers.circuit_gbps(gbps, None)
    count = _lightpaths(count, gbps, client_gbps or rate)
    _check_rate(scenario, rate)
    if protected not in (True, False):
        raise InputError(f"An order is protected or not: give True or False, not {protected!r}.")
    limits = _limits(scenario.network, ends, via, avoid, max_latency_ms)
    check_runnable(scenario)
    simulation = Simulation(scenario)
    simulation.warm_up(lambda: tell(0))
    today, left_out = simulation.assignment(), tuple(simulation.unplaced)
    order = Service(
        *ends, count, protected=bool(protected), circuit_gbps=circuit_gbps, **asdict(limits)
    )
    room = None
    if client_gbps or (gbps and count == 1 and not circuit_gbps):
        room = spare_room(scenario, today, order := replace(order, client_gbps=client_gbps or gbps))
        room = room if client_gbps or room.waves else None
    if room and (count := count - room.taken):
        count, rate = new_waves(scenario, replace(order, count=count))
    fit = examine(
        simulation,
        *ends,
        count or 1,
        anywhere=True,
        gbps=rate,
        protected=bool(protected),
        limits=limits,
        tell=tell,
    )
    if count == 0:  # of that look at one new wave, only the candidates are of use
        fit = Fit(scenario, *ends, 0, fit.candidates, (), fit.protected, gbps=rate, limits=limits)
    unverified = [NO_DUCT_DATA] if protected and not scenario.network.ducts else []
    warnings = *service_caveats(scenario, replace(today, rejections=left_out)), *unverified
    notes = (
        *(room.notes(scenario) if room else ()),
        _origin(scenario, len(today.circuits)),
        *unverified,
    )
    return replace(
        fit, room=room, notes=notes, unplaced=sum(r.count for r in left_out), warnings=warnings
    )


def site_named(network: Network, name: str) -> int:
    name = clean(str(name))
    alike = [site for site, known in enumerate(network.site_names) if fold(known) == fold(name)]
    if name not in network.site_index and len(alike) != 1:
        raise InputError(f'There is no site "{name}". {suggest(name, network.site_names)}')
    return network.site_index[name] if name in network.site_index else alike[0]


def _limits(
    network: Network,
    ends: tuple[int, int],
    via: str | Iterable[str],
    avoid: str | Iterable[str],
    max_latency_ms: float | None,
) -> RouteLimits:
    passed, avoided = (
        tuple(site_named(network, name) for name in ([own] if isinstance(own, str) else own or ()))
        for own in (via, avoid)
    )
    for site, count in Counter([*ends, *passed, *set(avoided)]).items():
        if count > 1:
            raise InputError(
                f'"{network.site_names[site]}" stands twice among the ends, via and avoid. '
                "Name it once."
            )
    if max_latency_ms and not network.lengths_known:
        raise InputError("A latency limit needs the length of every link. Give each its km.")
    return RouteLimits(passed, avoided, max_latency_ms and float(max_latency_ms))


def _check_rate(scenario: Scenario, rate: float) -> None:
    known = scenario.transceivers
    if known.widths(rate, np.arange(len(known.modes))).min() > known.widest:
        raise InputError(f"No mode carries {figure(rate)} Gb/s within one band. Lower the rate.")


def _lightpaths(count: int | None, gbps: float | None, rate: float) -> int:
    if gbps is not None:
        if count is not None:
            raise InputError("Give the order's count or its Gb/s, not both.")
        count = lightpaths_for(gbps, rate)
    count = 1 if count is None else count
    if not (isinstance(count, Integral) and 1 <= count <= MAX_ORDER):
        raise InputError(f"An order takes 1 to {MAX_ORDER:,} whole lightpaths: not {count!r}.")
    return int(count)


def _origin(scenario: Scenario, up: int) -> str:
    circuits = counted(up, "circuit")
    if scenario.traffic.erlangs:
        return f"Checked against the {circuits} up when the simulation starts, with this seed."
    return f"Checked against the {circuits} of the standing services."
