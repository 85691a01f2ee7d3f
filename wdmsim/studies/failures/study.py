"""Works a failure study out."""

from collections.abc import Callable
from dataclasses import replace

from wdmsim.errors import InputError, suggest
from wdmsim.formats.scenario_reader import require_services
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.model.scenario import Scenario
from wdmsim.planning.demand import demand_of
from wdmsim.provision.caveats import service_caveats
from wdmsim.provision.standing import standing
from wdmsim.studies.failures.cutting import KINDS, Cutter, parts_without, risks_of
from wdmsim.studies.failures.fibers import FiberSearch
from wdmsim.studies.failures.findings import failure_of, gbps_a_unit, shared_ducts
from wdmsim.studies.failures.result import FailureStudy

MOST_LIGHTPATHS = 200_000
_RANKING_SHARE = 0.3  # of the work


def run_failures(
    scenario: Scenario,
    kind: str | None = None,
    extra_fibers: bool = True,
    progress: Callable[[float], None] | None = None,
    ranked: Callable[[FailureStudy], None] | None = None,
) -> FailureStudy:
    """Try every failure. `progress` is called with the share done, and may raise to stop.

    `ranked` is called with the study before the search for extra fibers begins.
    """
    if kind is not None and kind not in KINDS:
        raise InputError(f'There is no kind of failure "{kind}". {suggest(str(kind), KINDS)}')
    tell = progress or (lambda share: None)
    tried, notes = _with_services(scenario)
    cutter = Cutter(tried, today := standing(tried).unless_pins_clash())
    gbps, whole = gbps_a_unit(tried)[today.circuits["service"]], parts_without(tried.network)
    risks, failures = risks_of(scenario.network, [kind] if kind else KINDS), []
    for done, risk in enumerate(risks):
        tell(_RANKING_SHARE * done / len(risks))
        failures.append(failure_of(cutter, risk, gbps, whole))
    unverified = () if scenario.network.ducts else (NO_DUCT_DATA,)
    study = FailureStudy(
        scenario,
        kind,
        tried,
        today,
        tried=tuple(failures),
        sharing=tuple(shared_ducts(tried, today)),
        fix=None,
        notes=notes,
        warnings=tuple(
            dict.fromkeys([*scenario.warnings, *unverified, *service_caveats(tried, today)])
        ),
    )
    cuts = [failure for failure in study.ranked(True) if failure.risk.kind != "site"]
    if not (extra_fibers and cuts):
        return study
    if ranked:
        ranked(study)

    def tell_rest(share: float) -> None:
        tell(_RANKING_SHARE + (1 - _RANKING_SHARE) * share)

    connected = [failure.risk for failure in cuts if not failure.cut_off]
    return replace(study, fix=FiberSearch(cutter, connected, tell_rest).run())


def _with_services(scenario: Scenario) -> tuple[Scenario, tuple[str, ...]]:
    """Return the scenario with the services to try, and notes on where they come from."""
    if not scenario.traffic.has_requests:
        require_services(scenario)
    demand = demand_of(scenario)
    if (count := sum(s.count for s in demand.scenario.traffic.services)) > MOST_LIGHTPATHS:
        raise InputError(
            f"{scenario.name} has {count:,} lightpaths, and a failure study takes "
            f"{MOST_LIGHTPATHS:,}. Raise traffic.line_rate_gbps, or study fewer services."
        )
    return demand.scenario, (demand.origin,)
