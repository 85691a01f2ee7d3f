import json
import shutil
from dataclasses import replace
from datetime import date

import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import wdmsim
from tests.store.samples import STORED, busy_ring, chain, chain_plan, stored
from wdmsim.formats.folders import example_names
from wdmsim.formats.scenario_writer import to_document
from wdmsim.store.kinds import KINDS
from wdmsim.store.manifest import Seal
from wdmsim.store.record import Record, record_of

pytestmark = pytest.mark.usefixtures("empty_home")


def bare_record(scenario, **fields):
    blank = {"kind": "study", "name": "x", "arguments": {}, "answer": "Yes.", "summary": {}}
    return Record(**{**blank, "scenario": wdmsim.load(scenario), "tables": {}, **fields})


def edit_manifest(folder, **keys):
    path = folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | keys))


@pytest.mark.parametrize("objective", ["min-fibers", "max-accepted", "fractional"])
def test_a_plan_reads_back_with_its_json_tables_and_arguments(objective):
    plan = wdmsim.plan(chain(), objective, time_limit=3, seed=8)
    run = wdmsim.open_run(wdmsim.save(plan))
    assert run.to_dict() == plan.to_dict() | {"run": run.id}
    assert (run.answer, run.version) == (plan.answer, wdmsim.__version__)
    assert run.arguments.items() >= {"objective": objective, "time_limit": 3, "seed": 8}.items()
    pd.testing.assert_frame_equal(run.tables["lightpaths"], plan.lightpaths)


def test_a_simulation_reads_back_and_reruns_to_the_same_figures():
    result = wdmsim.simulate(busy_ring())
    run = wdmsim.open_run(wdmsim.save(result, "  Busy "))
    assert (run.name, run.summary) == ("Busy", result.to_dict())
    for name, table in run.tables.items():
        pd.testing.assert_frame_equal(table, getattr(result, name), check_dtype=False)
    assert run.scenario.run.start == result.scenario.start.date() <= date.today()
    assert wdmsim.rerun(run.id).to_dict() == result.to_dict()


@pytest.mark.parametrize("example", example_names())
def test_each_examples_scenario_is_kept_whole(example):
    scenario = wdmsim.load(example)
    kept = wdmsim.open_run(wdmsim.save(bare_record(scenario))).scenario
    assert (to_document(kept), kept.warnings) == (to_document(scenario), scenario.warnings)


def test_a_run_outlives_the_files_that_its_scenario_named(tmp_path):
    (tmp_path / "links.csv").write_text("a,z,km\nA,B,70\n")
    scenario = {"network": {"topology": str(tmp_path / "links.csv")}, "traffic": {"erlangs": 1}}
    run_id = wdmsim.save(wdmsim.simulate(scenario | {"run": {"requests": 50}}))
    (tmp_path / "links.csv").unlink()
    assert wdmsim.rerun(run_id).links["km"].tolist() == [70]


def test_a_run_of_any_kind_keeps_its_variants_but_needs_its_function_to_rerun():
    variants = tuple(wdmsim.load(chain(wavelengths=w)) for w in range(1, 12))
    table = pd.DataFrame({"erlangs": [1.5, None]})
    run = wdmsim.open_run(wdmsim.save(bare_record(chain(), variants=variants, tables={"t": table})))
    assert [variant.network.wavelengths for variant in run.variants] == list(range(1, 12))
    assert run.tables["t"].equals(table)
    with pytest.raises(wdmsim.InputError, match="or later to run again"):
        wdmsim.rerun(run)


def test_a_run_made_with_a_users_policy_opens_without_it():
    scenario = wdmsim.load(busy_ring())
    policy = scenario.policy.model_copy(update={"routing": "long-gone"})
    record = replace(
        record_of(wdmsim.simulate(scenario)), scenario=replace(scenario, policy=policy)
    )
    run = wdmsim.open_run(wdmsim.save(record))
    with pytest.raises(wdmsim.InputError, match="long-gone"):
        wdmsim.rerun(run)


def test_every_stored_file_states_its_format(empty_home):
    folder = empty_home / wdmsim.save(chain_plan())
    formats = {
        path.name: json.loads(path.read_bytes())["format"]
        if path.suffix == ".json"
        else int(pq.read_metadata(path).metadata[b"wdmsim.format"])
        for path in folder.iterdir()
    }
    assert set(formats.values()) == {1}
    assert {"run.json", "scenario.json", "links.parquet"} < set(formats)


