"""Contenders by instances by seeds, with the tests that say which differences are real."""

import itertools
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from data.yardstick import BEST_KNOWN, BEST_PUBLISHED_MEAN, TOTAL
from fuzzy import Controller
from fuzzy.support.version import VERSION
from search import Budget
from tuning.judging.differences import TOO_FEW
from tuning.judging.evaluation import MAX_RUNS, Evaluation, OnProgress, check_count, checked_cases, run_tasks
from tuning.judging.holding import held_by_socket
from tuning.judging.provenance import was_tuned_on
from tuning.judging.rank_tests import PairTest, rank_tests, too_few
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import repeated_draws
from tuning.targets.kinds import CaseLike
from tuning.targets.outcomes import graded_costs
from tuning.targets.target import Case, Outcome, Stopped, Target, Task

MAX_CONTENDERS = 50


@dataclass(frozen=True)
class Cell:
    instance: str
    contender: str
    runs: Evaluation
    best_known: float | None
    published: float | None
    tuned_on: bool = False
    is_total: bool = False  # its costs are total penalties, as ITC2007's are published
    best_published_mean: float | None = None

    @property
    def reference(self) -> float | None:
        return self.best_published_mean if self.is_total else self.best_known

    @property
    def reference_name(self) -> str:
        return BEST_PUBLISHED_MEAN if self.is_total else BEST_KNOWN

    @property
    def broken(self) -> int:
        """Runs of a user's function that gave no cost. `mean` and `spread` leave them out."""
        return sum(outcome.failure is not None for outcome in self.runs.outcomes)

    @property
    def whole(self) -> Evaluation:
        return Evaluation(tuple(outcome for outcome in self.runs.outcomes if outcome.failure is None))

    @property
    def mean(self) -> float | None:
        return self.whole.mean if self.whole.outcomes else None

    @property
    def spread(self) -> float | None:
        return self.whole.spread if self.whole.outcomes else None

    @property
    def gap(self) -> float | None:
        """Of the mean to the reference, in percent."""
        return 100 * (self.runs.mean / self.reference - 1) if self.reference else None


@dataclass(frozen=True)
class Entrant:
    """What a contender was, so that a stored comparison says what it compared."""

    name: str
    method: str
    options: Mapping[str, Any]
    controller: str | None  # as TOML
    held: Mapping[str, str]  # names, by socket
    held_controllers: Mapping[str, str] = field(default_factory=dict)  # as TOML, by socket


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
    entrants: tuple[Entrant, ...] = ()
    seed: int = 0
    fingerprints: tuple[str, ...] = ()  # of the instances
    target: str = "timetabling"
    cost_label: str = "Cost per student"
    case_noun: str = "instance"
    version: str = VERSION
    flags: tuple[str, ...] = ()  # of `fwb compare`, for all but the contenders; older releases kept none

    @property
    def title(self) -> str:
        return f"{', '.join(self.contenders)} on {', '.join(self.instances)}"

    @property
    def outcomes(self) -> list[Outcome]:
        return [outcome for cell in self.cells for outcome in cell.runs.outcomes]

    @property
    def held_remarks(self) -> list[str]:
        return _held_remarks(self.entrants)

    def changed(self, contenders: Sequence[Contender], cases: Sequence[Case]) -> list[str]:
        """The names of those that took part in it, but were not then as they are now."""
        then = dict(zip(self.instances, self.fingerprints, strict=False))
        names = [case.name for case in cases if then.get(case.name, case.fingerprint) != case.fingerprint]
        for entrant in self.entrants:
            namesakes = [as_entrant(each.name, each) for each in contenders if each.name == entrant.name]
            names += [entrant.name] if namesakes and entrant not in namesakes else []
        return names

    def was_tuned(self, contender: str, instance: str | None) -> bool:
        """On that instance, or for None on any."""
        own = (cell for cell in self.cells if cell.contender == contender)
        return any(cell.tuned_on for cell in own if instance in (None, cell.instance))

    def label(self, contender: str, instance: str | None) -> str:
        """Its name, marked if it was tuned there."""
        where = "some" if instance is None else "it"
        return f"{contender} (tuned on {where})" if self.was_tuned(contender, instance) else contender

    @property
    def reference_names(self) -> list[str]:
        return list(dict.fromkeys(cell.reference_name for cell in self.cells if cell.reference is not None))

    def cells_of(self, instance: str) -> list[Cell]:
        return [cell for cell in self.cells if cell.instance == instance]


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
    cases = checked_cases(instances)
    target = cases[0].target
    sides = [target.contender(each) for each in contenders]
    names = _distinct([side.name for side in sides])
    places = _distinct([case.name for case in cases])
    iterations, seconds = (budget.iterations, budget.seconds) if budget else (None, None)
    draws = [repeated_draws(case, case.parts or seeds, seed, resample) for case in cases]
    tasks = [Task(side, draw, iterations, seconds=seconds) for own in draws for side in sides for draw in own]
    try:
        outcomes = iter(run_tasks(tasks, executor, stop, on_progress))
    except Stopped:
        return None

    resample = resample and target.can_resample
    cells: list[Cell] = []
    costs = []
    for place, case, own in zip(places, cases, draws, strict=True):
        runs = [tuple(itertools.islice(outcomes, len(own))) for _ in sides]
        for name, side, each in zip(names, sides, runs, strict=True):
            cell = Cell(place, name, Evaluation(each), None, None, _is_tuned(side, sides, case))
            cells.append(cell if resample else _as_published(cell, case, side))
        costs.append(np.array(graded_costs(*runs)))
    broken = {(cell.instance, cell.contender) for cell in cells if cell.broken}
    tests, friedman_p = rank_tests(costs, names, places, broken, target.case_noun)
    entrants = tuple(map(as_entrant, names, sides))
    unlike = seconds is None and len({side.method for side in sides}) > 1
    return Comparison(
        contenders=names,
        instances=places,
        seeds=max(map(len, draws)),
        budget=f"{target.describe_budget(sides, budget)} a run",
        resampled=resample,
        cells=tuple(cells),
        tests=tests,
        friedman_p=friedman_p,
        notes=(*_held_remarks(entrants), *_notes(cells, tests, target, unlike)),
        entrants=entrants,
        seed=seed,
        fingerprints=tuple(case.fingerprint for case in cases),
        target=target.name,
        cost_label=_cost_label(cells, target),
        case_noun=target.case_noun,
        flags=_flags(cases, seeds, seed, budget, resample),
    )


