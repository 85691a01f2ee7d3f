"""A run as one HTML page, which holds all that it needs."""

from importlib.resources import files

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from wdmsim.locations import PACKAGE
from wdmsim.report import kinds
from wdmsim.report.link_ends import with_ends
from wdmsim.report.parts import Table, number_text
from wdmsim.store.record import Record
from wdmsim.text import unit_for

MOST_ROWS = 2_000  # of a table; more would slow a browser, and the workbook has them all
_MOST_ORDERS = 8  # on a cover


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
    pages.filters["rows"] = _rows
    sections = kinds.sections_of(record)
    cover = getattr(sections, "cover", lambda record: None)(record)
    page = pages.get_template("page.html").render(
        title=kinds.title_of(record),
        answer=with_ends(record.scenario.network, record.answer),
        caveats=record.caveats,
        figures=kinds.figures_of(record),
        cover=cover,
        findings=list(kinds.findings_of(record)),
        charts=[
            own for own in sections.charts(record) if not cover or own.title != cover.map.title
        ],
        tables=kinds.tables_of(record),
        facts=kinds.facts_of(record),
        most_rows=MOST_ROWS,
        most_orders=_MOST_ORDERS,
        **{name: Markup(path.read_text("utf-8")) for name, path in assets.items()},
    )
    return page.encode()


def _rows(table: Table, most: int) -> list[tuple[str, ...]]:
    columns = (table.texts(column, slice(most)) for column in table.columns)
    return list(zip(*columns, strict=True))
