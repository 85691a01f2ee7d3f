"""What a finished simulation answers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.bands import channel_word
from wdmsim.model.causes import QUALITY
from wdmsim.model.scenario import Scenario
from wdmsim.provision.caveats import unplaced_warnings
from wdmsim.provision.listing import lightpath_table, rejection_entries
from wdmsim.provision.pairing import exposure_warnings
from wdmsim.provision.waves import wave_entries, wave_table
from wdmsim.sim.cuts.ledger import Account, ServiceClass, total
from wdmsim.sim.observation import Observation, observe, regenerator_entries, shortfalls_of
from wdmsim.sim.simulation import Simulation
from wdmsim.sim.statistics import Estimate, estimate
from wdmsim.text import counted, percent

if TYPE_CHECKING:
    import pandas as pd

_FATES = ("hit", "protected", "restored", "dropped")


@dataclass(frozen=True, eq=False, repr=False)
class SimulationResult:
    """A simulation's figures. Counts cover all replications, and tables only the first."""

    scenario: Scenario
    _runs: tuple[Observation, ...]
    assignment: Assignment  # at the end
    sized: bool = False  # whether the fibers needed were counted at the very end, as a live run's

    def __repr__(self) -> str:
        return f"<SimulationResult: {self.answer}>"

    @property
    def offered(self) -> int:
        """How many requests arrived after the warm-up, and how many orders of services."""
        return sum(run.offered for run in self._runs)

    @property
    def rejected(self) -> int:
        """How many of the offered requests were not carried."""
        return sum(run.rejected for run in self._runs)

    @cached_property
    def blocking(self) -> Estimate:
        """The fraction of requests rejected, with its 95% interval where the run supports one."""
        return blocking_over(self._runs, self.scenario)

    @cached_property
    def bandwidth_blocking(self) -> Estimate:
        """The fraction of the Gb/s offered that was rejected, with its interval."""
        return bandwidth_blocking_over(self._runs, self.scenario)

    @property
    def by_rate(self) -> "pd.DataFrame":
        """The requests offered and rejected at each rate."""
        return _tables().by_rate(self._by_rate())

    @property
    def utilization(self) -> float:
        """The fraction of lit channels in use, averaged over time."""
        return float(np.mean([run.utilization for run in self._runs]))

    @property
    def answer(self) -> str:
        """The result in one sentence, and a second if anything was cut."""
        if not (cuts := sum(run.cuts for run in self._runs)):
            return self._on_blocking()
        fates = total(self._classes.values())
        lost = {0: "none was", 1: "1 was"}.get(fates.dropped, f"{fates.dropped:,} were")
        hit = f"{counted(cuts, 'cut')} hit {counted(fates.hit, 'circuit')}"
        return f"{self._on_blocking()} {hit}; {lost} dropped."

    def _on_blocking(self) -> str:
        if self.offered == 0:
            unit = f"{channel_word(self.scenario.network)}s"
            return f"No requests were offered; {self.utilization:.1%} of lit {unit} are in use."
        blocking, noun = self.blocking, asked_word(self.scenario, self._runs[0])
        if self._runs[0].book and not self.scenario.traffic.has_requests:
            return self._on_orders()
        if self.rejected == 0:
            limit = "" if blocking.high is None else f" (blocking under {percent(blocking.high)})"
            return f"None of {counted(self.offered, noun)} was rejected{limit}."
        verb = "was" if self.rejected == 1 else "were"
        text = f"{self.rejected:,} of {counted(self.offered, noun)} {verb} rejected: "
        if blocking.low is None or blocking.high is None:
            return f"{text}{percent(blocking.mean)}{self._on_bandwidth()}."
        interval = f"95% interval {percent(blocking.low)} to {percent(blocking.high)}"
        return f"{text}{percent(blocking.mean)} ({interval}){self._on_bandwidth()}."

    def _on_orders(self) -> str:
        book, orders = self._runs[0].book, counted(self.offered, "order")
        if not (book and book.log):
            return f"None of {orders} was rejected."
        first, verb = book.log[0], "was" if self.rejected == 1 else "were"
        day = self.scenario.start + timedelta(first.day)
        which = f", first {first.name} on {day.day} {day:%b %Y}" * (first.number == 1)
        return (
            f"{self.rejected:,} of {orders} {verb} rejected{which}; {book.waiting:,} still waiting."
        )

    def _on_bandwidth(self) -> str:
        mixed = len(self._runs[0].rates) > 1
        return f", or {percent(self.bandwidth_blocking.mean)} of the Gb/s" if mixed else ""

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's fibers, utilization and rejections."""
        return _tables().links(self.scenario, self._runs[0])

    @property
    def regenerators(self) -> "pd.DataFrame":
        """Each regenerating site's limit, its peak use and its use at the end."""
        import pandas as pd

        return pd.DataFrame(
            regenerator_entries(self.scenario.network, self._runs),
            columns=["site", "limit", "peak", "in_use"],
        )

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """The channel plan of the lightpaths that are up at the end."""
        return lightpath_table(self.scenario, self.assignment)

    @property
    def waves(self) -> "pd.DataFrame":
        """Each wave that clients share at the end, with its clients and its fill."""
        return wave_table(wave_entries(self.scenario, self.assignment))

    @property
    def series(self) -> "pd.DataFrame":
        """Load, rejections, channels and fibers over time."""
        return _tables().series(self.scenario, self._runs[0])

    @property
    def rejections(self) -> "pd.DataFrame":
        """The last thousand rejections, each with its cause and bottleneck."""
        return _tables().rejections(self.scenario, self._runs[0])

    @property
    def pairs(self) -> "pd.DataFrame":
        """The pairs of sites with the most rejections."""
        return _tables().pairs(self.scenario, self._runs[0])

    @property
    def calls(self) -> "pd.DataFrame":
        """What the last engine calls did."""
        return _tables().calls(self.scenario, self._runs[0])

    @property
    def orders(self) -> "pd.DataFrame":
        """The pairs that `expand` ordered."""
        return _tables().orders(self.scenario, self._runs[0])

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim simulate`."""
        runs, first, scenario = self._runs, self._runs[0], self.scenario
        causes = {cause: sum(run.causes[cause] for run in runs) for cause in first.causes}
        needed = first.engine.needed
        rare = ["declined"] if scenario.is_flexible else ["declined", "fragmentation"]
        rare += ["quality"] * (not scenario.network.limits_quality) + ["latency"]
        rare += ["no-regenerator"] * (not scenario.network.regenerates)
        return {
            "scenario": scenario.name,
            "offered": self.offered,
            "rejected": self.rejected,
            "blocking": asdict(self.blocking),
            "bandwidth_blocking": asdict(self.bandwidth_blocking),
            "by_rate": self._by_rate(),
            "causes": {name: n for name, n in causes.items() if n or name not in rare},
            "bottlenecks": self._bottlenecks(),
            "utilization": self.utilization,
            "fibers": {
                "installed": int(first.links.lit.sum()),
                "needed": None if needed is None else int(needed.sum()),
                "bound": first.engine.bound,
                "on_order": int(first.links.on_order.sum()),
            },
            "orders": {"pairs": first.pairs_ordered, "cost": first.order_cost},
            "needs_build": [self._ends(link * self._per_link) for link in first.needs_build],
            "engine": {
                "calls": sum(run.engine.calls for run in runs),
                "moves": sum(run.moves for run in runs),
                "repacked": sum(run.engine.repacked for run in runs),
                "retuned": sum(run.engine.retuned for run in runs),
                "rearranged": sum(run.rearranged for run in runs),
            },
            **(
                {"regenerators": regenerator_entries(self.scenario.network, self._runs)}
                if scenario.network.regenerates
                else {}
            ),
            **({"quality": self._quality()} if causes["quality"] else {}),
            "wait_days": self._waits(),
            "cuts": sum(run.cuts for run in runs),
            **{fate: getattr(total(self._classes.values()), fate) for fate in _FATES},
            "service_classes": self._class_rows(),
            "unplaced": rejection_entries(scenario, first.unplaced),
            "service_orders": self._service_orders(),
            "waves": wave_entries(scenario, self.assignment),
            "lightpaths_up": len(self.assignment.lightpaths),
            "days": first.time,
            "replications": len(runs),
            "seed": scenario.run.seed,
            **({"sized_at_end": True} if self.sized else {}),
            "warnings": [
                *scenario.warnings,
                *unplaced_warnings(scenario, first.unplaced),
                *exposure_warnings(scenario, self.assignment),
                *dict.fromkeys(warning for run in runs for warning in run.warnings),
                *dict.fromkeys(r.engine.refusal for r in runs if r.engine.refusal),
            ],
        }

    def _quality(self) -> list[dict[str, Any]]:
        """Return the commonest shortfalls among the latest rejections for quality."""
        log = self._runs[0].rejections
        found = Counter(filter(None, shortfalls_of(self.scenario, log[log["cause"] == QUALITY])))
        return [own.entry() | {"rejected": count} for own, count in found.most_common(10)]

    def _service_orders(self) -> dict[str, Any] | None:
        if not (book := self._runs[0].book):
            return None
        network, start = self.scenario.network, self.scenario.start.date()
        return {
            "offered": book.offered.total(),
            "rejected": book.rejected.total(),
            "waiting": book.waiting,
            "on_spare_room": book.on_spare_room,
            "ceased": book.ceased,
            "rejections": [
                {"order": own.name, "service": own.service, "count": own.size, "gbps": own.gbps}
                | {"date": (start + timedelta(own.day)).isoformat(), "cause": own.cause.value}
                | {
                    "bottleneck": None
                    if own.bottleneck is None
                    else network.resource_label(own.bottleneck)
                }
                for own in book.log
            ],
        }

    def _by_rate(self) -> list[dict[str, Any]]:
        counts = np.sum([run.by_rate for run in self._runs], axis=0).tolist()
        return [
            {"gbps": gbps, "offered": offered, "rejected": rejected}
            for gbps, (offered, rejected) in zip(self._runs[0].rates.tolist(), counts, strict=True)
        ]

    @cached_property
    def _classes(self) -> dict[ServiceClass, Account]:
        kinds = sorted({kind for run in self._runs for kind in run.classes}, reverse=True)
        return {k: total(run.classes[k] for run in self._runs if k in run.classes) for k in kinds}

    def _class_rows(self) -> list[dict[str, Any]]:
        days, failures = sum(run.time for run in self._runs), self.scenario.failures
        return [
            {"class": kind.name, "priority": kind.priority}
            | {key: getattr(account, key) for key in (*_FATES, "down_days", "availability")}
            | {"availability_low": interval.low, "availability_high": interval.high}
            for kind, account in self._classes.items()
            for interval in [account.interval(days, failures)]
        ]

    @property
    def _per_link(self) -> int:
        return self.scenario.network.resources_per_link

    def _ends(self, resource: int) -> dict[str, Any]:
        return dict(zip("az", self.scenario.network.resource_ends(resource), strict=True))

    def _bottlenecks(self) -> list[dict[str, Any]]:
        counts = np.sum([run.links.rejections.sum(axis=1) for run in self._runs], axis=0)
        worst = np.argsort(-counts, kind="stable")[:10].tolist()
        return [self._ends(r) | {"rejections": int(counts[r])} for r in worst if counts[r]]

    def _waits(self) -> dict[str, float] | None:
        figures = [run.engine for run in self._runs]
        if not (waited := sum(run.waited for run in figures)):
            return None
        mean = sum(run.wait_days for run in figures) / waited
        return {"mean": mean, "max": max(run.longest_wait_days for run in figures)}


def asked_word(scenario: Scenario, seen: Observation) -> str:
    """Return what a run counts as offered and rejected."""
    if not seen.book:
        return "request"
    return "arrival" if scenario.traffic.has_requests else "order"


def blocking_over(runs: Sequence[Observation], scenario: Scenario) -> Estimate:
    """Return the blocking with its interval: by batches if the load is steady, else by runs."""
    if parts := [run.batches for run in runs if run.batches is not None]:
        return estimate(*map(np.concatenate, zip(*parts, strict=True)))
    offered, rejected = np.array([(run.offered, run.rejected) for run in runs]).T
    if scenario.traffic.trace is not None or (runs[0].book and not scenario.traffic.erlangs):
        return Estimate(int(rejected.sum()) / max(int(offered.sum()), 1))
    return estimate(offered, rejected)


def bandwidth_blocking_over(runs: Sequence[Observation], scenario: Scenario) -> Estimate:
    """As `blocking_over`, with each request weighted by its rate."""
    offered, rejected = np.array([run.gbps for run in runs]).T
    if len(runs[0].rates) == 1 or not offered.any():
        return blocking_over(runs, scenario)
    requests = np.array([run.offered for run in runs])
    usual = offered.sum() / requests.sum()
    if runs[0].batches is not None:
        requests = np.concatenate([run.batches[0] for run in runs if run.batches])
        rejected = np.concatenate([r.gbps_batches for r in runs if r.gbps_batches is not None])
    elif not scenario.traffic.erlangs:
        return Estimate(float(rejected.sum() / offered.sum()))
    return estimate(requests, rejected / usual)


def result_of(simulation: Simulation) -> SimulationResult:
    """Return a live run as it stands, with the scenario that replays it. The run can go on."""
    seen = observe(simulation)
    return SimulationResult(simulation.as_played(), (seen,), simulation.assignment())


def _tables() -> ModuleType:
    """Import the tables late, since pandas is slow to load and a summary does not need it."""
    from wdmsim.sim import tables

    return tables
