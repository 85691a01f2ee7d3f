"""The colours of rates, and blocking by rate."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, figure, row_axis
from wdmsim.model.scenario import Scenario
from wdmsim.text import percent, rate_text

_PATTERNS = ("", "/", ".")  # of a run, and of its twins


def known_rates(scenario: Scenario) -> np.ndarray:
    """Return the rates of the requests and the services, in rising order."""
    traffic = scenario.traffic
    asked = traffic.mix[0].tolist() if traffic.has_requests or not traffic.services else []
    if any(service.client_gbps for service in traffic.services):  # a wave may have any mode's
        asked += scenario.transceivers.gbps.tolist()
    return np.unique([*asked, *map(scenario.circuit_gbps, traffic.services)])


@dataclass(frozen=True, eq=False)
class RateGroups:
    """A scenario's rates in rising order: each alone or, if there are many, in a few ranges."""

    tops: np.ndarray  # the highest rate of each
    labels: list[str]
    colours: list[str]

    @staticmethod
    def of(scenario: Scenario) -> "RateGroups":
        rates, usual = known_rates(scenario), palette.RATES
        count = len(rates) if len(rates) <= len(usual) else 4
        groups = [group.tolist() for group in np.array_split(rates, count)]
        labels = ["–".join(map(rate_text, dict.fromkeys([g[0], g[-1]]))) for g in groups]
        own = [usual.get(group[0]) if len(group) == 1 else None for group in groups]
        spare = (colour for colour in usual.values() if colour not in own)
        tops = np.array([group[-1] for group in groups])
        return RateGroups(tops, labels, [colour or next(spare) for colour in own])

    def index(self, gbps: np.ndarray | float) -> np.ndarray:
        return np.minimum(self.tops.searchsorted(gbps), len(self.tops) - 1)

    def totals(self, rates: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Return `counts`, which has a row for each of the `rates`, with a row for each group."""
        totals = np.zeros((len(self.tops), counts.shape[1]), dtype=counts.dtype)
        np.add.at(totals, self.index(rates), counts)
        return totals


def rate_bars(scenario: Scenario, runs: Mapping[str, np.ndarray]) -> Figure:
    """Each run gives [rate, 0] offered and [rate, 1] rejected. All but the first are hatched."""
    groups, rates = RateGroups.of(scenario), scenario.traffic.mix[0]
    asked = np.unique(groups.index(rates)).tolist()
    labels, colours = ([texts[g] for g in asked] for texts in (groups.labels, groups.colours))
    traces, most = [], 0.0
    for (name, counts), shape in zip(runs.items(), _PATTERNS, strict=False):
        offered, rejected = groups.totals(rates, counts)[asked].T
        shares = (rejected / np.maximum(offered, 1)).tolist()
        most, who = max(most, *shares), f" {name.lower()}" * (len(runs) > 1)
        pattern = {"shape": shape, "size": 5, "solidity": 0.45}
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "x": shares,
                "y": list(range(len(asked))),
                "marker": {"color": colours, "pattern": pattern},
                "text": [percent(share) + who for share in shares],
                "textposition": "outside",
                "textfont": {"size": 11},
                "constraintext": "none",
                "cliponaxis": False,
                "hovertext": [
                    f"{lost:,} of {whole:,} requests of {label} rejected{who}"
                    for label, whole, lost in zip(labels, offered, rejected, strict=True)
                ],
                "hoverinfo": "text",
            }
        )
    return figure(
        traces,
        xaxis={"range": [0, most or 1], "visible": False, "fixedrange": True},
        yaxis=row_axis(labels, tickfont={"size": 12}),
        bargap=0.22,
        margin={"l": 8, "r": 136 if len(runs) > 1 else 56, "t": 0, "b": 0},
    )
