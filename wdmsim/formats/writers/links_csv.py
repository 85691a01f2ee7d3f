"""A network's links as CSV."""

from wdmsim.formats.scenario_writer import network_document
from wdmsim.formats.tables.headings import COLUMNS
from wdmsim.formats.writers.cells import csv_bytes, rows_of
from wdmsim.model.scenario import Scenario


def write(scenario: Scenario) -> bytes:
    links = network_document(scenario.network, scenario.choices.reserved_thz)["links"]
    columns = [column for column in COLUMNS["links"] if any(column.key in k for k in links)]
    return csv_bytes([column.title for column in columns], rows_of(links, columns))
