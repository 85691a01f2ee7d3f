from datetime import date, datetime, timedelta

import pytest

from tests.formats.samples import LINKS, links_of, read, refusal, traffic_of, upload, workbook
from wdmsim.formats.mistakes import Place

CLEAN = [
    ("Köln", "Bonn", 30.5, 1),
    ("Bonn", "NA", 1250.25, 1),
    ("NA", "101", 80, 1),
    ("101", "Köln", 12, 1),
]
EUROPEAN = LINKS.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "data",
    [
        EUROPEAN,
        EUROPEAN.replace("1250", "1.250"),
        "sep=;\n" + EUROPEAN,
        LINKS.replace("1250.25", '"1,250.25"'),
        LINKS.replace(",", "\t").encode("utf-16"),
        LINKS.encode("utf-16-le"),
        LINKS.encode("utf-8-sig"),
        LINKS.encode("cp1252"),
        LINKS.replace("\n", "\r"),
        LINKS.replace("A end,Z end,km", "FROM,to,Distance [KM]"),
        LINKS.replace(",", " ,\u00a0"),
        LINKS.replace("ö", "o\u0308", 1),
        "Links of 2027, draft\n\n" + LINKS.replace("\nNA", "\n,,\n\nNA"),
        LINKS + "Total,,1372.75\n",
        LINKS + "\nExported by someone\n",
        LINKS.replace("\nNA", "\nA end,Z end,km\nNA"),
        LINKS.replace("80", "80 km").replace(",12\n", ",12000 m\n"),
        "".join('"' + line.replace(",", '","') + '"\n' for line in LINKS.splitlines()),
        "".join(f",{line},\n" for line in LINKS.splitlines()),
        workbook(
            Sheet1=[
                ["Our links"],
                [],
                ["Site A", "Site B", "Length"],
                *[[a, int(z) if z == "101" else z, km] for a, z, km, _ in CLEAN],
                ["Total", None, "=SUM(C4:C7)"],
            ]
        ),
    ],
    ids=lambda data: "",
)
def test_an_untidy_table_reads_like_the_clean_one(data):
    assert links_of(read(data)) == CLEAN


def test_a_list_whose_rows_look_like_a_square_or_a_scenario_is_still_a_list():
    scenario = read("from,to,km\nA=1,B,5\nB,C,6\nC,5,7\n")
    assert links_of(scenario) == [("A=1", "B", 5, 1), ("B", "C", 6, 1), ("C", "5", 7, 1)]


def test_a_trace_may_not_mix_days_and_dates():
    assert "should be a date" in str(
        refusal(traffic_of, "trace", "start,end,a,z\n0,2027-01-01,Bonn,NA\n")
    )


def test_a_count_that_disagrees_with_the_rate_is_asked_about():
    files = {"links_csv": LINKS, "services_csv": "a,z,Qty,Gb/s\nBonn,NA,1,100\nBonn,NA,3,100\n"}
    (mistake,) = refusal(upload, **files).mistakes
    services = upload(mistake.question.answers["Qty"], **files).scenario.traffic.services
    assert (mistake.place.row, [service.count for service in services]) == (3, [1, 3])


def test_miles_become_km_and_an_unknown_unit_is_not_taken_for_km():
    assert links_of(read("from,to,miles\nA,B,10\n")) == [("A", "B", 16.09344, 1)]
    unread = read("from,to,length (furlongs)\nA,B,10\n")
    assert links_of(unread) == [("A", "B", None, 1)]
    assert "furlongs" in unread.warnings[0]


@pytest.mark.parametrize(
    ("table", "answer", "km"),
    [
        ('a,z,km\nX,Y,"1,234"\n', "point", 1234),
        ("a;z;km\nX;Y;1,234\n", "comma", 1.234),
        ("a;z;km\nX;Y;1.234\n", "comma", 1234),
        ("Ort 1,Ort 2,to,km\nX,,Y,5\n", "Ort 1", 5),
        ("a,z,km,miles\nX,Y,8,5\n", "km", 8),
    ],
)
def test_an_ambiguous_table_asks_and_reads_once_answered(table, answer, km):
    (mistake,) = refusal(read, table).mistakes
    assert links_of(read(table, mistake.question.answers[answer])) == [("X", "Y", km, 1)]


def test_unknown_headings_are_asked_for_and_never_read_as_a_link():
    error = refusal(read, "Start,Ziel,Strecke\nX,Y,5\nY,W,6\n")
    assert [list(m.question.answers) for m in error.mistakes] == [["Start", "Ziel", "Strecke"]] * 2


