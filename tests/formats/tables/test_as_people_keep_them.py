"""Tables that look right to their author, and are easily misread."""

import io
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import wdmsim
from tests.formats.samples import links_of, load, read, refusal, traffic_of, upload, workbook
from wdmsim.formats.writers import WRITERS
from wdmsim.formats.writers.template import template

FILES = Path(__file__).parent.parent / "files"


def file(name, **settings):
    return wdmsim.load(FILES / name, {k.replace("__", "."): v for k, v in settings.items()})


def on_net(key, name, **settings):
    return file("net.csv", **{key: str(FILES / name)}, **settings)


def said(scenario, words):
    return any(words in warning for warning in scenario.warnings)


def edited(edit, **sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
    edit(book.worksheets[0])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_merged_cell_applies_to_all_its_rows():
    links = file("merged-duct.xlsx").network.links
    assert [(k.ducts, k.fibers) for k in links] == [(("River",), 4)] * 2 + [(("Rail",), 2)]
    assert [s.protected for s in file("merged-protection.xlsx").traffic.services] == [True, True]


def test_merged_cells_make_no_entry_of_an_empty_row_a_title_or_a_total():
    def merge(sheet):
        for cells in ("A1:D1", "A3:A4", "B3:B4", "C3:C4", "C5:D5", "A6:B6"):
            sheet.merge_cells(cells)

    rows = [["Links"], ["From", "To", "Lit", "Dark"], ["P", "Q", 2], [], ["Q", "R", 3], ["Total"]]
    scenario = read(edited(merge, Links=rows))
    assert links_of(scenario) == [("P", "Q", None, 2), ("Q", "R", None, 3)]
    assert "only in the first: row 5" in scenario.caveats[0]


def test_a_hidden_sheet_is_skipped_and_hidden_cells_are_read_and_all_are_named():
    sheet, row = file("hidden-sheet.xlsx"), file("hidden-row.xlsx")
    assert (sheet.traffic.services, len(row.network.links)) == ((), 3)
    assert said(sheet, '"Old services"')
    assert said(row, "hidden rows were read like the others: row 4")
    asked = file("hidden-sheet.xlsx", **{"files.tables.Old services": "services"})
    assert asked.traffic.services[0].count == 30

    def hide(sheet):
        sheet.column_dimensions["C"].hidden = True

    assert said(read(edited(hide, Links=[["a", "z", "km"], ["P", "Q", 1]])), 'others: "km"')


def test_error_cells_and_formulas_without_a_value_are_mistakes():
    errors = refusal(file, "formula-errors.xlsx").mistakes
    places = {(2, "Ducts"), (3, "Ducts"), (3, "Lit pairs"), (4, "Ducts")}
    assert {(m.place.row, m.place.column) for m in errors} == places
    assert 'row 3, column "Ducts": is a formula' in str(refusal(file, "formula-uncalculated.xlsx"))
    assert "formula's error" in str(refusal(read, "a,z,km\nP,#REF!,1"))


def test_a_header_may_take_two_rows():
    assert [(k.km, k.ducts) for k in file("two-header-rows.xlsx").network.links] == [
        (10, ("d",)),
        (20, ("d",)),
    ]
    links = file("two-header-rows-lit-dark.xlsx").network.links
    assert [(k.fibers, k.dark_pairs) for k in links] == [(2, 3), (1, 0)]
    assert links_of(file("units-row.csv")) == [("P", "Q", 16.09344, 1), ("Q", "R", 32.18688, 2)]


@pytest.mark.parametrize(
    "header",
    [
        "From,To,Length,Fibers,\n,,km,Lit,Dark",
        "Sites,,Length (km),Fibers,\nFrom,To,,Lit,Dark",
        "A end,Z end,Length,Pairs,Pairs\nSite,Site,[km],lit,dark",
    ],
)
def test_two_header_rows_read_alike_without_merged_cells(header):
    scenario = read(f"{header}\nP,Q,10,2,3\n")
    assert (links_of(scenario), scenario.warnings) == ([("P", "Q", 10, 2)], ())
    assert scenario.network.links[0].dark_pairs == 3


def test_groups_above_the_headings_tell_the_two_legs_apart():
    table = ",,Working,,Protection,\nFrom,To,Route,Channel,Route,Channel\n"
    (service,) = traffic_of("services", table + "Köln,NA,Bonn|NA,1,101|NA,2").traffic.services
    assert (service.wavelength, service.protection_wavelength) == (0, 1)
    assert (service.route, service.protection_route) == ((0, 2), (7, 5))


def test_a_first_entry_is_never_taken_for_a_second_header_row():
    assert len(read("From,To\nOffice,Site\nSite,City\n").network.links) == 2
    assert read("From,To,Length\n,,(furlongs)\nP,Q,10\n").network.links[0].km is None


def test_a_list_with_most_links_both_ways_has_each_once():
    scenario = file("one-way-missing.txt")
    assert (scenario.network.fibers.sum(), scenario.network.km.sum()) == (5, 660)
    assert said(scenario, "1→3")
    assert links_of(file("one-link-both-ways.csv")) == [("Ash", "Birch", 57.421, 1)]


def test_one_reversed_row_among_many_is_a_parallel_link_with_a_caveat():
    scenario = read("a,z,km\nP,Q,1\nQ,P,1\nQ,R,1\nR,S,1\n")
    assert scenario.network.fibers.tolist() == [2, 1, 1]
    assert "each direction is taken as two parallel" in scenario.caveats[0]


def test_what_only_one_direction_states_is_kept():
    scenario = read("a,z,km,Lit,Dark,Reserved\nP,Q,1,3,,1\nQ,P,1,2,4,2\n")
    (link,) = scenario.network.links
    assert (link.fibers, link.dark_pairs, link.reserved) == (2, 4, (0, 1))
    assert "differ in lit pairs" in scenario.caveats[0]


def test_none_is_zero_and_a_dash_is_warned_of():
    assert file("dark-none.csv").network.links[0].dark_pairs == 0
    scenario = read("a,z,km,Dark pairs\nP,Q,1,-\nQ,R,1,unlimited\n")
    assert [k.dark_pairs for k in scenario.network.links] == [None, None]
    assert "in row 2. That means no limit" in scenario.caveats[0]


def test_the_unit_of_demands_applies_only_to_bare_numbers():
    scenario = on_net("traffic.services", "mixed-units.csv", traffic__demand_unit_gbps=0.001)
    assert [s.gbps for s in scenario.traffic.services] == [400, 10]
    scenario = on_net("traffic.matrix", "mixed-units.csv", traffic__demand_unit_gbps=0.001)
    assert scenario.traffic.matrix.weight.tolist() == [400, 10]
    assert "state no unit" in str(refusal(on_net, "traffic.services", "mixed-units.csv"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("nm-heading.csv", [(1, 193.1)]),
        ("frequency-194.csv", [(1, 193.9), (1, 194.0)]),
        ("2x100G-C21.csv", [(2, None), (1, 192.1)]),
    ],
)
def test_rates_and_channels_read_as_operators_write_them(name, expected):
    scenario = on_net("traffic.services", name)
    thz = dict(enumerate(scenario.network.frequencies_thz()))
    assert [(s.count, thz.get(s.wavelength)) for s in scenario.traffic.services] == expected


@pytest.mark.parametrize(
    ("heading", "cell", "thz"),
    [
        ("ITU channel", "34", 193.4),
        ("Channel (ITU)", "34.5", 193.45),
        ("Channel", "H21", 192.15),
        ("Channel", "ITU 34", 193.4),
        ("Channel", "Ch 2", 191.4),
        ("Frequency (GHz)", "193100", 193.1),
        ("Wavelength (nm),Frequency", "1552.52,193.1", 193.1),
    ],
)
def test_a_channel_has_many_spellings(heading, cell, thz):
    scenario = traffic_of("services", f"a,z,{heading}\nBonn,NA,{cell}", network__wavelengths=96)
    assert scenario.network.frequencies_thz()[scenario.traffic.services[0].wavelength] == thz


def test_coordinates_take_any_marks_but_only_their_own_compass_letters():
    sites = on_net("network.sites", "dms.csv").network.sites
    assert [site.lat for site in sites] == pytest.approx([52.52, 52 + 31 / 60, 52.52])
    assert [site.lon for site in sites] == pytest.approx([13.41, 13.4, 13.41])
    assert "W is no latitude" in str(refusal(on_net, "network.sites", "swapped-compass.csv"))


def test_accents_alone_make_lookalikes():
    assert '"Zürich" and "Zurich"' in file("accents.csv").caveats[0]


def test_joined_ducts_are_parted_unless_they_look_like_one_code():
    assert file("duct-slash.csv").network.ducts == {"D1": (0, 1), "D2": (0, 2), "D3": (1,)}
    scenario = read('a,z,Ducts\nP,Q,Rail/12\nQ,R,Rail/13\nR,S,"[""x/y""]"\n')
    assert list(scenario.network.ducts) == ["Rail/12", "Rail/13", "x/y"]
    assert '"Rail/12", "Rail/13".' in scenario.caveats[0]


def test_eight_digits_are_a_date_unless_the_heading_has_a_unit():
    scenario = on_net("traffic.trace", "compact-dates.csv")
    assert scenario.run.start == date(2027, 1, 31)
    assert scenario.traffic.trace.arrival.tolist() == [0, 1]
    assert traffic_of("trace", "Arrival (s),Holding,a,z\n20270131,1,Bonn,NA").run.start is None


def test_a_code_page_is_warned_of_and_can_be_named():
    assert said(file("polish-cp1250.csv"), "files.encoding")
    named = file("polish-cp1250.csv", files__encoding="windows-1250")
    assert (named.network, named.warnings) == (file("polish.csv").network, ())
    assert "should name an encoding" in str(refusal(file, "polish.csv", files__encoding="rot13"))


def test_ends_and_routes_are_found_however_they_are_spelled():
    assert links_of(file("bracket-ends.csv")) == [("Ash", "Birch", 12, 1), ("Birch", "Cedar", 9, 1)]
    routed = file("hyphen-links.csv", traffic__services=str(FILES / "hyphen-route.csv"))
    assert routed.traffic.services[0].route == (0, 2)


def test_every_unread_column_is_named_and_those_that_matter_are_caveats():
    others = [f"Note {letter}" for letter in "abcdefg"]
    header = ",".join(["a", "z", "", "Order date", "SLA", *others])
    scenario = traffic_of("services", f"{header}\nBonn,NA,x")
    (caveat,) = scenario.caveats
    assert caveat.endswith('"Order date", "SLA".')
    assert said(scenario, '"Note g".')
    assert said(scenario, 'no heading were not read: "C"')


def test_the_tables_that_a_scenario_does_not_take_from_a_file_are_named():
    scenario = upload(s_toml='network.topology = "t.xlsx"', t_xlsx=template()).scenario
    assert said(scenario, "t.xlsx: the scenario does not use its services, traffic.")


def test_a_channel_plan_of_the_first_release_reads_back():
    scenario = wdmsim.load("ring:4", {"traffic.services": str(FILES / "channel-plan.csv")})
    (service,) = scenario.traffic.services
    assert (service.route, service.protection_route) == ((0,), (7, 5, 3))


def test_a_spreadsheets_own_true_is_a_setting():
    settings = [["Setting", "Value"], ["policy.site_disjoint", True]]
    assert read(workbook(Links=[["a", "z"], ["P", "Q"]], Settings=settings)).policy.site_disjoint


def test_a_cell_too_long_for_a_workbook_is_refused_and_not_cut():
    ducts = [f"duct {number:0190}" for number in range(200)]
    scenario = load(network={"links": [{"a": "P", "z": "Q", "ducts": ducts}]})
    assert 'Row 2 of the sheet "Links"' in str(refusal(WRITERS["workbook"].write, scenario))


def test_the_templates_lists_are_typed_as_text():
    book = openpyxl.load_workbook(io.BytesIO(template()))
    for title, heading in [("Links", "Reserved channels"), ("Services", "Protection route")]:
        (column,) = (cell.column for cell in book[title][1] if cell.value == heading)
        (shape,) = (d for d in book[title].column_dimensions.values() if d.min <= column <= d.max)
        assert shape.number_format == "@"
    dated = workbook(Links=[["a", "z", "Reserved"], ["P", "Q", date(2027, 5, 8)]])
    assert "Format the cell as text" in str(refusal(read, dated))


@pytest.mark.parametrize("units", [",,km,", "-,-,[km],[-]", "–,–,(km),"])
def test_a_row_of_units_may_repeat_a_headings_own_and_dash_the_rest(units):
    rows = f"From,To,Length (km),Pairs\n{units}\nA,B,100,1\nB,C,80,2\n"
    scenario = upload(l_csv=rows).scenario
    assert [(link.km, link.fibers) for link in scenario.network.links] == [(100, 1), (80, 2)]
    assert not scenario.warnings
