"""Which modes work and where they are regenerated, against trying every set of sites."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import wdmsim
from wdmsim.model.routes import Routes
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.reach import reach_of
from wdmsim.optics.verdicts import judge

MODES = [
    {"name": "noise", "gbps": 400, "ghz": 75, "gbd": 60, "osnr_db": 21},
    {"name": "reach", "gbps": 400, "ghz": 75, "reach_km": 700},
    {"name": "dispersion", "gbps": 400, "ghz": 75, "max_dispersion_ps_per_nm": 9_000},
    {"name": "all", "gbps": 800, "ghz": 150, "gbd": 130, "osnr_db": 24, "reach_km": 600},
    {"name": "hopeless", "gbps": 800, "ghz": 150, "gbd": 130, "osnr_db": 40},
]


def along_the_chain(scenario, lengths):
    routes = Routes.from_lists([range(0, 2 * hops, 2) for hops in lengths])
    return judge(reach_of(scenario), Budgets(scenario), routes)


def spare_db(scenario, budgets, links, band, mode):
    """A segment's margin, from its links' GSNR; -inf if it passes another limit."""
    km = sum(scenario.network.links[link].km for link in links)
    gsnr_db = np.array([budgets.lines[link].gsnr_db[band] for link in links])
    too_far = km > mode.get("reach_km", km) or 16.7 * km > mode.get("max_dispersion_ps_per_nm", 1e9)
    if too_far or np.isinf(gsnr_db).any():
        return -np.inf
    if "osnr_db" not in mode:
        return np.inf
    noise = (np.prod(1 + 10 ** (-gsnr_db / 10)) - 1) * 12.5 / mode["gbd"] + 2 * 10**-3.8
    return -10 * np.log10(noise) - mode["osnr_db"] - 2


@pytest.mark.parametrize("seed", range(12))
def test_regenerators_are_the_fewest_and_the_last_possible(seed):
    rng, count = np.random.default_rng(seed), 6
    sites = [{"name": str(i), "regenerators": int(rng.random() < 0.7)} for i in range(count + 1)]
    links = [
        {"a": str(i), "z": str(i + 1), "km": int(rng.integers(20, 400))}
        | ({"bands": ["C"]} if rng.random() < 0.2 else {})
        for i in range(count)
    ]
    network = {"sites": sites, "links": links, "bands": ["C", "L"]}
    scenario = wdmsim.load({"network": network, "equipment": {"modes": MODES}})
    budgets, lengths = Budgets(scenario), [count, 1, 4, 3]
    verdicts = along_the_chain(scenario, lengths)
    for route, band, index in np.ndindex(verdicts.works.shape):
        hops, mode, cell = lengths[route], MODES[index], (route, band, index)
        allowed = [site for site in range(1, hops) if sites[site]["regenerators"]]
        margins = {
            stops: min(
                spare_db(scenario, budgets, range(*ends), band, mode)
                for ends in pairwise([0, *stops, hops])
            )
            for size in range(len(allowed) + 1)
            for stops in combinations(allowed, size)
        }
        possible = [stops for stops, margin in margins.items() if margin >= 0]
        assert verdicts.works[cell] == bool(possible)
        expected = max(possible, key=lambda stops: (-len(stops), stops), default=())
        assert tuple(np.flatnonzero(verdicts.regenerated[cell])) == expected
        if possible and "osnr_db" in mode:
            assert verdicts.margin_db[cell] == pytest.approx(margins[expected])


def test_the_catalogue_reaches_as_far_as_the_manual_says():
    """Spans of 80 km, with a ROADM after every fourth."""
    farthest = {}
    for spans in 1, 2, 3, 5, 6, 8, 9, 12, 13, 37, 38, 42, 43, 48, 49:
        sizes = [4] * (spans // 4) + [spans % 4] * bool(spans % 4)
        links = [{"a": i, "z": i + 1, "spans_km": [80] * n} for i, n in enumerate(sizes)]
        network = {"links": links, "bands": ["C"]}
        scenario = wdmsim.load({"network": network, "equipment": {"modes": "standard"}})
        works, modes = along_the_chain(scenario, [len(links)]).works[0, 0], scenario.network.modes
        farthest |= {modes[mode].name: 80 * spans for mode in np.flatnonzero(works)}
    reaches = [farthest[mode.name] for mode in modes]
    assert reaches == [3_840, 2_960, 960, 80, 400, 3_360, 960, 160, 640]
