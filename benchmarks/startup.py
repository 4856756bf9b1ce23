"""How long the app and the commands take to get going, beside the libraries that they stand on."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import browser
from benchmarks.harness import Headline, Ledger, Row, in_turns, median_seconds, table

COMMAND_REPEATS, APP_REPEATS = 11, 3
SOLVE, NUMBA = "fwb solve sample-small --iterations 1000", 'python -c "import numba"'
FWB = [sys.executable, "-m", "workbench.cli"]
COMMANDS = {
    NUMBA: [sys.executable, "-c", "import numba"],
    **{line: [*FWB, *line.split()[1:]] for line in (SOLVE, "fwb lint asmuni", "fwb --help")},
}
BARE = [sys.executable, "-m", "streamlit", "run", "benchmarks/bare_page.py", "--server.port"]
CLONE = browser.ROOT / "build" / "from-nothing"
TIMES_BARE, TIMES_NUMBA, SECONDS_MORE = 1.5, 2.5, 5  # the aims
# What a page holds when each is there.
MARKS = {
    "editable": """[...document.querySelectorAll(".st-key-design-terms *")]
        .some((node) => node.shadowRoot?.querySelector("[role=slider]"))""",
    "plot": """document.querySelector(".st-key-design-surface .chart[data-drawn]")""",
    "cost": r"""/cost: \d/.test(document.querySelector(".st-key-design-cost")?.textContent)""",
}
BARE_MARKS = {
    "editable": """document.querySelector("[data-testid=stSlider]")""",
    "plot": """document.querySelector(".heatmaplayer image")""",
}
_WATCH = """(() => {
  const marks = {CONDITIONS}, times = {};
  const timer = setInterval(() => {
    for (const name in marks) if (!times[name] && marks[name]()) times[name] = Date.now() / 1000;
    if (Object.keys(marks).every((name) => times[name])) clearInterval(timer), (window.marked = times);
  }, 50);
})()"""


def open_page(chromium: Any, command: Sequence[str], marks: Mapping[str, str], **settings: Any) -> Row:
    """Seconds from starting the server to each mark, in a browser that has not seen the page before."""
    page = chromium.new_page(viewport=browser.SCREEN)
    conditions = ", ".join(f"{name}: () => {condition}" for name, condition in marks.items())
    page.add_init_script(_WATCH.replace("CONDITIONS", conditions))
    with tempfile.TemporaryDirectory() as home:
        began = time.time()
        with browser.listening(command, Path(home), FWB_COMPILE_AHEAD="1", **settings) as url:
            page.goto(url, wait_until="commit")
            times = page.wait_for_function("window.marked", polling=200, timeout=300_000).json_value()
    page.context.close()
    return {mark: round(times[mark] - began, 2) for mark in marks}


def warm_app() -> Row:
    subprocess.run([*FWB, "prepare"], cwd=browser.ROOT, capture_output=True, check=True)
    with browser.chromium() as chromium:
        ours = partial(open_page, chromium, [*FWB, "app", "--port"], MARKS)
        return in_turns({"ours": ours, "bare": partial(open_page, chromium, BARE, BARE_MARKS)}, APP_REPEATS)


def cold_app() -> Row:
    with browser.chromium() as chromium, tempfile.TemporaryDirectory() as cache:
        return {"ours": open_page(chromium, [*FWB, "app", "--port"], MARKS, NUMBA_CACHE_DIR=cache)}


def install() -> None:
    """What `make run` does before it starts the app, in a new clone of the last commit."""
    subprocess.run(["git", "clone", "-q", browser.ROOT, CLONE], check=True)
    own = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "PYTHONPATH")}
    subprocess.run(["make", ".venv/installed"], cwd=CLONE, env=own, check=True)


def after_make_run() -> Row:
    if not (CLONE / ".venv" / "installed").exists():
        install()
    command = [str(CLONE / ".venv" / "bin" / "fwb"), "app", "--port"]
    try:
        with browser.chromium() as chromium:
            open_page(chromium, BARE, BARE_MARKS)  # a browser's own first page is slow
            start = partial(open_page, chromium, command, MARKS, folder=CLONE)
            return {which: start(NUMBA_CACHE_DIR="", PYTHONPATH="") for which in ("first", "second")}
    finally:
        shutil.rmtree(CLONE)


def warm_commands() -> Row:
    with tempfile.TemporaryDirectory() as home:
        environment = {**os.environ, "FWB_HOME": home}
        once = partial(subprocess.run, cwd=browser.ROOT, env=environment, capture_output=True, check=True)
        works = {line: partial(once, command) for line, command in COMMANDS.items()}
        return {line: {"seconds": each} for line, each in median_seconds(works, COMMAND_REPEATS).items()}


MEASUREMENTS = {"warm": warm_app, "commands": warm_commands, "cold": cold_app, "make run": after_make_run}


def run(*keys: str) -> None:
    ledger = Ledger("startup")
    for key in keys or MEASUREMENTS:
        ledger.measure(key, MEASUREMENTS[key])


def headlines() -> list[Headline]:
    rows = Ledger("startup").rows
    cost, bare = rows["warm"]["ours"]["cost"], rows["warm"]["bare"]["plot"]
    first, second = (rows["make run"][which]["cost"] for which in ("first", "second"))
    solve, numba = (rows["commands"][line]["seconds"] for line in (SOLVE, NUMBA))
    return [
        Headline(
            "The app's first cost, with kernels compiled",
            f"{cost:.1f} s, or {cost / bare:.2f} times a bare Streamlit page's heatmap",
            f"{TIMES_BARE} times",
            cost <= TIMES_BARE * bare,
        ),
        Headline(
            "The first cost after `make run` has installed",
            f"{first:.1f} s, and {second:.1f} s at the next start",
            f"{SECONDS_MORE} s more",
            first <= second + SECONDS_MORE,
        ),
        Headline(
            "A short `fwb solve`, with kernels compiled",
            f"{solve:.2f} s, or {solve / numba:.2f} times importing numba",
            f"{TIMES_NUMBA} times",
            solve <= TIMES_NUMBA * numba,
        ),
    ]


def section() -> str:
    rows = Ledger("startup").rows
    starts = {
        "Bare Streamlit, with a slider and a heatmap": rows["warm"]["bare"],
        "Ours, kernels compiled": rows["warm"]["ours"],
        "Ours, the start that follows `make run`'s installation": rows["make run"]["first"],
        "Ours, the next start there": rows["make run"]["second"],
        "Ours, nothing compiled": rows["cold"]["ours"],
    }
    pages = [
        (name, *(f"{times[mark]:.1f}" if mark in times else "" for mark in MARKS))
        for name, times in starts.items()
    ]
    seconds = {line: rows["commands"][line]["seconds"] for line in COMMANDS}
    commands = [
        (f"`{line}`", f"{each:.2f}", f"{each / seconds[NUMBA]:.2f}") for line, each in seconds.items()
    ]
    return (
        "## Start-up and compilation\n\n"
        "`python -m benchmarks.startup` starts a server and opens its first page in headless Chromium, which "
        "shares the machine. The figures are seconds from starting the server. The first two rows are "
        f"medians of {APP_REPEATS} starts, taken in turns, and the others are single starts.\n\n"
        + table(("Start", "Editable", "Plot", "Cost"), pages)
        + f"\n\nCommands are timed whole, with kernels compiled, as medians of {COMMAND_REPEATS} runs taken "
        "in turns.\n\n" + table(("Command", "Seconds", "Times the first"), commands)
    )


if __name__ == "__main__":
    run(*sys.argv[1:])
