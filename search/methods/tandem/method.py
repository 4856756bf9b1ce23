"""Di Gaspero and Schaerf's two tabu searches, which also pass through infeasible timetables.

A move gives one exam another period, and the exam is then tabu for its tenure. The tandem solver alternates
two runners: the first looks at the exams in any violation, and the second at those in a hard one. Each starts
from the other's best. The sampling solver has one runner, which looks at a sample of the costly exams.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.budget import Budget
from search.engine.control import Control
from search.engine.model import Model
from search.engine.rng import break_tie, new_rng, uniform
from search.engine.search import Search
from search.engine.state import Best, State, adopt, keep_if_best, new_state, relocate
from search.engine.vectors import as_int
from search.methods.construct.method import START_SOCKETS, start_is_steered, starting_timetable
from search.methods.method import Method
from search.methods.options import Option
from search.methods.tandem.violations import (
    CLASHES,
    SEATS,
    Violations,
    best_recolouring,
    count_hard_violations,
    independent_sets,
    list_violators,
    new_violations,
    shift_weights,
    weighted_cost,
)
from search.sockets.tenure import (
    IMPROVED_AT,
    TENURE,
    Tenure,
    draw_tenure,
    mean_tenure_since_last_call,
    new_tenure,
    size_formula,
)

_RUNNER, _IDLE, _FRUITLESS_RUNNERS, _RESTARTS = range(4)


class _Settings(NamedTuple):
    tandem: bool
    sample_size: int
    idle_iterations: int
    shrink_after: int
    grow_after: int
    tenures: np.ndarray  # [runner]: shortest and longest


class _Memory(NamedTuple):
    tabu_until: np.ndarray
    start: np.ndarray  # empty when each restart builds independent sets
    elite: np.ndarray  # the best timetable since the last restart, feasible or not
    elite_cost: np.ndarray  # one element, at the full weights
    counters: np.ndarray
    rng: np.ndarray


def _search(search: Search) -> None:
    model, options = search.model, search.options
    ordered = options["start"] == "ordering" or (options["start"] == "auto" and start_is_steered(search))
    start = starting_timetable(search) if ordered else np.zeros(0, np.int32)
    if start is None:
        return
    tandem = options["solver"] == "tandem"
    long, short = (
        sorted((options[f"{kind}_tenure_min"], options[f"{kind}_tenure_max"])) for kind in ("long", "short")
    )
    counts = (options[name] for name in ("sample_size", "idle_iterations", "shrink_after", "grow_after"))
    settings = _Settings(tandem, *counts, np.array([long if tandem else short, short], np.int64))  # type: ignore[call-arg]
    control, size = search.controls[TENURE.name], size_formula(search.model, per_period=False)
    tenure = new_tenure(search.model, control, control.connected, size, 0, 0)
    elite, counters = np.zeros(model.exams, np.int32), np.array([0, 0, 2, -1], np.int64)
    memory = _Memory(
        np.zeros(model.exams, np.int64), start, elite, np.zeros(1), counters, new_rng(search.seed, 2)
    )
    state, violations = new_state(model, elite), new_violations(search.problem)
    for count in search.slices():
        span = (search.iterations, search.iterations + count)
        _steps(model, state, violations, settings, tenure, control, memory, search.best, *span)
        search.diagnostics.figures["restarts"] = int(counters[_RESTARTS])
        series = {"tenure": mean_tenure_since_last_call(tenure), "clash_weight": violations.weight[CLASHES]}
        if search.problem.seats is not None:
            series["seat_weight"] = violations.weight[SEATS]
        search.record(count, state.total[0], **series)
    if search.best_cost is None and not search.stopped and starting_timetable(search) is not None:
        search.notes.append(
            "The search met no feasible timetable in its budget; this one is from construction."
        )
        search.record(0, search.best.penalty[0])


@inline
def _hand_over(
    model: Model, state: State, violations: Violations, settings: _Settings, memory: _Memory
) -> None:
    """Start the next runner from the elite, or start afresh after a round without improvement."""
    counters = memory.counters
    counters[_RUNNER] = 1 - counters[_RUNNER] if settings.tandem else 0
    if counters[_FRUITLESS_RUNNERS] >= (2 if settings.tandem else 1):
        counters[_RUNNER] = counters[_FRUITLESS_RUNNERS] = 0
        counters[_RESTARTS] += 1
        memory.elite_cost[0] = np.inf
        if len(memory.start):
            for exam in range(model.exams):
                memory.elite[exam] = memory.start[exam]
        else:
            independent_sets(model, violations, memory.elite, memory.rng)
    adopt(model, state, memory.elite)
    counters[_IDLE] = settings.idle_iterations
    counters[_FRUITLESS_RUNNERS] += 1
    for exam in range(model.exams):
        memory.tabu_until[exam] = 0
    for component in range(len(violations.weight)):
        violations.weight[component] = violations.full_weight[component]


@inline
def _choose_move(
    model: Model, state: State, violations: Violations, settings: _Settings, memory: _Memory, now: int
) -> tuple[int, int]:
    hard_only = memory.counters[_RUNNER] == 1 and violations.amount[CLASHES] + violations.amount[SEATS] > 0
    listed = list_violators(model, state, violations, hard_only)
    chosen, target, cheapest, ties = -1, -1, np.inf, 0
    for index in range(listed if settings.tandem else min(listed, settings.sample_size)):
        if not settings.tandem:
            influence = uniform(memory.rng) * violations.influence[listed - 1]
            index = min(np.searchsorted(violations.influence[:listed], influence), listed - 1)
        exam = as_int(violations.listed[index])
        period, change, full_change = best_recolouring(model, state, violations, memory.rng, exam, cheapest)
        aspires = weighted_cost(violations) + full_change < memory.elite_cost[0]
        if period >= 0 and (memory.tabu_until[exam] <= now or aspires):
            ties, wins = break_tie(memory.rng, ties, change < cheapest)
            cheapest = change
            if wins:
                chosen, target = exam, period
    return chosen, target


@kernel
def _steps(
    model: Model,
    state: State,
    violations: Violations,
    settings: _Settings,
    tenure: Tenure,
    control: Control,
    memory: _Memory,
    best: Best,
    start: int,
    end: int,
) -> None:
    counters, column = memory.counters, as_int(0)
    for now in range(start, end):
        if counters[_IDLE] == 0:
            _hand_over(model, state, violations, settings, memory)
            count_hard_violations(model, state, violations)
        counters[_IDLE] -= 1
        exam, target = _choose_move(model, state, violations, settings, memory, now)
        if exam >= 0:
            price = float(state.penalty[exam, target] - state.penalty[exam, state.period[exam]])
            for end_of_range in range(2):
                tenure.bounds[end_of_range] = settings.tenures[counters[_RUNNER], end_of_range]
            memory.tabu_until[exam] = (
                now + 1 + draw_tenure(tenure, control, memory.rng, exam, column, column, price, now)
            )
            relocate(model, state, exam, target)
            count_hard_violations(model, state, violations)
        if violations.amount[CLASHES] + violations.amount[SEATS] == 0 and keep_if_best(state, best):
            tenure.counters[IMPROVED_AT] = now
        if weighted_cost(violations) < memory.elite_cost[0]:
            memory.elite_cost[0] = weighted_cost(violations)
            for other in range(model.exams):
                memory.elite[other] = state.period[other]
            counters[_IDLE], counters[_FRUITLESS_RUNNERS] = settings.idle_iterations, not settings.tandem
        if settings.tandem:
            shift_weights(violations, memory.rng, settings.shrink_after, settings.grow_after)


def _count(name: str, default: int, help_text: str, low: int = 1) -> Option:
    return Option(name, default, help_text, low=low, high=1_000_000_000)


TANDEM = Method(
    "tandem",
    "Two tabu runners in turn, with shifting penalties for clashes and seats (Di Gaspero and Schaerf).",
    _search,
    (
        Option(
            "solver", "tandem", "Two exhaustive runners, or one that samples exams.", ("tandem", "sampling")
        ),
        Option(
            "start",
            "auto",
            "Greedy independent sets, or a construction; auto constructs if there is an ordering controller.",
            ("auto", "independent_sets", "ordering"),
        ),
        _count("long_tenure_min", 20, "The first runner's shortest tenure, without a controller.", low=0),
        _count("long_tenure_max", 40, "Its longest.", low=0),
        _count(
            "short_tenure_min", 5, "The shortest tenure of the second runner and the sampling solver.", low=0
        ),
        _count("short_tenure_max", 10, "Their longest.", low=0),
        _count("sample_size", 20, "Exams that the sampling solver examines in an iteration."),
        _count("idle_iterations", 1000, "Iterations without improvement that end a runner's turn."),
        _count("shrink_after", 10, "Satisfied iterations in a row that lower a weight (the paper's K)."),
        _count("grow_after", 10, "Violated iterations in a row that raise a weight (the paper's H)."),
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=10_000,
    sockets=(TENURE,),
    start_sockets=START_SOCKETS,
)
