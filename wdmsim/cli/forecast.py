"""`wdmsim forecast`."""

from collections.abc import Callable, Iterator
from itertools import groupby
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
    from wdmsim.studies.forecast.build_plan import BuildPlan
    from wdmsim.studies.forecast.result import Forecast

_MOST_DATES = 12


def forecast(
    scenario: ScenarioArgument,
    years: Annotated[int, typer.Option(metavar="N", help="How far to look ahead.")] = 5,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="For --out. Default: the end.")
    ] = None,
    out: OutOption = None,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Grow the services: when each link runs out, and what to order by when."""
    from wdmsim.cli import terminal

    def work(report: Callable[[float], None]) -> "Forecast":
        from wdmsim import api

        return api.forecast(
            load_scenario(scenario, sets), years, progress=report, as_of=as_of, out=out
        )

    result = terminal.with_progress("Forecasting", work)
    if out:
        terminal.err.print(f"Wrote {out}", soft_wrap=True, markup=False)
    deliver(result, _show, save, name, json)


def _show(result: "Forecast") -> None:
    from wdmsim.cli import terminal

    title = f"{result.scenario.name}: forecast"
    terminal.print_facts(title, result.answer, _facts(result))


def _facts(result: "Forecast") -> Iterator[tuple[str, str]]:
    from wdmsim.studies.forecast import wording
    from wdmsim.text import counted

    plan = result.kept
    first, last = plan.period_entries[0], plan.period_entries[-1]
    end = wording.month(last["date"])
    yield (
        "Traffic",
        f"{counted(first['services'], 'lightpath')} today, {last['services']:,} by {end}",
    )
    yield "Kept in place", wording.totals(plan)
    yield "Re-optimised", wording.totals(result.reoptimised)
    yield from _orders(plan)
    for entry in plan.needs_build_entries[:_MOST_DATES]:
        pairs = counted(entry["fibers"], "pair")
        yield "New cable", f"{entry['link']}: {pairs}, from {wording.month(entry['date'])}"
    yield from (("Note", note) for note in result.notes)
    yield "", "Add --json for every quarter and order, or --save for a report."


def _orders(plan: "BuildPlan") -> Iterator[tuple[str, str]]:
    """A line for each date by which something has to be ordered."""
    from wdmsim.studies.costs import money
    from wdmsim.studies.forecast.wording import day
    from wdmsim.text import counted, listed

    lots = [list(lot) for _, lot in groupby(plan.order_entries, lambda order: order["needed_by"])]
    for lot in lots[:_MOST_DATES]:
        pairs = counted(sum(order["fibers"] for order in lot), "pair")
        cost = money(sum(order["cost"] for order in lot), plan.scenario)
        links, first = listed([order["link"] for order in lot]), lot[0]
        label = "Overdue" if first["overdue"] else f"Order by {day(first['order_by'])}"
        yield label, f"{pairs} for {day(first['needed_by'])}, costing {cost}: {links}"
    if later := sum(map(len, lots[_MOST_DATES:])):
        yield "", f"and {counted(later, 'later order')}"
