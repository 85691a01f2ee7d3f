"""`wdmsim app`."""

import errno
import importlib
import ipaddress
import socket
import sys
import webbrowser
from contextlib import suppress
from threading import Thread
from typing import Annotated

import typer

from wdmsim.cli.options import SCENARIO_HELP, SetOption, load_scenario
from wdmsim.errors import InputError

_USUAL_PORTS = range(8501, 8521)

Source = Annotated[str, typer.Argument(metavar="[SCENARIO]", help=SCENARIO_HELP)]
Port = Annotated[
    int | None,
    typer.Option(min=0, max=65_535, metavar="N", help="Default: the first free one from 8501."),
]
Host = Annotated[str, typer.Option(metavar="H", help="The address to listen on.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")]


def app(
    scenario: Source = "germany",
    port: Port = None,
    host: Host = "127.0.0.1",
    no_browser: NoBrowser = False,
    sets: SetOption = None,
) -> None:
    """Open the dashboard."""
    from wdmsim.cli.terminal import warn
    from wdmsim.compiled.jit import is_stored
    from wdmsim.live.opening import for_live_pages
    from wdmsim.live.priming import prime
    from wdmsim.sim.horizon import horizon_of
    from wdmsim.sim.kernel.stride import stride
    from wdmsim.sim.run import check_runnable

    opening = load_scenario(scenario, sets)
    if not is_stored(stride):  # so that the compiler works while the browser starts
        prime(for_live_pages(opening))
    check_runnable(opening)
    horizon_of(opening)

    from wdmsim.live.tabs import TABS  # slow to import, so the compiler starts first

    TABS.opening = opening
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        bound, port = listener.getsockname()[:2]
        address = ipaddress.ip_address(bound)
        if not address.is_loopback:
            warn(f"There is no login: anyone who can reach {host}, port {port}, can use this.")
        name = "localhost" if address.is_unspecified else f"[{host}]" if ":" in host else host
        url = f"http://{name}:{port}"
        print(f"wdmsim is at {url} (Ctrl-C stops it)", flush=True)
        if not no_browser:
            Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        hosts = ["localhost", "127.0.0.1", "::1", host] if address.is_loopback else ["*"]
        _serve(
            listener, {"server.address": host, "server.port": port, "server.allowedHosts": hosts}
        )


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {host}, port {candidate}: {error}. Check --host and --port."
                ) from None
    raise InputError(f"Port {candidate} is already in use. Choose another with --port.")


def _serve(listener: socket.socket, options: dict[str, object]) -> None:
    """Serve app.py in this process, on a socket that already takes connections."""
    import uvicorn
    from streamlit.web.bootstrap import load_config_options

    from wdmsim.locations import app_folder

    sys.path.insert(0, str(app_folder()))
    dashboard = importlib.import_module("app").app
    load_config_options(options)
    settings = uvicorn.Config(
        dashboard, log_level="warning", ws_per_message_deflate=False, timeout_graceful_shutdown=2
    )
    uvicorn.Server(settings).run([listener])
