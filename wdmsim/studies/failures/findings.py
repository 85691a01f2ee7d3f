"""What the study finds: each failure's losses, and the ducts that protected services share."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from wdmsim.model.risks import Risk, shared_risks
from wdmsim.model.scenario import Scenario
from wdmsim.routing.diverse import Pair
from wdmsim.studies.failures.cutting import Cutter, cut_off
from wdmsim.studies.failures.pairing import Pairing
from wdmsim.studies.failures.placement import Placement


@dataclass(frozen=True)
class Losses:
    restored: int
    lost: int
    lost_gbps: float
    lost_transit: int  # those of `lost` that do not end at a failed site


@dataclass(frozen=True)
class Failure:
    """A service counts `count` times. `hit` is `protected`, `restored` and `lost` together."""

    risk: Risk
    hit: int
    protected: int
    with_restoration: Losses
    without_restoration: Losses
    cut_off: tuple[int, ...]  # the sites that it parts from the rest

    def losses(self, restoration: bool) -> Losses:
        return self.with_restoration if restoration else self.without_restoration

    def rank(self, restoration: bool) -> tuple:
        """Cuts come before sites, and the worst first. The other view breaks ties."""
        this, other = self.losses(restoration), self.losses(not restoration)
        is_site = self.risk.kind == "site"
        gbps = 0 if is_site else this.lost_gbps
        sizes = this.lost_transit, gbps, other.lost_transit, self.hit, len(self.risk.links)
        return is_site, *(-size for size in sizes)


@dataclass(frozen=True)
class SharedDuct:
    """Two routes of a protected service that share no link, and yet a duct."""

    service: int
    count: int
    pair: Pair
    ducts: tuple[str, ...]
    exposed: bool  # it stands on them; otherwise they are the shortest, and it avoids them


def gbps_a_unit(scenario: Scenario) -> np.ndarray:
    """By service."""
    services, rate = scenario.traffic.services, scenario.traffic.line_rate_gbps
    return np.array([s.gbps / s.count if s.gbps and s.count else rate for s in services])


def failure_of(cutter: Cutter, risk: Risk, gbps: np.ndarray, whole: np.ndarray) -> Failure:
    """`gbps` is by unit, and `whole` is each site's part of the intact network."""
    outcome = cutter.cut(risk)

    def losses(transit: np.ndarray) -> Losses:
        lost = np.concatenate([outcome.ending, transit])
        rate = round(float(gbps[lost].sum()), 6)
        return Losses(len(outcome.down) - len(transit), len(lost), rate, len(transit))

    return Failure(
        risk,
        hit=len(outcome.protected) + len(outcome.ending) + len(outcome.down),
        protected=len(outcome.protected),
        with_restoration=losses(outcome.lost),
        without_restoration=losses(outcome.down),
        cut_off=tuple(cut_off(cutter.ground, risk, whole)),
    )


def shared_ducts(scenario: Scenario, placement: Placement, pairing: Pairing) -> list[SharedDuct]:
    """The services that are exposed come first."""
    network, routes, firsts = scenario.network, placement.paths.routes, placement.firsts
    if not network.ducts:
        return []

    def ducts_of(pair: Pair) -> tuple[str, ...]:
        return tuple(r.name for r in shared_risks(network, *pair, False) if r.kind == "duct")

    standing: Counter[tuple[int, Pair]] = Counter()
    for unit in np.flatnonzero(np.diff(firsts) == 2).tolist():
        working, protection = (tuple(routes[firsts[unit] + role].tolist()) for role in (0, 1))
        standing[int(placement.services[unit]), (working, protection)] += 1
    found, diverse = [], Counter[int]()
    for (service, pair), count in standing.items():
        if ducts := ducts_of(pair):
            found.append(SharedDuct(service, count, pair, ducts, exposed=True))
        else:
            diverse[service] += count
    for service, count in diverse.items():
        shortest = pairing.duct_blind(scenario.traffic.services[service])
        if shortest and (ducts := ducts_of(shortest)):
            found.append(SharedDuct(service, count, shortest, ducts, exposed=False))
    return found
