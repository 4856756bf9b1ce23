"""Designs for three simulated plants, beside the tuned linear law."""

import time

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.studies import fwb_study, study_named, worded
from tuning import evaluate, load_target

PLANTS = {
    "motor": "tests/tuning/fixtures/targets/motor.py",
    "cart-pole": "tests/tuning/fixtures/targets/cartpole.py",
    "levitation": "examples/levitation.py",
}
FRESH_RUNS = 200  # on each case


def run() -> None:
    ledger = Ledger("plants")
    for name, path in PLANTS.items():
        ledger.measure(name, _designed, name, path)


def _designed(name: str, path: str) -> Row:
    began = time.perf_counter()
    record = fwb_study(name, f"design --target {path}")
    seconds, verdict, study = time.perf_counter() - began, record["verdict"], study_named(name)
    controller, target = study.controller(study.findings()), load_target(path)
    return {
        "seconds": round(seconds),
        "rules": record["rules"],
        "designed": verdict["tuned"]["costs"],
        "law": verdict["non_fuzzy"]["costs"],
        "against": verdict["non_fuzzy"]["difference"],
        "worst": max(evaluate(controller, case, runs=FRESH_RUNS).costs.max() for case in target.cases),
    }


def headlines() -> list[Headline]:
    rows = Ledger("plants").rows
    measured = "; ".join(f"{name} {row['against']['percent']:+.1f}%" for name, row in rows.items())
    is_met = rows["motor"]["against"]["high"] < 0
    return [
        Headline(
            "Designs for three plants, against the tuned linear law", measured, "Beat it on the motor", is_met
        )
    ]


def section() -> str:
    lines = [
        (
            name,
            *(", ".join(f"{cost:.3g}" for cost in row[side]) for side in ("law", "designed")),
            worded(row["against"]),
            f"{row['worst']:.3g}",
            row["rules"],
            f"{row['seconds']} s",
        )
        for name, row in Ledger("plants").rows.items()
    ]
    header = ["Plant", "Tuned linear law", "Designed", "Against the law", "Worst run", "Rules", "Time"]
    return f"""## Designs for plants

`python -m benchmarks.plants`, which runs `fwb design --target FILE` once for each, with seed 0 on two
cores. Costs are by case, with fresh seeds on the cases that the design was made on. The law had as many
trials as the design and its first step together. The worst run is of {FRESH_RUNS} more on each case; a
dropped pole costs over 50, and a dropped ball over 10. Levitation is our own example, and we adjusted its
cost function once after seeing a design for it.

{table(header, lines)}"""


if __name__ == "__main__":
    run()
