"""Designs, and how each does when it is simulated."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.model.limits import MAX_CHANNELS, MAX_FIBERS
from wdmsim.model.scenario import Scenario
from wdmsim.provision.as_built import with_pairs
from wdmsim.sim.observation import Observation
from wdmsim.sim.result import bandwidth_blocking_over, blocking_over
from wdmsim.sim.statistics import Estimate
from wdmsim.studies.running.runner import Runner
from wdmsim.studies.running.task import Task

# The link of each added pair, in rising order.
Design = tuple[int, ...]

_PORTION = 0.012  # of the remaining progress, for each batch of trials


def plus(design: Design, links: Iterable[int]) -> Design:
    return tuple(sorted([*design, *links]))


def minus(design: Design, link: int) -> Design:
    place = design.index(link)
    return design[:place] + design[place + 1 :]


def added_pairs(design: Design, links: int) -> np.ndarray:
    return np.bincount(np.array(design, dtype=np.int64), minlength=links)


def built(scenario: Scenario, added: np.ndarray) -> Scenario:
    """Return the scenario with these pairs lit, and so no longer dark."""
    network = scenario.network
    return with_pairs(scenario, network.fibers[:: network.resources_per_link] + added)


def most_to_add(scenario: Scenario) -> np.ndarray:
    """Return each link's dark pairs, but no more than would hold every circuit at once."""
    network, traffic = scenario.network, scenario.traffic
    if trace := traffic.trace:
        gone = np.searchsorted(np.sort(trace.arrival + trace.holding), trace.arrival, "left")
        peak = float((np.arange(1, len(gone) + 1) - gone).max())
    else:
        peak = traffic.erlangs + 6 * math.sqrt(traffic.erlangs) + 10
    peak += sum(service.count for service in traffic.services)
    rates = [*traffic.mix[0], *map(scenario.circuit_gbps, traffic.services)]
    peak *= scenario.transceivers.widths(max(rates), np.arange(len(network.modes) or 1)).max()
    channels = network.usable().sum(axis=1)
    enough = np.where(channels > 0, np.ceil(peak / np.maximum(channels, 1)), 0)
    fitting = MAX_CHANNELS // (2 * network.resource_count * network.wavelengths)
    most = np.minimum(np.minimum(enough, network.fiber_limits), min(MAX_FIBERS, fitting))
    return np.maximum(most - network.fibers, 0)[:: network.resources_per_link].astype(np.int64)


@dataclass(frozen=True, eq=False)
class Trial:
    """How one design did in simulation. Its arrays are by link."""

    blocking: Estimate
    offered: int
    bandwidth_blocking: Estimate
    blame: np.ndarray  # the share of all requests that was rejected with it as the bottleneck
    fill: np.ndarray  # the share of its channels in use, over time; 1 if it has none
    causes: dict[str, int]
    worst_pair: tuple[int, ...]  # the two sites with the most rejections, if any has one

    @property
    def upper(self) -> float:
        """The upper end of the blocking's interval or, for a trace, the exact figure."""
        return self.blocking.mean if self.blocking.high is None else self.blocking.high


class Trials:
    """Simulates designs on one set of seeds, each design once."""

    def __init__(self, scenario: Scenario, replications: range, runner: Runner) -> None:
        self.scenario, self.replications, self._runner = scenario, replications, runner
        self._known: dict[Design, Trial] = {}

    def __len__(self) -> int:
        return len(self._known)

    def __getitem__(self, design: Design) -> Trial:
        return self.of([design])[0]

    def of(self, designs: Sequence[Design]) -> list[Trial]:
        if new := [design for design in dict.fromkeys(designs) if design not in self._known]:
            links = len(self.scenario.network.links)
            trials = self.lit_with([added_pairs(design, links) for design in new])
            self._known.update(zip(new, trials, strict=True))
        return [self._known[design] for design in designs]

    def lit_with(self, additions: Sequence[np.ndarray]) -> list[Trial]:
        scenarios = (built(self.scenario, added) for added in additions)
        groups = [[Task(scenario, n) for n in self.replications] for scenario in scenarios]
        outcomes = self._runner.run(groups, _PORTION)
        return [self._trial([outcome.seen for outcome in group]) for group in outcomes]

    def _trial(self, runs: list[Observation]) -> Trial:
        by_link = len(self.scenario.network.links), -1
        offered = sum(run.offered for run in runs)
        rejections = np.sum([run.links.rejections for run in runs], axis=0).reshape(by_link)
        fills = [np.where(run.links.capacity > 0, run.links.utilization, 1) for run in runs]
        return Trial(
            blocking_over(runs, self.scenario),
            offered,
            bandwidth_blocking_over(runs, self.scenario),
            blame=rejections.sum(axis=1) / max(offered, 1),
            fill=np.mean(fills, axis=0).reshape(by_link).max(axis=1),
            causes=runs[0].causes,
            worst_pair=tuple(runs[0].pairs[:1, :2].ravel().tolist()),
        )
