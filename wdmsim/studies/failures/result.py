"""A finished failure study."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.model.risks import Risk
from wdmsim.model.scenario import Scenario
from wdmsim.store.record import Record, record_of
from wdmsim.studies.dimension.trials import built
from wdmsim.studies.failures import tables, wording
from wdmsim.studies.failures.cutting import Cutter
from wdmsim.studies.failures.fibers import ExtraFibers
from wdmsim.studies.failures.findings import Failure, Findings
from wdmsim.studies.failures.hits import Hit, flows, hit_entry, hits_of
from wdmsim.studies.frames import frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class FailureStudy(Findings):
    def __repr__(self) -> str:
        return f"<FailureStudy: {self.answer}>"

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        return wording.answer(self, self.restores)

    @property
    def failures(self) -> "pd.DataFrame":
        """A row a failure, in the order of `ranked`."""
        return tables.failures(self, self.restores)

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
    def design(self) -> Scenario:
        """The scenario with the extra pairs lit."""
        return built(self.scenario, self.fix.added) if self.fix else self.scenario

    def hits(
        self, name: str, kind: str | None = None, restoration: bool | None = None
    ) -> "pd.DataFrame":
        """The services that one failure hits, with their fates and new routes."""
        risks = [f.risk for f in self.tried if kind in (None, f.risk.kind)]
        if not (named := [risk for risk in risks if risk.name == name]):
            known = [risk.name for risk in risks]
            raise InputError(f'No failure named "{name}" was tried. {suggest(str(name), known)}')
        if len(named) > 1:
            raise InputError(f'"{name}" is a {named[0].kind} and a {named[1].kind}. Give the kind.')
        restores = self.restores if restoration is None else restoration
        return self.hit_table(self.hits_of(named[0], restores))

    def hits_of(self, risk: Risk, restoration: bool) -> list[Hit]:
        return hits_of(Cutter(self.studied, self.assignment), risk, restoration)

    def hit_table(self, hits: list[Hit]) -> "pd.DataFrame":
        columns = "priority", "count", "fate", "cause", "broken", "route", "km", "channels"
        rows = [hit_entry(self.studied, hit) for hit in hits]
        return frame(rows, "service", "name", "a", "z", *columns)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `wdmsim failures`."""
        return {
            "scenario": self.scenario.name,
            "answer": self.answer,
            "restoration": self.scenario.policy.restoration,
            "services": int(self.assignment.carried.sum()),
            "failures": [self._entry(failure) for failure in self.ranked()],
            "single_points": tables.single_points(self),
            "shared_ducts": tables.shared_duct_entries(self),
            "unplaced": tables.unplaced(self),
            "extra_fibers": self.fix and self._fix_entry(self.fix),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _entry(self, failure: Failure) -> dict[str, Any]:
        network, risk = self.scenario.network, failure.risk
        return {
            "kind": risk.kind,
            "name": risk.name,
            "links": [network.sites_along(np.array([2 * link])) for link in risk.links],
            "hit": failure.hit,
            "protected": failure.protected,
            **asdict(failure.losses(self.restores)),
            "with_restoration": asdict(failure.with_restoration),
            "without_restoration": asdict(failure.without_restoration),
            "splits": bool(failure.cut_off),
        }

    def _fix_entry(self, fix: ExtraFibers) -> dict[str, Any]:
        links = tables.links(self)
        return {
            "answer": wording.remedy(self.scenario, fix),
            "links": [
                {key: value for key, value in row.items() if key != "to_build"}
                for row in links
                if row["added"]
            ],
            "added": fix.pairs,
            "cost": fix.cost,
            "bound": fix.bound,
            "optimal": fix.optimal,
            "cuts": fix.cuts,
            "confirmed": fix.confirmed,
            "remaining": tables.remaining(fix),
            "needs_build": [
                {"link": row["link"], "a": row["a"], "z": row["z"], "fibers": row["to_build"]}
                for row in links
                if row["to_build"]
            ],
        }


@record_of.register
def _record(study: FailureStudy) -> Record:
    import pandas as pd

    worst = study.ranked()[:1]
    hits = [hit for failure in worst for hit in study.hits_of(failure.risk, restoration=True)]
    links = pd.DataFrame(tables.links(study))
    for failure in worst:
        links = links.assign(**flows(study.scenario.network, failure.risk, hits))
    names = "failures", "single_points", "shared_ducts", "unplaced", "lightpaths"
    arguments = {"kind": study.kind, "extra_fibers": study.fix is not None}
    return Record(
        kind="failures",
        name=study.scenario.name,
        scenario=study.scenario,
        arguments={key: value for key, value in arguments.items() if value is not None},
        answer=study.answer,
        summary=study.to_dict(),
        tables={name: getattr(study, name) for name in names}
        | {"links": links, "worst": study.hit_table(hits)},
    )
