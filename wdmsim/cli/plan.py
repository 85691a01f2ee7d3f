"""`wdmsim plan`."""

from collections.abc import Callable, Iterator
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from wdmsim.cli.options import (
    JsonOption,
    NameOption,
    OutOption,
    SaveOption,
    ScenarioArgument,
    SetOption,
    load_scenario,
)
from wdmsim.cli.saving import deliver

if TYPE_CHECKING:
    from wdmsim.engine.algorithm import Progress
    from wdmsim.planning.result import Plan

_OBJECTIVES = (
    "min-wavelengths, min-fibers, min-added-fibers, min-uniform-fibers, max-accepted or fractional."
)
_ROUTES = "free, or shortest. A service that states a route always keeps it."
_MOST_SHOWN = 5


def plan(
    scenario: ScenarioArgument,
    objective: Annotated[str, typer.Option(metavar="NAME", help=_OBJECTIVES)],
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help="See `wdmsim algorithms`.")
    ] = "auto",
    routes: Annotated[str, typer.Option(metavar="KIND", help=_ROUTES)] = "free",
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Ctrl-C stops sooner.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the search's random choices.")] = 1,
    out: OutOption = None,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Find the best plan for a scenario's services, with a proven bound."""
    from wdmsim.cli import terminal

    cancel = Event()

    def work(report: Callable[[float, str], None]) -> "Plan":
        from wdmsim import api
        from wdmsim.text import figure

        def show(news: "Progress") -> None:
            closeness = min(news.value, news.bound) / (max(news.value, news.bound) or 1)
            report(closeness, f"best {figure(news.value)}, bound {figure(news.bound)}")

        loaded = load_scenario(scenario, sets)
        return api.plan(
            loaded,
            objective,
            algorithm,
            routes,
            time_limit,
            seed,
            progress=show,
            cancel=cancel,
            out=out,
        )

    result = terminal.with_progress("Planning", work, cancel)
    if cancel.is_set():
        terminal.warn("Stopped early. This is the best plan so far.")
    if out:
        terminal.err.print(f"Wrote {out}", soft_wrap=True, markup=False)
    deliver(result, _show, save, name, json)


def _show(result: "Plan") -> None:
    from wdmsim.cli import terminal

    title = f"{result.scenario.name}: {result.objective}, on {result.routes} routes"
    terminal.print_facts(title, result.answer, _facts(result))


def _facts(result: "Plan") -> Iterator[tuple[str, str]]:
    from wdmsim.planning.goals import diversity
    from wdmsim.text import counted, figure

    network, services = result.scenario.network, result.scenario.traffic.services
    if not services:
        yield "Services", "List them in traffic.services, or name a file there."
        yield "Example", f"wdmsim plan europe --objective {result.objective}"
        return
    gap = "" if result.optimal else f" (a gap of {result.gap:.1%})"
    yield "Bound", f"{figure(result.bound)}{gap}. {result.bound_reason}"
    if result.guarantee_limit is not None:
        yield "Guarantee", f"{result.algorithm} promises {figure(result.guarantee_limit)} or better"
    offered = f"{len(result.solution.wavelengths):,}, for {counted(len(services), 'service')}"
    yield "Lightpaths", f"{len(result.carried):,} carried of {offered}"
    if spare := int(result.assignment.lightpaths.legs.sum()):
        yield "Protected", f"{counted(spare, 'circuit')}, {diversity(result.scenario)}"
    for title, counts in (
        ("Fullest", result.load.tolist()),
        ("To light", result.added.tolist()),
        ("To build", result.to_build.tolist()),
    ):
        if any(counts):
            yield title, _largest(counts, network.resource_label)
    for left in result.rejections[:_MOST_SHOWN]:
        service = services[left.service]
        label = service.label(left.service, network.site_names)
        yield "Rejected", f"{label}: {left.count:,} of {service.count:,}, {left.cause}"
    if len(result.rejections) > _MOST_SHOWN:
        yield "", f"and {len(result.rejections) - _MOST_SHOWN:,} more"
    yield from (("Note", note) for note in result.notes)
    yield "Run", f"{result.algorithm}, {result.seconds:.2f} s. Add --json for the whole plan."


def _largest(counts: list[int], label: Callable[[int], str]) -> str:
    links = sorted((link for link, count in enumerate(counts) if count), key=lambda i: -counts[i])
    more = f", and {len(links) - _MOST_SHOWN:,} more" if len(links) > _MOST_SHOWN else ""
    return ", ".join(f"{label(link)} {counts[link]:,}" for link in links[:_MOST_SHOWN]) + more
