"""What the Live pages turn on, so that an inventory plays when it is opened."""

from dataclasses import replace

from wdmsim.model.scenario import Scenario
from wdmsim.sim.playing import can_grow, days_to_play

_ACTIONS, _CALL_DAYS = ("repack", "expand"), 14.0


def for_live_pages(scenario: Scenario) -> Scenario:
    """Return the scenario as the pages play it, and as their downloads state it.

    With no load, its services grow. If they then play, and the scenario leaves the engine as it
    is by default, that repacks and orders pairs.
    """
    if scenario.traffic.has_requests:
        return scenario
    if can_grow(scenario):
        scenario = replace(scenario, run=scenario.run.model_copy(update={"play_services": True}))
    engine = scenario.engine
    if engine.actions or engine.algorithm != "auto" or not days_to_play(scenario):
        return scenario
    acting = {"actions": _ACTIONS, "every": engine.every or _CALL_DAYS}
    return replace(scenario, engine=engine.model_copy(update=acting))
