"""The gaps on an order's or a rejected request's routes, against the width that it needs."""

from collections.abc import Iterator, Sequence

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure
from wdmsim.charts.spectrum import SlotBlock, SpectrumRow, barred_blocks, spectrum
from wdmsim.model.bands import channel_word
from wdmsim.model.gaps import runs_in
from wdmsim.model.legs import legs_of, whole_route
from wdmsim.model.lightpaths import Position
from wdmsim.studies.fits import wording
from wdmsim.studies.fits.result import Fit, RouteChannels
from wdmsim.text import counted

TAKEN, NARROW, WIDE, TO_MOVE = "Taken", "Too narrow", "Wide enough", "To move"

_COLOURS = {
    TAKEN: palette.translucent(palette.ACCENT, 0.3),
    NARROW: palette.CAUTION,
    WIDE: palette.ROUTE,
    TO_MOVE: palette.ORDERED,
}


def routes_gaps(fit: Fit) -> Figure:
    """Draw a row a route, with what is free on all its links."""
    rows, frames = [], []
    for row, candidate in enumerate(fit.candidates):
        aside = (
            f"{candidate.widest_gap}, needs {candidate.width}" if candidate.width else "too long"
        )
        aside, starts = ("regenerated", None) if candidate.regenerated else (aside, candidate.free)
        blocks = list(_blocks(fit, candidate, range(len(candidate.route)), starts))
        rows.append(SpectrumRow(f"Route {row + 1}", [blocks], aside))
        frames += [(row, p.wavelength, p.width) for p in _positions_on(fit, candidate)]
    network = fit.scenario.network
    return spectrum(network, rows, _COLOURS, network.wavelengths, 12, frames)


def hops_gaps(fit: Fit, number: int) -> Figure:
    """Draw a row for each link of one candidate, with what is free on some fiber of it."""
    network, candidate = fit.scenario.network, fit.candidates[number]
    resources = network.resources_of(np.array(candidate.route)).tolist()
    rows = [
        SpectrumRow(network.resource_label(resource), [list(_blocks(fit, candidate, [hop]))])
        for hop, resource in enumerate(resources)
    ]
    frames = [
        (candidate.route.index(arc), place.wavelength, place.width)
        for place in _positions_on(fit, candidate)
        for arc in place.route
    ]
    return spectrum(network, rows, _COLOURS, network.wavelengths, 14, frames)


def _positions_on(fit: Fit, candidate: RouteChannels) -> list[Position]:
    legs = legs_of(fit.scenario.network, fit.positions)
    return [place for leg in legs if whole_route(leg) == candidate.route for place in leg]


def _blocks(
    fit: Fit, candidate: RouteChannels, hops: Sequence[int], starts: Sequence[int] | None = None
) -> Iterator[SlotBlock]:
    """`starts` are where the order fits, if that is known: a gap may change fiber midway."""
    network, bands = fit.scenario.network, fit.scenario.network.band_of()
    resources = network.resources_of(np.array(candidate.route))[hops].tolist()
    usable, free = candidate.usable[hops].min(axis=0), candidate.room[hops].min(axis=0) > 0
    for first, width in runs_in(free, bands):
        fits = is_wide = 0 < candidate.width <= width
        note = f"{counted(width, channel_word(network))} free; it needs {candidate.width:,}"
        if not candidate.width:
            note = "Free, but no mode reaches so far"
        elif is_wide and starts is not None:
            fits = any(first <= start < first + width for start in starts)
            note += "" if fits else ", on one fiber of each link"
        yield SlotBlock(first, width, WIDE if fits else NARROW, note)
    taken = usable & ~free
    if _positions_on(fit, candidate):
        for move in fit.fixes[0].moves if fit.fixes else ():
            old, goal = move.old, wording.run_text(network, move.new.wavelength, move.new.width)
            if set(network.resources_of(np.array(old.route)).tolist()) & set(resources):
                taken[old.wavelength : old.wavelength + old.width] = False
                note = f"Move {wording.circuit(fit.scenario, move)} to {goal}"
                yield SlotBlock(old.wavelength, old.width, TO_MOVE, note)
    note = "Not free on every link" if len(hops) > 1 else "In use"
    yield from (SlotBlock(*run, TAKEN, note) for run in runs_in(taken, bands))
    yield from barred_blocks(network, resources, usable)
