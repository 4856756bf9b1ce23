"""The seam between judging a controller and running one.

Pages, commands, verdicts and studies know only what is in this file, and never ask which kind of target they
have. Lower costs are better.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from data import Instance
from data.tables.names import NameIndex, quoted, some
from data.yardstick import Yardstick
from fuzzy import Controller, InputError, Parameter
from search import Budget
from search.sockets.socket import Socket
from tuning.targets.contenders import Contender
from tuning.targets.replays import Replay, replay_of_questions
from tuning.targets.words import Words

USUAL_SURPRISE = 100.0  # percent: a run that costs twice as much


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
    may_ignore_seed = False  # its code shows no use of chance, so equal costs show that all runs are alike

    @property
    def data_fingerprint(self) -> str:
        """Equal for two cases that share their data, so that one cannot validate a study of the other."""
        return self.fingerprint

    @property
    def command_words(self) -> list[str]:
        """The options that a command needs beside its name, to read it the same way."""
        return []

    def published(self, contender: Contender) -> float | None:
        """The cost that a paper prints for this contender."""
        return None

    def obstacle(self) -> str | None:
        """Why no run on it can succeed, if that is plain."""
        return None

    def facts(self) -> dict[str, int]:
        """Its sizes, for a report."""
        return {}

    def refuse_overwriting(self, path: Path) -> None:  # noqa: B027
        """Refuse an output that would replace a file that it was read from."""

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


class Table(NamedTuple):
    """A table to show: `text_columns` columns of names, then figures already formatted."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int
    best: frozenset[tuple[int, str]] = frozenset()  # the row and the heading of each figure to stress


@dataclass(frozen=True)
class Drawn:
    """One size of a design, as a whole controller and what it has learnt."""

    toml: str
    rules: int
    signals: tuple[str, ...]
    lessons: tuple[str, ...]

    @classmethod
    def of(cls, controller: Controller, lessons: Sequence[str]) -> "Drawn":
        names = tuple(each.name for each in controller.inputs)
        return cls(controller.to_toml(), len(controller.rules), names, tuple(lessons))

    def controller(self, name: str) -> Controller:
        return replace(Controller.from_toml(self.toml), name=name)


class Solved(NamedTuple):
    """A design that needed no trials."""

    sizes: Mapping[Drawn, NDArray[np.float64]]  # each with its costs on the same parts
    rules: int  # of the size to keep
    basis: str  # of those costs


