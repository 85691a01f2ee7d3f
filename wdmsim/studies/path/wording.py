"""A path's findings in words, from the entries of its JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from wdmsim.model.scenario import Scenario
from wdmsim.text import counted, figure, listed

Entry = dict[str, Any]

_LIMITS = {"width": "wider than the band", "reach": "beyond its reach"}


def best(routes: Sequence[Entry]) -> tuple[int, Entry] | None:
    """Return the mode to suggest, and the index of its route.

    It has the fewest regenerators, then the highest rate, the earliest route, the lowest cost and
    the most margin.
    """
    found = ((index, mode) for index, route in enumerate(routes) for mode in route["modes"])

    def rank(option: tuple[int, Entry]) -> tuple[float, ...]:
        index, mode = option
        spare = mode["margin_db"] or 0
        return len(mode["regenerators"]), -mode["gbps"], index, mode["cost"], -spare

    return min(found, key=rank, default=None)


def answer(scenario: Scenario, ends: tuple[str, str], routes: Sequence[Entry]) -> str:
    between = f"between {ends[0]} and {ends[1]}"
    if not routes:
        return f"No route runs {between}."
    if not (found := best(routes)):
        return f"No mode works {between}: {_nearest_miss(scenario, routes)}."
    index, mode = found
    stops, spare = mode["regenerators"], mode["margin_db"]
    way = f"regenerated at {listed(stops)}" if stops else "with no regenerator"
    on = f" on route {index + 1}" * (index > 0) + in_band(scenario, mode)
    if spare is None:
        verb = "is within reach" if scenario.network.longest_km else "has a route"
        return f"{mode['name']} {verb} {between}{on}, {way}; its OSNR is not checked."
    way += ", with" if stops else " and"
    text = f"{mode['name']} works {between}{on}, {way} {spare:.1f} dB to spare."
    faster = max((own for route in routes for own in route["modes"]), key=_rate_then_fewest)
    if faster["gbps"] > mode["gbps"]:
        needed = counted(len(faster["regenerators"]), "regenerator")
        text += f" {figure(faster['gbps'])}G takes {needed}."
    return text


def in_band(scenario: Scenario, mode: Entry) -> str:
    """Return " in the L band", or nothing where there is only one."""
    return f" in the {mode['band']} band" * (len(scenario.network.bands) > 1)


def shortfall(mode: Entry) -> str:
    """Return why a mode fails from end to end, such as "1.2 dB short"."""
    words = _LIMITS | {"dispersion": "past its dispersion limit"}
    words["osnr"] = f"{max(-(mode['margin_db'] or 0), 0.1):.1f} dB short"
    return listed([words[limit] for limit in mode["limits"]])


def caveats(scenario: Scenario, links: Sequence[Entry]) -> Iterator[str]:
    if assumed := sum(link["basis"] == "assumed" for link in links):
        share = f"{assumed:,} of the {len(links):,}" if assumed < len(links) else "all the"
        yield (
            f"Spans are assumed on {share} links of these routes. Real ones can cost a few dB: "
            "state them, or a measured GSNR."
        )
    if dark := [link["link"] for link in links if not link["fibers"]]:
        yield f"These routes cross links with no lit pair: {listed(dark)}."


def notes(scenario: Scenario) -> Iterator[str]:
    optics = scenario.optics
    if all(mode.osnr_db is None for mode in scenario.network.modes):
        yield 'No mode states an OSNR. For a catalogue that does, set equipment.modes = "standard".'
    yield (
        f"Every lit band is taken to be full, at {optics.symbol_rate_gbd:g} GBd on "
        f"{optics.spacing_ghz:g} GHz. Whether the route has room is not checked."
    )


def _rate_then_fewest(mode: Entry) -> tuple[float, int]:
    return mode["gbps"], -len(mode["regenerators"])


def _nearest_miss(scenario: Scenario, routes: Sequence[Entry]) -> str:
    misses = [(index, mode) for index, route in enumerate(routes) for mode in route["failing"]]
    if not misses:
        return "no band is lit from end to end on any route"
    index, mode = min(misses, key=lambda m: (len(m[1]["limits"]), -(m[1]["margin_db"] or 0)))
    some = scenario.network.regenerator_limits.any()
    stops = "the sites that regenerate do not suffice" if some else "no site regenerates"
    return f"on route {index + 1}, {mode['name']} is {shortfall(mode)}, and {stops}"
