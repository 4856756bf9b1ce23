"""Simulated annealing for the travelling salesman, with a fuzzy controller as its cooling schedule.

fwb app --target examples/travelling_salesman.py
"""

import math
import random
from typing import Any

INPUTS = {"progress": (0, 1), "acceptance": (0, 1)}
OUTPUTS = {"cooling": (0, 4)}  # the temperature is 10 ** -cooling
CASES = ["scattered", "clustered"]
CITIES, STAGES, MOVES = 40, 40, 100


def synthetic_cities(case: str, rng: random.Random) -> list[complex]:
    """Points in about the unit square."""
    points = [complex(rng.random(), rng.random()) for _ in range(CITIES)]
    if case == "scattered":
        return points
    return [rng.choice(points[:5]) + complex(rng.gauss(0, 0.08), rng.gauss(0, 0.08)) for _ in points]


def cost(controller: Any, case: str, seed: int) -> float:
    """The length of the tour that the search ends on."""
    rng = random.Random(seed)
    tour = synthetic_cities(case, rng)
    accepted = MOVES
    for stage in range(STAGES):
        [[cooling]] = controller.infer([stage / STAGES, accepted / MOVES])
        temperature, accepted = 10 ** -float(cooling), 0
        for _ in range(MOVES):
            first = int(rng.random() * (CITIES - 2))
            last = first + 1 + int(rng.random() * (CITIES - 2 - first))
            before, start, end, after = tour[first - 1], tour[first], tour[last], tour[last + 1]
            change = abs(before - end) + abs(start - after) - abs(before - start) - abs(end - after)
            if change < -temperature * math.log(1 - rng.random()):
                tour[first : last + 1] = reversed(tour[first : last + 1])
                accepted += 1
    return sum(abs(tour[at] - tour[at - 1]) for at in range(CITIES))
