"""What the dashboard adds to Streamlit's server: Plotly's script, and an eye on its workers."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from importlib.resources import files

from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route
from streamlit.runtime import Runtime

from wdmsim.live.tabs import TABS


def _plotly_script(_: Request) -> FileResponse:
    path = files("plotly").joinpath("package_data", "plotly.min.js")
    return FileResponse(str(path), headers={"Cache-Control": "max-age=86400"})


# Under any prefix, so that the dashboard also works below a proxy's path.
ROUTES = [Route("/{prefix:path}wdmsim-plotly.js", _plotly_script)]


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    import_module("pandas")  # or the first page with a table would stay blank while it loads
    TABS.watch(lambda session: Runtime.instance().is_active_session(session))
    try:
        yield
    finally:
        TABS.close_all()
