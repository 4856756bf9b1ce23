"""Sequential construction with reshuffling, after Asmuni, Burke and Garibaldi. Every method starts here."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fuzzy.jit import inline, kernel
from search.budget import Budget
from search.control import Control, ask
from search.diagnosis import clique_causes
from search.method import Method, Socket
from search.model import UNPLACED, Model
from search.options import Option
from search.partial import Partial, list_evictions, new_partial, price_periods, toggle
from search.problem import Problem
from search.repair import repair
from search.rng import below, new_rng
from search.run import Run
from search.vectors import as_index, as_int

DIFFICULTY = Socket(
    "difficulty",
    "How hard an exam is to place. The hardest exams are placed first.",
    "construct",
    {
        "degree": "How many other exams it clashes with: 0 for the fewest, 1 for the most.",
        "saturation": "The share of periods still free for it. Small means hard.",
        "enrolment": "How many students sit it: 0 for the smallest exam, 1 for the largest.",
        "weighted_degree": "How many students it shares with other exams: 0 for the fewest, 1 for the most.",
        "placed_neighbours": "How many of the exams it clashes with are placed, over the largest degree.",
    },
)
_DEGREE, _SATURATION, _ENROLMENT, _WEIGHTED_DEGREE, _PLACED_NEIGHBOURS = range(5)

# The reshuffle can cycle for ever. It is given up after this many insertions per exam without a new low
# in the number of waiting exams.
_PATIENCE = 2
_INSERTIONS_PER_SLICE = 2000
_INSERTED, _BATCH_SIZE, _BATCH_NEXT, _RESHUFFLES, _FEWEST_WAITING, _GIVE_UP_AT = range(6)


class _Ordering(NamedTuple):
    signals: np.ndarray  # [exam, signal], for those that never change
    linear: np.ndarray  # a weight per signal, used when `fuzzy` is false
    fuzzy: bool
    follows_neighbours: bool  # whether `placed_neighbours` is read
    follows_saturation: bool
    largest_degree: int
    known: np.ndarray  # [exam, free periods]: difficulties worked out so far, else NaN
    known_at: np.ndarray  # the count of placed neighbours that each of those holds for
    tie_break: np.ndarray
    batch: np.ndarray  # the exams to insert before the next sort, hardest first
    batch_difficulty: np.ndarray
    counters: np.ndarray
    rng: np.ndarray


def starting_timetable(run: Run, seed: int | None = None) -> np.ndarray | None:
    """A feasible timetable for another method to improve, which also becomes the run's best if it is."""
    # Saturation degree with ties going to the larger exam, unless a controller says otherwise.
    linear = {_SATURATION: -1.0, _ENROLMENT: 1e-4}
    fuzzy, seed = run.ordering.connected, run.seed if seed is None else seed
    timetable, _ = _build(run, _new_ordering(run, seed, fuzzy, linear, 5 if fuzzy else 1), may_repair=True)
    return timetable


def _search(run: Run) -> None:
    options = run.options
    single = {"degree": _DEGREE, "enrolment": _ENROLMENT, "weighted_degree": _WEIGHTED_DEGREE}
    if options["ordering"] == "linear":
        linear = {_DEGREE: options["degree_weight"], _ENROLMENT: options["enrolment_weight"]}
        linear[_SATURATION] = -options["saturation_weight"]
    else:
        linear = {single[options["ordering"]]: 1.0} if options["ordering"] in single else {_SATURATION: -1.0}
    fuzzy = options["ordering"] == "controller" and run.ordering.connected
    ordering = _new_ordering(run, run.seed, fuzzy, linear, options["resort_every"])
    timetable, repaired = _build(run, ordering, options["repair"])
    run.diagnostics.figures.update(reshuffles=int(ordering.counters[_RESHUFFLES]), repaired=int(repaired))
    run.record(int(ordering.counters[_INSERTED]), np.nan if timetable is None else run.best.penalty[0])


def _build(run: Run, ordering: _Ordering, may_repair: bool) -> tuple[np.ndarray | None, bool]:
    """The timetable, if there is one, and whether it needed repair."""
    model, partial = run.model, new_partial(run.model)
    while not run.stopped and _insert(model, partial, ordering, run.ordering):
        run.report()
    left_over = int(partial.waiting_count[0])
    if left_over and not run.stopped:
        _finish_by_repair(run, partial, may_repair)
    if partial.waiting_count[0]:
        run.nearest_miss = partial.period
        return None, False
    run.offer(partial.period, _total_penalty(model, partial.period))
    return partial.period, left_over > 0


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
    if not any(earlier.startswith("The construction gave up") for earlier in run.notes):
        run.notes.append(note)


_static_signals: WeakKeyDictionary[Problem, np.ndarray] = WeakKeyDictionary()


def _signals_of(problem: Problem) -> np.ndarray:
    if problem not in _static_signals:
        graph, signals = problem.enrolments.graph, np.zeros((problem.exam_count, len(DIFFICULTY.signals)))
        measures = {_DEGREE: graph.degree, _ENROLMENT: problem.enrolments.sizes}
        for signal, values in {**measures, _WEIGHTED_DEGREE: graph.weighted_degree}.items():
            signals[:, signal] = (values - values.min()) / np.ptp(values) if np.ptp(values) else 0.5
        _static_signals[problem] = signals
    return _static_signals[problem]


