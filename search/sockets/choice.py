"""The `choice` socket: how often each heuristic, or each kind of move, is tried.

A method tallies its tries by kind, and now and then has the controller weigh every kind afresh.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzy.support.hints import keep_out_of_line
from fuzzy.support.jit import inline, kernel
from search.engine.control import Control, ask
from search.engine.rng import uniform
from search.sockets.socket import Socket

CHOICE = Socket(
    "choice",
    "How often a heuristic or a kind of move is tried: 1 is as usual, and 0 is hardly ever.",
    "hyper",
    {
        "gain": "What its recent tries would have gained, against the kind that gained most.",
        "success": "The share of its recent tries that found a gain, on a log scale from one in a thousand.",
        "harm": "How much its recent moves for the worse would have cost, against the most harmful kind.",
        "idleness": "How long ago one of its moves was last made, against the run so far (log scale).",
        "progress": "How much of the budget is spent, from 0 to 1.",
    },
    yields_to=("tabu_duration", "acceptance", "tabu_size", "moves"),
    log_range=(0.02, 4.0),
)
_GAIN, _SUCCESS, _HARM, _IDLENESS, _PROGRESS = range(5)
_LEAST_WEIGHT = 0.005  # a kind that is never tried could never show that it has become useful
_MOST_TRIES = 8.0
_KEPT = 0.8  # the share of a tally that outlasts a weighing


class Choice(NamedTuple):
    """Each array has an element per kind."""

    control: Control
    weight: np.ndarray  # the controller's answers
    tries: np.ndarray
    successes: np.ndarray
    gain: np.ndarray  # of the successes
    failures: np.ndarray  # tries that found a move for the worse
    harm: np.ndarray  # the logarithms of their rises, so that one huge rise does not hide the rest
    last_used: np.ndarray


def new_choice(control: Control, kinds: int) -> Choice:
    return Choice(control, np.ones(kinds), *(np.zeros(kinds) for _ in Choice._fields[2:]))


@inline
def note_try(choice: Choice, kind: int, change: int) -> None:
    """`change` is what the move would do to the penalty, and 0 if the try found none."""
    choice.tries[kind] += 1
    if change < 0:
        choice.successes[kind] += 1
        choice.gain[kind] -= change
    elif change > 0:
        choice.failures[kind] += 1
        choice.harm[kind] += math.log(1.0 + change)


@kernel
def weigh_kinds(choice: Choice, now: int, progress: float) -> None:
    keep_out_of_line()
    signals, most_gain, most_harm = choice.control.signals, 1e-9, 1e-9
    for kind in range(len(choice.weight)):
        most_gain = max(most_gain, choice.gain[kind] / (choice.tries[kind] + 1))
        most_harm = max(most_harm, choice.harm[kind] / (choice.failures[kind] + 1e-9))
    for kind in range(len(choice.weight)):
        # A kind that is no longer tried drifts back towards success, so that it gets another chance.
        success = (choice.successes[kind] + 0.01) / (choice.tries[kind] + 0.01)
        signals[_GAIN] = choice.gain[kind] / (choice.tries[kind] + 1) / most_gain
        signals[_SUCCESS] = max(1 + math.log10(success) / 3, 0.0)
        signals[_HARM] = choice.harm[kind] / (choice.failures[kind] + 1e-9) / most_harm
        signals[_IDLENESS] = math.log(1.0 + now - choice.last_used[kind]) / math.log(2.0 + now)
        signals[_PROGRESS] = min(progress, 1.0)
        choice.weight[kind] = max(ask(choice.control), _LEAST_WEIGHT)
        for tally in (choice.tries, choice.successes, choice.gain, choice.failures, choice.harm):
            tally[kind] *= _KEPT


@inline
def draw_tries(choice: Choice, kind: int, rng: np.ndarray) -> int:
    """For a method that tries every kind in each round: a count whose mean is the kind's weight."""
    return int(min(choice.weight[kind], _MOST_TRIES) + uniform(rng))


@inline
def draw_kind(choice: Choice, barred: np.ndarray, rng: np.ndarray) -> int:
    """For a method that tries one kind at a time: one that is not in `barred`, by weight."""
    chosen, total = -1, 0.0
    for kind in range(len(choice.weight)):
        weight = choice.weight[kind]
        for other in barred:
            weight *= other != kind
        total += weight
        if uniform(rng) * total < weight:
            chosen = kind
    return chosen
