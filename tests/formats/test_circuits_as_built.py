from collections import Counter

import pytest

import wdmsim
from tests.formats.samples import load, read, refusal, upload, workbook
from wdmsim.formats.scenario_writer import to_document
from wdmsim.report.kinds import sections_of
from wdmsim.store.record import record_of

RING = "A end,Z end,km,Ducts\nA,B,10,d1\nB,C,10,d2\nA,D,20,d1\nD,C,20,d3\n"
BANK = ("BANK", "ABC", 4, "ADC", 6, True, True)


def plan(scenario):
    return wdmsim.plan(scenario, "min-wavelengths")


def services(table):
    scenario = upload(links_csv=RING, services_csv=table).scenario
    return [described(service, scenario.network) for service in scenario.traffic.services]


def described(service, network):
    working, spare = (
        "".join(network.sites_along(list(route)))
        for route in (service.route, service.protection_route)
    )
    legs = working, service.wavelength, spare, service.protection_wavelength
    return service.name, *legs, service.protected, service.pinned


@pytest.mark.parametrize(
    "table",
    [
        "Circuit ID,A end,Z end,Route,Channel,Protection route,Protection channel\n"
        "BANK,A,C,A|B|C,5,A|D|C,7",
        "Name,From,To,Working path,Working frequency,Backup path,Backup frequency (THz)\n"
        "BANK,A,C,A-B-C,192.5,C-D-A,192.7",
        "ID,Role,A end,Z end,Route,Channel\nBANK,Working,A,C,A|B|C,5\nBANK,Protect,C,A,C|D|A,7",
        "ID,Leg,A end,Z end,Route,Channel\nBANK,P,A,C,A|D|C,7\nBANK,W,A,C,A|B|C,5",
        "ID,A end,Z end,Protection,Route,Channel\nBANK,A,C,1+1,A|B|C,5\nBANK,A,C,1+1,A|D|C,7",
    ],
)
def test_both_legs_are_read_though_they_share_a_duct(table):
    assert services(table) == [BANK]


def test_either_key_makes_a_service_protected_and_either_channel_pins_it():
    table = "A end,Z end,Protection route,Protection channel,Pinned\nA,C,A|D|C\nA,C,,3\nA,C,,4,no"
    assert [found[-2:] for found in services(table)] == [(True, False), (True, True), (True, False)]


def test_a_protection_row_joins_the_working_row_above_it_or_the_one_of_its_rank():
    head = "Name,Role,A end,Z end,Channel\n"
    rows = ["S,working,A,C,1", "S,working,A,C,2", "S,protection,A,C,3", "S,protection,A,C,4"]
    assert [s[2:5:2] for s in services(head + "\n".join(rows))] == [(0, 2), (1, 3)]
    assert [s[2:5:2] for s in services(head + "\n".join(rows[:3]))] == [(0, None), (1, 2)]


def test_rows_that_cannot_be_legs_stay_two_services_with_a_caveat():
    table = "Name,A end,Z end,Protection,Route\n" + "S,A,C,1+1,A|B|C\n" * 2
    scenario = upload(links_csv=RING, services_csv=table).scenario
    assert len(scenario.traffic.services) == 2
    assert "do not pair off" in scenario.caveats[0]


def test_a_workbook_of_format_1_keeps_one_service_a_row():
    data = workbook(
        Links=[["A end", "Z end"], ["A", "B"]],
        Services=[["Name", "A end", "Z end", "Protection"], *[["S", "A", "B", "1+1"]] * 2],
        Settings=[["Setting", "Value"], ["format", 1]],
    )
    assert len(read(data).traffic.services) == 2


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("A end,Z end,Protection,Protection channel\nA,C,none,3", 'row 2, column "Protection"'),
        ("Name,Role,A end,Z end\nS,working,A,B\nS,protection,A,C", "has no working row"),
        ("Name,Role,A end,Z end,Route\nS,W,A,C,A|B|C\nS,P,A,C,A|C", 'row 3, column "Route"'),
        ("Name,Role,A end,Z end,Priority\nS,W,A,C,1\nS,P,A,C,2", "differs from row 2"),
        ("Name,Role,A end,Z end\nS,W,A,C\nS,other,A,C", 'should be "working" or "protection"'),
    ],
)
def test_legs_that_contradict_each_other_are_mistakes_at_their_cells(table, said):
    assert said in str(refusal(services, table))


def test_only_a_scenario_with_a_new_key_is_written_in_format_2():
    def written(**keys):
        service = {"a": "1", "z": "2", "protection": "1+1", **keys}
        return to_document(load(network={"topology": "ring:4"}, traffic={"services": [service]}))

    assert written(wavelength=1)["format"] == 1
    assert written(protection_wavelength=1)["format"] == 2


def test_a_saved_run_keeps_both_legs_and_its_caveats(tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path))
    service = {"a": "1", "z": "2", "wavelength": 1, "protection_route": ["1", "4", "3", "2"]}
    base = {
        "network": {"topology": "ring:4", "wavelengths": 40},
        "traffic": {"services": [service]},
    }
    scenario = wdmsim.load(base, {"network.wavelengths": 64})
    wdmsim.save(plan(scenario))
    again = wdmsim.open_run(wdmsim.runs()[0].id).scenario
    assert again.traffic.services == scenario.traffic.services
    assert again.caveats == scenario.caveats != ()
    assert len(again.warnings) > len(again.caveats)


@pytest.mark.parametrize("study", [plan, wdmsim.simulate, wdmsim.failures])
@pytest.mark.parametrize("name", ["report.xlsx", "channel-plan.csv"])
def test_a_reports_channel_plan_reads_back_as_its_circuits(study, name, tmp_path):
    listed = [
        {"name": "bank", "a": "1", "z": "2", "count": 2, "protection": "1+1"},
        {"name": "shop", "a": "1", "z": "3", "count": 2},
    ]
    result = study(wdmsim.load("ring:4", {"traffic.services": listed}))
    record, path = record_of(result), tmp_path / name
    (shown,) = (t.frame for t in sections_of(record).tables(record) if t.title == "Channel plan")
    if name.endswith(".csv"):
        shown.to_csv(path, index=False)
    else:
        wdmsim.write_report(result, path)
    scenario = wdmsim.load("ring:4", {"traffic.services": str(path)})
    found = [described(service, scenario.network) for service in scenario.traffic.services]
    assert Counter((s[0], *s[-2:]) for s in found) == {
        ("bank", True, True): 2,
        ("shop", False, True): 2,
    }
    legs = [leg for s in found for leg in (s[1:3], s[3:5]) if leg[0]]
    routes, channels = shown["Route"].str.replace(" – ", ""), shown["Channel (number)"] - 1
    assert legs == list(zip(routes, channels, strict=True))
    assert not [caveat for caveat in scenario.caveats if "not read" in caveat]


def test_a_route_between_dashes_may_name_one_of_two_parallel_links():
    links = "a,z,Ducts,Name\nA,B,d1,\nA,B,d2,South - old\nB,C,d3,\n"
    table = "a,z,Route\nA,C,A – A–B (1) – B – C\nA,C,A – South - old – B – C\n"
    found = upload(links_csv=links, services_csv=table).scenario.traffic.services
    assert [service.route for service in found] == [(0, 4), (2, 4)]
