"""The `difficulty` socket: which of the waiting exams a construction places next."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fuzzy.jit import inline
from search.control import Control, ask
from search.method import Socket
from search.model import Model
from search.partial import Partial
from search.problem import Problem, once_per_problem
from search.run import Run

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
DEGREE, SATURATION, ENROLMENT, WEIGHTED_DEGREE, _PLACED_NEIGHBOURS = range(5)


class Ordering(NamedTuple):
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


@once_per_problem
def _signals_of(problem: Problem) -> np.ndarray:
    graph, signals = problem.enrolments.graph, np.zeros((problem.exam_count, len(DIFFICULTY.signals)))
    measures = {DEGREE: graph.degree, ENROLMENT: problem.enrolments.sizes}
    for signal, values in {**measures, WEIGHTED_DEGREE: graph.weighted_degree}.items():
        signals[:, signal] = (values - values.min()) / np.ptp(values) if np.ptp(values) else 0.5
    return signals


@lru_cache(maxsize=64)
def _tie_breaks(seed: int, exams: int) -> np.ndarray:
    return np.random.default_rng(seed).random(exams)


def new_ordering(run: Run, fuzzy: bool, linear: dict[int, float], resort_every: int) -> Ordering:
    model, read = run.model, run.ordering.wiring.tolist() if fuzzy else list(linear)
    table, follows_neighbours = (model.exams, model.periods + 1), _PLACED_NEIGHBOURS in read
    return Ordering(
        signals=_signals_of(run.problem),
        linear=np.array([linear.get(signal, 0.0) for signal in range(len(DIFFICULTY.signals))]),
        fuzzy=fuzzy,
        follows_neighbours=follows_neighbours,
        follows_saturation=SATURATION in read,
        largest_degree=max(1, int(run.problem.enrolments.graph.degree.max())),
        known=np.full(table, np.nan),
        known_at=np.zeros(table if follows_neighbours else (0, 0), np.int16),
        tie_break=_tie_breaks(run.seed, model.exams),
        batch=np.zeros(resort_every, np.uint16),
        batch_difficulty=np.zeros(resort_every),
    )


@inline
def _difficulty(model: Model, partial: Partial, ordering: Ordering, control: Control, exam: int) -> float:
    free = partial.free[exam] if ordering.follows_saturation else np.uint16(0)
    placed = partial.placed_neighbours[exam]
    value = ordering.known[exam, free]
    if value == value and not (ordering.follows_neighbours and ordering.known_at[exam, free] != placed):
        return float(value)
    for signal in range(len(control.signals)):
        control.signals[signal] = ordering.signals[exam, signal]
    control.signals[SATURATION] = free / model.periods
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
def pick_hardest(model: Model, partial: Partial, ordering: Ordering, control: Control) -> int:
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
