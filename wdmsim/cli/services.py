"""The commands that study standing services: `plan`, `forecast`, `fits` and `failures`."""

from typing import TYPE_CHECKING, Annotated

import typer

import wdmsim
from wdmsim.cli.options import OutOption, ScenarioArgument
from wdmsim.cli.results import Invocation, result_command

if TYPE_CHECKING:
    from pathlib import Path

    from wdmsim.engine.algorithm import Progress

_OBJECTIVES = (
    "min-cost, min-wavelengths, min-fibers, min-added-fibers, min-uniform-fibers, max-accepted "
    "or fractional."
)
_ROUTES = "free, or shortest. A service that states a route always keeps it."


@result_command("Planning", stops_early="time_limit")
def plan(
    call: Invocation,
    scenario: ScenarioArgument,
    objective: Annotated[str, typer.Option(metavar="NAME", help=_OBJECTIVES)],
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help="See `wdmsim algorithms`.")
    ] = "auto",
    routes: Annotated[str, typer.Option(metavar="KIND", help=_ROUTES)] = "free",
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Ctrl-C stops sooner.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the search's random choices.")] = 1,
    out: OutOption = None,
) -> object:
    """Find the best plan for a scenario's services, with a proven bound."""
    from wdmsim.text import figure

    def show(news: "Progress") -> None:
        closeness = min(news.value, news.bound) / (max(news.value, news.bound) or 1)
        call.progress(closeness, f"best {figure(news.value)}, bound {figure(news.bound)}")

    choices = call.load(scenario), objective, algorithm, routes, time_limit, seed
    result = wdmsim.plan(*choices, progress=show, cancel=call.cancel, out=out)
    _tell_written(out)
    return result


@result_command("Forecasting", stops_early="time_limit")
def forecast(
    call: Invocation,
    scenario: ScenarioArgument,
    years: Annotated[int, typer.Option(metavar="N", help="How far to look ahead.")] = 5,
    plans: Annotated[
        str, typer.Option(metavar="NAMES", help="Which plans to work out. Kept is the quick one.")
    ] = "planned,kept,reoptimised",
    growth: Annotated[
        str | None,
        typer.Option(metavar="RATES", help="Such as 0.15,0.25,0.35: the orders common to all."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search this much longer, or with inf until Ctrl-C."),
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="For --out. Default: the end.")
    ] = None,
    out: OutOption = None,
) -> object:
    """Grow the services: when each link runs out, and what to order by when."""
    loaded = call.load(scenario)
    result = wdmsim.forecast(
        loaded,
        years,
        plans=plans,
        growth=growth,
        time_limit=time_limit,
        progress=call.progress,
        cancel=call.cancel,
        as_of=as_of,
        out=out,
    )
    _tell_written(out)
    return result


@result_command("Checking")
def fits(
    call: Invocation,
    scenario: ScenarioArgument,
    a: Annotated[str, typer.Argument(metavar="A", help="The site at one end of the order.")],
    z: Annotated[str, typer.Argument(metavar="Z", help="The site at the other.")],
    count: Annotated[
        int | None, typer.Option(metavar="N", help="Lightpaths; 1 by default.")
    ] = None,
    gbps: Annotated[float | None, typer.Option(metavar="RATE", help="In place of a count.")] = None,
    protected: Annotated[
        bool, typer.Option("--protected", help="1+1: each takes two diverse lightpaths.")
    ] = False,
    circuit_gbps: Annotated[
        float | None,
        typer.Option(metavar="RATE", help="Of each circuit; the line rate by default."),
    ] = None,
    client_gbps: Annotated[
        float | None,
        typer.Option(metavar="RATE", help="Order clients at this rate, which share waves."),
    ] = None,
    via: Annotated[
        list[str] | None, typer.Option(metavar="SITE", help="To pass. Repeatable, in order.")
    ] = None,
    avoid: Annotated[
        list[str] | None, typer.Option(metavar="SITE", help="Not to pass. Repeatable.")
    ] = None,
    max_latency_ms: Annotated[
        float | None, typer.Option(metavar="MS", help="Of each route, one way.")
    ] = None,
) -> object:
    """Say whether a new order fits: on which route and channel, or with which fix."""
    order = call.load(scenario), a, z, count
    return wdmsim.fits(
        *order,
        gbps=gbps,
        protected=protected,
        circuit_gbps=circuit_gbps,
        via=via or (),
        avoid=avoid or (),
        max_latency_ms=max_latency_ms,
        client_gbps=client_gbps,
    )


@result_command("Trying failures")
def failures(
    call: Invocation,
    scenario: ScenarioArgument,
    kind: Annotated[
        str | None,
        typer.Option(metavar="link|duct|site", help="Try only these. Default: all three."),
    ] = None,
    extra_fibers: Annotated[
        bool, typer.Option(help="Seek the cheapest pairs that restore every cut.")
    ] = True,
    during: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LINK", help="A link or duct that is out for maintenance. Repeatable."
        ),
    ] = None,
) -> object:
    """Fail every link, duct and site in turn: what is lost, and what would restore it."""
    loaded = call.load(scenario)
    return wdmsim.failures(
        loaded, kind, extra_fibers=extra_fibers, during=during or (), progress=call.progress
    )


def _tell_written(out: "Path | None") -> None:
    from wdmsim.cli import terminal

    if out:
        terminal.err.print(f"Wrote {out}", soft_wrap=True)
