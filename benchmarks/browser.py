"""The app on a loopback port and a headless Chromium, for browser tests, benchmarks and screenshots."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
SCREEN = {"width": 1280, "height": 720}
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
WATCHING = '[data-testid="stMain"] [class*="st-key-"][class*="-running"]'


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    """Playwright's browser, with `settle` made to work in each of its pages."""

    def __init__(self, browser: Any) -> None:
        self._browser = browser

    def new_context(self, **options: Any) -> Any:
        context = self._browser.new_context(**options)
        context.add_init_script(path=Path(__file__).with_name("settle.js"))
        return context

    def new_page(self, **options: Any) -> Any:
        return self.new_context(**options).new_page()


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=[*OFFLINE, *flags])
        try:
            yield Browser(browser)
        finally:
            browser.close()


def serve(home: Path, data: Path, *options: str, **variables: str) -> AbstractContextManager[str]:
    """Start the app as `fwb app` does, and give its address. Its output goes to `home/server.log`.

    `variables` join its environment. Unless they say otherwise, it compiles only what it is asked for.
    """
    command = [sys.executable, "-m", "benchmarks.served", "app", *options, "--port"]
    return listening(command, home, **{"FWB_DATA": str(data), "FWB_COMPILE_AHEAD": "0", **variables})


@contextmanager
def listening(command: Sequence[str], home: Path, **variables: str) -> Iterator[str]:
    """Run a server, with a free port as the last word of its command, and give its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # These keep the launcher from opening the user's own browser.
    headless = {"DISPLAY": "", "WAYLAND_DISPLAY": "", "SSH_CONNECTION": "headless"}
    environment = {**os.environ, "FWB_HOME": str(home), **headless, **variables}
    home.mkdir(parents=True, exist_ok=True)
    log = home / "server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            [*command, str(port)], cwd=ROOT, env=environment, stdout=output, stderr=output
        )
    try:
        while not _answers(port):
            if server.poll() is not None:
                raise RuntimeError(f"The app did not start:\n{log.read_text()}")
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        try:
            server.wait(10)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


@contextmanager
def design_page(data: Path) -> Iterator[Any]:
    """The Design page of a new workspace, once it shows its first cost. `data` holds the benchmarks."""
    with tempfile.TemporaryDirectory() as home, serve(Path(home), data) as url, chromium() as browser:
        page = browser.new_page(viewport=SCREEN)
        page.set_default_timeout(180_000)
        page.goto(url)
        measured(page)
        yield page


def settle(page: Any) -> None:
    """Wait until the server has answered all that was done to the page, and the answer is drawn."""
    page.evaluate("settle()")  # far cheaper than wait_for_function


def finish(page: Any) -> None:
    """Wait until the page watches no job, after which it is redrawn only when something is done to it."""
    settle(page)
    while (watching := page.locator(WATCHING)).count():
        watching.first.wait_for(state="detached")
        settle(page)


def measured(page: Any) -> str:
    """Wait for the Design page's cost of the draft as it stands, and return it."""
    finish(page)
    headline = page.locator(".st-key-design-cost").filter(has_text=re.compile(r": -?\d"))
    return headline.inner_text().partition(":")[2].strip()


def hold_and_move(page: Any, handle: str, pixels: float) -> None:
    """Drag one of the Design page's handles sideways. `page.mouse.up()` lets go."""
    box = None
    while box is None:  # a redraw can replace the handle between finding and measuring it
        box = page.get_by_role("slider", name=handle, exact=True).first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=3)


def press(page: Any, name: str, role: str = "button") -> None:
    """Click by whole words of the name, which also holds the names of its icons."""
    page.get_by_role(role, name=re.compile(rf"(^| ){re.escape(name)}($| )")).first.click()
    settle(page)


def expand(page: Any, label: str) -> None:
    """Open an expander fully. A field that is clicked while it unfolds scrolls, which closes its list."""
    page.get_by_text(label).click()
    page.wait_for_function(
        """(label) => [...document.querySelectorAll("details[open]")]
            .some((box) => box.innerText.includes(label) && !box.style.overflow && !box.style.height)""",
        arg=label,
    )


def choose(page: Any, label: str, option: str) -> None:
    """Pick an option of a select box."""
    box = page.get_by_role("combobox", name=label).first
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def enter(page: Any, label: str, text: object) -> None:
    """Type into a field, and press Enter."""
    field = page.locator("input").and_(page.get_by_label(label, exact=True))
    field.fill(str(text))
    field.press("Enter")
    settle(page)


def upload(page: Any, name: str, content: bytes) -> None:
    """Give a file to the page's one upload field."""
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    settle(page)


def download(page: Any, name: str) -> tuple[str, bytes]:
    """Press a button, and return the name and the content of the file that it gives."""
    with page.expect_download() as started:
        press(page, name)
    return started.value.suggested_filename, started.value.path().read_bytes()


def refresh(page: Any) -> None:
    page.reload()
    settle(page)


def _answers(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
