"""Sequential construction with reshuffling, after Asmuni, Burke and Garibaldi. Every method starts here."""

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.budget import Budget
from search.engine.control import Control
from search.engine.model import UNPLACED, Model
from search.engine.partial import Partial, list_evictions, new_partial, price_periods, toggle
from search.engine.rng import below, break_tie, new_rng
from search.engine.run import Run
from search.engine.vectors import as_index, as_int
from search.methods.construct.repair import repair
from search.methods.method import Method
from search.methods.options import Option
from search.problem.diagnosis import clique_causes
from search.sockets.difficulty import (
    DEGREE,
    DIFFICULTY,
    ENROLMENT,
    SATURATION,
    WEIGHTED_DEGREE,
    Ordering,
    new_ordering,
    pick_hardest,
)

# The reshuffle can cycle for ever. It is given up after this many insertions per exam without a new low
# in the number of waiting exams.
_PATIENCE = 2
_INSERTIONS_PER_SLICE = 2000
_INSERTED, _BATCH_SIZE, _BATCH_NEXT, _RESHUFFLES, _FEWEST_WAITING, _GIVE_UP_AT = range(6)

START_SOCKETS = (DIFFICULTY,)


def start_is_steered(run: Run) -> bool:
    return any(run.controls[socket.name].connected for socket in START_SOCKETS)


def starting_timetable(run: Run) -> np.ndarray | None:
    """A feasible timetable for another method to improve, which also becomes the run's best if it is."""
    # Saturation degree with ties going to the larger exam, unless a controller says otherwise.
    linear = {SATURATION: -1.0, ENROLMENT: 1e-4}
    fuzzy = run.controls[DIFFICULTY.name].connected
    timetable, _ = _build(run, new_ordering(run, fuzzy, linear, 5 if fuzzy else 1), may_repair=True)
    return timetable


def _search(run: Run) -> None:
    options = run.options
    single = {"degree": DEGREE, "enrolment": ENROLMENT, "weighted_degree": WEIGHTED_DEGREE}
    if options["ordering"] == "linear":
        linear = {DEGREE: options["degree_weight"], ENROLMENT: options["enrolment_weight"]}
        linear[SATURATION] = -options["saturation_weight"]
    else:
        linear = {single[options["ordering"]]: 1.0} if options["ordering"] in single else {SATURATION: -1.0}
    fuzzy = options["ordering"] == "controller" and run.controls[DIFFICULTY.name].connected
    ordering = new_ordering(run, fuzzy, linear, options["resort_every"])
    timetable, counters = _build(run, ordering, options["repair"])
    repaired = timetable is not None and counters[_FEWEST_WAITING] > 0
    run.diagnostics.figures.update(reshuffles=int(counters[_RESHUFFLES]), repaired=int(repaired))
    run.record(int(counters[_INSERTED]), np.nan if timetable is None else run.best.penalty[0])


def _build(run: Run, ordering: Ordering, may_repair: bool) -> tuple[np.ndarray | None, np.ndarray]:
    """The timetable, if there is one, and the construction's counters."""
    model, partial = run.model, new_partial(run.model)
    counters, rng = np.array([0, 0, 0, 0, model.exams, _PATIENCE * model.exams], np.int64), new_rng(run.seed)
    while not run.stopped and _insert(model, partial, ordering, run.controls[DIFFICULTY.name], counters, rng):
        run.report()
    if partial.waiting_count[0] and not run.stopped:
        _finish_by_repair(run, partial, may_repair)
    if partial.waiting_count[0]:
        run.nearest_miss = partial.period
        return None, counters
    run.offer(partial.period, _total_penalty(model, partial.period))
    return partial.period, counters


def _finish_by_repair(run: Run, partial: Partial, may_repair: bool) -> None:
    stuck = f"The construction gave up with {partial.waiting_count[0]} of {run.model.exams} exams unplaced"
    if not may_repair:
        note = f"{stuck}, and repair is switched off."
    elif causes := clique_causes(run.problem):
        note = f"No timetable can exist: {causes[0]}."
    else:
        repair(run, partial)
        note = f"{stuck}; a repair search placed the rest."
        if partial.waiting_count[0]:
            note = f"{stuck}, and a repair search found no timetable. Try more periods, seats or time."
    run.notes.append(note)


@inline
def _last_cheapest_period(model: Model, partial: Partial, exam: int) -> int:
    price_periods(model, partial, exam)
    chosen, cheapest = UNPLACED, 2**62
    for period in range(model.periods):
        price = as_int(partial.prices[period]) if partial.blockers[period, exam] == 0 else 2**62 + 1
        if price <= cheapest:
            chosen, cheapest = period, price
    return chosen


