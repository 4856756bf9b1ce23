"""Timetabling as a target, and an instance as its case."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from data import Instance, published, save_timetable
from data.instances import samples
from data.presets import FROM_PAPERS, load_preset, preset_names
from data.timetables.writing import refuse_overwriting
from fuzzy import Controller, InputError, Parameter
from search import METHODS, SOCKETS, Budget, Problem, diagnose, socket_of
from search.sockets.socket import Socket
from tuning.targets.contenders import Contender, read_contender
from tuning.targets.replays import Replay
from tuning.targets.target import Case, Outcome, Target, Task
from tuning.targets.timetabling.copies import write_problem
from tuning.targets.timetabling.papers import published_column
from tuning.targets.timetabling.performing import perform, replay
from tuning.targets.timetabling.words import WORDS

# In percent; `benchmarks/verdict_speed.py` sets these beside real runs. One exam placed elsewhere changes the
# rest of a construction. A search that begins from the same timetable on both sides strays far less.
_SURPRISE, _SURPRISE_FROM_ONE_START = 40.0, 10.0
_STAND_IN_SHARE = 5


def tunable(controller: Controller) -> list[Parameter]:
    """The parameters that make a difference in the controller's socket."""
    uses_delta = socket_of(controller).uses_delta
    return [
        parameter
        for parameter in controller.parameters()
        if parameter.low < parameter.high and (uses_delta or parameter.group != "delta")
    ]


class Timetabling(Target):
    name = fingerprint = "timetabling"
    case_noun = "instance"
    cost_label = "Cost per student"
    words = WORDS
    flags = ("--periods", "--calendar", "--seconds", "--iterations", "--hold", "an enrolment option")
    pages = ("instances", "calendar", "solve", "amend")
    can_resample = True
    presets = tuple(preset_names())
    designable = {name: socket.help for name, socket in SOCKETS.items()}  # noqa: RUF012

    def read_case(self, text: str, find_instance: Callable[[str], Instance]) -> Case:
        return InstanceCase(find_instance(text))

    def contender(
        self, subject: Controller | Contender, options: Mapping[str, Any] | None = None
    ) -> Contender:
        return Contender.of(subject, options)

    def read_contenders(
        self, texts: Sequence[str], find: Callable[[str], Controller], options: Mapping[str, Any]
    ) -> list[Contender]:
        return [read_contender(text, find, options) for text in texts]

    def starter(self) -> Controller:
        return load_preset(FROM_PAPERS[0])

    def socket_for(self, controller: Controller) -> Socket | None:
        try:
            socket = socket_of(controller)
        except InputError:
            return None
        return socket if all(each.name.lower() in socket.signals for each in controller.inputs) else None

    def needs_signals(self, controller: Controller) -> bool:
        return self.socket_for(controller) is None

    def holding(self, contender: Contender, held: Sequence[Controller]) -> Contender:
        return contender.holding(*held)

    def published_rival(self, contender: Contender) -> Contender | None:
        """For a socket that no paper has a controller for, it is the method's own rule."""
        socket = contender.controller and socket_of(contender.controller)
        preset = next((each for each in map(load_preset, FROM_PAPERS) if socket_of(each) is socket), None)
        if preset:
            return replace(contender, name=preset.name, base=preset, changes={})
        plain = self.non_fuzzy(contender)
        return plain and replace(plain, name=f"plain {contender.method}")

    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        return perform(tasks, [cast(InstanceCase, task.draw.case).problem for task in tasks], stop)

    def replay(self, task: Task) -> Replay:
        return replay(task, cast(InstanceCase, task.draw.case).problem)

    def tunable(self, contender: Contender) -> list[Parameter]:
        if contender.controller is not None:
            return tunable(contender.controller)
        method = METHODS[contender.method]
        values: dict[str, Any] = {**{each.name: each.default for each in method.options}, **contender.options}
        if any(values[key] != value for key, value in method.baseline.items()):
            return []
        return [
            Parameter(name, "options", start, min(low, start), max(high, start), log, isinstance(start, int))
            for name, (low, high, log) in method.baseline_ranges.items()
            for start in [values[name]]
        ]

    def usual_goal(self, train: Sequence[Case]) -> str:
        """One instance is fitted, as in the papers."""
        return "fit" if len(train) == 1 else "generalise"

    def is_rough(self, contender: Contender) -> bool:
        """A construction is: one exam placed elsewhere changes all that follow."""
        return self.is_quick(contender)

    def for_tuning(self, contender: Contender) -> Contender:
        return contender.unrepaired()

    def non_fuzzy(self, contender: Contender) -> Contender:
        method, base = METHODS[contender.method], contender.base
        is_main = base is None or socket_of(base).name == method.socket  # the others have no rule to tune
        options = {**contender.options, **(method.baseline if is_main else {})}
        return replace(contender, name=contender.method, base=None, options=options, changes={})

    def untuned_rivals(self, plain: Contender) -> list[Contender]:
        """The orderings by a single measure, beside the linear one."""
        if plain.options.get("ordering") != "linear":
            return []
        choices = next(each.choices for each in METHODS[plain.method].options if each.name == "ordering")
        single = (each for each in choices or () if each not in ("controller", "linear"))
        return [plain.with_options({"ordering": each}) for each in single]

    def usual_iterations(self, contender: Contender) -> int:
        return METHODS[contender.method].trial_iterations

    def is_quick(self, contender: Contender) -> bool:
        return self.usual_iterations(contender) == 1

    def surprise(self, contenders: Sequence[Contender]) -> float:
        first, *others = map(_outset, contenders)
        from_one_start = not self.is_quick(contenders[0]) and all(other == first for other in others)
        return _SURPRISE_FROM_ONE_START if from_one_start else _SURPRISE

    def stand_in(self, contender: Contender, iterations: int | None) -> int | None:
        usual = self.usual_iterations(contender)
        if self.is_quick(contender) or (iterations or usual) < usual / 2:
            return None
        return (iterations or usual) // _STAND_IN_SHARE

    def describe_budget(self, contenders: Sequence[Contender], budget: Budget | None) -> str:
        if budget:
            seconds, limit = budget.seconds, budget.iterations
            limits = [f"{seconds:g} s" if seconds else "", f"{limit:,} iterations" if limit else ""]
            return " or ".join(filter(None, limits))
        budgets = {each.method: self.usual_iterations(each) for each in contenders if not self.is_quick(each)}
        described = [f"{iterations:,} iterations of {method}" for method, iterations in budgets.items()]
        return ", ".join(described) or "one construction"


