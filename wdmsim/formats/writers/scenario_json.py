"""A scenario as JSON, which reads far quicker than TOML when it is large."""

import json
from typing import Any

from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.scenario import Scenario


def write(scenario: Scenario) -> bytes:
    return write_document(to_document(scenario))


def write_document(document: dict[str, Any]) -> bytes:
    return json.dumps(document, ensure_ascii=False, indent=1).encode()
