"""Constructions in batches, against a loop over `solve` in release 1.0.0."""

import statistics
import subprocess
import sys
import time

from benchmarks.harness import Ledger, Row, first_release, in_tree, table
from benchmarks.solving import instance
from data.presets import load_preset
from tuning import evaluate, open_executor

INSTANCE, RUNS, REPEATS = "hec-s-92", 1000, 7
# It answers each line of input with the runs a second of one loop, and then of one `evaluate`.
_OLD_PROGRAM = f"""
import sys, time
from data import load_instance
from data.presets import load_preset
from search import solve
from tuning import evaluate
problem, asmuni = load_instance("{INSTANCE}").problem, load_preset("asmuni")
drawn = [problem.resample(seed) for seed in range({RUNS})]
for _ in sys.stdin:
    began = time.perf_counter()
    for seed, resample in enumerate(drawn):
        solve(resample, controller=asmuni, seed=seed)
    between = time.perf_counter()
    evaluate(asmuni, problem, runs={RUNS})
    print({RUNS} / (between - began), {RUNS} / (time.perf_counter() - between), flush=True)
"""
LABELS = {
    "old_loop": "1.0.0: a loop over `solve`, on resamples drawn beforehand",
    "old_evaluate": "1.0.0: `evaluate`, one core",
    "drawing": "`evaluate`, one core, drawing its resamples",
    "one": "`evaluate`, one core, on resamples that it has kept",
    "two": "The same on two cores",
}


def _rate(jobs: int, seed: int) -> float:
    with open_executor(jobs) as executor:
        began = time.perf_counter()
        evaluate(load_preset("asmuni"), instance(INSTANCE), runs=RUNS, seed=seed, executor=executor)
        return RUNS / (time.perf_counter() - began)


def _rates() -> Row:
    """The contenders take turns, so that a drift in the machine's speed meets them all."""
    tree, rounds = first_release(), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _OLD_PROGRAM], cwd=tree, env=in_tree(tree), **pipes) as old:
        for seed in range(REPEATS + 1):
            print(file=old.stdin, flush=True)
            before = map(float, old.stdout.readline().split())
            rounds.append([*before, _rate(1, seed), _rate(1, seed), _rate(2, seed)])
    columns = zip(*rounds[1:], strict=True)  # the first round compiles
    return {key: round(statistics.median(column)) for key, column in zip(LABELS, columns, strict=True)}


def run() -> None:
    Ledger("batches").measure(INSTANCE, _rates)


def section() -> str:
    row = Ledger("batches").rows[INSTANCE]
    rows = [[label, f"{row[key]:,}", f"{row[key] / row['old_loop']:.2f}"] for key, label in LABELS.items()]
    return f"""## Runs in batches

`python -m benchmarks.batches`: {RUNS:,} recounted constructions of `asmuni` on resamples of
{INSTANCE}, the median of {REPEATS} rounds.
Two cores give {row["two"] / row["one"]:.2f} times the rate of one.

{table(["", "Runs a second", "Against the loop"], rows)}"""


if __name__ == "__main__":
    run()
