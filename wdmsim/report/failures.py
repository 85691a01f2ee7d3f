"""What is shown of a failure study."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from wdmsim.charts.failures import failure_map, ranking_bars
from wdmsim.charts.options import added_map
from wdmsim.planning.goals import in_grid_words
from wdmsim.report import promises
from wdmsim.report.columns import ENDS, LENGTH, LINK, ROLE, cost, lightpath, route
from wdmsim.report.parts import Chart, Column, Finding, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.costs import rounded_money as money
from wdmsim.text import counted, figure, listed

EXTRA_FIBERS = (
    "The cheapest with which every cut that leaves the network connected is fully restored, "
    "within each link's dark pairs and at its own price."
)

Entry = Mapping[str, Any]

_WORST = 15
_CAUSES = {
    "own-site": "Ends at the site",
    "no-restoration": "No restoration",
    "no-route": "No route",
    "reach": "Beyond reach",
    "no-channel": "No free channel",
    "no-diverse-pair": "No diverse pair",
    "latency": "Too slow",
    "quality": "Signal too poor",
    "no-regenerator": "No regenerator",
}
_MEANWHILE = {"dropped": "Dropped", "unprotected": "Unprotected", "restored": "Rerouted"}
_BRIEF = "name", "a", "z", "clients", "gbps", "fate", "route"
_SERVICE, _COUNT = Column("name", "Service"), Column("count", "Lightpaths", "count")
_FAILURE = Column("kind", "Kind"), Column("name", "Failure")
_LOST = Column("lost", "Lost", "lightpaths")
_FATES = (
    Column("hit", "Hit", "lightpaths"),
    Column("protected", "Protected", "lightpaths"),
    Column("with_restoration.restored", "Restored", "lightpaths", short=""),
)
_VIEWS = {"with": "Lost, restoring", "without": "Lost without"}


def title(record: Record) -> str:
    what = f"{record.arguments.get('kind', 'link, duct and site')} failures"
    return f"{what.capitalize()} during maintenance" if _during(record) else f"Single {what}"


def figures(record: Record, sites: bool = False) -> Iterator[KeyFigure]:
    """The tiles are about cuts, unless `sites` is set or no cut was tried."""
    summary, cuts = record.summary, _tried(record, sites=False)
    sites = sites or not cuts
    yield from _maintenance_figures(record) if _during(record) else promises.figures(record)
    if entries := _tried(record, sites):
        label = "Sites that lose transit" if sites else "Cuts that lose traffic"
        label = "Second cuts that lose" if _during(record) and not sites else label
        most = f"up to {figure(max(entry['lost_gbps'] for entry in entries))} Gb/s"
        meaning = "Each fails alone. Cutting a duct takes all its links; a link, only that one."
        losing = sum(entry["lost_transit"] > 0 for entry in entries)
        detail = "a site's own is always lost" if sites else most
        yield KeyFigure(label, losing, "", meaning, detail, out_of=len(entries))
    points = list(map(_label, summary["single_points"]))
    meaning = "The links, ducts and sites whose failure splits the network. Only a new link helps."
    detail = listed(points) if points else "nothing splits the network"
    yield KeyFigure("Single points of failure", len(points), "points", meaning, detail)
    if not _during(record):
        yield _diversity(record)
    if fix := summary["extra_fibers"]:
        detail = f"cost {money(fix['cost'], record.scenario)}" if fix["added"] else "none is needed"
        if not fix["confirmed"]:
            detail = f"{counted(len(fix['remaining']), 'cut')} still short"
        elif not fix["cuts"]:
            detail = "every cut splits the network"
        yield KeyFigure("Extra fibers", fix["added"], "pairs", EXTRA_FIBERS, detail)
    for label, entries, meaning in (
        ("Worst cut", cuts, "The most that one link or duct cut loses"),
        ("Worst site", _tried(record, True), "The most transit traffic that one site loses"),
    ):
        for view in _VIEWS if entries else ():
            lost = max(entry[f"{view}_restoration"]["lost_transit"] for entry in entries)
            tail = f"{view} restoration"
            yield KeyFigure(
                f"{label}, {tail}", lost, "lightpaths", f"{meaning}, {tail}.", "", False
            )
    unplaced = sum(entry["count"] for entry in summary["unplaced"])
    meaning = "Those that cannot be carried even before a failure."
    yield KeyFigure("Unplaced", unplaced, "lightpaths", meaning, leads=False)


def _during(record: Record) -> Entry | None:
    return record.summary.get("during")


def _maintenance_figures(record: Record) -> Iterator[KeyFigure]:
    for key, meaning in (
        ("dropped", "The services with a circuit that is down for as long as the work lasts."),
        (
            "unprotected",
            "The 1+1 services that run on one leg, so that one more cut can drop them.",
        ),
        ("restored", "The services with a circuit that is restored on another route."),
    ):
        entries = record.summary["during"][key]
        count, gbps = len({entry["service"] for entry in entries}), sum(e["gbps"] for e in entries)
        yield KeyFigure(_MEANWHILE[key], count, "services", meaning, f"{figure(gbps)} Gb/s")


def _tried(record: Record, sites: bool) -> list[dict[str, Any]]:
    return [entry for entry in record.summary["failures"] if (entry["kind"] == "site") == sites]


def _label(entry: Entry) -> str:
    return entry["name"] if entry["kind"] == "link" else "{kind} {name}".format_map(entry)


def _sharing(record: Record, exposed: bool) -> tuple[int, str]:
    """Return how many services stand on, or avoid, a pair in one duct, and those ducts."""
    found = [entry for entry in record.summary["shared_ducts"] if entry["exposed"] == exposed]
    ducts = list(dict.fromkeys(duct for entry in found for duct in entry["ducts"]))
    named = f"duct{'s' * (len(ducts) > 1)} {listed(ducts)}" if ducts else ""
    return len({entry["service"] for entry in found}), named


def _diversity(record: Record) -> KeyFigure:
    label, traffic = "1+1 services in one duct", record.scenario.traffic
    meaning = "Protected services whose two routes share no link, and yet run through one duct."
    if not record.scenario.network.ducts:
        return KeyFigure(label, "Unverified", "", meaning, "no link names its ducts")
    if not traffic.has_protection:
        return KeyFigure(label, "None", "", meaning, "no service has 1+1 protection")
    (exposed, ducts), (spared, _) = _sharing(record, True), _sharing(record, False)
    detail = f"{spared:,} would be, on the shortest pair" if spared else "all are diverse"
    protected = sum(service.protected for service in traffic.services)
    return KeyFigure(label, exposed, "", meaning, ducts or detail, out_of=protected)


def findings(record: Record) -> Iterator[Finding]:
    off = record.summary["restoration"] == "none"
    own = sum(service.restored for service in record.scenario.traffic.services)
    text = f"Off, but for {counted(own, 'restored service')}" if own else "Off"
    yield "Restoration", f"{text}. To turn it on, set policy.restoration=reroute." if off else "On."
    yield from () if _during(record) else promises.findings(record)
    yield from weak_spots(record)
    yield from remedy(record)


def weak_spots(record: Record) -> Iterator[Finding]:
    """Yield what more fibers on today's links cannot mend."""
    names = list(map(_label, record.summary["single_points"]))
    text = f"No single {record.arguments.get('kind', 'link, duct or site')} splits the network."
    if names:
        text = f"The network splits if {'any of ' * (len(names) > 1)}{listed(names)} fails."
    yield "Single points", text
    (exposed, shared), (spared, avoided) = _sharing(record, True), _sharing(record, False)
    text = "No protected service has both routes in one duct."
    if not record.scenario.network.ducts:
        text = "No link names its ducts, so diversity is unverified."
    elif exposed:
        who = counted(exposed, "protected service")
        text = f"{who} {'has' if exposed == 1 else 'have'} both routes in {shared}."
    if spared:
        who = f"{spared:,} more" if exposed else counted(spared, "service")
        text += f" For {who}, the shortest pair looks diverse but shares {avoided}, so is not used."
    yield "Diversity", text


