import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from wdmsim.engine.fractional.classes import spread


@given(
    copies=st.integers(1, 9),
    offers=st.lists(st.tuples(st.floats(0.01, 3), st.integers(1, 9)), min_size=1, max_size=6),
    surplus=st.sampled_from([1, 1, 1.3]),
)
def test_a_routes_places_cover_each_of_its_lightpaths_exactly_once(copies, offers, surplus):
    offers = [(weight, min(held, copies)) for weight, held in offers]
    scale = surplus * copies / sum(weight * held for weight, held in offers)
    colouring = [(scale * weight, ((0, held),)) for weight, held in offers]
    classes = spread(colouring, [list(range(copies))])
    covered = np.zeros(copies)
    for weight, members in zip(classes.weights, classes.members, strict=True):
        assert len(set(members)) == len(members) <= max(held for _, held in offers)
        covered[members] += weight
    assert covered == approx(1)
    assert classes.weights.sum() == approx(sum(weight for weight, _ in colouring))
