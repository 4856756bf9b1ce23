"""How long commands take to get going: with nothing compiled yet, and with a warm cache."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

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
    return (
        "## Start-up and compilation\n\n"
        "`python -m benchmarks.startup`: seconds from starting the process, on one core, seed 0. Cold is "
        "one whole run with an empty numba cache, so it is nearly all compilation. The warm figures are "
        f"medians of {REPEATS} runs.\n\n"
        + table(("Command", "Cold, whole", "Warm, whole", "Warm, until searching"), rows)
    )


if __name__ == "__main__":
    run()
