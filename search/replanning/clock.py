"""When a phase of re-planning ends. The clock only cuts a fixed sequence of steps short, so a run repeats."""

import math
import threading
from collections.abc import Callable

from fuzzy.support.pauses import thread_clock
from search.result import Progress

_REPORT_EVERY = 0.1  # seconds


class Clock:
    """`steps` has the number that each phase has completed."""

    def __init__(self, stop: threading.Event | None, on_progress: Callable[[Progress], None] | None) -> None:
        self.stop, self.on_progress = stop or threading.Event(), on_progress
        self.steps, self._phase = [0, 0], 0
        self.cost: float | None = None  # of the best timetable so far
        self._started, self._reported = thread_clock(), -math.inf
        self._until = self._most_steps = self._until_first = math.inf

    def begin(self, phase: int, until: float, steps: float, until_first: float = 0) -> None:
        """The phase lasts `until` so many seconds from the start, or `until_first` without a timetable."""
        self._until, self._most_steps, self._until_first = until, steps, max(until, until_first)
        self._phase, self.steps[phase] = phase, 0

    @property
    def seconds(self) -> float:
        return thread_clock() - self._started

    @property
    def left(self) -> float:
        return (self._until_first if self.cost is None else self._until) - self.seconds

    def over(self) -> bool:
        return self.stop.is_set() or self.steps[self._phase] >= self._most_steps or self.left <= 0

    def tick(self) -> None:
        self.steps[self._phase] += 1
        if self.on_progress is not None and (now := self.seconds) > self._reported + _REPORT_EVERY:
            self._reported = now
            fraction = min(1.0, max(now / self._until, self.steps[self._phase] / self._most_steps))
            self.on_progress(Progress("searching", fraction, now, sum(self.steps), self.cost))
