"""Constructions in batches, beside a loop over `solve`."""

from itertools import count

from benchmarks.harness import Ledger, Row, median_seconds, table
from benchmarks.solving import instance
from data.presets import load_preset
from search import solve
from tuning import evaluate, open_executor

INSTANCE, RUNS, ROUNDS = "hec-s-92", 1000, 3


def _measure() -> Row:
    problem, asmuni, seeds = instance(INSTANCE).problem, load_preset("asmuni"), count(1)

    def loop() -> None:
        for seed in range(RUNS):
            solve(problem.resample(seed), controller=asmuni, seed=seed)

    def batch(seed: int, jobs: int = 1) -> None:
        with open_executor(jobs) as executor:
            evaluate(asmuni, problem, runs=RUNS, seed=seed, executor=executor)

    drawing = {"A loop over `resample` and `solve`": loop, "`evaluate`": lambda: batch(next(seeds))}
    drawn = {
        "`evaluate`, on resamples that it has met": lambda: batch(0),
        "The same on two cores": lambda: batch(0, 2),
    }
    return {"seconds": median_seconds(drawing, ROUNDS) | median_seconds(drawn, ROUNDS)}


def run() -> None:
    Ledger("batches").measure(INSTANCE, _measure)


def section() -> str:
    seconds = Ledger("batches").rows[INSTANCE]["seconds"]
    return f"""## Runs in batches

`python -m benchmarks.batches` makes {RUNS:,} recounted constructions with `asmuni` on resamples of
{INSTANCE}. Each figure is the median of {ROUNDS} rounds.

{table(["How", "Runs a second"], ((how, f"{RUNS / each:,.0f}") for how, each in seconds.items()))}"""


if __name__ == "__main__":
    run()
