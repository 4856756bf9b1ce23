"""One timetable of the population, and what it is to do in its turn."""

from dataclasses import dataclass

import numpy as np

from search.engine.model import Model
from search.engine.state import new_best
from search.methods.anneal.proposals import Proposals
from search.methods.anneal.soft_sweep import Tariff


class Replica:
    def __init__(self, timetable: np.ndarray, rng: np.ndarray, priced_edges: int, priced_places: int) -> None:
        self.timetable, self.feasible, self.rng = timetable.copy(), True, rng
        self.surcharge, self.seat_surcharge = np.zeros(priced_edges, np.float32), np.zeros(priced_places)
        self.best = new_best(len(timetable))
        self.energy = 0.0  # the mean penalty over its last turn, which is steadier than the last value
        self.lag = 0.0  # how far that has lately been above the population's mean

    def become(self, other: "Replica") -> None:
        self.timetable[:], self.surcharge[:] = other.timetable, other.surcharge
        self.seat_surcharge[:], self.feasible = other.seat_surcharge, other.feasible
        self.lag = other.lag


@dataclass(frozen=True)
class Step:
    """What every replica is to do at one temperature."""

    model: Model  # while it is hot, a soft search sees only the core of the problem
    proposals: Proposals
    tariff: Tariff
    count: int
    heat: float
    soft: bool  # whether clashes are allowed; if not, a replica that has some first gets rid of them
    whole: bool  # whether `model` has all the exams
