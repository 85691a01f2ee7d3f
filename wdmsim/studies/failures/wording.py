"""A failure study in planners' words."""

from wdmsim.model.scenario import Scenario
from wdmsim.studies.costs import money
from wdmsim.studies.failures.fibers import ExtraFibers
from wdmsim.studies.failures.findings import Failure, Findings
from wdmsim.text import counted, figure, sentence


def answer(study: Findings) -> str:
    if not (ranked := study.ranked()):
        return f"There is no {study.kind or 'link'} to cut."
    traffic, clauses = study.scenario.traffic, [worst(ranked, study.restores)]
    if not traffic.services:
        stand_in = "lightpaths that stand for the load" if traffic.has_requests else "a sample"
        clauses.append(f"no services are listed, so this is for {stand_in}")
    if left_out := sum(left.count for left in study.assignment.rejections):
        clauses.append(f"{counted(left_out, 'lightpath')} cannot be carried even before a failure")
    return sentence("; ".join(clauses))


def worst(ranked: list[Failure], restoration: bool) -> str:
    """Return a sentence on the worst cut of a ranking or, if it has no cut, the worst site."""
    risk, lost = ranked[0].risk, ranked[0].size(restoration)
    is_site = risk.kind == "site"
    peers = (failure for failure in ranked if (failure.risk.kind == "site") == is_site)
    rival = max(peers, key=lambda failure: failure.size(not restoration))
    other, unit = rival.size(not restoration), " Gb/s" * rival.by_gbps
    this_way, other_way = ("with", "without") if restoration else ("without", "with")
    otherwise = f"{other_way} it, {rival.risk.label} loses {figure(other)}{unit}"
    if not lost:
        what = "site failure loses transit traffic" if is_site else "cut loses traffic"
        return f"With restoration, no single {what}; {otherwise}" if other else f"No single {what}"
    lead = f"The worst site is {risk.name}" if is_site else f"The worst cut is {risk.label}"
    noun = "transit lightpath" if is_site else "lightpath"
    lead += f": {figure(lost) + unit if unit else counted(lost, noun)} lost"
    if rival.risk != risk:
        return f"{lead} {this_way} restoration; {otherwise}"
    if other == lost:
        return f"{lead}, with or without restoration"
    return f"{lead} {this_way} restoration, {figure(other) + unit if other else 'none'} {other_way}"


def toll(failure: Failure, restoration: bool) -> str:
    """Return text such as "24 hit: 6 protected, 14 restored, 4 lost (400 Gb/s)"."""
    losses = failure.losses(restoration)
    parts = [f"{failure.protected:,} protected"] if failure.protected else []
    parts += [f"{losses.restored:,} restored"] if losses.restored else []
    lost = f"{losses.lost:,} lost ({figure(losses.lost_gbps)} Gb/s)" if losses.lost else "none lost"
    if failure.risk.kind == "site" and losses.lost:
        lost += f", {f'{losses.lost_transit:,}' if losses.lost_transit else 'none'} in transit"
    return f"{failure.hit:,} hit: {', '.join([*parts, lost])}"


def remedy(scenario: Scenario, fix: ExtraFibers) -> str:
    """Return what the extra fibers achieve, in a sentence or two."""
    if not fix.cuts:
        return "Every cut splits the network, so more fibers restore nothing."
    pairs = f"{counted(fix.pairs, 'pair')} on {counted((fix.added > 0).sum(), 'link')}"
    lead = f"Light {pairs}, at a cost of {money(fix.cost, scenario)}" if fix.pairs else ""
    if fix.confirmed:
        restored = "every cut that leaves the network connected is fully restored"
        return f"{lead or 'No extra fiber is needed'}: with restoration, {restored}."
    short = counted(sum(1 for _, short, _ in fix.remaining if short), "cut")
    stranded = sum(1 for _, _, stranded in fix.remaining if stranded)
    reasons = []
    if fix.to_build.any():
        cable = counted((fix.to_build > 0).sum(), "link")
        reasons.append(f"restoring {short} in full takes new cable on {cable}")
    elif fix.bound is None:
        reasons.append(f"no set of pairs was found that restores {short} in full")
    if stranded:
        lack = "within reach" if scenario.network.longest_km else "on an unreserved channel"
        reasons.append(f"after {counted(stranded, 'cut')}, some services have no route {lack}")
    return f"{lead or 'Lighting pairs does not help'}. {sentence('; '.join(reasons))}"
