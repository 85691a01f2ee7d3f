"""A failure study in planners' words."""

from wdmsim.model.scenario import Scenario
from wdmsim.routing.limited import RouteLimits
from wdmsim.studies.costs import rounded_money as money
from wdmsim.studies.failures.fibers import ExtraFibers
from wdmsim.studies.failures.findings import Failure, Findings
from wdmsim.studies.failures.maintenance import Maintenance, ignored_cuts
from wdmsim.text import capitalised, counted, figure, listed, sentence

# By whether some services are `restored`, and by view: its name, and its name after the other's.
_WAYS = {
    False: {
        True: ("with restoration", "with it"),
        False: ("without restoration", "without it"),
    },
    True: {
        True: ("if all services are rerouted", "if all were rerouted"),
        False: ("as services are sold", "as they are sold"),
    },
}


def answer(study: Findings, missed: int, maintenance: Maintenance | None) -> str:
    """`missed` is the number of services that miss their promise."""
    traffic, clauses = (
        study.scenario.traffic,
        [headline(study, study.ranked(), missed, maintenance)],
    )
    if not (study.tried or maintenance):
        return f"There is no {study.kind or 'link'} to cut."
    if not traffic.services:
        stand_in = "lightpaths that stand for the load" if traffic.has_requests else "a sample"
        clauses.append(f"no services are listed, so this is for {stand_in}")
    if left_out := sum(left.count for left in study.assignment.rejections):
        clauses.append(f"{counted(left_out, 'lightpath')} cannot be carried even before a failure")
    return sentence("; ".join(clauses))


def headline(
    study: Findings, ranked: list[Failure], missed: int, maintenance: Maintenance | None
) -> str:
    """Return what the maintenance does, or else who misses a promise; then the worst failure."""
    if maintenance:
        return ". ".join([_meanwhile(maintenance), *(_next(f, study.restores) for f in ranked[:1])])
    text = worst(ranked, study.restores, study.scenario.traffic.has_restoration) if ranked else ""
    if at_once := [cut.risk.label for cut in ignored_cuts(study.scenario, ()) if cut.at == 0]:
        text += f", but that ignores the scenario's cut of {listed(at_once)}"
    if missed:
        who = f"{counted(missed, 'service')} {'misses its' if missed == 1 else 'miss their'}"
        return f"{who} promise. {text}"
    return text


def _meanwhile(maintenance: Maintenance) -> str:
    def services(fate: str, one: str, many: str) -> str:
        count = len({hit.service for hit in maintenance.with_fate(fate)})
        return f"{counted(count, 'service')} {one if count == 1 else many}" if count else ""

    gbps = sum(hit.gbps for hit in maintenance.with_fate("lost"))
    drops = services("lost", "drops", "drop")
    parts = [
        f"{drops} ({figure(gbps)} Gb/s)" if drops else "no service drops",
        services("restored", "is rerouted", "are rerouted"),
        services("protected", "runs unprotected", "run unprotected"),
    ]
    return f"With {maintenance.risk.name} out, {listed(list(filter(None, parts)))}"


def _next(failure: Failure, restoration: bool) -> str:
    """Return a sentence on the worst failure during maintenance, in one view alone.

    The other view starts from other losses, so its figure could make restoration look harmful.
    """
    risk, lost = failure.risk, failure.size(restoration)
    is_site = risk.kind == "site"
    if not lost:
        return f"No {'site failure loses transit' if is_site else 'second cut loses'} traffic"
    size = counted(lost, "transit lightpath" if is_site else "lightpath")
    size = f"{figure(lost)} Gb/s" if failure.by_gbps else size
    name = f"site is {risk.name}" if is_site else f"second cut is {risk.label}"
    return f"The worst {name}: {size} lost"


