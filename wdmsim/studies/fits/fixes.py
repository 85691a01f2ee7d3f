"""Ways to carry an order: as things stand, by moving circuits, or by lighting pairs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.model.lightpaths import Position
from wdmsim.provision.bill import bill, total
from wdmsim.provision.placer import CircuitPlacer
from wdmsim.state.needs import Move, Offer, Routing, Scope

MOST_MOVES = 4  # for one lightpath


@dataclass(frozen=True, eq=False)
class Fix:
    """What to do, and where the order's lightpaths then go."""

    positions: tuple[Position, ...]  # leg by leg; if protected, each working one comes first
    moves: tuple[Move, ...]  # in the order to make them
    pairs: dict[int, int]  # to light, by link
    cost: float
    protected: bool = False

    @property
    def kind(self) -> str:
        return " and ".join(["move"] * bool(self.moves) + ["light"] * bool(self.pairs))


class Fixer:
    """Tries an order out. Its circuits have `rows` in the placer's state, and hold nothing."""

    def __init__(
        self,
        placer: CircuitPlacer,
        rows: np.ndarray,
        routing: Routing,
        tell: Callable[[float], None],
        stated: Sequence[Position],
    ) -> None:
        self._placer, self._rows, self._routing, self._tell = placer, rows, routing, tell
        self._a, self._z = placer.state.circuits[rows[0]][["a", "z"]].item()
        self._stated, self._tried = list(stated), 0

    def take_what_fits(self) -> tuple[Position, ...]:
        """Carry as many circuits as need no fix, and return their positions."""
        return _positions(self._carry(self._stated, Scope(self._routing)))

    def fixes(self, *, may_move: bool = True) -> list[Fix]:
        """Return the fixes, cheapest first. None has moves unless they save money."""
        # The cheapest pair for the first circuit may be of no use to the next.
        ways = self._placer.ways(self._a, self._z, tuple(place.route for place in self._stated))
        routed = [
            [self._stated[0]._replace(route=way[0]), *self._stated[1:]]
            for way in ways
            if len(self._rows) > 1
        ]
        lit = [self._attempt(stated, moves=0, lights=True) for stated in (self._stated, *routed)]
        fixes = sorted(filter(None, lit), key=_price)[:1]
        if may_move:
            moved = self._attempt(self._stated, MOST_MOVES, lights=False)
            moved = moved or self._attempt(self._stated, MOST_MOVES, lights=True)
            if moved and all(_price(moved) < _price(fix) for fix in fixes):
                fixes.insert(0, moved)
        return fixes

    def _attempt(self, stated: list[Position], moves: int, lights: bool) -> Fix | None:
        """Return what it takes to carry the whole order in this way, changing nothing."""
        state = self._placer.state
        lit = state.pairs
        with state.trial():
            offers = self._carry(stated, Scope(self._routing, moves, lights))
            added = state.pairs - lit
        if len(offers) < len(self._rows) * len(stated):
            return None
        return Fix(
            positions=_positions(offers),
            moves=tuple(move for offer in offers for move in offer.moves),
            pairs={link: int(added[link]) for link in np.flatnonzero(added).tolist()},
            cost=total(bill(state.scenario, added)),
            protected=len(stated) > 1,
        )

    def _carry(self, stated: list[Position], scope: Scope) -> list[Offer]:
        taken: list[Offer] = []
        for row in self._rows.tolist():
            self._tried += 1  # how many attempts it takes is not known, so the share slows
            self._tell(self._tried / (self._tried + len(self._rows)))
            if not (offers := self._placer.carry(row, stated, scope)):
                break
            taken += offers.values()
        return taken


def _positions(offers: list[Offer]) -> tuple[Position, ...]:
    return tuple(position for offer in offers for position in offer.positions)


def _price(fix: Fix) -> tuple[float, int]:
    return round(fix.cost, 9), sum(fix.pairs.values())
