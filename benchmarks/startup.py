"""How long the app and the commands take to get going: with nothing compiled yet, and with a warm cache."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks import browser
from benchmarks.harness import Ledger, Row, table

REPEATS = 5
SOLVES = (
    "solve sample-small --iterations 1000",
    "solve sample-large --iterations 1000",
    "solve sample-small --controller asmuni",
    "solve sample-small --controller pais --iterations 10",
)
TUNES = (
    "tune asmuni --train sample-small --trials 10 --jobs 1",
    "tune pais --train sample-small --trials 2 --iterations 10 --jobs 1",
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


def once(command: str, folder: str) -> tuple[float, float | None]:
    """Seconds from starting the process to its end, and to its first report from the search."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": f"{folder}/cache", "FWB_HOME": f"{folder}/home"}
    arguments = [sys.executable, "-m", "workbench.cli", *command.split()]
    began, searching = time.perf_counter(), None
    with subprocess.Popen(
        arguments, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as child:
        for line in child.stderr or ():
            if line.startswith(b"Searching"):
                searching = time.perf_counter() - began
    if child.returncode:
        raise RuntimeError(f"fwb {command} ended with {child.returncode}")
    return time.perf_counter() - began, searching


def cold_then_warm(command: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        cold, _ = once(command, folder)
        whole, searching = zip(*(once(command, folder) for _ in range(REPEATS)), strict=True)
    return {
        "cold": round(cold, 2),
        "warm": round(statistics.median(whole), 2),
        "searching": None if None in searching else round(statistics.median(searching), 2),
    }


def run() -> None:
    Ledger("first_start").measure("app", first_and_second_start)
    ledger = Ledger("startup")
    for command in (*SOLVES, *TUNES):
        ledger.measure(command, cold_then_warm, command)


def section() -> str:
    rows = [
        (
            f"`fwb {row['key']}`",
            f"{row['cold']:.1f}",
            f"{row['warm']:.2f}",
            f"{row['searching']:.2f}" if row["searching"] else "",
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
        + "\n\nFor commands: seconds from starting the process, on one core, seed 0. Cold is "
        "one whole run with an empty numba cache, so it is nearly all compilation. The warm figures are "
        f"medians of {REPEATS} runs.\n\n"
        + table(("Command", "Cold, whole", "Warm, whole", "Warm, until searching"), rows)
    )


if __name__ == "__main__":
    run()
