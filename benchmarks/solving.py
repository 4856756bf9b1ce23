"""What the solver benchmarks share: one timed, recounted run."""

import math
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.harness import Row
from data import Instance, benchmarks, load_instance, load_timetable, published, save_timetable
from data.presets import load_preset
from search import Budget, Problem, Result, check, solve

TORONTO = tuple(benchmarks())
RECORDS = Path(__file__).parent / "records"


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
    if problem.name in TORONTO:
        keep_if_record(problem.name, result)
    row = {"cost": report.cost, "penalty": report.penalty, "iterations": result.iterations}
    return {**row, "core_share": round(share, 2), **result.diagnostics.figures, "notes": result.notes}


def keep_if_record(name: str, result: Result) -> None:
    if round(result.cost, 6) < min(instance(name).best_known, kept_cost(name) or math.inf):
        save_timetable(instance(name), result.timetable, RECORDS / f"{name}.sol")


def kept_cost(name: str) -> float | None:
    path = RECORDS / f"{name}.sol"
    if not path.exists():
        return None
    return check(instance(name).problem, load_timetable(instance(name), path).periods).cost


def percent_above(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1)


def gap(name: str, cost: float) -> float:
    return percent_above(cost, instance(name).best_known)


def mean_cost(rows: Iterable[Row]) -> float:
    return mean(row["cost"] for row in rows)
