"""What is shown of the waves that clients share, in plans, forecasts and simulations alike."""

from collections.abc import Iterator, Sequence
from typing import Any

from wdmsim.model.scenario import Scenario
from wdmsim.provision.waves import clients_text
from wdmsim.report.columns import ENDS, RATE
from wdmsim.report.parts import PERCENT, Column, KeyFigure, Table
from wdmsim.text import counted, listed

Entries = list[dict[str, Any]]


def figures(waves: Entries) -> Iterator[KeyFigure]:
    if waves:
        clients = sum(own["count"] for wave in waves for own in wave["clients"])
        fill = sum(wave["used_gbps"] for wave in waves) / sum(wave["gbps"] for wave in waves)
        meaning = "Clients with the same ends and protection share waves."
        detail = f"on {counted(len(waves), 'wave')}, {fill:.0%} full"
        yield KeyFigure("Clients", clients, "clients", meaning, detail, leads=False)


def table(
    scenario: Scenario, waves: Entries, title: str = "Waves", when: str = "", printed: int = 0
) -> Table:
    columns = [
        *(Column("wave", "Wave"), *ENDS, RATE, Column("used_gbps", "In use", "Gb/s")),
        *(Column("fill", "Fill", PERCENT, 1), Column("clients", "Clients", show=clients_text)),
        Column("route", "Route", short=""),
        Column("channel", "First slot" if scenario.network.bands else "Channel", "number"),
    ]
    note = "A wave is named after the client that opened it. One with no route is not carried."
    return Table(title, waves, columns, when + note, printed=printed)


def orders_text(orders: Sequence[str] | str | None) -> str | None:
    """Return the first few of the orders that trigger a build."""
    return orders if isinstance(orders, str) else listed(orders) if orders else None
