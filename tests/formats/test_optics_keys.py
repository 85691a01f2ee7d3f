"""The line system's keys: checked, and kept by every file and by the editor."""

import pytest

import wdmsim
from wdmsim.editing.checking import check
from wdmsim.editing.document import document_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.rows import KINDS, Row
from wdmsim.editing.sections import FIELDS
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.tables.figures import figures_in
from wdmsim.formats.writers import WRITERS
from wdmsim.model.catalogue import STANDARD_MODES

FULL = {
    "network": {
        "bands": ["C", "L"],
        "regenerators": 2,
        "sites": [
            {"name": "A", "regenerators": "any"},
            {"name": "B", "regenerators": 0},
            {"name": "C"},
        ],
        "links": [
            {"a": "A", "z": "B", "spans_km": [80, 72.5], "loss_db_per_km": [0.21, 0.3]}
            | {"launch_dbm": [-1.5, 2], "noise_figure_db": [5, 7], "booster_noise_figure_db": 9},
            {"a": "B", "z": "C", "km": 90, "gsnr_db": {"C": 24, "L": 22.5}, "max_span_km": 50},
            {"a": "C", "z": "A", "spans_km": [45], "gsnr_db": 25, "dispersion_ps_per_nm_km": -4},
        ],
    },
    "equipment": {"modes": "standard"},
    "optics": {"noise_figure_db": {"C": 5, "L": 6.5}, "launch_dbm": -1, "margin_db": 0},
}


def linked(*links, **tables):
    return wdmsim.load({"network": {"links": [{"a": "A", "z": "B"} | k for k in links]}, **tables})


@pytest.mark.parametrize("name", ["toml", "json", "workbook", "graphml"])
def test_a_written_file_keeps_the_optics(name, tmp_path):
    scenario, file = wdmsim.load(FULL), tmp_path / f"saved{WRITERS[name].suffix}"
    file.write_bytes(WRITERS[name].write(scenario))
    again = wdmsim.load(file)
    assert (again.network, again.optics) == (scenario.network, scenario.optics)
    assert again.network.modes == STANDARD_MODES
    assert again.network.regenerator_limits.tolist() == [float("inf"), 0, 2]


def test_the_editor_keeps_the_optics_when_every_cell_and_field_is_typed_again():
    scenario = wdmsim.load(FULL)
    edits = Edits.of(scenario)
    for kind in KINDS:
        edits = edits.with_rows(
            kind, [Row(kind, {}).with_cells(r.cells()) for r in edits.tables[kind]]
        )
    for field in (f for key, f in FIELDS.items() if key.startswith(("optics", "network.regen"))):
        edits = field.typed(edits, field.shown(edits))
    verdict = check(edits)
    assert verdict.flaws == ()
    document = document_of(edits, verdict.scenario)
    assert document["equipment"]["modes"] == "standard"
    again = wdmsim.load(document)
    assert (again.network, again.optics) == (scenario.network, scenario.optics)


@pytest.mark.parametrize(
    ("keys", "format"),
    [
        ({}, 1),
        ({"optics.margin_db": 3}, 2),
        ({"network.regenerators": "any"}, 2),
        ({"network.sites": [{"name": "A", "regenerators": 1}, {"name": "B"}]}, 2),
        ({"network.changes": [{"a": "A", "z": "B", "gsnr_db": 20}]}, 2),
    ],
)
def test_only_the_new_keys_need_format_2(keys, format):
    assert to_document(wdmsim.load(linked({"km": 80}), keys))["format"] == format


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"spans_km": [80, 0]}, "over 0 and at most 400 km; found 0"),
        ({"spans_km": [1_000]}, "found 1,000"),
        ({"km": 160, "spans_km": [80, 72]}, "add up to 152 km, but it is 160 km"),
        ({"km": 80, "dispersion_ps_per_nm_km": 0}, "dispersion is zero"),
        ({"km": 80, "dispersion_ps_per_nm_km": 1, "dispersion_slope_ps_per_nm2_km": 0.08}, "slope"),
        ({"km": 80, "loss_db_per_km": 0}, "from 0.1 to 2"),
        ({"km": 80, "loss_db_per_km": [0.2, 0.3]}, "2 figures for 0 stated spans"),
        ({"km": 80, "gsnr_db": {"S": 20}}, 'no band "S"'),
        ({}, "no length"),
    ],
)
def test_a_wrong_line_is_refused_by_its_links_name(link, message):
    with pytest.raises(wdmsim.InputError, match=message) as error:
        linked(link, equipment={"modes": "standard"})
    assert "A–B" in str(error.value)


@pytest.mark.parametrize(
    "optics",
    [
        {"dispersion_ps_per_nm_km": 0},
        {"max_span_km": 1_000},
        {"symbol_rate_gbd": 90},
        {"noise_figure_db": [5, 6]},
    ],
)
def test_a_wrong_shared_key_is_refused_by_its_name(optics):
    with pytest.raises(wdmsim.InputError, match=f"optics.{next(iter(optics))}"):
        linked({"km": 80}, optics=optics)


def test_regenerators_at_a_site_of_a_topology_leave_it_in_its_place():
    plain = wdmsim.load("polska").network.sites
    sites = [{"name": plain[0].name, "regenerators": 4}]
    site = wdmsim.load("polska", {"network.sites": sites}).network.sites[0]
    assert (site.lat, site.regenerators) == (plain[0].lat, 4)


def test_parallel_links_take_the_line_of_the_worse():
    scenario = linked({"spans_km": [50, 50]}, {"spans_km": [50, 70]})
    assert scenario.network.links[0].optics.spans_km == (50, 70)
    assert "worst part" in scenario.caveats[0]


def test_a_column_that_counts_spans_or_gives_their_loss_is_not_taken_for_them(tmp_path):
    (file := tmp_path / "links.csv").write_text("A,Z,km,Spans,Loss (dB)\nA,B,240,3,51\n")
    assert wdmsim.load(file).network.links[0].optics is None


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("80; 72,5", (80, 72.5)),
        ("80, 72", (80, 72)),
        ("80 km + 72 km", (80, 72)),
        ("[80.5,72]", (80.5, 72)),
        ("80,72,60", (80, 72, 60)),
        ("0,21", 0.21),
        ("C = 5.5, L = 6 dB", {"C": 5.5, "L": 6}),
    ],
)
def test_a_cell_of_figures_is_read_as_people_type_it(text, figures):
    assert figures_in(text) == figures


def test_spans_that_could_be_one_length_are_not_guessed():
    with pytest.raises(ValueError, match="one span or two"):
        figures_in("80,72", of_spans=True)