def remedy(record: Record) -> Iterator[Finding]:
    """Yield what the extra fibers achieve, how that was checked, and how cheap they could be."""
    if fix := record.summary["extra_fibers"]:
        yield "Remedy", fix["answer"]
    if fix and fix["added"]:
        checked = f"Checked by running {counted(fix['cuts'], 'cut')} again with these pairs lit."
        if fix.get("in_place"):
            checked += " The services stay where they are: placed anew, they may need more."
        if fix["optimal"]:
            checked += " No cheaper set will do."
        elif fix["bound"]:
            checked += f" No set can cost under {money(fix['bound'], record.scenario)}."
        yield "Proof", checked


def _by_gbps(record: Record) -> bool:
    scenario = record.scenario
    return scenario.is_flexible or any(own.client_gbps for own in scenario.traffic.services)


def charts(record: Record) -> Iterator[Chart]:
    network, failures = record.scenario.network, record.tables["failures"]
    links, is_site = record.tables["links"], failures["kind"] == "site"
    of_cuts = ("Gb/s lost", "lost_gbps") if _by_gbps(record) else ("Lightpaths lost",)
    for name, rows, measure in (
        ("Worst cuts", failures[~is_site].head(_WORST), of_cuts),
        ("Worst sites", failures[is_site].head(_WORST), ("Transit lightpaths lost",)),
    ):
        if len(rows):
            yield Chart(name, f"Up to {_WORST}, the worst first.", ranking_bars(rows, *measure))
    for worst in record.summary["failures"][:1]:
        site = network.site_index[worst["name"]] if worst["kind"] == "site" else None
        caption = "With restoration. The wider a link, the more of the traffic hit runs along it."
        yield Chart(f"If {_label(worst)} fails", caption, failure_map(network, links, site))
    yield from where_to_light(record)


