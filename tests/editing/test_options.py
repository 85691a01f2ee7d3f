from functools import partial

import pytest

import wdmsim
from wdmsim.editing import variants
from wdmsim.editing.options import OptionList
from wdmsim.editing.typed import number_in
from wdmsim.studies.costs import extra_bill, unpriced

TWINS = {
    "network": {
        "links": [
            {"a": "A", "z": "B", "ducts": ["north"]},
            {"a": "A", "z": "B", "ducts": ["south"]},
            {"a": "B", "z": "C", "ducts": ["north"]},
        ]
    },
    "traffic": {
        "services": [
            {
                "a": "A",
                "z": "B",
                "route": ["A", "A–B (1)", "B"],
                "wavelength": 3,
                "protection_route": ["A", "A–B (2)", "B"],
                "protection_wavelength": 4,
            },
            {"a": "B", "z": "C", "route": ["B", "C"], "wavelength": 1},
        ]
    },
    "events": [{"at": 1, "add_fiber": "A–B (1)"}, {"at": 2, "cut": "north"}],
}


def test_removing_a_link_frees_only_the_legs_and_drops_only_the_events_on_it():
    base = wdmsim.load(TWINS)
    option = variants.without_link(base, "A–B (1)")
    freed, other = option.traffic.services
    assert (freed.route, freed.wavelength) == ((), None)
    assert (freed.protection_route, freed.protection_wavelength) == ((0,), 3)
    assert (other.route, other.wavelength) == ((2,), 0)
    assert [event.risk.links for event in option.events] == [(1,)]
    assert "1 service that ran over it" in option.description
    assert "without 1 event" in option.description
    assert unpriced(extra_bill(base, option)) == []


def test_own_options_follow_an_edited_base_and_wait_while_they_do_not_apply():
    options = OptionList()
    options.follow(ring := wdmsim.load("ring:5"))
    options.add(partial(variants.more_pairs, labels=["4–5"], pairs=2))
    options.add(options.listed[-1].then(partial(variants.without_link, label="1–2")))
    names = [option.scenario.name for option in options.listed]
    options.follow(wdmsim.load("ring:4"))
    assert [option.problem for option in options.listed[-2:]] == ["There is no link 4–5."] * 2
    options.follow(wdmsim.load(ring, {"network.fibers": 3}))
    assert [option.scenario.name for option in options.usable] == names
    assert options.usable[-1].scenario.network.fibers.tolist() == [3, 3, 5, 3]


@pytest.mark.parametrize(
    ("text", "number"),
    [("250,5", 250.5), ("1,200", 1200), ("1 200 km", 1200), ("1.200,5", 1200.5), ("−4", -4)],
)
def test_a_number_is_read_as_it_was_meant(text, number):
    assert number_in(text, "km") == number


def test_options_for_another_network_wait_out_of_sight():
    options = OptionList()
    options.follow(ring := wdmsim.load("ring:5"))
    name = options.add(partial(variants.without_link, label="1–2")).name
    options.follow(wdmsim.load(TWINS))
    assert not [option for option in options.listed if option.own]
    options.follow(ring)
    assert options.usable[-1].scenario.name == name


def test_going_without_a_mode_does_not_buy_what_is_installed_again():
    modes = [
        {"name": "Pluggable", "gbps": 400, "ghz": 75, "cost": 8_000},
        {"name": "Transponder", "gbps": 400, "ghz": 75, "cost": 19_000},
    ]
    traffic = {"line_rate_gbps": 400, "services": [{"a": "1", "z": "2", "count": 4}]}
    network = {"topology": "chain:2"}
    base = wdmsim.load({"network": network, "equipment": {"modes": modes}, "traffic": traffic})
    option = variants.without_modes(base, ["Pluggable"])
    assert extra_bill(base, option) == []
    assert [item.cost for item in extra_bill(base, variants.more_load(option, 25))] == [38_000]
    swapped = wdmsim.load(base, {"equipment.modes": [modes[1] | {"name": "Other"}]})
    assert [item.cost for item in extra_bill(base, swapped)] == [8 * 19_000]


def test_a_plan_lights_the_l_band_only_where_it_beats_a_pair():
    links = [{"a": "A", "z": "B", "cost": 100}, {"a": "C", "z": "B", "cost": 10}]
    services = [{"a": a, "z": "B", "count": 4} for a in "AC"]
    traffic = {"services": services, "growth": 0.5}
    base = wdmsim.load({"network": {"links": links, "wavelengths": 4}, "traffic": traffic})
    option = variants.with_band(base, "L", cost=30, planned=True)
    assert (option.name, extra_bill(base, option)) == ("L band where it pays", [])
    bought = wdmsim.forecast(option, 1, plans="planned").planned.items
    lines = {(item.kind, item.place) for item in bought if item.link is not None}
    assert lines == {("band", "A–B"), ("fiber pairs", "C–B")}
