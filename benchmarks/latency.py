"""From letting go of a handle on the Design page to the new surface and the new cost, in Chromium."""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from benchmarks import browser
from benchmarks.harness import Ledger, Row, table
from data.catalogue.toronto import data_folder

INSTANCES = ("hec-s-92", "car-s-91")
DRAGS, WARM_UP = 21, 3
TARGET_MS = 500

# Runs in the page. It resolves with the times from the release to the frames that follow each redraw.
_STOPWATCH = """() => {
  const chart = (key) => document.querySelector(`.st-key-${key} .chart`);
  const [surface, costs] = [chart("design-surface"), chart("design-quality")];
  const before = [surface.dataset.drawn, costs.dataset.drawn];
  const drawn = {
    surface: () => surface.dataset.drawn !== before[0],
    cost: () =>
      costs.dataset.drawn !== before[1] &&
      costs.layout.annotations?.length === costs.layout.yaxis.tickvals.length &&
      /cost: \\d/.test(document.querySelector(".st-key-design-cost").textContent),
  };
  window.lap = new Promise((resolve) => {
    const times = {};
    const check = (released) => requestAnimationFrame(() => {
      for (const name in drawn) if (drawn[name]()) times[name] ??= performance.now() - released;
      if (times.surface && times.cost) resolve(times);
      else check(released);
    });
    addEventListener("pointerup", (event) => check(event.timeStamp), { once: true, capture: true });
  });
}"""


def run() -> None:
    ledger = Ledger("latency")
    missing = [name for name in INSTANCES if name not in ledger.rows]
    if not missing:
        return
    with (
        tempfile.TemporaryDirectory() as home,
        browser.serve(Path(home), data_folder()) as url,
        browser.chromium() as chromium,
    ):
        page = chromium.new_page(viewport=browser.SCREEN)
        page.set_default_timeout(120_000)
        page.goto(url)
        browser.measured(page)
        for name in missing:
            ledger.measure(name, _drag, page, name)


def _drag(page: Any, instance: str) -> Row:
    browser.choose(page, "Instance", instance)
    browser.measured(page)
    laps = []
    for drag in range(WARM_UP + DRAGS):
        page.wait_for_timeout(500)
        # Each handle swings a little further every time, so that no draft comes up twice.
        handle, swing = ("degree", "saturation", "enrolment")[drag % 3], drag // 3
        browser.hold_and_move(page, f"{handle} cp handle", (-1) ** swing * (20 + 9 * swing))
        page.evaluate(_STOPWATCH)
        page.mouse.up()
        laps.append(page.evaluate("window.lap"))
        browser.settle(page)
    surfaces = [lap["surface"] for lap in laps[WARM_UP:]]
    both = [max(lap.values()) for lap in laps[WARM_UP:]]
    return {"surface_ms": [round(ms) for ms in surfaces], "both_ms": [round(ms) for ms in both]}


def section() -> str:
    rows = [
        (
            row["key"],
            round(statistics.median(row["surface_ms"])),
            round(statistics.median(row["both_ms"])),
            max(row["both_ms"]),
        )
        for row in Ledger("latency").rows.values()
    ]
    header = ("Instance", "Surface, median ms", "Surface and cost, median ms", "Slowest, ms")
    return f"""## From a drag to a result

`python -m benchmarks.latency` drags the cp handles of `asmuni` on the Design page {DRAGS} times, after
{WARM_UP} drags to warm up, in headless Chromium at 1280 × 720. The clock runs in the page, from the release
to the first frame after the redraw. Each cost is the mean of the page's usual 8 constructions, for a draft
that was not tried before. The server and the browser share the machine. The aim is a median under
{TARGET_MS} ms on hec-s-92.

{table(header, rows)}"""


if __name__ == "__main__":
    run()