def worst(ranked: list[Failure], restoration: bool, some_restored: bool = False) -> str:
    """Return a sentence on the worst cut of a ranking or, if it has no cut, the worst site.

    With `some_restored`, the view without restoration still reroutes the services that have it.
    """
    risk, lost = ranked[0].risk, ranked[0].size(restoration)
    is_site = risk.kind == "site"
    peers = (failure for failure in ranked if (failure.risk.kind == "site") == is_site)
    rival = max(peers, key=lambda failure: failure.size(not restoration))
    other, unit = rival.size(not restoration), " Gb/s" * rival.by_gbps
    ways = _WAYS[some_restored]
    this_way, (_, other_way) = ways[restoration][0], ways[not restoration]
    otherwise = f"{other_way}, {rival.risk.label} loses {figure(other)}{unit}"
    if not lost:
        what = "site failure loses transit traffic" if is_site else "cut loses traffic"
        both = f"{capitalised(this_way)}, no single {what}; {otherwise}"
        return both if other else f"No single {what}"
    lead = f"The worst site is {risk.name}" if is_site else f"The worst cut is {risk.label}"
    noun = "transit lightpath" if is_site else "lightpath"
    lead += f": {figure(lost) + unit if unit else counted(lost, noun)} lost"
    if not other:
        return f"{lead} {this_way}; {other_way}, nothing is lost"
    if rival.risk != risk:
        return f"{lead} {this_way}; {otherwise}"
    if other == lost:
        return lead if some_restored else f"{lead}, with or without restoration"
    return f"{lead} {this_way}, and {figure(other)}{unit} {other_way}"


def toll(failure: Failure, restoration: bool) -> str:
    """Return text such as "24 hit: 6 protected, 14 restored, 4 lost (400 Gb/s)"."""
    losses = failure.losses(restoration)
    parts = [f"{failure.protected:,} protected"] if failure.protected else []
    parts += [f"{losses.restored:,} restored"] if losses.restored else []
    lost = f"{losses.lost:,} lost ({figure(losses.lost_gbps)} Gb/s)" if losses.lost else "none lost"
    if failure.risk.kind == "site" and losses.lost:
        lost += f", {f'{losses.lost_transit:,}' if losses.lost_transit else 'none'} in transit"
    return f"{failure.hit_in(restoration):,} hit: {', '.join([*parts, lost])}"


def remedy(scenario: Scenario, fix: ExtraFibers) -> str:
    """Return what the extra fibers achieve, in a sentence or two."""
    if not fix.cuts:
        return "Every cut splits the network, so more fibers restore nothing."
    pairs = f"{counted(fix.pairs, 'pair')} on {counted((fix.added > 0).sum(), 'link')}"
    lead = f"Light {pairs}, at a cost of {money(fix.cost, scenario)}" if fix.pairs else ""
    if lead and scenario.traffic.has_restoration:
        lead = f"To reroute all services, and not only those sold as restored, l{lead[1:]}"
    if fix.confirmed:
        restored = "every cut that leaves the network connected is fully restored"
        kept = " and the services left in place" * (fix.in_place is not None)
        return f"{lead or 'No extra fiber is needed'}: with restoration{kept}, {restored}."
    short = counted(sum(1 for _, short, _ in fix.remaining if short), "cut")
    stranded = sum(1 for _, _, stranded in fix.remaining if stranded)
    reasons = []
    if fix.to_build.any():
        cable = counted((fix.to_build > 0).sum(), "link")
        reasons.append(f"restoring {short} in full takes new cable on {cable}")
    elif fix.bound is None:
        reasons.append(f"no set of pairs was found that restores {short} in full")
    if stranded:
        reaches = scenario.network.longest_km or scenario.network.limits_quality
        lack = "within reach" if reaches else "on an unreserved channel"
        lack = (
            "within their limits" if any(map(RouteLimits.of, scenario.traffic.services)) else lack
        )
        reasons.append(f"after {counted(stranded, 'cut')}, some services have no route {lack}")
    return f"{lead or 'Lighting pairs does not help'}. {sentence('; '.join(reasons))}"
