"""A decision that a method offers to a controller, and how a controller is plugged into it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fuzzy import Controller, InputError
from fuzzy.inference.kernel import new_scratch, pack
from search.engine.control import Control

_SAMPLE_ROWS = 5000

# Keeps a kernel's argument types the same with and without a controller, so that it compiles once.
_UNPLUGGED = """
format = 1
name = "unplugged"
kind = "sugeno"
rules = ["if x is on then y is 1"]
inputs.x = { range = [0, 1], terms.on = { shape = "gaussian", sigma = 1, centre = 0 } }
outputs.y = { range = [0, 1] }
"""


@dataclass(frozen=True)
class Socket:
    """A controller fits when its output has this name, and its inputs are among the signals.

    `method` is the one that a controller implies when no method is named.
    """

    name: str
    help: str
    method: str
    signals: dict[str, str]
    uses_delta: bool = False
    # A socket that is new since 1.0.0 lists the options whose meaning it would change. It stays empty in a
    # command that sets one of them or names any controller, so that such commands keep their results.
    yields_to: tuple[str, ...] | None = None
    log_range: tuple[float, float] | None = None  # the answers worth trying; None where only order counts
    relative: bool = False  # whether only the ratios between answers count


def connect(controller: Controller | None, socket: Socket, observe: bool) -> Control:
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
