"""Ways to carry an order: as things stand, by moving circuits, or by lighting pairs."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.studies.placing.layout import Layout, Lightpath, Position
from wdmsim.studies.placing.lighting import Lighting
from wdmsim.studies.placing.moving import Move, move_in, undo

MOST_MOVES = 4  # for one lightpath


@dataclass(frozen=True, eq=False)
class Fix:
    """What to do, and where the order's lightpaths then go."""

    positions: tuple[Position, ...]
    moves: tuple[Move, ...]  # in the order to make them
    pairs: dict[int, int]  # to light, by link
    cost: float

    @property
    def kind(self) -> str:
        return " and ".join(["move"] * bool(self.moves) + ["light"] * bool(self.pairs))


class Fixer:
    """Tries an order out on a layout, and leaves the layout as it was.

    With `anywhere`, a lightpath may take any route within reach, and not only its candidates.
    """

    def __init__(self, layout: Layout, wanted: Lightpath, count: int, anywhere: bool) -> None:
        self._layout, self._count, self._lighting = layout, count, Lighting(layout)
        self._wanted = replace(wanted, pinned=True)  # one lightpath does not move for the next
        self._cheapest = self._lighting.on_any_route if anywhere else self._lighting.on_candidates

    def as_things_stand(self) -> tuple[Position, ...]:
        """Positions for as many lightpaths as need no fix."""
        return self._attempt(self._wanted, moves=False, lights=False).positions

    def fixes(self) -> list[Fix]:
        """The cheapest first. Moves cost nothing, but no fix has them unless they save money."""
        wanted, routes = self._wanted, self._layout.routes_for(self._wanted)
        # The cheapest pair for the first lightpath may be of no use to the next.
        tied = [replace(wanted, given_route=route) for route in routes if self._count > 1]
        lit = [self._attempt(path, moves=False, lights=True) for path in (wanted, *tied)]
        fixes = sorted(filter(self._is_whole, lit), key=_price)[:1]
        moved = self._attempt(wanted, moves=True, lights=False)
        if not self._is_whole(moved):
            moved = self._attempt(wanted, moves=True, lights=True)
        if self._is_whole(moved) and all(_price(moved) < _price(fix) for fix in fixes):
            fixes.insert(0, moved)
        return fixes

    def _is_whole(self, fix: Fix) -> bool:
        return len(fix.positions) == self._count

    def _attempt(self, wanted: Lightpath, *, moves: bool, lights: bool) -> Fix:
        layout, lit = self._layout, self._layout.pairs.copy()
        steps: list[tuple[Lightpath, list[Move]]] = []
        while len(steps) < self._count:
            path = replace(wanted)
            if (made := self._carry(path, moves, lights)) is None:
                break
            steps.append((path, made))
        positions = tuple(path.position for path, _ in steps if path.position)
        added = layout.pairs - lit
        for path, made in reversed(steps):
            layout.put(path, None)
            undo(layout, made)
        layout.set_pairs(lit)
        pairs = {link: int(added[link]) for link in np.flatnonzero(added).tolist()}
        all_moves = tuple(move for _, made in steps for move in made)
        return Fix(positions, all_moves, pairs, float(layout.scenario.pair_costs @ added))

    def _carry(self, path: Lightpath, moves: bool, lights: bool) -> list[Move] | None:
        """Return the moves that it took, or None if the lightpath stays out."""
        position = self._layout.first_free(path) or self._cheapest(path)
        if not (position and self._layout.is_free(position)):
            if moves and (made := move_in(self._layout, path, MOST_MOVES)) is not None:
                return made
            if not (lights and position):
                return None
        self._lighting.carry(path, position)
        return []


def _price(fix: Fix) -> tuple[float, int]:
    return round(fix.cost, 9), sum(fix.pairs.values())
