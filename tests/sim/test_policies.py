from itertools import product

import pytest

import wdmsim
from tests.sim.scenarios import lightpaths, links, simulate, started, trace
from wdmsim.state.kernel.rules import ROUTING_RULES, WAVELENGTH_RULES

TRIANGLE = links("AB", "BC", "AC")


def pinned(route, channel):
    return {"a": route[0], "z": route[-1], "route": list(route), "wavelength": channel}


def outcome(network, services, pair, **policy):
    """The new lightpath of one request, or its cause and bottleneck."""
    simulation = started(
        network, {"services": services, "trace": trace((1, 9, pair))}, policy=policy
    )
    before = lightpaths(simulation)
    simulation.step()
    if new := [lightpath for lightpath in lightpaths(simulation) if lightpath not in before]:
        return new[0]
    row = wdmsim.simulate(simulation.scenario).rejections.iloc[0]
    return row["cause"], row["bottleneck"]


@pytest.mark.parametrize(("routing", "wavelength"), list(product(ROUTING_RULES, WAVELENGTH_RULES)))
@pytest.mark.parametrize("channels", [1, 64, 65, 96, 1024])
def test_when_the_first_route_is_full_every_policy_takes_the_second(routing, wavelength, channels):
    requests = trace(*[(day, 9_999, "AB") for day in range(2 * channels + 1)])
    network, policy = {"links": TRIANGLE, "wavelengths": channels}, {"routing": routing}
    result = simulate(network, {"trace": requests}, policy=policy | {"wavelength": wavelength})
    assert result.rejections["request"].tolist() == [2 * channels + 1]


@pytest.mark.parametrize(
    ("policy", "channel"),
    [("first-fit", 2), ("last-fit", 69), ("most-used", 66), ("least-used", 3)],
)
def test_each_wavelength_policy_picks_its_channel(policy, channel):
    services = [pinned("AB", 1), pinned("AB", 70), pinned("BC", 2), pinned("BCD", 66)]
    network = {"links": links("AB", "BC", "CD"), "wavelengths": 70}
    assert outcome(network, services, "AB", wavelength=policy) == ("AB", channel)


def test_least_loaded_takes_the_route_whose_fullest_link_has_most_room():
    network, services = {"links": TRIANGLE, "wavelengths": 3}, [pinned("AB", 1)]
    assert outcome(network, services, "AB") == ("AB", 2)
    assert outcome(network, services, "AB", routing="least-loaded") == ("ACB", 1)


def test_adaptive_finds_the_shortest_free_route_beyond_the_candidates():
    network = {"links": links("AB", "AC", "CB", "AD", "DE", "EB"), "wavelengths": 2}
    services = [pinned("AB", 1), pinned("AB", 2), pinned("AC", 1)]
    assert outcome(network, services, "AB", k=1) == ("capacity", "A–B")
    assert outcome(network, services, "AB", k=1, routing="adaptive") == ("ACB", 2)
    services.append(pinned("CB", 2))
    assert outcome(network, services, "AB", k=1, routing="adaptive") == ("ADEB", 1)
    near = network | {"reach_km": 250}
    assert outcome(near, services, "AB", k=1, routing="adaptive")[0] == "continuity"


def test_each_rejection_has_its_cause_and_bottleneck():
    network = {"links": links("AB", "BC", "XY"), "wavelengths": 2}
    assert outcome(network, [], "AX")[0] == "no-route"
    assert outcome(network | {"reach_km": 199}, [], "AC")[0] == "reach"
    assert outcome(network | {"reach_km": 200}, [], "AC") == ("ABC", 1)
    assert outcome(network, [pinned("BC", 1), pinned("BC", 2)], "AC") == ("capacity", "B–C")
    assert outcome(network, [pinned("AB", 1), pinned("BC", 2)], "AC")[0] == "continuity"


def test_the_bottleneck_is_the_full_link_on_most_routes():
    network = {"links": [*TRIANGLE, *links("BD")], "wavelengths": 1}
    assert outcome(network, [pinned("AB", 1), pinned("BD", 1)], "AD") == ("capacity", "B–D")


def test_a_lightpath_may_change_fiber_but_not_wavelength():
    network = {"links": links("AB", "BC", fibers=2), "wavelengths": 1}
    assert outcome(network, [pinned("AB", 1)], "AC") == ("ABC", 1)


def test_python_policies_that_restate_built_in_ones_give_the_same_run():
    def roomiest(request, candidates):
        return max(candidates, key=lambda candidate: min(candidate.spare))

    wdmsim.register_policy("mine", routing=roomiest, wavelength=lambda _, c: c.free_channels[-1])

    def rejections(routing, wavelength):
        network, policy = {"topology": "polska", "wavelengths": 4}, {"routing": routing}
        policy["wavelength"] = wavelength
        return simulate(network, {"erlangs": 25}, policy=policy, run={"requests": 400}).rejections

    expected = rejections("least-loaded", "last-fit")
    assert len(expected) > 10
    for names in [("mine", "last-fit"), ("least-loaded", "mine"), ("mine", "mine")]:
        assert rejections(*names).equals(expected)


def test_a_python_policy_may_decline_and_may_not_cheat():
    network = {"links": TRIANGLE, "wavelengths": 2}
    wdmsim.register_policy("never", routing=lambda request, candidates: None)
    assert outcome(network, [], "AB", routing="never")[0] == "declined"
    wdmsim.register_policy("always-one", wavelength=lambda request, candidate: 1)
    with pytest.raises(wdmsim.InputError, match="free_channels"):
        outcome(network, [pinned("AB", 1)], "AB", wavelength="always-one")
    with pytest.raises(wdmsim.InputError, match="built-in"):
        wdmsim.register_policy("first-fit", wavelength=min)


def test_an_unknown_policy_is_named_with_the_nearest():
    with pytest.raises(wdmsim.InputError, match=r'policy\.wavelength.*"frist-fit".*"first-fit"'):
        wdmsim.load("nsfnet", {"policy.wavelength": "frist-fit"})


def test_rearranging_moves_the_fewest_and_never_a_pinned_one():
    network = {"links": links("AB", "BC"), "wavelengths": 2}
    services = [pinned("AB", 1), pinned("BC", 2) | {"pinned": False}]
    traffic = {"services": services, "trace": trace((1, 9, "AC"))}
    simulation = started(network, traffic, policy={"rearrange": 3})
    simulation.step()
    assert lightpaths(simulation) == [("AB", 1), ("ABC", 2), ("BC", 1)]
    assert simulation.sample()["moves"] == 1
    services[1]["pinned"] = True
    assert outcome(network, services, "AC", rearrange=3)[0] == "continuity"
