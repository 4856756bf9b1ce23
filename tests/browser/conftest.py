"""One server and one Chromium for all browser tests. They share a workspace, as a user's tabs do.

While a page is redrawn it holds old and new elements side by side. So a test acts through the helpers of
benchmarks/browser.py, which return once the answer is drawn, or follows its own action with `settle`. The end
of a job redraws a page unasked: `finish` waits for that.
"""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest

from benchmarks import browser as headless

PATIENCE_MS = 180_000  # the first search of a fresh installation compiles its kernels


class Server(NamedTuple):
    url: str
    home: Path
    data: Path


@pytest.fixture(scope="session")
def browser():
    if not (headless.find_chromium() and find_spec("playwright")):
        reason = "the browser tests need Playwright, and Chromium on the PATH"
        if os.environ.get("FWB_REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE_MS)
    with headless.chromium("--process-per-site") as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    home, data = tmp_path_factory.mktemp("served-home"), tmp_path_factory.mktemp("served-data")
    with headless.serve(home, data) as url:
        yield Server(url, home, data)


@pytest.fixture(scope="session")
def window(browser):
    """Shared, so that the app's scripts are fetched and compiled once."""
    context = browser.new_context(viewport=headless.SCREEN)
    context.set_default_timeout(PATIENCE_MS)
    yield context
    context.close()


@pytest.fixture
def visit(server, window):
    """`visit("solve")` opens a page in a new tab.

    The test fails if the server logs a traceback, a script throws, or anything is asked of another host.
    """
    log = server.home / "server.log"
    logged_before = log.stat().st_size
    tabs, faults = [], []
    # A tab that stays open keeps the site's process alive between tests, and its compiled scripts with it.
    if (health := f"{server.url}/_stcore/health") not in [tab.url for tab in window.pages]:
        window.new_page().goto(health)

    def check_host(request):
        if not request.url.startswith((server.url, "blob:", "data:")):
            faults.append(f"asked for {request.url}")

    def open_tab(address=""):
        tab = window.new_page()
        tabs.append(tab)
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("request", check_host)
        tab.goto(f"{server.url}/{address}")
        headless.settle(tab)
        return tab

    yield open_tab
    for tab in tabs:
        tab.close()
    logged = log.read_bytes()[logged_before:].decode(errors="replace")
    assert "Traceback" not in logged, logged
    assert not faults


@pytest.fixture
def sample_in_hand(visit):
    """Whatever an earlier test has saved or chosen."""
    tab = visit("solve")
    headless.choose(tab, "Calendar", "No calendar")
    headless.choose(tab, "Instance", "sample-small")
    tab.close()
