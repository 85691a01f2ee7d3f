"""A finished plan: what is owned in each period, and where and from when each circuit runs."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.scenario import Scenario
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.timetable import Timetable
from wdmsim.planning.buying.workload import Workload
from wdmsim.provision.bill import StockPart, equipment_for, part_price


@dataclass(frozen=True, eq=False)
class BuySchedule:
    workload: Workload
    lines: Lines  # by period
    lightpaths: Lightpaths  # of all the workload's circuits that are ever carried
    starts: np.ndarray  # by circuit: when it is first carried; its end if it never is
    ahead: tuple[Counter[StockPart], ...] = ()  # by period: equipment that is owned, in use or not

    @staticmethod
    def of(table: Timetable, ahead: tuple[Counter[StockPart], ...] = ()) -> "BuySchedule":
        workload, starts = table.workload, table.workload.firsts.copy()
        starts[workload.new] = np.where(table.placed, table.wanted.starts, table.ends)
        lightpaths = joined(workload.installed, table.lightpaths())
        return BuySchedule(workload, table.lines.copy(), lightpaths, starts, ahead)

    def assignment(self, period: int) -> Assignment:
        """Return the circuits that are wanted in a period, with the lightpaths of those carried."""
        workload = self.workload
        wanted = np.flatnonzero((workload.firsts <= period) & (period < workload.ends))
        lightpaths = self.lightpaths.of(wanted)
        carried = np.flatnonzero(self.starts[wanted][lightpaths.circuits] <= period)
        fibers = workload.market.network.per_resource(self.lines.pairs[period])
        return Assignment(workload.circuits[wanted], lightpaths.take(carried), fibers)

    def used_lines(self) -> Lines:
        """Return the lines with each pair and band lit only when it is first used."""
        market, routes = self.workload.market, self.lightpaths.routes
        bands = market.network.band_of()[self.lightpaths.wavelengths][routes.owners]
        starts = self.starts[self.lightpaths.circuits][routes.owners]
        return market.lines_for(starts, routes.arcs >> 1, bands, self.lightpaths.fibers)

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """The scenario in each period, with the bands and the links that it has by then."""
        market, known, found = self.workload.market, dict[bytes, Scenario](), []
        for lines in map(Lines, *self.lines):
            if (key := lines.bands.tobytes() + (lines.pairs > 0).tobytes()) not in known:
                known[key] = market.scenario_with(lines)
            found.append(known[key])
        return found

    @cached_property
    def in_use(self) -> list[Counter[StockPart]]:
        """The equipment that the carried circuits take, in each period."""
        workload, found = self.workload, []
        for period in range(workload.market.periods):
            carried = np.flatnonzero((self.starts <= period) & (period < workload.ends))
            used = workload.circuits[carried], self.lightpaths.of(carried)
            found.append(equipment_for(workload.market.scenario, *used))
        return found

    @cached_property
    def owned(self) -> list[Counter[StockPart]]:
        """The equipment that is there in each period. What is freed stays, as spares."""
        found = [self.workload.owned]
        for period, used in enumerate(self.in_use):
            found.append(found[-1] | used | (self.ahead[period] if self.ahead else Counter()))
        return found[1:]

    @cached_property
    def equipment_values(self) -> np.ndarray:
        """What has been bought of equipment by each period, at today's prices."""
        scenario, had = self.workload.market.scenario, self.workload.owned
        bought = ((owned - had).items() for owned in self.owned)
        return np.array([sum(n * part_price(scenario, p) for p, n in own) for own in bought], float)

    @cached_property
    def present_cost(self) -> float:
        market = self.workload.market
        cost = market.present_cost(self.lines) + market.holding @ self.equipment_values
        return float(f"{cost:.12g}")

    @property
    def failings(self) -> tuple[float, int]:
        """The worth of the periods in which circuits wait, and the periods with overdue orders."""
        workload = self.workload
        shortfall = float(workload.values @ (self.starts - workload.firsts))
        return shortfall, workload.market.overdue(self.lines)

    @cached_property
    def score(self) -> tuple[float, ...]:
        """What to keep low, in this order. The last says how early things are lit."""
        lit = self.lines.pairs * self.lines.bands.sum(axis=2) * self.workload.market.pair_prices
        return *self.failings, float(f"{self.present_cost:.10g}"), float(f"{lit.sum():.10g}")


def joined(one: Lightpaths, other: Lightpaths) -> Lightpaths:
    """Return the lightpaths of both, which are of different circuits, in order."""
    names = "circuits", "legs", "wavelengths", "fibers", "widths", "modes"
    columns = {n: np.append(getattr(one, n), getattr(other, n)).astype(np.int64) for n in names}
    both = replace(one, routes=one.routes.join(other.routes), **columns)
    return both.take(np.argsort(both.circuits, kind="stable"))
