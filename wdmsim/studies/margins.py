"""Which of a base's circuits lose their margin where an option lights another band."""

from dataclasses import replace
from typing import Any

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.optics.lighting import margins_lost
from wdmsim.provision.listing import circuit_name, route_text
from wdmsim.provision.standing import standing
from wdmsim.studies.matching import match_links
from wdmsim.text import counted

Entries = list[dict[str, Any]]


def margins_at_risk(base: Scenario, option: Scenario) -> Entries:
    """Return today's lightpaths that the option's bands leave short of margin, the worst first."""
    old, new = base.network, option.network
    if not (old.limits_quality and old.bands and base.traffic.services):
        return []
    names = [band.name for band in old.bands]
    bands = (*old.bands, *(band for band in new.bands if band.name not in names))
    today = tuple(range(len(old.bands)))
    links = tuple(replace(k, bands=today) if k.bands is None else k for k in old.links)
    slots = sum(band.slots for band in bands)
    wider = replace(base, network=replace(old, bands=bands, links=links, wavelengths=slots))
    lit = np.zeros((len(links), len(bands)), dtype=bool)
    for index, link in match_links(old, new).items():
        own = new.links[index].bands
        there = [band.name for i, band in enumerate(new.bands) if own is None or i in own]
        lit[link] = [band.name in there for band in bands]
    assignment, entries = standing(base).assignment, []
    found = [
        lost
        for band in range(len(bands))
        for lost in margins_lost(wider, assignment, band, np.flatnonzero(lit[:, band]).tolist())
    ]
    for lost in sorted(found, key=lambda own: own.after_db):
        owner = assignment.owners[lost.lightpath]
        entries.append(
            {
                "service": circuit_name(base, int(owner["service"])),
                "route": route_text(
                    old, tuple(assignment.lightpaths.routes[lost.lightpath].tolist())
                ),
                "mode": old.modes[assignment.lightpaths.modes[lost.lightpath]].name,
                "before_db": round(lost.before_db, 2),
                "after_db": round(lost.after_db, 2),
            }
        )
    return entries


def margin_warning(option: str, lost: Entries) -> str:
    """Return a sentence to follow a comparison's answer, or nothing if no margin is lost."""
    if not lost:
        return ""
    by = f"by up to {-lost[0]['after_db']:.2f} dB"
    return f" “{option}” leaves {counted(len(lost), 'lightpath')} of today short of margin, {by}."
