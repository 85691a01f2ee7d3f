from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.shapes.cases import SEEDS
from wdmsim.engine.shapes.edge_colouring import bipartite_colours, shannon_colours


def is_proper(edges, colours):
    held = Counter((end, c) for edge, c in zip(edges, colours, strict=True) for end in edge)
    return set(held.values()) == {1}


@given(SEEDS, st.integers(1, 9), st.integers(1, 12))
def test_a_regular_bipartite_multigraph_takes_its_degree(seed, degree, vertices):
    rng = np.random.default_rng(seed)
    left, right = (rng.permutation(degree * vertices) // degree for _ in range(2))
    colours = bipartite_colours(left, right)
    assert is_proper(list(zip(left, right + vertices, strict=True)), colours)
    assert set(colours) == set(range(degree))


@pytest.mark.parametrize(("degree", "vertices"), [(3, 8), (3, 12), (3, 40), (4, 9), (5, 6)])
def test_any_multigraph_takes_at_most_three_halves_of_its_degree(degree, vertices):
    # Cubic graphs have the tightest palette, and so reach each kind of recolouring.
    for seed in range(600):
        ends = Random(seed).sample(list(range(vertices)) * degree, vertices * degree)
        edges = [(x, y) for x, y in zip(ends[::2], ends[1::2], strict=True) if x != y]
        colours = shannon_colours(edges, 3 * degree // 2)
        assert is_proper(edges, colours)
        assert max(colours) < 3 * degree // 2
