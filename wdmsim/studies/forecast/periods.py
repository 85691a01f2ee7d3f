"""A timeline as the periods in which purchases are planned."""

from typing import NamedTuple

import numpy as np

from wdmsim.model.events import AddFiber
from wdmsim.planning.buying.market import Periods
from wdmsim.provision.timeline import Timeline

MOST_EXTRA_PERIODS = 40  # beyond one a quarter


class Calendar(NamedTuple):
    periods: Periods
    firsts: np.ndarray  # by circuit
    ends: np.ndarray
    exact: bool  # False: within a quarter, what one circuit frees is not offered to the next


def calendar_of(timeline: Timeline) -> Calendar:
    """Return a period for each quarter, split wherever something is freed between two starts.

    Within a period all circuits are up together, so it can be planned as one moment.
    """
    scenario, starts = timeline.inventory.scenario, np.unique(timeline.starts)
    quarters = np.array([timeline.day_of(day) for day in timeline.quarters])
    events = [event for event in scenario.events if isinstance(event, AddFiber)]
    freeing = np.unique(np.ceil([*timeline.ends, *(event.at for event in events)]))
    moments = np.union1d(starts, quarters)
    freed = np.diff(freeing.searchsorted(moments, "right")) > 0  # between each and the next
    splits = np.setdiff1d(moments[:-1][freed], quarters)
    if not (exact := len(splits) <= MOST_EXTRA_PERIODS):
        # The quarter's own date stays apart, so that what is listed for it is right.
        splits = splits[np.diff(quarters.searchsorted(splits), append=-1) != 0]
    lasts = np.union1d(splits, quarters)
    days = moments[np.append(0, moments.searchsorted(lasts[:-1], "right"))]
    network, free = scenario.network, np.zeros((len(days), len(scenario.network.links)), np.int64)
    for event in events:
        free[days >= event.at, event.link] += 1
    today, limits = (
        own[:: network.resources_per_link] for own in (network.fibers, network.fiber_limits)
    )
    own = quarters.searchsorted(lasts)
    years = np.array([day.year for day in timeline.quarters])[own]
    periods = Periods(days, own, years, np.minimum(today + free, limits).astype(np.int64))
    return Calendar(
        periods, lasts.searchsorted(timeline.starts), days.searchsorted(timeline.ends), exact
    )
