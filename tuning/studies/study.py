"""A study on disk: begin it, or find it again."""

import re
import shlex
import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fuzzy import Controller
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes
from search import socket_of
from tuning.studies import presence, storage
from tuning.studies.journal import JournalReader, Trial
from tuning.studies.recipe import (
    Recipe,
    Settings,
    default_settings,
    differences,
    make_recipe,
    overlay,
    subject_difference,
)
from tuning.studies.verdict import Verdict
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.timetabling.target import TIMETABLING

_NAME = re.compile(r"\w([\w .+-]{0,78}[\w+-])?")


@dataclass(frozen=True)
class Findings:
    """Where a study stands. Costs are means over the training instances as they are, with its seed."""

    trials: int
    values: dict[str, float]  # the winner's parameters
    trial: int | None  # the winning trial; None for the mean of a population
    # The rest is known once the study is finished; an unfinished fit has the first three.
    best_cost: float | None = None
    baseline_cost: float | None = None  # of the untuned controller
    feasible: bool = False  # whether the winner found a timetable for every training instance
    timetables: tuple[str, ...] = ()  # file names in the study's folder
    non_fuzzy_cost: float | None = None
    non_fuzzy_trials: int = 0
    verdict: Verdict | None = None


class Study:
    """A folder with a recipe, an Optuna journal and, once finished, the findings."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).absolute()
        self.name = self.folder.name
        self.journal = self.folder / "journal.log"
        self.non_fuzzy_journal = self.folder / "non-fuzzy.log"
        self._reader = JournalReader(self.journal)

    @property
    def exists(self) -> bool:
        return (self.folder / storage.RECIPE_FILE).exists()

    @cached_property
    def recipe(self) -> Recipe:
        return storage.read_recipe(self.folder)

    def trials(self) -> list[Trial]:
        """Every finished trial. A further call reads only what has been added."""
        return list(self._reader.refresh())

    def contender(self, values: Mapping[str, float]) -> Contender:
        subject = self.recipe.subject
        unchanged = values == self.recipe.space.named(self.recipe.space.start)
        return (subject if unchanged else subject.changed(values)).renamed(self.name)

    def controller(self, findings: Findings) -> Controller | None:
        """The winner, with its origin in the description. None if a plain rule's options were tuned."""
        controller = self.contender(findings.values).controller
        aim = "to fit" if self.recipe.goal == "fit" else "to generalise from"
        trained = ", ".join(problem.name for problem in self.recipe.train)
        origin = f"Tuned {aim} {trained}, by: {self.command(findings.trials)}"
        return controller and replace(controller, description=origin)

    def command(self, trials: int) -> str:
        """The command that repeats the study. Settings at their defaults are left out."""
        recipe = self.recipe
        words = ["fwb", "tune", recipe.subject.name]
        for flag, problems in (("--train", recipe.train), ("--validate", recipe.validate)):
            words += [word for problem in problems for word in (flag, problem.name)]
        if recipe.subject.controller and socket_of(recipe.subject.controller).method != recipe.subject.method:
            words += ["--set", f"method={recipe.subject.method}"]
        for name, value in recipe.subject.options.items():
            words += ["--set", f"{name}={value}"]
        words += ["--tune", ",".join(recipe.parameters), "--goal", recipe.goal, "--sampler", recipe.sampler]
        usual = default_settings(recipe.subject, recipe.train, recipe.goal, recipe.sampler)
        for name, value in asdict(usual).items():
            if value is not None and value != getattr(recipe, name):
                flag = f"--{name.replace('_', '-')}"
                words += [flag] if name == "monotone" else [flag, str(getattr(recipe, name))]
        return shlex.join([*words, "--trials", str(trials)])

    def planned_trials(self) -> int:
        """The total that was last asked for."""
        if not (self.folder / "plan.json").exists():
            return self.recipe.default_trials
        with storage.reading_record(self.folder / "plan.json") as record:
            return int(record["trials"])

    def plan(self, trials: int) -> None:
        storage.write_record(self.folder / "plan.json", {"trials": trials})

    def findings(self) -> Findings | None:
        """The findings, if the study was finished and has not been extended since."""
        from pydantic import TypeAdapter

        if not (self.folder / "findings.json").exists():
            return None
        with storage.reading_record(self.folder / "findings.json") as record:
            findings = TypeAdapter(Findings).validate_python(record)
        return findings if findings.trials == len(self._reader.refresh()) else None

    def timetable(self, name: str) -> bytes:
        """One of the findings' `.sol` files."""
        return read_bytes(self.folder / Path(name).name)

    def keep(self, findings: Findings) -> None:
        storage.write_record(self.folder / "findings.json", asdict(findings))

    def progress(self) -> presence.StudyProgress | None:
        """How far the process that runs the study is, or None if none does."""
        return presence.status(self.folder)

    def request_stop(self) -> None:
        presence.request_stop(self.folder)


def open_study(
    folder: str | Path,
    subject: Controller | Contender,
    train: Sequence[CaseLike],
    validate: Sequence[CaseLike] = (),
    settings: Settings | None = None,
    options: Mapping[str, Any] | None = None,
) -> Study:
    """Begin a study in `folder`, or make sure that the one there is the same."""
    study, wish = Study(folder), settings or Settings()
    cases = [as_case(each) for each in train] or (study.recipe.train if study.exists else ())
    contender = (cases[0].target if cases else TIMETABLING).contender(subject, options)
    if not study.exists:
        recipe = make_recipe(contender, train, validate, wish)
        if study.journal.exists():
            raise InputError(f"holds a journal, but no {storage.RECIPE_FILE}", study.folder)
        study.folder.mkdir(parents=True, exist_ok=True)
        with presence.writing(study.folder, threading.Event()):
            if not study.exists:  # or another process was quicker
                storage.write_recipe(study.folder, recipe)
                return study

    stored = study.recipe
    if other := subject_difference(stored.subject, contender):
        found = [other]
    else:
        contender = stored.subject.with_options(contender.options)
        settings = overlay(stored.settings, wish)
        wanted = make_recipe(contender, train or stored.train, validate or stored.validate, settings)
        found = differences(stored, wanted)
    if found:
        cause = f"was begun with {'; with '.join(found)}. Give the new study another name"
        raise InputError(cause, f"study {study.name}")
    return study


def study_folder(studies: Path, name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a study: use up to 80 letters, digits, spaces and the signs . - _ +"
        )
    return studies / name


def unused_folder(studies: Path, subject_name: str, train: Sequence[CaseLike]) -> Path:
    """A folder for a study that the user did not name."""
    instances = train[0].name if len(train) == 1 else f"{len(train)}-instances"
    stem = re.sub(r"[\W_]+", "-", f"{subject_name}-{instances}")[:60].strip("-") or "study"
    folder, number = studies / stem, 1
    while folder.exists():
        number += 1
        folder = studies / f"{stem}-{number}"
    return folder


def study_names(studies: Path) -> list[str]:
    """The latest first."""
    recipes = sorted(studies.glob(f"*/{storage.RECIPE_FILE}"), key=lambda path: -path.stat().st_mtime)
    return [path.parent.name for path in recipes]
