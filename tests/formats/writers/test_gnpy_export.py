"""GNPy's three files, written and read back; and the sheets that set a workbook's amplifiers."""

import json
from dataclasses import replace

import numpy as np
import pytest

import wdmsim
from tests.formats.samples import upload, workbook
from wdmsim.formats.writers import WRITERS
from wdmsim.optics.budgets import Budgets

STATED = {
    "spans_km": [60, 171.5, 80],
    "loss_db_per_km": [0.2, 0.17, 0.25],
    "dispersion_ps_per_nm_km": [16.7, 20, 4.2],
    "dispersion_slope_ps_per_nm2_km": 0.058,
    "gamma_per_w_km": [1.27, 0.8, 1.5],
    "connector_in_db": [0, 1.5, 0.3],
    "noise_figure_db": [7, 4.5, 5.25],
    "booster_noise_figure_db": 8,
    "launch_dbm": [-1, 4, 0.5],
    "roadm_output_dbm": -21,
}
SCENARIO = {
    "network": {
        "bands": ["C"],
        "links": [
            {"a": "A", "z": "B", **STATED},
            {"a": "A", "z": "C", "km": 100, "noise_figure_db": {"C": 6.5}},
            {"a": "B", "z": "C", "km": 433, "fibers": 2},
            {"a": "C", "z": "D", "km": 30},
        ],
    },
    "equipment": {"modes": "standard"},
    "optics": {"symbol_rate_gbd": 32, "spacing_ghz": 50, "add_drop_osnr_db": 33, "margin_db": 1},
    "traffic": {
        "services": [
            {"name": "one", "a": "A", "z": "D", "gbps": 800, "mode": "200G QPSK", "via": ["B"]},
            {
                "name": "two",
                "a": "A",
                "z": "C",
                "gbps": 400,
                "route": ["A", "C"],
                "protection_route": ["A", "B", "C"],
            },
            {"name": "later", "a": "A", "z": "B", "start": "2199-01-01"},
        ]
    },
}


def exported(scenario):
    names = "gnpy", "gnpy-equipment", "gnpy-services"
    return {name: WRITERS[name].write(scenario) for name in names}


def test_signal_quality_modes_and_requests_come_back():
    scenario = wdmsim.load(SCENARIO)
    again = upload(**exported(scenario)).scenario
    before, after = Budgets(scenario), Budgets(again)
    assert after.gsnr_db(after.noise) == pytest.approx(before.gsnr_db(before.noise), abs=0.01)
    assert after.dispersion == pytest.approx(before.dispersion)
    assert np.allclose(after.max_noise, before.max_noise)
    own = [
        replace(m, watts=None, transmitter_osnr_db=m.transmitter_osnr_db or 38)
        for m in scenario.network.modes
    ]
    assert list(again.network.modes) == own
    assert again.traffic.services == scenario.traffic.services[:2]
    assert not again.caveats


def test_without_a_line_system_gnpy_designs_the_amplifiers():
    network = {"links": [{"a": "A", "z": "B", "spans_km": [70, 80]}]}
    written = json.loads(WRITERS["gnpy"].write(wdmsim.load({"network": network})))
    amplifiers = [element for element in written["elements"] if element["type"] == "Edfa"]
    assert [amplifier.keys() for amplifier in amplifiers] == [{"uid", "type"}] * 6


def test_a_workbook_sets_its_amplifiers_and_the_worse_direction_counts():
    library = WRITERS["gnpy-equipment"].write(wdmsim.load(SCENARIO))
    sheets = {
        "Nodes": [["City", "Type"], ["A", "ROADM"], ["H", "ILA"], ["B", "ROADM"]],
        "Links": [["Node A", "Node Z", "Distance (km)"], ["A", "H", 80], ["H", "B", 60]],
        "Eqpt": [
            ["Node A", "Node Z", *["amp type", "att_in", "delta p", "att_out"] * 2],
            ["A", "H", "NF 4.5 dB", None, 1, None, "NF 7 dB", 1, 0],
            ["H", "B", "NF 4.5 dB", None, 1, None, "NF 6.5 dB", None, 0, 0.5],
            ["B", "H", "NF 8 dB", None, -2, None, "NF 4.5 dB", None, 0],
            ["B", "Nowhere", "NF 8 dB"],
        ],
        "Roadms": [["Node A", "Node Z", "per degree target power (dBm)"], ["B", "H", "−22"]],
    }
    scenario = upload(book=workbook(**sheets), library=library).scenario
    line = scenario.network.links[0].optics
    assert (line.spans_km, line.launch_dbm, line.noise_figure_db) == (
        (80, 60),
        (-0.5, -2),
        (8, 6.5),
    )
    assert (line.booster_noise_figure_db, line.roadm_output_dbm) == (8, -22)
    assert any("on no line, and were not read: row 5" in line for line in scenario.warnings)
    assert "no equipment library" in upload(book=workbook(**sheets)).scenario.caveats[0]


@pytest.mark.parametrize("above", [[], [[None, None, "east (a to z)", "west (z to a)"]]])
def test_a_column_that_only_the_west_has_is_not_taken_for_the_east(above):
    library = WRITERS["gnpy-equipment"].write(wdmsim.load(SCENARIO))

    def line(*eqpt):
        sheets = {
            "Nodes": [["City", "Type"], ["A", "ROADM"], ["B", "ROADM"]],
            "Links": [["Node A", "Node Z", "Distance (km)"], ["A", "B", 80]],
            "Eqpt": list(eqpt),
        }
        return upload(book=workbook(**sheets), library=library).scenario.network.links[0].optics

    ends, kind = ["Node A", "Node Z"], "NF 7 dB"
    whole = line([*ends, *["amp type", "delta p"] * 2], ["A", "B", kind, None, kind, 3])
    assert whole != line([*ends, *["amp type", "delta p"] * 2], ["A", "B", kind, 3, kind, None])
    assert (
        line(*above, [*ends, "amp type", "amp type", "delta p"], ["A", "B", kind, kind, 3]) == whole
    )
