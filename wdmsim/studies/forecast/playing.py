"""A planned forecast as a schedule that the simulator can follow."""

from dataclasses import replace

import numpy as np

from wdmsim.model.lightpaths import NOBODY
from wdmsim.provision.growth import NEVER
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.timeline import Timeline, timeline
from wdmsim.sim.playing import LinkUpgrade, Schedule
from wdmsim.studies.forecast.build_plan import needed_on
from wdmsim.studies.forecast.planned import PlannedBuild


def schedule_of(plan: PlannedBuild) -> Schedule:
    """Return each circuit's place and first day, and the day of each pair, band and new link."""
    today, last = plan.scenario, plan.scenario_in(-1)
    ahead = timeline(Inventory(today), len(plan.quarters) // 4)
    whole, starts, _ = plan.lifetimes
    index = {key: i for i, key in enumerate(ahead.circuits[["service", "unit"]].tolist())}
    circuits = np.array([index[key] for key in whole.circuits[["service", "unit"]].tolist()], int)
    lightpaths = replace(whole.lightpaths, circuits=circuits[whole.lightpaths.circuits])
    # What the plan leaves out must not take the room that it keeps for others.
    due = np.full(len(index), NEVER if plan.most_unserved else 0)
    due[circuits] = list(map(ahead.day_of, starts))
    return Schedule(
        ahead if last is today else replace(ahead, inventory=Inventory(last)),
        lightpaths.take(np.argsort(lightpaths.circuits, kind="stable")),
        _pairs(plan, ahead),
        today.network,
        _upgrades(plan, ahead),
        due,
    )


def _pairs(plan: PlannedBuild, ahead: Timeline) -> tuple[tuple[int, int], ...]:
    return tuple(
        sorted(
            (ahead.day_of(needed_on(quarter, link)), link)
            for quarter in plan.quarters
            for link in np.arange(len(quarter.added)).repeat(quarter.added).tolist()
        )
    )


def _upgrades(plan: PlannedBuild, ahead: Timeline) -> tuple[LinkUpgrade, ...]:
    before, found = plan.scenario.network, []
    for quarter in plan.quarters:
        now = quarter.network
        for link, (old, new) in enumerate(zip(before.links, now.links, strict=True)):
            bands = sorted({*(new.bands or ())} - {*(old.bands or ())})
            for band in [NOBODY] * (old.candidate and not new.candidate) + bands:
                found.append(LinkUpgrade(ahead.day_of(needed_on(quarter, link)), link, band))
        before = now
    return tuple(sorted(found))
