"""Clients on waves, today and through time."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from wdmsim.errors import InputError
from wdmsim.model.clients import waves_of
from wdmsim.model.traffic import Service
from wdmsim.planning.demand import with_services
from wdmsim.provision.growth import NEVER
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.timeline import timeline

START = date(2027, 1, 1)
LINKS = [{"a": a, "z": z, "km": 100} for a, z in ("AB", "BC", "AC")]
MODES = [
    {"name": "100G", "gbps": 100, "ghz": 50},
    {"name": "400G", "gbps": 400, "ghz": 75, "reach_km": 600},
    {"name": "800G", "gbps": 800, "ghz": 150, "reach_km": 50},
]
TRIANGLE = wdmsim.load(
    {"network": {"links": LINKS}, "traffic": {"line_rate_gbps": 400}, "run": {"start": START}}
)


def client(gbps, count=1, ends=(0, 1), **terms):
    return Service(*ends, count, client_gbps=gbps, **terms)


def on(days):
    return START + timedelta(days)


def inventory(*services, growth=0.0, base=TRIANGLE):
    base = replace(base, traffic=replace(base.traffic, growth=growth))
    return Inventory(with_services(base, services))


def by_quarter(ahead):
    return [len(ahead.live(ahead.day_of(day))) for day in ahead.quarters]


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for index, part in enumerate(rest):
            yield [*rest[:index], [items[0], *part], *rest[index + 1 :]]


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from([40, 100, 120, 130, 150, 160, 200, 250]), st.integers(0, 2)),
        min_size=1,
        max_size=7,
    )
)
def test_the_packing_takes_as_few_waves_as_any_partition(rows):
    def holds(wave):
        return sum(gbps for gbps, _ in wave) <= 400 and not {1, 2} <= {kind for _, kind in wave}

    limits = [{}, {"via": (2,)}, {"avoid": (2,)}]
    waves = inventory(*(client(gbps, **limits[kind]) for gbps, kind in rows)).circuits()
    assert len(waves) == min(len(split) for split in partitions(rows) if all(map(holds, split)))


def test_the_search_saves_the_wave_that_largest_first_wastes():
    assert len(inventory(client(160, 2), client(120, 4)).circuits()) == 2


rows_in_time = st.builds(
    lambda gbps, count, ends, start, days, latency, growth: client(
        gbps, count, ends, start=on(start), end=days and on(start + days), **latency, growth=growth
    ),
    st.sampled_from([10, 40, 100, 150, 400]),
    st.integers(1, 6),
    st.sampled_from([(0, 1), (1, 0), (1, 2)]),
    st.sampled_from([-30, 0, 10, 20, 90, 200]),
    st.sampled_from([None, 10, 20, 70, 180]),
    st.sampled_from([{}, {"max_latency_ms": 2}, {"max_latency_ms": 1}, {"protected": True}]),
    st.sampled_from([0, 0, 0, 1.5, -0.6]),
)


@settings(max_examples=60)
@given(st.lists(rows_in_time, min_size=1, max_size=12), st.booleans())
def test_through_starts_and_ceases_no_wave_is_overfull_or_empty_and_no_client_is_lost(rows, spread):
    ahead = timeline(today := inventory(*rows), 1, live=spread)
    assert ahead.circuits[ahead.live(0)].tolist() == today.circuits().tolist()
    assert ahead.clients_on(0).tolist() == today.clients.tolist()
    assert len(set(ahead.circuits[["service", "unit"]].tolist())) == len(ahead.circuits)
    for day in [0, *ahead.days]:
        waves, clients = ahead.circuits[ahead.live(day)], ahead.clients_on(day)
        riding = waves_of(clients, waves)
        loads = np.bincount(riding, clients["gbps"], len(waves))
        assert ((loads > 0) & (loads <= 400)).all()
        assert len(set(clients[["service", "unit"]].tolist())) == len(clients)
        counts = Counter(clients["service"].tolist())
        for index, row in enumerate(rows):
            live = row.start <= on(day) < (row.end or date.max)
            assert counts[index] == row.count * live or (row.growth and live)
        for own, lead in zip(clients["service"], waves["service"][riding], strict=True):
            own, lead = rows[own], rows[lead]
            assert ({own.a, own.z}, own.protected) == ({lead.a, lead.z}, lead.protected)
            assert (lead.max_latency_ms or 9) <= (own.max_latency_ms or 9)


def test_spare_room_is_used_first_and_an_empty_wave_is_released():
    rows = (
        client(100, 3, end=on(50)),
        client(100, start=on(10), end=on(60)),
        client(10, start=on(20), end=on(30)),
        client(400, start=on(70)),
    )
    ahead = timeline(inventory(*rows), 1)
    lives = zip(ahead.circuits["service"], ahead.starts, ahead.ends, strict=True)
    assert list(lives) == [(0, 0, 60), (2, 20, 30), (3, 70, NEVER)]


def test_rows_on_one_route_and_channel_are_one_wave_if_they_fit_one():
    def row(gbps, ends=(0, 1), route=(0,), wavelength=4):
        return Service(*ends, gbps=gbps, route=route, wavelength=wavelength, pinned=True)

    assert inventory(row(100), row(300, (1, 0), (1,))).counts.sum() == 1
    assert inventory(row(200), row(300)).counts.sum() == 2
    assert inventory(row(100), row(100, wavelength=5)).counts.sum() == 2


def test_a_client_joins_a_wave_on_a_stated_route_only_if_that_meets_its_limits():
    round_about = client(10, route=(4, 3), wavelength=0)
    assert inventory(round_about, client(10, max_latency_ms=1)).counts.sum() == 1
    assert inventory(round_about, client(10, max_latency_ms=0.9)).counts.sum() == 2
    assert inventory(round_about, client(10, avoid=(2,))).counts.sum() == 2


@pytest.mark.parametrize("pairs", [[(0, 1)], [(0, 1), (1, 2), (0, 2)]])
def test_one_percent_of_growth_on_fifty_full_waves_adds_at_most_one(pairs):
    rows = [client(400, ends=pairs[index % len(pairs)]) for index in range(50)]
    assert by_quarter(timeline(inventory(*rows, growth=0.01), 2)) == [50] * 4 + [51] * 5


def test_growth_is_shared_among_pairs_by_their_size_however_they_are_listed():
    rows = [*[client(10)] * 30, client(10, 30, (1, 2))]
    ahead = timeline(inventory(*rows, growth=0.2), 1)
    assert np.bincount(ahead.clients_on(365)["service"] == 30).tolist() == [36, 36]


def test_growth_keeps_its_rows_route_and_leaves_its_channel():
    pinned = inventory(client(400, route=(0,), wavelength=4, pinned=True), growth=1)
    stated = pinned.stated(timeline(pinned, 1).circuits)
    assert (stated.wavelengths.tolist(), stated.routes.as_tuples()) == ([4, -1], [(0,), (0,)])


def test_a_wave_has_the_slowest_rate_that_holds_it_among_the_modes_that_reach():
    tables = {"network": {"links": LINKS, "bands": ["C"]}, "equipment": {"modes": MODES}}
    base = wdmsim.load(tables | {"run": {"start": START}})
    assert inventory(client(10, 45), base=base).circuits()["gbps"].tolist() == [400, 100]
    later = client(10, 5, start=on(9)), client(100, start=on(99))
    assert timeline(inventory(*later, base=base), 1).circuits["gbps"].tolist() == [400]
    assert inventory(client(10, 11, mode=0), base=base).circuits()["gbps"].tolist() == [100, 100]


def test_a_client_that_is_faster_than_every_wave_is_named():
    with pytest.raises(InputError, match=r'"big" \(A–B\) run at 800 Gb/s.*line_rate_gbps'):
        inventory(client(800, name="big"))


def test_volumes_by_year_are_met_on_each_first_of_january_and_rise_evenly_between():
    sales = Service(0, 1, by_year=((2028, 800), (2029, 2400)))
    assert by_quarter(timeline(inventory(sales), 3)) == [0] * 4 + [2, 3, 4, 5] + [6] * 5


def test_an_order_grows_from_its_own_start_at_its_own_rate():
    order = Service(0, 1, 10, start=date(2028, 1, 1), growth=1)
    assert by_quarter(timeline(inventory(order, growth=0.3), 2))[3:] == [0, 10, 12, 14, 17, 20]
    assert by_quarter(timeline(inventory(order), 2, grows=False))[-1] == 10


def test_spread_growth_comes_on_many_days_and_reaches_each_quarters_figure():
    growing = inventory(Service(0, 1, 50), Service(1, 2, gbps=9000), growth=0.5)
    spread = timeline(growing, 2, live=True)
    assert by_quarter(spread) == by_quarter(timeline(growing, 2))
    assert len(spread.days) > 50
