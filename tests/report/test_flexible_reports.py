"""Results, figures and reports where there are bands, modes and several rates."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.report.round_trip import A, B, C, assert_saved_reported_and_run_again
from wdmsim.charts.fit_gaps import hops_gaps, routes_gaps
from wdmsim.charts.plan_channels import link_channels, plan_spectrum
from wdmsim.charts.rates import RateGroups
from wdmsim.model.gaps import gaps_of, runs_in
from wdmsim.report.kinds import figures_of, findings_of, sections_of, tables_of, title_of
from wdmsim.store.record import record_of

BANDS = [
    {"name": "C", "first_thz": 192.0, "slots": 24},
    {"name": "L", "first_thz": 187.0, "slots": 24},
]
MODES = [
    {"name": "slow", "gbps": 100, "ghz": 37.5, "cost": 2},
    {"name": "fast", "gbps": 400, "ghz": 75, "cost": 5},
]
SERVICES = [
    {"a": A, "z": B, "count": 2, "circuit_gbps": 100},
    {"a": A, "z": C, "circuit_gbps": 800},
]


def flexible(**traffic):
    links = [{"a": A, "z": B, "km": 90}, {"a": B, "z": C, "km": 90}, {"a": A, "z": C, "km": 90}]
    links[0]["bands"] = ["C"]
    return wdmsim.load(
        {
            "network": {"links": links, "bands": BANDS, "reserved": [24]},
            "equipment": {"modes": MODES},
            "traffic": traffic,
            "run": {"requests": 2_000, "start": "2027-01-01"},
        }
    )


def mixed():
    return flexible(erlangs=8, rates=[100, 800])


def table(result, title):
    return next(table for table in tables_of(record_of(result)) if table.title == title).frame


def blocks(figure, name):
    """The left edge and the width of each block of one kind, in slots."""
    trace = next(trace for trace in figure["data"] if trace["name"] == name)
    return sorted(zip(map(round, trace["base"]), map(round, trace["x"]), strict=True))


STUDIES = {
    "simulate": lambda: wdmsim.simulate(mixed()),
    "plan": lambda: wdmsim.plan(flexible(services=SERVICES), "max-accepted"),
    "forecast": lambda: wdmsim.forecast(flexible(services=SERVICES, growth=1), 2),
    "failures": lambda: wdmsim.failures(flexible(services=SERVICES)),
    "fits": lambda: wdmsim.fits(flexible(services=SERVICES), A, B, 6, circuit_gbps=400),
    "compare": lambda: wdmsim.compare(mixed(), flexible(erlangs=8)),
    "sweep": lambda: wdmsim.sweep(mixed(), {"traffic.erlangs": [4, 8]}),
    "dimension": lambda: wdmsim.dimension(mixed(), 0.05),
}


@pytest.mark.parametrize("kind", STUDIES)
def test_every_study_is_reported_in_slots(kind, tmp_path):
    record = record_of(result := STUDIES[kind]())
    texts = [title_of(record), record.answer, *(text for _, text in findings_of(record))]
    texts += [f"{f.heading} {f.detail} {f.definition}" for f in figures_of(record)]
    texts += [f"{chart.title} {chart.caption}" for chart in sections_of(record).charts(record)]
    for shown in tables_of(record):
        texts += [shown.note, *(column.heading for column in shown.columns)]
    assert [text for text in texts if "channel" in text.lower()] == []
    if record.scenario.traffic.is_mixed:
        assert "Gb/s" in record.answer
    if kind != "plan":  # whose seconds differ
        assert_saved_reported_and_run_again(result, tmp_path)


def test_the_bill_counts_each_carrier_at_its_modes_price():
    plan = STUDIES["plan"]()
    bill = table(plan, "Bill of materials").set_index("Item")
    rows = bill.loc[["Transponders, slow", "Transponders, fast"]]
    assert rows["Quantity (count)"].tolist() == [4, 4]  # 800G takes two carriers
    assert rows["Cost (cost units)"].tolist() == [8, 20]
    sites = table(plan, "Transponders per site").set_index("Site")
    assert sites.loc[A].tolist() == [4, 2, 2]


def test_a_plans_workbook_reads_back_on_the_same_slots(tmp_path):
    wdmsim.write_report(plan := STUDIES["plan"](), file := tmp_path / "plan.xlsx")
    again = flexible(services=str(file))
    assert not [warning for warning in again.warnings if "slot" in warning.lower()]
    firsts = [service.wavelength + 1 for service in again.traffic.services]
    assert firsts == plan.lightpaths["channel"].tolist()
    assert list(map(again.circuit_gbps, again.traffic.services)) == [100, 100, 800]


def test_a_plan_is_drawn_as_wide_as_its_lightpaths_with_the_l_band_first():
    record = record_of(wdmsim.plan(flexible(services=SERVICES[:1]), "max-accepted"))
    figure, firsts = (
        link_channels(record, 0),
        [p["wavelength"] for p in record.summary["lightpaths"]],
    )
    assert blocks(figure, "Unlit band") == [(0, 24)]
    assert blocks(figure, "100G") == [(24 + first, 3) for first in sorted(firsts)]
    assert blocks(figure, "Reserved") == [(48, 1)]
    assert sum(width for _, width in blocks(figure, "Free")) == 24 - 6 - 1
    assert figure["layout"]["xaxis"]["range"][1] < 50
    assert "100G" in plan_spectrum(record)["layout"]["annotations"][-1]["text"]


def test_the_gaps_of_an_order_stand_against_its_width_with_the_move_that_joins_them():
    network = {"topology": "chain:2", "bands": [BANDS[0] | {"slots": 11}]}
    services = [{"a": "1", "z": "2", "wavelength": 5, "pinned": False}]
    scenario = {"network": network, "equipment": {"modes": MODES}}
    fit = wdmsim.fits(scenario | {"traffic": {"services": services}}, "1", "2", circuit_gbps=400)
    assert fit.cause == "fragmentation"
    for figure in routes_gaps(fit), hops_gaps(fit, 0):
        assert blocks(figure, "Too narrow") == [(0, 4), (7, 4)]
        assert blocks(figure, "To move") == [(4, 3)]
        (frame,) = figure["layout"]["shapes"]
        assert frame["x1"] - frame["x0"] == 6
    gap = next(f for f in figures_of(record_of(fit)) if f.label == "Widest gap")
    assert (gap.text, gap.detail) == ("4 slots", "400G needs 6")
    with pytest.raises(wdmsim.InputError, match="No mode carries 1,600 Gb/s"):
        wdmsim.fits(scenario, "1", "2", circuit_gbps=1_600)


def test_the_worst_cut_is_the_one_that_loses_the_most_gbps():
    study = wdmsim.failures(flexible(services=SERVICES), "link")  # 2 × 100G, or one of 800G
    assert study.answer.startswith(f"The worst cut is {A}–{C}: 800 Gb/s lost")


def test_a_comparison_is_judged_by_the_gbps_rejected():
    """With more narrow requests, fewer of all are rejected, but more of the wide ones."""
    base = mixed()
    other = flexible(erlangs=16, rates=[{"gbps": 100, "weight": 4}, {"gbps": 800, "weight": 1}])
    comparison = wdmsim.compare(base, other)
    (difference,), (before, after) = comparison.to_dict()["differences"], comparison.runs
    assert difference["blocking"]["mean"] == pytest.approx(
        after.blocking.mean - before.blocking.mean
    )
    in_gbps = after.bandwidth_blocking.mean - before.bandwidth_blocking.mean
    assert difference["bandwidth_blocking"]["mean"] == pytest.approx(in_gbps)
    assert difference["blocking"]["mean"] < 0 < in_gbps
    assert difference["verdict"] == "worse"
    assert "240 Gb/s on average, against 450" in comparison.notes[0]


def test_capacity_gives_the_gbps_rejected_at_its_target():
    capacity = wdmsim.capacity(mixed(), 0.05)
    loaded = wdmsim.load(mixed(), {"traffic.erlangs": capacity.erlangs.mean, "run.requests": 10**5})
    measured = wdmsim.simulate(loaded).bandwidth_blocking.mean
    assert capacity.bandwidth_blocking == pytest.approx(measured, rel=0.1)
    assert "Blocking in Gb/s" in [figure.label for figure in figures_of(record_of(capacity))]


def test_a_rate_keeps_its_colour_and_many_rates_are_grouped():
    few, more = (RateGroups.of(flexible(erlangs=1, rates=r)) for r in ([400], [50, 100, 400]))
    assert few.colours == more.colours[2:]
    assert len(set(more.colours)) == 3
    many = RateGroups.of(flexible(erlangs=1, rates=list(range(25, 101))))
    assert many.labels == ["25G–43G", "44G–62G", "63G–81G", "82G–100G"]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.text("x.", min_size=1, max_size=9), min_size=1, max_size=3))
def test_gaps_are_the_runs_of_free_slots_within_each_band(bands):
    free = np.array([slot == "." for slot in "".join(bands)])
    of_slot = np.repeat(np.arange(len(bands)), list(map(len, bands)))
    widths = [[len(gap) for gap in band.split("x")] for band in bands]
    assert [width for _, width in runs_in(free, of_slot)] == [w for b in widths for w in b if w]
    widest = list(map(max, widths))
    assert gaps_of(free[None], of_slot) == (free.sum(), sum(widest), max(widest))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_example_rejects_wide_requests_beside_free_spectrum_until_it_is_repacked(seed):
    idle, moved = (
        wdmsim.simulate(wdmsim.load("flexgrid", {"run.seed": seed, "run.requests": 4_000, **more}))
        for more in ({"engine.actions": []}, {})
    )
    narrow, _, wide = idle.by_rate["blocking"]
    assert narrow < 0.01 < 0.08 < wide
    assert idle.utilization < 2 / 3
    assert idle.to_dict()["causes"]["fragmentation"] > 0.9 * idle.rejected
    assert moved.by_rate["blocking"].iloc[-1] < wide / 3
