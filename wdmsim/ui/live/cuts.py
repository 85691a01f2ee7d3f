"""What the Live pages say of cuts."""

import pandas as pd

from wdmsim.charts.figure import shortened
from wdmsim.provision.listing import names_text
from wdmsim.sim.cuts.ledger import availability_text, interval_text, total
from wdmsim.text import counted
from wdmsim.ui.live.view import View
from wdmsim.ui.text import Tile


def which(view: View) -> str:
    """Return what is cut now, for a headline."""
    down = view.seen.down
    if len(down) == 1:
        return f"{shortened(view.network.link_labels[min(down)])} is cut"
    return f"{len(down):,} links are cut" if down else ""


def outage(view: View) -> str:
    """Return what is cut and what is down now, for a headline."""
    if not (count := view.circuits_down):
        return which(view)
    down = f"{counted(count, 'circuit')} {'is' if count == 1 else 'are'}"
    return f"{which(view)}, and {down} down" if view.seen.down else f"{down} still down after a cut"


def opening(news: str, answer: str) -> str:
    """Return a headline that puts this bad news, if there is any, before its answer."""
    return f"{news}; {answer[0].lower()}{answer[1:]}" if news else answer


def latest(view: View) -> str | None:
    """While anything is cut, say so. Unless the user made it, add what the latest cut did."""
    if not view.seen.down:
        return None
    entries = [entry for entry in view.seen.entries if entry.kind in ("cut", "repair")]
    parts = [f"{outage(view)}.", *(f"{e.text}." for e in entries[-1:] if e.source != "user")]
    if not view.network.ducts:
        parts.append("No link names its ducts, so others may share this one's.")
    return " ".join(parts)


def dropped(view: View) -> str:
    """Return the losses for a headline, which would otherwise say that all is well."""
    count = total(view.seen.classes.values()).dropped if view.seen.cuts else 0
    return f"{count:,} dropped by cuts" if count else ""


def figures(view: View) -> list[Tile]:
    """A tile once anything has been cut."""
    if not view.seen.cuts:
        return []
    fates = total(view.seen.classes.values())
    up = fates.availability
    detail = f"{availability_text(up)} available so far" if up < 1 else "no outage so far"
    if view.circuits_down:
        detail = f"{view.circuits_down:,} down now"
    elif fates.dropped and (view.still or fates.availability == 1):
        detail = "none is down now" if view.still else "no time has passed since"
    return [
        Tile(
            "Dropped by cuts",
            f"{fates.dropped:,} of {fates.hit:,} hit",
            detail,
            "The others stayed up on their second lightpath, or were rerouted. The Rejections "
            "page lists them by class, with the 95% interval of each availability.",
        )
    ]


def classes_table(view: View) -> pd.DataFrame:
    run = view.seen.time, view.scenario.failures
    rows = [
        (kind.name, a.hit, a.protected, a.restored, a.dropped, interval_text(a.interval(*run)))
        for kind, a in view.seen.classes.items()
        if view.seen.cuts
    ]
    titles = ["Class", "Hit", "Protected", "Restored", "Dropped", "Availability"]
    return pd.DataFrame(rows, columns=titles)


def down_table(view: View) -> pd.DataFrame:
    services, sites = view.scenario.traffic.services, view.network.site_names
    rows = [
        (services[service].label(service, sites), count, services[service].priority)
        for service, count in view.seen.down_services.items()
    ]
    table = pd.DataFrame(rows, columns=["Service", "Circuits down", "Priority"])
    if riding := view.seen.down_clients:
        down = view.seen.down_services
        table["Clients"] = [names_text(view.scenario, riding.get(service, ())) for service in down]
    return table
