"""What a draft is run on, what it is set against, and what one watched run of it shows."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from data.presets import FROM_PAPERS, load_preset
from fuzzy import Controller
from search import METHODS, socket_of
from search.sockets.socket import Socket
from tuning import Contender
from tuning.exploring.nudges import firing_shares
from tuning.judging.evaluation import run_tasks
from tuning.judging.series import behaviour
from tuning.running.executors import Executor
from tuning.targets.target import Case, Draw, Outcome, Target, Task
from workbench.editor.sections import Floats

SAVED, OPENED, PREVIOUS = "the saved version", "the draft as opened", "the step before"
PAPERS, PLAIN = "the paper's controller", "the non-fuzzy rule"
_MOST_QUESTIONS = 4000


@dataclass(frozen=True)
class Bench:
    """All that the two sides of a verdict share. A user's own target has no `method` and holds nothing."""

    target: Target
    cases: tuple[Case, ...]
    method: str | None = None
    held: tuple[Controller, ...] = ()
    iterations: int | None = None

    @property
    def key(self) -> Hashable:
        cases = tuple((case.name, case.fingerprint) for case in self.cases)
        return cases, self.method, tuple(map(behaviour, self.held)), self.iterations

    @property
    def choosing_cases(self) -> tuple[Case, ...]:
        """What edits may be chosen on: never rows that are held out for the verdict."""
        held_out = {case.fingerprint for case in self.target.usual_validation}
        kept = tuple(case for case in self.cases if case.fingerprint not in held_out)
        return kept or tuple(self.target.usual_training)

    def contender(self, controller: Controller) -> Contender:
        if self.method is None:
            return self.target.contender(controller)
        return self.target.contender(controller, {"method": self.method}).holding(*self.held)


def methods_for(socket: Socket) -> list[str]:
    """The methods that make this decision themselves, the socket's usual one first."""
    return list(dict.fromkeys([socket.method, *(m.name for m in METHODS.values() if socket in m.sockets)]))


def rivals(
    target: Target,
    draft: Controller,
    origin: Controller,
    saved: Controller | None,
    previous: Controller | None = None,
) -> dict[str, Controller]:
    """The controllers that can stand in the draft's place. The first is the one that it was edited from."""
    socket = target.socket_for(draft)
    papers = [paper for paper in map(load_preset, FROM_PAPERS) if socket_of(paper) == socket]
    paper = origin if origin in papers else next(iter(papers), None)

    def fits(other: Controller) -> bool:
        return target.socket_for(other) == socket if socket else target.misfit(other) is None

    start = {SAVED: saved} if saved and fits(saved) else {PAPERS if origin == paper else OPENED: origin}
    offered = {**start, PAPERS: paper, PREVIOUS: previous}
    return {words: other for words, other in offered.items() if other and fits(other)}


def usual_rival(draft: Controller, offered: dict[str, Controller]) -> str:
    """What the draft was edited from. Until it is edited, the paper's controller tells more."""
    first = next((words for words in offered if words != PREVIOUS), PLAIN)
    return PAPERS if PAPERS in offered and behaviour(offered[first]) == behaviour(draft) else first


@dataclass(frozen=True)
class Watched:
    """One run on each case as it is, with the questions that the controller was asked."""

    outcomes: tuple[Outcome, ...]
    asked: Floats | None
    shares: Floats | None


def watch_runs(
    controller: Controller,
    bench: Bench,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
) -> Watched:
    """The cases weigh about alike among the questions. Raises `Stopped`."""
    contender = bench.contender(controller)
    tasks = [Task(contender, Draw(case, 0), bench.iterations, detailed=True) for case in bench.cases]
    outcomes = run_tasks(tasks, executor, stop)
    samples = [each.asked for each in outcomes if each.asked is not None and len(each.asked)]
    if not samples:
        return Watched(outcomes, None, None)
    rows = min(_MOST_QUESTIONS // len(samples), max(map(len, samples)))
    asked = np.concatenate([each[np.linspace(0, len(each) - 1, rows).astype(int)] for each in samples])
    return Watched(outcomes, asked, firing_shares(controller, asked))