def where_to_light(record: Record) -> Iterator[Chart]:
    if (fix := record.summary["extra_fibers"]) and fix["added"]:
        drawn = added_map(record.scenario.network, {k["link"]: k["added"] for k in fix["links"]})
        yield Chart("Where to light", "A link is as wide as its pairs then.", drawn, height=290)


def tables(record: Record, hits: Any = None) -> Iterator[Table]:
    """`hits` are the services that one failure hits, in place of those that the worst does."""
    summary, frames, network = record.summary, record.tables, record.scenario.network
    causes = _CAUSES | ({"no-channel": "No gap wide enough"} if record.scenario.is_flexible else {})
    cause = Column("cause", "Cause", show=causes.get)
    runs = Column("channels", "First slots" if network.bands else "Channels")
    load = Column("clients", "Clients", "count", optional=True), Column("gbps", "Traffic", "Gb/s")
    columns = [
        *(_SERVICE, *ENDS, Column("priority", "Priority", "rank"), _COUNT),
        *(*load, Column("fate", "Fate", show=str.capitalize), cause, Column("route", "Route now")),
        *(LENGTH, runs, Column("broken", "Broken route")),
    ]
    if during := _during(record):
        rows = [row | {"fate": text} for key, text in _MEANWHILE.items() for row in during[key]]
        note, empty = "Before any failure.", "No service runs through what is out."
        brief = [c if c.key in _BRIEF else replace(c, short="") for c in columns]
        yield Table("During the work", rows, brief, note, empty, printed=12)
    else:
        yield from promises.missed_table(record)
    if hits is not None:
        yield Table("Services hit", hits, columns, "By the failure on the map.", "None is hit.")
    yield from _rankings(record)
    yield from promises.promises_table(record)
    if hits is None and summary["failures"]:
        note = "The services that it hits, with restoration."
        yield Table("Worst failure", lambda: frames["worst"], columns, note, "It hits no service.")
    cut_off = Column("cut_off", "Sites cut off", show=", ".join)
    columns = [*_FAILURE, cut_off, _LOST, Column("lost_transit", "In transit", "lightpaths")]
    note, empty = "Each splits the network. Only a new link helps.", "None splits the network."
    yield Table("Single points", summary["single_points"], columns, note, empty)
    columns = [
        *(_SERVICE, *ENDS, _COUNT, Column("ducts", "Shared duct", show=", ".join)),
        Column("exposed", "This pair is", show={True: "In use: not diverse", False: "Avoided"}.get),
        *(route("working", "Working route"), route("protection", "Protection route")),
    ]
    note = "Pairs of routes that share no link, and yet a duct. One is used only as a last resort."
    empty = "No protected service's routes are known to share a duct."
    yield Table("Shared ducts", summary["shared_ducts"], columns, note, empty)
    note = "These cannot be carried even before a failure, and are in no other count."
    yield Table("Unplaced", summary["unplaced"], [_SERVICE, *ENDS, _COUNT, cause], note, printed=5)
    if summary["extra_fibers"]:
        yield from _fix_tables(record, summary["extra_fibers"])
    columns = [_SERVICE, ROLE, *lightpath(record.scenario)]
    note = "Where the services stand before a failure."
    yield Table("Channel plan", lambda: frames["lightpaths"], columns, note, "None is carried.")


