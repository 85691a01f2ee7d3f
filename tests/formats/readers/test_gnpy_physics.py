"""GNPy's files keep their spans and losses, and with a library their amplifiers and modes."""

import json
from copy import deepcopy
from itertools import pairwise

import pytest

import wdmsim
from tests.formats.samples import workbook
from wdmsim.formats.gnpy_library import EquipmentLibrary
from wdmsim.formats.uploads import read_uploads
from wdmsim.formats.writers import WRITERS

GAINS = {"gain_min": 14, "gain_flatmax": 24, "p_max": 23}
MODE = {"format": "fast", "bit_rate": 400e9, "baud_rate": 60e9, "min_spacing": 75e9, "OSNR": 22}
LIBRARY = {
    "Edfa": [
        {
            "type_variety": "coils",
            "type_def": "variable_gain",
            "nf_min": 5.8,
            "nf_max": 10,
            **GAINS,
        },
        {"type_variety": "flat", "type_def": "fixed_gain", "nf0": 5, **GAINS},
        {"type_variety": "two", "type_def": "dual_stage"}
        | {"preamp_variety": "flat", "booster_variety": "flat"},
    ],
    "Fiber": [{"type_variety": "SSMF", "dispersion": 5e-6, "effective_area": 83e-12}],
    "Span": [{"power_mode": True, "max_length": 120, "con_in": 0, "con_out": 0}],
    "Roadm": [{"target_pch_out_db": -19, "add_drop_osnr": 35}],
    "SI": [
        {"f_min": 191.35e12, "f_max": 195.1e12, "baud_rate": 32e9, "spacing": 50e9}
        | {"power_dbm": 1, "sys_margins": 3}
    ],
    "Transceiver": [{"type_variety": "card", "mode": [MODE]}],
}
WANTED = {"trx_type": "card", "trx_mode": "fast", "spacing": 100e9, "path_bandwidth": 800e9}
REQUESTS = {
    "path-request": [
        {"request-id": "1", "source": "A", "destination": "B"}
        | {"path-constraints": {"te-bandwidth": WANTED}}
    ]
}


def fiber(km, **params):
    params = {"length": km, "loss_coef": 0.2, **params}
    return {"type": "Fiber", "type_variety": "SSMF", "params": params}


def amplifier(kind, **operational):
    return {"type": "Edfa", "type_variety": kind, "operational": operational}


def network(*line):
    inside = [element | {"uid": f"e{number}"} for number, element in enumerate(line)]
    elements = [{"uid": "A", "type": "Roadm"}, *inside, {"uid": "B", "type": "Roadm"}]
    hops = [{"from_node": a["uid"], "to_node": z["uid"]} for a, z in pairwise(elements)]
    return {"elements": elements, "connections": hops}


DESIGNED = network(
    amplifier("flat", delta_p=1),
    fiber(80, con_in=0.25, att_in=1),
    amplifier("coils", gain_target=14),
    fiber(30, loss_coef=0.3),
    {"type": "Fused", "params": {"loss": 2}},
    fiber(60),
    amplifier("coils", gain_target=24),
)


def read(**files):
    return read_uploads({f"{k}.json": json.dumps(v).encode() for k, v in files.items()}).scenario


def test_a_line_keeps_its_spans_and_losses_without_a_library():
    scenario = read(network=DESIGNED)
    assert scenario.network.modes == ()
    assert scenario.network.links[0].optics.given() == {
        "spans_km": (80, 90),
        "loss_db_per_km": (0.2, 0.233333333),
        "connector_in_db": (1.25, 0.5),
        "connector_out_db": (0.5, 2.5),
    }


@pytest.mark.parametrize("line", [[fiber(700)], [fiber(90)], [fiber(40, loss_coef=0), fiber(40)]])
def test_a_line_that_is_not_designed_or_not_usable_keeps_its_length_alone(line):
    assert read(network=network(*line)).network.links[0].optics is None


