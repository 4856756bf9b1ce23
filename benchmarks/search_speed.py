"""How fast one construction and one whole Kempe scan are."""

import time
from itertools import product

from benchmarks.harness import Ledger, Row, table
from benchmarks.solving import instance, timed_run
from data.presets import load_preset
from search import solve

SCAN_SECONDS = 3


def _construction(name: str) -> Row:
    asmuni, problem = load_preset("asmuni"), instance(name).problem
    names = [parameter.name for parameter in asmuni.parameters() if parameter.group == "cp"]
    points = product((0, 0.25, 0.5, 0.75, 1), repeat=len(names))
    grid = [asmuni.with_parameters(dict(zip(names, point, strict=True))) for point in points]
    solve(problem, "construct", asmuni)
    began = time.perf_counter()
    results = [solve(problem, "construct", controller, options={"repair": False}) for controller in grid]
    milliseconds = 1000 * (time.perf_counter() - began) / len(grid)
    return {"milliseconds": milliseconds, "failed": sum(not r.feasible for r in results) / len(grid)}


def run() -> None:
    ledger = Ledger("search_speed")
    for name in ("hec-s-92", "car-f-92", "car-s-91"):
        ledger.measure(f"construct {name}", _construction, name)
        ledger.measure(f"scan {name}", timed_run, instance(name).problem, "tabu", SCAN_SECONDS, 0, "pais")


def section() -> str:
    ledger, rows = Ledger("search_speed"), []
    for built in ledger.under("construct "):
        name = built["key"].split()[1]
        scans = ledger.rows[f"scan {name}"]["iterations"] / SCAN_SECONDS
        rows.append([name, f"{built['milliseconds']:.2f}", f"{built['failed']:.0%}", f"{scans:,.0f}"])
    return f"""## Construction and tabu speed

`python -m benchmarks.search_speed`, one core. Construction is the mean of a whole `solve` call over
`asmuni`'s 625-point cp grid, failures and the recount included. Scans are iterations of `tabu`
with `pais` over {SCAN_SECONDS} s.

{table(["Instance", "ms a construction", "Stuck without repair", "Whole Kempe scans a second"], rows)}"""


if __name__ == "__main__":
    run()
