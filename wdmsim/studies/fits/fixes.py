"""Ways to carry an order: as things stand, by moving circuits, or by lighting pairs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.routing.diverse import Route
from wdmsim.studies.placing.layout import Layout, Lightpath, Position
from wdmsim.studies.placing.lighting import Lighting
from wdmsim.studies.placing.moving import Move, move_in, undo
from wdmsim.studies.placing.pairing import cheapest_pair, first_free_pair, tied

MOST_MOVES = 4  # for one lightpath

Steps = list[tuple[Lightpath, list[Move]]]  # each lightpath that was carried, with its moves


@dataclass(frozen=True, eq=False)
class Fix:
    """What to do, and where the order's lightpaths then go."""

    positions: tuple[Position, ...]  # if protected, each working one and then its protection
    moves: tuple[Move, ...]  # in the order to make them
    pairs: dict[int, int]  # to light, by link
    cost: float
    protected: bool = False

    @property
    def kind(self) -> str:
        return " and ".join(["move"] * bool(self.moves) + ["light"] * bool(self.pairs))


class Fixer:
    """Tries an order out on a layout, and leaves the layout as it was.

    With `anywhere`, a lightpath may take any route within reach, and not only its candidates.
    """

    def __init__(
        self,
        layout: Layout,
        wanted: Lightpath,
        count: int,
        anywhere: bool,
        tell: Callable[[float], None],
    ) -> None:
        self._tell, self._tried = tell, 0
        self._layout, self._count, self._lighting = layout, count, Lighting(layout)
        self._wanted, self._size, self._anywhere = wanted, len(wanted.circuit), anywhere
        self._cheapest = self._lighting.on_any_route if anywhere else self._lighting.on_candidates

    def as_things_stand(self) -> tuple[Position, ...]:
        """Positions for as many lightpaths as need no fix."""
        return self._attempt(self._wanted, moves=False, lights=False).positions

    def fixes(self, *, may_move: bool = True) -> list[Fix]:
        """The cheapest first. Moves cost nothing, but no fix has them unless they save money."""
        wanted, ways = self._wanted, self._layout.ways_for(self._wanted)
        # The cheapest pair for the first lightpath may be of no use to the next.
        routed = [replace(wanted, given_route=way[0]) for way in ways if self._count > 1]
        lit = [self._attempt(path, moves=False, lights=True) for path in (wanted, *routed)]
        fixes = sorted(filter(self._is_whole, lit), key=_price)[:1]
        if not may_move:
            return fixes
        moved = self._attempt(wanted, moves=True, lights=False)
        if not self._is_whole(moved):
            moved = self._attempt(wanted, moves=True, lights=True)
        if self._is_whole(moved) and all(_price(moved) < _price(fix) for fix in fixes):
            fixes.insert(0, moved)
        return fixes

    def _is_whole(self, fix: Fix) -> bool:
        return len(fix.positions) == self._count * self._size

    def _attempt(self, wanted: Lightpath, *, moves: bool, lights: bool) -> Fix:
        layout, lit = self._layout, self._layout.pairs.copy()
        steps: Steps = []
        for _ in range(self._count):
            self._tried += 1  # how many attempts it takes is not known, so the share slows
            self._tell(self._tried / (self._tried + self._count))
            path = replace(wanted, pinned=True)  # one lightpath does not move for the next
            if path.sibling:
                path.protect()
                path.circuit[1].pinned = True
            carry = self._carry_both if path.sibling else self._carry
            if not (made := carry(path, moves, lights)):
                break
            steps += made
        positions = tuple(path.position for path, _ in steps if path.position)
        added = layout.pairs - lit
        self._take_back(steps, lit)
        pairs = {link: int(added[link]) for link in np.flatnonzero(added).tolist()}
        all_moves = tuple(move for _, made in steps for move in made)
        cost = float(layout.scenario.pair_costs @ added)
        return Fix(positions, all_moves, pairs, cost, protected=self._size > 1)

    def _take_back(self, steps: Steps, lit: np.ndarray) -> None:
        for path, made in reversed(steps):
            self._layout.put(path, None)
            undo(self._layout, made)
        self._layout.set_pairs(lit)

    def _carry_both(self, working: Lightpath, moves: bool, lights: bool) -> Steps:
        """On free channels, or else with the fewest moves, or else on the cheapest routes."""
        layout = self._layout
        both = first_free_pair(layout, working) or cheapest_pair(
            layout, self._lighting, working, anywhere=self._anywhere
        )
        cheapest = tuple(position.route for position in both or ())
        if moves and not (both and all(map(layout.is_free, both))):
            counts = {way: self._moves_for(working, way) for way in layout.ways_for(working)}
            if possible := {way: count for way, count in counts.items() if count is not None}:
                return self._carry_on(working, min(possible, key=possible.__getitem__), True, False)
        return self._carry_on(working, cheapest, moves, lights) if both else []

    def _moves_for(self, working: Lightpath, way: tuple[Route, ...]) -> int | None:
        steps = self._carry_on(working, way, moves=True, lights=False)
        self._take_back(steps, self._layout.pairs)
        return sum(len(made) for _, made in steps) if steps else None

    def _carry_on(
        self, working: Lightpath, way: tuple[Route, ...], moves: bool, lights: bool
    ) -> Steps:
        """Both lightpaths on these routes, or neither."""
        lit = self._layout.pairs.copy()
        steps: Steps = []
        for path in map(tied, working.circuit, way):
            if not (made := self._carry(path, moves, lights)):
                self._take_back(steps, lit)
                return []
            steps += made
        return steps

    def _carry(self, path: Lightpath, moves: bool, lights: bool) -> Steps:
        """No step if the lightpath stays out."""
        position = self._layout.first_free(path) or self._cheapest(path)
        if not (position and self._layout.is_free(position)):
            if moves and (made := move_in(self._layout, path, MOST_MOVES)) is not None:
                return [(path, made)]
            if not (lights and position):
                return []
        self._lighting.carry(path, position)
        return [(path, [])]


def _price(fix: Fix) -> tuple[float, int]:
    return round(fix.cost, 9), sum(fix.pairs.values())
