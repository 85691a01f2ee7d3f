"""A design in two stages: on shortest routes, where a proof is likely, and then on free ones."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from threading import Event

from wdmsim.engine.algorithm import Progress
from wdmsim.engine.clock import Stopwatch
from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.planning.plan import make_plan
from wdmsim.planning.result import Plan


@dataclass(frozen=True, eq=False)
class Stage:
    """One search of a design. Its `history` grows until it has a plan or a refusal."""

    routes: str  # "shortest" or "free"
    history: list[Progress] = field(default_factory=list)
    watch: Stopwatch = field(default_factory=Stopwatch)
    plan: Plan | None = None
    refusal: str | None = None

    @property
    def at_work(self) -> bool:
        return self.plan is None and self.refusal is None

    def course(self) -> list[Progress]:
        """Return the value and the bound over time, from the first plan to the latest."""
        points = list(self.history)
        if self.plan and self.plan.objective.counts_fibers and self.plan.rejections:
            # The search's bounds held for one choice of lightpaths, and the plan's holds for any.
            points = [replace(point, bound=min(point.bound, self.plan.bound)) for point in points]
        if self.plan:
            return [*points, Progress(self.plan.seconds, self.plan.value, self.plan.bound)]
        return [*points, replace(points[-1], seconds=self.watch.seconds)] if points else []


def design_stages(
    scenario: Scenario, objective: str, seconds: float, cancel: Event
) -> Iterator[tuple[Stage, ...]]:
    """Yield the stages so far, as each begins and ends. Each may take `seconds`.

    What shortest routes refuse, such as pins that clash on them, free ones may still solve.
    """
    routings = routings_of(scenario)
    done: tuple[Stage, ...] = ()
    for routes in routings:
        stage, start = Stage(routes), done[0].plan if done else None
        yield (*done, stage)
        try:
            plan = make_plan(
                scenario,
                objective,
                routes=routes,
                time_limit=seconds,
                start=start,
                report=stage.history.append,
                cancel=cancel,
            )
            done += (replace(stage, plan=plan),)
        except InputError as error:
            if routes == routings[-1] and start is None:
                raise
            done += (replace(stage, refusal=str(error)),)
        yield done
        if cancel.is_set():
            return


def routings_of(scenario: Scenario) -> tuple[str, ...]:
    """Return the stages to run. Free routes need a loop, and a lightpath that states no route."""
    import networkx as nx

    graph = nx.MultiGraph((link.a, link.z) for link in scenario.network.links)
    routed = (service.route and not service.protected for service in scenario.traffic.services)
    fixed = nx.is_forest(graph) or all(routed)
    return ("shortest",) if fixed else ("shortest", "free")
