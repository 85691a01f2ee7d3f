"""What the Failures page says."""

from wdmsim.studies.costs import money
from wdmsim.studies.failures import wording
from wdmsim.studies.failures.findings import Failure
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.text import counted, figure, listed
from wdmsim.ui.text import Tile


def lead(study: FailureStudy, ranked: list[Failure], restoration: bool) -> tuple[str, str]:
    """The headline, and the line below it."""
    answer = wording.worst(ranked, restoration)
    left_out = sum(left.count for left in study.assignment.rejections)
    unplaced = f"{counted(left_out, 'lightpath')} cannot be carried even before a failure. "
    return answer, unplaced * bool(left_out) + " ".join(study.notes)


def figures(
    study: FailureStudy, ranked: list[Failure], restoration: bool, searching: bool
) -> list[Tile]:
    sites = ranked[0].risk.kind == "site"
    losing = sum(1 for failure in ranked if failure.losses(restoration).lost_transit)
    most = max(failure.losses(restoration).lost_gbps for failure in ranked)
    points = [failure.risk.label for failure in study.ranked(True) if failure.cut_off]
    return [
        Tile(
            "Sites that lose transit" if sites else "Cuts that lose traffic",
            f"{losing:,} of {len(ranked):,}",
            "a site's own is always lost" if sites else f"up to {figure(most)} Gb/s",
            "Each fails alone. Cutting a duct takes all its links; cutting a link, only that one.",
        ),
        Tile(
            "Single points of failure",
            f"{len(points):,}",
            listed(points) if points else "nothing splits the network",
            "The links, ducts and sites whose failure splits the network. Only a new link helps.",
        ),
        _diversity(study),
        _extra_fibers(study, searching),
    ]


def _diversity(study: FailureStudy) -> Tile:
    services = study.studied.traffic.services
    protected = sum(
        services[index].protected for index in set(study.assignment.owners["service"].tolist())
    )
    exposed = {shared.service for shared in study.sharing if shared.exposed}
    ducts = dict.fromkeys(d for shared in study.sharing if shared.exposed for d in shared.ducts)
    value, detail = f"{len(exposed):,} of {protected:,}", "all are diverse"
    if not study.scenario.network.ducts:
        value, detail = "Unverified", "no link names its ducts"
    elif not protected:
        value, detail = "None", "no service has 1+1 protection"
    elif ducts:
        detail = listed(list(ducts))
    elif study.sharing:
        detail = f"{len(study.sharing):,} would be, on the shortest pair"
    tip = "Protected services whose two routes share no link, and yet run through one duct."
    return Tile("1+1 services in one duct", value, detail, tip)


def _extra_fibers(study: FailureStudy, searching: bool) -> Tile:
    value, detail = "–", "searching" if searching else "the search was stopped"
    if fix := study.fix:
        value = counted(fix.pairs, "pair") if fix.pairs else "None"
        detail = f"cost {money(fix.cost, study.scenario)}" if fix.pairs else "none is needed"
        if not fix.confirmed:
            detail = f"{counted(len(fix.remaining), 'cut')} still short"
        elif not fix.cuts:
            detail = "every cut splits the network"
    tip = "The cheapest with which every cut that leaves the network connected is fully restored."
    return Tile("Extra fibers", value, detail, tip)
