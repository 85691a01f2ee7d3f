import tomllib
from dataclasses import replace

import pytest

import wdmsim
from tests.sim.scenarios import audit, links
from tests.studies.forecast.cases import scenario
from wdmsim.editing.checking import check
from wdmsim.editing.opening import open_files
from wdmsim.editing.renaming import renamed
from wdmsim.editing.rows import EVENTS
from wdmsim.editing.variants import without_link
from wdmsim.formats.scenario_writer import to_document, to_toml
from wdmsim.formats.writers import whole_writer
from wdmsim.model.causes import CAUSES
from wdmsim.model.events import AddFiber, LoadChange
from wdmsim.model.lightpaths import Position
from wdmsim.sim.kernel.tally import LOGGED_REJECTIONS
from wdmsim.sim.observation import circuits_on, observe
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.rejection import LoggedRejection, explain, replay

RING = ["AB", "BC", "CD", "DE", "EA"]


def played(document, days, *changes):
    """The scenario as played, with changes made half-way, and what was seen by the end."""
    simulation = Simulation(wdmsim.load(document))
    simulation.warm_up()
    simulation.advance(days / 2)
    for change in changes:
        simulation.intervene(change)
    simulation.advance(days)
    return simulation.as_played(), observe(simulation)


def logged(entry):
    return LoggedRejection(*entry[["request", "time", "a", "z"]].item())


def busy_ring(**tables):
    run, traffic = {"warmup": 50}, {"erlangs": 16, "holding": 2}
    return scenario(RING, [], 4, traffic=traffic, run=run, **tables)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"network": {"lightpaths": "simplex", "wavelengths": 2}},
        {"engine": {"actions": ["repack"]}},
    ],
)
def test_going_back_finds_the_logged_cause_and_bottleneck_after_interventions_too(tables):
    run, seen = played(busy_ring(**tables), 20, AddFiber(0, 1), LoadChange(0, 1.5))
    assert seen.rejections["time"][0] < 10 < seen.rejections["time"][-1]
    for entry in seen.rejections[:: len(seen.rejections) // 8]:
        fit = explain(run, logged(entry))
        assert (fit.cause, fit.bottleneck) == (CAUSES[entry["cause"]], entry["bottleneck"])


@pytest.mark.parametrize("actions", [[], ["admit"]])
def test_a_replay_with_the_pair_lit_lets_the_request_in(actions):
    run, seen = played(busy_ring(engine={"actions": actions, "every": 0.05}), 6)
    rejection = logged(seen.rejections[len(seen.rejections) // 2])
    fix = explain(run, rejection).fixes[-1]
    result = replay(run, rejection, fix)
    assert result.admitted
    assert (result.before.offered, result.before.rejected) == (seen.offered, seen.rejected)
    assert result.after.offered == seen.offered
    assert result.after.links.lit.sum() == 5 + len(fix.pairs)
    assert wdmsim.simulate(result.scenario).rejected == result.after.rejected


def test_a_replay_with_moves_counts_them():
    """The last two arrive together, and a move makes room for one."""
    orders = [(1, 2, "AB"), (2, 99, "AB"), (4, 99, "BC"), (5, 99, "AC"), (5, 99, "AC")]
    trace = [{"arrival": t, "holding": h, "a": a, "z": z} for t, h, (a, z) in orders]
    run, seen = played(scenario(["AB", "BC"], [], 2, traffic={"trace": trace}), 6)
    first, second = map(logged, seen.rejections)
    fix = explain(run, first).fixes[0]
    assert replay(run, first, fix).answer == (
        "The request gets in, and the run's rejections fall from 2 to 1, for 1 more move."
    )
    assert replay(run, second, fix).after.rejections["request"].tolist() == [first.request]


def fixes_with_moves(run, seen):
    for rejection in map(logged, seen.rejections[::-1]):
        yield from ((rejection, fix) for fix in explain(run, rejection).fixes if fix.moves)


def positions_just_after(run, rejection):
    """Return where each request is."""
    simulation = Simulation(run)
    simulation.warm_up()
    simulation.advance(rejection.time)
    while simulation.offered <= rejection.request:
        simulation.step()
    audit(simulation)
    circuits = (c for link in range(len(RING)) for c in circuits_on(simulation, link))
    return {circuit.request: Position(circuit.arcs, circuit.wavelength) for circuit in circuits}


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"engine": {"actions": ["admit", "repack"], "every": 0.5, "max_moves": 1}},
        {"policy": {"wavelength": "random", "routing": "least-loaded"}},
    ],
)
def test_a_replay_makes_the_named_moves_and_no_others_and_downloads_as_itself(tables):
    run, seen = played(busy_ring(**tables), 12)
    found = fixes_with_moves(run, seen)
    for rejection, fix in next(found), next(found):
        result = replay(run, rejection, fix)
        document = tomllib.loads(to_toml(result.scenario))
        named = {int(move.circuit["request"]): move.new for move in fix.moves}
        assert positions_just_after(wdmsim.load(document), rejection) == (
            positions_just_after(run, rejection) | named | {rejection.request: fix.positions[0]}
        )
        assert (result.admitted, document["format"]) == (True, 2)
        for stepping in "stride", "event":
            summary = wdmsim.simulate(wdmsim.load(document, {"run.stepping": stepping})).to_dict()
            assert summary["rejected"] == sum(summary["causes"].values()) == result.after.rejected
            assert summary["engine"]["rearranged"] == len(fix.moves)


