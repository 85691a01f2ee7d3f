"""Checks a plan's JSON against the scenario as written. Only link noise is the product's own."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

from wdmsim.optics.budgets import Budgets


def check_lightpaths(written, lightpaths, built):
    """`built` is the network with the pairs, the bands and the links that the plan buys."""
    legs, cells, regenerators = defaultdict(list), Counter(), Counter()
    for path in lightpaths:
        legs[path["service"], path["unit"], path["role"]].append(path)
        _check_signal(written, path, built)
        slots = range(path["wavelength"], path["wavelength"] + path["slots"])
        for link, fiber in zip(path["links"], path["fibers"], strict=True):
            own, lit = written["network"]["links"][link], built.network.links[link]
            assert 1 <= fiber <= lit.fibers
            before = 0 if own.get("candidate") else own.get("fibers", 1)
            assert lit.fibers <= before + own.get("dark_pairs", math.inf)
            assert not set(slots) & set(own.get("reserved", ()))
            cells.update((link, fiber, slot) for slot in slots)
        regenerators[path["route"][0]] += path["segment"] > 0
    assert max(cells.values(), default=1) == 1
    for site in written["network"]["sites"]:
        most = site.get("regenerators", 0)
        assert most == "any" or regenerators[site["name"]] <= most
    for (service, unit, role), leg in legs.items():
        own = written["traffic"]["services"][service]
        _check_leg(written, own, leg)
        if own.get("protection") == "1+1":
            other = legs.get((service, unit, "working" if role == "protection" else "protection"))
            assert not _links(leg) & _links(other)


def _links(leg):
    return {link for path in leg for link in path["links"]}


def _km(written, links):
    return sum(written["network"]["links"][link]["km"] for link in links)


def _check_leg(written, service, leg):
    assert [path["segment"] for path in leg] == list(range(len(leg)))
    assert all(one["route"][-1] == other["route"][0] for one, other in pairwise(leg))
    sites = [leg[0]["route"][0], *(site for path in leg for site in path["route"][1:])]
    assert (sites[0], sites[-1]) == (service["a"], service["z"])
    assert len(set(sites)) == len(sites)
    assert set(service.get("via", ())) <= set(sites)
    assert not set(service.get("avoid", ())) & set(sites)
    assert 0.0049 * _km(written, _links(leg)) <= service.get("max_latency_ms", math.inf)


def _check_signal(written, path, built):
    network = written["network"]
    for link, hop in zip(path["links"], pairwise(path["route"]), strict=True):
        assert {network["links"][link]["a"], network["links"][link]["z"]} == set(hop)
    bands = [i for i, band in enumerate(network.get("bands", ())) for _ in range(band["slots"])]
    bands = bands or [0] * network["wavelengths"]
    run = bands[path["wavelength"] - 1 :][: path["slots"]]
    assert run == run[:1] * path["slots"]
    assert all(run[0] in (built.network.links[k].bands or run) for k in path["links"])
    modes = {mode["name"]: mode for mode in written["equipment"].get("modes", ())}
    mode, km = modes[path["mode"]] if modes else {}, _km(written, path["links"])
    assert km <= min(mode.get("reach_km", km), network.get("reach_km", km))
    assert 16.7 * km <= mode.get("max_dispersion_ps_per_nm", math.inf)
    if "osnr_db" in mode:
        line = math.expm1(Budgets(built).noise[path["links"], run[0]].sum()) * 12.5 / mode["gbd"]
        margin_db = -10 * math.log10(line + 2 * 10**-3.8) - mode["osnr_db"] - 2
        assert margin_db >= 0
        assert abs(margin_db - path["margin_db"]) < 0.002