def _outset(contender: Contender) -> tuple[str, list[Controller]]:
    """Its method, and the controllers that decide which timetable that begins from."""
    sockets, plugged = METHODS[contender.method].start_sockets, (contender.controller, *contender.held)
    return contender.method, [each for each in plugged if each and socket_of(each) in sockets]


TIMETABLING = Timetabling()


class InstanceCase(Case):
    target = TIMETABLING

    def __init__(self, given: Instance | Problem) -> None:
        self.instance = given if isinstance(given, Instance) else Instance(given.name, given)
        self.name, self.problem = self.instance.name, self.instance.problem
        self.fingerprint, self.size = self.problem.fingerprint, self.problem.exam_count
        self.best_known, self.yardstick = self.instance.best_known, self.instance.yardstick

    def __getattr__(self, name: str) -> Any:
        """A study's `recipe.train` held problems in 1.0.0, so a case still passes for its problem."""
        if name.startswith("_") or name == "problem":
            raise AttributeError(name)
        return getattr(self.problem, name)

    @property
    def data_fingerprint(self) -> str:
        return self.problem.enrolments.fingerprint

    @property
    def command_words(self) -> list[str]:
        calendar, sample = self.instance.calendar, samples().get(self.name)
        if not (calendar and calendar.source) or (sample and sample.calendar == calendar):
            return []
        return ["--calendar", calendar.source]

    def published(self, contender: Contender) -> float | None:
        return published(self.instance).get(published_column(contender))

    def obstacle(self) -> str | None:
        return next((f"no timetable can exist: {cause}" for cause in diagnose(self.problem)), None)

    def facts(self) -> dict[str, int]:
        problem = self.problem
        return {"exams": problem.exam_count, "students": problem.student_count, "periods": problem.periods}

    def refuse_overwriting(self, path: Path) -> None:
        refuse_overwriting(self.instance, path)

    def keep_solution(self, outcome: Outcome, stem: Path) -> Path | None:
        if outcome.timetable is None:
            return None
        path = stem.with_suffix(".sol")
        save_timetable(Instance(self.name, self.problem), outcome.timetable, path, rooms=outcome.rooms)
        return path

    def store(self, folder: Path) -> dict[str, Any]:
        write_problem(folder, self.problem)
        return {"name": self.name, "fingerprint": self.fingerprint}
