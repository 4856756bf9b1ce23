"""A controller plugged into a socket, as the kernels see it.

A socket is a decision that a search leaves to a controller, such as an exam's difficulty or a move's tenure.
Its signals are the numbers, from 0 to 1, that a controller may take as inputs.
"""

from typing import NamedTuple

import numpy as np

from fuzzy.inference.kernel import Packed, Scratch, infer_one
from fuzzy.support.jit import inline
from search.engine.rng import GOLDEN_STEP, scramble
from search.engine.vectors import as_int

_ASKED, _SILENT = range(2)


class Control(NamedTuple):
    """A method writes all of its socket's `signals`, then calls `ask`."""

    connected: bool
    packed: Packed
    scratch: Scratch
    signals: np.ndarray
    wiring: np.ndarray  # the signal behind each input
    inputs: np.ndarray
    fallback: float  # the answer when no rule fires
    delta: float
    sample: np.ndarray
    counts: np.ndarray


@inline
def ask(control: Control) -> float:
    for index in range(len(control.inputs)):
        control.inputs[index] = control.signals[control.wiring[index]]
    asked = control.counts[_ASKED]
    control.counts[_ASKED] = asked + 1
    if len(control.sample):
        # Reservoir sampling on a hash of the count: observing must not use up the search's random numbers.
        row = asked
        if asked >= len(control.sample):
            row = as_int(scramble(np.uint64(asked) * GOLDEN_STEP) % np.uint64(asked + 1))
        if row < len(control.sample):
            for index in range(len(control.inputs)):
                control.sample[row, index] = control.inputs[index]
    answer = infer_one(control.packed, control.scratch, control.inputs)
    if answer != answer:
        control.counts[_SILENT] += 1
        return control.fallback
    return answer


def sample_asked(control: Control) -> np.ndarray:
    return control.sample[: control.counts[_ASKED]]


def take_asked(control: Control) -> tuple[np.ndarray, int]:
    """The sample and the number of questions since the last call. The sample then starts afresh."""
    rows, count = sample_asked(control).copy(), int(control.counts[_ASKED])
    control.counts[_ASKED] = 0
    return rows, count


def restore_count(control: Control, asked: int) -> None:
    control.counts[_ASKED] = asked


def silence_note(control: Control) -> str | None:
    asked, silent = control.counts
    if not silent:
        return None
    return (
        f"No rule fired for {silent:,} of the controller's {asked:,} questions; "
        f"the middle of its output range ({control.fallback:g}) stood in."
    )
