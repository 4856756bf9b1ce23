"""The search for the fewest moves: ejection finds timetables, and the relaxation says when to stop."""

from contextlib import suppress

import numpy as np

from search.engine.budget import Budget
from search.replanning.board import Position
from search.replanning.clock import Clock
from search.replanning.ejection import Ejector
from search.replanning.packing import pack
from search.replanning.plan import Upset
from search.replanning.programme import OutOfTimeError
from search.replanning.relaxation import Relaxation
from search.solver import solve

_SHAKES_PER_STRAY = 12  # without a gain, after which the search rests
_LEAST_SHAKES = 150
_FAILURES_BEFORE_AFRESH = 4
_AFRESH_ITERATIONS = 2_000_000


class Fewest:
    """`best` is the least upsetting timetable so far, or None."""

    def __init__(self, ejector: Ejector, clock: Clock) -> None:
        self.ejector, self.plan, self.clock = ejector, ejector.plan, clock
        self.relaxation = Relaxation(self.plan)
        self.best: Position | None = None
        self.upset: Upset | None = None

    @property
    def proven(self) -> bool:
        return self.upset is not None and self.upset[:2] <= self.relaxation.least

    def search(self, known: Position | None = None) -> None:
        """`known` is a feasible timetable to improve on."""
        relaxation, clock, empty = self.relaxation, self.clock, self.plan.position()
        if not self.plan.allowed.any(axis=1).all():
            relaxation.impossible = True
            return
        if known is not None:
            self.plan.restore(known)
            self._keep()
            self.plan.restore(empty)
        waiting = self.ejector.lay_out()
        if not waiting:
            self._keep()
            return
        with suppress(OutOfTimeError):
            self._complete(waiting)
            rounds = 0
            while not (clock.over() or self.proven or relaxation.impossible):
                rounds += 1
                if not relaxation.exhausted:
                    self._complete(relaxation.tighten(clock.left))
                elif self.best is not None:
                    break
                if self.best is None and (relaxation.exhausted or rounds == _FAILURES_BEFORE_AFRESH):
                    self._start_afresh()
                elif not self.proven:
                    # The larger the programme, the longer it takes, and the more the shakes get in turn.
                    self._shake(max(10 * rounds, relaxation.tracked.sum() ** 2 / 6))
            if self.best is not None:
                self._repack()
                self._shake(np.inf)
                self._repack()

    def _complete(self, waiting: list[int] | None) -> None:
        """Most repairs take a few placements for each exam that waits."""
        if waiting is not None:
            done = self.ejector.insert(waiting, 300 + 30 * len(waiting), give_up=self.clock.over)
            if done:
                self.ejector.settle(self.plan.strays())
                self._keep()
            elif self.clock.over():
                raise OutOfTimeError
        self.clock.tick()

    def _start_afresh(self) -> None:
        """For a problem too tight for ejection: anneal, with leaving home as the only cost."""
        plan, problem, clock = self.plan, self.plan.problem, self.clock
        if self.relaxation.impossible or clock.over():
            return
        away = (plan.home.period[:, None] != np.arange(problem.periods)) & plan.known[:, None]
        rooms = problem.rooms and problem.rooms.edit(cost=0, mixed_cost=0)
        moves_only = problem.edit(
            weights=0 * problem.weights, preference=10 * away, period_cost=None, front_load=None, rooms=rooms
        )
        budget = Budget(max(clock.left, 0.01) if clock.left < np.inf else None, _AFRESH_ITERATIONS)
        found = solve(
            moves_only, "anneal", None, budget, int(self.ejector.random.integers(2**31)), stop=clock.stop
        )
        if found.timetable is not None:
            plan.restore(Position.of(problem, found.timetable, found.rooms))
            self.ejector.settle(plan.strays())
            self._keep()
        clock.tick()

    def _shake(self, most: float) -> None:
        """Until `most` shakes are made, or they have long gained nothing."""
        if self.best is None:
            return
        plan, made, idle = self.plan, 0, 0
        plan.restore(self.best)
        while made < most and not self.clock.over() and len(strays := plan.strays()):
            if idle > _LEAST_SHAKES + _SHAKES_PER_STRAY * len(strays) * (1 if self.proven else 10):
                break
            before = plan.upset()
            placed = self.ejector.shake(int(self.ejector.random.choice(strays)))
            # While the moves may yet fall, it wanders among all timetables that have as many.
            judged = slice(None if self.proven or idle % 200 > 100 else 1)
            if not placed or plan.upset()[judged] > before[judged]:
                plan.rewind()
            made, idle = made + 1, 0 if self._keep() else idle + 1
            self.clock.tick()

    def _repack(self) -> None:
        """Undo every change of room that a period can do without."""
        assert self.best is not None
        plan = self.plan
        plan.restore(self.best)
        for period in np.unique(plan.period[plan.rehoused]).tolist():
            if self.clock.over():
                break
            before = plan.upset()
            for exam, seating in (
                pack(plan, period, np.flatnonzero(plan.period == period), self.clock.left) or {}
            ).items():
                plan.put(exam, period, seating)
            if plan.upset() > before:
                plan.rewind()
            self._keep()
            self.clock.tick()

    def _keep(self) -> bool:
        self.plan.journal.clear()
        upset = self.plan.upset()
        if better := self.upset is None or upset < self.upset:
            self.best, self.upset = self.plan.position(), upset
            self.clock.cost = upset.penalty / self.plan.problem.student_count
        return better
