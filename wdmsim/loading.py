"""From a source to a scenario that can run: the steps that need the simulator or the engine."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wdmsim.engine.registry import algorithm_named
from wdmsim.errors import InputError
from wdmsim.formats.scenario_reader import Draft, Source, read_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.fields import fold
from wdmsim.model.scenario import Scenario
from wdmsim.provision.fitting import fit_fibers
from wdmsim.sim.policies import check_policy


def load(source: Source | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Parameters
    ----------
    source : path, str, dict, networkx.Graph or Scenario
        A scenario or network file, or the name of an example, a built-in network or a generator.
    overrides : dict, optional
        Keys to replace, as `--set` does.

    Returns
    -------
    Scenario
        A value to pass to the other functions. To vary it, load it again with overrides.

    Raises
    ------
    InputError
        If the source cannot be read or has mistakes. The message names each place and its fix.

    Examples
    --------
    >>> wdmsim.load("ring:4", {"network.wavelengths": 8, "traffic.erlangs": 10})
    <Scenario 'ring:4': 4 sites, 4 links>
    """
    if isinstance(source, Scenario):
        if not overrides:
            return source
        return _varied(source, overrides)
    return finish(read_scenario(source, overrides))


def _varied(scenario: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    """Fitted fibers stay as they are, unless `network.fibers` is among the overrides."""
    document = to_document(scenario)
    keys = {fold(key) for key in overrides}
    if "network.fibers" in keys:
        for link in scenario.default_fiber_links:
            del document["network"]["links"][link]["fibers"]
    varied = load(document, overrides)
    varied = replace(varied, warnings=tuple(dict.fromkeys(scenario.warnings + varied.warnings)))
    if keys & {"network.links", "network.topology", "network.changes", "network.fibers"}:
        return varied
    return replace(varied, default_fiber_links=scenario.default_fiber_links)


def finish(draft: Draft) -> Scenario:
    """Check a draft's policy and algorithm names, and fit its fibers."""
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
