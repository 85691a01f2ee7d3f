"""A network as GNPy's JSON.

Where the scenario says something of signal quality or amplifiers, each amplifier has its type and
power, and the file goes with our equipment library. Otherwise GNPy designs them, with its own.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

from wdmsim.formats.mistakes import some
from wdmsim.model.network import Link, Site
from wdmsim.model.optics import Optics, numbers_in
from wdmsim.model.scenario import Scenario
from wdmsim.optics.line import LineSystem

# For each of a line's keys, GNPy's name for it and the size of our unit in GNPy's.
_PARAMS = {
    "loss_db_per_km": ("loss_coef", 1),
    "connector_in_db": ("con_in", 1),
    "connector_out_db": ("con_out", 1),
    "dispersion_ps_per_nm_km": ("dispersion", 1e-6),
    "dispersion_slope_ps_per_nm2_km": ("dispersion_slope", 1e3),
    "gamma_per_w_km": ("gamma", 1e-3),
}
_OF_AMPLIFIERS = {"noise_figure_db", "booster_noise_figure_db", "launch_dbm", "roadm_output_dbm"}


def why_not(scenario: Scenario) -> str | None:
    network = scenario.network
    labelled = zip(network.link_labels, network.links, strict=True)
    if unknown := [label for label, link in labelled if link.km is None and link.fibers]:
        return f"GNPy needs each link's length. Give the km of {some(unknown)}."
    return None


def write(scenario: Scenario) -> bytes:
    network = scenario.network
    elements: list[dict[str, Any]] = []
    hops: list[tuple[str, str]] = []
    for site in network.sites:
        roadm, transceiver = f"roadm {site.name}", f"trx {site.name}"
        for uid, kind in ((transceiver, "Transceiver"), (roadm, "Roadm")):
            elements.append({"uid": uid, "type": kind, "metadata": {"location": _location(site)}})
        hops += [(transceiver, roadm), (roadm, transceiver)]
    roadms = {element["uid"]: element for element in elements}
    for a, z, line, output_dbm in _lines(scenario):
        elements += line
        if output_dbm is not None:
            degrees = roadms[f"roadm {a}"].setdefault("params", {"per_degree_pch_out_db": {}})
            degrees["per_degree_pch_out_db"][line[0]["uid"]] = round(output_dbm, 2)
        hops += pairwise([f"roadm {a}", *(element["uid"] for element in line), f"roadm {z}"])
    document = {
        "network_name": scenario.name,
        "elements": elements,
        "connections": [{"from_node": start, "to_node": end} for start, end in hops],
    }
    return json.dumps(document, indent=2).encode()


def _location(site: Site) -> dict[str, Any]:
    return {"city": site.name, "region": "", "latitude": site.lat or 0, "longitude": site.lon or 0}


def amplifier_type(noise_figure_db: float) -> str:
    return f"NF {noise_figure_db:g} dB"


def noise_figures(line: LineSystem) -> list[float]:
    """Return those of a line's amplifiers in the first band, to the digits that GNPy takes."""
    return [round(db, 2) for db in line.noise_figures_db(0)]


def _lines(scenario: Scenario) -> Iterator[tuple[str, str, list[dict[str, Any]], float | None]]:
    """Yield the sites, elements and any ROADM output of each direction of each lit pair."""
    network, optics = scenario.network, scenario.optics
    stated = {key for link in network.links if link.optics for key in link.optics.given()}
    designed = bool(network.limits_quality or optics.changed() or stated & _OF_AMPLIFIERS)
    for number, link in enumerate(network.links, start=1):
        ends = network.site_names[link.a], network.site_names[link.z]
        system = LineSystem(network, replace(link, bands=(0,) if network.bands else None), optics)
        own = link.optics.roadm_output_dbm if link.optics else None
        output_dbm = optics.roadm_output_dbm if own is None else own
        for pair, step in product(range(1, link.fibers + 1), (1, -1)):
            a, z = ends[::step]
            name = f"({a} → {z})-{number}.{pair}"
            if designed and system.spans:
                yield a, z, _amplified(name, *_design(system, output_dbm, step)), own
            elif link.optics and link.optics.spans_km:
                spans = _spans(link, optics)[::step]
                yield a, z, _amplified(name, spans, [{}] * (len(spans) + 1)), None
            else:
                yield a, z, [_fiber(f"fiber {name}", _spans(link, optics)[0])], None


def _design(
    system: LineSystem, output_dbm: float, step: int
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the parameters of each span, and the keys of each amplifier, in one direction."""
    spans, launched = system.spans[::step], system.launch_dbm[::step]
    booster, *figures = noise_figures(system)
    arriving = [
        output_dbm,
        *(dbm - span.loss_db for dbm, span in zip(launched, spans, strict=True)),
    ]
    stages = zip([booster, *figures[::step]], arriving, [*launched, launched[-1]], strict=True)
    amplifiers = [
        {
            "type_variety": amplifier_type(db),
            "operational": {
                "gain_target": round(out - into, 3),
                "delta_p": round(out, 3),
                "out_voa": 0,
            },
        }
        for db, into, out in stages
    ]
    return [_params(s.km, s._asdict() | s.fiber._asdict()) for s in spans], amplifiers


def _amplified(
    name: str, spans: list[dict[str, Any]], amplifiers: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    line = [{"uid": f"booster {name}", "type": "Edfa", **amplifiers[0]}]
    for place, params in enumerate(spans, start=1):
        line.append(_fiber(f"fiber {name}.{place}", params))
        line.append({"uid": f"amplifier {name}.{place}", "type": "Edfa", **amplifiers[place]})
    return line


def _fiber(uid: str, params: dict[str, Any]) -> dict[str, Any]:
    return {"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params}


def _spans(link: Link, optics: Optics) -> list[dict[str, Any]]:
    """Return the parameters of each stated span, or of the whole link as one fiber."""
    own = link.optics.given() if link.optics else {}
    keys = {"loss_db_per_km": optics.loss_db_per_km, **optics.changed(), **own}
    if "spans_km" in own:
        keys = {key: getattr(optics, key) for key in ("connector_in_db", "connector_out_db")} | keys
    return [
        _params(km, {k: v[place] if isinstance(v, tuple) else v for k, v in keys.items()})
        for place, km in enumerate(numbers_in(own.get("spans_km", link.km or 0)))
    ]


def _params(km: float, keys: dict[str, Any]) -> dict[str, Any]:
    given = (
        (name, keys[key] * unit)
        for key, (name, unit) in _PARAMS.items()
        if keys.get(key) is not None
    )
    return {
        "length": round(km, 6),
        "length_units": "km",
        **{name: float(f"{n:.6g}") for name, n in given},
    }
