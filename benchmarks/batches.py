"""Constructions in batches, beside a loop over `solve` and beside release 1.0.0."""

from benchmarks.harness import Ledger, beside_first_release, table

INSTANCE, RUNS, ROUNDS = "hec-s-92", 1000, 3
# It answers each line of input with runs a second. A new seed has resamples that are not drawn yet.
_PROGRAM = f"""
import json, sys, time
from data import load_instance
from data.presets import load_preset
from search import solve
from tuning import evaluate, open_executor
problem, asmuni = load_instance("{INSTANCE}").problem, load_preset("asmuni")
drawn = [problem.resample(seed) for seed in range({RUNS})]

def loop():
    for seed, resample in enumerate(drawn):
        solve(resample, controller=asmuni, seed=seed)

def evaluated(seed, jobs=1):
    with open_executor(jobs) as executor:
        evaluate(asmuni, problem, runs={RUNS}, seed=seed, executor=executor)

def rate(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return round({RUNS} / (time.perf_counter() - began))

for seed, _ in enumerate(sys.stdin):
    rates = dict(loop=rate(loop), drawing=rate(evaluated, seed), one=rate(evaluated, seed))
    print(json.dumps(dict(rates, two=rate(evaluated, seed, 2))), flush=True)
"""
LABELS = {
    "loop": "A loop over `solve`, on resamples drawn beforehand",
    "drawing": "`evaluate`, one core, drawing its resamples",
    "one": "`evaluate` again, on the same resamples",
    "two": "The same on two cores",
}


def run() -> None:
    Ledger("batches").measure(INSTANCE, beside_first_release, _PROGRAM, ROUNDS)


def section() -> str:
    then, now = (Ledger("batches").rows[INSTANCE][when] for when in ("then", "now"))
    rows = [[label, f"{now[key]:,}", f"{then[key]:,}"] for key, label in LABELS.items()]
    return f"""## Runs in batches

`python -m benchmarks.batches`: {RUNS:,} recounted constructions of `asmuni` on resamples of
{INSTANCE}, the median of {ROUNDS} rounds, in runs a second.
Two cores give {now["two"] / now["one"]:.2f} times the rate of one.

{table(["", "Today", "1.0.0"], rows)}"""


if __name__ == "__main__":
    run()
