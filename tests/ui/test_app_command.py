import socket
from unittest.mock import MagicMock, Mock

import pytest

from wdmsim.cli import app as command
from wdmsim.errors import InputError
from wdmsim.live.tabs import TABS


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr(TABS, "opening", None)
    monkeypatch.setattr(command, "_serve", serve := Mock())
    return serve


def test_by_default_only_this_computer_is_served(serve, capsys):
    command.app("nsfnet", port=0, no_browser=True, sets=["traffic.erlangs=7"])
    options, printed = serve.call_args.args[1], capsys.readouterr()
    assert f"http://127.0.0.1:{options['server.port']}" in printed.out
    assert "*" not in options["server.allowedHosts"]
    assert "login" not in printed.err
    assert TABS.opening.traffic.erlangs == 7


def test_another_host_comes_with_a_warning(serve, monkeypatch, capsys):
    listener = MagicMock()
    listener.__enter__().getsockname.return_value = ("0.0.0.0", 8501)
    monkeypatch.setattr(command, "_listen", lambda host, port: listener)
    command.app(host="0.0.0.0", no_browser=True)
    assert "There is no login" in capsys.readouterr().err


def test_a_port_in_use_is_named(serve):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is already in use"):
            command.app(port=port, no_browser=True)


def test_a_bad_scenario_is_refused_before_anything_is_served(serve):
    with pytest.raises(InputError, match='Did you mean "germany"'):
        command.app("germny", no_browser=True)
    serve.assert_not_called()
