"""What the study finds: each failure's losses, and the ducts that protected services share."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.risks import Risk, shared_risks
from wdmsim.model.scenario import Scenario
from wdmsim.provision.pairing import Pairing, standing_pairs
from wdmsim.routing.diverse import Pair
from wdmsim.studies.failures.cutting import Cutter, cut_off
from wdmsim.studies.failures.fibers import ExtraFibers


@dataclass(frozen=True)
class Losses:
    restored: int
    lost: int
    lost_gbps: float
    lost_transit: int  # those of `lost` that do not end at a failed site


@dataclass(frozen=True)
class Failure:
    """The circuits that one failure hits: those `protected`, `restored` and `lost` together."""

    risk: Risk
    hit: int
    protected: int
    with_restoration: Losses
    without_restoration: Losses
    cut_off: tuple[int, ...]  # the sites that it parts from the rest
    by_gbps: bool = False  # whether it is judged by Gb/s: a cut, where circuits' rates can differ

    def losses(self, restoration: bool) -> Losses:
        return self.with_restoration if restoration else self.without_restoration

    def size(self, restoration: bool) -> float:
        """Return what it is judged by: the Gb/s lost, or else the transit lightpaths."""
        losses = self.losses(restoration)
        return losses.lost_gbps if self.by_gbps else losses.lost_transit

    def rank(self, restoration: bool) -> tuple:
        """Return a key that sorts cuts before sites, and the worst first."""
        this, other = self.size(restoration), self.size(not restoration)
        is_site = self.risk.kind == "site"
        gbps = 0 if is_site else self.losses(restoration).lost_gbps
        sizes = this, gbps, other, self.hit, len(self.risk.links)
        return is_site, *(-size for size in sizes)


@dataclass(frozen=True)
class SharedDuct:
    """Two routes of a protected service that share no link, and yet a duct."""

    service: int
    count: int
    pair: Pair
    ducts: tuple[str, ...]
    exposed: bool  # it stands on them; otherwise they are the shortest, and it avoids them


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    scenario: Scenario
    kind: str | None  # None: all three
    studied: Scenario  # with the services that were tried
    assignment: Assignment  # before any failure
    tried: tuple[Failure, ...]
    sharing: tuple[SharedDuct, ...]
    fix: ExtraFibers | None  # None: not sought
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def restores(self) -> bool:
        return self.scenario.policy.restoration != "none"

    def ranked(self, restoration: bool | None = None) -> list[Failure]:
        """Return cuts and then sites, the worst first. By default, as the policy has it."""
        restores = self.restores if restoration is None else restoration
        return sorted(self.tried, key=lambda failure: failure.rank(restores))


def gbps_a_unit(scenario: Scenario) -> np.ndarray:
    """Return the Gb/s of one circuit of each service."""
    services, rate = scenario.traffic.services, scenario.circuit_gbps
    return np.array([s.gbps / s.count if s.gbps and s.count else rate(s) for s in services])


def failure_of(cutter: Cutter, risk: Risk, gbps: np.ndarray, whole: np.ndarray) -> Failure:
    """Try one failure. `gbps` is by circuit, and `whole` is `parts_without` any link."""
    outcome = cutter.cut(risk)
    damage, transit = outcome.damage, int(outcome.transit.sum())

    def losses(lost: np.ndarray) -> Losses:
        in_transit, rate = int((lost & ~outcome.ending).sum()), gbps[damage.rows[lost]].sum()
        return Losses(transit - in_transit, int(lost.sum()), round(float(rate), 6), in_transit)

    return Failure(
        risk,
        hit=len(damage.rows),
        protected=int((~damage.down).sum()),
        with_restoration=losses(damage.down & ~outcome.restored),
        without_restoration=losses(damage.down),
        cut_off=tuple(cut_off(cutter.scenario.network, risk, whole)),
        by_gbps=cutter.scenario.is_flexible and risk.kind != "site",
    )


def shared_ducts(scenario: Scenario, assignment: Assignment) -> list[SharedDuct]:
    """Return the services that are exposed, and then those that avoid their shortest pair."""
    network, found, diverse = scenario.network, [], Counter[int]()

    def ducts_of(pair: Pair) -> tuple[str, ...]:
        return tuple(r.name for r in shared_risks(network, *pair, False) if r.kind == "duct")

    for pair in standing_pairs(scenario, assignment) if network.ducts else ():
        if ducts := ducts_of(pair.routes):
            found.append(SharedDuct(pair.service, pair.count, pair.routes, ducts, exposed=True))
        else:
            diverse[pair.service] += pair.count
    pairing = Pairing(scenario)
    for index, count in diverse.items():
        service = scenario.traffic.services[index]
        shortest = pairing.duct_blind(service.a, service.z, service.route)
        if shortest and not service.protection_route and (ducts := ducts_of(shortest)):
            found.append(SharedDuct(index, count, shortest, ducts, exposed=False))
    return found
