"""What further moves would buy: the cheapest timetable found for each number of moves."""

import numpy as np

from search.replanning.clock import Clock
from search.replanning.ejection import Ejector
from search.replanning.revision import Disruption
from search.replanning.working import Position

_TRIED = {0: 8, 1: 16, 2: 8}  # the most promising moves, by the number of exams that they evict
_MOST_LOOKED_AT = 300
_SHAKES = 100
_IDLE_ROUNDS = 6


class Frontier:
    """It starts from the revision as it stands. No exam is put out of its room for the sake of the cost."""

    def __init__(self, ejector: Ejector, clock: Clock, most_moves: int) -> None:
        self.ejector, self.revision, self.clock = ejector, ejector.revision, clock
        self.most_moves = most_moves
        self.first = self.revision.disruption()
        self.found: dict[int, tuple[Disruption, Position]] = {
            self.first.moves: (self.first, self.revision.position())
        }
        self.least = self.found[self.first.moves]  # the least disruptive, which need not be the cheapest
        self._fresh = {self.first.moves}

    def steps(self) -> list[tuple[Disruption, Position]]:
        """Those that cost less than any with fewer moves."""
        kept: list[tuple[Disruption, Position]] = []
        for _, (disruption, position) in sorted(self.found.items()):
            if not kept or disruption.penalty < kept[-1][0].penalty:
                kept.append((disruption, position))
        return kept

    def extend(self) -> None:
        """From each new timetable, the fewest moves first, try the moves that promise most."""
        while self._fresh and not self.clock.over():
            self._fresh.remove(moves := min(self._fresh))
            self.revision.restore(self.found[moves][1])
            self._try_moves()
            self.clock.tick()

    def search(self) -> None:
        """Also shake the timetables at random, until that has long gained nothing."""
        revision, random, idle = self.revision, self.ejector.random, 0
        self.extend()
        while idle < _IDLE_ROUNDS and not self.clock.over():
            steps = self.steps()
            for _ in range(_SHAKES):
                revision.restore(steps[-1 - min(int(random.exponential(2)), len(steps) - 1)][1])
                pool = revision.changed_exams() if random.random() < 0.5 else ()
                if self.ejector.shake(int(random.choice(pool if len(pool) else len(revision.period)))):
                    self._note()
                self.clock.tick()
                if self.clock.over():
                    return
            idle = 0 if self._fresh else idle + 1
            self.extend()

    def _try_moves(self) -> None:
        revision, exams = self.revision, np.arange(len(self.revision.period))
        prices = revision.table(revision.shared) @ revision.weights.T + revision.own_costs
        gain = (prices[exams, revision.period][:, None] - prices) * revision.allowed
        if (rooms := revision.problem.rooms) is not None:
            gain += np.array([rooms.cost[list(own)].sum() for own in revision.seating])[:, None]
        blockers = revision.clashes()
        promising = (gain > 0) & revision.allowed
        promising[exams, revision.period] = False
        changed = np.isin(exams, revision.changed_exams())[:, None]
        # An exam that has moved already moves again for nothing.
        groups = [(promising & (blockers == evicted), most) for evicted, most in _TRIED.items()]
        for group, most in [(groups[0][0] & changed, _TRIED[0]), *groups]:
            moves, made = np.argwhere(group)[np.argsort(-gain[group], kind="stable")], 0
            for exam, period in moves[:_MOST_LOOKED_AT].tolist():
                revision.lift(exam)
                if all(revision.place_freely(other) for other in revision.place(exam, period)):
                    made += 1
                    self._note()
                revision.rewind()
                if made == most:
                    break

    def _note(self) -> None:
        disruption = self.revision.disruption()
        if disruption < self.least[0]:
            self.least = disruption, self.revision.position()
        if disruption.moves > self.most_moves or disruption.rehoused > self.first.rehoused:
            return
        if all(
            disruption.penalty < other.penalty
            for moves, (other, _) in self.found.items()
            if moves <= disruption.moves
        ):
            self.found[disruption.moves] = disruption, self.revision.position()
            self._fresh.add(disruption.moves)
            self.clock.cost = (
                min(each.penalty for each, _ in self.found.values()) / self.revision.problem.student_count
            )
