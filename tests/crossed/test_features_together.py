"""Scenarios that mix every feature go through every command, a save, a report and an export."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.crossed.checker import check_lightpaths
from tests.crossed.drawing import draw_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.writers import WRITERS
from wdmsim.provision.listing import lightpath_entries
from wdmsim.provision.standing import standing

pytestmark = pytest.mark.usefixtures("own_home")


@pytest.fixture
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path))


def todays(scenario):
    return lightpath_entries(scenario, standing(scenario).assignment)


def places(lightpaths):
    return {(tuple(path["links"]), path["wavelength"], path["mode"]) for path in lightpaths}


def check_plans(written, scenario, folder):
    for objective, suffix in ("min-cost", "toml"), ("max-accepted", "xlsx"), ("min-fibers", "toml"):
        try:
            plan = wdmsim.plan(scenario, objective, time_limit=0.05, out=folder / f"plan.{suffix}")
        except wdmsim.InputError:
            assert objective == "min-fibers"  # which must carry every service
            assert standing(scenario).assignment.rejections
            continue
        built, lightpaths = wdmsim.load(folder / f"plan.{suffix}"), plan.to_dict()["lightpaths"]
        check_lightpaths(written, lightpaths, built)
        assert places(lightpaths) <= places(todays(built))
        yield plan


def check_forecast(written, scenario):
    forecast = wdmsim.forecast(scenario, 1)
    planned, end = forecast.to_dict()["planned"], forecast.as_of(plan=forecast.planned)
    today = standing(scenario).assignment.as_listed().lightpaths.positions()
    for plan in forecast.kept, forecast.planned:
        if not standing(scenario).assignment.rejections:
            assert set(today) == set(plan.quarters[0].assignment.lightpaths.positions())
    last = forecast.planned.quarters[-1]
    then = replace(forecast.planned.scenario, network=last.network)
    check_lightpaths(written, lightpath_entries(then, last.assignment), end)
    assert planned["bound"] <= planned["npv"] + 1e-6
    assert sum(item["cost"] for item in planned["bill"]) == pytest.approx(planned["cost"])
    return forecast


def check_exports(scenario, folder):
    for name, writer in WRITERS.items():
        if not writer.why_not(scenario):
            (file := folder / f"export{writer.suffix}").write_bytes(writer.write(scenario))
            if name in ("toml", "workbook"):
                assert to_document(wdmsim.load(file)) == to_document(scenario)


@settings(max_examples=4)
@given(seed=st.integers(0, 10**6))
def test_every_command_keeps_every_rule_and_all_agree(tmp_path_factory, seed):
    written, folder = draw_scenario(seed), tmp_path_factory.mktemp("drawn")
    scenario = wdmsim.load(written)
    check_lightpaths(written, todays(scenario), scenario)
    results = [
        *check_plans(written, scenario, folder),
        check_forecast(written, scenario),
        wdmsim.simulate(scenario),
        wdmsim.failures(scenario),
        wdmsim.failures(scenario, during=scenario.network.link_labels[0], extra_fibers=False),
        wdmsim.fits(scenario, "A", "D", protected=seed % 2 == 0),
        wdmsim.path(scenario, "A", "D"),
    ]
    for index, result in enumerate(results):
        summary = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        reopened = wdmsim.open_run(wdmsim.save(result))
        assert reopened.summary == summary
        wdmsim.write_report(reopened, folder / f"report.{'xlsx' if (seed + index) % 2 else 'html'}")
    check_exports(scenario, folder)
