"""The `tenure` socket: for how many iterations a tabu search may not undo a move.

As in Pais and Amaral, a controller answers for each move that is made, and its answer is scaled by the size
of the instance and by δ. Without a controller, the tenure is drawn at random between two bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzy.support.jit import inline
from search.engine.control import Control, ask
from search.engine.model import Model
from search.engine.rng import below
from search.engine.vectors import as_int
from search.sockets.socket import Socket

TENURE = Socket(
    "tenure",
    "How long an exam may not undo its move, as a share of a size that follows the instance, times δ.",
    "tabu",
    {
        "frequency": "How often this move was made before, against the most frequent move (log scale).",
        "inactivity": "How long the exam had stayed put, against the iterations so far (log scale).",
        "impact": "The exam's rank by the students it shares with others: 0 is lightest, 1 heaviest.",
        "stagnation": "The share of the run that has passed since the best timetable was found.",
        "effect": "How much this move changes the penalty, against the largest change so far (log scale). "
        "0 is an idle move.",
    },
    uses_delta=True,
    log_range=(0.003, 4.0),
)
_FREQUENCY, _INACTIVITY, _IMPACT, _STAGNATION, _EFFECT = range(5)
_MOST_FREQUENT, _LARGEST_EFFECT, IMPROVED_AT, _TENURE_SUM, _TENURE_COUNT = range(5)
_LONGEST = 1e12


class Tenure(NamedTuple):
    fuzzy: bool
    scale: float
    bounds: np.ndarray  # shortest and longest, when not fuzzy
    impact: np.ndarray
    frequency: np.ndarray  # [exam, period]; moves that ignore the period use column 0
    arrived: np.ndarray  # the iteration of each exam's last move
    counters: np.ndarray


def size_formula(model: Model, per_period: bool) -> float:
    """Pais and Amaral's scale for tenures."""
    density = int((model.ends - model.offsets).sum()) / model.exams**2
    return model.exams * (1 - density) ** 3 * (model.periods if per_period else 1)


def impact_of(model: Model) -> np.ndarray:
    """Each exam's rank, from 0 to 1, by the students that it shares with others."""
    running = np.concatenate(([0], np.cumsum(model.students, dtype=np.int64)))
    weights = running[model.ends] - running[model.offsets]
    ordered = np.sort(weights)
    rank = (np.searchsorted(ordered, weights, "left") + np.searchsorted(ordered, weights, "right") - 1) / 2
    return rank / max(1, len(weights) - 1)


def new_tenure(
    model: Model, control: Control, fuzzy: bool, scale: float, shortest: int, longest: int
) -> Tenure:
    return Tenure(
        fuzzy=fuzzy,
        scale=scale * control.delta,
        bounds=np.array([shortest, longest], np.int64),
        impact=impact_of(model),
        frequency=np.zeros(model.allowed.shape, np.int64),
        arrived=np.zeros(model.exams, np.int64),
        counters=np.zeros(5),
    )


def mean_tenure_since_last_call(tenure: Tenure) -> float:
    total, count = tenure.counters[_TENURE_SUM], tenure.counters[_TENURE_COUNT]
    tenure.counters[_TENURE_SUM] = tenure.counters[_TENURE_COUNT] = 0
    return float(total / count) if count else math.nan


@inline
def draw_tenure(
    tenure: Tenure,
    control: Control,
    rng: np.ndarray,
    exam: int,
    origin: int,
    target: int,
    price: float,
    now: int,
) -> int:
    """Note that the exam moves in iteration `now`, and say for how long it may not return."""
    if tenure.fuzzy:
        # On linear scales nearly every question falls in one corner of the rule table.
        counters, idle = tenure.counters, now - tenure.arrived[exam]
        made = tenure.frequency[exam, origin]
        control.signals[_FREQUENCY] = math.log(1.0 + made) / math.log(
            1.0 + max(counters[_MOST_FREQUENT], 1.0)
        )
        control.signals[_INACTIVITY] = math.log(1.0 + idle) / math.log(2.0 + now)
        control.signals[_IMPACT] = tenure.impact[exam]
        control.signals[_STAGNATION] = (now - counters[IMPROVED_AT]) / (now + 1.0)
        counters[_LARGEST_EFFECT] = max(counters[_LARGEST_EFFECT], abs(price), 1.0)
        control.signals[_EFFECT] = math.log(1.0 + abs(price)) / math.log(1.0 + counters[_LARGEST_EFFECT])
        length = as_int(min(max(ask(control) * tenure.scale, 0.0), _LONGEST) + 0.5)
        tenure.frequency[exam, target] += 1
        counters[_MOST_FREQUENT] = max(counters[_MOST_FREQUENT], tenure.frequency[exam, target])
        tenure.arrived[exam] = now
    else:
        length = tenure.bounds[0] + below(rng, tenure.bounds[1] - tenure.bounds[0] + 1)
    tenure.counters[_TENURE_SUM] += length
    tenure.counters[_TENURE_COUNT] += 1
    return int(length)
