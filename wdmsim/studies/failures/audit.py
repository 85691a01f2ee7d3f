"""Every service's promise, with a remedy for each that is missed: as rows, and in words."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem
from wdmsim.provision.listing import circuit_name, route_text
from wdmsim.routing.limited import RouteLimits
from wdmsim.sim.cuts.ledger import availability_text
from wdmsim.studies.costs import money
from wdmsim.studies.failures.availability import Outages
from wdmsim.studies.failures.cutting import Cutter
from wdmsim.studies.failures.findings import Findings
from wdmsim.studies.failures.hits import service_entry
from wdmsim.studies.failures.promises import NOT_CARRIED, Assessor, Promise, is_promised
from wdmsim.studies.failures.remedies import TAKES_FROM_OTHERS, Remedy, RemedySearch, protection_of
from wdmsim.text import counted, listed, unit_for

MOST_REMEDIES = 500  # that are sought; services with the same circuits and promise share one

_NINES = 12  # decimals of an availability


@dataclass(frozen=True, eq=False)
class Audit:
    scenario: Scenario
    outages: Outages | None  # None: some link has no length
    promises: list[Promise]
    remedies: dict[int, Remedy | None]  # by service, where one was sought

    @property
    def missed(self) -> list[Promise]:
        """Those of the services that are promised something, and do not get it."""
        services = self.scenario.traffic.services
        return [p for p in self.promises if p.misses and is_promised(services[p.service])]

    def entries(self) -> list[dict[str, Any]]:
        """Return the promises as the JSON gives them."""
        return list(map(self._entry, self.promises))

    @property
    def warnings(self) -> list[str]:
        services = self.scenario.traffic.services
        if self.scenario.failures.cuts_per_1000_km_year or not self.outages:
            return []
        text = (
            f"Availability is judged on an assumed {self.outages.rate:g} cuts per 1,000 km a year. "
            "Set failures.cuts_per_1000_km_year to your own rate."
        )
        return [text] * any(service.min_availability for service in services)

    def basis(self) -> dict[str, Any] | None:
        """Return what the availabilities rest on, as the JSON gives it."""
        if self.outages is None:
            return None
        failures = self.scenario.failures
        return {
            "cuts_per_1000_km_year": self.outages.rate,
            "assumed": not failures.cuts_per_1000_km_year,
            "repair_days": failures.repair_time,
            "most_cuts_at_once": self.outages.most_at_once,
        }

    def _entry(self, promise: Promise) -> dict[str, Any]:
        own = self.scenario.traffic.services[promise.service]
        remedy = self.remedies.get(promise.service)
        return service_entry(self.scenario, promise.service) | {
            "protection": protection_of(own),
            "latency_ms": promise.latency_ms,
            "protection_latency_ms": promise.protection_latency_ms,
            "max_latency_ms": own.max_latency_ms,
            "availability": promise.availability and round(promise.availability, _NINES),
            "min_availability": own.min_availability,
            "promised": is_promised(own),
            "meets": not promise.misses,
            "misses": list(promise.misses),
            "advice": self._advice(promise) if promise.misses and is_promised(own) else None,
            "remedy": self._remedy_entry(remedy) if remedy and remedy.works else None,
        }

    def _remedy_entry(self, remedy: Remedy) -> dict[str, Any]:
        routes = [self.scenario.network.sites_along(np.array(leg)) for leg in remedy.legs]
        return {
            "protection": remedy.protection,
            "route": routes[0],
            "protection_route": routes[1] if routes[1:] else None,
            "moved": remedy.moved,
            "latency_ms": remedy.promise.latency_ms,
            "availability": remedy.promise.availability,
            "cost": remedy.cost,
            "bill": [item.entry() for item in remedy.bill],
        }

    def _advice(self, promise: Promise) -> str:
        own = self.scenario.traffic.services[promise.service]
        if own.min_availability and not self.outages:
            return "Its availability is unknown, since some links have no length. Give each its km."
        if promise.service not in self.remedies:
            return f"No remedy was sought: only the worst {MOST_REMEDIES:,} get one."
        if (remedy := self.remedies[promise.service]) is None:
            return "No route within its limits can carry it, whatever pairs are lit."
        up = availability_text(remedy.promise.availability or 0)
        if not remedy.works:
            if remedy.promise.misses == (TAKES_FROM_OTHERS,):
                return "It takes new cable, or else the channels by which others are restored."
            looser = "looser limits, " * bool(RouteLimits.of(own))
            return f"At best {up}. It takes {looser}a new link or quicker repairs."
        needs = _purchases(remedy.bill)
        price = f"{money(remedy.cost, self.scenario)}" if remedy.cost else "no stated price"
        cost = f"It takes {needs}, at {price}." if needs else "Nothing need be bought."
        return f"{self._change(promise, remedy)}{f': {up}' * bool(self.outages)}. {cost}"

    def _change(self, promise: Promise, remedy: Remedy) -> str:
        own, network = self.scenario.traffic.services[promise.service], self.scenario.network
        it = f"its wave{'s' * (len(promise.rows) > 1)}" if own.client_gbps else "it"
        routes = [route_text(network, leg) for leg in remedy.legs]
        where = f" on {' and '.join(routes)}" if remedy.moved else ""
        if remedy.joins is not None:
            host = circuit_name(self.scenario, remedy.joins)
            return f"Make it {remedy.protection}, in the spare room on the wave of {host}"
        if remedy.protection == protection_of(own):
            verb = "Carry" if NOT_CARRIED in promise.misses else "Put"
            return f"{verb} {it}{where}" if where else "Make room to restore it"
        if remedy.protection == "1+1":
            return f"Protect {it} 1+1{where or f' over {routes[1]}'}"
        change = "restored" if remedy.protection == "restored" else "unprotected"
        return f"Make {it} {change}{' in place of 1+1' * own.protected}{where and f',{where}'}"


def audit_of(study: Findings, tell: Callable[[float], None] = lambda share: None) -> Audit:
    """Return the promises of a study's services, with every link in service."""
    scenario = replace(study.studied, policy=study.scenario.policy)
    known = {} if study.during else {f.risk: f.losses(study.restores).rows for f in study.tried}
    assessor = Assessor(Cutter(scenario, study.assignment, study.restores), known)
    promises = assessor.promises(study.riders, lambda share: tell(share / 2))
    audit, services = Audit(scenario, assessor.outages, promises, {}), scenario.traffic.services
    missed = [p for p in audit.missed if assessor.outages or "availability" not in p.misses]
    search, found = missed and RemedySearch(assessor, study.riders), dict[tuple, Remedy | None]()
    for done, promise in enumerate(sorted(missed, key=lambda own: own.availability or 0)):
        tell((1 + done / len(missed)) / 2)
        own = services[promise.service]
        key = promise.rows, own.min_availability, own.a, RouteLimits.of(own)
        if search and (room := search.spare_room(promise)):
            audit.remedies[promise.service] = room
            continue
        if search and key not in found and len(found) < MOST_REMEDIES:
            found[key] = search.best(promise)
        if key in found:
            audit.remedies[promise.service] = found[key]
    return audit


def _purchases(items: tuple[BillItem, ...]) -> str:
    """Return text such as "2 transponders and 1 pair on A–B"."""
    counts: dict[str, int] = {}
    for item in items:
        counts[item.kind] = counts.get(item.kind, 0) + item.count
    pairs = counts.pop("fiber pairs", 0)
    parts = [f"{count:,} {unit_for(count, kind)}" for kind, count in counts.items()]
    if pairs:
        links = [str(item.place) for item in items if item.kind == "fiber pairs"]
        parts.append(f"{counted(pairs, 'pair')} on {listed(links)}")
    return listed(parts) if parts else ""
