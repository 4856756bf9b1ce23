"""Contenders by instances by seeds, with the tests that say which differences are real."""

import itertools
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy import Controller
from fuzzy.support.errors import InputError
from search import Budget
from tuning.judging.evaluation import MAX_RUNS, Evaluation, OnProgress, check_count, run_tasks
from tuning.judging.rank_tests import PairTest, powerless, rank_tests
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import refuse_repeats, repeated_draws
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.target import Stopped, Task

MAX_CONTENDERS = 50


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
    instances: Sequence[CaseLike],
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
    cases = [as_case(instance) for instance in instances]
    refuse_repeats(cases)
    target = cases[0].target
    sides = [target.contender(each) for each in contenders]
    names = _distinct([side.name for side in sides])
    places = _distinct([case.name for case in cases])
    iterations, seconds = (budget.iterations, budget.seconds) if budget else (None, None)
    tasks = [
        Task(side, draw, iterations, seconds=seconds)
        for case in cases
        for draw in repeated_draws(case, seeds, seed, resample)
        for side in sides
    ]
    try:
        outcomes = iter(run_tasks(tasks, executor, stop, on_progress))
    except Stopped:
        return None

    cells = []
    for place, case in zip(places, cases, strict=True):
        own = tuple(itertools.islice(outcomes, seeds * len(sides)))
        for at, (name, side) in enumerate(zip(names, sides, strict=True)):
            runs = Evaluation(own[at :: len(sides)])
            references = (None, None) if resample else (case.best_known, case.published(side))
            cells.append(Cell(place, name, runs, *references))
    costs = np.reshape([cell.runs.costs for cell in cells], (len(places), len(sides), seeds))
    tests, friedman_p = rank_tests(costs, names, places)
    described = f"{_describe(budget) if budget else target.describe_budget(sides)} a run"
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


def _describe(budget: Budget) -> str:
    seconds, iterations = budget.seconds, budget.iterations
    limits = [f"{seconds:g} s" if seconds else "", f"{iterations:,} iterations" if iterations else ""]
    return " or ".join(filter(None, limits))


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    labels: list[str] = []
    for name in names:
        options = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        labels.append(next(label for label in options if label not in labels))
    return tuple(labels)
