"""What the Utilization page says of the gaps in the spectrum."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wdmsim.charts.rates import known_rates
from wdmsim.model.gaps import Gaps
from wdmsim.text import counted, rate_text
from wdmsim.ui.live.view import View
from wdmsim.ui.text import Tile


def figures(view: View) -> Iterator[Tile]:
    """Yield how fragmented the links are that work, and how many lack a gap for the widest rate."""
    working = ~view.links.cut & (view.links.capacity > 0)
    gaps = [own for own, works in zip(view.snapshot.gaps, working, strict=True) if works]
    whole = Gaps(sum(own.free for own in gaps), sum(own.whole for own in gaps), 0)
    yield Tile(
        "Fragmentation",
        f"{whole.fragmentation:.0%}",
        f"of {counted(whole.free, f'free {view.channel_word}')}",
        "The share of the free spectrum that lies outside the widest gap of its fiber and band. "
        "It is 0 when each fiber's free spectrum is in one piece.",
    )
    rate, width = max(_widths(view).items())
    short = [own for own in gaps if own.widest < width]
    scattered = sum(own.free >= width for own in short)
    why = f"{scattered:,} by fragmentation" if short else "a route needs one in common"
    yield Tile(
        f"No gap for {rate_text(rate)}",
        counted(len(short), "direction" if view.network.simplex else "link"),
        f"of {len(gaps):,}; {why}",
        f"No fiber there has {counted(width, view.channel_word)} free side by side. By "
        "fragmentation means that so many are free, but apart. A route needs the same gap on "
        "all its links.",
    )


def columns(view: View) -> dict[str, list[Any]]:
    """Return the columns that the table of links gains, if lightpaths have widths."""
    if not (view.scenario.is_flexible and (gaps := view.snapshot.gaps)):
        return {}
    widths = _widths(view).items()
    lacking = ([rate for rate, width in widths if width > own.widest] for own in gaps)
    return {
        "fragmentation": [round(100 * own.fragmentation, 1) for own in gaps],
        "widest": [own.widest for own in gaps],
        "too_wide": [
            rate_text(rates[0]) + " and up" * (len(rates) > 1) if rates else "" for rates in lacking
        ],
    }


def _widths(view: View) -> dict[float, int]:
    """Return the fewest slots that each rate takes in any mode, the lowest rate first."""
    known, rates = view.scenario.transceivers, known_rates(view.scenario)
    widths = known.widths(rates[:, None], np.arange(len(known.modes))).min(axis=1)
    return dict(zip(rates.tolist(), widths.tolist(), strict=True))
