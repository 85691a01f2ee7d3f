"""Clients and dates, from a file to each command's result and back."""

from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.released.cases import json_of
from wdmsim.formats.scenario_writer import to_document
from wdmsim.provision.as_built import as_built
from wdmsim.provision.standing import standing
from wdmsim.provision.waves import wave_entries
from wdmsim.report.kinds import tables_of
from wdmsim.store.record import record_of

FAULTS = Path(__file__).with_name("faults")
MODES = [
    {"name": "100G", "gbps": 100, "ghz": 50},
    {"name": "400G", "gbps": 400, "ghz": 75, "reach_km": 150},
]


def scenario(services, links=("AB",), wavelengths=10, modes=None, **traffic):
    network = {"links": [{"a": a, "z": z, "km": 100} for a, z in links]}
    return wdmsim.load(
        {
            "network": network | ({"bands": ["C"]} if modes else {"wavelengths": wavelengths}),
            "traffic": {"services": services, "line_rate_gbps": 400, **traffic},
            "run": {"start": "2027-01-01"},
            **({"equipment": {"modes": modes}} if modes else {}),
        }
    )


def client(name, gbps, ends="AB", **keys):
    return {"name": name, "a": ends[0], "z": ends[1], "client_gbps": gbps, **keys}


def waves_by_quarter(loaded, years):
    return [period["waves"] for period in wdmsim.forecast(loaded, years).to_dict()["periods"]]


def table(result, title):
    return next(own for own in tables_of(record_of(result)) if own.title == title).frame


def test_two_rows_on_one_channel_are_one_wave_in_a_plan_and_a_forecast():
    loaded = wdmsim.load(FAULTS / "two-clients-one-channel.toml")
    plan = wdmsim.plan(loaded, "min-added-fibers", time_limit=1)
    assert (plan.value, len(plan.lightpaths)) == (0, 1)
    assert table(plan, "Waves")[["Fill (%)", "Clients", "Channel (number)"]].values.tolist() == [
        [50, "c1 (100G), c2 (100G)", 5]
    ]
    assert waves_by_quarter(loaded, 1) == [1] * 5


def test_what_has_ceased_or_is_yet_to_start_is_not_in_todays_network():
    rows = [client("old", 400, end="2027-01-01"), client("new", 400, start="2027-01-02")]
    loaded = scenario([*rows, client("now", 400, start="2027-01-01")])
    assert wdmsim.plan(loaded, "max-accepted", time_limit=1).waves["wave"].tolist() == ["now"]


def test_a_build_names_its_orders_and_is_needed_on_their_very_day():
    rows = [client("full", 400, count=2), client("late", 10, start="2027-12-01")]
    rows += [client(name, 100, start="2027-05-10") for name in ("bank", "cloud")]
    result = wdmsim.forecast(scenario(rows, wavelengths=2), 1)
    [order] = result.to_dict()["orders"]
    assert (order["needed_by"], order["order_by"]) == ("2027-05-10", "2027-02-09")
    assert order["triggered_by"] == ["bank", "cloud"]
    assert table(result, "Build plan")["Triggered by"].tolist() == ["bank and cloud"]
    assert result.waves["used_gbps"].tolist() == [400, 400, 210]


@pytest.mark.parametrize(("end", "pairs"), [("2027-05-10", 0), ("2027-05-11", 1)])
def test_a_cease_makes_room_for_an_order_unless_they_overlap_within_a_quarter(end, pairs):
    rows = [client("old", 400, end=end), client("new", 400, start="2027-05-10")]
    assert wdmsim.forecast(scenario(rows, wavelengths=1), 1).kept.pairs_added == pairs


def test_a_wave_that_is_not_carried_names_all_its_clients():
    rows = [client("first", 400, priority=1), client("x", 100), client("y", 10)]
    plan = wdmsim.plan(scenario(rows, wavelengths=1), "max-accepted", time_limit=1)
    assert plan.rejected["clients"].tolist() == ["x, y"]
    warnings = wdmsim.simulate(scenario(rows, wavelengths=1)).to_dict()["warnings"]
    assert any('"x" (A–B) and "y" (A–B)' in warning for warning in warnings)


def test_volumes_that_leave_waves_nearly_empty_get_a_warning_with_the_fix():
    def warned(gbps, **traffic):
        loaded = scenario([{"a": "A", "z": "B", "gbps": gbps}] * 10, **traffic)
        return " ".join(loaded.caveats)

    assert "take 10 waves, where 1 would do" in warned(10)
    assert "client_gbps" in warned(400, growth=0.01)
    assert not warned(400)


