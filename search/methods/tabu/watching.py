"""A tabu search, noted down at evenly spread iterations."""

import math

import numpy as np

from search.engine.recording import Moment, Recording
from search.engine.search import Search
from search.sockets.tenure import IMPROVED_AT, TENURE, Tenure

_STALL_SHARE = 0.1  # of the run, without a new best timetable


class Watcher:
    """`period` and `tabu_until` are the search's live arrays. So is `chain`, where whole chains move."""

    def __init__(
        self,
        search: Search,
        recording: Recording,
        tenure: Tenure,
        period: np.ndarray,
        tabu_until: np.ndarray,
        chain: np.ndarray | None,
    ) -> None:
        self._search, self._recording, self._tenure = search, recording, tenure
        self._period, self._tabu_until, self._chain = period, tabu_until, chain
        self._before, self._seen = period.copy(), set[int]()
        recording.by_method = True

    def note(self, count: int, penalty: int, mean_tenure: float) -> None:
        """After a slice of `count` iterations, which the search has yet to count."""
        search, now = self._search, self._search.iterations
        rows = self._recording.take(search.controls[TENURE.name])
        moved, self._before = np.flatnonzero(self._period != self._before), self._period.copy()
        if count > 1:
            self._recording.sampling = "This is a sample of evenly spread iterations."
            return
        subject, outcome, exam = "No exam", f"changes its period in iteration {now + 1:,}", None
        if len(moved) and not math.isnan(mean_tenure):
            exam = int(moved[0] if self._chain is None else self._chain[0])
            subject = search.problem.enrolments.exams[exam]
            company = f" with {len(moved) - 1} more" if len(moved) > 1 else ""
            outcome = (
                f"moves to {search.problem.period_names[self._period[exam]]}{company} in iteration "
                f"{now + 1:,}, and may not go back for {'about ' * bool(company)}{mean_tenure:,.0f} moves"
            )
        figures = {
            "Cost": penalty / search.problem.student_count,
            "Tenure given": mean_tenure,
            "Forbidden moves": float((self._tabu_until > now + 1).sum()),
        }
        inputs = rows[0] if len(rows) else None
        self._recording.moments.append(Moment(subject, inputs, outcome, figures, self._mark(now), exam))

    def _mark(self, now: int) -> str:
        if (timetable := hash(self._period.tobytes())) in self._seen:
            return "circling"
        self._seen.add(timetable)
        patience = _STALL_SHARE * (self._search.budget.iterations or math.inf)
        return "stalled" if now - self._tenure.counters[IMPROVED_AT] > patience else ""
