"""Where the services stand before a failure, and which of them are really diverse."""

import pytest
from hypothesis import given, settings

import wdmsim
from tests.studies.failures.cases import PROTECTED, RING, entries, fate, meshes, restoring
from tests.studies.forecast.cases import on, scenario, service


def standing(study):
    return study.lightpaths[["role", "route", "channel"]].to_numpy().tolist()


def test_services_that_first_fit_cannot_place_are_rearranged_until_they_fit():
    services = [service("AB"), service("CD"), service("AC"), service("BE"), service("DE")]
    study = wdmsim.failures(scenario(["AB", "BC", "CD", "DE"], services, 2))
    assert (len(study.lightpaths), len(study.unplaced)) == (5, 0)


def test_a_given_route_and_channel_are_those_of_the_working_lightpath():
    study = wdmsim.failures(scenario(RING, [on("ADCB", 7, **PROTECTED), on("AB", 1)]))
    assert standing(study) == [
        ["working", "A – D – C – B", 7],
        ["protection", "A – B", 2],
        ["working", "A – B", 1],
    ]


def test_services_that_do_not_fit_are_listed_with_their_cause():
    links = [*RING, "DE", "FG", ("EH", {"km": 900})]
    services = [service("FG", 3), service("AF"), service("AE", **PROTECTED), service("AH")]
    study = wdmsim.failures(scenario(links, services, 2, network={"reach_km": 500}))
    assert study.unplaced[["count", "cause"]].to_numpy().tolist() == [
        [1, cause] for cause in ("no-channel", "no-route", "no-diverse-pair", "reach")
    ]
    assert "4 lightpaths cannot be carried even before a failure" in study.answer


def test_two_services_on_one_channel_are_an_error_that_names_both():
    with pytest.raises(wdmsim.InputError, match=r'"one".*"two"'):
        wdmsim.failures(scenario(RING, [on("AB", 1, name="one"), on("AB", 1, name="two")]))


def test_a_pair_that_looks_diverse_is_avoided_if_another_exists_and_is_listed_either_way():
    links = [("AB", {"ducts": ["d"]}), ("AC", {"ducts": ["d"]}), "CB"]
    services = [service("AB", 2, **PROTECTED)]
    for more, exposed, protection, after in (
        ([], True, "A – C – B", (2, 0, 0, 2)),
        (["AD", "DE", "EB"], False, "A – D – E – B", (2, 2, 0, 0)),
    ):
        study = wdmsim.failures(restoring(links + more, services))
        [shared] = study.to_dict()["shared_ducts"]
        assert (shared["ducts"], shared["count"], shared["exposed"]) == (["d"], 2, exposed)
        assert (shared["working"], shared["protection"]) == (["A", "B"], ["A", "C", "B"])
        assert standing(study)[1] == ["protection", protection, 1]
        assert fate(entries(study)["d"]) == after


def test_a_protected_service_that_loses_both_lightpaths_is_restored():
    links = ["AB", "BE", "AC", "CB", "BD", "DE", ("AF", {"km": 900}), "FE"]
    document = restoring(links, [service("AE", **PROTECTED)])
    assert fate(entries(wdmsim.failures(document))["B"]) == (1, 0, 1, 0)
    apart = wdmsim.load(document, {"policy.site_disjoint": True})
    assert fate(entries(wdmsim.failures(apart))["B"]) == (1, 1, 0, 0)


def test_the_example_has_two_links_that_look_diverse_and_share_a_duct():
    study = wdmsim.failures("shared-duct")
    shared = study.shared_ducts[["name", "ducts", "exposed"]].to_numpy().tolist()
    assert shared == [
        ["Bank mirror", "Limmat valley", False],
        ["Trading floor", "Limmat valley", False],
    ]
    assert study.single_points[["name", "cut_off"]].to_numpy().tolist() == [["La Côte", "Geneva"]]
    assert study.failures["name"][0] == "Limmat valley"
    assert study.unplaced.empty
    assert entries(wdmsim.failures(study.design))["Limmat valley"]["lost"] == 0


@settings(max_examples=12)
@given(meshes())
def test_as_many_are_placed_as_the_best_plan_carries(document):
    for link in document["network"]["links"]:
        link.pop("ducts", None)
    for entry in document["traffic"]["services"]:
        entry.pop("priority", None)
    plan = wdmsim.plan(document, "max-accepted", "exact")
    assert plan.optimal
    assert wdmsim.failures(document, "duct").to_dict()["services"] == plan.value
