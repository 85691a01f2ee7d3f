"""Plans for services of several rates, on bands of slots."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import wdmsim
from wdmsim.engine.problem import Objective
from wdmsim.errors import InputError
from wdmsim.model.grid import Band
from wdmsim.model.modes import Mode
from wdmsim.model.traffic import Rate, Service, Trace
from wdmsim.planning.catalog import list_algorithms
from wdmsim.planning.demand import demand_of
from wdmsim.planning.goals import amount
from wdmsim.planning.plan import make_plan

MODES = (
    Mode("100G", 100, 50),
    Mode("400G", 400, 75, reach_km=150),
    Mode("400G long", 400, 100, reach_km=400),
)
SERVICES = (Service(0, 1, 2, circuit_gbps=400), Service(0, 2, circuit_gbps=400), Service(1, 2, 3))


def chain(services=SERVICES, slots=16, dark_pairs=None, **traffic):
    """A–B–C, 100 km a link. The services take 6, 6 and 8 slots of A–B, and 8, 4, 4, 4 of B–C."""
    links = [{"a": a, "z": z, "km": 100} for a, z in ("AB", "BC")]
    base = wdmsim.load({"network": {"links": links}})
    network = replace(
        base.network,
        links=tuple(replace(link, dark_pairs=dark_pairs) for link in base.network.links),
        wavelengths=slots,
        bands=(Band("C", 191.325, slots),),
        modes=MODES,
    )
    return replace(
        base, network=network, traffic=replace(base.traffic, services=services, **traffic)
    )


def test_a_plan_counts_slots_and_numbers_fibers_that_hold_whole_runs():
    plan = make_plan(chain(), "min-fibers")
    assert plan.answer == "4 fiber pairs, proven minimal."
    links = plan.links[["load", "lightpaths", "utilization", "needed"]]
    assert links.to_numpy().tolist() == [[20, 3, 20 / 32, 2], [20, 4, 20 / 32, 2]]
    entries = plan.to_dict()["lightpaths"]
    assert [(e["mode"], e["slots"]) for e in entries[1:4]] == [
        ("400G", 6),
        ("400G long", 8),
        ("100G", 4),
    ]
    held = Counter(
        (link, fiber, e["wavelength"] + slot)
        for e in entries
        for link, fiber in zip(e["links"], e["fibers"], strict=True)
        for slot in range(e["slots"])
    )
    assert len(held) == held.total() == 40


def test_the_fewest_slots_extend_the_band_of_the_design():
    plan = make_plan(chain(), "min-wavelengths")
    assert plan.answer.startswith("20 slots, proven minimal")
    assert amount(plan.scenario, Objective.MIN_WAVELENGTHS, 20) == "20 slots"
    assert plan.utilization.tolist() == [1, 1]
    assert plan.design.network.bands == (Band("C", 191.325, 20),)
    again = make_plan(plan.design, "min-fibers", "first-fit")
    assert again.solution.wavelengths.tolist() == plan.solution.wavelengths.tolist()


def test_what_dark_pairs_leave_out_is_named_with_the_fibers_to_build():
    plan = make_plan(chain(dark_pairs=0), "min-added-fibers")
    assert plan.rejected[["service", "count", "cause"]].to_numpy().tolist() == [
        ["2", 1, "capacity"]
    ]
    assert plan.to_build.tolist() == [1, 1]
    assert plan.optimal


def test_a_service_beyond_its_modes_reach_is_rejected_for_that():
    plan = make_plan(chain((Service(0, 2, mode=1), Service(0, 2))), "max-accepted")
    assert plan.to_dict()["rejected"] == [{"service": 0, "count": 1, "cause": "reach"}]


def test_a_start_must_be_for_the_same_rates():
    start = make_plan(chain(), "min-fibers", "first-fit")
    assert make_plan(chain(slots=20), "min-fibers", start=start).value == 2
    slower = tuple(replace(service, circuit_gbps=None) for service in SERVICES)
    with pytest.raises(InputError, match="other rates or modes"):
        make_plan(chain(slower), "min-fibers", start=start)


def rates_of(scenario):
    services = demand_of(scenario).scenario.traffic.services
    return Counter(s.circuit_gbps for s in services for _ in range(s.count))


def test_a_load_becomes_services_in_the_mix_of_its_rates():
    loaded = chain((), erlangs=41, rates=(Rate(100, 3), Rate(400)))
    assert rates_of(loaded) == {100: 31, 400: 10}
    assert "100 and 400 Gb/s" in demand_of(loaded).origin


def test_a_trace_keeps_the_rates_of_its_busiest_moment():
    times = np.array([0.0, 1, 2, 9]), np.array([0.5, 5, 5, 1])
    ends = np.zeros(4, dtype=np.int32), np.array([1, 1, 2, 2], dtype=np.int32)
    trace = Trace(*times, *ends, np.array([100.0, 400, 200, 100]))
    assert rates_of(chain((), trace=trace)) == {200: 1, 400: 1}


def test_only_the_general_algorithms_apply():
    applying = [entry.name for entry in list_algorithms(chain((), erlangs=5)) if entry.applies]
    assert applying == ["auto", "search", "exact", "first-fit"]
