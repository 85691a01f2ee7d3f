"""A run as one HTML page, which holds all that it needs."""

from importlib.resources import files

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from wdmsim.locations import PACKAGE
from wdmsim.report.kinds import facts_of, figures_of, remarks_of, sections_of, title_of
from wdmsim.report.parts import number_text
from wdmsim.store.record import Record

MOST_ROWS = 2_000  # of a table; more would slow a browser, and the workbook has them all


def write(record: Record) -> bytes:
    sections = sections_of(record)
    pages = Environment(
        loader=FileSystemLoader(PACKAGE / "report"), autoescape=True, undefined=StrictUndefined
    )
    pages.filters["number"] = number_text
    # The dashboard's own script draws the charts, so that they look and behave the same.
    assets = {
        "plotly": files("plotly").joinpath("package_data", "plotly.min.js"),
        "chart_script": PACKAGE / "ui" / "chart.js",
        "logo": PACKAGE / "ui" / "logo.svg",
    }
    page = pages.get_template("page.html").render(
        title=title_of(record),
        answer=record.answer,
        caveats=record.caveats,
        figures=figures_of(record),
        charts=list(sections.charts(record)),
        tables=list(sections.tables(record)),
        facts=facts_of(record),
        remarks=remarks_of(record),
        most_rows=MOST_ROWS,
        **{name: Markup(path.read_text("utf-8")) for name, path in assets.items()},
    )
    return page.encode()