def test_an_unquoted_decimal_comma_is_an_error_and_not_a_shorter_link():
    assert "row 2: it has more cells" in str(refusal(read, "a,z,km\nX,Y,80,5\nY,W,3\n"))


def test_all_of_a_workbook_s_mistakes_come_at_once_each_at_its_place():
    book = workbook(
        Sites=[["Site"], ["Berlin"], ["Hamburg"], ["Munich"]],
        Links=[
            ["From", "To", "km"],
            ["Berlin", "Hamburg", "far"],
            ["Berlin", "Munich", 5],
            ["Berlim", "Munich", 5],
        ],
        Services=[
            ["From", "To", "Route", "Channel"],
            ["Hamburg", "Munih"],
            ["Hamburg", "Munich", "Hamburg-Munich", 41],
        ],
    )
    error = refusal(upload, plan_xlsx=book)
    assert {m.place for m in error.mistakes} == {
        Place("plan.xlsx", "Links", 2, "km"),
        Place("plan.xlsx", "Links", 4, "From"),
        Place("plan.xlsx", "Services", 2, "To"),
        Place("plan.xlsx", "Services", 3, "Route"),
        Place("plan.xlsx", "Services", 3, "Channel"),
    }
    assert (
        'sheet "Services", row 2, column "To": there is no site "Munih". Did you mean "Munich"?'
        in str(error)
    )


def test_a_late_row_keeps_its_number_past_titles_and_gaps():
    table = "Orders\n\nfrom,to\n" + "Bonn,NA\n\n" * 404 + "Bonn,köln\n"
    message = str(refusal(traffic_of, "services", table))
    assert (
        'table.csv, row 812, column "to": there is no site "köln". Did you mean "Köln"?' in message
    )


def test_services_take_rates_routes_channels_and_protection():
    table = (
        "Circuit ID,Source,Destination,Rate,Path,Channel,Protection\n"
        "S1,Köln,NA,250G,Köln > Bonn > NA,192.3,1+1\n"
        "S2,Köln,NA,1.2 Tb/s,NA - 101 - Köln,7,unprotected\n"
        "S3,Bonn,NA,10GE,,1552.52 nm,\n"
    )
    services = traffic_of("services", table).traffic.services
    assert [(s.name, s.count, s.route, s.wavelength, s.pinned, s.protected) for s in services] == [
        ("S1", 3, (0, 2), 2, True, True),
        ("S2", 12, (7, 5), 6, True, False),
        ("S3", 1, (), 10, True, False),
    ]


def test_a_frequency_between_channels_is_refused():
    assert "not on the grid" in str(refusal(traffic_of, "services", "a,z,THz\nBonn,NA,193.15\n"))


def test_a_route_is_split_where_its_sites_names_allow():
    links = "a,z\nSaint-Lô,Aix-Nord\nAix-Nord,New York\n"
    services = "a,z,route\nSaint-Lô,New York,Saint-Lô - Aix-Nord - New York\n"
    assert upload(links_csv=links, services_csv=services).scenario.traffic.services[0].route == (
        0,
        2,
    )


def test_a_rate_without_a_unit_is_asked_for():
    table = "a,z,bandwidth\nBonn,NA,25\n"
    (mistake,) = refusal(traffic_of, "services", table).mistakes
    assert mistake.question.number_key == "traffic.demand_unit_gbps"
    answered = traffic_of("services", table, traffic__demand_unit_gbps=10)
    assert answered.traffic.services[0].count == 3


@pytest.mark.parametrize(
    "table",
    [
        "a,z,weight\nKöln,Bonn,1.5\nBonn,Köln,1\nBonn,NA,3\nNA,101,0\n",
        ",Köln,Bonn,NA\nKöln,-,1.5,0\nBonn,1,-,3\nNA,,,-\n",
        "Traffic\nfrom/to;Köln;Bonn;NA;Total;Remarks\nKöln;;2,5;;2,5;checked\nBonn;;;3;3;\nTotal;0;2,5;3;5,5;\n",
    ],
)
def test_a_matrix_is_a_list_of_pairs_or_a_square(table):
    matrix = traffic_of("matrix", table).traffic.matrix
    assert (matrix.a.tolist(), matrix.z.tolist(), matrix.weight.tolist()) == (
        [0, 1],
        [1, 2],
        [2.5, 3],
    )


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("arrival,holding", "0.25,0.5", "13,2"),
        ("Arrival (h),Duration (h)", "6,12", "312,48"),
        ("arrival,holding", "6 h,12:00:00", "13 d,2 days"),
        ("arrival,holding", "2027-01-02 06:00,0.5", "2027-01-15,2"),
        ("arrival,holding", "2027-01-02T08:00+02:00,0.5", "2027-01-15T00:00Z,2"),
        ("arrival,holding", "02.01.2027 06:00,0.5", "15.01.2027,2"),
        ("arrival,holding", "1/2/2027 6:00 AM,0.5", "1/15/2027,2"),
        ("arrival,holding", "2 Jan 2027 06:00,0.5", '"January 15, 2027",2'),
        ("arrival,holding", "46389.25,0.5", "46402,2"),
        ("start,end", "2027-01-02 06:00,2027-01-02 18:00", "2027-01-15,2027-01-17"),
    ],
)
def test_a_trace_reads_alike_in_days_durations_and_dates(heading, first, second):
    scenario = traffic_of("trace", f"{heading},a,z\n{second},NA,101\n{first},Bonn,NA\n")
    trace = scenario.traffic.trace
    assert (trace.arrival.tolist(), trace.holding.tolist()) == ([0.25, 13], [0.5, 2])
    assert trace.a.tolist() == [1, 2]
    assert scenario.run.start == (
        date(2027, 1, 2) if "2027" in second or "46402" in second else None
    )


