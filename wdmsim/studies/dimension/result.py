"""What dimensioning answers."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.provision.caveats import service_caveats
from wdmsim.sim.statistics import Estimate
from wdmsim.studies.costs import money
from wdmsim.studies.dimension.trials import built
from wdmsim.studies.frames import frame, link_rows, spread, spread_columns
from wdmsim.text import counted, percent

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Step:
    """One purchase on the way to a design. The first step is today's network."""

    links: tuple[int, ...]  # one pair on each
    total_cost: float  # of all steps so far
    blocking: Estimate  # on the search's own seeds


@dataclass(frozen=True, eq=False, repr=False)
class Dimensioning:
    """The cheapest pairs found that bring blocking under a target."""

    scenario: Scenario
    target: float
    _added: np.ndarray  # pairs on each link
    blocking: Estimate  # on seeds that the search never saw
    exhaustive: bool  # whether every cheaper design was tried
    _steps: tuple[Step, ...]
    _effort: dict[str, int]
    notes: tuple[str, ...]
    bandwidth_before: Estimate  # the blocking in Gb/s today
    bandwidth_blocking: Estimate  # and with the design; the target counts requests

    def __repr__(self) -> str:
        return f"<Dimensioning: {self.answer}>"

    @property
    def added_cost(self) -> float:
        return self._steps[-1].total_cost

    @property
    def design(self) -> Scenario:
        """The scenario with the added pairs lit."""
        return built(self.scenario, self._added)

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        now, then = percent(self._steps[0].blocking.mean), percent(self.blocking.mean)
        target = f"the {percent(self.target)} target"
        if self.scenario.traffic.is_mixed:
            target += f"; in Gb/s it is {percent(self.bandwidth_blocking.mean)}"
        if not self._added.any():
            return f"No pair needs lighting: blocking is {then}, under {target}."
        pairs, links = int(self._added.sum()), int(np.count_nonzero(self._added))
        return (
            f"Light {counted(pairs, 'pair')} on {counted(links, 'link')}, at a cost of "
            f"{money(self.added_cost, self.scenario)}: blocking falls from {now} to {then}, "
            f"under {target}."
        )

    @property
    def links(self) -> "pd.DataFrame":
        """Every link's pairs in the design, and what the added ones cost."""
        return frame(self._links(), "link", "a", "z", "fibers", "added", "cost", "dark_pairs")

    @property
    def steps(self) -> "pd.DataFrame":
        """The pairs in order of benefit for their cost. Step 0 is today."""
        rows = [
            row | {"links": ", ".join(row["links"])} | spread("blocking", step.blocking)
            for row, step in zip(self._step_rows(), self._steps, strict=True)
        ]
        columns = "step", "links", "pairs", "cost", "total_cost"
        return frame(rows, *columns, *spread_columns("blocking"))

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim dimension`."""
        return {
            "scenario": self.scenario.name,
            "answer": self.answer,
            "target": self.target,
            "links": self._links(),
            "added": int(self._added.sum()),
            "added_cost": self.added_cost,
            "blocking": asdict(self.blocking),
            "before": asdict(self._steps[0].blocking),
            "bandwidth_blocking": asdict(self.bandwidth_blocking),
            "bandwidth_before": asdict(self.bandwidth_before),
            "steps": self._step_rows()[1:],
            "search": {**self._effort, "exhaustive": self.exhaustive},
            "notes": list(self.notes),
            "warnings": [*self.scenario.warnings, *service_caveats(self.design)],
        }

    def _links(self) -> list[dict[str, Any]]:
        rows = zip(link_rows(self.scenario, self._added), self.design.network.links, strict=True)
        return [row | {"dark_pairs": link.dark_pairs} for row, link in rows]

    def _step_rows(self) -> list[dict[str, Any]]:
        labels, costs = self.scenario.network.link_labels, self.scenario.pair_costs
        return [
            {
                "step": number,
                "links": [labels[link] for link in step.links],
                "pairs": len(step.links),
                "cost": float(costs[list(step.links)].sum()),
                "total_cost": step.total_cost,
                "blocking": asdict(step.blocking),
            }
            for number, step in enumerate(self._steps)
        ]
