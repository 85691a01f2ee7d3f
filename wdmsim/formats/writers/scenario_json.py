"""A scenario as JSON, which reads far quicker than TOML when it is large."""

import json

from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.scenario import Scenario


def write(scenario: Scenario) -> bytes:
    return json.dumps(to_document(scenario), ensure_ascii=False, indent=1).encode()
