"""One run, decision by decision."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller
from search.engine.recording import MOST_MOMENTS, Moment


class Step(NamedTuple):
    subject: str
    signals: Mapping[str, float]
    answer: float  # the first output, before δ; NaN where no rule fires


@dataclass(frozen=True)
class Replay:
    """`moments` also holds what happened without the controller, such as a placing that had no choice."""

    controller: Controller
    cost: float | None  # None if the run failed
    moments: tuple[Moment, ...]
    sampling: str = ""  # what a long run left out, in words
    exams: tuple[str, ...] = ()  # if the moments fill a timetable
    periods: tuple[str, ...] = ()

    @property
    def sampled(self) -> bool:
        return bool(self.sampling)

    @cached_property
    def decisions(self) -> list[int]:
        """The moments at which the controller was asked."""
        return [at for at, moment in enumerate(self.moments) if moment.inputs is not None]

    @cached_property
    def inputs(self) -> NDArray[np.float64]:
        rows = [self.moments[at].inputs for at in self.decisions]
        return np.array(rows, float).reshape(-1, len(self.controller.inputs))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        names = [variable.name for variable in self.controller.inputs]
        answers = self.controller.infer(self.inputs)[:, 0].tolist()
        return tuple(
            Step(self.moments[at].subject, dict(zip(names, row, strict=True)), answer)
            for at, row, answer in zip(self.decisions, self.inputs.tolist(), answers, strict=True)
        )


def replay_of_questions(controller: Controller, cost: float, rows: NDArray[np.float64]) -> Replay:
    """For a run of which nothing is known but what the controller was asked, in order."""
    noun, sampling = "question", ""
    if len(rows) > MOST_MOMENTS:
        rows = rows[np.linspace(0, len(rows) - 1, MOST_MOMENTS).astype(int)]
        noun, sampling = "sample", f"This is a sample of {MOST_MOMENTS:,} questions, in their order."
    moments = tuple(Moment(f"{noun} {number:,}", row) for number, row in enumerate(rows, 1))
    return Replay(controller, cost, moments, sampling)
