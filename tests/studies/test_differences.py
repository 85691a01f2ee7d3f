import pytest

import wdmsim
from tests.studies.networks import ring
from wdmsim.editing.variants import more_load
from wdmsim.studies.differences import differences, label_of

SERVICE = {"a": "A", "z": "C"}
BASE = ring(traffic__services=[SERVICE])


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("traffic.protected_share", 0.25, "Share of requests protected: 0 → 0.25"),
        ("policy.site_disjoint", True, "Protection shares no site: no → yes"),
        ("failures.cuts_per_1000_km_year", 2, "Cuts (per 1,000 km a year): 0 → 2"),
        ("failures.repair_time", "6 h", "Repair time (days): 0.5 → 0.25"),
        ("traffic.services", [SERVICE | {"priority": 2}], "Service A–C: priority 0 → priority 2"),
        ("traffic.services", [SERVICE | {"count": 3}], "Service A–C: 1 lightpath → 3 lightpaths"),
        (
            "traffic.services",
            [SERVICE | {"protection": "1+1"}],
            "Service A–C: protection none → protection 1+1",
        ),
        ("build.discount_rate", 0.08, "Discount rate: 0 → 0.08"),
        ("build.budget", {"2028": 900}, "Budget for 2028: none → 900"),
        ("run.play_services", True, "Services grow during a run: no → yes"),
        ("events", [{"at": 4, "cut": ["A", "B"]}], "Event on day 4: none → cut A–B"),
        ("events", [{"at": 5, "repair": ["A", "B"]}], "Event on day 5: none → repair A–B"),
        (
            "network.changes",
            [{"a": "A", "z": "C", "km": 1200, "build_cost": 150_000}],
            "Link A–C: none → 1,200 km, 1 lit pair, build cost 150,000",
        ),
    ],
)
def test_a_difference_is_said_in_planners_words(key, value, said):
    assert list(map(str, differences(BASE, wdmsim.load(BASE, {key: value})))) == [said]


def test_more_of_a_protected_service_is_protected_and_priced_so():
    services = [SERVICE | {"count": 2, "protection": "1+1", "priority": 3}]
    base = ring(erlangs=0, traffic__services=services, build__transponder=1)
    more = more_load(base, 50)
    assert {(s.protected, s.priority) for s in more.traffic.services} == {(True, 3)}
    assert wdmsim.compare(base, more).options["cost"].tolist() == [0, 4]


def test_every_setting_has_a_label():
    tables = "policy", "engine", "build", "run", "failures", "optics"
    keys = [f"{table}.{key}" for table in tables for key, _ in getattr(BASE, table)]
    assert [key for key in keys if label_of(key) == key] == ["build.budget"]  # it has one a year