def _flags(
    cases: Sequence[Case], seeds: int, seed: int, budget: Budget | None, resample: bool
) -> tuple[str, ...]:
    words = [*cases[0].target.command_words, *cases[0].command_words]
    words += [word for case in cases for word in ("--on", case.name)]
    settings = {"seeds": seeds, "seed": seed, **(vars(budget) if budget else {})}
    words += [word for name, value in settings.items() if value for word in (f"--{name}", str(value))]
    return (*words, *["--resample"] * resample)


def _as_published(cell: Cell, case: Case, side: Contender) -> Cell:
    """In the literature's unit and beside its figures, neither of which holds for resamples."""
    stick = case.yardstick
    if stick.students is None:
        return replace(cell, best_known=case.best_known, published=case.published(side))
    totals = tuple(each._replace(cost=float(round(stick.shown(each.cost)))) for each in cell.runs.outcomes)
    return replace(cell, runs=Evaluation(totals), is_total=True, best_published_mean=stick.reference)


def _cost_label(cells: Sequence[Cell], target: Target) -> str:
    if all(cell.is_total for cell in cells):
        return TOTAL
    return target.cost_label + " (for ITC2007 the total penalty)" * any(cell.is_total for cell in cells)


def _is_tuned(side: Contender, sides: Sequence[Contender], case: Case) -> bool:
    """A controller that all of them hold favours none."""
    own = [each for each in side.held if not all(each in other.held for other in sides)]
    own += [side.base] if side.base and not side.ignores_controller else []
    return any(was_tuned_on(controller, case.name) for controller in own)


def as_entrant(name: str, side: Contender) -> Entrant:
    held = held_by_socket(side)
    return Entrant(
        name,
        side.method,
        dict(side.options),
        side.controller.to_toml() if side.controller else None,
        {socket: each.name for socket, each in held.items()},
        {socket: each.to_toml() for socket, each in held.items()},
    )


def _held_remarks(entrants: Sequence[Entrant]) -> list[str]:
    holders: dict[str, list[str]] = {}
    for entrant in entrants:
        if entrant.held:
            held = ", ".join(f"{name} for {socket}" for socket, name in entrant.held.items())
            holders.setdefault(held, []).append(entrant.name)
    return [
        f"Held fixed{'' if len(names) == len(entrants) else ' in ' + ', '.join(names)}: {held}."
        for held, names in holders.items()
    ]


def _notes(cells: Sequence[Cell], tests: Sequence[PairTest], target: Target, unlike: bool) -> list[str]:
    noun, findings = target.case_noun, {test.finding for test in tests}
    remarks = {
        f"A contender has an advantage on any {noun} that it was tuned on. Judge it by the others.": any(
            cell.tuned_on for cell in cells
        ),
        "A run that found no timetable counts at a penalty above the cost of a random one.": any(
            cell.runs.failures > cell.broken for cell in cells
        ),
        "Runs that failed are left out of the means, and rank last in the tests.": any(
            cell.broken for cell in cells
        ),
        target.words.repeats: any(len(cell.whole.outcomes) > 1 and cell.spread == 0 for cell in cells),
        f"Too few seeds for a test on one {noun} to find any difference, however large.": any(
            test.finding == TOO_FEW and (test.pairs > 1 or len(cells[0].runs.outcomes) == 1) for test in tests
        ),
        f"Too few {noun}s for a test over all of them to find any difference.": too_few(noun) in findings,
        "An iteration is different work in each method; give them equal seconds for a fair race.": unlike,
        "The papers tuned on each instance or ran for up to hours, so their figures had other budgets.": any(
            cell.published for cell in cells
        ),
    }
    return [remark for remark, applies in remarks.items() if applies]


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    labels: list[str] = []
    for name in names:
        options = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        labels.append(next(label for label in options if label not in labels))
    return tuple(labels)