def blocked(*later, pinned=False, **changes):
    """Return a scenario whose first request needs service 2 out of its way."""
    move = {"service": 2, "route": ["B", "C"], "wavelength": 2}
    move |= {"to_route": ["B", "C"], "to_wavelength": 1} | changes.pop("move", {})
    let_in = {"request": 1, "route": ["A", "B", "C"], "wavelength": 2, "moves": [move]} | changes
    services = [
        {"a": "A", "z": "B", "wavelength": 1},
        {"a": "B", "z": "C", "wavelength": 2, "pinned": pinned},
    ]
    trace = [{"arrival": at, "holding": 9, "a": "A", "z": "C"} for at in (1, *later)]
    return {
        "network": {"links": links("AB", "BC"), "wavelengths": 2},
        "traffic": {"services": services, "trace": trace},
        "events": [{"at": 1, "let_in": let_in}],
    }


@pytest.mark.parametrize(
    ("changes", "obstacle"),
    [
        ({"pinned": True}, "move 1 cannot be made"),
        ({"move": {"to_wavelength": 3}}, "move 1 cannot be made"),
        ({"move": {"service": 1}}, "move 1 cannot be made"),
        ({"move": {"to_route": ["B", "A"]}}, "move 1 cannot be made"),
        ({"wavelength": 1}, "channel 1 is not free"),
        ({"route": ["A", "B"]}, "the stated route does not suit it"),
    ],
)
def test_an_event_that_does_not_suit_the_run_moves_nothing_and_says_why(changes, obstacle):
    result = wdmsim.simulate(blocked(**changes))
    assert result.to_dict()["warnings"] == [
        f"Request 1 was not let in as its event states: {obstacle}."
    ]
    assert (result.rejected, sorted(result.lightpaths["channel"])) == (1, [1, 2])


def test_a_request_that_is_let_in_leaves_a_log_that_has_wrapped_round():
    document = blocked(*[1] * (LOGGED_REJECTIONS + 5), request=LOGGED_REJECTIONS)
    document["events"][0]["at"], document["run"] = 2, {"duration": 3}
    result = wdmsim.simulate(document)
    assert result.rejected == LOGGED_REJECTIONS + 5
    assert result.rejections["request"].tolist() == [
        request for request in range(7, LOGGED_REJECTIONS + 7) if request != LOGGED_REJECTIONS
    ]


def test_a_let_in_event_is_written_as_it_was_read_and_goes_with_its_link(tmp_path):
    fixed = wdmsim.load(blocked(add_fibers=[["A", "B"]]))
    for name in "fixed.toml", "fixed.xlsx":
        (tmp_path / name).write_bytes(whole_writer(tmp_path / name).write(fixed))
        assert wdmsim.load(tmp_path / name).events == fixed.events
    assert to_document(replace(fixed, events=()))["format"] == 1
    assert not without_link(fixed, "B–C").events


def test_a_let_in_event_opens_in_the_editor_and_follows_a_site_that_is_renamed():
    fixed = wdmsim.load(blocked())
    edits = open_files({"fixed.toml": to_toml(fixed).encode()}, {}).edits
    assert check(edits).scenario.events == fixed.events
    (row,) = edits.tables[EVENTS]
    assert row.cells()["let_in"] == "request 1"
    assert renamed(row, {"B": "Bern"}).keys["let_in"]["moves"][0]["to_route"] == ["Bern", "C"]
