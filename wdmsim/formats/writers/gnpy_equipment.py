"""A scenario's modes, amplifier types and comb as GNPy's equipment library."""

import json
from typing import Any

from wdmsim.formats.gnpy_library import OWN_TRANSCEIVER
from wdmsim.formats.writers import gnpy_network
from wdmsim.model.bands import bands_of
from wdmsim.model.modes import Mode
from wdmsim.model.scenario import Scenario
from wdmsim.optics.line import LineSystem

why_not = gnpy_network.why_not

_ROLL_OFF = 0.15


def write(scenario: Scenario) -> bytes:
    network, optics = scenario.network, scenario.optics
    band = bands_of(network)[0]
    low = round(band.first_thz * 1e12)
    high, half = low + band.slots * network.spacing_ghz * 1e9, optics.spacing_ghz * 5e8
    lines = [LineSystem(network, link, optics) for link in network.links if link.fibers]
    figures = sorted({db for line in lines for db in gnpy_network.noise_figures(line)})
    longest = max((span.km for line in lines for span in line.spans), default=0)
    limits = {"gain_min": 0, "gain_flatmax": 60, "p_max": 40, "f_min": low, "f_max": high}
    fiber = {
        "dispersion": optics.dispersion_ps_per_nm_km / 1e6,
        "gamma": optics.gamma_per_w_km / 1e3,
    }
    library = {
        "Edfa": [
            {"type_variety": gnpy_network.amplifier_type(db), "type_def": "fixed_gain", "nf0": db}
            | limits
            | {"allowed_for_design": True}
            for db in figures
        ],
        "Fiber": [{"type_variety": "SSMF", **fiber, "pmd_coef": 1.265e-15}],
        "Span": [
            {
                "power_mode": True,
                "delta_power_range_db": [0, 0, 0.5],
                "max_length": max(optics.max_span_km, int(longest) + 1),
                "length_units": "km",
                "padding": 0,
                "EOL": 0,
                "con_in": optics.connector_in_db,
                "con_out": optics.connector_out_db,
            }
        ],
        "Roadm": [
            {
                "target_pch_out_db": optics.roadm_output_dbm,
                "add_drop_osnr": optics.add_drop_osnr_db,
                "pmd": 0,
                "pdl": 0,
                "restrictions": {"preamp_variety_list": [], "booster_variety_list": []},
            }
        ],
        "SI": [
            {
                "f_min": low + half,
                "f_max": high - half,
                "baud_rate": optics.symbol_rate_gbd * 1e9,
                "spacing": optics.spacing_ghz * 1e9,
                "power_dbm": 0,
                "power_range_db": [0, 0, 1],
                "roll_off": _ROLL_OFF,
                "tx_osnr": optics.transmitter_osnr_db,
                "sys_margins": optics.margin_db,
                "use_si_channel_count_for_design": True,
            }
        ],
        "Transceiver": [
            {
                "type_variety": OWN_TRANSCEIVER,
                "frequency": {"min": low + half, "max": high - half},
                "mode": [_mode(mode, scenario) for mode in scenario.transceivers.modes],
            }
        ],
    }
    return json.dumps(library, indent=2).encode()


def _mode(mode: Mode, scenario: Scenario) -> dict[str, Any]:
    """GNPy needs an OSNR, so a mode that states none needs 0 dB."""
    optics, most = scenario.optics, mode.max_dispersion_ps_per_nm
    gbd = mode.gbd or mode.ghz * optics.symbol_rate_gbd / optics.spacing_ghz
    keys = {
        "format": mode.name,
        "bit_rate": round(mode.gbps * 1e9),
        "baud_rate": round(gbd * 1e9),
        "min_spacing": round(mode.ghz * 1e9),
        "OSNR": mode.osnr_db or 0,
        "roll_off": _ROLL_OFF,
        "tx_osnr": mode.transmitter_osnr_db or optics.transmitter_osnr_db,
        "cost": scenario.end_cost(mode),
    }
    table = [{"chromatic_dispersion": ps_per_nm, "penalty_value": 0} for ps_per_nm in (0, most)]
    return keys | {"penalties": table} if most else keys
