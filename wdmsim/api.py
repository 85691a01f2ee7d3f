"""The public functions. Pages and commands call these too, so all three give the same numbers."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from wdmsim.engine.registry import algorithm_named
from wdmsim.errors import InputError
from wdmsim.formats.scenario_reader import Source, read_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.scenario import Scenario
from wdmsim.sim.fit import fit_fibers
from wdmsim.sim.policies import check_policy, register_policy
from wdmsim.sim.result import SimulationResult
from wdmsim.sim.run import run_scenario

__all__ = ["load", "register_policy", "simulate"]


def load(source: Source | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario: a path, an example's name, a dict or a loaded scenario.

    `overrides` replaces keys as `--set` does, for example {"traffic.erlangs": 300}.
    """
    if isinstance(source, Scenario):
        if not overrides:
            return source
        return replace(load(to_document(source), overrides), warnings=source.warnings)
    draft = read_scenario(source, overrides)
    scenario = draft.scenario
    try:
        check_policy(scenario.policy)
        _check_algorithm_name(scenario.engine.algorithm)
        return fit_fibers(scenario, draft.links_to_fit) if draft.links_to_fit else scenario
    except InputError as error:
        raise InputError(f"{draft.source}: {error}") from None


def _check_algorithm_name(name: str) -> None:
    try:
        algorithm_named(name)
    except InputError as error:
        raise InputError(f"engine.algorithm: {error}") from None


def simulate(
    scenario: Source | Scenario, *, progress: Callable[[float], None] | None = None
) -> SimulationResult:
    """Send a scenario's requests through its network. `progress` hears the share done."""
    return run_scenario(load(scenario), progress)
