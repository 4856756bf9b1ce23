"""A construction, noted down one insertion at a time."""

from typing import Protocol

import numpy as np

from search.engine.model import UNPLACED, Model
from search.engine.recording import MOST_MOMENTS, Moment, Recording
from search.engine.search import Search
from search.methods.construct.insertion import Construction, latest_exam
from search.sockets.difficulty import DIFFICULTY, signals_when_asked

_RANKED = 5


class Builder(Protocol):
    construction: Construction

    def insert(self, *, count: int) -> bool: ...
    def outcome(self) -> tuple[np.ndarray, int]: ...
    def offered(self, exam: int, blockers: np.ndarray) -> np.ndarray: ...


class Watcher:
    def __init__(self, search: Search, recording: Recording, builder: Builder) -> None:
        self._search, self._recording, self._builder = search, recording, builder
        self._period, self._penalty, self._cost = np.full(search.model.exams, UNPLACED), 0, 0.0
        recording.exams, recording.by_method = tuple(search.problem.enrolments.exams), True

    def follow(self) -> bool:
        """Note the first insertions, and say whether more are to come."""
        for _ in range(MOST_MOMENTS):
            blockers = self._builder.construction.partial.blockers.copy()
            if self._search.stopped or not self._builder.insert(count=1):
                return False
            self._note_insertion(blockers)
        self._recording.sampling = f"This is a sample: the first {MOST_MOMENTS:,} placings, then the end."
        return True

    def note_the_rest(self) -> None:
        """What a repair did, or the insertions past the limit."""
        moves, added = self._catch_up()
        if moves:
            subject = "The rest of the run" if self._recording.sampling else "A repair search"
            outcome = f"placed or moved {len(moves):,} exams, for {added:+.3f}"
            figures = {"Cost": self._cost, "Cost of the placing": added}
            self._recording.moments.append(Moment(subject, None, outcome, figures, moves=moves))

    def _note_insertion(self, blockers: np.ndarray) -> None:
        construction, names = self._builder.construction, self._recording.exams
        exam, known = latest_exam(construction), construction.ordering.known
        waiting = np.flatnonzero(self._period == UNPLACED)
        hardest = waiting[np.argsort(-known[waiting])[:_RANKED]].tolist()
        moves, added = self._catch_up()
        evicted = [names[other] for other, _ in moves if other != exam]
        period, outcome = self._period[exam], "found no period"
        if period != UNPLACED:
            outcome = f"goes to {self._search.problem.period_names[period]}, for {added:+.3f}"
        self._recording.moments.append(
            Moment(
                subject=names[exam],
                inputs=self._inputs(exam, blockers, bool(evicted)),
                outcome=outcome + (f", and evicts {', '.join(evicted)}" if evicted else ""),
                figures={"Cost": self._cost, "Cost of the placing": added},
                mark="eviction" if evicted else "",
                exam=exam,
                moves=moves,
                waiting=tuple((other, float(known[other])) for other in hardest),
            )
        )

    def _inputs(self, exam: int, blockers: np.ndarray, was_forced: bool) -> np.ndarray | None:
        control = self._search.controls[self._recording.socket]
        rows, ordering = self._recording.take(control), self._builder.construction.ordering
        if self._recording.socket == DIFFICULTY.name:
            signals = signals_when_asked(self._search.model, ordering, exam)
            return signals[control.wiring] if ordering.fuzzy else None
        if was_forced or not len(rows):
            return None
        # A placement is asked about each period on offer, in order.
        return np.array(rows[self._builder.offered(exam, blockers)[: self._period[exam]].sum()])

    def _catch_up(self) -> tuple[tuple[tuple[int, int], ...], float]:
        """The moves since the last call, and what they added to the cost."""
        model, now = self._search.model, self._builder.construction.partial.period
        moves = tuple((exam, int(now[exam])) for exam in np.flatnonzero(now != self._period).tolist())
        for exam, period in moves:
            self._penalty -= _penalty_of(model, self._period, exam)
            self._period[exam] = period
            self._penalty += _penalty_of(model, self._period, exam)
        before, room_cost = self._cost, self._builder.outcome()[1]
        self._cost = (self._penalty + room_cost) / self._search.problem.student_count
        return moves, self._cost - before


def _penalty_of(model: Model, period: np.ndarray, exam: int) -> int:
    """What an exam costs beside those that are placed."""
    if (here := period[exam]) == UNPLACED:
        return 0
    edges = slice(model.offsets[exam], model.ends[exam])
    there = period[model.neighbours[edges]]
    shared = model.students[edges].astype(np.int64) * (there != UNPLACED)
    return int(model.preference[exam, here]) + int(shared @ model.weights[here, there])
