"""Failures while links and ducts are out of service."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.studies.failures.cases import PROTECTED, RING, entries, meshes
from tests.studies.forecast.cases import scenario, service

SERVICES = [
    service("AB", name="bank", **PROTECTED),
    service("AB", name="shop"),
    service("AB", name="school", protection="restored"),
]


def test_maintenance_names_who_drops_who_is_unprotected_and_the_worst_second_cut():
    study = wdmsim.failures(scenario(RING, [*SERVICES, service("CD")]), during="B-A")
    during = study.to_dict()["during"]
    names = [[row["name"] for row in during[key]] for key in ("dropped", "restored", "unprotected")]
    assert names == [["shop"], ["school"], ["bank"]]
    assert (during["worst_second_cut"]["name"], during["worst_second_cut"]["lost"]) == ("C–D", 3)
    assert study.answer.startswith(
        "With A–B out, 1 service drops (100 Gb/s), 1 service is rerouted and 1 service runs "
        "unprotected. The worst second cut is C–D"
    )
    assert "A–B" not in entries(study)
    assert wdmsim.rerun(wdmsim.save(study)).to_dict() == study.to_dict()


def test_a_duct_and_several_links_can_be_out_at_once():
    links = [("AB", {"ducts": ["river"]}), "BC", ("CD", {"ducts": ["river"]}), "DA"]
    for during in (["river"], ["A–B", "C–D"]):
        study = wdmsim.failures(scenario(links, SERVICES), during=during)
        assert study.affected["fate"].tolist() == ["lost"] * 3
    with pytest.raises(wdmsim.InputError, match=r'no link or duct "rivr".*river'):
        wdmsim.failures(scenario(links, SERVICES), during="rivr")


def test_a_cut_event_is_said_to_be_ignored_unless_it_is_the_maintenance():
    document = scenario(RING, SERVICES[:1], events=[{"at": 0, "cut": ["A", "B"]}])
    study = wdmsim.failures(document)
    assert "ignores the scenario's cut of A–B" in study.answer
    assert any('--during "A–B"' in warning for warning in study.warnings)
    assert not any("--during" in w for w in wdmsim.failures(document, during="A–B").warnings)


@settings(max_examples=15)
@given(meshes(), st.permutations(range(7)), st.sampled_from(["none", "reroute"]), st.integers(0, 3))
def test_a_second_cut_loses_what_it_does_in_a_simulation(document, order, policy, restored):
    document["policy"]["restoration"] = policy
    for row in document["traffic"]["services"][:restored]:
        row["protection"] = "restored"
    first, second = (document["network"]["links"][link] for link in order[:2])
    names = ["{a}–{z}".format_map(link) for link in (first, second)]
    study = wdmsim.failures(document, "link", during=names[0])
    dropped = sum(row["count"] for row in study.to_dict()["during"]["dropped"])
    events = [{"at": at, "cut": name} for at, name in enumerate(names, 1)]
    played = wdmsim.simulate(document | {"events": events, "run": {"duration": 3}}).to_dict()
    if not dropped:  # a simulation also retries those, which may take the channels of others
        assert played["dropped"] == entries(study)[names[1]]["lost"]
    assert played["dropped"] >= dropped