def _rankings(record: Record) -> Iterator[Table]:
    network, fates, views = record.scenario.network, _FATES, _VIEWS
    if _during(record):  # the other view starts from other losses, and so does not compare
        view = "without" if record.summary["restoration"] == "none" else "with"
        fates, views = (*_FATES[:2], replace(_FATES[2], key="restored")), {view: "Lost"}
    columns = [*_FAILURE, *fates]
    for view, short in views.items():
        key, lost = f"{view}_restoration.lost", f"Lost {view} restoration"
        columns.append(Column(key, lost, "lightpaths", short=short))
        columns.append(Column(f"{key}_gbps", lost, "Gb/s", short=" "))
    columns.append(Column("down", "Links down", short=""))
    inside = {duct: map(network.link_labels.__getitem__, k) for duct, k in network.ducts.items()}
    cuts = [
        cut | {"down": ", ".join(inside[cut["name"]]) if cut["kind"] == "duct" else cut["name"]}
        for cut in _tried(record, sites=False)
    ]
    yield Table("Cuts", cuts, columns, "The worst first.", printed=5)
    columns = [Column("name", "Site"), *fates]
    for view, short in views.items():
        key, lost = f"{view}_restoration.lost_transit", f"Transit lost {view} restoration"
        columns.append(Column(key, lost, "lightpaths", short=f"Transit {short.lower()}"))
    columns.append(Column("own", "Its own", "lightpaths"))
    sites = [site | {"own": site["lost"] - site["lost_transit"]} for site in _tried(record, True)]
    note = "Ranked by transit traffic, since a site's own is always lost."
    yield Table("Sites", sites, columns, note, printed=3)


def _fix_tables(record: Record, fix: Entry) -> Iterator[Table]:
    columns = [LINK, Column("added", "To light", "pairs"), Column("fibers", "Lit then", "pairs")]
    columns.append(cost(record.scenario))
    yield Table("Extra fibers", fix["links"], columns, fix["answer"], fix["answer"], printed=12)
    columns, note = [LINK, Column("fibers", "To build", "pairs")], "These lack the dark pairs."
    yield Table("New cable", fix["needs_build"], columns, note, printed=12)
    wanting = in_grid_words(record.scenario.network, "For want of channels")
    columns = [*_FAILURE, _LOST, Column("no_channel", wanting, "lightpaths")]
    note = "These cuts leave the network connected, and lose traffic even with the extra pairs."
    yield Table("Still lost", fix["remaining"], columns, note)
