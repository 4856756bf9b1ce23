"""What the solver benchmarks share: one timed, recounted run."""

import time
from collections.abc import Iterable
from functools import cache
from statistics import mean
from typing import Any

from benchmarks.best_timetables import keep_if_best
from benchmarks.harness import Row
from data import Instance, benchmarks, competition_sets, load_instance, published
from data.presets import load_preset
from search import Budget, Problem, check, solve

TORONTO = tuple(benchmarks())
ITC2007 = tuple(competition_sets())


@cache
def instance(name: str) -> Instance:
    return load_instance(name)


def paper_figures(column: str) -> dict[str, float]:
    figures = {name: published(instance(name)).get(column) for name in TORONTO}
    return {name: figure for name, figure in figures.items() if figure is not None}


def timed_run(
    problem: Problem,
    method: str,
    seconds: float,
    seed: int = 0,
    controller: str | None = None,
    ordering: str | None = None,
    **options: Any,
) -> Row:
    """`core_share` well below 1 gives away a run that did not have its core to itself."""
    steering, start = (None if name is None else load_preset(name) for name in (controller, ordering))
    solve(problem, method, steering, Budget(iterations=100), options=options, ordering=start)  # load kernels
    began = time.perf_counter(), time.process_time()
    result = solve(problem, method, steering, Budget(seconds=seconds), seed, options=options, ordering=start)
    share = (time.process_time() - began[1]) / (time.perf_counter() - began[0])
    if result.timetable is None or not (report := check(problem, result.timetable, result.rooms)).feasible:
        raise RuntimeError(f"{method} found no timetable for {problem.name}: {result.notes}")
    if problem.name in (*TORONTO, *ITC2007):
        keep_if_best(instance(problem.name), result, f"{method} for {seconds:.3g} s, seed {seed}")
    row = {"cost": report.cost, "penalty": report.penalty, "iterations": result.iterations}
    return {**row, "core_share": round(share, 2), **result.diagnostics.figures, "notes": result.notes}


def percent_above(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1)


def gap(name: str, cost: float) -> float:
    return percent_above(cost, instance(name).best_known)


def mean_cost(rows: Iterable[Row]) -> float:
    return mean(row["cost"] for row in rows)
