"""One step of the 5L/3 induction: colour a site's new paths, and keep both invariants."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from random import Random

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.shapes.cp_sat import solved
from wdmsim.engine.shapes.palette import lowest, members
from wdmsim.engine.trees.top_down import TreeStep

_SHUFFLES = 8


@dataclass(frozen=True)
class Invariants:
    palette: int  # every colour is below this
    per_link: int  # the most colours on a link's two arcs together
    links: set[int]  # those with work left below them; on the others, the count cannot matter

    def kept_by(self, step: TreeStep, colours: list[int]) -> bool:
        on_link: defaultdict[int, int] = defaultdict(int)
        for arc, taken in step.taken.items():
            on_link[arc >> 1] |= taken
        for uses, colour in zip(step.uses, colours, strict=True):
            for arc in uses:
                on_link[arc >> 1] |= 1 << colour
        counts = (on_link[link].bit_count() for link in on_link.keys() & self.links)
        return max(colours) < self.palette and max(counts, default=0) <= self.per_link


def complete(step: TreeStep, invariants: Invariants, effort: Effort) -> list[int] | None:
    """The new paths' colours, by the cheapest method that works. None if stopped first."""
    if invariants.kept_by(step, colours := step.first_fit()):
        return colours
    order, rng = list(range(len(step.new))), Random(effort.seed)
    for _ in range(_SHUFFLES):
        rng.shuffle(order)
        if invariants.kept_by(step, colours := _sharing_fit(step, invariants, order)):
            return colours
    return by_solver(step, invariants, effort)


def _sharing_fit(step: TreeStep, invariants: Invariants, order: list[int]) -> list[int]:
    """First fit, but with a colour that the opposite arcs already carry where there is one."""
    taken, colours = dict(step.taken), [0] * len(order)

    def on_link(arc: int) -> int:
        return taken[arc] | taken[arc ^ 1]

    for path in order:
        uses = step.uses[path]
        blocked = taken[uses[0]] | taken[uses[-1]]
        options = ~blocked
        watched = (on_link(arc) for arc in uses if arc >> 1 in invariants.links)
        for present in sorted(watched, key=int.bit_count, reverse=True):
            options = options & present or options
        colours[path] = lowest(options)
        for arc in uses:
            taken[arc] |= 1 << colours[path]
    return colours


def by_solver(step: TreeStep, invariants: Invariants, effort: Effort) -> list[int] | None:
    """CP-SAT picks a set of colours for each pair of arcs. The theorem says that it can."""
    from ortools.sat.python import cp_model

    model, palette = cp_model.CpModel(), (1 << invariants.palette) - 1
    has, on_arc = {}, defaultdict(list)
    for uses, count in Counter(step.uses).items():
        free = palette & ~(step.taken[uses[0]] | step.taken[uses[-1]])
        has[uses] = {colour: model.new_bool_var("") for colour in members(free)}
        model.add(sum(has[uses].values()) == count)
        for arc in uses:
            for colour, chosen in has[uses].items():
                on_arc[arc, colour].append(chosen)
    for rivals in on_arc.values():
        model.add_at_most_one(rivals)
    for link in sorted({arc >> 1 for arc in step.taken} & invariants.links):
        present = step.taken[2 * link] | step.taken[2 * link + 1]
        added = {colour: model.new_bool_var("") for colour in members(palette & ~present)}
        for colour, on_link in added.items():
            for arc in (2 * link, 2 * link + 1):
                model.add_at_most_one([*on_arc[arc, colour], ~on_link])
        model.add(sum(added.values()) <= invariants.per_link - present.bit_count())
    if (answer := solved(model, effort)) is None:
        return None
    sets = {
        uses: [colour for colour, chosen in row.items() if answer.value(chosen)]
        for uses, row in has.items()
    }
    return [sets[uses].pop() for uses in step.uses]
