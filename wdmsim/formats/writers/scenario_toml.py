"""A scenario as TOML."""

from typing import Any

import tomli_w

from wdmsim.formats.scenario_writer import to_toml
from wdmsim.model.scenario import Scenario


def write(scenario: Scenario) -> bytes:
    return to_toml(scenario).encode()


def write_document(document: dict[str, Any]) -> bytes:
    return tomli_w.dumps(document).encode()
