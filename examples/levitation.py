"""A magnet holds a steel ball in the air: a plant on which fuzzy rules beat any linear law.

    fwb design --target examples/levitation.py

The pull falls with the square of the gap. So the current that holds the ball grows with the square of
the gap, and so do the gains that steady it. One linear law cannot suit both a small gap and a large one.
"""

import random
from typing import Any

INPUTS = {"error": (-1.0, 1.0), "speed": (-4.0, 4.0), "gap": (0.0, 3.0)}
OUTPUTS = {"current": (0.0, 12.0)}
CASES = {"near": 0.9, "middle": 1.4, "far": 2.4}  # the gap to hold
_GRAVITY, _STEP, _STEPS = 9.8, 0.02, 100
_DROPPED = 10.0


def cost(controller: Any, case: str, seed: int) -> float:
    """The distance from the wanted gap and the jumps in current, over two seconds. The sensor is noisy."""
    noise, wanted = random.Random(seed), CASES[case]
    gap, speed, current, total = wanted + 0.2, 0.0, wanted**2, 0.0
    for step in range(_STEPS):
        seen = gap + noise.gauss(0, 0.005)
        [[asked]] = controller.infer([seen - wanted, speed + noise.gauss(0, 0.05), seen])
        speed += _STEP * _GRAVITY * (1 - current / gap**2)
        total += _STEP * (abs(gap - wanted) + 0.02 * abs(asked - current))
        gap, current = gap + _STEP * speed, float(asked)
        if not 0.1 < gap < 3.5:
            return total + _DROPPED * (2 - step / _STEPS)
    return total
