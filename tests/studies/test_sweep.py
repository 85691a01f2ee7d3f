import numpy as np
import pytest

import wdmsim
from tests.studies.networks import erlang_b, one_link, ring, scenario


def test_each_point_is_what_simulate_gives_with_its_settings():
    vary = {"traffic.erlangs": np.array([5, 10]), "policy.wavelength": ("first-fit", "random")}
    points = wdmsim.sweep(ring(run__replications=2), vary).to_dict()["points"]
    settings = [point.pop("set") for point in points]
    assert [tuple(setting.values()) for setting in settings] == [
        *((5, "first-fit"), (5, "random")),
        *((10, "first-fit"), (10, "random")),
    ]
    for point, setting in zip(points, settings, strict=True):
        assert point == wdmsim.simulate(wdmsim.load(ring(run__replications=2), setting)).to_dict()


def test_protected_points_are_what_simulate_gives_though_their_links_differ():
    base = ring(requests=500, traffic__protected_share=0.5)
    ducts = [[{"a": a, "z": z, "ducts": ["d"]} for a, z in links] for links in ([], ["AB", "CD"])]
    runs = wdmsim.sweep(base, {"network.changes": ducts, "network.reach_km": [250, 300]}).runs
    assert len({run.rejected for run in runs}) > 2
    assert [run.to_dict() for run in runs] == [wdmsim.simulate(r.scenario).to_dict() for r in runs]


def test_fitted_fibers_stay_as_they_are_while_the_load_rises():
    points = wdmsim.sweep(ring(network__fibers="fit"), {"traffic.erlangs": [10, 100]}).points
    assert points["fibers"].nunique() == 1
    assert points["blocking"][1] > 0.3


def test_fibers_are_varied_on_the_links_that_state_none_or_else_on_all():
    for second, lit in ({}, [6, 7]), ({"fibers": 9}, [2, 4]):
        network = scenario({"AB": {"fibers": 5}, "BC": second}, 2, 1, 10)
        assert wdmsim.sweep(network, {"network.fibers": [1, 2]}).points["fibers"].tolist() == lit


def test_a_point_goes_on_until_its_interval_is_as_tight_as_asked():
    loads = [6, 12]
    points = wdmsim.sweep(one_link(12, 1, 4_000), {"traffic.erlangs": loads}, precision=0.1).points
    assert (
        (points["blocking_high"] - points["blocking_low"]) / 2 <= 0.1 * points["blocking"]
    ).all()
    assert points["replications"][0] > 10 * points["replications"][1] / 3
    assert points["blocking"].tolist() == pytest.approx([erlang_b(a, 12) for a in loads], rel=0.15)


def test_a_point_without_rejections_stops_once_its_limit_is_negligible():
    result = wdmsim.sweep(one_link(40, 1, 1_250_000), {"traffic.erlangs": [1]}, precision=0.1)
    assert result.points["blocking_high"][0] < 1e-6
    assert result.points["replications"][0] <= 8


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "one or two settings"),
        ({"policy.k": [1], "run.seed": [1], "policy.metric": ["km"]}, "one or two settings"),
        ({"policy.k": []}, "give a list"),
        ({"policy.metric": "km"}, "give a list"),
        ({"policy.k": [1], "Policy.K": [2]}, "varied twice"),
        ({"traffic.erlang": [1]}, 'Did you mean "erlangs"'),
        ({"traffic.erlangs": [1, -5]}, "At the point traffic.erlangs=-5"),
        ({"run.seed": range(10**12)}, "up to 1,000 points"),
        ({"traffic.demand_unit_gbps": [1]}, "cannot be varied"),
    ],
)
def test_a_bad_sweep_is_refused_with_its_reason(vary, message):
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.sweep(ring(), vary)
