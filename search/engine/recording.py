"""What a search notes down for a replay.

No kernel knows of it. A recorded search calls its usual kernels for one decision at a time, and looks at
their arrays in between. That changes no result, since a kernel's path never depends on where a slice ends.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from search.engine.control import Control, restore_count, take_asked

MOST_MOMENTS = 3000
_MOST_ITERATIONS = 1000
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Moment:
    """One point of a run. Exams are numbers into `Recording.exams`, and costs are per student."""

    subject: str
    inputs: np.ndarray | None = None  # what the controller was asked, if it was
    outcome: str = ""
    figures: Mapping[str, float] = field(default_factory=dict)
    mark: str = ""  # "eviction", "circling" or "stalled"
    exam: int | None = None
    moves: tuple[tuple[int, int], ...] = ()  # exams and their new periods; -1 is back to waiting
    waiting: tuple[tuple[int, float], ...] = ()  # the hardest exams, with their difficulty


@dataclass
class Recording:
    """The decisions of the controller in one socket."""

    socket: str
    moments: list[Moment] = field(default_factory=list)
    exams: tuple[str, ...] = ()  # set if the moments fill a timetable
    sampling: str = ""  # what was left out, in words
    by_method: bool = False  # whether the method notes its own moments
    _asked: int = 0
    _stride: int = 1
    _lots: list[float] = field(default_factory=list)  # from 0 to 1; the lowest stay in the sample

    def take(self, control: Control) -> np.ndarray:
        """The rows that the controller was asked since the last call."""
        rows, count = take_asked(control)
        self._asked += count
        return rows

    def slice_size(self, done: int, limit: int) -> int:
        """Slices of one iteration, which can be noted, evenly spread between longer ones."""
        stride = -(-limit // _MOST_ITERATIONS)
        return 1 if done % stride == 0 else stride - done % stride

    def note_questions(self, control: Control, iteration: int, cost: float) -> None:
        """For a method that says nothing more: its questions, thinned evenly as they grow in number."""
        first, rows = self._asked, self.take(control)
        # Methods ask about the same things in turn, so a fixed stride would meet only a few of them.
        lots = (first + np.arange(len(rows))) * _GOLDEN_RATIO % 1
        for at in np.flatnonzero(lots < 1 / self._stride):
            self.moments.append(Moment(f"iteration {iteration:,}", rows[at].copy(), figures={"Cost": cost}))
            self._lots.append(lots[at])
        while len(self.moments) > MOST_MOMENTS:
            self._stride *= 2
            kept = [lot < 1 / self._stride for lot in self._lots]
            self.moments, self._lots = list(compress(self.moments, kept)), list(compress(self._lots, kept))
            self.sampling = f"This is a sample: one question in {self._stride:,}."

    def close(self, control: Control) -> None:
        self.take(control)
        restore_count(control, self._asked)
