"""The annealer beside a plain one and CP-SAT, and on instances far larger than the benchmark's."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.anneal import SECONDS, anneal, long_run
from benchmarks.cp_sat import cp_sat
from benchmarks.harness import Ledger, Row, table
from benchmarks.plain_annealer import plain_anneal
from benchmarks.solving import TORONTO, gap, instance
from data import generate
from data.presets import load_preset
from search import Budget, Problem, check, solve

SOONER = 20
SMALL = ("hec-s-92", "sta-f-83", "ute-s-92")
SIZES = ((700, 17_000), (7_000, 170_000))
PROPOSALS_PER_EXAM = 10_000  # the same at each size, so that the same share of them is accepted


def _rival(search: Callable[[Problem, float, int], np.ndarray | None], name: str) -> Row:
    problem, began = instance(name).problem, (time.perf_counter(), time.process_time())
    timetable = search(problem, SECONDS, 0)
    share = (time.process_time() - began[1]) / (time.perf_counter() - began[0])
    report = None if timetable is None else check(problem, timetable)
    return {"cost": report.cost if report and report.feasible else None, "core_share": round(share, 2)}


def _at_scale(exams: int, students: int) -> Row:
    problem = Problem(generate(exams, students, 35).enrolments, 35)
    anneal_softly = partial(
        solve, method="anneal", controller=load_preset("attention"), options={"moves": "soft"}
    )
    anneal_softly(instance("hec-s-92").problem, budget=Budget(iterations=100_000))  # loads the kernels
    began = time.perf_counter()
    start = solve(problem, "construct")
    first = {"feasible_after": time.perf_counter() - began, "first_cost": start.cost}
    runs = [anneal_softly(problem, budget=Budget(iterations=PROPOSALS_PER_EXAM * exams)) for _ in range(3)]
    if not runs[0].feasible:
        raise RuntimeError(f"anneal found no timetable for {exams:,} exams: {runs[0].notes}")
    row = {
        "cost": runs[0].cost,
        "nanoseconds": np.median([1e9 * run.seconds / run.iterations for run in runs]),
    }
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {**row, **first, "degree": float(problem.enrolments.graph.degree.mean()), "megabytes": peak}


def _in_a_fresh_process(exams: int, students: int) -> Row:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_at_scale, (exams, students))


def run() -> None:
    ledger = Ledger("anneal_rivals")
    for exams, students in SIZES:
        ledger.measure(f"scale {exams}", _in_a_fresh_process, exams, students)
    for name in TORONTO:
        if name in SMALL:
            ledger.measure(f"cp-sat {name}", _rival, cp_sat, name)
        long_run(name, 0)
        ledger.measure(f"ours {name}", anneal, name, SECONDS / SOONER, 0)
        ledger.measure(f"plain {name}", _rival, plain_anneal, name)


def section() -> str:
    ledger, ours = Ledger("anneal_rivals"), Ledger("anneal")

    def shown(name: str, key: str) -> str:
        if key not in ledger.rows:
            return ""
        cost = ledger.rows[key]["cost"]
        return "none found" if cost is None else f"{gap(name, cost):.2f}%"

    rivals = [
        [
            name,
            *(shown(name, f"{who} {name}") for who in ("cp-sat", "plain", "ours")),
            f"{gap(name, ours.rows[f'long {name} 0']['cost']):.2f}%",
        ]
        for name in TORONTO
    ]
    ahead = sum(
        ledger.rows[f"ours {name}"]["cost"] <= ledger.rows[f"plain {name}"]["cost"] for name in TORONTO
    )
    means = {
        who: np.mean([gap(n, ledger.rows[f"{who} {n}"]["cost"]) for n in TORONTO])
        for who in ("plain", "ours")
    }
    scale = []
    for exams, students in SIZES:
        row = ledger.rows[f"scale {exams}"]
        measured = (
            f"{row['degree']:.0f}",
            f"{row['feasible_after']:.2f}",
            f"{row['nanoseconds']:.0f}",
            f"{row['megabytes']:.0f}",
        )
        scale.append(
            [f"{exams:,}", f"{students:,}", *measured, f"{row['first_cost']:.2f}", f"{row['cost']:.2f}"]
        )
    header = [
        "Exams",
        "Students",
        "Mean degree",
        "Feasible after, s",
        "ns a proposal",
        "Peak MB",
        "First cost",
        "Annealed",
    ]
    return f"""## The annealer's rivals, and scale

`python -m benchmarks.anneal_rivals`: gaps to the best known cost, one core, seed 0. The plain annealer is
`benchmarks/plain_annealer.py`, and the CP-SAT model is `benchmarks/cp_sat.py`.

{table(["Instance", "CP-SAT, 60 s", "Plain, 60 s", "Ours, 3 s", "Ours, 60 s"], rivals)}

In a twentieth of the time, ours is at or below the plain annealer on {ahead} of {len(TORONTO)} instances,
with a mean gap of {means["ours"]:.2f}% against {means["plain"]:.2f}%.

Synthetic instances in 35 periods, annealed with {PROPOSALS_PER_EXAM:,} soft proposals per exam; the time
of one is the median of three runs. The time to a feasible timetable includes building the conflict graph.

{table(header, scale)}"""


if __name__ == "__main__":
    run()