class Target(ABC):
    """What a controller is judged on: a cost for a controller, a case and a seed."""

    name: str
    fingerprint: str  # changes when a user's file does
    identity = ""  # stays the same when the file is edited, so that a draft can belong to it
    notes: Sequence[str] = ()  # what the user should know about how their file was taken
    trouble: Failure | None = None  # why an edited file does not load; every run then fails with it

    case_noun = "case"
    cost_label = "Cost"
    words = Words()
    flags: Sequence[str] = ()  # the command line's options that are for it alone
    pages: Sequence[str] = ()  # the addresses of the app's pages that are for it alone

    cases: Sequence[Case] = ()  # timetabling lists none: its instances are in the workspace
    can_resample = False  # whether a draw's `resample` gives a look-alike of the case
    least_runs = 0  # behind a cost that is shown without a verdict
    presets: Sequence[str] = ()  # the shipped controllers that fit it
    designable: Mapping[str, str] = {}  # what a design from nothing may decide, with the meaning of each
    solves_designs = False  # whether `solved_design` takes the place of a design's trials
    rival_is_law = False  # whether a study tunes a linear law as its rival, and a design starts from that
    usual_groups: tuple[str, ...] = ("cp", "delta", "rules")  # what a study tunes unless told otherwise

    # Its cases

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

    def case(self, name: str) -> Case:
        names = [case.name for case in self.cases]
        if (place := NameIndex(names).find(name)) is None:
            raise InputError(f"has no case {quoted(name)}; it has {some(names, 20) or 'none'}", self.name)
        return self.cases[place]

    def read_case(self, text: str, find_instance: Callable[[str], Instance]) -> Case:
        """The case that a command names."""
        return self.case(text)

    # Its file

    @property
    def command_words(self) -> list[str]:
        """The options that choose this target on the command line."""
        return []

    def is_stale(self) -> bool:
        """Whether its file has been edited since it was read."""
        return False

    def refreshed(self) -> "Target":
        """The target as its file now stands."""
        return self

    def check_loaded(self) -> None:  # noqa: B027
        """Refuse a target that a stored study can show, but not run."""

    def revived(self, stored: Case) -> Case:
        """A stored study's case, able to run now that the user has chosen this target."""
        stored.target.check_loaded()
        return stored

    def lists_study(self, file: str) -> bool:
        """Whether the app offers a study that was begun on that file, or for "" on none."""
        return True

    # The controllers that fit it

    @abstractmethod
    def contender(
        self, subject: Controller | Contender, options: Mapping[str, Any] | None = None
    ) -> Contender:
        """The subject, ready to run. A controller that does not fit is refused."""

    def read_contenders(
        self, texts: Sequence[str], find: Callable[[str], Controller], options: Mapping[str, Any]
    ) -> list[Contender]:
        """The contenders that a command names."""
        return [self.contender(find(text), options) for text in texts]

    def starter(self) -> Controller:
        """A first controller, for a user who has none yet."""
        raise InputError("has no first controller to offer; name one", self.name)

    def misfit(self, controller: Controller) -> str | None:
        """Why the controller cannot be judged here, if it cannot."""
        try:
            self.contender(controller)
        except InputError as error:
            return error.cause
        return None

    def socket_for(self, controller: Controller) -> Socket | None:
        """The decision of a search that the controller can make as it is."""
        return None

    def needs_signals(self, controller: Controller) -> bool:
        """Whether the controller will fit once the user has given each of its inputs a signal."""
        return False

    def holding(self, contender: Contender, held: Sequence[Controller]) -> Contender:
        """With just these controllers held fixed beside its own."""
        if held:
            raise InputError("has no sockets, so there is nothing to hold fixed", self.name)
        return contender

    # Its runs

    @abstractmethod
    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        """Run a batch, and give its outcomes in order. Raises `Stopped` once `stop` is set."""

    def replay(self, task: Task) -> Replay:
        """A detailed run, decision by decision."""
        outcome = self.perform([task], None)[0]
        if outcome.failure:
            raise InputError(f"the run failed: {outcome.failure.summary}", task.draw.case.name)
        asked = np.zeros((0, 0)) if outcome.asked is None else outcome.asked
        return replay_of_questions(cast(Controller, task.contender.controller), outcome.cost, asked)

    def observations(self, controller: Controller) -> list[Observations]:
        """The wanted outputs, if the target has any."""
        return []

    def achievements(self, controller: Controller) -> list[Table]:
        """How well it does, in the figures that people quote, where those are not the cost."""
        return []

    def usual_iterations(self, contender: Contender) -> int:
        return 1

    def is_quick(self, contender: Contender) -> bool:
        """Whether a run takes about a millisecond, so that thousands are affordable."""
        return False

    def surprise(self, contenders: Sequence[Contender]) -> float:
        """How far one pair of their runs can stray from the usual difference, in percent of the higher cost.

        A verdict leaves room for rare runs of this size that it has not met, so its error rate rests on this.
        """
        return USUAL_SURPRISE

    def stand_in(self, contender: Contender, iterations: int | None) -> int | None:
        """The iterations of a shorter run that can give a first verdict, if these runs are long."""
        return None

    def describe_budget(self, contenders: Sequence[Contender], budget: Budget | None) -> str:
        """What each run gets."""
        return "one call"

    # Its studies

    def tunable(self, contender: Contender) -> list[Parameter]:
        """The parameters that make a difference: the controller's, or without one a plain rule's."""
        listed = contender.controller.parameters() if contender.controller else ()
        return [each for each in listed if each.low < each.high and each.group != "delta"]

    def flat_start(self) -> Controller | None:
        """One answer to every question, for a design. None where the user must first say what it decides."""
        return None

    def solved_design(self, train: Sequence[Case], report: Callable[[int, int], None]) -> Solved:
        """`report` is given the steps done and their number, and raises `Stopped` to end the work."""
        raise NotImplementedError

    def usual_goal(self, train: Sequence[Case]) -> str:
        """What a study aims at unless told otherwise. A fit to one seed would be luck."""
        return "fit" if len(train) == 1 and train[0].parts else "generalise"

    def is_rough(self, contender: Contender) -> bool:
        """Whether one run's cost jumps at the least change, so that there is no slope to follow."""
        return False

    def for_tuning(self, contender: Contender) -> Contender:
        """The contender without any safety net that would hide its failures from a tuner."""
        return contender

    def settled(self, contender: Contender) -> Contender:
        """With what needs no search solved directly. A study passes every candidate through this."""
        return contender

    def non_fuzzy(self, contender: Contender) -> Contender | None:
        """The simple rival that a controller has to beat."""
        return None

    def published_rival(self, contender: Contender) -> Contender | None:
        """What a paper has in the controller's place. A design is first set against that."""
        return None

    def untuned_rivals(self, plain: Contender) -> list[Contender]:
        """Further simple rivals, which have nothing to tune."""
        return []
