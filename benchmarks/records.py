"""Long anneals of the instances that come closest to their best known cost. A new record is kept."""

from benchmarks.harness import Ledger, Row, table
from benchmarks.solving import instance, keep_if_record, kept_cost
from search import Budget
from tuning import runs

CLOSEST = ("car-f-92", "rye-s-93", "kfu-s-93")
ITERATIONS = 1_800_000_000


def _attempt(name: str) -> Row:
    result = runs.run(instance(name), "anneal", budget=Budget(iterations=ITERATIONS)).result
    keep_if_record(name, result)
    return {"cost": result.cost, "penalty": result.penalty}


def run() -> None:
    ledger = Ledger("records")
    for name in CLOSEST:
        ledger.measure(name, _attempt, name)


def section() -> str:
    rows = []
    for name, row in Ledger("records").rows.items():
        cost = kept_cost(name)
        kept = f"[{cost:.6f}](../benchmarks/records/{name}.sol)" if cost else ""
        rows.append([name, f"{instance(name).best_known:.6f}", f"{row['cost']:.6f}", row["penalty"], kept])
    return f"""## Long runs

`python -m benchmarks.records`, which is `fwb solve INSTANCE --iterations {ITERATIONS}` once for each.
Timetables below the best known cost are in `benchmarks/records/`; that of car-f-92 is from a 60 s run.
The annealer's table has lower costs still, but without their timetables we claim no record for them.
Best known costs are those of the survey by Ceschia, Di Gaspero and Schaerf (arXiv:2201.07525);
lower ones may have been published since.

{table(["Instance", "Best known", "Long run", "Its penalty", "Kept timetable"], rows)}"""


if __name__ == "__main__":
    run()
