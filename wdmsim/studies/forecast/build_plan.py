"""One way through a forecast: each quarter's network, and the orders that keep it going."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, bill, equipment_for, quantity, total
from wdmsim.provision.listing import names_text
from wdmsim.provision.waves import fill_of, wave_entries, wave_table
from wdmsim.studies.forecast.triggers import Trigger
from wdmsim.studies.frames import frame, link_entry
from wdmsim.text import counted

if TYPE_CHECKING:
    import pandas as pd

Entries = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Quarter:
    """The network on one date. Arrays are by link, and `used` is of its fuller direction."""

    date: date
    network: Network
    assignment: Assignment
    moves: int
    added: np.ndarray  # of the lit pairs, those ordered for this date
    to_build: np.ndarray  # pairs beyond the dark ones, which the unserved would need
    triggers: dict[int, Trigger] = field(default_factory=dict)  # of the links with pairs added

    @property
    def pairs(self) -> np.ndarray:
        return self.assignment.fibers[:: self.network.resources_per_link]

    @cached_property
    def unserved(self) -> int:
        return sum(left.count for left in self.assignment.rejections)

    @property
    def used(self) -> np.ndarray:
        """The channels in use."""
        return self.assignment.loads(self.network).reshape(len(self.added), -1).max(axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class BuildPlan:
    """The quarters of a forecast under one rule for moves, and the tables drawn from them."""

    scenario: Scenario
    quarters: tuple[Quarter, ...]

    def __repr__(self) -> str:
        return f"<BuildPlan: {counted(self.pairs_added, 'pair')}, {counted(self.moves, 'move')}>"

    @property
    def pairs_added(self) -> int:
        return int(sum(quarter.added.sum() for quarter in self.quarters))

    @property
    def cost(self) -> float:
        """The cost of the pairs, and of the transponders for more lightpaths than today's."""
        return total(item for items in self.bills for item in items)

    @property
    def moves(self) -> int:
        return sum(quarter.moves for quarter in self.quarters)

    @property
    def most_unserved(self) -> int:
        return max(quarter.unserved for quarter in self.quarters)

    @property
    def causes(self) -> set[str]:
        """Why services fall short."""
        return {entry["cause"] for entry in self.unserved_entries}

    @property
    def first_unserved(self) -> date | None:
        return next((quarter.date for quarter in self.quarters if quarter.unserved), None)

    @cached_property
    def short_from(self) -> dict[int, int]:
        """The first quarter in which each link needs more pairs than it has, earliest first."""
        short = np.array([quarter.added + quarter.to_build > 0 for quarter in self.quarters])
        firsts = short.argmax(axis=0).tolist()
        links = sorted(np.flatnonzero(short.any(axis=0)).tolist(), key=firsts.__getitem__)
        return {link: firsts[link] for link in links}

    @property
    def first_shortfall(self) -> date | None:
        """When the first link runs out."""
        return next((entry["date"] for entry in self.runs_out_entries), None)

    def gains_on(self, other: "BuildPlan") -> bool:
        """Return whether it serves more, or else costs less, or else spends later."""
        return self._demerits() < other._demerits()

    @cached_property
    def bills(self) -> list[list[BillItem]]:
        """What each quarter buys. Today's circuits have their transponders already."""
        scenario, today, bills = self.scenario, self.quarters[0].assignment, []
        owned = equipment_for(scenario, today.circuits, today.lightpaths)
        for quarter in self.quarters:
            carried = np.flatnonzero((now := quarter.assignment).carried)
            lightpaths = now.lightpaths.of(carried) if scenario.is_flexible else None
            more = equipment_for(scenario, now.circuits[carried], lightpaths) - owned
            bills.append(bill(self.scenario, quarter.added, more, quarter.date))
            owned += more
        return bills

    @cached_property
    def period_entries(self) -> Entries:
        return [
            {
                "date": quarter.date,
                "services": len(quarter.assignment.circuits),
                "waves": len(quarter.assignment.circuits),
                **fill_of(quarter.assignment),
                "unserved": quarter.unserved,
                "fibers": int(quarter.pairs.sum()),
                "added": int(quarter.added.sum()),
                "transponders": quantity(items, "transponders"),
                "cost": total(items),
                "moves": quarter.moves,
            }
            for quarter, items in zip(self.quarters, self.bills, strict=True)
        ]

    @cached_property
    def runs_out_entries(self) -> Entries:
        return [self._link(link) | {"date": day} for link, day in self._short_dates.items()]

    @cached_property
    def _short_dates(self) -> dict[int, date]:
        dates = (
            (link, _needed_by(self.quarters[at], link)) for link, at in self.short_from.items()
        )
        return dict(sorted(dates, key=lambda entry: entry[1]))

    @cached_property
    def order_entries(self) -> Entries:
        lead_days, entries = math.ceil(round(self.scenario.build.lead_time, 6)), []
        for quarter, items in zip(self.quarters, self.bills, strict=True):
            for link, item in zip(np.flatnonzero(quarter.added).tolist(), items, strict=False):
                needed_by, trigger = _needed_by(quarter, link), quarter.triggers.get(link)
                order_by = date.fromordinal(max(needed_by.toordinal() - lead_days, 1))
                entries.append(
                    self._link(link)
                    | {"fibers": item.count, "cost": total([item])}
                    | {"order_by": order_by, "needed_by": needed_by}
                    | {"overdue": order_by < self.quarters[0].date}
                    | {"triggered_by": list(trigger.orders) if trigger else []}
                )
        return sorted(entries, key=lambda entry: entry["needed_by"])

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
        named = [e | {"triggered_by": ", ".join(e["triggered_by"])} for e in self.order_entries]
        return frame(named, *_LINK, *columns, "triggered_by")

    @property
    def needs_build(self) -> "pd.DataFrame":
        """The links whose dark pairs run out too, and the pairs of new cable that each needs."""
        return frame(self.needs_build_entries, *_LINK, "fibers", "date")

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's pairs and channels in use, today and at the end, and what it costs."""
        network, first, last = self.scenario.network, self.quarters[0], self.quarters[-1]
        links, added = range(len(network.links)), sum(q.added for q in self.quarters)
        return frame(list(map(self._link, links)), *_LINK).assign(
            lit=[link.fibers for link in network.links],
            used=first.used,
            runs_out=list(map(self._short_dates.get, links)),
            added=added,
            cost=added * self.scenario.pair_costs,
            to_build=np.max([quarter.to_build for quarter in self.quarters], axis=0),
            lit_at_end=last.pairs,
            used_at_end=last.used,
        )

    @property
    def unserved(self) -> "pd.DataFrame":
        """The services that are not carried in full: from when, why, and the most missing."""
        riding = ["clients"] * any("clients" in entry for entry in self.unserved_entries)
        return frame(self.unserved_entries, "service", "a", "z", "count", "date", "cause", *riding)

    @property
    def waves(self) -> "pd.DataFrame":
        """Each wave of the last quarter that clients share, with its clients and its fill."""
        return wave_table(wave_entries(self.scenario, self.quarters[-1].assignment))

    @cached_property
    def unserved_entries(self) -> Entries:
        sites, services = self.scenario.network.site_names, self.scenario.traffic.services
        rows: dict[int, dict[str, Any]] = {}
        riding = defaultdict[int, set[int]](set)
        for quarter in self.quarters:
            for left in quarter.assignment.rejections:
                index, count, service = left.service, left.count, services[left.service]
                ends = {"a": sites[service.a], "z": sites[service.z]}
                first = {"service": service.name or str(index + 1), "date": quarter.date}
                row = rows.setdefault(index, first | ends | {"cause": left.cause.value})
                row["count"] = max(row.get("count", 0), count)
                riding[index].update(left.clients)
        for index, clients in riding.items():
            rows[index] |= (
                {"clients": names_text(self.scenario, sorted(clients))} if clients else {}
            )
        return list(rows.values())

    def to_dict(self) -> dict[str, Any]:
        lists = {
            "periods": self.period_entries,
            "runs_out": self.runs_out_entries,
            "orders": self.order_entries,
            "needs_build": self.needs_build_entries,
            "unserved": self.unserved_entries,
            "waves_at_end": wave_entries(self.scenario, self.quarters[-1].assignment),
        }
        totals = {"cost": self.cost, "added": self.pairs_added, "moves": self.moves}
        return totals | {name: list(map(_as_json, entries)) for name, entries in lists.items()}

    def _demerits(self) -> tuple[int, float, int, int]:
        unserved = sum(quarter.unserved for quarter in self.quarters)
        pair_quarters = sum(int(quarter.pairs.sum()) for quarter in self.quarters)
        return unserved, self.cost, self.pairs_added, pair_quarters

    def _link(self, link: int) -> dict[str, Any]:
        return link_entry(self.scenario.network, link)


_LINK = ("link", "a", "z")


def _needed_by(quarter: Quarter, link: int) -> date:
    """Return when a link first needs more pairs. A dated order may need them within the quarter."""
    return quarter.triggers[link].date if link in quarter.triggers else quarter.date


def _as_json(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: v.isoformat() if isinstance(v, date) else v for key, v in entry.items()}
