"""One search in progress: the problem, the best timetable so far, and the clock.

A method calls its kernel for a slice of a few milliseconds at a time. Between slices the search records its
trace, reports progress and can be stopped.
"""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal

import numpy as np

from fuzzy.support.pauses import on_next_compile, thread_clock
from search.engine.budget import Budget
from search.engine.control import Control
from search.engine.model import model_of
from search.engine.recording import Recording
from search.engine.state import NO_PENALTY, Best, new_best
from search.engine.venue.venue import Venue
from search.problem.problem import Problem
from search.result import Diagnostics, Progress, Trace

_SLICE_SECONDS = 0.02
_REPORT_SECONDS = 0.1
_TRACE_POINTS = 1000


@dataclass
class Search:
    """`controls` has an entry for each of the method's sockets, by name, plugged in or not."""

    problem: Problem
    options: dict[str, Any]
    budget: Budget
    seed: int
    controls: dict[str, Control]
    jobs: int = 1
    watched: bool = False
    on_progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None
    venue: Venue | None = None  # the constraints beyond `problem`; with one, a timetable is a layout
    start: np.ndarray | None = None  # a layout to mend, in place of a construction
    recording: Recording | None = None
    iterations: int = 0
    interrupted: bool = False
    notes: list[str] = field(default_factory=list)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    nearest_miss: np.ndarray | None = None  # a partial timetable, which grades a failure

    def __post_init__(self) -> None:
        self.model = model_of(self.problem)
        self.best = new_best(self.model.exams)
        self._started, self._reported = thread_clock(), -math.inf
        self._slice = 1.0
        self._points: list[dict[str, float]] = []
        self._stride, self._recorded = 1, 0

    def restart_clock(self, seconds: float = 0.0) -> None:
        """Each thread has a clock of its own, so a run that changes threads must set it again."""
        self._started = thread_clock() - seconds

    @property
    def seconds(self) -> float:
        return thread_clock() - self._started

    @property
    def stopped(self) -> bool:
        return self.interrupted or (self.stop is not None and self.stop.is_set())

    @property
    def out_of_time(self) -> bool:
        return self.budget.seconds is not None and self.seconds >= self.budget.seconds

    @property
    def fraction(self) -> float:
        """The share of the budget that is spent."""
        by_time = self.seconds / self.budget.seconds if self.budget.seconds else 0.0
        by_count = self.iterations / self.budget.iterations if self.budget.iterations else 0.0
        return min(1.0, max(by_time, by_count))

    @property
    def over(self) -> bool:
        return self.stopped or self.fraction >= 1 or self.best.penalty[0] == 0

    @property
    def best_cost(self) -> float | None:
        penalty = int(self.best.penalty[0])
        return None if penalty == NO_PENALTY else penalty / self.problem.student_count

    def pace(self) -> tuple[float, float]:
        """For a kernel with a schedule: in iteration i the share spent is `first + i * second`."""
        if self.budget.iterations and not self.budget.seconds:
            return 0.0, 1 / self.budget.iterations
        return self.fraction, 0.0

    def offer(self, timetable: np.ndarray, penalty: int) -> None:
        """Keep a feasible timetable if it is the best so far."""
        if penalty < self.best.penalty[0]:
            # One assignment, so that Ctrl-C cannot part the timetable from its penalty.
            self.best = Best(timetable.copy(), np.array([penalty], np.int64))

    def slices(self) -> Iterator[int]:
        """Iteration counts of a few milliseconds each, until the budget is spent.

        Their sizes follow the clock, so a kernel's path must not depend on where a slice ends.
        """
        while not self.over:
            count, before = max(1, int(self._slice)), self.seconds
            if limit := self.budget.iterations:
                count = min(count, limit - self.iterations, max(1, limit // 200) if self.watched else limit)
                if self.recording:
                    count = min(self.recording.slice_size(self.iterations, limit), limit - self.iterations)
            yield count
            taken = max(self.seconds - before, 1e-6)
            wanted = min(_SLICE_SECONDS, (self.budget.seconds or math.inf) / 100)
            self._slice = count * min(8.0, wanted / taken)

    def record(self, iterations: int, current_penalty: float, **series: float) -> None:
        """Count finished iterations, add a point to the trace and report progress."""
        self.iterations += iterations
        best = self.best_cost
        point = {
            "seconds": self.seconds,
            "iterations": self.iterations,
            "best": math.nan if best is None else best,
            "current": current_penalty / self.problem.student_count,
            **series,
        }
        if self.recording and not self.recording.by_method:
            control = self.controls[self.recording.socket]
            self.recording.note_questions(control, self.iterations, point["current"])
        # The newest point is always kept, and gives way to the next unless it falls on the stride.
        if self._points and (self._recorded - 1) % self._stride:
            self._points.pop()
        self._points.append(point)
        self._recorded += 1
        if len(self._points) > _TRACE_POINTS:
            self._points, self._stride = self._points[::2], self._stride * 2
        self.report()

    def report(self) -> None:
        if self.on_progress and self.seconds - self._reported >= _REPORT_SECONDS:
            self._reported = self.seconds
            self._tell("searching")
            on_next_compile(self.announce_compilation)

    def announce_compilation(self) -> None:
        self._reported = -math.inf
        self._tell("compiling")

    def _tell(self, phase: Literal["compiling", "searching"]) -> None:
        if self.on_progress:
            current = self._points[-1]["current"] if self._points else math.nan
            spent = (self.fraction, self.seconds, self.iterations)
            self.on_progress(
                Progress(phase, *spent, self.best_cost, None if math.isnan(current) else current)
            )

    def close_trace(self) -> Trace:
        """The trace; a method's own series go to the diagnostics."""
        names = dict.fromkeys(chain(("seconds", "iterations", "best", "current"), *self._points))
        columns = {name: np.array([point.get(name, math.nan) for point in self._points]) for name in names}
        trace = Trace(*(columns.pop(name) for name in ("seconds", "iterations", "best", "current")))
        self.diagnostics.series.update(columns)
        return trace
