"""How long the app and the commands take to get going: with nothing compiled yet, and with a warm cache."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks import browser
from benchmarks.harness import Headline, Ledger, Row, both_releases, in_tree, table

REPEATS = 5
COMMANDS = (
    "solve sample-small --iterations 1000",
    "solve sample-small --controller asmuni",
    "solve sample-small --controller pais --iterations 10",
    "tune asmuni --train sample-small --trials 10 --jobs 1",
)
APP_REPEATS = 3
# What the page holds when each is there.
MARKS = {
    "editable": """[...document.querySelectorAll(".st-key-design-terms *")]
        .some((node) => node.shadowRoot?.querySelector("[role=slider]"))""",
    "surface": """document.querySelector(".st-key-design-surface .chart[data-drawn]")""",
    "cost": r"""/cost: \d/.test(document.querySelector(".st-key-design-cost")?.textContent)""",
}


def open_app(chromium: Any, folder: str, home: str) -> dict[str, float]:
    """Seconds from starting the server to each mark, in a browser that has not seen the app before."""
    page = chromium.new_page(viewport=browser.SCREEN)
    variables = {"NUMBA_CACHE_DIR": f"{folder}/cache", "FWB_COMPILE_AHEAD": "1"}
    began, times = time.perf_counter(), {}
    with browser.serve(Path(folder, home), Path(folder, "data"), **variables) as url:
        page.goto(url, wait_until="commit")
        for mark, condition in MARKS.items():
            page.wait_for_function(f"Boolean({condition})", polling=100, timeout=300_000)
            times[mark] = time.perf_counter() - began
    page.context.close()
    return times


def first_and_second_start() -> Row:
    starts = []
    with browser.chromium() as chromium:
        for _ in range(APP_REPEATS):
            with tempfile.TemporaryDirectory() as folder:
                starts.append({cache: open_app(chromium, folder, cache) for cache in ("empty", "filled")})
    return {
        cache: {mark: round(statistics.median(each[cache][mark] for each in starts), 1) for mark in MARKS}
        for cache in starts[0]
    }


def once(command: str, tree: Path, folder: Path) -> float:
    """Seconds from starting the process to its end."""
    environment = in_tree(tree) | {"NUMBA_CACHE_DIR": f"{folder}/cache", "FWB_HOME": f"{folder}/home"}
    arguments, began = [sys.executable, "-m", "workbench.cli", *command.split()], time.perf_counter()
    subprocess.run(arguments, cwd=tree, env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def cold_then_warm(command: str) -> Row:
    """Release 1.0.0 takes turns with today's code."""
    trees = both_releases()
    with tempfile.TemporaryDirectory() as folder:
        cold, *warm = (
            {when: once(command, tree, Path(folder, when)) for when, tree in trees.items()}
            for _ in range(1 + REPEATS)
        )
    return {
        when: {
            "cold": round(cold[when], 2),
            "warm": round(statistics.median(each[when] for each in warm), 2),
        }
        for when in trees
    }


def run() -> None:
    Ledger("first_start").measure("app", first_and_second_start)
    ledger = Ledger("startup")
    for command in COMMANDS:
        ledger.measure(command, cold_then_warm, command)


def headlines() -> list[Headline]:
    empty = Ledger("first_start").rows["app"]["empty"]
    measured = f"Editable after {empty['editable']:.1f} s, a cost after {empty['cost']:.0f} s"
    met = empty["editable"] <= 6 and empty["cost"] <= 15
    return [Headline("The app's first start, with nothing compiled", measured, "6 s and 15 s", met)]


def section() -> str:
    rows = [
        (
            f"`fwb {row['key']}`",
            *(f"{row['now'][cache]:.1f} ({row['then'][cache]:.1f})" for cache in ("cold", "warm")),
        )
        for row in Ledger("startup").rows.values()
    ]
    starts = [
        (cache, *(f"{row[cache][mark]:.1f}" for mark in MARKS))
        for row in Ledger("first_start").rows.values()
        for cache in ("empty", "filled")
    ]
    return (
        "## Start-up and compilation\n\n"
        "`python -m benchmarks.startup` starts the app and opens the Design page in headless Chromium, which "
        "shares the machine. The figures are seconds from starting the server, as medians of "
        f"{APP_REPEATS} starts. With an empty cache on two cores, the aim is an editable page in 6 s and a "
        "cost in 15 s.\n\n"
        + table(("Kernel cache", "Editable", "Surface", "Cost"), starts)
        + "\n\nFor commands: seconds for the whole process, with release 1.0.0 in brackets. Cold is "
        "one run with an empty numba cache, so it is nearly all compilation. The warm figures are "
        f"medians of {REPEATS} runs.\n\n" + table(("Command", "Cold", "Warm"), rows)
    )


if __name__ == "__main__":
    run()
