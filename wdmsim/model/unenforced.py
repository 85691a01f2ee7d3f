"""What `path` takes into account and the commands that place lightpaths do not.

They must not answer as if a limit were not there, so they refuse it or carry a caveat.
"""

from collections.abc import Iterator
from dataclasses import replace

from wdmsim.errors import InputError
from wdmsim.model.network import Network
from wdmsim.model.scenario import Caveat, Scenario
from wdmsim.text import listed

NO_REGENERATORS = Caveat(
    "Regenerators count only in `wdmsim path` and on the Path page. Everywhere else no circuit is "
    "regenerated, so one that is beyond reach is rejected."
)
_FITTED_BY_REACH = Caveat("Lit pairs were fitted as if no mode had an OSNR or a dispersion limit.")


def refuse_quality_limits(scenario: Scenario) -> None:
    """Raise an InputError if a mode has a limit that placing a lightpath would ignore."""
    if names := [f'"{mode.name}"' for mode in scenario.network.modes if mode.limits_quality]:
        states = "modes {} state" if names[1:] else "mode {} states"
        raise InputError(
            f"The {states.format(listed(names))} an OSNR or a dispersion limit. Only "
            "`wdmsim path` and the Path page take those. To simulate, plan or study this network, "
            "give each mode a reach_km in their place."
        )


def by_reach_alone(scenario: Scenario) -> Scenario:
    """Return the scenario without those limits, for work that reading it depends on."""
    if not any(mode.limits_quality for mode in scenario.network.modes):
        return scenario
    modes = (
        replace(mode, osnr_db=None, max_dispersion_ps_per_nm=None)
        for mode in scenario.network.modes
    )
    return replace(scenario, network=replace(scenario.network, modes=tuple(modes)))


def caveats_of(network: Network, fitted: bool) -> Iterator[Caveat]:
    if network.regenerator_limits.any():
        yield NO_REGENERATORS
    if fitted and any(mode.limits_quality for mode in network.modes):
        yield _FITTED_BY_REACH
