"""Whether a new order fits in today's network."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from numbers import Integral, Real

from wdmsim.errors import InputError, suggest
from wdmsim.formats.services import lightpaths_for
from wdmsim.model.fields import clean, fold
from wdmsim.model.network import Network
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.model.scenario import Scenario
from wdmsim.provision.caveats import service_caveats
from wdmsim.sim.run import check_runnable
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.examine import examine
from wdmsim.studies.fits.result import Fit
from wdmsim.text import counted

MAX_ORDER = 1_000  # lightpaths


def check_order(
    scenario: Scenario,
    a: str,
    z: str,
    count: int | None = None,
    gbps: float | None = None,
    protected: bool = False,
    tell: Callable[[float], None] = lambda share: None,
) -> Fit:
    """Check an order against the simulation's network at time 0. `tell` gets the share done."""
    ends = _site(scenario.network, a), _site(scenario.network, z)
    if ends[0] == ends[1]:
        raise InputError(f'An order joins two different sites, but both ends are "{a}".')
    count = _lightpaths(scenario, count, gbps)
    rate = scenario.transceivers.circuit_gbps(gbps, None)
    if protected not in (True, False):
        raise InputError(f"An order is protected or not: give True or False, not {protected!r}.")
    check_runnable(scenario)
    simulation = Simulation(scenario)
    simulation.warm_up(lambda: tell(0))
    today, left_out = simulation.assignment(), tuple(simulation.unplaced)
    fit = examine(
        simulation, *ends, count, anywhere=True, gbps=rate, protected=bool(protected), tell=tell
    )
    unverified = [NO_DUCT_DATA] if protected and not scenario.network.ducts else []
    warnings = *service_caveats(scenario, replace(today, rejections=left_out)), *unverified
    notes = _origin(scenario, len(today.circuits)), *unverified
    return replace(fit, notes=notes, unplaced=sum(r.count for r in left_out), warnings=warnings)


def _site(network: Network, name: str) -> int:
    name = clean(str(name))
    alike = [site for site, known in enumerate(network.site_names) if fold(known) == fold(name)]
    if name not in network.site_index and len(alike) != 1:
        raise InputError(f'There is no site "{name}". {suggest(name, network.site_names)}')
    return network.site_index[name] if name in network.site_index else alike[0]


def _lightpaths(scenario: Scenario, count: int | None, gbps: float | None) -> int:
    if gbps is not None:
        if count is not None:
            raise InputError("Give the order's count or its Gb/s, not both.")
        if not (isinstance(gbps, Real) and 0 < float(gbps) < inf):
            raise InputError(f"The order's Gb/s must be a number above 0: not {gbps!r}.")
        count = lightpaths_for(gbps, scenario.transceivers.circuit_gbps(gbps, None))
    count = 1 if count is None else count
    if not (isinstance(count, Integral) and 1 <= count <= MAX_ORDER):
        raise InputError(f"An order takes 1 to {MAX_ORDER:,} whole lightpaths: not {count!r}.")
    return int(count)


def _origin(scenario: Scenario, up: int) -> str:
    circuits = counted(up, "circuit")
    if scenario.traffic.erlangs:
        return f"Checked against the {circuits} up when the simulation starts, with this seed."
    return f"Checked against the {circuits} of the standing services."
