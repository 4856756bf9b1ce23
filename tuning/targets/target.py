"""The seam between judging a controller and running one.

Evaluations, comparisons, landscapes and studies know only what is in this file. Lower costs are better.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from data.tables.names import NameIndex, quoted, some
from data.yardstick import Yardstick
from fuzzy import Controller, InputError, Parameter
from tuning.targets.contenders import Contender


class Stopped(Exception):
    """The work was stopped before it was done."""


class Case(ABC):
    """One named thing to run a controller on, such as an instance. It is pickled to reach a cluster."""

    name: str
    target: "Target"
    fingerprint: str  # a digest of all that decides its costs
    size = 0  # how many things a run has to decide, where that is known
    best_known: float | None = None
    yardstick = Yardstick()  # how a comparison shows its costs
    parts: int | None = None  # if set, its runs are this many disjoint parts of it, and more only repeat them

    @property
    def data_fingerprint(self) -> str:
        """Equal for two cases that share their data, so that one cannot validate a study of the other."""
        return self.fingerprint

    def published(self, contender: Contender) -> float | None:
        """The cost that a paper prints for this contender."""
        return None

    def obstacle(self) -> str | None:
        """Why no run on it can succeed, if that is plain."""
        return None

    def keep_solution(self, outcome: "Outcome", stem: Path) -> Path | None:
        """Write what a detailed run found, to `stem` with a suitable extension."""
        return None

    @abstractmethod
    def store(self, folder: Path) -> dict[str, Any]:
        """A record for a study's file, with whatever else restores the case written into `folder`."""


class Draw(NamedTuple):
    """What one run is given. Contenders that compete get the same draws."""

    case: Case
    seed: int
    resample: int | None = None  # the seed of a look-alike of the case; None is the case as it is
    part: int | None = None  # of a case that has parts; None is all of it


class Task(NamedTuple):
    """One run of one contender: the unit of work that executors share out."""

    contender: Contender
    draw: Draw
    iterations: int | None = None  # None is the target's usual budget
    detailed: bool = False  # bring back the timetable and what the controller was asked
    seconds: float | None = None  # a time limit, which no longer repeats exactly


class Failure(NamedTuple):
    """Why a run gave no cost at all."""

    summary: str
    traceback: str = ""


class Outcome(NamedTuple):
    cost: float  # a failed run is graded above any that succeeds
    feasible: bool
    repaired: bool
    seconds: float
    timetable: NDArray[np.integer] | None = None
    asked: NDArray[np.float64] | None = None
    failure: Failure | None = None  # its cost then only ranks last; `graded_costs` puts it on a scale
    printed: str = ""  # the end of what a user's function printed, in a detailed or a failed run
    rooms: NDArray[np.integer] | None = None  # of the timetable


class Observations(NamedTuple):
    """The rows of one case of a table, in the order of a controller's inputs and outputs."""

    case: str
    inputs: NDArray[np.float64]
    wanted: NDArray[np.float64]
    given: NDArray[np.float64]  # by the controller; NaN where no rule fires


class Target(ABC):
    """What a controller is judged on: a cost for a controller, a case and a seed."""

    case_noun = "case"
    cost_label = "Cost"
    name = "timetabling"
    fingerprint = "timetabling"  # changes when a user's file does
    is_own = False  # a user's function or table, which has no methods, sockets, iterations or timetables
    usual_groups: tuple[str, ...] = ("cp", "delta", "rules")  # what a study tunes unless told otherwise
    identity = ""  # stays the same when the file is edited, so that a draft can belong to it
    notes: Sequence[str] = ()  # what the user should know about how their file was taken
    trouble: Failure | None = None  # why an edited file does not load; every run then fails with it
    cases: Sequence[Case] = ()  # timetabling lists none: its instances are in the workspace

    @property
    def usual_training(self) -> Sequence[Case]:
        """What to tune, explore and choose on, when no case is named."""
        return self.cases

    @property
    def usual_validation(self) -> Sequence[Case]:
        return ()

    @property
    def usual_judged(self) -> Sequence[Case]:
        """What a verdict or a comparison runs on, when no case is named."""
        return self.usual_validation or self.usual_training

    @property
    def command_words(self) -> list[str]:
        """The options that choose this target on the command line."""
        return []

    def case(self, name: str) -> Case:
        names = [case.name for case in self.cases]
        if (place := NameIndex(names).find(name)) is None:
            raise InputError(f"has no case {quoted(name)}; it has {some(names, 20) or 'none'}", self.name)
        return self.cases[place]

    def is_stale(self) -> bool:
        """Whether its file has been edited since it was read."""
        return False

    def refreshed(self) -> "Target":
        """The target as its file now stands."""
        return self

    def starter(self) -> Controller | None:
        """A first controller, for a user who has none yet."""
        return None

    def misfit(self, controller: Controller) -> str | None:
        """Why the controller cannot be judged here, if it cannot."""
        try:
            self.contender(controller)
        except InputError as error:
            return error.cause
        return None

    def settled(self, contender: Contender) -> Contender:
        """With what needs no search solved directly. A study passes every candidate through this."""
        return contender

    def observations(self, controller: Controller) -> list[Observations]:
        """The wanted outputs, if the target has any."""
        return []

    @abstractmethod
    def contender(
        self, subject: Controller | Contender, options: Mapping[str, Any] | None = None
    ) -> Contender:
        """The subject, ready to run. A controller that does not fit is refused."""

    @abstractmethod
    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        """Run a batch, and give its outcomes in order. Raises `Stopped` once `stop` is set."""

    def tunable(self, contender: Contender) -> list[Parameter]:
        """The parameters that make a difference: the controller's, or without one a plain rule's."""
        listed = contender.controller.parameters() if contender.controller else ()
        return [each for each in listed if each.low < each.high and each.group != "delta"]

    def for_tuning(self, contender: Contender) -> Contender:
        """The contender without any safety net that would hide its failures from a tuner."""
        return contender

    def non_fuzzy(self, contender: Contender) -> Contender | None:
        """The plain rule that a controller has to beat."""
        return None

    def untuned_rivals(self, plain: Contender) -> list[Contender]:
        """Further plain rules, which have nothing to tune."""
        return []

    def usual_iterations(self, contender: Contender) -> int:
        return 1

    def is_quick(self, contender: Contender) -> bool:
        """Whether a run takes about a millisecond, so that thousands are affordable."""
        return False

    def describe_budget(self, contenders: Sequence[Contender]) -> str:
        """What each run gets when the user names no budget."""
        return "one call"
