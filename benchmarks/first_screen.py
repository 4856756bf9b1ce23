"""How much the Design page sets before a newcomer, beside release 2.0.0."""

import sys
import tempfile
from pathlib import Path

from benchmarks import browser
from benchmarks.harness import Ledger, Row, release, table

BEFORE, NOW = "Release 2.0.0", "Now"

# Runs in the page, and looks into components' shadow roots too.
_COUNT = """() => {
  const CONTROL = "a[href], button, input, select, textarea, summary, [role=slider], [role=tab]";
  const within = (root) =>
    [...(root?.querySelectorAll("*") ?? [])].flatMap((each) => [each, ...within(each.shadowRoot)]);
  const shown = within(document.body).filter((element) => {
    const { width, height, top, bottom } = element.getBoundingClientRect();
    const visible = element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
    return visible && width && height && bottom > 0 && top < innerHeight;
  });
  const texts = shown.flatMap((element) => [...element.childNodes].filter((node) => node instanceof Text));
  const prose = texts.filter((text) => !/Material/.test(getComputedStyle(text.parentElement).fontFamily));
  return {
    controls: shown.filter((element) => element.matches(CONTROL)).length,
    words: prose.flatMap((text) => text.data.split(/\\s+/)).filter((word) => /\\p{L}/u.test(word)).length,
    tabs: shown.filter((element) => element.matches("[role=tab]")).length,
  };
}"""


def run() -> None:
    ledger = Ledger("first_screen")
    ledger.measure(BEFORE, lambda: _count(release("2.0.0")))
    ledger.measure(NOW, _count, browser.ROOT)


def _count(tree: Path) -> Row:
    command = [sys.executable, "-m", "benchmarks.served", "app", "--port"]
    with (
        tempfile.TemporaryDirectory() as home,
        browser.listening(
            command, Path(home), tree, PYTHONPATH=str(tree), FWB_DATA=home, FWB_COMPILE_AHEAD="0"
        ) as url,
        browser.chromium() as chromium,
    ):
        page = chromium.new_page(viewport=browser.SCREEN)
        page.set_default_timeout(400_000)
        page.goto(url)
        browser.measured(page)
        page.wait_for_selector(".chart[data-drawn]")
        browser.finish(page)
        return page.evaluate(_COUNT)


def section() -> str:
    counts = Ledger("first_screen").rows
    rows = [
        [what.capitalize(), counts[BEFORE][what], counts[NOW][what]] for what in ("controls", "words", "tabs")
    ]
    return f"""## The first screen

What Design shows on a first visit, in Chromium at 1280 by 720. The navigation is counted, and numbers are
not words. The aim is half of each count.

{table(["", BEFORE, NOW], rows)}"""
