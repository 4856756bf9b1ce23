"""A controller plugged into a socket, as the kernels see it."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fuzzy import Controller
from fuzzy.errors import InputError
from fuzzy.jit import inline
from fuzzy.kernel import Packed, Scratch, infer_one, new_scratch, pack
from search.rng import GOLDEN_STEP, scramble
from search.vectors import as_int

if TYPE_CHECKING:
    from search.method import Socket

_SAMPLE_ROWS = 5000
_ASKED, _SILENT = range(2)

# Keeps a kernel's argument types the same with and without a controller, so that it compiles once.
_UNPLUGGED = """
format = 1
name = "unplugged"
kind = "sugeno"
rules = ["if x is on then y is 1"]
inputs.x = { range = [0, 1], terms.on = { shape = "gaussian", sigma = 1, centre = 0 } }
outputs.y = { range = [0, 1] }
"""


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


def connect(controller: Controller | None, socket: "Socket", observe: bool) -> Control:
    signals, plugged = list(socket.signals), controller or _unplugged()
    names = [variable.name.lower() for variable in controller.inputs] if controller else signals[:1]
    if (output := plugged.outputs[0].name).lower() != socket.name and controller:
        raise InputError(f"its output must be {socket.name}, not {output}", controller.name)
    for name in names:
        if name not in signals:
            cause = f"{socket.name} has no such signal; map it to one of {', '.join(signals)}"
            raise InputError(cause, plugged.name, f"input {name}")
    packed = pack(plugged)
    return Control(
        connected=controller is not None,
        packed=packed,
        scratch=new_scratch(packed),
        signals=np.zeros(len(signals)),
        wiring=np.array([signals.index(name) for name in names], np.uint8),
        inputs=np.zeros(len(names)),
        fallback=(plugged.outputs[0].low + plugged.outputs[0].high) / 2,
        delta=float(plugged.delta),
        sample=np.zeros((_SAMPLE_ROWS if observe else 0, len(names))),
        counts=np.zeros(2, np.int64),
    )


@cache
def _unplugged() -> Controller:
    return Controller.from_toml(_UNPLUGGED, "built in")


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


def silence_note(control: Control) -> str | None:
    asked, silent = control.counts
    if not silent:
        return None
    return (
        f"No rule fired for {silent:,} of the controller's {asked:,} questions; "
        f"the middle of its output range ({control.fallback:g}) stood in."
    )
