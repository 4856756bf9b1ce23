"""The `difficulty` socket: which of the waiting exams a construction places next.

This is the fuzzy ordering of Asmuni and others: a controller turns graph-colouring heuristics, such as degree
and saturation, into one difficulty. It is asked about an exam again only when a signal that it reads changes.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline, step
from search.engine.control import Control, ask
from search.engine.model import Model
from search.engine.partial import Partial
from search.engine.vectors import as_index, as_int
from search.sockets.outlook import Outlook, appraise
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
        "regret": "What waiting may cost it: its mean cost over its free periods, less its cheapest.",
    },
)
DEGREE, SATURATION, ENROLMENT, WEIGHTED_DEGREE, _PLACED_NEIGHBOURS, REGRET = range(6)
_NEVER_ASKED = -1
_REGRET_STEPS = 1024


class Ordering(NamedTuple):
    signals: np.ndarray  # [exam, signal], for all but the two that `Partial` keeps
    linear: np.ndarray  # a weight per signal, used when `fuzzy` is false
    fuzzy: bool
    followed: int  # the bits of a situation that the ordering reads
    reads_regret: bool
    largest_degree: np.ndarray  # one element
    known: np.ndarray  # each exam's difficulty when it was last asked about
    known_at: np.ndarray  # and its situation then
    changed: np.ndarray  # scratch
    tie_break: np.ndarray  # a random number per exam
    batch: np.ndarray  # the exams to insert before the next sort, hardest first
    batch_difficulty: np.ndarray


@lru_cache(maxsize=64)
def tie_breaks(seed: int, exams: int) -> np.ndarray:
    return np.random.default_rng(seed).random(exams)


def new_ordering(
    model: Model, control: Control, linear: dict[int, float] | None, resort_every: int, seed: int
) -> Ordering:
    """`linear` holds the weight of some signals, or is None where the controller decides."""
    read, weights = control.wiring.tolist() if linear is None else list(linear), linear or {}
    return Ordering(
        signals=np.zeros((model.exams, len(DIFFICULTY.signals))),
        linear=np.array([weights.get(signal, 0.0) for signal in range(len(DIFFICULTY.signals))]),
        fuzzy=linear is None,
        followed=0xFFFF * (SATURATION in read) | 0xFFFF_0000 * (_PLACED_NEIGHBOURS in read),
        reads_regret=REGRET in read,
        largest_degree=np.zeros(1),
        known=np.zeros(model.exams),
        known_at=np.zeros(model.exams, np.int32),
        changed=np.zeros(model.exams, np.uint16),
        tie_break=tie_breaks(seed, model.exams).copy(),
        batch=np.zeros(resort_every, np.uint16),
        batch_difficulty=np.zeros(resort_every),
    )


@step
def clear_ordering(model: Model, ordering: Ordering) -> None:
    """Work out the signals that never change, each scaled from its least to its most."""
    signals, ordering.largest_degree[0] = ordering.signals, 1.0
    for exam in range(model.exams):
        students = 0
        for edge in range(model.offsets[exam], model.ends[exam]):
            students += model.students[edge]
        signals[exam, DEGREE] = model.ends[exam] - model.offsets[exam]
        signals[exam, ENROLMENT], signals[exam, WEIGHTED_DEGREE] = model.size[exam], students
        ordering.largest_degree[0] = max(ordering.largest_degree[0], signals[exam, DEGREE])
        ordering.known_at[exam] = _NEVER_ASKED
    for signal in (DEGREE, ENROLMENT, WEIGHTED_DEGREE):
        least, most = np.inf, 0.0
        for exam in range(model.exams):
            least, most = min(least, signals[exam, signal]), max(most, signals[exam, signal])
        for exam in range(model.exams):
            signals[exam, signal] = (signals[exam, signal] - least) / (most - least) if most > least else 0.5


@step
def refresh_regrets(model: Model, partial: Partial, ordering: Ordering, outlook: Outlook) -> None:
    """Regret is on a square-root scale against the largest stake, in steps that spare needless questions."""
    for index in range(partial.waiting_count[0] if ordering.reads_regret else 0):
        exam = partial.waiting[index]
        # Seats and links can close a period to an exam that shares no student with the one just placed.
        if outlook.free_then[exam] != partial.free[exam]:
            outlook.free_then[exam] = partial.free[exam]
            share = min(appraise(model, partial, outlook, exam)[1] / outlook.largest_stake[0], 1.0)
            regret = as_int(math.sqrt(share) * _REGRET_STEPS) / _REGRET_STEPS
            if regret != ordering.signals[exam, REGRET]:
                ordering.signals[exam, REGRET], ordering.known_at[exam] = regret, _NEVER_ASKED


@inline
def _situation(partial: Partial, ordering: Ordering, exam: int) -> int:
    """What can change an exam's difficulty, as one number."""
    return as_int((partial.free[exam] | as_int(partial.placed_neighbours[exam]) << 16) & ordering.followed)


def signals_when_asked(model: Model, ordering: Ordering, exam: int) -> np.ndarray:
    """The signals behind an exam's known difficulty. Only those that the ordering reads are right."""
    signals, situation = np.array(ordering.signals[exam]), int(ordering.known_at[exam])
    signals[SATURATION] = (situation & 0xFFFF) / model.periods
    signals[_PLACED_NEIGHBOURS] = (situation >> 16) / ordering.largest_degree[0]
    return signals


@inline
def _difficulty(model: Model, partial: Partial, ordering: Ordering, control: Control, exam: int) -> float:
    for signal in range(len(control.signals)):
        control.signals[signal] = ordering.signals[exam, signal]
    control.signals[SATURATION] = partial.free[exam] / model.periods
    control.signals[_PLACED_NEIGHBOURS] = partial.placed_neighbours[exam] / ordering.largest_degree[0]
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
