import pytest

import wdmsim
from tests.formats.samples import refusal, upload
from tests.formats.test_flexible_grids import BOTH, MODES, TRACE, UNLIT, ring
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.tables.cells import ranges_in
from wdmsim.formats.writers import WRITERS
from wdmsim.model.modes import Mode

LINKS = "a,z,km\nA,B,100\nB,C,100\n"
MODE_ROWS = "Mode,Rate (Gb/s),Spacing (GHz),Reach (km)\nnear,400G,75,150\nfar,200,50,\n"
BANDS = {"network.bands": ["C", "L"]}


def everything():
    changes = [
        *UNLIT["network.changes"],
        {"a": "2", "z": "3", "bands": [], "reserved": ["1-40", 50]},
        {"a": "3", "z": "4", "reserved_thz": [[195.0, 195.2], 195.51]},
    ]
    keys = {
        "network.changes": changes,
        "network.reserved_thz": [[186.5, 186.6]],
        "network.guard_slots": 2,
        "traffic.trace": [TRACE | {"gbps": 250}],
        "build.band_fixed": 4,
    }
    return ring(BOTH, MODES, keys, gbps=900, mode="far", thz=188.1, protection_mode="near")


def test_a_workbook_holds_all_of_a_flexible_scenario():
    scenario = everything()
    again = upload(s_xlsx=WRITERS["workbook"].write(scenario)).scenario
    assert to_document(again) == to_document(scenario)
    assert not again.caveats


def test_graphml_and_a_table_of_links_hold_what_they_can():
    scenario = everything()
    assert upload(s_graphml=WRITERS["graphml"].write(scenario)).scenario.network == scenario.network
    links = upload(BANDS, s_csv=WRITERS["csv"].write(scenario)).scenario.network.links
    assert links == scenario.network.links


def test_modes_come_from_a_file_that_is_named_or_uploaded_along():
    named = upload(
        s_toml='network.links = "l.csv"\nequipment.modes = "m.csv"', l_csv=LINKS, m_csv=MODE_ROWS
    )
    for draft in named, upload(l_csv=LINKS, m_csv=MODE_ROWS):
        assert draft.scenario.network.modes == (Mode("near", 400, 75, 150), Mode("far", 200, 50))
        assert not draft.scenario.warnings
    wrong = refusal(upload, l_csv=LINKS, m_csv=MODE_ROWS.replace("75", "wide"))
    assert 'row 2, column "Spacing (GHz)"' in str(wrong)


@pytest.mark.parametrize(
    ("cell", "lit"), [("C+L", None), ("all", None), ("l-band", (1,)), ("none", ()), ("C", (0,))]
)
def test_lit_bands_are_read_as_people_write_them(cell, lit):
    assert upload(BANDS, l_csv=f"a,z,Bands\nA,B,{cell}\n").scenario.network.links[0].bands == lit


@pytest.mark.parametrize(
    "text", ["193.1-193.2,195", "193,1 – 193,2 THz; 195", "193.1 to 193.2 195"]
)
def test_ranges_of_thz_are_read_as_people_write_them(text):
    assert ranges_in(text) == ((193.1, 193.2), (195, 195))


def test_a_comma_that_could_part_two_frequencies_is_refused():
    with pytest.raises(ValueError, match="should be ranges"):
        ranges_in("193,195")


def test_a_row_with_slots_is_one_lightpath_whose_width_may_choose_its_mode():
    rows = "a,z,Gb/s,Slots,THz\nA,B,800,16,193.1\nA,B,400,6.0,1.94E+02\n"
    scenario = upload(BANDS, l_csv=LINKS, m_csv=MODE_ROWS, services_csv=rows).scenario
    found = [
        (s.count, scenario.circuit_gbps(s), s.mode, s.wavelength) for s in scenario.traffic.services
    ]
    assert found == [(1, 800, 1, 134), (1, 400, 0, 211)]
    wrong = refusal(
        upload, BANDS, l_csv=LINKS, m_csv=MODE_ROWS, services_csv=rows.replace("16", "9")
    )
    assert 'column "Slots": should be 12 or 16 at 800 Gb/s' in str(wrong)


def test_on_a_plain_grid_columns_of_modes_slots_and_bands_are_named_and_not_read():
    rows = "a,z,Gb/s,Mode,Slots\nA,B,400,active,3/1\n"
    scenario = upload(l_csv="a,z,km,Band\nA,B,5,C\n", services_csv=rows).scenario
    assert scenario.traffic.services[0].count == 4
    assert sum("not read" in warning for warning in scenario.warnings) == 3


def test_a_traces_rates_need_their_unit():
    rows = "Arrival,Holding,a,z,{}\n2,1,A,B,0.4\n1,1,A,C,0.1\n"
    trace = upload(l_csv=LINKS, t_csv=rows.format("Rate (Tb/s)")).scenario.traffic.trace
    assert trace.gbps.tolist() == [100, 400]
    bare = upload(l_csv=LINKS, t_csv=rows.format("Rate")).scenario
    assert bare.traffic.trace.gbps is None
    assert "states no unit" in bare.caveats[0]


@pytest.mark.parametrize("keys", [BOTH | MODES, BOTH, {}])
def test_a_reports_channel_plan_reads_back_with_its_rates_and_modes(keys, tmp_path):
    listed = [
        {"name": "bank", "a": "1", "z": "2", "circuit_gbps": 400, "protection": "1+1"},
        {"name": "shop", "a": "1", "z": "3", "circuit_gbps": 800, "count": 2},
    ]
    first = wdmsim.failures(ring(keys, {"traffic.services": listed}))
    wdmsim.write_report(first, path := tmp_path / "report.xlsx")
    again = ring(keys, {"traffic.services": str(path)})
    assert [(s.count, again.circuit_gbps(s), s.pinned) for s in again.traffic.services] == [
        (1, 400, True),
        (1, 800, True),
        (1, 800, True),
    ]
    columns = ["role", "route", "gbps", "mode", "channel", "slots", "thz"]
    assert wdmsim.failures(again).lightpaths[columns].equals(first.lightpaths[columns])
