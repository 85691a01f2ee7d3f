"""Spectrum as blocks along a frequency axis: a row for each link, fiber or route."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, row_axis
from wdmsim.charts.rates import RateGroups
from wdmsim.model.bands import channel_word
from wdmsim.model.gaps import gaps_of, runs_in
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import fiber_unit
from wdmsim.studies.fits.wording import run_text
from wdmsim.text import counted, rate_text

SPECTRUM_CAPTION = (
    "A block is a lightpath, in the colour of its rate, and a stripe is a fiber. On the right is "
    "the fragmentation: the share of the free spectrum that lies outside each fiber's widest gap."
)
FREE, RESERVED, UNLIT, CUT = "Free", "Reserved", "Unlit band", "Cut"

_MOST_STRIPES = 4  # of one link, among other links
_MOST_SLOTS = 12_500  # in all stripes together, so that a refresh stays quick
_BAND_GAP = 0.025  # of the axis, however far apart two bands are
_ROW = 0.84  # of a row's height, which its blocks fill
_EDGE = 0.0006  # of the axis, left clear on either side of a block
_MARKERS: dict[str, dict[str, Any]] = {
    FREE: {"color": palette.FREE},
    RESERVED: {"color": palette.RESERVED},
    UNLIT: {"color": palette.OUTLINE, "pattern": {"shape": "/", "size": 6, "solidity": 0.2}},
    CUT: {"color": palette.translucent(palette.REJECTED, 0.55)},
}


class SlotBlock(NamedTuple):
    first: int
    width: int
    kind: str  # its name in the legend
    note: str  # plain text


class HeldRun(NamedTuple):
    """A lightpath on one fiber of a link."""

    fiber: int
    first: int
    width: int
    gbps: float
    holder: str = ""


@dataclass(frozen=True)
class SpectrumRow:
    label: str
    stripes: Sequence[Sequence[SlotBlock]]
    aside: str = ""  # at its right


def fiber_tip(most: int) -> str:
    """Return what explains a figure that has a row for each of a link's first fibers."""
    return (
        f"A row is a fiber (the first {most}), and a block is a lightpath in the colour of its "
        "rate. Point at one to see who holds it. On the right is the fiber's fragmentation."
    )


class FiberPainter:
    """Turns what a network's fibers hold into rows, and those into a figure.

    `usable` is a [resource, wavelength] table, which for a plan may be wider than a fiber.
    """

    def __init__(self, scenario: Scenario, usable: np.ndarray | None = None) -> None:
        self._network, self._groups = scenario.network, RateGroups.of(scenario)
        self._usable = self._network.usable() if usable is None else usable
        self._bands = self._network.band_of(self._usable.shape[1])
        self._fiber_word = fiber_unit(scenario)[:-1]

    def fiber_row(
        self, label: str, resource: int, runs: Iterable[HeldRun], cut: bool = False
    ) -> SpectrumRow:
        """Return the row of the one fiber that holds these runs."""
        runs = list(runs)
        free = self._free(resource, (run._replace(fiber=0) for run in runs), 1)
        blocks = list(self._blocks(resource, runs, free[0], cut, ""))
        return SpectrumRow(label, [blocks], self._aside(free, cut, " fragmented"))

    def link_row(
        self, resource: int, runs: Sequence[HeldRun], fibers: int, cut: bool = False
    ) -> SpectrumRow:
        """Return a row with a stripe a fiber. Of many, the first and last are among those drawn."""
        free, stripes = self._free(resource, runs, fibers), []
        drawn = np.linspace(0, fibers - 1, min(fibers, _MOST_STRIPES)).round().astype(int)
        for fiber in drawn.tolist():
            own = [run for run in runs if run.fiber == fiber]
            which = f"{self._fiber_word.title()} {fiber + 1} of {fibers}. " * (fibers > 1)
            stripes.append(list(self._blocks(resource, own, free[fiber], cut, which)))
        label = "× " * cut + self._network.resource_label(resource)
        return SpectrumRow(label, stripes, self._aside(free, cut))

    def affordable(self, fibers: Sequence[int]) -> int:
        """Return how many of the first links, which have so many fibers, to draw together."""
        slots = np.cumsum(np.clip(fibers, 1, _MOST_STRIPES)) * max(len(self._bands), 384)
        return max(int(np.count_nonzero(slots <= _MOST_SLOTS)), 4)

    def figure(self, rows: Sequence[SpectrumRow], most_labels: int = 100) -> Figure:
        colours = dict(zip(self._groups.labels, self._groups.colours, strict=True))
        return spectrum(self._network, rows, colours, len(self._bands), most_labels)

    def _free(self, resource: int, runs: Iterable[HeldRun], fibers: int) -> np.ndarray:
        free = np.tile(self._usable[resource], (fibers, 1))
        for run in runs:
            free[run.fiber, run.first : run.first + run.width] = False
        return free

    def _aside(self, free: np.ndarray, cut: bool, word: str = "") -> str:
        if cut or not len(free):
            return "cut" if cut else "dark"
        gaps = gaps_of(free, self._bands)
        return f"{gaps.fragmentation:.0%}{word}" if gaps.free else "full"

    def _blocks(
        self, resource: int, runs: Sequence[HeldRun], free: np.ndarray, cut: bool, which: str
    ) -> Iterator[SlotBlock]:
        kinds = self._groups.index(np.array([run.gbps for run in runs])).tolist()
        for run, kind in zip(runs, kinds, strict=True):
            note = which + ", ".join(filter(None, [rate_text(run.gbps), run.holder]))
            yield SlotBlock(run.first, run.width, CUT if cut else self._groups.labels[kind], note)
        for first, width in runs_in(free, self._bands):
            size = counted(width, channel_word(self._network))
            note = "Cut" if cut else f"{which}Free: {size}"
            yield SlotBlock(first, width, CUT if cut else FREE, note)
        yield from barred_blocks(self._network, [resource], self._usable[resource])


