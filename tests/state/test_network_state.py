"""The network state by itself: chains of lightpaths, and undoing changes."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import wdmsim
from tests.studies.forecast.cases import scenario
from wdmsim.model.lightpaths import CIRCUIT, MOVABLE, NOBODY, Lightpaths, Position
from wdmsim.provision import restore
from wdmsim.state.needs import Need, Needs, Routing, Scope
from wdmsim.state.network_state import NetworkState

RING = ["AB", "BC", "CD", "DA"]


def opened(state, *ends, protected=False):
    index = state.network.site_index
    records = [
        (NOBODY, NOBODY, 0, index[a], index[z], 0, protected, MOVABLE, -1, -1, 100) for a, z in ends
    ]
    return state.open(np.array(records, dtype=CIRCUIT))


def test_a_leg_of_two_lightpaths_is_lost_with_either_and_is_no_protection():
    for link in (0, 1):
        state = NetworkState(wdmsim.load(scenario(RING, [])))
        rows = opened(state, "AC")
        state.move(rows, Lightpaths.listed([(0, 0, (0,), 3), (0, 0, (2,), 7)]))
        assert state.read(rows).segments.tolist() == [0, 1]
        assert restore.cut(state, frozenset([link])).down.tolist() == [True]
        assert restore.restore(state, rows).tolist() == [True]
        assert state.read(rows).positions() == [Position((7, 5), 0)]
        assert state.resources["used"].tolist() == [0, 0, 1, 1]


def test_a_protected_circuit_is_up_while_every_lightpath_of_one_leg_is():
    state = NetworkState(wdmsim.load(scenario(RING, [])))
    rows = opened(state, "AC", protected=True)
    legs = [(0, 0, (0,), 3), (0, 0, (2,), 7), (0, 1, (7,), 1), (0, 1, (5,), 2)]
    state.move(rows, Lightpaths.listed(legs))
    assert state.read(rows).positions() == [Position(*leg[2:]) for leg in legs]
    assert restore.cut(state, frozenset([1])).down.tolist() == [False]
    assert len(restore.cut(state, frozenset([0])).rows) == 0  # that leg was broken already
    assert restore.cut(state, frozenset([2])).down.tolist() == [True]


def test_one_lightpath_of_a_chain_moves_between_its_own_ends():
    state = NetworkState(wdmsim.load(scenario(["AB", "BC", "BD", "DC"], [], 1)))
    rows = opened(state, "AC", "BC")
    state.move(rows[:1], Lightpaths.listed([(0, 0, (0,), 0), (0, 0, (2,), 0)]))
    state.find_routes(np.array([1]), np.array([2]))
    state.commit(rows[1], 0, state.find(Need(1, 2, routes=((2,),), bound=True), Scope(moves=1)))
    assert state.read(rows).positions() == [Position(r, 0) for r in [(0,), (4, 6), (2,)]]


def picture(state):
    rows = np.arange(len(state.circuits))
    held = state.read(rows)
    arrays = state.spectrum.free, state.spectrum.fiber_free, state.resources, state.spectrum.use
    columns = held.circuits, held.legs, held.fibers, state.circuits["status"]
    return state.down, held.positions(), [array.tolist() for array in (*arrays, *columns)]


STEPS = st.lists(
    st.tuples(st.sampled_from(["place", "move", "light", "release", "cut"]), st.integers(0, 3))
)


@given(STEPS, STEPS)
def test_a_rollback_undoes_every_change_to_the_very_fiber(before, during):
    state = NetworkState(wdmsim.load(scenario([*RING, "AC"], [], 2)))
    rows = opened(state, *["AC", "BD", "AB", "CD"] * 4)

    def take(step, number):
        some = rows[number::3]
        waiting = some[~state.holds(some)]
        waiting, legs = waiting.repeat(2), np.tile([1, 0], len(waiting))
        ends = (state.circuits[end][waiting] for end in "az")
        needs = Needs.between(*ends, circuit=waiting, leg=legs)
        scopes = {
            "place": Scope(Routing.SHORTEST),
            "move": Scope(moves=2),
            "light": Scope(lights=True),
        }
        if step in scopes:
            state.place(needs, scopes[step])
        elif step == "release":
            state.release(some)
        elif number in state.down:
            state.repair(frozenset([number]))
        else:
            state.cut(frozenset([number]))

    for step in before:
        take(*step)
    at_first = picture(state)
    with state.trial():
        for step in during:
            take(*step)
    assert picture(state) == at_first
