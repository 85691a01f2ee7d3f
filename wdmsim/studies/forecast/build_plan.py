"""One way through a forecast: each quarter's network, and the orders that keep it going."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import (
    EQUIPMENT,
    BillItem,
    StockPart,
    bill,
    equipment_for,
    line_bill,
    quantity,
    total,
    watts,
)
from wdmsim.provision.listing import names_text
from wdmsim.provision.money import leases, price_levels
from wdmsim.provision.waves import fill_of, wave_entries, wave_table
from wdmsim.studies.forecast.spending import by_year, present_cost, tidy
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
    equipment: Counter[StockPart] = field(
        default_factory=Counter
    )  # owned, though perhaps not in use
    spare: int = 0  # of the lit pairs, those that only restoration needs
    unrestored: int = 0  # the most circuits of `restored` services that one cut still drops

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
    installed: Counter[StockPart]  # the equipment of today's circuits, which costs nothing

    def __repr__(self) -> str:
        return f"<BuildPlan: {counted(self.pairs_added, 'pair')}, {counted(self.moves, 'move')}>"

    @property
    def pairs_added(self) -> int:
        return int(sum(quarter.added.sum() for quarter in self.quarters))

    @property
    def cost(self) -> float:
        """The cost of all that is bought, without leases and not discounted."""
        return total(self.items)

    @property
    def items(self) -> list[BillItem]:
        return [item for items in self.bills for item in items]

    @property
    def equipment_cost(self) -> float:
        """The part of the cost that is transponders and regenerators."""
        return total(item for item in self.items if item.kind in EQUIPMENT)

    @property
    def fiber_cost(self) -> float:
        """The part of the cost that is pairs, bands and new links."""
        return total(item for item in self.items if item.kind not in EQUIPMENT)

    @cached_property
    def payments(self) -> tuple[np.ndarray, np.ndarray]:
        """What each quarter spends on purchases, and on the leases of the bought pairs."""
        bought = np.cumsum([quarter.added for quarter in self.quarters], axis=0)
        rents = (leases(self.scenario, len(bought)) * bought).sum(axis=1)
        return np.array(list(map(total, self.bills))), rents

    @property
    def npv(self) -> float:
        """The net present cost of purchases and leases."""
        return present_cost(self.scenario, np.add(*self.payments))

    @property
    def spending_entries(self) -> Entries:
        return by_year([quarter.date for quarter in self.quarters], *self.payments)

    @property
    def is_within_budget(self) -> bool:
        budget = self.scenario.build.budget
        years = (year for year in self.spending_entries if year["year"] in budget)
        return all(year["capex"] <= budget[year["year"]] * (1 + 1e-9) for year in years)

    def scenario_in(self, quarter: int) -> Scenario:
        """Return the scenario with the bands and the links that it has in a quarter."""
        network = self.quarters[quarter].network
        same = network is self.scenario.network
        return self.scenario if same else replace(self.scenario, network=network)

    @property
    def moves(self) -> int:
        return sum(quarter.moves for quarter in self.quarters)

    @property
    def most_unserved(self) -> int:
        return max(quarter.unserved for quarter in self.quarters)

    @cached_property
    def restores(self) -> bool:
        """Whether some service is to be restored, so that the plan holds spare capacity."""
        return self.scenario.traffic.has_restoration

    @property
    def causes(self) -> set[str]:
        """Why services fall short."""
        return {entry["cause"] for entry in self.unserved_entries}

    @property
    def first_unserved(self) -> date | None:
        return next((quarter.date for quarter in self.quarters if quarter.unserved), None)

    @cached_property
    def short_from(self) -> dict[int, int]:
        """The first quarter in which each link needs more than it has, earliest first."""
        short = np.array([quarter.added + quarter.to_build > 0 for quarter in self.quarters])
        for quarter, items in enumerate(self.bills):
            short[quarter, [item.link for item in items if item.link is not None]] = True
        short[:, list(self.scenario.network.unbuilt)] = False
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
        """What each quarter buys, at its prices. Equipment that is freed is kept as spares."""
        before, owned, bills = self.scenario, self.installed, []
        levels = price_levels(self.scenario, len(self.quarters)).tolist()
        for index, (quarter, used) in enumerate(zip(self.quarters, self._in_use, strict=True)):
            now, more = self.scenario_in(index), (used | quarter.equipment) - owned
            items = line_bill(before, now, quarter.pairs - quarter.added, quarter.added)
            items += bill(self.scenario, equipment=more)
            level, day = levels[index], quarter.date
            bills.append([replace(i, unit_cost=i.unit_cost * level, date=day) for i in items])
            before, owned = now, owned + more
        return bills

    @cached_property
    def _in_use(self) -> list[Counter[StockPart]]:
        """The equipment of each quarter's carried circuits."""
        found = []
        for now in (quarter.assignment for quarter in self.quarters):
            carried = np.flatnonzero(now.carried)
            lightpaths = now.lightpaths.of(carried) if self.scenario.is_flexible else None
            found.append(equipment_for(self.scenario, now.circuits[carried], lightpaths))
        return found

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
                **(
                    {"spare": quarter.spare, "unrestored": quarter.unrestored}
                    if self.restores
                    else {}
                ),
                "transponders": quantity(items, "transponders"),
                "regenerators": quantity(items, "regenerators"),
                "cost": total(items),
                "opex": tidy(rent),
                "watts": tidy(watts(self.scenario, used)),
                "moves": quarter.moves,
            }
            for quarter, items, rent, used in zip(
                self.quarters, self.bills, self.payments[1], self._in_use, strict=True
            )
        ]

    @cached_property
    def runs_out_entries(self) -> Entries:
        return [self._link(link) | {"date": day} for link, day in self._short_dates.items()]

    @cached_property
    def _short_dates(self) -> dict[int, date]:
        dates = ((link, needed_on(self.quarters[at], link)) for link, at in self.short_from.items())
        return dict(sorted(dates, key=lambda entry: entry[1]))

    @cached_property
    def order_entries(self) -> Entries:
        lead_days, entries = math.ceil(round(self.scenario.build.lead_time, 6)), []
        for quarter, items in zip(self.quarters, self.bills, strict=True):
            for link, item in ((item.link, item) for item in items if item.link is not None):
                needed_by, trigger = needed_on(quarter, link), quarter.triggers.get(link)
                order_by = date.fromordinal(max(needed_by.toordinal() - lead_days, 1))
                entries.append(
                    self._link(link)
                    | {"kind": item.kind, "fibers": item.count * (item.kind == "fiber pairs")}
                    | {"cost": total([item])}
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
        return frame(named, *_LINK, *columns, "triggered_by", "kind")

    @property
    def bill(self) -> "pd.DataFrame":
        """All that is bought, by kind, place and date."""
        rows = [item.entry() | {"date": item.date} for item in self.items]
        return frame(rows, "date", "kind", "place", "mode", "count", "unit_cost", "cost")

    @property
    def spending(self) -> "pd.DataFrame":
        """Each calendar year's purchases (capex) and leases (opex), not discounted."""
        return frame(self.spending_entries, "year", "capex", "opex")

    @property
    def needs_build(self) -> "pd.DataFrame":
        """The links whose dark pairs run out too, and the pairs of new cable that each needs."""
        return frame(self.needs_build_entries, *_LINK, "fibers", "date")

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's pairs and channels in use, today and at the end, and what it costs."""
        network, first, last = self.scenario.network, self.quarters[0], self.quarters[-1]
        links, added = range(len(network.links)), sum(q.added for q in self.quarters)
        costs = defaultdict[int | None, float](float)
        for item in self.items:
            costs[item.link] += item.cost
        return frame(list(map(self._link, links)), *_LINK).assign(
            lit=[link.fibers for link in network.links],
            used=first.used,
            runs_out=list(map(self._short_dates.get, links)),
            added=added,
            cost=[float(costs[link]) for link in links],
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
            "spending": self.spending_entries,
            "bill": [item.entry() for item in self.items],
            "waves_at_end": wave_entries(self.scenario, self.quarters[-1].assignment),
        }
        totals = {"cost": self.cost, "added": self.pairs_added, "moves": self.moves}
        totals |= {"fiber_cost": self.fiber_cost, "equipment_cost": self.equipment_cost}
        totals |= {"npv": self.npv}
        return totals | {name: list(map(as_json, entries)) for name, entries in lists.items()}

    def _demerits(self) -> tuple[int, float, int, int]:
        unserved = sum(quarter.unserved + quarter.unrestored for quarter in self.quarters)
        pair_quarters = sum(int(quarter.pairs.sum()) for quarter in self.quarters)
        return unserved, self.cost, self.pairs_added, pair_quarters

    def _link(self, link: int) -> dict[str, Any]:
        return link_entry(self.scenario.network, link)


_LINK = ("link", "a", "z")


def needed_on(quarter: Quarter, link: int) -> date:
    """Return when a link first needs more pairs. A dated order may need them within the quarter."""
    return quarter.triggers[link].date if link in quarter.triggers else quarter.date


def as_json(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: v.isoformat() if isinstance(v, date) else v for key, v in entry.items()}