def barred_blocks(
    network: Network, resources: Iterable[int], usable: np.ndarray
) -> Iterator[SlotBlock]:
    """Yield what is not `usable`: a band that one of these resources has not lit, or reserved."""
    bands, unlit = network.band_of(len(usable)), np.zeros(len(usable), dtype=bool)
    for resource in resources:
        if (lit := network.links[resource // network.resources_per_link].bands) is not None:
            unlit |= ~np.isin(bands, lit)
    for kind, marked in (UNLIT, unlit), (RESERVED, ~usable & ~unlit):
        yield from (SlotBlock(*run, kind, kind) for run in runs_in(marked, bands))


def spectrum(
    network: Network,
    rows: Sequence[SpectrumRow],
    colours: Mapping[str, str],
    count: int,
    most_labels: int = 100,
    frames: Iterable[tuple[int, int, int]] = (),
) -> Figure:
    """Draw rows of `count` slots. `colours` are those of the caller's own kinds of block.

    With more rows than `most_labels`, only some are named. Each of the `frames` outlines a run:
    its row, its first slot and its width.
    """
    places, axis = _frequency_axis(network, count)
    half = network.spacing_ghz / 2_000
    thz, edge = network.frequencies_thz(count).tolist(), min(_EDGE * count, 0.3)
    bars = defaultdict(list)
    for number, row in enumerate(rows):
        name, height = literal(row.label), _ROW / max(len(row.stripes), 1)
        for stripe, blocks in enumerate(row.stripes):
            y = round(number - _ROW / 2 + (stripe + 0.5) * height, 3)
            for first, width, kind, note in blocks:
                span = f"{thz[first] - half:.9g}–{thz[first + width - 1] + half:.9g} THz"
                where = f"{run_text(network, first, width).capitalize()}, {span}"
                text = f"<b>{name}</b><br>{where}<br>{literal(note)}"
                sizes = round(places[first] + edge, 2), round(width - 2 * edge, 2)
                bars[kind].append((*sizes, y, round(height, 3), text))
    markers = {kind: {"color": colour} for kind, colour in colours.items()} | _MARKERS
    traces = [
        {"type": "bar", "orientation": "h", "name": kind, "hoverinfo": "text"}
        | {"marker": marker | {"line": {"width": 0}}}
        | {
            key: [bar[place] for bar in bars[kind]]
            for place, key in enumerate(("base", "x", "y", "width", "hovertext"))
        }
        for kind, marker in markers.items()
        if bars[kind]
    ]
    step = -(-len(rows) // most_labels) or 1
    aside = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False, "font": {"size": 11}}
    asides = [
        aside | {"xshift": 3, "y": y, "text": row.aside} for y, row in enumerate(rows) if row.aside
    ]
    return figure(
        traces,
        xaxis=axis,
        yaxis=row_axis([row.label for row in rows], step=step),
        annotations=[*asides[::step], _key(traces)],
        shapes=[
            {"type": "rect", "x0": places[first], "x1": places[first] + width}
            | {"y0": row - 0.48, "y1": row + 0.48, "line": {"color": palette.ROUTE, "width": 2}}
            for row, first, width in frames
        ],
        barmode="overlay",
        hovermode="closest",
        margin={
            "l": 8,
            "r": 15 + 6 * max([2, *(len(row.aside) for row in rows)]),
            "t": 22,
            "b": 18,
        },
    )


def _key(traces: Sequence[Trace]) -> dict[str, Any]:
    """Return the legend as one line of text. Plotly's own would wrap, and squeeze the rows."""
    entries = (
        f'<span style="color:{trace["marker"]["color"]};font-size:14px">'
        f"{'▨' if trace['name'] == UNLIT else '■'}</span> {trace['name']}"
        for trace in traces
        if trace["name"] != FREE
    )
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right"}
    text = {"text": "   ".join(entries), "font": {"size": 11}}
    return place | text | {"yanchor": "bottom", "showarrow": False}


def _frequency_axis(network: Network, count: int) -> tuple[list[float], dict[str, Any]]:
    """Return where each slot starts, with the bands in order of frequency, and that axis."""
    thz, bands = network.frequencies_thz(count), network.band_of(count)
    step, places = network.spacing_ghz / 1_000, np.zeros(count)
    spacing = next((s for s in (0.05, 0.1, 0.2, 0.5, 1, 2) if count * step / s <= 6), 5)
    start, ticks = 0.0, dict[float, str]()
    firsts = np.unique(bands, return_index=True)[1]
    for first in firsts[np.argsort(thz[firsts])].tolist():
        size, low = int(np.count_nonzero(bands == bands[first])), thz[first] - step / 2
        places[first : first + size] = start + np.arange(size)
        marks = np.arange(np.ceil(low / spacing), (low + size * step) / spacing) * spacing
        marks = marks if len(marks) else thz[first : first + 1]
        name = f"{literal(network.bands[bands[first]].name)}: " if len(firsts) > 1 else ""
        for number, mark in enumerate(marks.tolist()):
            ticks[start + (mark - low) / step] = name * (number == 0) + f"{mark:g} THz"
        start += size + _BAND_GAP * count
    axis = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "tickangle": 0}
    axis |= {"ticks": "outside", "ticklen": 3, "showgrid": False}
    return places.tolist(), axis | {"range": [0, start - _BAND_GAP * count]}