rows_of_clients = st.lists(
    st.fixed_dictionaries(
        {
            "client_gbps": st.sampled_from([10, 100, 400]),
            "count": st.integers(1, 5),
            "ends": st.sampled_from(["AB", "BA", "AC"]),
            "protection": st.sampled_from(["none", "none", "1+1"]),
        },
        optional={"start": st.just("2027-06-01"), "end": st.just("2027-09-01")},
    ),
    min_size=1,
    max_size=8,
)


@settings(max_examples=10)
@given(rows_of_clients, st.sampled_from([None, MODES]))
def test_a_network_of_clients_reads_back_as_it_was_written(rows, modes):
    def outline(loaded):
        waves = wave_entries(loaded, standing(loaded).assignment)
        keys = "route", "channel", "gbps", "used_gbps"
        return sorted((*(str(w[key]) for key in keys), len(w["clients"])) for w in waves)

    rows = [dict(zip("az", row["ends"], strict=True)) | row for row in rows]
    rows = [{key: own for key, own in row.items() if key != "ends"} for row in rows]
    loaded = scenario(rows, ("AB", "BC", "CD", "DA"), 40, modes)
    again = wdmsim.load(to_document(as_built(loaded, standing(loaded).assignment)))
    assert outline(again) == outline(loaded)
    assert all(own.pinned or own.start for own in again.traffic.services)
    ends = (wdmsim.forecast(own, 1).periods["clients"].tolist() for own in (loaded, again))
    assert next(ends) == next(ends)


def test_the_network_on_a_date_goes_on_with_the_sales_forecast():
    sales = {"a": "A", "z": "B", "by_year": {"2027": 400, "2028": 1400, "2029": 3000}}
    result = wdmsim.forecast(scenario([sales]), 2)
    then = wdmsim.load(to_document(result.as_of(date(2028, 1, 1))))
    assert [own.pinned for own in then.traffic.services] == [True] * 4 + [False]
    assert waves_by_quarter(then, 1) == result.periods["waves"].tolist()[4:] == [4, 5, 6, 7, 8]


def test_an_order_takes_the_fullest_wave_with_room_and_then_new_ones():
    rows = [client("half", 200), client("most", 300), client("safe", 10, protection="1+1")]
    loaded = scenario([*rows, client("later", 100, start="2028-01-01")], ("AB", "BC", "AC"))
    fit = wdmsim.fits(loaded, "B", "A", gbps=100)
    assert fit.answer == "Yes: there is room on wave most (300 of 400 Gb/s in use), so buy nothing."
    assert "Later orders count on room there too: later." in fit.notes
    assert table(fit, "Waves with room")["Wave"].tolist() == ["most"]
    many = wdmsim.fits(loaded, "A", "B", 8, client_gbps=100).to_dict()
    assert ([wave["takes"] for wave in many["waves"]], len(many["lightpaths"])) == ([1, 2], 2)
    assert wdmsim.fits(loaded, "A", "B", client_gbps=300, protected=True).count == 0
    assert len(wdmsim.fits(loaded, "A", "B", gbps=300).lightpaths) == 1


def inventory_file(name, topology, **traffic):
    traffic = {"services": str(FAULTS / name), "line_rate_gbps": 400, **traffic}
    return wdmsim.load({"network": topology, "traffic": traffic, "run": {"start": "2027-01-01"}})


def test_ten_10ge_rows_are_one_wave_and_stay_one_as_they_grow():
    loaded = inventory_file("clients.csv", {"links": [{"a": "A", "z": "B"}]}, growth=0.3)
    periods = wdmsim.forecast(loaded, 5).periods
    assert (set(periods["waves"]), periods["clients"].tolist()[::20]) == ({1}, [10, 37])


def test_a_sales_sheet_drives_the_forecast():
    loaded = inventory_file("sales.csv", {"topology": "germany50"})
    assert waves_by_quarter(loaded, 4)[::4] == [4, 5, 5, 6, 9]


def test_spare_room_counts_only_on_a_route_that_meets_the_orders_limits():
    loaded = scenario([client("far", 10, route=["A", "C", "B"])], ("AB", "BC", "AC"))
    assert wdmsim.fits(loaded, "B", "A", client_gbps=10, via="C").count == 0
    assert wdmsim.fits(loaded, "A", "B", client_gbps=10, max_latency_ms=0.5).count == 1


def test_inspect_counts_waves_and_a_plan_says_that_their_transponders_have_no_price(tmp_path):
    (file := tmp_path / "clients.toml").write_text(
        'format = 2\n[network]\ntopology = "chain:2"\n[traffic]\n'
        'services = [{ a = "1", z = "2", client_gbps = 10, count = 12 }]\n'
    )
    assert json_of(f"inspect {file}")["lightpaths"] == 2
    for price, warnings in (0, 1), (5, 0):
        plan = wdmsim.plan(wdmsim.load(file, {"build.transponder": price}), "min-cost")
        assert sum("no price" in text for text in plan.to_dict()["warnings"]) == warnings
