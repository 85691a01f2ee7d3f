"""What a yearly budget does to a plan: what is bought early, and which orders slip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.provision.bill import part_item
from wdmsim.studies.forecast.build_plan import Entries

Bought = dict[tuple[str, str | None, str | None], np.ndarray]  # by kind, place and mode


def early_entries(schedule: BuySchedule, dates: Sequence[date]) -> Entries:
    """Return what is bought in an earlier quarter than that in which it is `needed`."""
    used = _holdings(schedule, schedule.used_lines(), replace(schedule, ahead=()).owned)
    owned = _holdings(schedule, schedule.lines, schedule.owned)
    return _sorted(_lags(owned, used, dates, "date", "needed"), "date")


def slipped_entries(schedule: BuySchedule, free: BuySchedule, dates: Sequence[date]) -> Entries:
    """Return what the plan `free` of the budget buys earlier, when it is `wanted`.

    Their `date` is None if this plan never makes them.
    """
    wanted, owned = (_holdings(own, own.lines, own.owned) for own in (free, schedule))
    return _sorted(_lags(wanted, owned, dates, "wanted", "date"), "wanted")


def _holdings(schedule: BuySchedule, lines: Lines, equipment: Sequence[Any]) -> Bought:
    """Return how many of each thing have been bought by each quarter."""
    market, had, found = schedule.workload.market, schedule.workload.owned, Bought()
    assert market.steps
    lasts = np.flatnonzero(np.diff(market.steps.quarters, append=-1))
    for link, label in enumerate(market.network.link_labels):
        found["fiber pairs", label, None] = (lines.pairs - market.free)[lasts, link]
        found["band", label, None] = (lines.bands > market.lit)[lasts, link].sum(axis=1)
    for part in equipment[-1] - had:
        item = part_item(market.scenario, part, 1)
        counts = np.array([equipment[period][part] - had[part] for period in lasts.tolist()])
        key = item.kind, item.place, item.mode
        found[key] = found.get(key, 0) + counts * (item.unit_cost > 0)
    return found


def _lags(
    first: Bought, second: Bought, dates: Sequence[date], *names: str
) -> Iterator[dict[str, Any]]:
    """Yield the things that the second has later than the first, or never, with both dates."""
    for key, counts in first.items():
        units = np.arange(counts[-1]) + 1
        both = counts.searchsorted(units), second.get(key, 0 * counts).searchsorted(units)
        late = np.column_stack(both)[both[0] < both[1]]
        for quarters, count in zip(*np.unique(late, axis=0, return_counts=True), strict=True):
            thing = dict(zip(("kind", "place", "mode"), key, strict=True)) | {"count": int(count)}
            yield thing | {n: [*dates, None][q] for n, q in zip(names, quarters, strict=True)}


def _sorted(entries: Iterator[dict[str, Any]], key: str) -> Entries:
    return sorted(entries, key=lambda entry: entry[key])
