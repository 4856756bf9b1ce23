"""How soon the Design page's replay opens in Chromium, and how smoothly it scrubs."""

import statistics
import time
from typing import Any

from benchmarks import browser
from benchmarks.harness import Ledger, Row, table
from benchmarks.latency import judge_on
from data.catalogue.toronto import data_folder

INSTANCE = "car-s-91"
DRAGS = (20, 30, 40, 50, 60)  # pixels; each makes a draft that has not been replayed before

# Runs in the page. It moves the slider to another step in every frame, and gives the frames per second.
_SCRUB = """async (slider) => {
  const [frames, began] = [120, performance.now()];
  for (let frame = 1; frame <= frames; frame++) {
    slider.value = Math.round((slider.max * frame) / frames);
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
  }
  return (1000 * frames) / (performance.now() - began);
}"""


def run() -> None:
    Ledger("replay").measure(INSTANCE, _measure)


def _measure() -> Row:
    with browser.design_page(data_folder()) as page:
        judge_on(page, INSTANCE)
        seconds, rates = zip(*(_lap(page, pixels) for pixels in DRAGS), strict=True)
    return {"open_seconds": seconds, "frames_per_second": rates}


def _lap(page: Any, pixels: int) -> tuple[float, float]:
    browser.press(page, "Terms", "tab")
    browser.hold_and_move(page, "degree cp handle", pixels)
    page.mouse.up()
    browser.measured(page)
    began = time.perf_counter()
    page.get_by_role("tab", name="Replay").click()
    slider = page.get_by_role("slider", name="Step", exact=True)
    slider.wait_for()
    lap = round(time.perf_counter() - began, 3), round(slider.evaluate(_SCRUB), 1)
    browser.press(page, "Reset")
    browser.measured(page)
    return lap


def section() -> str:
    row = Ledger("replay").rows[INSTANCE]
    seconds, rates = row["open_seconds"], row["frames_per_second"]
    rows = [
        ["Seconds to open", f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}", "1"],
        ["Frames a second", f"{statistics.median(rates):.0f}", f"{min(rates):.0f}", "30"],
    ]
    return f"""## Replay

`python -m benchmarks.replay` opens an edited `asmuni` beside its reference on {INSTANCE}, in Chromium, after
each of {len(seconds)} edits. Opening counts from the click on the tab, and includes both runs.

{table(["", "Median", "Worst", "Aim"], rows)}"""


if __name__ == "__main__":
    run()
