import pytest

import wdmsim

RING = {"network": {"topology": "ring:5"}}
AROUND = [{"a": str(site + 1), "z": str((site + 2) % 5 + 1)} for site in range(5)]


def test_without_a_scenario_nothing_is_said_to_apply_or_not():
    entries = [entry.to_dict() for entry in wdmsim.algorithms()]
    assert [entry["name"] for entry in entries[:4]] == ["auto", "search", "exact", "first-fit"]
    assert all(
        entry["source"] and entry["guarantee"] and "applies" not in entry for entry in entries
    )


def test_without_services_algorithms_are_judged_by_the_network():
    entries = {entry.name: entry for entry in wdmsim.algorithms(RING)}
    assert entries["ring-tucker"].applies and entries["ring-tucker"].why_not is None
    assert not entries["chain-exact"].applies and "chain" in entries["chain-exact"].why_not


def test_an_algorithm_runs_exactly_where_it_is_said_to_apply():
    scenario = wdmsim.load({**RING, "traffic": {"services": AROUND}})
    for entry in wdmsim.algorithms(scenario):
        for objective in entry.objectives:
            if objective in entry.applies_to:
                assert wdmsim.plan(scenario, objective, entry.name).carried.size > 0
            else:
                with pytest.raises(wdmsim.InputError, match="does not apply"):
                    wdmsim.plan(scenario, objective, entry.name)
