"""What further moves would buy: the cheapest timetable found for each number of moves."""

import numpy as np

from search.replanning.board import Position
from search.replanning.clock import Clock
from search.replanning.ejection import Ejector
from search.replanning.plan import Upset

_TRIED = {0: 8, 1: 16, 2: 8}  # the most promising moves, by the number of exams that they oust
_MOST_LOOKED_AT = 300
_SHAKES = 100
_IDLE_ROUNDS = 6


class Frontier:
    """It starts from the plan as it stands. No exam is put out of its room for the sake of the cost."""

    def __init__(self, ejector: Ejector, clock: Clock, most_moves: int) -> None:
        self.ejector, self.plan, self.clock, self.most_moves = ejector, ejector.plan, clock, most_moves
        self.first = self.plan.upset()
        self.found: dict[int, tuple[Upset, Position]] = {self.first.moves: (self.first, self.plan.position())}
        self.least = self.found[self.first.moves]  # the least upsetting, which need not be the cheapest
        self._fresh = {self.first.moves}

    def steps(self) -> list[tuple[Upset, Position]]:
        """Those that cost less than any with fewer moves."""
        kept: list[tuple[Upset, Position]] = []
        for _, (upset, position) in sorted(self.found.items()):
            if not kept or upset.penalty < kept[-1][0].penalty:
                kept.append((upset, position))
        return kept

    def extend(self) -> None:
        """From each new timetable, the fewest moves first, try the moves that promise most."""
        while self._fresh and not self.clock.over():
            self._fresh.remove(moves := min(self._fresh))
            self.plan.restore(self.found[moves][1])
            self._try_moves()
            self.clock.tick()

    def search(self) -> None:
        """Also shake the timetables at random, until that has long gained nothing."""
        plan, random, idle = self.plan, self.ejector.random, 0
        self.extend()
        while idle < _IDLE_ROUNDS and not self.clock.over():
            steps = self.steps()
            for _ in range(_SHAKES):
                plan.restore(steps[-1 - min(int(random.exponential(2)), len(steps) - 1)][1])
                pool = plan.strays() if random.random() < 0.5 else ()
                if self.ejector.shake(int(random.choice(pool if len(pool) else len(plan.period)))):
                    self._note()
                self.clock.tick()
                if self.clock.over():
                    return
            idle = 0 if self._fresh else idle + 1
            self.extend()

    def _try_moves(self) -> None:
        plan, exams = self.plan, np.arange(len(self.plan.period))
        prices = plan.table(plan.shared) @ plan.weights.T + plan.own_costs
        gain = (prices[exams, plan.period][:, None] - prices) * plan.allowed
        if plan.problem.rooms is not None:
            gain += np.array([plan.problem.rooms.cost[list(own)].sum() for own in plan.seating])[:, None]
        blockers = plan.clashes()
        promising = (gain > 0) & plan.allowed
        promising[exams, plan.period] = False
        strays = np.isin(exams, plan.strays())[:, None]
        # An exam that has moved already moves again for nothing.
        groups = [(promising & (blockers == ousted), most) for ousted, most in _TRIED.items()]
        for group, most in [(groups[0][0] & strays, _TRIED[0]), *groups]:
            moves, made = np.argwhere(group)[np.argsort(-gain[group], kind="stable")], 0
            for exam, period in moves[:_MOST_LOOKED_AT].tolist():
                plan.lift(exam)
                if all(plan.place_freely(other) for other in plan.place(exam, period)):
                    made += 1
                    self._note()
                plan.rewind()
                if made == most:
                    break

    def _note(self) -> None:
        upset = self.plan.upset()
        if upset < self.least[0]:
            self.least = upset, self.plan.position()
        if upset.moves > self.most_moves or upset.rehoused > self.first.rehoused:
            return
        if all(
            upset.penalty < other.penalty for moves, (other, _) in self.found.items() if moves <= upset.moves
        ):
            self.found[upset.moves] = upset, self.plan.position()
            self._fresh.add(upset.moves)
            self.clock.cost = (
                min(each.penalty for each, _ in self.found.values()) / self.plan.problem.student_count
            )
