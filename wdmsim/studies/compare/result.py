"""What a comparison answers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, total
from wdmsim.sim.result import SimulationResult
from wdmsim.sim.statistics import Estimate
from wdmsim.studies.costs import amount_with_unit, money, unpriced
from wdmsim.studies.differences import Difference
from wdmsim.studies.frames import frame, spread, spread_columns
from wdmsim.studies.margins import margin_warning
from wdmsim.studies.matching import match_links
from wdmsim.studies.retuning import Retuned
from wdmsim.text import figure, percent

if TYPE_CHECKING:
    import pandas as pd

BETTER, WORSE, UNCLEAR, SAME = "better", "worse", "no clear difference", "no difference"

_LINK_DEVIATIONS = 3  # of two independent counts; pairing makes up for rejections' bursts
_LEAST_LINK_SHARE = 0.005  # of all rejections, under which a link's change is not worth a colour


@dataclass(frozen=True, eq=False)
class Option:
    """One scenario's figures, over all its replications. Arrays have one entry a link."""

    name: str
    run: SimulationResult
    pairs: np.ndarray  # lit or on order at the end, on average
    spent: float  # on pairs during a run, on average
    moves: float  # in a run, on average
    rejections: np.ndarray  # with the link as their bottleneck, in all


@dataclass(frozen=True, eq=False)
class Contrast:
    """An option against the base. Every figure is the option's minus the base's."""

    base: Option
    other: Option
    blocking: Estimate
    inputs: list[Difference]
    bill: list[BillItem]
    retuned: list[Retuned]
    bandwidth_blocking: Estimate | None = None  # where any scenario compared mixes its rates
    margins_lost: list[dict[str, Any]] = field(default_factory=list)

    @property
    def judged(self) -> Estimate:
        """The difference that decides: in Gb/s, since a wide request turned away admits several."""
        return self.bandwidth_blocking or self.blocking

    @property
    def cost(self) -> float:
        return total(self.bill) + (self.other.spent - self.base.spent)

    @property
    def verdict(self) -> str:
        """Whether the option is clearly better or worse. For a trace, any difference counts."""
        mean, low, high = self.judged.mean, self.judged.low, self.judged.high
        low, high = mean if low is None else low, mean if high is None else high
        return BETTER if high < 0 else WORSE if low > 0 else SAME if low == high else UNCLEAR

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.other.name,
            "cost": self.cost,
            "blocking": asdict(self.blocking),
            "bandwidth_blocking": asdict(self.judged),
            "verdict": self.verdict,
            "fibers": float(self.other.pairs.sum() - self.base.pairs.sum()),
            "moves": self.other.moves - self.base.moves,
            "inputs": list(map(asdict, self.inputs)),
            "bill": list(self.bill_rows()),
            "retuned": list(map(asdict, self.retuned)),
            "margins_lost": self.margins_lost,
        }

    def bill_rows(self) -> Iterator[dict[str, Any]]:
        yield from map(BillItem.to_dict, self.bill)
        added = [
            option.pairs.sum() - sum(link.fibers for link in option.run.scenario.network.links)
            for option in (self.base, self.other)
        ]
        count, cost = float(added[1] - added[0]), self.other.spent - self.base.spent
        if count or cost:
            yield {"kind": "pairs added in the run", "link": None, "count": count, "cost": cost}

    def link_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the option's links in their own order, then any that it does without."""
        old, new = (option.run.scenario.network for option in (self.base, self.other))
        matched = match_links(old, new)
        for index, label in enumerate(new.link_labels):
            yield self._link_row(label, matched.get(index), index)
        for index in sorted(set(range(len(old.links))) - set(matched.values())):
            yield self._link_row(old.link_labels[index], index, None)

    def _link_row(self, label: str, old: int | None, new: int | None) -> dict[str, Any]:
        sides = (self.base, old), (self.other, new)
        pairs = [0.0 if link is None else float(side.pairs[link]) for side, link in sides]
        counts = [0 if link is None else int(side.rejections[link]) for side, link in sides]
        offered = [max(side.run.offered, 1) for side, _ in sides]
        before, after = counts[0] / offered[0], counts[1] / offered[1]
        noise = _LINK_DEVIATIONS * math.sqrt(before / offered[0] + after / offered[1])
        least = _LEAST_LINK_SHARE * max(side.run.blocking.mean for side, _ in sides)
        change = BETTER if after < before else WORSE
        if abs(after - before) <= max(noise, least):
            change = UNCLEAR
        return {
            "link": label,
            "base_pairs": pairs[0],
            "pairs": pairs[1],
            "base_blocking": before,
            "blocking": after,
            "change": "new" if old is None else "removed" if new is None else change,
        }

    def effect(self) -> str:
        """Return a phrase such as "lowers blocking from 4% to 1%"."""
        before, after = (percent(o.run.blocking.mean) for o in (self.base, self.other))
        what, is_clear, aside = "blocking", self.verdict in (BETTER, WORSE), ""
        if self.bandwidth_blocking:
            what = "blocking in Gb/s"
            aside = f" (of requests, {before} to {after})"
            aside = aside if is_clear else f"; of requests, {after} against {before}"
            before, after = (
                percent(o.run.bandwidth_blocking.mean) for o in (self.base, self.other)
            )
        if is_clear:
            verb = "lowers" if self.verdict == BETTER else "raises"
            return f"{verb} {what} from {before} to {after}{aside}"
        return f"makes {self.verdict} to {what} ({after} against {before}{aside})"

    def price(self) -> str:
        """Return a phrase such as ", at a cost of 40 EUR"."""
        scenario = self.other.run.scenario
        if figure(abs(self.cost)) == "0":
            return ", before its price" if unpriced(self.bill) else ", at no extra cost"
        if self.cost > 0:
            return f", at a cost of {money(self.cost, scenario)}"
        return f", and saves {amount_with_unit(-self.cost, scenario)}"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """A base and its options, simulated on the same random numbers."""

    scenarios: tuple[Scenario, ...]  # as given, the base first
    _options: tuple[Option, ...]
    _contrasts: tuple[Contrast, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Comparison: {self.answer}>"

    @property
    def answer(self) -> str:
        """The result in one sentence, and one more for each option that costs circuits margin."""
        lost = (margin_warning(c.other.name, c.margins_lost) for c in self._contrasts)
        return self._on_blocking() + "".join(lost)

    def _on_blocking(self) -> str:
        if not any(option.run.offered for option in self._options):
            return "No requests were offered, so the options differ only in cost and fibers."
        if self.rejects_none:
            return "No request is rejected, with or without the options."
        better = [contrast for contrast in self._contrasts if contrast.verdict == BETTER]
        best = min(better or self._contrasts, key=lambda c: (c.judged.mean, c.cost))
        said = f"“{best.other.name}” {best.effect()}{best.price()}"
        if len(self._contrasts) == 1:
            return f"{said}."
        if not better:
            return f"No option clearly lowers blocking: at best, {said}."
        lead = f"Of {len(self._contrasts)} options, “{best.other.name}” rejects least"
        return f"{lead}: it {best.effect()}{best.price()}."

    @property
    def rejects_none(self) -> bool:
        return all(run.offered and not run.rejected for run in self.runs)

    @property
    def runs(self) -> tuple[SimulationResult, ...]:
        """Each scenario's own simulation, the base's first."""
        return tuple(option.run for option in self._options)

    @property
    def options(self) -> "pd.DataFrame":
        """One row a scenario. Cost and difference are against the base, which is the first.

        Where rates are mixed, blocking and difference are also given in Gb/s, which decides.
        """
        against: list[dict[str, Any]] = [{"cost": 0.0, "verdict": "base"}]
        against += [
            {"cost": c.cost, "verdict": c.verdict, **spread("difference", c.blocking)}
            | spread("bandwidth_difference", c.judged)
            for c in self._contrasts
        ]
        rows = [
            {"option": option.name, **spread("blocking", option.run.blocking)}
            | spread("bandwidth_blocking", option.run.bandwidth_blocking)
            | {"pairs": float(option.pairs.sum()), "moves": option.moves, **figures}
            for option, figures in zip(self._options, against, strict=True)
        ]
        names = ["blocking", "difference"]
        if self._contrasts[0].bandwidth_blocking:
            names += ["bandwidth_blocking", "bandwidth_difference"]
        spreads = [column for name in names for column in spread_columns(name)]
        return frame(rows, "option", *spreads, "verdict", "cost", "pairs", "moves")

    @property
    def inputs(self) -> "pd.DataFrame":
        """What each option changes."""
        return self._listed(lambda c: map(asdict, c.inputs), "label", "first", "second", "change")

    @property
    def bill(self) -> "pd.DataFrame":
        """What each option buys and, with a minus sign, what it does without."""
        return self._listed(Contrast.bill_rows, "kind", "link", "count", "cost")

    @property
    def links(self) -> "pd.DataFrame":
        """The share of all requests rejected at each link, in the base and in each option."""
        columns = "link", "base_pairs", "pairs", "base_blocking", "blocking", "change"
        return self._listed(Contrast.link_rows, *columns)

    @property
    def retuned(self) -> "pd.DataFrame":
        """The services whose frequency an option's grid lacks."""
        columns = "service", "name", "a", "z", "count", "channel", "thz"
        return self._listed(lambda c: map(asdict, c.retuned), *columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim compare`."""
        runs, names = [run.to_dict() for run in self.runs], [o.name for o in self._options]
        bought = [item for contrast in self._contrasts for item in contrast.bill]
        return {
            "answer": self.answer,
            "runs": runs,
            "differences": [contrast.to_dict() for contrast in self._contrasts],
            "notes": list(self.notes),
            "warnings": [*warnings_of(names, runs, self.scenarios), *unpriced(bought)],
        }

    def _listed(
        self, rows_of: Callable[[Contrast], Iterable[Any]], *columns: str
    ) -> "pd.DataFrame":
        rows = [{"option": c.other.name, **row} for c in self._contrasts for row in rows_of(c)]
        return frame(rows, "option", *columns)


def warnings_of(
    names: Sequence[str], runs: Sequence[dict[str, Any]], scenarios: Sequence[Scenario]
) -> list[str]:
    """Return the warnings of several runs. A finding that not all share names its own run."""
    shared = set.intersection(*(set(run["warnings"]) for run in runs))
    texts = (
        text if text in shared or text in scenario.warnings else f"“{name}”: {text}"
        for name, run, scenario in zip(names, runs, scenarios, strict=True)
        for text in run["warnings"]
    )
    return list(dict.fromkeys(texts))


def points_text(mean: float, low: float, high: float) -> str:
    """Return a difference as "−1.2 ± 0.3 points". The ends are NaN where it has no interval."""
    sign = "−" if mean < 0 else "+" * (mean > 0)
    margin = f" ± {_digits(high - mean, 2)}" if low < high else ""
    size = f"{_digits(abs(mean), 3)}{margin}"
    return f"{sign}{size} point{'s' * (size != '1')}"


def _digits(fraction: float, count: int) -> str:
    return np.format_float_positional(100 * fraction, count, fractional=False, trim="-")
