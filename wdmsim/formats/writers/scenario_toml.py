"""A scenario as TOML."""

from wdmsim.formats.scenario_writer import to_toml
from wdmsim.model.scenario import Scenario


def write(scenario: Scenario) -> bytes:
    return to_toml(scenario).encode()