def _new_ordering(run: Run, seed: int, fuzzy: bool, linear: dict[int, float], resort_every: int) -> _Ordering:
    model, read = run.model, run.ordering.wiring.tolist() if fuzzy else list(linear)
    table, follows_neighbours = (model.exams, model.periods + 1), _PLACED_NEIGHBOURS in read
    return _Ordering(
        signals=_signals_of(run.problem),
        linear=np.array([linear.get(signal, 0.0) for signal in range(len(DIFFICULTY.signals))]),
        fuzzy=fuzzy,
        follows_neighbours=follows_neighbours,
        follows_saturation=_SATURATION in read,
        largest_degree=max(1, int(run.problem.enrolments.graph.degree.max())),
        known=np.full(table, np.nan),
        known_at=np.zeros(table if follows_neighbours else (0, 0), np.int16),
        tie_break=np.random.default_rng(seed).random(model.exams),
        batch=np.zeros(resort_every, np.uint16),
        batch_difficulty=np.zeros(resort_every),
        counters=np.array([0, 0, 0, 0, model.exams, _PATIENCE * model.exams], np.int64),
        rng=new_rng(seed),
    )


@inline
def _difficulty(model: Model, partial: Partial, ordering: _Ordering, control: Control, exam: int) -> float:
    free = partial.free[exam] if ordering.follows_saturation else np.uint16(0)
    placed = partial.placed_neighbours[exam]
    value = ordering.known[exam, free]
    if value == value and not (ordering.follows_neighbours and ordering.known_at[exam, free] != placed):
        return float(value)
    for signal in range(len(control.signals)):
        control.signals[signal] = ordering.signals[exam, signal]
    control.signals[_SATURATION] = free / model.periods
    control.signals[_PLACED_NEIGHBOURS] = placed / ordering.largest_degree
    if ordering.fuzzy:
        value = ask(control)
    else:
        value = 0.0
        for signal in range(len(control.signals)):
            value += ordering.linear[signal] * control.signals[signal]
    # Far below any real difference, and far above rounding noise, so that the seed alone settles ties.
    value += 1e-10 * ordering.tie_break[exam]
    ordering.known[exam, free] = value
    if ordering.follows_neighbours:
        ordering.known_at[exam, free] = placed
    return float(value)


@inline
def _pick_hardest(model: Model, partial: Partial, ordering: _Ordering, control: Control) -> int:
    """Fill the batch with the hardest waiting exams. The rest need no sorting."""
    count, batch, difficulty = 0, ordering.batch, ordering.batch_difficulty
    for index in range(partial.waiting_count[0]):
        exam = partial.waiting[index]
        value = _difficulty(model, partial, ordering, control, exam)
        if count == len(batch) and value <= difficulty[count - 1]:
            continue
        count = min(count + 1, len(batch))
        slot = count - 1
        while slot > 0 and difficulty[slot - 1] < value:
            batch[slot], difficulty[slot] = batch[slot - 1], difficulty[slot - 1]
            slot -= 1
        batch[slot], difficulty[slot] = exam, value
    return count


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
            ties = 1 if count < fewest else ties + 1
            fewest = count
            if below(rng, ties) == 0:
                chosen = period
    return chosen


@inline
def _reshuffle(model: Model, partial: Partial, ordering: _Ordering, exam: int) -> int:
    """Force an exam in, and return how many it evicted."""
    ordering.counters[_RESHUFFLES] += 1
    turn = below(ordering.rng, model.exams)
    period = _least_disruptive_period(model, partial, exam, turn, ordering.rng)
    if period == UNPLACED:
        return 0
    count = list_evictions(model, partial, exam, period, turn)
    for index in range(count + 1):
        toggle(model, partial, as_int(partial.evicted[index]) if index < count else exam, period)
    return count


@kernel
def _insert(model: Model, partial: Partial, ordering: _Ordering, control: Control) -> bool:
    """Insert one slice of exams, and say whether to go on."""
    counters = ordering.counters
    for _ in range(_INSERTIONS_PER_SLICE):
        if partial.waiting_count[0] < counters[_FEWEST_WAITING]:
            counters[_FEWEST_WAITING] = partial.waiting_count[0]
            counters[_GIVE_UP_AT] = counters[_INSERTED] + _PATIENCE * model.exams
        if partial.waiting_count[0] == 0 or counters[_INSERTED] >= counters[_GIVE_UP_AT]:
            return False
        if counters[_BATCH_NEXT] == counters[_BATCH_SIZE]:
            counters[_BATCH_SIZE], counters[_BATCH_NEXT] = _pick_hardest(model, partial, ordering, control), 0
        exam = as_int(ordering.batch[counters[_BATCH_NEXT]])
        counters[_BATCH_NEXT] += 1
        counters[_INSERTED] += 1
        partial.evicted[0] = exam
        homeless = 1 if partial.free[exam] else _reshuffle(model, partial, ordering, exam)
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
    socket=DIFFICULTY.name,
    baseline={"ordering": "linear"},
    baseline_ranges={f"{name}_weight": (0.0, 1.0, False) for name in ("degree", "saturation", "enrolment")},
)
