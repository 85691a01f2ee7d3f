"""A planner's year, on an inventory so small that every figure can be worked out by hand.

Hamburg–Berlin has four channels. It carries two waves of clients, and sales add one wave of 400G
on each 1 January from 2027 to 2032. The way round is dearer than a second pair.
"""

import openpyxl

import wdmsim
from tests.browser.harness import (
    choose,
    go_to,
    press,
    serving,
    until,
    wait_for_headline,
    wait_for_state,
)

LINKS = [
    ("A end", "Z end", "km"),
    ("Hamburg", "Berlin", 290),
    ("Hamburg", "Frankfurt", 490),
    ("Frankfurt", "Munich", 390),
    ("Berlin", "Munich", 590),
]
CIRCUITS = [
    ("Circuit ID", "A end", "Z end", "Rate", "Status", "RFS date"),
    *((f"C{n}", "Hamburg", "Berlin", "100GE", "In service", "2024-05-01") for n in range(8)),
    ("C8", "Berlin", "Munich", "400GE", "In service", "2025-02-01"),
]
SETTINGS = [
    ("Setting", "Value"),
    ("network.wavelengths", 4),
    ("build.pair_fixed", 40_000),
    ("build.pair_per_km", 0),
    ("build.currency", "EUR"),
    ("run.start", "2027-01-01"),
]
SALES = [("A end", "Z end", *range(2027, 2033)), ("Hamburg", "Berlin", *range(400, 2_401, 400))]
PRICES = [
    ("Name", "Gb/s", "Width (GHz)", "Reach (km)", "Cost"),
    ("Pluggable", 400, 75, 500, 8_000),
    ("Transponder", 400, 75, 1_500, 19_000),
]
NEXT_QUARTER = [*CIRCUITS[:1], *CIRCUITS[3:], ("C9", "Hamburg", "Munich", *CIRCUITS[1][3:])]


def test_a_planners_year(open_tab, tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))
    with serving(folder=tmp_path) as first, open_tab(f"{first.url}/scenario") as page:
        upload_three_files(page, tmp_path)
        watch_five_years(page)
        get_the_plan(page)
        check_an_order(page)
        compare_options(page)
        cut_the_network_of_2030(page)
        first.process.terminate()
        first.process.wait()
        with serving(folder=tmp_path) as second:
            page.goto(f"{second.url}/runs")
            export_the_plan(page)
            load_next_quarter(page)


def upload(page, name, rows):
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.set_input_files("input[type=file]", file)


def panel(page):
    return page.get_by_test_id("stPopoverBody")


def close_panel(page):
    page.get_by_role("heading", level=1).click(position={"x": 2, "y": 2})
    panel(page).wait_for(state="hidden")


def wait_for_tile(page, label, words):
    page.locator(".wdm-tile", has_text=label).filter(has_text=words).first.wait_for()


def upload_three_files(page, folder):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in {"Links": LINKS, "Services": CIRCUITS, "Settings": SETTINGS}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "Ours.xlsx")
    page.set_input_files("input[type=file]", folder / "Ours.xlsx")
    page.get_by_text("Read from Ours.xlsx").wait_for()
    upload(page, "sales.csv", SALES)
    press(page, "Add to the services")
    page.get_by_text("Read from Ours.xlsx, sales.csv").wait_for()
    upload(page, "prices.csv", PRICES)
    wait_for_headline(page, "Ours: ready to play")
    wait_for_tile(page, "Services in place", "4 of 4 waves")
    press(page, "Save")
    panel(page).get_by_role("button", name="Save").click()
    page.get_by_text("Saved as “Ours”").wait_for()
    close_panel(page)


def watch_five_years(page):
    press(page, "Run live")
    wait_for_state(page, "running")
    choose(page, "Speed", "flat out")
    wait_for_state(page, "finished")
    wait_for_headline(page, "January 2032")
    wait_for_tile(page, "Circuits up", "9")


def get_the_plan(page):
    go_to(page, "Forecast")
    wait_for_headline(page, "1 fiber pair for 40,000 EUR, and 10 transponders for 80,000 EUR")
    press(page, "Save run")
    until(wdmsim.runs)


def check_an_order(page):
    page.get_by_role("radio", name="Does it fit?").click()
    press(page, "Limits")
    (limit := page.get_by_role("spinbutton", name="Most latency")).fill("1.4")
    limit.press("Enter")
    page.get_by_text("It needs a limit of 1.43 ms").wait_for()  # 290 km at 4.9 µs, rounded up
    close_panel(page)
    page.get_by_role("radio", name="Build plan").click()


def compare_options(page):
    def add(change, label, option, **typed):
        choose(page, "Change", change)
        choose(page, label, option)
        panel(page).get_by_text("Add an option").click()
        for name, text in typed.items():
            panel(page).get_by_role("textbox", name=name).fill(text)
        panel(page).get_by_role("button", name="Add", exact=True).click()

    go_to(page, "What-if")
    press(page, "Options")
    for usual in "L band on every link", "20% more load":
        panel(page).get_by_text(usual).wait_for()
        panel(page).get_by_role("button", name="Remove").first.click()
        panel(page).get_by_text(usual).wait_for(state="detached")
    add("Without some modes", "Modes", "Pluggable")
    # The pair and five new waves, 40,000 + 10 × 19,000. Today's pluggables stay.
    wait_for_headline(page, "120,000 EUR, against 230,000 EUR for “Without Pluggable”")
    add("Light the L band", "Links", "Hamburg–Berlin", Cost="25000")
    wait_for_headline(page, "“L band on Hamburg–Berlin” costs least: 105,000 EUR, against 120,000")
    close_panel(page)


def cut_the_network_of_2030(page):
    go_to(page, "Forecast")
    wait_for_headline(page, "1 fiber pair")
    press(page, "Use this network")
    choose(page, "As of", "January 2030")
    panel(page).get_by_text("2030", exact=False).filter(has_text="pinned").wait_for()
    press(page, "Use it on every page")
    page.get_by_text("is now the current scenario").wait_for()
    close_panel(page)
    go_to(page, "Failures")
    wait_for_headline(page, "Hamburg–Berlin: 2,400 Gb/s lost")  # 800 of clients, 1,600 of sales


def export_the_plan(page):
    wait_for_headline(page, "40,000 EUR")
    with page.expect_download() as download:
        press(page, "Report")
    assert "120,000 EUR" in download.value.path().read_text("utf-8")


def load_next_quarter(page):
    choose(page, "Scenario", "Ours (saved)")
    page.get_by_text("4 sites, 4 links").wait_for()
    go_to(page, "Scenario")
    wait_for_headline(page, "Ours: ready to play")
    upload(page, "april.csv", NEXT_QUARTER)
    press(page, "but keep the sales forecast")
    press(page, "Changes")
    panel(page).get_by_text("1 added, 2 removed.").wait_for()
