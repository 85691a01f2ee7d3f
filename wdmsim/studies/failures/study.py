"""Works a failure study out."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from wdmsim.errors import InputError, suggest
from wdmsim.formats.scenario_reader import require_services
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.model.scenario import Scenario
from wdmsim.planning.demand import demand_of
from wdmsim.provision.caveats import service_caveats
from wdmsim.provision.standing import standing
from wdmsim.studies.failures import fibers
from wdmsim.studies.failures.audit import audit_of
from wdmsim.studies.failures.cutting import KINDS, risks_of
from wdmsim.studies.failures.findings import Views, shared_ducts
from wdmsim.studies.failures.maintenance import event_warnings, links_of, under_maintenance
from wdmsim.studies.failures.result import FailureStudy

MOST_LIGHTPATHS = 200_000
_RANKING_SHARE, _AUDIT_SHARE = 0.25, 0.1  # of the work


def run_failures(
    scenario: Scenario,
    kind: str | None = None,
    extra_fibers: bool = True,
    progress: Callable[[float], None] | None = None,
    ranked: Callable[[FailureStudy], None] | None = None,
    during: str | Iterable[str] = (),
) -> FailureStudy:
    """Try every failure. `progress` is called with the share done, and may raise to stop.

    `ranked` is called with the study before the search for extra fibers begins. There is none
    `during` maintenance, for which the links and ducts of those names are taken out first.
    """
    if kind is not None and kind not in KINDS:
        raise InputError(f'There is no kind of failure "{kind}". {suggest(str(kind), KINDS)}')
    tell = progress or (lambda share: None)
    tried, notes = _with_services(scenario)
    out = under_maintenance(scenario.network, during)
    views = Views(tried, today := standing(tried).unless_pins_clash(), out)
    risks, failures = risks_of(scenario.network, [kind] if kind else KINDS), []
    risks = [r for r in risks if r.kind == "site" or not links_of(out).issuperset(r.links)]
    for done, risk in enumerate(risks):
        tell(_RANKING_SHARE * done / len(risks))
        failures.append(views.failure(risk))
    unverified = () if scenario.network.ducts else (NO_DUCT_DATA,)
    caveats = *event_warnings(scenario, out), *unverified, *service_caveats(tried, today)
    study = FailureStudy(
        scenario,
        kind,
        tried,
        today,
        views.riders,
        out,
        tried=tuple(failures),
        sharing=tuple(shared_ducts(tried, today)),
        fix=None,
        notes=notes,
        warnings=tuple(dict.fromkeys([*scenario.warnings, *caveats])),
    )
    audit = audit_of(study, lambda share: tell(_RANKING_SHARE + _AUDIT_SHARE * share))
    warnings = study.warnings if out else (*study.warnings, *audit.warnings)
    study = replace(study, audits={study.restores: audit}, warnings=warnings)
    cuts = [failure for failure in study.ranked(True) if failure.risk.kind != "site"]
    if out or not (extra_fibers and cuts):
        return study
    if ranked:
        ranked(study)

    def tell_rest(share: float) -> None:
        tell(1 - (1 - _RANKING_SHARE - _AUDIT_SHARE) * (1 - share))

    connected = [failure.risk for failure in cuts if not failure.cut_off]
    may_pin = bool(scenario.traffic.services)  # requests are never left in place
    return replace(study, fix=fibers.extra_fibers(views.restoring, connected, tell_rest, may_pin))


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