def test_a_library_gives_amplifiers_fibers_and_the_requests_modes(tmp_path):
    files = {"library": LIBRARY, "network": DESIGNED, "requests": REQUESTS}
    for name, data in files.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(data))
    named = {"equipment.modes": "library.json", "traffic.services": "requests.json"}
    keys = {key: str(tmp_path / name) for key, name in named.items()}
    for scenario in read(**files), wdmsim.load(tmp_path / "network.json", keys):
        line, (service,) = scenario.network.links[0].optics, scenario.traffic.services
        assert line.launch_dbm == (2, 2 - 17.25 + 14)
        assert (line.booster_noise_figure_db, line.noise_figure_db) == (5, (10, 5.8))
        assert (line.roadm_output_dbm, line.dispersion_ps_per_nm_km) == (-19, 5)
        assert line.gamma_per_w_km == pytest.approx(1.27, abs=0.001)
        assert (scenario.optics.margin_db, scenario.network.wavelengths) == (3, 76 * 4)
        mode = scenario.network.modes[service.mode]
        assert (mode.name, mode.ghz, mode.osnr_db) == ("card fast at 100 GHz", 100, 22)
        assert service.count == 2


def test_noise_figures_follow_padding_and_friis():
    library = EquipmentLibrary(LIBRARY)
    coils, _, two = LIBRARY["Edfa"]
    assert library.noise_figure_db(coils, 11) == pytest.approx(10 + 3)
    assert library.noise_figure_db(two, 40) == pytest.approx(5.01726, abs=1e-4)


def test_a_librarys_wrong_mode_is_named():
    library = deepcopy(LIBRARY)
    library["Transceiver"][0]["mode"][0]["OSNR"] = "high"
    with pytest.raises(wdmsim.InputError, match=r'mode "card fast".*osnr_db'):
        read(network=DESIGNED, library=library)


def test_a_workbook_keeps_its_spans_splices_and_the_higher_loss():
    nodes = [["City", "Type"], ["A", "ROADM"], ["h", "ILA"], ["s", "FUSED"], ["B", "ROADM"]]
    links = [
        ["Node A", "Node Z", "Distance (km)", "lineic att", "Distance (km)", "lineic att"],
        *(["A", "h", 70, 0.21, 70, 0.25], ["h", "s", 20, 0.2], ["s", "B", 30, 0.2]),
    ]
    scenario = read_uploads({"plant.xlsx": workbook(Nodes=nodes, Links=links)}).scenario
    assert scenario.network.links[0].optics.given() == {
        "spans_km": (70, 50),
        "loss_db_per_km": (0.25, 0.2),
        "connector_out_db": (0.5, 1.5),
    }


def test_the_export_carries_spans_and_fibers_back():
    line = {"spans_km": [80, 60], "loss_db_per_km": [0.22, 0.3], "connector_in_db": [1, 0.5]}
    line |= {"connector_out_db": 0.25, "dispersion_ps_per_nm_km": 4.2, "gamma_per_w_km": 1.5}
    links = [{"a": "A", "z": "B", **line}, {"a": "B", "z": "C", "km": 500, "loss_db_per_km": 0.25}]
    scenario = wdmsim.load({"network": {"links": links}})
    again = read(network=json.loads(WRITERS["gnpy"].write(scenario)))
    assert again.network.links == scenario.network.links


def test_a_new_length_takes_the_place_of_a_links_spans():
    changes = {"network.changes": [{"a": "A", "z": "B", "km": 300}]}
    scenario = wdmsim.load(read(network=DESIGNED), changes)
    assert scenario.network.links[0].optics.spans_km is None
    assert any("spans are assumed" in text for text in scenario.warnings)


def test_a_second_comb_is_not_dropped_silently():
    scenario = read(network=DESIGNED, library=LIBRARY | {"SI": LIBRARY["SI"] * 2})
    assert any("only the first comb" in caveat for caveat in scenario.caveats)
