"""Every command starts from the same network, and says the same about it."""

import random
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.provision.brute_force import (
    SITES,
    all_fit,
    choices_of,
    everything_fits,
    nearly_full,
)
from tests.studies.forecast.cases import legs_of
from wdmsim.model.traffic import Service
from wdmsim.provision.standing import standing
from wdmsim.sim.simulation import Simulation


def rows_of(table, name):
    columns = [name, "unit", "role", "route", "channel", "fibers"]
    return sorted(map(tuple, table[columns].to_numpy().tolist()))


def cells_of(network, positions):
    return Counter((network.resources_of(arc), w) for route, w, *_ in positions for arc in route)


@settings(max_examples=60)
@given(nearly_full())
def test_all_commands_start_from_one_assignment_that_carries_all_that_can_be(document):
    scenario = wdmsim.load(document)
    simulated = wdmsim.simulate(scenario)
    today = rows_of(simulated.lightpaths, "circuit")
    assert rows_of(wdmsim.failures(scenario, extra_fibers=False).lightpaths, "name") == today
    assert (simulated.to_dict()["unplaced"] == []) == everything_fits(scenario)
    if not simulated.to_dict()["unplaced"]:
        plan = wdmsim.plan(scenario, "max-accepted", time_limit=1)
        assert rows_of(plan.lightpaths, "service") == today
        forecast = wdmsim.forecast(scenario, 1, plans="reoptimised")
        assert legs_of(forecast.kept.quarters[0].assignment) == legs_of(plan.assignment)
        assert forecast.cost == wdmsim.plan(scenario, "min-added-fibers", time_limit=1).value == 0


@settings(max_examples=40)
@given(nearly_full(), st.permutations(SITES), st.booleans())
def test_an_order_fits_only_on_channels_that_the_standing_circuits_leave_free(
    document, sites, protected
):
    scenario = wdmsim.load(document)
    network, fit = scenario.network, wdmsim.fits(scenario, *sites[:2], protected=protected)
    held = cells_of(network, standing(scenario).assignment.lightpaths.positions())
    order = Service(*map(network.site_index.get, sites[:2]), protected=protected)
    choices = choices_of(scenario, order, new=True)
    if fit.fits:
        taken = tuple(sorted(cells_of(network, fit.placed).elements()))
        assert taken in choices
        assert all_fit(scenario, [[taken]], held)
    elif not protected:
        assert not all_fit(scenario, [choices], held)


@settings(max_examples=30)
@given(nearly_full())
def test_a_simulated_cut_and_the_failure_study_agree_on_each_fate_and_route(document):
    study = wdmsim.failures(document, extra_fibers=False)
    for risk in (failure.risk for failure in study.tried if failure.risk.kind != "site"):
        simulation = Simulation(wdmsim.load(document | {"events": [{"at": 1, "cut": risk.name}]}))
        simulation.warm_up()
        before = legs_of(simulation.assignment())
        simulation.advance(2)
        after, cut = legs_of(simulation.assignment()), set(risk.links)

        def is_intact(position, cut=cut):
            return cut.isdisjoint(arc >> 1 for arc in position.route)

        seen = {}
        for service in {leg[0] for leg, position in before.items() if not is_intact(position)}:
            up = [at for leg, at in after.items() if leg[0] == service and is_intact(at)]
            spared = any(is_intact(at) for leg, at in before.items() if leg[0] == service)
            fate = "protected" if spared else "restored" if up else "lost"
            seen[service] = (fate, *((up[0].route, (up[0].wavelength + 1,)) if up else ((), ())))
        hits = study.hits_of(risk, restoration=True)
        assert {hit.service: (hit.fate, hit.onward, hit.channels) for hit in hits} == seen


@settings(max_examples=20)
@given(nearly_full(), st.integers(0, 99))
def test_the_order_of_the_rows_changes_no_result(document, seed):
    def results(services):
        traffic = {"services": services, "growth": 0.8, "erlangs": 2}
        scenario = wdmsim.load(document | {"traffic": traffic}, {"run.requests": 50})
        forecast, study = (
            wdmsim.forecast(scenario, 1, plans="reoptimised"),
            wdmsim.failures(scenario, "link"),
        )
        return (
            rows_of(wdmsim.simulate(scenario).lightpaths, "circuit"),
            [forecast.to_dict()[key] for key in ("periods", "orders", "needs_build", "answer")],
            forecast.reoptimised.period_entries,
            [study.to_dict()[key] for key in ("failures", "extra_fibers")],
            wdmsim.fits(scenario, "A", "E").answer,
        )

    services = document["traffic"]["services"]
    assert results(random.Random(seed).sample(services, len(services))) == results(services)


@settings(max_examples=15)
@given(nearly_full(), st.sampled_from(["max-accepted", "min-wavelengths", "min-fibers"]))
def test_a_plan_that_is_written_stands_as_it_was_planned(tmp_path_factory, document, objective):
    document["traffic"]["services"] = [
        s for s in document["traffic"]["services"] if s["name"] != "last"
    ]
    out = tmp_path_factory.mktemp("plan") / "built.toml"
    plan = wdmsim.plan(document, objective, time_limit=0.05, out=out)
    built = wdmsim.load(out)
    assert legs_of(standing(built).assignment) == legs_of(plan.assignment)
    assert built.network == plan.design.network
