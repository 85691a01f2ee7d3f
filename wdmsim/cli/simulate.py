"""`wdmsim simulate`."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from wdmsim.cli.options import (
    JsonOption,
    NameOption,
    SaveOption,
    ScenarioArgument,
    SetOption,
    load_scenario,
)
from wdmsim.cli.saving import saving

if TYPE_CHECKING:
    from wdmsim.model.scenario import Scenario
    from wdmsim.sim.result import SimulationResult


def simulate(
    scenario: ScenarioArgument,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Simulate a scenario and report what was rejected."""
    from wdmsim.cli import terminal

    def work(report: Callable[[float], None]) -> "SimulationResult":
        from wdmsim import api

        return api.simulate(load_scenario(scenario, sets), progress=report)

    result = terminal.with_progress("Simulating", work)
    figures = result.to_dict()
    for warning in figures["warnings"][len(result.scenario.warnings) :]:
        terminal.warn(warning)
    with saving(result, save, name) as kept:
        if json:
            terminal.print_json(figures | kept)
        else:
            terminal.print_facts(_title(result.scenario), result.answer, _facts(result, figures))


def _title(scenario: "Scenario") -> str:
    network = scenario.network
    sizes = f"{len(network.sites):,} sites, {len(network.links):,} links"
    return f"{scenario.name}: {sizes}, {network.wavelengths:,} channels"


def _facts(result: "SimulationResult", figures: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from wdmsim.sim.cuts.ledger import availability_text

    scenario, fibers, engine = result.scenario, figures["fibers"], figures["engine"]
    if result.rejected:
        yield "Causes", ", ".join(f"{k} {n:,}" for k, n in figures["causes"].items() if n)
    if worst := figures["bottlenecks"][:3]:
        yield "Bottlenecks", ", ".join(f"{k['a']}–{k['z']} {k['rejections']:,}" for k in worst)
    yield "Utilization", f"{result.utilization:.1%} of lit channels, averaged over time"
    lit = f"{fibers['installed']:,} lit at the end"
    lit += f", {fibers['on_order']:,} on order" if fibers["on_order"] else ""
    yield "One-way fibers" if scenario.network.simplex else "Fiber pairs", lit
    if fibers["needed"] is not None:
        proven = fibers["needed"] == fibers["bound"]
        proof = "proven minimal" if proven else f"at least {fibers['bound']:,}"
        yield "Needed", f"{fibers['needed']:,} to carry every request at the end ({proof})"
    if "expand" in scenario.engine.actions:
        cost = f"{figures['orders']['cost']:,.0f} {scenario.build.currency or ''}".strip()
        yield "Ordered", f"{figures['orders']['pairs']:,} pairs, at a cost of {cost}"
    if figures["needs_build"]:
        yield "No dark pair", ", ".join(f"{k['a']}–{k['z']}" for k in figures["needs_build"])
    if scenario.engine.actions:
        yield "Engine", f"{engine['calls']:,} calls of {', '.join(scenario.engine.actions)}"
    if engine["moves"]:
        yield (
            "Moves",
            f"{engine['moves']:,} ({engine['moves'] / max(result.offered, 1):.2f} a request)",
        )
    if waits := figures["wait_days"]:
        yield "Wait", f"{waits['mean']:,.2f} days on average, {waits['max']:,.2f} at most"
    for row in figures["service_classes"] if figures["cuts"] else ():
        fates = ", ".join(f"{row[k]:,} {k}" for k in ("hit", "protected", "restored", "dropped"))
        yield row["class"], f"{availability_text(row['availability'])} available; {fates}"
    for left in figures["unplaced"][:5]:
        service = scenario.traffic.services[left["service"]]
        label = service.label(left["service"], scenario.network.site_names)
        yield "Unplaced", f"{label}: {left['count']:,} of {service.count:,}, {left['cause']}"
    runs = f", {figures['replications']} replications" if figures["replications"] > 1 else ""
    yield "Run", f"{figures['days']:,.0f} days, seed {figures['seed']}{runs}"
    if result.offered and result.blocking.low is None and scenario.traffic.trace is None:
        yield "No interval", "The load changes; --set run.replications=10 gives one."
