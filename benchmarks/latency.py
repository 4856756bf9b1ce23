"""From letting go of a handle on the Design page to the first estimate, and to the verdict, in Chromium."""

import statistics
from typing import Any

from benchmarks import browser
from benchmarks.harness import Headline, Ledger, Row, table
from data import load_instance
from data.catalogue.toronto import data_folder
from data.presets import load_preset
from tuning import evaluate, open_executor

SETTINGS = ("sample-small, sample-medium", "hec-s-92")  # the first is the page's default
INPUTS = ("degree", "saturation", "enrolment")
DRAGS, WARM_UP = 21, 3
FIRST_MS, CALLED_MS = 300, 2000
CALLED, CALLED_ON = "two percent", "hec-s-92"
SCAN_RUNS, TRUTH_RUNS = 1000, 8000
NEAR_TWO = (1.6, 2.4)  # percent, either way

# Runs in the page. It resolves with the times from the release to the frames that follow each redraw.
_STOPWATCH = """(wanted) => {
  const surface = document.querySelector(".st-key-design-surface .chart");
  const verdict = () => document.querySelector(".st-key-design-verdict").textContent;
  const before = surface.dataset.drawn;
  const drawn = {
    surface: () => surface.dataset.drawn !== before,
    first: () => /\\d%/.test(verdict()),
    called: () => /Better|Worse|The same|Too few/.test(verdict()),
  };
  window.lap = new Promise((resolve) => {
    const times = {};
    const check = (released) => requestAnimationFrame(() => {
      for (const name in drawn) if (drawn[name]()) times[name] ??= Math.round(performance.now() - released);
      if (wanted.every((name) => name in times)) resolve({ ...times, verdict: verdict() });
      else check(released);
    });
    addEventListener("pointerup", (event) => check(event.timeStamp), { once: true, capture: true });
  });
}"""


def run() -> None:
    ledger = Ledger("latency")
    if all(key in ledger.rows for key in (*SETTINGS, CALLED)):
        return
    with browser.design_page(data_folder()) as page:
        for instances in SETTINGS:
            ledger.measure(instances, _first_estimates, page, instances)
        ledger.measure(CALLED, _calls, page)


def judge_on(page: Any, instance: str) -> None:
    browser.press(page, "Choose instances")
    browser.press(page, "Clear all")
    browser.choose(page, "Instances", instance)
    browser.refresh(page)  # closes the menu; the server keeps the choice
    browser.measured(page)


def _lap(page: Any, name: str, pixels: float, *wanted: str) -> Row:
    """Drag one cp of the untouched `asmuni`, and leave it untouched again."""
    browser.hold_and_move(page, f"{name} cp handle", pixels)
    page.evaluate(_STOPWATCH, list(wanted))
    page.mouse.up()
    lap = page.evaluate("window.lap")
    lap["cp"] = float(page.get_by_label(f"{name} cp", exact=True).input_value())
    browser.press(page, "Reset")
    browser.measured(page)
    return lap


def _first_estimates(page: Any, instances: str) -> Row:
    if instances != SETTINGS[0]:
        judge_on(page, instances)
    # Each handle swings a little further every time, so that no draft comes up twice.
    swings = [
        (INPUTS[drag % 3], (-1) ** (drag // 3) * (20 + 9 * (drag // 3))) for drag in range(WARM_UP + DRAGS)
    ]
    laps = [_lap(page, name, pixels, "surface", "first") for name, pixels in swings][WARM_UP:]
    return {f"{part}_ms": [lap[part] for lap in laps] for part in ("first", "surface")}


def _true_differences(edits: list[tuple[str, float]], runs: int, seed: int) -> list[float]:
    """In percent, from runs that the page never makes."""
    start, instance = load_preset("asmuni"), load_instance(CALLED_ON)
    controllers = [start, *(start.with_parameters({f"{name}.cp": cp}) for name, cp in edits)]
    with open_executor() as executor:
        found = [evaluate(each, instance, runs=runs, seed=seed, executor=executor) for each in controllers]
    reference, *means = (each.mean for each in found if each)
    return [100 * (mean / reference - 1) for mean in means]


def _is_near_two(percent: float) -> bool:
    return NEAR_TWO[0] <= abs(percent) <= NEAR_TWO[1]


def _calls(page: Any) -> Row:
    grid = [(name, step / 40) for name in INPUTS for step in range(1, 40)]
    scanned = zip(grid, _true_differences(grid, SCAN_RUNS, seed=1), strict=True)
    edits = [edit for edit, percent in scanned if _is_near_two(percent)]
    judge_on(page, CALLED_ON)
    pixels = 170 / (_lap(page, "difficulty", 170, "first")["cp"] - 0.5)  # for a whole range
    laps = [{"input": name, **_lap(page, name, (cp - 0.5) * pixels, "called")} for name, cp in edits]
    truths = _true_differences([(lap["input"], lap["cp"]) for lap in laps], TRUTH_RUNS, seed=2)
    return {
        "edits": [
            {
                "edit": f"{lap['input']}.cp={lap['cp']}",
                "percent": round(truth, 2),
                "called_ms": lap["called"],
                "right": ("Better" if truth < 0 else "Worse") in lap["verdict"],
            }
            for lap, truth in zip(laps, truths, strict=True)
        ]
    }


def headlines() -> list[Headline]:
    rows = Ledger("latency").rows
    first = statistics.median(rows[SETTINGS[0]]["first_ms"])
    called = statistics.median(e["called_ms"] for e in rows[CALLED]["edits"] if _is_near_two(e["percent"]))
    return [
        Headline(
            "From a drag to a first estimate on two synthetic samples; to calling a 2% change on hec-s-92",
            f"{first / 1000:.2f} s; {called / 1000:.2f} s",
            f"{FIRST_MS / 1000:g} s and {CALLED_MS / 1000:g} s",
            first < FIRST_MS and called < CALLED_MS,
            in_readme=True,
        )
    ]


def section() -> str:
    recorded = Ledger("latency").rows
    rows = [
        (
            key,
            round(statistics.median(row["first_ms"])),
            max(row["first_ms"]),
            round(statistics.median(row["surface_ms"])),
        )
        for key, row in recorded.items()
        if key in SETTINGS
    ]
    header = ("Judged on", "First estimate, median ms", "Slowest, ms", "Surface, median ms")
    return f"""## From a drag to a verdict

`python -m benchmarks.latency` drags the cp handles of `asmuni` on the Design page {DRAGS} times, after
{WARM_UP} drags to warm up, in headless Chromium at 1280 × 720. The clock runs in the page, from the release
to the first frame that shows a difference in percent. No draft was tried before, but the runs of `asmuni`
itself are remembered, as they are for a user. The server and the browser share the machine. The aim is a
median under {FIRST_MS} ms.

{table(header, rows)}

{_called_words(recorded[CALLED]["edits"]) if CALLED in recorded else ""}""".rstrip()


def _called_words(edits: list[Row]) -> str:
    near = [edit for edit in edits if _is_near_two(edit["percent"])]
    times = [edit["called_ms"] for edit in near]
    return f"""It also drags to every cp on a grid whose effect on {CALLED_ON} is near 2%.
By {TRUTH_RUNS:,} other runs each, {len(near)} of these edits truly change the cost by {NEAR_TWO[0]}% to
{NEAR_TWO[1]}%. The page called {sum(edit["right"] for edit in near)} of them rightly better or worse, after
a median of **{statistics.median(times):,.0f} ms** and at most {max(times):,} ms. The aim is a median under
{CALLED_MS:,} ms."""


if __name__ == "__main__":
    run()