def test_runs_are_listed_newest_first_until_they_are_deleted(empty_home):
    assert wdmsim.runs() == []
    ids = [wdmsim.save(bare_record(chain())) for _ in range(4)]
    wdmsim.delete_run(ids.pop(1))
    assert [entry.id for entry in wdmsim.runs()] == ids[::-1]
    assert {path.name for path in empty_home.iterdir()} == set(ids)


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda run: (run / "run.json").unlink(), "run.json is missing"),
        (lambda run: (run / "run.json").write_bytes(b"\xff{"), "run.json is garbled"),
        (lambda run: (run / "run.json").write_text("[]"), "run.json is garbled"),
        (lambda run: edit_manifest(run, saved="soon"), "run.json is garbled"),
        (lambda run: edit_manifest(run, format=0), "run.json is garbled"),
        (lambda run: edit_manifest(run, files={"../x": {"size": 1, "sha256": ""}}), "garbled"),
        (lambda run: (run / "links.parquet").unlink(), "links.parquet is missing"),
        (lambda run: (run / "scenario.json").write_text("{"), "scenario.json has 1 bytes"),
        (lambda run: edit_manifest(run, format=2, files=None), "format 2.*Upgrade"),
    ],
)
def test_a_damaged_or_newer_run_is_reported_and_hides_no_other(stocked_home, harm, words):
    harm(stocked_home / (victim := stored("plan")))
    *sound, damaged = wdmsim.runs()
    assert {entry.id for entry in sound if not entry.problem} == set(STORED) - {victim}
    with pytest.raises(wdmsim.InputError, match=words) as raised:
        wdmsim.open_run(victim)
    assert (damaged.id, damaged.problem) == (victim, str(raised.value))
    wdmsim.delete_run(victim)
    assert len(wdmsim.runs()) == len(sound)


@pytest.mark.parametrize("run_id", STORED)
def test_a_manifest_that_lost_a_file_or_changed_its_kind_is_reported(stocked_home, run_id):
    folder = stocked_home / run_id
    sound = json.loads((folder / "run.json").read_text())
    edits = [{"kind": kind} for kind in set(KINDS) - {sound["kind"]}]
    for key in ("files", "arguments"):
        edits += [{key: {k: v for k, v in sound[key].items() if k != gone}} for gone in sound[key]]
    edits += [{"arguments": sound["arguments"] | {name: None}} for name in sound["arguments"]]
    for edit in edits:
        edit_manifest(folder, **sound | edit)
        with pytest.raises(wdmsim.InputError, match=f"{run_id} is damaged: run.json"):
            wdmsim.open_run(run_id)


@pytest.mark.parametrize("run_id", STORED)
def test_a_file_that_went_with_its_entry_is_missed(stocked_home, run_id):
    folder = stocked_home / run_id
    files = json.loads((folder / "run.json").read_text())["files"]
    for gone in files:
        edit_manifest(folder, files={name: files[name] for name in files if name != gone})
        aside = (folder / gone).rename(folder / "aside")
        with pytest.raises(wdmsim.InputError, match=f"lacks {gone}"):
            wdmsim.open_run(run_id)
        aside.rename(folder / gone)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_any_changed_bit_is_noticed_or_lies_in_the_manifest(stocked_home, data):
    folder = stocked_home / stored("plan")
    path = data.draw(st.sampled_from(sorted(folder.iterdir())))
    whole = path.read_bytes()
    changed = bytearray(whole)
    changed[data.draw(st.integers(0, len(whole) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    path.write_bytes(changed)
    try:
        assert len(wdmsim.runs()) == len(STORED)
        wdmsim.open_run(folder.name)
        assert path.name == "run.json"
    except wdmsim.InputError as error:
        assert folder.name in str(error)
    finally:
        path.write_bytes(whole)


def test_a_stored_scenario_cannot_name_a_file(stocked_home, tmp_path):
    (tmp_path / "links.csv").write_text("a,z,km\nA,B,70\n")
    folder = stocked_home / stored("plan")
    data = json.dumps({"network": {"topology": str(tmp_path / "links.csv")}}).encode()
    (folder / "scenario.json").write_bytes(data)
    files = json.loads((folder / "run.json").read_text())["files"]
    edit_manifest(folder, files=files | {"scenario.json": Seal.of(data).model_dump()})
    with pytest.raises(wdmsim.InputError, match="cannot be opened"):
        wdmsim.open_run(folder.name)


def test_an_id_reaches_nothing_outside_the_runs_folder(stocked_home):
    outside = shutil.copytree(stocked_home / STORED[0], stocked_home.parent / "outside")
    (stocked_home / "link").symlink_to(outside)
    for run_id in ("../outside", str(outside), "..", ".", "", f"{STORED[0]}/..", "a\0", "x" * 999):
        for action in (wdmsim.open_run, wdmsim.delete_run):
            with pytest.raises(wdmsim.InputError, match="There is no run"):
                action(run_id)
    with pytest.raises(wdmsim.InputError, match="link to another folder"):
        wdmsim.open_run("link")
    wdmsim.delete_run("link")
    assert (outside / "run.json").exists()
    assert len(wdmsim.runs()) == len(STORED)


def test_a_mistyped_id_is_answered_with_the_nearest(stocked_home):
    with pytest.raises(wdmsim.InputError, match=f'Did you mean "{STORED[0]}"'):
        wdmsim.delete_run(STORED[0][:-1])


@pytest.mark.parametrize("name", ["", " ", "x" * 201, 5])
def test_a_name_must_be_a_short_text(name):
    with pytest.raises(wdmsim.InputError, match="1 to 200"):
        wdmsim.save(bare_record(chain()), name)


def test_only_a_result_can_be_saved():
    with pytest.raises(wdmsim.InputError, match="found Scenario"):
        wdmsim.save(wdmsim.load(chain()))
