"""The search for the fewest moves: ejection finds timetables, and the relaxation says when to stop."""

from contextlib import suppress

import numpy as np

from search.engine.budget import Budget
from search.replanning.clock import Clock
from search.replanning.ejection import Ejector
from search.replanning.packing import pack
from search.replanning.programme import OutOfTimeError
from search.replanning.relaxation import Relaxation
from search.replanning.revision import Disruption
from search.replanning.working import Position
from search.solver import solve

_SHAKES_PER_CHANGE = 12  # without a gain, after which the search rests
_LEAST_SHAKES = 150
_FAILURES_BEFORE_AFRESH = 4
_AFRESH_ITERATIONS = 2_000_000


class Fewest:
    """`best` is the least disruptive timetable so far, or None."""

    def __init__(self, ejector: Ejector, clock: Clock) -> None:
        self.ejector, self.revision, self.clock = ejector, ejector.revision, clock
        self.relaxation = Relaxation(self.revision)
        self.best: Position | None = None
        self.disruption: Disruption | None = None

    @property
    def proven(self) -> bool:
        return self.disruption is not None and self.disruption[:2] <= self.relaxation.least

    def search(self, known: Position | None = None) -> None:
        """`known` is a feasible timetable to improve on."""
        relaxation, clock, empty = self.relaxation, self.clock, self.revision.position()
        if not self.revision.allowed.any(axis=1).all():
            relaxation.impossible = True
            return
        if known is not None:
            self.revision.restore(known)
            self._keep()
            self.revision.restore(empty)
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
                self.ejector.settle(self.revision.changed_exams())
                self._keep()
            elif self.clock.over():
                raise OutOfTimeError
        self.clock.tick()

    def _start_afresh(self) -> None:
        """For a problem too tight for ejection: anneal, with leaving home as the only cost."""
        revision, problem, clock = self.revision, self.revision.problem, self.clock
        if self.relaxation.impossible or clock.over():
            return
        away = (revision.home.period[:, None] != np.arange(problem.periods)) & revision.known[:, None]
        rooms = problem.rooms and problem.rooms.edit(cost=0, mixed_cost=0)
        moves_only = problem.edit(
            weights=0 * problem.weights, preference=10 * away, period_cost=None, front_load=None, rooms=rooms
        )
        budget = Budget(max(clock.left, 0.01) if clock.left < np.inf else None, _AFRESH_ITERATIONS)
        found = solve(
            moves_only, "anneal", None, budget, int(self.ejector.random.integers(2**31)), stop=clock.stop
        )
        if found.timetable is not None:
            revision.restore(Position.of(problem, found.timetable, found.rooms))
            self.ejector.settle(revision.changed_exams())
            self._keep()
        clock.tick()

    def _shake(self, most: float) -> None:
        """Until `most` shakes are made, or they have long gained nothing."""
        if self.best is None:
            return
        revision, made, idle = self.revision, 0, 0
        revision.restore(self.best)
        while made < most and not self.clock.over() and len(changed := revision.changed_exams()):
            if idle > _LEAST_SHAKES + _SHAKES_PER_CHANGE * len(changed) * (1 if self.proven else 10):
                break
            before = revision.disruption()
            placed = self.ejector.shake(int(self.ejector.random.choice(changed)))
            # While the moves may yet fall, it wanders among all timetables that have as many.
            judged = slice(None if self.proven or idle % 200 > 100 else 1)
            if not placed or revision.disruption()[judged] > before[judged]:
                revision.rewind()
            made, idle = made + 1, 0 if self._keep() else idle + 1
            self.clock.tick()

    def _repack(self) -> None:
        """Undo every change of room that a period can do without."""
        assert self.best is not None
        revision = self.revision
        revision.restore(self.best)
        for period in np.unique(revision.period[revision.rehoused]).tolist():
            if self.clock.over():
                break
            before = revision.disruption()
            for exam, seating in (
                pack(revision, period, np.flatnonzero(revision.period == period), self.clock.left) or {}
            ).items():
                revision.put(exam, period, seating)
            if revision.disruption() > before:
                revision.rewind()
            self._keep()
            self.clock.tick()

    def _keep(self) -> bool:
        self.revision.journal.clear()
        disruption = self.revision.disruption()
        if better := self.disruption is None or disruption < self.disruption:
            self.best, self.disruption = self.revision.position(), disruption
            self.clock.cost = disruption.penalty / self.revision.problem.student_count
        return better