def test_a_workbook_s_own_dates_and_durations_are_read():
    rows = [
        ["Arrival", "Holding", "From", "To"],
        [datetime(2027, 1, 2, 6), timedelta(hours=36), "NA", 101],
    ]
    trace = traffic_of("trace", workbook(Orders=rows), run__start=date(2027, 1, 1)).traffic.trace
    assert (trace.arrival.tolist(), trace.holding.tolist()) == ([1.25], [1.5])


def test_dates_that_read_both_ways_are_asked_for():
    table = "arrival,holding,a,z\n01/02/2027,1,Bonn,NA\n03/02/2027,1,Bonn,NA\n"
    assert "ambiguous" in str(refusal(traffic_of, "trace", table))
    assert traffic_of("trace", table, files__dates="day-first").traffic.trace.arrival[1] == 2
    assert traffic_of("trace", table, files__dates="month-first").traffic.trace.arrival[1] == 59


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,0,Bonn,NA", "more than 0"),
        ("-1,1,Bonn,NA", "at least 0"),
        ("1,,Bonn,NA", "is empty"),
        ("1,1,Bonn,Bonn", "both ends"),
        ("1,soon,Bonn,NA", "number of days"),
    ],
)
def test_a_wrong_request_is_named_by_its_row(row, words):
    (mistake,) = refusal(traffic_of, "trace", f"arrival,holding,a,z\n0,1,Bonn,NA\n{row}\n").mistakes
    assert mistake.place.row == 3
    assert words in mistake.message


def test_coordinates_may_be_in_degrees_and_minutes():
    sites = "Site;Lat;Long\nX;52°30'N;13,25 W\nY;-1,125;0\n"
    network = upload(sites_csv=sites, links_csv="a,z\nX,Y\n").scenario.network
    assert [(site.lat, site.lon) for site in network.sites] == [(52.5, -13.25), (-1.125, 0)]


def test_a_formula_that_was_never_calculated_is_no_empty_cell():
    book = workbook(Links=[["a", "z", "km"], ["X", "Y", "=2*40"]])
    assert "=2*40" in str(refusal(read, book))


def two_links(first, second):
    return read(f"A end,Z end,km,Ducts\nA,B,1,{first}\nB,C,1,{second}\n")


def test_a_line_break_parts_two_ducts():
    assert two_links('"d1\r\nd2"', "d2").network.ducts == {"d1": (0,), "d2": (0, 1)}


@pytest.mark.parametrize("word", ["unknown", "TBD", "?", "N/A", "NaN", "none", "No"])
def test_a_word_for_no_value_is_no_shared_duct(word):
    assert two_links(word, word).network.ducts == {}


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("North", "north", True),
        ("D-1", "D1", True),
        ("Old  road", "Old road.", True),
        ("Zürich", "Zurich", True),
        ("Łódź", "Lodz", True),
        ("1-11", "11-1", False),
        ("d1", "d1", False),
    ],
)
def test_ducts_with_almost_the_same_name_bring_a_warning(first, second, alike):
    warned = [f'"{first}" and "{second}"' in text for text in two_links(first, second).warnings]
    assert warned == [True] * alike


@pytest.mark.parametrize("slip", ["Bern.", "Ｂｅｒｎ"])
def test_sites_with_almost_the_same_name_bring_a_warning(slip):
    (warning,) = read(f"A end,Z end,km\nBasel,Bern,1\n{slip},Chur,1\n").warnings
    assert f'"Bern" and "{slip}"' in warning
