"""Which replicas go on: when the population shrinks, and how often the worst become copies of the better."""

from typing import Protocol

import numpy as np

from search.engine.schedule import QUENCH
from search.methods.anneal.replica import Replica


class Selection(Protocol):
    """Times are shares of the cooling."""

    begins: float
    replacements: float  # each replica is replaced about this often in a whole cooling

    def size(self, first_size: int, progress: float) -> float: ...

    def rank(self, replicas: list[Replica], advance: float) -> None:
        """Put the best first. They come in the order of their last turn."""


class Gradual:
    """Several replicas stay to the end, since the cold part of a small problem has its luck too."""

    begins, replacements = 0.2, 3.0
    _SURVIVORS = 0.3

    def size(self, first_size: int, progress: float) -> float:
        return float(first_size * self._SURVIVORS ** ((progress - self.begins) / (QUENCH - self.begins)))

    def rank(self, replicas: list[Replica], advance: float) -> None:
        pass


class Knockout:
    """On a very large problem the outcome is decided while the heavy exams settle, when turns are still
    cheap. After that only time helps, so one replica gets all of it."""

    begins, replacements = 0.2, 10.0
    _SHRINKS_FROM, _SHRINKS_FOR = 0.42, 0.2
    _MEMORY = 0.04  # one turn's energy is too noisy to drop a replica for

    def size(self, first_size: int, progress: float) -> float:
        return float(first_size ** (1 - np.clip((progress - self._SHRINKS_FROM) / self._SHRINKS_FOR, 0, 1)))

    def rank(self, replicas: list[Replica], advance: float) -> None:
        """Once some are feasible, those lead as they came."""
        if len(replicas) > 1 and not any(replica.feasible for replica in replicas):
            mean, weight = np.mean([replica.energy for replica in replicas]), min(1, advance / self._MEMORY)
            for replica in replicas:
                replica.lag += weight * (replica.energy - mean - replica.lag)
            replicas.sort(key=lambda replica: replica.lag)
