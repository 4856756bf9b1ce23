"""A file with `cost(controller, case, seed)` as a target."""

import math
import pickle
import re
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from data.tables.names import name_key, some
from fuzzy import Controller, InputError, Parameter
from fuzzy.model import MAX_INPUTS
from tuning.targets.contenders import Contender
from tuning.targets.function.processes import Broke, borrowed, end_idle
from tuning.targets.function.program import Program, read_program
from tuning.targets.outcomes import failed
from tuning.targets.own import (
    OwnCase,
    OwnTarget,
    Ranges,
    constant_controller,
    plain_rival,
    rising_controller,
    round_range,
)
from tuning.targets.target import Case, Failure, Outcome, Stopped, Target, Task
from tuning.targets.words import Words

USUAL_TIME_LIMIT = 60.0
MAX_TIME_LIMIT = 7 * 24 * 3600.0
_PROBING_SECONDS = 6.0
_PROBED_OUTPUTS = 4
_CHANCE = re.compile(rb"random|\brvs\b|secrets|uuid")  # in code that may vary without reading its seed
_UNREAD_SEED = (
    "cost never reads its seed. The global generators of random and numpy are seeded for it, "
    "but any other randomness will not repeat, and without any each case counts as one run"
)


class Description(NamedTuple):
    """What a file declares."""

    cases: tuple[str, ...]
    inputs: Ranges | None = None
    outputs: Ranges | None = None
    time_limit: float | None = None
    reads_seed: bool = True
    surprise: float | None = None


class FunctionCase(OwnCase):
    target: "NamedFunction"
    kind = "function"

    def store(self, folder: Path) -> dict[str, Any]:
        return {**super().store(folder), "files": self.target.digests}


class NamedFunction(OwnTarget):
    """A function as a stored study knows it: by name and digest. It cannot run: no file is opened."""

    rival_is_law = True
    designable: Mapping[str, str] = {"its outputs": "What your function asks the controller for."}
    words = Words(designing="A study tunes a linear law, then adds the curves and interactions that pay.")

    def __init__(self, source: str, digest: str, digests: Mapping[str, str], cases: Sequence[str]) -> None:
        self.source, self.name = source, Path(source).name
        self.fingerprint, self.digests = digest, dict(digests)
        self.cases = tuple(FunctionCase(self, name) for name in cases)

    @property
    def command_words(self) -> list[str]:
        return ["--target", self.source]

    def check_loaded(self) -> None:
        raise self._not_loaded()

    def _not_loaded(self) -> InputError:
        cause = f"the study runs the code in {self.name}, which is loaded only if you name it"
        return InputError(f"{cause}: give --target {self.source}")

    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        raise self._not_loaded()

    def difference(self, earlier: Target) -> str:
        if not isinstance(earlier, NamedFunction) or earlier.digests.get("") != self.digests.get(""):
            return super().difference(earlier)
        changed = sorted({name for name, _ in set(self.digests.items()) ^ set(earlier.digests.items())})
        return f"{', '.join(changed)}, which {self.name} imports, has changed since the study was begun"

    def non_fuzzy(self, contender: Contender) -> Contender:
        like = cast(Controller, contender.controller)
        return plain_rival("constant output", like, [(each.low + each.high) / 2 for each in like.outputs])


