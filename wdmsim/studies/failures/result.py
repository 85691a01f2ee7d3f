"""A finished failure study."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError, suggest
from wdmsim.model.risks import Risk
from wdmsim.model.scenario import Scenario
from wdmsim.studies.dimension.trials import built
from wdmsim.studies.failures import tables, wording
from wdmsim.studies.failures.audit import Audit, audit_of
from wdmsim.studies.failures.cutting import Cutter
from wdmsim.studies.failures.findings import Findings, cutter_during
from wdmsim.studies.failures.hits import Hit, flows, hit_entry, hits_of
from wdmsim.studies.failures.maintenance import Maintenance, as_one, links_of
from wdmsim.studies.frames import frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class FailureStudy(Findings):
    """Every single failure, ranked by what it loses, and the pairs that would restore the cuts."""

    audits: dict[bool, Audit] = field(default_factory=dict)  # with restoration, and without

    def __repr__(self) -> str:
        return f"<FailureStudy: {self.answer}>"

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        return wording.answer(self, len(self.audit.missed), self.maintenance)

    @property
    def audit(self) -> Audit:
        if self.restores not in self.audits:
            self.audits[self.restores] = audit_of(self)
        return self.audits[self.restores]

    @property
    def promises(self) -> "pd.DataFrame":
        """Each service's latency and availability, and what would mend a promise that is missed."""
        rows = [
            row | {"misses": ", ".join(row["misses"]), "cost": (row["remedy"] or {}).get("cost")}
            for row in self.audit.entries()
        ]
        figures = "latency_ms", "protection_latency_ms", "max_latency_ms", "availability"
        verdict = "min_availability", "meets", "misses", "advice", "cost"
        return frame(rows, "service", "name", "a", "z", "protection", *figures, *verdict)

    @cached_property
    def maintenance(self) -> Maintenance | None:
        """What taking the links and ducts of `during` out of service does, before any failure."""
        if not self.during:
            return None
        cutter = Cutter(self.studied, self.assignment, self.restores)
        return Maintenance(risk := as_one(self.during), hits_of(cutter, risk, self.riders))

    @property
    def affected(self) -> "pd.DataFrame":
        """The services that the maintenance drops, reroutes or leaves on one leg."""
        return self.hit_table(self.maintenance.hits if self.maintenance else [])

    @property
    def failures(self) -> "pd.DataFrame":
        """A row a failure, in the order of `ranked`."""
        return tables.failures(self)

    @property
    def single_points(self) -> "pd.DataFrame":
        """The failures that split the network, so that no fibers on its links would help."""
        rows = [row | {"cut_off": ", ".join(row["cut_off"])} for row in tables.single_points(self)]
        return frame(rows, "kind", "name", "cut_off", "lost", "lost_transit")

    @property
    def shared_ducts(self) -> "pd.DataFrame":
        """The protected services that have two routes in one duct, or would have by length."""
        return tables.shared_ducts(self)

    @property
    def unplaced(self) -> "pd.DataFrame":
        """The services that do not fit even before a failure."""
        return frame(tables.unplaced(self), "service", "name", "a", "z", "count", "cause")

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """Where the services stand before a failure."""
        return tables.lightpaths(self)

    @property
    def extra_fibers(self) -> "pd.DataFrame":
        """The links on which to light pairs, or to build them."""
        columns = "link", "a", "z", "fibers", "added", "cost", "to_build"
        return frame(
            [row for row in tables.links(self) if row["added"] or row["to_build"]], *columns
        )

    @property
    def worst(self) -> "pd.DataFrame":
        """The services that the worst failure hits, with restoration."""
        return self.hit_table(self._worst_hits)

    @property
    def links(self) -> "pd.DataFrame":
        """Every link, with the extra pairs and with the traffic that the worst failure moves."""
        links = frame(tables.links(self))
        for failure in self.ranked()[:1]:
            down = links_of([failure.risk, *self.during])
            links = links.assign(**flows(self.scenario.network, down, self._worst_hits))
        return links

    @cached_property
    def _worst_hits(self) -> list[Hit]:
        return [hit for failure in self.ranked()[:1] for hit in self.hits_of(failure.risk, True)]

    @property
    def design(self) -> Scenario:
        """The scenario with the extra pairs lit, and its services pinned if those rely on it."""
        if not self.fix:
            return self.scenario
        pinned = self.fix.in_place or self.scenario
        return built(replace(pinned, policy=self.scenario.policy), self.fix.added)

    def under(self, restoration: str) -> "FailureStudy":
        """Return the same findings, ranked and counted as under this `policy.restoration`."""
        policy = self.scenario.policy.model_copy(update={"restoration": restoration})
        return replace(self, scenario=replace(self.scenario, policy=policy))

    def hits(
        self, name: str, kind: str | None = None, restoration: bool | None = None
    ) -> "pd.DataFrame":
        """Return the services that one failure hits, with their fates and new routes.

        `name` is that of a link, duct or site, and `kind` says which if two share it. `restoration`
        overrides the scenario's policy. Raises InputError if no such failure was tried.
        """
        risks = [f.risk for f in self.tried if kind in (None, f.risk.kind)]
        if not (named := [risk for risk in risks if risk.name == name]):
            known = [risk.name for risk in risks]
            raise InputError(f'No failure named "{name}" was tried. {suggest(str(name), known)}')
        if len(named) > 1:
            raise InputError(f'"{name}" is a {named[0].kind} and a {named[1].kind}. Give the kind.')
        restores = self.restores if restoration is None else restoration
        return self.hit_table(self.hits_of(named[0], restores))

    def hits_of(self, risk: Risk, restoration: bool) -> list[Hit]:
        cutter = cutter_during(self.studied, self.assignment, restoration, self.during)
        return hits_of(cutter, risk, self.riders)

    def hit_table(self, hits: list[Hit]) -> "pd.DataFrame":
        columns = "priority", "count", "fate", "cause", "broken", "route", "km", "channels"
        rows = [hit_entry(self.studied, hit) for hit in hits]
        return frame(rows, "service", "name", "a", "z", *columns, "clients", "gbps").astype(
            {"km": float}
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim failures`."""
        return {
            "scenario": self.scenario.name,
            "answer": self.answer,
            "restoration": self.scenario.policy.restoration,
            "services": int(self.assignment.carried.sum()),
            "failures": tables.failure_entries(self),
            "single_points": tables.single_points(self),
            "shared_ducts": tables.shared_duct_entries(self),
            "unplaced": tables.unplaced(self),
            "extra_fibers": self.fix and tables.fix_entry(self, self.fix),
            "promises": self.audit.entries(),
            "availability_basis": self.audit.basis(),
            "during": self.maintenance and tables.maintenance_entry(self, self.maintenance),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }
