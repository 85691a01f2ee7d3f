"""A run as one HTML page, which holds all that it needs."""

from importlib.resources import files

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from wdmsim.locations import PACKAGE
from wdmsim.report import kinds
from wdmsim.report.parts import Table, number_text
from wdmsim.store.record import Record
from wdmsim.text import unit_for

MOST_ROWS = 2_000  # of a table; more would slow a browser, and the workbook has them all


def write(record: Record) -> bytes:
    pages = Environment(
        loader=FileSystemLoader(PACKAGE / "report"), autoescape=True, undefined=StrictUndefined
    )
    pages.filters["number"] = number_text
    pages.filters["after"] = lambda unit, value: unit and unit_for(value, unit)
    # The dashboard's own script draws the charts, so that they look and behave the same.
    assets = {
        "plotly": files("plotly").joinpath("package_data", "plotly.min.js"),
        "chart_script": PACKAGE / "ui" / "chart.js",
        "logo": PACKAGE / "ui" / "logo.svg",
    }
    page = pages.get_template("page.html").render(
        title=kinds.title_of(record),
        answer=record.answer,
        caveats=record.caveats,
        figures=kinds.figures_of(record),
        findings=list(kinds.findings_of(record)),
        charts=list(kinds.sections_of(record).charts(record)),
        tables=[(table, _rows(table)) for table in kinds.tables_of(record)],
        facts=kinds.facts_of(record),
        most_rows=MOST_ROWS,
        **{name: Markup(path.read_text("utf-8")) for name, path in assets.items()},
    )
    return page.encode()


def _rows(table: Table) -> list[tuple[str, ...]]:
    columns = (table.texts(column, slice(MOST_ROWS)) for column in table.columns)
    return list(zip(*columns, strict=True))
