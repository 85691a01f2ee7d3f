"""Every circuit and client over some years, each with the days on which it starts and ends."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from wdmsim.model.routes import spans
from wdmsim.provision.growth import NEVER, quarter_dates
from wdmsim.provision.inventory import Inventory


@dataclass(frozen=True, eq=False)
class Timeline:
    """What is to be carried and when, on whatever routes.

    Days count from the scenario's start. A thing is carried from its start, and no longer on its
    end, which may be NEVER. The circuits come by their start and then in the inventory's order, so
    those of day 0 are `inventory.circuits()`. A circuit's `service` is the order that triggers it:
    for a wave, that of the client which opens it. With its `unit`, that tells it from all others.
    """

    inventory: Inventory
    quarters: list[date]  # the first is day 0, and nothing starts or ends after the last
    circuits: np.ndarray  # CIRCUIT records
    starts: np.ndarray
    ends: np.ndarray
    clients: np.ndarray  # CLIENT records, in order of their start
    client_starts: np.ndarray
    client_ends: np.ndarray
    client_waves: np.ndarray  # an index into `circuits`

    def day_of(self, day: date) -> int:
        return (day - self.quarters[0]).days

    def date_of(self, day: int) -> date:
        return self.quarters[0] + timedelta(int(day))

    @property
    def last_day(self) -> int:
        return self.day_of(self.quarters[-1])

    @property
    def days(self) -> list[int]:
        """The days after the first on which a circuit or a client starts or ends."""
        days = np.concatenate([self.starts, self.ends, self.client_starts, self.client_ends])
        return np.unique(days[(days > 0) & (days < NEVER)]).tolist()

    def live(self, day: float) -> np.ndarray:
        """Return the indices of the circuits that are to be carried on a day."""
        return np.flatnonzero((self.starts <= day) & (day < self.ends))

    def starting(self, day: int) -> np.ndarray:
        """Return the indices of the circuits that start on a day."""
        return np.arange(*self.starts.searchsorted([day, day + 1]))

    def ending(self, day: int) -> np.ndarray:
        """Return the indices of the circuits that end on a day."""
        return np.flatnonzero(self.ends == day)

    def clients_on(self, day: float) -> np.ndarray:
        """Return the CLIENT records of a day, as an `Assignment` takes them."""
        return self.clients[(self.client_starts <= day) & (day < self.client_ends)]

    def orders_of(self, circuits: np.ndarray) -> list[str]:
        """Return the orders that start these circuits, as "C17" or "growth of C17"."""
        opening = np.isin(self.client_waves, circuits)
        opening &= self.client_starts == self.starts[self.client_waves]
        services = [*self.circuits["service"][circuits], *self.clients["service"][opening]]
        days = [*self.starts[circuits], *self.client_starts[opening]]
        return list(dict.fromkeys(map(self.order_name, services, days)))

    def order_name(self, service: int, day: int) -> str:
        """Return what to call the units of a service that start on a day."""
        inventory, name = self.inventory, self.name_of(service)
        stated = day == inventory.sizes.starts[service] or inventory.services[service].by_year
        return name if stated else f"growth of {name}"

    def name_of(self, service: int) -> str:
        """Return a service's name, or else its ends."""
        own, sites = self.inventory.services[service], self.inventory.scenario.network.site_names
        return own.name or f"{sites[own.a]}–{sites[own.z]}"


def timeline(
    inventory: Inventory, years: int, *, grows: bool = True, live: bool = False
) -> Timeline:
    """Return the timeline of a scenario's services.

    Unless the traffic `grows`, only dates and volumes by year count. Growth comes on the dates of
    the quarters. For a `live` run it is spread over the days before each, and what happens on a
    day does not depend on the years. Raises InputError if the growth is too much.
    """
    quarters = quarter_dates(inventory.scenario.start.date(), years)
    services, units, starts, ends = _lives(inventory, quarters, grows, live)
    order = np.lexsort((units, inventory.ranks[services], starts))
    services, units, starts, ends = (column[order] for column in (services, units, starts, ends))
    riding = inventory.client_gbps[services] > 0
    lives = starts[riding], ends[riding]
    waves, clients, groomed = inventory.groom(
        services[riding], units[riding], *lives, hindsight=not (live and grows)
    )
    circuits = np.concatenate([waves, inventory.records(services[~riding], units[~riding])])
    starts = np.concatenate([lives[0][groomed.leads], starts[~riding]])
    ends = np.concatenate([groomed.ends, ends[~riding]])
    order = np.lexsort((circuits["unit"], inventory.ranks[circuits["service"]], starts))
    carrying = circuits[order], starts[order], ends[order]
    return Timeline(
        inventory, quarters, *carrying, clients, *lives, order.argsort()[groomed.of_clients]
    )


def _lives(
    inventory: Inventory, quarters: list[date], grows: bool, spread: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the service, unit, start and end of each client, and of each circuit but waves."""
    sizes, last_day = inventory.sizes, (quarters[-1] - quarters[0]).days
    every, counts, used, previous = np.arange(len(sizes.own)), sizes.own, sizes.own, 0
    own = counts * (sizes.starts < sizes.ends) * (sizes.starts <= last_day)
    services, units = every.repeat(own), spans(0 * own, own)
    starts, ends = sizes.starts[services], sizes.ends[services]
    for day, now in sizes.steps(quarters, inventory.order, grows):
        more, fewer = np.maximum(now - counts, 0), np.maximum(counts - now, 0)
        if fewer.any():  # the newest go first
            able = np.flatnonzero((fewer[services] > 0) & (ends > day))
            able = able[np.lexsort((-units[able], services[able]))]
            turns = np.arange(len(able)) - services[able].searchsorted(services[able])
            ends[able[turns < fewer[services[able]]]] = day
        gaining = inventory.order.repeat(more[inventory.order])
        days = np.full(len(gaining), day)
        if spread:
            # A service that was empty starts as listed. Another's units come in their order.
            after = np.where(counts > 0, np.maximum(sizes.starts, previous), day - 1)[gaining]
            lots = (np.random.default_rng(day).permutation(len(days)) + 1) / max(len(days), 1)
            days = after + np.ceil((day - after) * lots).astype(np.int64)
            days = days[np.lexsort((days, inventory.ranks[gaining]))]
        units = np.append(units, spans(used[inventory.order], more[inventory.order]))
        services, starts = np.append(services, gaining), np.append(starts, days)
        ends = np.append(ends, sizes.ends[gaining])
        counts, used, previous = now, used + more, day
    return services, units, starts, np.where(ends > last_day, NEVER, ends)
