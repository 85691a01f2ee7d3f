"""One server for all browser tests. Every test in this folder is marked and grouped as one."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.browser import harness

# What a page shows when its script or one of its components raises.
_WATCH_FOR_EXCEPTIONS = """
setInterval(() => {
  const shown = document.querySelector('[data-testid="stException"]');
  if (shown) throw new Error(shown.innerText);
}, 250);
"""


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.browser)
    item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The default example, served from a folder outside the checkout."""
    with harness.serving(folder=tmp_path_factory.mktemp("elsewhere")) as served:
        yield served
        workers = served.workers()
    left = [pid for pid in workers if Path(f"/proc/{pid}").exists()]
    assert not left, "Workers have outlived the server."


@pytest.fixture(scope="module")
def open_tab(request):
    """`with open_tab("/fibers") as page`. A page exception or an outside request is a failure."""
    if not harness.chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no chromium on the PATH.")
    with harness.chromium() as browser:

        @contextmanager
        def opened(address="/", **options):
            if not address.startswith(("http", "file:")):
                address = request.getfixturevalue("server").url + address
            page, faults = harness.new_page(browser, **options), []
            local = ("http://127.0.0.1:", "data:", "blob:", address)
            page.on("request", lambda r: r.url.startswith(local) or faults.append(r.url))
            page.on("pageerror", lambda error: faults.append(error.message))
            page.add_init_script(_WATCH_FOR_EXCEPTIONS)
            try:
                page.goto(address)
                yield page
            finally:
                page.close()
            assert not faults

        yield opened
