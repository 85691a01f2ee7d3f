"""Causes, fixes and positions in planners' words."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from wdmsim.model.bands import channel_word
from wdmsim.model.legs import legs_of
from wdmsim.model.lightpaths import NOBODY, Position
from wdmsim.model.network import Network
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.routing.limited import RouteLimits
from wdmsim.state.needs import Move
from wdmsim.studies.costs import rounded_money as money
from wdmsim.studies.fits.fixes import MOST_MOVES, Fix
from wdmsim.text import counted, listed

_NO_WAY: dict[str | None, str] = {
    "reach": "every route is too long",
    "quality": "no mode bears the noise or the dispersion of any route",
    "no-regenerator": "too few regenerators are free",
    "no-diverse-pair": "no two diverse routes join the sites",
}


def why(scenario: Scenario, cause: str | None, bottleneck: int | None) -> str:
    if bottleneck is None:
        return _NO_WAY.get(cause, "no route joins the sites")
    link = scenario.network.resource_label(bottleneck)
    if cause == "cut":
        return f"{link} is cut, and there is no way round"
    units = f"{channel_word(scenario.network)}s"
    if cause == "capacity":
        return f"{link} has too few {units} free" if scenario.is_flexible else f"{link} is full"
    if cause == "fragmentation":
        return f"enough {units} are free, but not side by side, with {link} the fullest link"
    if scenario.is_flexible:
        return f"too few of the same {units} are free from end to end, with {link} the fullest link"
    return f"no one channel is free from end to end, with {link} the fullest link"


def too_slow(
    scenario: Scenario, limits: RouteLimits, bottleneck: int | None, protected: bool
) -> str:
    limit = f"{limits.max_latency_ms:g} ms"
    if bottleneck is None:
        return f"every {'diverse pair has a leg that' if protected else 'route'} takes over {limit}"
    link = scenario.network.resource_label(bottleneck)
    return f"{link} has no room, and the routes that have take over {limit}"


def last_resort(cause: str | None, protected: bool) -> str:
    """Return what to advise where there is no fix."""
    if cause == "cut":
        return "it has to wait for the repair"
    if cause == "no-diverse-pair":
        return "it needs a new link, in a duct of its own"
    if cause in ("quality", "no-regenerator"):
        return "it needs more regenerators"
    if cause in ("no-route", "reach"):
        return "it needs a new link" + " or optics with a longer reach" * (cause == "reach")
    if protected:
        return "it needs new cable, since no fix was found that opens two diverse routes"
    return f"it needs new cable, since neither the dark pairs nor {MOST_MOVES} moves make room"


def action(scenario: Scenario, fix: Fix) -> str:
    """Return text such as "move 2 circuits"."""
    parts = [f"move {counted(len(fix.moves), 'circuit')}"] if fix.moves else []
    if fix.pairs:
        pairs = sum(fix.pairs.values())
        what = "a pair" if pairs == len(fix.pairs) else counted(pairs, "pair")
        each = " each of" if pairs == len(fix.pairs) > 1 else ""
        links = listed([scenario.network.link_labels[link] for link in fix.pairs])
        parts.append(f"light {what} on{each} {links}, at a cost of {money(fix.cost, scenario)}")
    return " and ".join(parts)


def where(
    scenario: Scenario,
    positions: Sequence[Position],
    protected: bool = False,
    numbered: Sequence[Route] = (),
) -> str:
    """Return a phrase such as "on channel 7 (192.7 THz), via Kassel".

    A route that is among those `numbered` goes by its number.
    """
    legs = legs_of(scenario.network, positions)
    if protected:
        working, spare = (where(scenario, [*chain(*legs[n::2])], False, numbered) for n in (0, 1))
        return f"{working}, with protection {spare}"
    if len(legs) < len(positions):
        return _regenerated(scenario, legs)
    route, several = positions[0].route, f"as {len(positions):,} lightpaths"
    if len(routes := {position.route for position in positions}) > 1:
        return f"{several} on {len(routes):,} routes"
    along = f", {way(scenario, route)}"
    if route in numbered:
        along = f" of route {numbered.index(route) + 1}"
    if len(positions) == 1:
        return f"on {spectrum(scenario, positions[0])}{along}"
    channels = [str(w + 1) for w in sorted({position.wavelength for position in positions})]
    unit = "from slot" if scenario.network.bands else "on channel"
    return f"{several} {unit}{'s' * (len(channels) > 1)} {listed(channels)}{along}"


def _regenerated(scenario: Scenario, legs: list[list[Position]]) -> str:
    network, later = scenario.network, (place for leg in legs for place in leg[1:])
    sites = dict.fromkeys(network.site_names[network.tails[place.route[0]]] for place in later)
    modes = dict.fromkeys(scenario.transceivers.modes[p.mode].name for leg in legs for p in leg)
    how = f"as {counted(len(legs), 'circuit')} " * (len(legs) > 1) + f"in {listed([*modes])}"
    return f"{how}, regenerated at {listed([*sites])}"


def thz(scenario: Scenario, place: Position) -> float:
    """Return a lightpath's centre frequency."""
    run = np.array([place.wavelength]), np.array([place.width])
    return float(scenario.network.centres_thz(*run)[0])


def run_text(network: Network, wavelength: int, width: int) -> str:
    """Return text such as "channel 7" or "slots 1–6"."""
    unit, first = channel_word(network), wavelength + 1
    return f"{unit} {first}" if width == 1 else f"{unit}s {first}–{wavelength + width}"


def spectrum(scenario: Scenario, place: Position) -> str:
    """Return text such as "channel 7 (192.7 THz)" or "slots 1–6 (191.3625 THz, 400G)"."""
    run = run_text(scenario.network, place.wavelength, place.width)
    mode = f", {scenario.network.modes[place.mode].name}" if scenario.network.modes else ""
    return f"{run} ({thz(scenario, place):.9g} THz{mode})"


def way(scenario: Scenario, route: Route) -> str:
    passed = scenario.network.sites_along(np.array(route))[1:-1]
    return f"via {', '.join(passed)}" if passed else "on the direct link"


def circuit(scenario: Scenario, made: Move) -> str:
    """Return what to call the lightpath that a move concerns."""
    sites = scenario.network.site_names
    service, request, a, z = made.circuit[["service", "request", "a", "z"]].item()
    name = f"request {request + 1:,}" if request >= 0 else "a circuit from before the start"
    name = f"{name} ({sites[a]}–{sites[z]})"
    if service != NOBODY:
        name = scenario.traffic.services[service].label(service, sites)
    return f"the protection of {name}" if made.leg else name
