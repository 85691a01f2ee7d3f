"""What is shown of a plan's bill."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wdmsim.model.catalogue import ILLUSTRATIVE, STANDARD_MODES
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import cost_unit
from wdmsim.report.columns import cost
from wdmsim.report.parts import DATE, Column, KeyFigure, Table

Entries = Sequence[Mapping[str, Any]]

_KINDS = {
    "new link": ("New links", "The candidate links that are built, without their pairs."),
    "fiber pairs": ("Cost of pairs", "Each comes with all the bands that its link has by then."),
    "band": ("Cost of bands", "One more band, on each pair that was lit before it."),
    "transponders": (
        "Cost of transponders",
        "One for each carrier at each end of a circuit's leg.",
    ),
    "regenerators": ("Cost of regenerators", "One for each carrier. It costs two ends."),
}


def figures(scenario: Scenario, bill: Entries) -> Iterator[KeyFigure]:
    """Yield what is spent on each kind of thing that is bought."""
    for kind, (label, meaning) in _KINDS.items():
        if items := [item for item in bill if item["kind"] == kind]:
            spent, count = (sum(item[key] for item in items) for key in ("cost", "count"))
            yield KeyFigure(label, spent, cost_unit(scenario), meaning, f"{count:,} bought", False)


def table(scenario: Scenario, bill: Entries, title: str = "What to buy", printed: int = 8) -> Table:
    columns = [
        *([Column("date", "Quarter", DATE)] if bill and "date" in bill[0] else []),
        *(Column("kind", "Item"), Column("place", "Place")),
        *([Column("mode", "Mode")] if scenario.network.modes else []),
        Column("count", "Quantity", "count"),
        *(cost(scenario, "unit_cost", "Price of each"), cost(scenario)),
    ]
    note = "Only what is bought. What is installed costs nothing."
    note += f" {ILLUSTRATIVE}" * (scenario.network.modes == STANDARD_MODES)
    return Table(title, list(bill), columns, note, "Nothing.", printed=printed, ranked_by=("cost",))
