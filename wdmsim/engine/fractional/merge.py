"""Merging the bags' weighted local sets into one colouring (Ferreira, Pérennes and Rivano)."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wdmsim.engine.fractional.demand import Packing, Weighted
from wdmsim.engine.fractional.local_sets import Piece

_ZERO = 1e-11


def merge(pieces: Sequence[Piece], weights: np.ndarray) -> Weighted:
    """`weights` runs through all local sets, and neighbouring pieces agree on each trace's weight.

    Going top-down, each set so far is joined to local sets with the same trace, and is split
    where it outweighs one of them.
    """
    shares = np.split(weights, np.cumsum([len(piece.sets) for piece in pieces[:-1]], dtype=int))
    merged = [(weight, [local_set]) for weight, local_set in _in_use(pieces[0], shares[0])]
    for piece, share in zip(pieces[1:], shares[1:], strict=True):
        waiting: dict[Packing, Weighted] = defaultdict(list)
        for weight, local_set in _in_use(piece, share):
            waiting[piece.trace(local_set)].append((weight, local_set))
        extended = []
        for weight, chosen in merged:
            partners = waiting[piece.trace(chosen[piece.parent])]
            while len(partners) > 1 and partners[-1][0] < weight - _ZERO:
                taken, local_set = partners.pop()
                extended.append((taken, [*chosen, local_set]))
                weight -= taken
            # The last partner absorbs the LP's rounding error; a set with none is such an error.
            if partners:
                spare, local_set = partners.pop()
                chosen.append(local_set)
                extended.append((weight, chosen))
                if spare - weight > _ZERO or not partners:
                    partners.append((spare - weight, local_set))
        merged = extended
    return [(weight, tuple(sorted(set().union(*chosen)))) for weight, chosen in merged]


def _in_use(piece: Piece, weights: np.ndarray) -> Weighted:
    return [(float(weights[index]), piece.sets[index]) for index in np.flatnonzero(weights > _ZERO)]
