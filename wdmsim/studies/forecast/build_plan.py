"""One way through a forecast: each quarter's network, and the orders that keep it going."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.studies.costs import transponders_a_lightpath
from wdmsim.studies.frames import frame

if TYPE_CHECKING:
    import pandas as pd

Entries = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Quarter:
    """The arrays are by link. With simplex lightpaths, `used` is of the fuller direction."""

    date: date
    lightpaths: int  # working ones, carried or not
    protection: int  # likewise
    unserved: Counter[int]  # by service
    moves: int
    pairs: np.ndarray  # lit
    added: np.ndarray  # of those, the pairs ordered for this date
    to_build: np.ndarray  # pairs beyond the dark ones, which the unserved would need
    used: np.ndarray  # channels
    channels: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class BuildPlan:
    """`periods`, `runs_out`, `orders`, `links`, `needs_build` and `unserved` are DataFrames."""

    scenario: Scenario
    quarters: tuple[Quarter, ...]
    causes: dict[int, str]  # by service: why it first fell short

    def __repr__(self) -> str:
        return f"<BuildPlan: {self.pairs_added:,} pairs, {self.moves:,} moves>"

    @property
    def pairs_added(self) -> int:
        return int(sum(quarter.added.sum() for quarter in self.quarters))

    @property
    def cost(self) -> float:
        """Of the pairs, and of the transponders for more lightpaths than today's."""
        return _amount(sum(period["cost"] for period in self.period_entries))

    @property
    def moves(self) -> int:
        return sum(quarter.moves for quarter in self.quarters)

    @property
    def most_unserved(self) -> int:
        return max(quarter.unserved.total() for quarter in self.quarters)

    @property
    def first_unserved(self) -> date | None:
        return next((quarter.date for quarter in self.quarters if quarter.unserved), None)

    @cached_property
    def short_from(self) -> dict[int, int]:
        """By link, earliest first: the quarter in which it needs more than it has."""
        short = np.array([quarter.added + quarter.to_build > 0 for quarter in self.quarters])
        firsts = short.argmax(axis=0).tolist()
        links = sorted(np.flatnonzero(short.any(axis=0)).tolist(), key=firsts.__getitem__)
        return {link: firsts[link] for link in links}

    @property
    def first_shortfall(self) -> date | None:
        """When the first link runs out."""
        return next((self.quarters[index].date for index in self.short_from.values()), None)

    def gains_on(self, other: "BuildPlan") -> bool:
        """Whether it serves more, or else costs less, or else spends later."""
        return self._demerits() < other._demerits()

    @cached_property
    def period_entries(self) -> Entries:
        scenario, services, entries = self.scenario, self.scenario.traffic.services, []
        equipped = self.quarters[0].lightpaths + self.quarters[0].protection
        for quarter in self.quarters:
            dark = sum(n * (1 + services[index].protected) for index, n in quarter.unserved.items())
            more = max(quarter.lightpaths + quarter.protection - dark - equipped, 0)
            equipped += more
            transponders = more * transponders_a_lightpath(scenario)
            cost = scenario.pair_costs @ quarter.added + transponders * scenario.build.transponder
            entries.append(
                {
                    "date": quarter.date,
                    "services": quarter.lightpaths,
                    "unserved": quarter.unserved.total(),
                    "fibers": int(quarter.pairs.sum()),
                    "added": int(quarter.added.sum()),
                    "transponders": transponders,
                    "cost": _amount(cost),
                    "moves": quarter.moves,
                }
            )
        return entries

    @cached_property
    def runs_out_entries(self) -> Entries:
        dates = {link: self.quarters[index].date for link, index in self.short_from.items()}
        return [self._link(link) | {"date": day} for link, day in dates.items()]

    @cached_property
    def order_entries(self) -> Entries:
        lead_days, entries = math.ceil(round(self.scenario.build.lead_time, 6)), []
        for quarter in self.quarters:
            order_by = date.fromordinal(max(quarter.date.toordinal() - lead_days, 1))
            dates = {"order_by": order_by, "needed_by": quarter.date}
            for link in np.flatnonzero(quarter.added).tolist():
                pairs = int(quarter.added[link])
                entries.append(
                    self._link(link)
                    | {"fibers": pairs, "cost": _amount(pairs * self.scenario.pair_costs[link])}
                    | dates
                    | {"overdue": order_by < self.quarters[0].date}
                )
        return entries

    @cached_property
    def needs_build_entries(self) -> Entries:
        pairs = np.array([quarter.to_build for quarter in self.quarters])
        dates = [self.quarters[index].date for index in (pairs > 0).argmax(axis=0)]
        return [
            self._link(link) | {"fibers": int(pairs[:, link].max()), "date": dates[link]}
            for link in sorted(np.flatnonzero(pairs.any(axis=0)).tolist(), key=dates.__getitem__)
        ]

    @property
    def periods(self) -> "pd.DataFrame":
        """Each quarter's lightpaths, lit pairs, cost and moves."""
        return frame(self.period_entries, *self.period_entries[0])

    @property
    def runs_out(self) -> "pd.DataFrame":
        """The links that run out, earliest first."""
        return frame(self.runs_out_entries, *_LINK, "date")

    @property
    def orders(self) -> "pd.DataFrame":
        """The build plan: which pairs to order, and by when."""
        columns = "fibers", "cost", "order_by", "needed_by", "overdue"
        return frame(self.order_entries, *_LINK, *columns)

    @property
    def needs_build(self) -> "pd.DataFrame":
        """The links whose dark pairs run out too, and the pairs of new cable that each needs."""
        return frame(self.needs_build_entries, *_LINK, "fibers", "date")

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's pairs and channels in use, today and at the end, and what it costs."""
        network, first, last = self.scenario.network, self.quarters[0], self.quarters[-1]
        links, added = range(len(network.links)), sum(q.added for q in self.quarters)
        dates = {link: self.quarters[index].date for link, index in self.short_from.items()}
        return frame(list(map(self._link, links)), *_LINK).assign(
            lit=[link.fibers for link in network.links],
            used=first.used,
            runs_out=list(map(dates.get, links)),
            added=added,
            cost=added * self.scenario.pair_costs,
            to_build=np.max([quarter.to_build for quarter in self.quarters], axis=0),
            lit_at_end=last.pairs,
            used_at_end=last.used,
        )

    @property
    def unserved(self) -> "pd.DataFrame":
        """The services that are not carried in full: from when, why, and the most missing."""
        return frame(self.unserved_entries, "service", "a", "z", "count", "date", "cause")

    @cached_property
    def unserved_entries(self) -> Entries:
        sites, services = self.scenario.network.site_names, self.scenario.traffic.services
        rows: dict[int, dict[str, Any]] = {}
        for quarter in self.quarters:
            for index, count in quarter.unserved.items():
                service = services[index]
                ends = {"a": sites[service.a], "z": sites[service.z]}
                first = {"service": service.name or str(index + 1), "date": quarter.date}
                row = rows.setdefault(index, first | ends | {"cause": self.causes[index]})
                row["count"] = max(row.get("count", 0), count)
        return list(rows.values())

    def to_dict(self) -> dict[str, Any]:
        lists = {
            "periods": self.period_entries,
            "runs_out": self.runs_out_entries,
            "orders": self.order_entries,
            "needs_build": self.needs_build_entries,
            "unserved": self.unserved_entries,
        }
        totals = {"cost": self.cost, "added": self.pairs_added, "moves": self.moves}
        return totals | {name: list(map(_as_json, entries)) for name, entries in lists.items()}

    def _demerits(self) -> tuple[int, float, int, int]:
        unserved = sum(quarter.unserved.total() for quarter in self.quarters)
        pair_quarters = sum(int(quarter.pairs.sum()) for quarter in self.quarters)
        return unserved, self.cost, self.pairs_added, pair_quarters

    def _link(self, link: int) -> dict[str, Any]:
        network = self.scenario.network
        ends = network.resource_ends(link * network.resources_per_link)
        return dict(zip(_LINK, (network.link_labels[link], *ends), strict=True))


_LINK = ("link", "a", "z")


def _amount(cost: float) -> float:
    """Without rounding dust."""
    return float(f"{cost:.12g}")


def _as_json(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: v.isoformat() if isinstance(v, date) else v for key, v in entry.items()}
