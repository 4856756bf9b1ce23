"""How a cooling spends its part of the run's budget."""

import math

from search.engine.search import Search

_NOMINAL_RATE = 10_000_000  # proposals a second, until they have been timed
_STEPS, _FEWEST_STEPS = 150, 30  # temperatures in one cooling
_SHORTEST_TURN_SWEEPS = 15  # a turn begins by rebuilding its tables, which a shorter one would not repay
_LONGEST_TURN = 400_000  # proposals; it bounds how long Stop takes


def effort(search: Search) -> float:
    """The budget against the problem's size. Under an iteration budget it does not depend on the cores."""
    by_time = (search.budget.seconds or math.inf) * _NOMINAL_RATE * search.jobs
    return float(min(search.budget.iterations or math.inf, by_time) / search.model.exams**1.5)


class Allowance:
    """A share of what is left of the run's budget."""

    def __init__(self, search: Search, share: float) -> None:
        self._search, self._from, self._rate = search, search.fraction, _NOMINAL_RATE / 5
        self._until = self._from + share * (1 - self._from)
        self.share = self._until - self._from  # of the whole budget

    def progress(self) -> float:
        return (self._search.fraction - self._from) / self.share

    def turns(self, replicas: int) -> tuple[int, int]:
        """How many of the replicas can have a turn at the next temperature, and the proposals in each."""
        search, budget = self._search, self._search.budget
        total = min(budget.iterations or math.inf, (budget.seconds or math.inf) * self._rate) * self.share
        shortest = min(_SHORTEST_TURN_SWEEPS * search.model.exams, total / _FEWEST_STEPS / replicas)
        count = min(max(total / _STEPS / replicas, shortest), _LONGEST_TURN)
        if budget.iterations:
            left = math.ceil(budget.iterations * self._until) - search.iterations
            replicas = min(replicas, max(1, left))
            count = min(count, left // replicas)
        return replicas, max(1, int(count))

    def note_speed(self, proposals: int, seconds: float) -> None:
        self._rate = (self._rate + proposals / max(seconds, 1e-6)) / 2
