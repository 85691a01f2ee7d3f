import pytest

import wdmsim
from tests.editing.test_edits import entered, typed
from tests.formats.tables.test_flexible_tables import everything
from tests.formats.test_flexible_grids import BOTH, FAR, MODES, NEAR, UNLIT, C, lower_edge, ring
from wdmsim.editing import rows, variants
from wdmsim.editing.checking import check
from wdmsim.editing.document import document_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import open_files
from wdmsim.editing.retuning import freed
from wdmsim.editing.spectrum import misplaced, with_bands, with_table
from wdmsim.errors import InputError
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.writers import WRITERS
from wdmsim.model.modes import Mode
from wdmsim.studies.differences import differences

FIXED = {"network.wavelengths": 96, "network.reserved": [2]}


def reserved_thz(scenario):
    return scenario.network.frequencies_thz()[list(scenario.network.reserved)].tolist()


def test_a_simple_scenario_shows_no_column_of_a_flexible_grid():
    edits = Edits.of(ring())
    assert not any(column.flexible for kind in rows.KINDS for column in edits.columns(kind))
    assert "bands" in [column.key for column in with_bands(edits, ["C"]).columns(rows.LINKS)]


def test_each_change_of_the_grid_keeps_pins_and_reservations_on_their_frequencies():
    base = ring(FIXED, thz=193.1)
    edits = with_bands(Edits.of(base), ["C"])
    assert reserved_thz(check(edits).scenario) == [191.38125, 191.39375, 191.40625, 191.41875]
    edits = entered(with_bands(edits, ["L", "C"]), "network.slot_ghz", "oops")
    edits = entered(edits, "network.slot_ghz", "25")
    assert reserved_thz(check(edits).scenario) == [191.3875, 191.4125]
    assert lower_edge(check(edits).scenario) == 193.075
    back = check(with_bands(edits, [])).scenario
    assert (back.network, back.traffic.services) == (base.network, base.traffic.services)


def test_a_wider_mode_keeps_the_centre_and_one_that_cannot_is_offered_for_retuning():
    edits = Edits.of(ring(C, wavelength=141))
    wider = with_table(edits, rows.MODES, [rows.Row(rows.MODES, NEAR)])
    assert lower_edge(check(wider).scenario) == 193.0625
    odd = entered(wider, "network.guard_slots", "1")
    assert (cells := misplaced(odd, check(odd).flaws)) == [(0, "thz")]
    assert check(freed(odd, cells)).scenario.traffic.services[0].wavelength is None


@pytest.mark.parametrize(
    ("kind", "row", "cells"),
    [
        (rows.BANDS, 1, {"first_thz": "190"}),
        (rows.BANDS, 0, {"slots": "many"}),
        (rows.MODES, 0, {"ghz": "0"}),
        (rows.MODES, 1, {"name": "near"}),
        (rows.RATES, 0, {"gbps": "90T"}),
        (rows.LINKS, 2, {"bands": "S"}),
        (rows.LINKS, 1, {"reserved_thz": "193-"}),
        (rows.LINKS, 1, {"reserved": "800"}),
        (rows.SERVICES, 0, {"mode": "other"}),
        (rows.SERVICES, 0, {"protection_thz": "193.11"}),
    ],
)
def test_a_mistake_stands_at_its_cell_and_nowhere_else(kind, row, cells):
    edits = Edits.of(ring(BOTH, MODES, {"traffic.rates": [100]}, mode="near", wavelength=9))
    flaws = check(typed(edits, kind, row, **cells)).flaws
    assert [(flaw.table, flaw.row, flaw.key) for flaw in flaws] == [(kind, row, *cells)]


def test_a_file_opens_with_the_mistakes_of_its_bands_and_modes_in_their_cells():
    files = {
        "s.toml": b'equipment.modes = "m.csv"\n[network]\ntopology = "ring:3"\nbands = ["C", "S"]',
        "m.csv": b"Name,Gb/s,GHz\nnear,400,wide\n",
    }
    flaws = check(open_files(files, {}).edits).flaws
    assert [(flaw.table, flaw.row) for flaw in flaws] == [(rows.BANDS, 1), (rows.MODES, 0)]


@pytest.mark.parametrize("way", ["toml", "workbook"])
def test_saving_and_reopening_keeps_what_was_chosen(way):
    edits = typed(Edits.of(everything()), rows.SERVICES, 0, wavelength="", thz="188.2")
    scenario = check(edits).scenario
    data = WRITERS[way].write(scenario, lambda: document_of(edits, scenario))
    again = open_files({f"s{WRITERS[way].suffix}": data}, {}).edits
    assert again.tables == edits.tables
    assert to_document(check(again).scenario) == to_document(scenario)


def test_moving_to_a_flexible_grid_keeps_frequencies():
    option = variants.on_flexible_grid(ring(FIXED, thz=193.1), [Mode(**NEAR), Mode(**FAR)])
    assert (option.network.wavelengths, len(option.network.modes)) == (384, 2)
    assert (lower_edge(option), option.caveats) == (193.075, ())


def test_a_band_is_added_to_the_network_and_lit_only_where_it_is_asked_for():
    base = ring(FIXED, thz=193.1)
    option = variants.with_band(base, "l", ["2–3"])
    assert option.name == "L band on 2–3"
    assert option.network.usable().sum(axis=1).tolist() == [95, 191, 95, 95]
    assert option.traffic.services == base.traffic.services
    links = [str(found) for found in differences(base, option) if found.label.startswith("Link")]
    assert links == ["Link 2–3: lit bands C → lit bands C, L"]
    assert not variants.with_band(ring(BOTH, UNLIT), "C").network.has_reserved
    with pytest.raises(InputError, match="already"):
        variants.with_band(option, "L", ["2–3"])


def test_another_mix_of_rates_keeps_the_number_of_requests():
    option = variants.with_rates(wdmsim.load("ring:4", {"traffic.erlangs": 5}), {100: 3, 400: 1})
    assert (option.name, option.traffic.erlangs) == ("Mix of 75% 100G and 25% 400G", 5)
    assert "175 Gb/s on average in place of 100" in option.description


def test_more_load_adds_circuits_of_the_same_rate():
    for percent in (50, -50):
        option = variants.more_load(ring(MODES, gbps=800), percent)
        total = sum(s.count * option.circuit_gbps(s) for s in option.traffic.services)
        assert total == 800 + 8 * percent
