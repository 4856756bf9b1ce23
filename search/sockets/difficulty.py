"""The `difficulty` socket: which of the waiting exams a construction places next."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline
from search.engine.control import Control, ask
from search.engine.model import Model
from search.engine.partial import Partial
from search.engine.run import Run
from search.engine.vectors import as_index, as_int
from search.problem.problem import Problem, once_per_problem
from search.sockets.socket import Socket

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
    followed: int  # the bits of a situation that the ordering reads
    largest_degree: int
    known: np.ndarray  # each exam's difficulty when it was last asked about
    known_at: np.ndarray  # and its situation then
    changed: np.ndarray  # scratch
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
    model, read = run.model, run.controls[DIFFICULTY.name].wiring.tolist() if fuzzy else list(linear)
    return Ordering(
        signals=_signals_of(run.problem),
        linear=np.array([linear.get(signal, 0.0) for signal in range(len(DIFFICULTY.signals))]),
        fuzzy=fuzzy,
        followed=0xFFFF * (SATURATION in read) | 0xFFFF_0000 * (_PLACED_NEIGHBOURS in read),
        largest_degree=max(1, int(run.problem.enrolments.graph.degree.max())),
        known=np.zeros(model.exams),
        known_at=np.full(model.exams, -1, np.int32),
        changed=np.zeros(model.exams, np.uint16),
        tie_break=_tie_breaks(run.seed, model.exams),
        batch=np.zeros(resort_every, np.uint16),
        batch_difficulty=np.zeros(resort_every),
    )


@inline
def _situation(partial: Partial, ordering: Ordering, exam: int) -> int:
    """What can change an exam's difficulty, as one number."""
    return as_int((partial.free[exam] | as_int(partial.placed_neighbours[exam]) << 16) & ordering.followed)


@inline
def _difficulty(model: Model, partial: Partial, ordering: Ordering, control: Control, exam: int) -> float:
    for signal in range(len(control.signals)):
        control.signals[signal] = ordering.signals[exam, signal]
    control.signals[SATURATION] = partial.free[exam] / model.periods
    control.signals[_PLACED_NEIGHBOURS] = partial.placed_neighbours[exam] / ordering.largest_degree
    if ordering.fuzzy:
        value = ask(control)
    else:
        value = 0.0
        for signal in range(len(control.signals)):
            value += ordering.linear[signal] * control.signals[signal]
    # Far below any real difference, and far above rounding noise, so that the seed alone settles ties.
    return float(value + 1e-10 * ordering.tie_break[exam])


@inline
def _refresh(model: Model, partial: Partial, ordering: Ordering, control: Control) -> None:
    """Ask again about the waiting exams whose situation has changed. Listing them first spares a branch."""
    count = 0
    for index in range(partial.waiting_count[0]):
        exam = partial.waiting[index]
        situation = _situation(partial, ordering, exam)
        ordering.changed[as_index(count)] = exam
        count += situation != ordering.known_at[exam]
        ordering.known_at[exam] = situation
    for index in range(count):
        exam = ordering.changed[index]
        ordering.known[exam] = _difficulty(model, partial, ordering, control, exam)


@inline
def pick_hardest(model: Model, partial: Partial, ordering: Ordering, control: Control) -> int:
    """Fill the batch with the hardest waiting exams. The rest need no sorting."""
    _refresh(model, partial, ordering, control)
    count, batch, difficulty = 0, ordering.batch, ordering.batch_difficulty
    for index in range(partial.waiting_count[0]):
        exam = partial.waiting[index]
        value = ordering.known[exam]
        if count == len(batch) and value <= difficulty[count - 1]:
            continue
        count = min(count + 1, len(batch))
        slot = count - 1
        while slot > 0 and difficulty[slot - 1] < value:
            batch[slot], difficulty[slot] = batch[slot - 1], difficulty[slot - 1]
            slot -= 1
        batch[slot], difficulty[slot] = exam, value
    return count
