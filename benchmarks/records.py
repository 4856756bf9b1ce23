"""Long anneals of two instances that come close to their best known cost. A new record is kept."""

from benchmarks.harness import Ledger, Row, table
from benchmarks.solving import TORONTO, instance, keep_if_record, kept_cost
from search import Budget
from tuning import runs

INSTANCES = ("car-f-92", "rye-s-93")
ITERATIONS = 1_800_000_000


def _attempt(name: str) -> Row:
    result = runs.run(instance(name), "anneal", budget=Budget(iterations=ITERATIONS)).result
    keep_if_record(name, result)
    return {"cost": result.cost, "penalty": result.penalty}


def run() -> None:
    ledger = Ledger("records")
    for name in INSTANCES:
        ledger.measure(name, _attempt, name)


def section() -> str:
    long_runs = [
        [name, f"{instance(name).best_known:.6f}", f"{row['cost']:.6f}", row["penalty"]]
        for name, row in Ledger("records").rows.items()
    ]
    kept = [
        [f"[{name}](../benchmarks/records/{name}.sol)", f"{instance(name).best_known:.6f}", f"{cost:.6f}"]
        for name in TORONTO
        if (cost := kept_cost(name))
    ]
    return f"""## Long runs, and timetables below the best known

`python -m benchmarks.records`, which is `fwb solve INSTANCE --iterations {ITERATIONS}` once for each.

{table(["Instance", "Best known", "Long run", "Its penalty"], long_runs)}

Any benchmark run that beats a best known cost leaves its timetable in `benchmarks/records/`, where
`fwb check INSTANCE FILE` recounts it. Best known costs are those of the survey by Ceschia, Di Gaspero and
Schaerf (arXiv:2201.07525); lower ones may have been published since.

{table(["Timetable", "Best known", "Ours"], kept)}"""


if __name__ == "__main__":
    run()
