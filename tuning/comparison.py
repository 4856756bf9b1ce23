"""Contenders by instances by seeds, with the tests that say which differences are real."""

import itertools
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data import Instance, published
from data.presets import load_preset
from fuzzy import Controller
from fuzzy.errors import InputError
from search import METHODS, Budget
from tuning.cases import refuse_repeats, repeated_cases
from tuning.contenders import Contender
from tuning.evaluation import MAX_RUNS, Evaluation, OnProgress, check_count, run_tasks
from tuning.executors import Executor
from tuning.rank_tests import PairTest, powerless, rank_tests
from tuning.tasks import Stopped, Task

MAX_CONTENDERS = 50
# The column of the papers' tables that each contender corresponds to.
_PRESET_COLUMNS = {
    "asmuni": "asmuni_fuzzy_3",
    "asmuni-ld-le": "asmuni_fuzzy_ld_le",
    "asmuni-sd-le": "asmuni_fuzzy_sd_le",
    "asmuni-ld-sd": "asmuni_fuzzy_ld_sd",
    "pais": "pais_fuzzy_tenure",
}
_ORDERING_COLUMNS = {
    "degree": "asmuni_ld",
    "saturation": "asmuni_sd",
    "enrolment": "asmuni_le",
    "linear": "asmuni_linear_3",
}
_METHOD_COLUMNS = {"tandem": "di_gaspero_best", "hyper": "kendall_10min", "memetic": "abdullah"}


@dataclass(frozen=True)
class Cell:
    instance: str
    contender: str
    runs: Evaluation
    best_known: float | None
    published: float | None

    @property
    def gap(self) -> float | None:
        """Of the mean to the best known cost, in percent."""
        return 100 * (self.runs.mean / self.best_known - 1) if self.best_known else None


@dataclass(frozen=True)
class Comparison:
    contenders: tuple[str, ...]
    instances: tuple[str, ...]
    seeds: int
    budget: str
    resampled: bool
    cells: tuple[Cell, ...]
    tests: tuple[PairTest, ...]
    friedman_p: float | None  # that three or more contenders are all alike
    notes: tuple[str, ...]


def compare(
    contenders: Sequence[Contender | Controller],
    instances: Sequence[Instance],
    *,
    seeds: int = 10,
    seed: int = 0,
    budget: Budget | None = None,
    resample: bool = False,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Comparison | None:
    """Run every contender on every instance with the same seeds; None if stopped.

    Without a budget, each method gets the iterations that suit one trial of it.
    """
    check_count("seeds", seeds, MAX_RUNS)
    check_count("the number of contenders", len(contenders), MAX_CONTENDERS)
    if not instances:
        raise InputError("a comparison needs at least one instance")
    refuse_repeats([instance.problem for instance in instances])
    sides = [Contender.of(each) for each in contenders]
    names = _distinct([side.name for side in sides])
    places = _distinct([instance.name for instance in instances])
    iterations, seconds = (budget.iterations, budget.seconds) if budget else (None, None)
    tasks = [
        Task(side, case, iterations, seconds=seconds)
        for instance in instances
        for case in repeated_cases(instance.problem, seeds, seed, resample)
        for side in sides
    ]
    try:
        outcomes = iter(run_tasks(tasks, executor, stop, on_progress))
    except Stopped:
        return None

    cells = []
    for place, instance in zip(places, instances, strict=True):
        own = tuple(itertools.islice(outcomes, seeds * len(sides)))
        best_known, figures = (None, {}) if resample else (instance.best_known, published(instance))
        for at, (name, side) in enumerate(zip(names, sides, strict=True)):
            runs = Evaluation(own[at :: len(sides)])
            cells.append(Cell(place, name, runs, best_known, figures.get(_published_column(side))))
    costs = np.reshape([cell.runs.costs for cell in cells], (len(places), len(sides), seeds))
    tests, friedman_p = rank_tests(costs, names, places)
    described = _describe_budget(sides, iterations, seconds)
    notes = _notes(cells, tests, unlike=seconds is None and len({side.method for side in sides}) > 1)
    return Comparison(names, places, seeds, described, resample, tuple(cells), tests, friedman_p, notes)


def _notes(cells: Sequence[Cell], tests: Sequence[PairTest], unlike: bool) -> tuple[str, ...]:
    overall, on_one = ([test.pairs for test in tests if test.is_overall == kind] for kind in (True, False))
    remarks = {
        "A run that found no timetable counts at a penalty above the cost of a random one.": any(
            cell.runs.failures for cell in cells
        ),
        "Costs that no seed changes count once. Resample the instances to see a spread.": any(
            len(cell.runs.outcomes) > 1 and cell.runs.spread == 0 for cell in cells
        ),
        "Too few seeds for any test on one instance to find a difference.": powerless(on_one),
        "Too few instances for any test over all of them to find a difference.": powerless(overall),
        "An iteration is different work in each method; give them equal seconds for a fair race.": unlike,
        "The papers tuned on each instance or ran for up to hours, so their figures had other budgets.": any(
            cell.published for cell in cells
        ),
    }
    return tuple(remark for remark, applies in remarks.items() if applies)


def _describe_budget(sides: Sequence[Contender], iterations: int | None, seconds: float | None) -> str:
    if seconds is not None or iterations is not None:
        limits = [f"{seconds:g} s" if seconds else "", f"{iterations:,} iterations" if iterations else ""]
        return f"{' or '.join(filter(None, limits))} a run"
    searches = dict.fromkeys(side.method for side in sides if side.method != "construct")
    described = [f"{METHODS[method].trial_iterations:,} iterations of {method}" for method in searches]
    return f"{', '.join(described) or 'one construction'} a run"


def _published_column(side: Contender) -> str:
    if side.method in _METHOD_COLUMNS:
        return _METHOD_COLUMNS[side.method]
    if side.method == "construct" and side.options.get("ordering") in _ORDERING_COLUMNS:
        return _ORDERING_COLUMNS[side.options["ordering"]]
    controller = None if side.ignores_controller else side.controller
    return next((column for name, column in _PRESET_COLUMNS.items() if load_preset(name) == controller), "")


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    labels: list[str] = []
    for name in names:
        options = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        labels.append(next(label for label in options if label not in labels))
    return tuple(labels)
