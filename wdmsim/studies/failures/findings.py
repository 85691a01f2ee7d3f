"""What the study finds: each failure's losses, and the ducts that protected services share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.risks import Risk, shared_risks
from wdmsim.model.scenario import Scenario
from wdmsim.provision.pairing import Pairing, standing_pairs
from wdmsim.provision.restore import restorable
from wdmsim.routing.diverse import Pair
from wdmsim.studies.failures.cutting import Cutter, Outcome, cut_off, parts_without
from wdmsim.studies.failures.fibers import ExtraFibers
from wdmsim.studies.failures.maintenance import as_one, links_of
from wdmsim.studies.failures.riders import Riders


@dataclass(frozen=True)
class Losses:
    restored: int
    lost: int
    lost_gbps: float
    lost_transit: int  # those of `lost` that do not end at a failed site
    rows: np.ndarray = field(compare=False, repr=False)  # of the circuits that are lost

    def to_dict(self) -> dict[str, float]:
        return {key: value for key, value in vars(self).items() if key != "rows"}


@dataclass(frozen=True)
class Failure:
    """The circuits that one failure hits: those `protected`, `restored` and `lost` together."""

    risk: Risk
    hit: int  # with restoration, which during maintenance has put more circuits in its way
    protected: int
    with_restoration: Losses
    without_restoration: Losses
    cut_off: tuple[int, ...]  # the sites that it parts from the rest
    by_gbps: bool = False  # whether it is judged by Gb/s: a cut, where circuits' rates can differ

    def losses(self, restoration: bool) -> Losses:
        return self.with_restoration if restoration else self.without_restoration

    def hit_in(self, restoration: bool) -> int:
        losses = self.losses(restoration)
        return self.protected + losses.restored + losses.lost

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
    riders: Riders
    during: tuple[Risk, ...]  # out of service before each failure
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


class Views:
    """Tries failures with restoration and without, while some links and ducts are out."""

    def __init__(self, scenario: Scenario, assignment: Assignment, during: Sequence[Risk]) -> None:
        self._network, self._by_gbps = scenario.network, scenario.is_flexible
        self.riders, self._down = Riders(scenario, assignment), sorted(links_of(during))
        self._whole = parts_without(scenario.network, self._down)
        self.restoring = cutter_during(scenario, assignment, True, during)
        # Unless some circuit is restored either way, one trial tells both.
        differ = during or restorable(scenario, assignment.circuits).any()
        self._plain = cutter_during(scenario, assignment, False, during) if differ else None

    def failure(self, risk: Risk) -> Failure:
        outcome = self.restoring.cut(risk)
        unrestored = replace(outcome, restored=np.zeros_like(outcome.restored))
        return Failure(
            risk,
            hit=len(outcome.damage.rows),
            protected=int((~outcome.damage.down).sum()),
            with_restoration=self._losses(outcome),
            without_restoration=self._losses(self._plain.cut(risk) if self._plain else unrestored),
            cut_off=tuple(cut_off(self._network, risk, self._whole, self._down)),
            by_gbps=(self._by_gbps or self.riders.has_clients) and risk.kind != "site",
        )

    def _losses(self, outcome: Outcome) -> Losses:
        lost = outcome.damage.rows[outcome.damage.down & ~outcome.restored]
        gbps, restored = round(float(self.riders.gbps[lost].sum()), 6), int(outcome.restored.sum())
        return Losses(restored, len(lost), gbps, len(outcome.lost), lost)


def cutter_during(
    scenario: Scenario, assignment: Assignment, restoration: bool, during: Sequence[Risk]
) -> Cutter:
    """Return a cutter on which these links and ducts are out, and what can be is restored."""
    cutter = Cutter(scenario, assignment, restoration)
    if during:
        cutter.fail(as_one(during))
    return cutter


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
        shortest = pairing.for_service(index).duct_blind(service.a, service.z, service.route)
        if shortest and not service.protection_route and (ducts := ducts_of(shortest)):
            found.append(SharedDuct(index, count, shortest, ducts, exposed=False))
    return found