@inline
def _is_stuck(partial: Partial, exam: int, period: int) -> bool:
    """Whether a placed exam has no free period but its own."""
    return bool(partial.free[exam] <= (partial.blockers[period, exam] == 0))


@inline
def _least_disruptive_period(model: Model, partial: Partial, exam: int, turn: int, rng: np.ndarray) -> int:
    """The period whose evicted exams can most nearly all move elsewhere."""
    bumped = partial.shared
    if not model.constrained:
        for edge in range(model.offsets[exam], model.ends[exam]):
            other = model.neighbours[edge]
            bumped[as_index(partial.period[other] + 1)] += partial.free[other] == 1
    chosen, fewest, ties = UNPLACED, model.exams, 0
    for period in range(model.periods):
        count, bumped[period + 1] = as_int(bumped[period + 1]), 0
        if model.constrained:
            evicted = (
                list_evictions(model, partial, exam, period, turn) if model.allowed[exam, period] else -1
            )
            count = min(evicted, 0)
            for index in range(evicted):
                count += _is_stuck(partial, partial.evicted[index], period)
        if 0 <= count <= fewest:
            ties, wins = break_tie(rng, ties, count < fewest)
            fewest = count
            if wins:
                chosen = period
    return chosen


@inline
def _reshuffle(model: Model, partial: Partial, rng: np.ndarray, exam: int) -> int:
    """Force an exam in, and return how many it evicted."""
    turn = below(rng, model.exams)
    period = _least_disruptive_period(model, partial, exam, turn, rng)
    if period == UNPLACED:
        return 0
    count = list_evictions(model, partial, exam, period, turn)
    for index in range(count + 1):
        toggle(model, partial, as_int(partial.evicted[index]) if index < count else exam, period)
    return count


@kernel
def _insert(
    model: Model,
    partial: Partial,
    ordering: Ordering,
    control: Control,
    counters: np.ndarray,
    rng: np.ndarray,
) -> bool:
    """Insert one slice of exams, and say whether to go on."""
    for _ in range(_INSERTIONS_PER_SLICE):
        if partial.waiting_count[0] < counters[_FEWEST_WAITING]:
            counters[_FEWEST_WAITING] = partial.waiting_count[0]
            counters[_GIVE_UP_AT] = counters[_INSERTED] + _PATIENCE * model.exams
        if partial.waiting_count[0] == 0 or counters[_INSERTED] >= counters[_GIVE_UP_AT]:
            return False
        if counters[_BATCH_NEXT] == counters[_BATCH_SIZE]:
            counters[_BATCH_SIZE], counters[_BATCH_NEXT] = pick_hardest(model, partial, ordering, control), 0
        exam = as_int(ordering.batch[counters[_BATCH_NEXT]])
        counters[_BATCH_NEXT] += 1
        counters[_INSERTED] += 1
        partial.evicted[0] = exam
        counters[_RESHUFFLES] += partial.free[exam] == 0
        homeless = 1 if partial.free[exam] else _reshuffle(model, partial, rng, exam)
        # Either the exam itself or those it evicted; any without a free period go back to waiting.
        for index in range(homeless):
            exam = as_int(partial.evicted[index])
            if partial.free[exam]:
                toggle(model, partial, exam, _last_cheapest_period(model, partial, exam))
    return True


@kernel
def _total_penalty(model: Model, period: np.ndarray) -> int:
    doubled = 0
    for exam in range(model.exams):
        here = as_index(period[exam])
        doubled += 2 * model.preference[exam, here]
        for edge in range(model.offsets[exam], model.ends[exam]):
            doubled += model.students[edge] * model.weights[here, as_index(period[model.neighbours[edge]])]
    return doubled // 2


_ORDERINGS = ("controller", "linear", "degree", "saturation", "enrolment", "weighted_degree")

CONSTRUCT = Method(
    "construct",
    "Places the exams one by one, hardest first (Asmuni, Burke and Garibaldi). Takes milliseconds.",
    _search,
    (
        Option("ordering", "controller", "What decides which exam is hardest.", _ORDERINGS),
        Option("degree_weight", 1.0, "Weight of the degree in the linear ordering.", low=0, high=1),
        Option("saturation_weight", 1.0, "Weight of the share of blocked periods in it.", low=0, high=1),
        Option("enrolment_weight", 1.0, "Weight of the enrolment in it.", low=0, high=1),
        Option("resort_every", 5, "Exams placed before the rest are sorted again.", low=1, high=25_000),
        Option("repair", True, "Finish a construction that gets stuck with a repair search."),
    ),
    default_budget=Budget(seconds=10),
    trial_iterations=1,
    sockets=START_SOCKETS,
    restarts_help=False,
    baseline={"ordering": "linear"},
    baseline_ranges={f"{name}_weight": (0.0, 1.0, False) for name in ("degree", "saturation", "enrolment")},
)
