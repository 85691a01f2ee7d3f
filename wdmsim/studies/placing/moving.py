"""The fewest lightpaths to move so that one more has a channel. None is interrupted."""

from typing import NamedTuple

from wdmsim.engine.shapes.palette import lowest, members
from wdmsim.studies.placing.layout import Layout, Lightpath, Position


class Move(NamedTuple):
    lightpath: Lightpath
    old: Position
    new: Position


def move_in(layout: Layout, path: Lightpath, most: int) -> list[Move] | None:
    """Carry the lightpath by moving up to `most` others, each straight to a free position.

    Return the moves in the order to make them, or None with nothing changed.
    """
    best: tuple[Position, list[Move]] | None = None
    for route in layout.routes_for(path):
        for wavelength in members(layout.allowed(path) & layout.unreserved_on(route)):
            wanted = Position(route, wavelength)
            moves = _clear(layout, wanted, len(best[1]) - 1 if best else most)
            if layout.is_free(wanted):
                best = wanted, moves
            undo(layout, moves)
    if best is None:
        return None
    for move in best[1]:
        layout.put(move.lightpath, move.new)
    layout.put(path, best[0])
    return best[1]


def undo(layout: Layout, moves: list[Move]) -> None:
    for move in reversed(moves):
        layout.put(move.lightpath, move.old)


def _clear(layout: Layout, wanted: Position, most: int) -> list[Move]:
    """Move lightpaths off the position until it is free, one cannot go or `most` have gone."""
    moves: list[Move] = []
    resources = {arc >> layout.shift for arc in wanted.route}
    for arc in wanted.route:
        resource = arc >> layout.shift
        if layout.free[resource] >> wanted.wavelength & 1:
            continue
        if len(moves) >= most:
            break
        holders = layout.holders[resource, wanted.wavelength]
        for holder in sorted(holders, key=lambda p: -len(resources & _resources(layout, p))):
            if holder.position and (refuge := _refuge(layout, holder, resources, wanted)):
                moves.append(Move(holder, holder.position, refuge))
                layout.put(holder, refuge)
                break
        else:
            break
    return moves


def _resources(layout: Layout, path: Lightpath) -> set[int]:
    return {arc >> layout.shift for arc in path.position.route} if path.position else set()


def _refuge(
    layout: Layout, path: Lightpath, resources: set[int], wanted: Position
) -> Position | None:
    """A free position, on its present route if possible, that takes nothing that is wanted."""
    if path.pinned or not path.position:
        return None
    for route in (path.position.route, *layout.routes_for(path)):
        free = layout.free_on(route)
        if free and any(arc >> layout.shift in resources for arc in route):
            free &= ~(1 << wanted.wavelength)
        if free:
            return Position(route, lowest(free))
    return None