class FunctionTarget(NamedFunction):
    def __init__(
        self,
        source: str,
        program: Program,
        description: Description,
        time_limit: float | None = None,
        trouble: Failure | None = None,
    ) -> None:
        super().__init__(source, program.digest, program.digests, description.cases)
        self.program, self.description, self.trouble = program, description, trouble
        self.path = Path(program.folder, program.main)
        self.files = [Path(program.folder, name) for name in program.sources]
        self.identity = f"function {self.path}"
        self._given_limit = time_limit
        self.time_limit = min(time_limit or description.time_limit or USUAL_TIME_LIMIT, MAX_TIME_LIMIT)
        self.notes = [] if description.reads_seed else [_UNREAD_SEED]
        may_vary = description.reads_seed or any(map(_CHANCE.search, program.sources.values()))
        for case in self.cases:
            case.may_ignore_seed = not may_vary

    def check_loaded(self) -> None:
        """It is."""

    def check(self, controller: Controller) -> None:
        sides = {
            "INPUTS": (self.description.inputs, controller.inputs),
            "OUTPUTS": (self.description.outputs, controller.outputs),
        }
        for constant, (declared, variables) in sides.items():
            names = [variable.name for variable in variables]
            if declared and list(map(name_key, declared)) != list(map(name_key, names)):
                cause = f"its {constant.lower()} are {some(names, 16)}, but the {constant} of {self.name}"
                raise InputError(f"{cause} are {some(declared, 16)}, in that order", controller.name)

    def tunable(self, contender: Contender) -> list[Parameter]:
        """δ too, if the code mentions it: inference does not apply it."""
        listed, controller = super().tunable(contender), contender.controller
        if controller and any(b".delta" in source for source in self.program.sources.values()):
            listed += [each for each in controller.parameters() if each.group == "delta"]
        return listed

    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        return [cast(FunctionTarget, task.draw.case.target)._run(task, stop) for task in tasks]

    def surprise(self, contenders: Sequence[Contender]) -> float:
        return self.description.surprise or super().surprise(contenders)

    def _run(self, task: Task, stop: threading.Event | None) -> Outcome:
        if stop is not None and stop.is_set():
            raise Stopped
        if self.trouble:
            return failed(self.trouble)
        began, limit = time.perf_counter(), min(task.seconds or self.time_limit, MAX_TIME_LIMIT)
        try:
            with borrowed(self.program, limit) as process:
                answer = process.ask(
                    "run",
                    stop,
                    pickled=pickle.dumps(task.contender.controller),
                    case=task.draw.case.name,
                    seed=int(task.draw.seed),
                    detailed=task.detailed,
                    limit=limit,
                )
                printed = process.printed() if task.detailed or "cost" not in answer else ""
        except Broke as broke:
            return failed(broke.failure, time.perf_counter() - began, broke.printed)
        if "cost" not in answer:
            outcome = failed(Failure(answer["summary"], answer["traceback"]), answer["seconds"], printed)
        else:
            outcome = Outcome(answer["cost"], True, False, answer["seconds"], printed=printed)
        asked = answer["asked"]
        return outcome if asked is None else outcome._replace(asked=asked[np.isfinite(asked).all(axis=1)])

    def is_stale(self) -> bool:
        return _as_it_stands(self.path)[0] != self.program

    def refreshed(self) -> "FunctionTarget":
        """A file that no longer loads keeps its cases, and says what is wrong in `trouble`."""
        program, trouble = _as_it_stands(self.path)
        if program == self.program:
            return self
        end_idle(self.program)
        description = self.description
        if trouble is None:
            try:
                description = _describe(program, self._given_limit)
            except Broke as broke:
                trouble = broke.failure
        return FunctionTarget(self.source, program, description, self._given_limit, trouble)

    def starter(self) -> Controller:
        """Over the declared INPUTS and OUTPUTS, or else over what the function is seen to ask."""
        inputs, outputs = self.description.inputs, self.description.outputs
        origin = f"Started for {self.name}."
        if not (inputs and outputs):
            guessed_inputs, guessed_outputs = self._guesses
            inputs, outputs = inputs or guessed_inputs, outputs or guessed_outputs
            origin += " Its names and ranges are guesses, unless the file declares INPUTS and OUTPUTS."
        controller = rising_controller(f"{self.path.stem[:50]}-controller", inputs, outputs)
        return replace(controller, description=origin)

    def flat_start(self) -> Controller:
        like = self.starter()
        inputs, outputs = ({v.name: (v.low, v.high) for v in side} for side in (like.inputs, like.outputs))
        return constant_controller(inputs, outputs, [each.middle for each in like.outputs])

    @cached_property
    def _guesses(self) -> tuple[Ranges, Ranges]:
        asked, outputs = np.empty((0, 0)), 1
        declared = self.description.outputs
        with suppress(Broke), borrowed(self.program, self.time_limit) as process:
            for count in [len(declared)] if declared else range(1, _PROBED_OUTPUTS + 1):
                answer = process.ask("probe", None, outputs=count, limit=_PROBING_SECONDS)
                asked = answer["asked"]
                if answer["suits"]:
                    outputs = count
                    break
        ranges = [(0.0, 1.0), (0.0, 1.0)]
        if asked.ndim == 2 and 1 <= asked.shape[1] <= MAX_INPUTS:
            seen = [column[np.abs(column) < 1e50] for column in asked.T]
            ranges = [
                _holding(column.min(initial=math.inf), column.max(initial=-math.inf)) for column in seen
            ]
        return (
            {f"input{number}": ends for number, ends in enumerate(ranges, 1)},
            {"output" if outputs == 1 else f"output{number + 1}": (0.0, 1.0) for number in range(outputs)},
        )


def load_target(path: str | Path, time_limit: float | None = None) -> FunctionTarget:
    """A Python file with `cost(controller, case, seed)`. A call that outlasts `time_limit` seconds fails."""
    if time_limit is not None and not 0 < time_limit <= MAX_TIME_LIMIT:
        raise InputError(f"the time limit must be above 0 and at most {MAX_TIME_LIMIT:,.0f} seconds")
    if Path(path).suffix.lower() != ".py":
        raise InputError("a target is a Python file, whose name ends in .py; a table goes with --data", path)
    program = read_program(Path(path).resolve())
    try:
        return FunctionTarget(str(path), program, _describe(program, time_limit), time_limit)
    except Broke as broke:
        cause = f"does not load: {broke.failure.summary}\n{broke.failure.traceback}"
        raise InputError(cause.strip(), path) from None


def restore_function_case(record: Mapping[str, Any]) -> Case:
    return NamedFunction(record["file"], record["digest"], record["files"], [record["name"]]).cases[0]


def _describe(program: Program, time_limit: float | None) -> Description:
    with borrowed(program, time_limit or USUAL_TIME_LIMIT) as process:
        return Description(**process.description())


def _as_it_stands(path: Path) -> tuple[Program, Failure | None]:
    try:
        return read_program(path), None
    except InputError as error:
        return Program(str(path.parent), path.name, {}), Failure(str(error))


def _holding(low: float, high: float) -> tuple[float, float]:
    return (0.0, 1.0) if low >= 0 and high <= 1 else round_range(low, high)
