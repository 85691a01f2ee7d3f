"""A network as GNPy's JSON. GNPy sets the amplifiers, and places them where no spans are stated."""

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from wdmsim.formats.mistakes import some
from wdmsim.model.network import Link, Site
from wdmsim.model.optics import Optics, numbers_in
from wdmsim.model.scenario import Scenario

# For each of a line's keys, GNPy's name for it and the size of our unit in GNPy's.
_PARAMS = {
    "loss_db_per_km": ("loss_coef", 1),
    "connector_in_db": ("con_in", 1),
    "connector_out_db": ("con_out", 1),
    "dispersion_ps_per_nm_km": ("dispersion", 1e-6),
    "gamma_per_w_km": ("gamma", 1e-3),
}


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
    for a, z, line in _lines(scenario):
        elements += line
        hops += pairwise([f"roadm {a}", *(element["uid"] for element in line), f"roadm {z}"])
    document = {
        "network_name": scenario.name,
        "elements": elements,
        "connections": [{"from_node": start, "to_node": end} for start, end in hops],
    }
    return json.dumps(document, indent=2).encode()


def _location(site: Site) -> dict[str, Any]:
    return {"city": site.name, "region": "", "latitude": site.lat or 0, "longitude": site.lon or 0}


def _lines(scenario: Scenario) -> Iterator[tuple[str, str, list[dict[str, Any]]]]:
    """Yield the two sites and the elements of each direction of each lit pair."""
    network = scenario.network
    for number, link in enumerate(network.links, start=1):
        ends, spans = (
            (network.site_names[link.a], network.site_names[link.z]),
            _spans(link, scenario.optics),
        )
        for pair in range(1, link.fibers + 1):
            for step in (1, -1):
                a, z = ends[::step]
                name = f"({a} → {z})-{number}.{pair}"
                if not (link.optics and link.optics.spans_km):
                    yield a, z, [_fiber(f"fiber {name}", spans[0])]
                    continue
                line = [{"uid": f"booster {name}", "type": "Edfa"}]
                for place, params in enumerate(spans[::step], start=1):
                    line.append(_fiber(f"fiber {name}.{place}", params))
                    line.append({"uid": f"amplifier {name}.{place}", "type": "Edfa"})
                yield a, z, line


def _fiber(uid: str, params: dict[str, Any]) -> dict[str, Any]:
    return {"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params}


def _spans(link: Link, optics: Optics) -> list[dict[str, Any]]:
    """Return the parameters of each stated span, or of the whole link as one fiber."""
    own = link.optics.given() if link.optics else {}
    keys = {"loss_db_per_km": optics.loss_db_per_km, **optics.changed(), **own}
    if "spans_km" in own:
        keys = {key: getattr(optics, key) for key in ("connector_in_db", "connector_out_db")} | keys
    spans = []
    for place, km in enumerate(numbers_in(own.get("spans_km", link.km or 0))):
        params = {"length": km, "length_units": "km"}
        for key, (name, unit) in _PARAMS.items():
            if (value := keys.get(key)) is not None:
                value = value[place] if isinstance(value, tuple) else value
                params[name] = float(f"{value * unit:.6g}")
        spans.append(params)
    return spans
