"""Scenarios that mix every feature go through every command, a save, a report and an export."""

import json
import os
from dataclasses import replace

import pytest

import wdmsim
from tests.crossed.checker import check_lightpaths
from tests.crossed.drawing import draw_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.writers import WRITERS
from wdmsim.provision.listing import lightpath_entries
from wdmsim.provision.standing import standing
from wdmsim.report.kinds import tables_of
from wdmsim.store.record import record_of
from wdmsim.studies.steady import held_still

# These four have every feature between them. WDMSIM_TEST_SEEDS names others.
SEEDS = [int(seed) for seed in os.environ.get("WDMSIM_TEST_SEEDS", "7 10 14 41").split()]
TARGET = 0.4  # of blocking; short runs can measure one that is so high


@pytest.fixture(autouse=True)
def _own_home_and_short_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))
    monkeypatch.setattr("wdmsim.studies.capacity._SECONDS", 0)
    monkeypatch.setattr("wdmsim.sim.suitable_load._COUNTED_REQUESTS", 2_000)


def todays(scenario):
    return lightpath_entries(scenario, standing(scenario).assignment)


def places(lightpaths):
    return {(tuple(path["links"]), path["wavelength"], path["mode"]) for path in lightpaths}


def cells_of(record):
    """Each table as a report shows it."""
    return [(table.title, table.frame.to_csv()) for table in tables_of(record)]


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


def check_options(scenario, forecast):
    """The first option of a comparison, and a sweep's point, are the scenario run alone."""
    twice = wdmsim.load(scenario, {"run.replications": 2})
    busy = wdmsim.load(twice, {"traffic.erlangs": 12})
    other = wdmsim.load(busy, {"name": "Other", "policy.wavelength": "last-fit"})
    alone = wdmsim.simulate(busy)
    yield (compared := wdmsim.compare(busy, other, workers=1))
    assert compared.options["blocking"][0] == alone.blocking.mean
    yield (swept := wdmsim.sweep(twice, {"traffic.erlangs": [12]}, workers=1))
    assert [(run.offered, run.rejected) for run in swept.runs] == [(alone.offered, alone.rejected)]
    later = wdmsim.load(scenario, {"name": "Later", "build.lead_time": 200})
    yield (grown := wdmsim.compare(scenario, later, years=1, plans="kept"))
    assert grown.runs[0].periods.equals(forecast.periods)


def check_load_searches(written):
    """Each answer must hold in a run on another seed, and so must a refusal."""

    def at(erlangs, seed=1):
        run = {"start": written["run"]["start"], "requests": 400, "seed": seed}
        still = {"run": run, "events": [], "failures": {}, "engine": {"every": 60}}
        return wdmsim.load(written | still, {"traffic.erlangs": erlangs, "traffic.growth": 0})

    def blocking(scenario):
        return wdmsim.simulate(held_still(scenario)[0]).blocking.mean

    try:
        yield (most := wdmsim.capacity(at(4), TARGET, workers=1))
    except wdmsim.InputError:
        assert blocking(at(0.01, seed=2)) > TARGET - 0.1
        return
    assert blocking(at(most.erlangs.mean, seed=2)) == pytest.approx(TARGET, abs=0.12)
    crowded = at(1.2 * most.erlangs.mean)
    try:
        yield (found := wdmsim.dimension(crowded, TARGET, workers=1))
    except wdmsim.InputError as error:
        assert "cannot be brought under" in str(error)
        assert blocking(crowded) > TARGET - 0.1
        return
    check_lightpaths(written, todays(found.design), found.design)
    assert blocking(wdmsim.load(found.design, {"run.seed": 2})) < TARGET + 0.1


def check_exports(scenario, folder):
    for name, writer in WRITERS.items():
        if not writer.why_not(scenario):
            (file := folder / f"export{writer.suffix}").write_bytes(writer.write(scenario))
            if name in ("toml", "workbook"):
                assert to_document(wdmsim.load(file)) == to_document(scenario)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_command_keeps_every_rule_and_all_agree(tmp_path, seed):
    written, folder = draw_scenario(seed), tmp_path
    scenario = wdmsim.load(written)
    check_lightpaths(written, todays(scenario), scenario)
    results = [
        forecast := check_forecast(written, scenario),
        wdmsim.simulate(scenario),
        wdmsim.failures(scenario),
        wdmsim.failures(scenario, during=scenario.network.link_labels[0], extra_fibers=False),
        wdmsim.fits(scenario, "A", "D", protected=seed % 2 == 0),
        wdmsim.path(scenario, "A", "D"),
        *check_options(scenario, forecast),
        *check_load_searches(written),
        *check_plans(written, scenario, folder),
    ]
    for index, result in enumerate(results):
        summary = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        reopened = wdmsim.open_run(wdmsim.save(result))
        assert reopened.summary == summary
        assert cells_of(reopened) == cells_of(record_of(result))
        wdmsim.write_report(reopened, folder / f"report.{'xlsx' if (seed + index) % 2 else 'html'}")
    check_exports(scenario, folder)
