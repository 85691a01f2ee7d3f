"""What each cause of rejection means, and what a planner can do about it."""

from wdmsim.model.causes import CAPACITY, CAUSES, CONTINUITY, CUT, FRAGMENTATION
from wdmsim.sim.observation import shortfalls_of
from wdmsim.text import counted
from wdmsim.ui.live.view import View

_FIXES = {
    "no-route": "Build a link between the two parts of the network.",
    "cut": "Repair sooner, or build a link that goes around it.",
    "reach": "Use optics with a longer reach, or build a shorter link.",
    "no-diverse-pair": "Build a link in a duct of its own.",
    "quality": "Allow regenerators on the way, or use a mode that bears more noise.",
    "no-regenerator": "Add regenerators at the sites whose peak has reached their limit.",
    "latency": "Relax the limit, or build a shorter link.",
    "declined": "Change that policy.",
}


def fix_for_cause(view: View, cause: str) -> str:
    if cause in ("continuity", "fragmentation"):
        return f"{_make_room(view)}, or light a pair on the bottleneck."
    if cause == "capacity":
        return f"Light pairs on the bottlenecks, or {_more_spectrum(view)}."
    log = view.seen.rejections
    for own in filter(
        None, shortfalls_of(view.scenario, log[log["cause"] == CAUSES.index(cause)][-1:])
    ):
        return f"In the latest case, {own.lack}: {own.fix}."
    return _FIXES[cause]


def fix_for_link(view: View, resource: int) -> str:
    """What to do next at a bottleneck, given what has been done there already."""
    link, seen = resource // view.network.resources_per_link, view.seen
    counts = view.links.rejections[resource]
    if link in seen.down:
        return "Repair it: it is cut"
    if counts.argmax() == CUT:
        return _FIXES["cut"].removesuffix(".")
    if due := [o.lights for o in seen.orders if o.link == link and o.lights > seen.time]:
        return f"A pair is on order, and lights on {view.date(min(due))}"
    lit = [entry.time for entry in seen.entries if entry.kind == "lit" and entry.link == link]
    log = seen.rejections
    if lit and log["time"][0] < lit[-1] > log["time"][log["bottleneck"] == resource].max(initial=0):
        added = counted(view.links.lit[resource] - view.network.fibers[resource], "pair")
        return f"Fixed for now: {added} added, and no rejection there since {view.date(lit[-1])}"
    fragmented = counts[CONTINUITY] + counts[FRAGMENTATION] > counts[CAPACITY]
    if view.snapshot.dark[link] < 1:
        first = _make_room(view) if fragmented else _more_spectrum(view).capitalize()
        return f"{first}, or lay new cable: no dark pair is left"
    return f"{_make_room(view)}, or light a pair" if fragmented else "Light another pair"


def _more_spectrum(view: View) -> str:
    return "light another band" if view.network.bands else "use more channels a fiber"


def _make_room(view: View) -> str:
    """The next step that this scenario has not taken towards moving circuits out of the way."""
    if "repack" not in view.scenario.engine.actions:
        return "Let the engine repack (Scenario › Operations › Engine)"
    if not view.scenario.policy.rearrange:
        return "Allow moves to admit a request (Scenario › Operations › Policy)"
    return "Allow more moves a call (Scenario › Operations › Engine)"
