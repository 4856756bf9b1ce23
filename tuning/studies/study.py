"""A study on disk: begin it, or find it again."""

import re
import shlex
import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fuzzy import Controller
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes
from search import METHODS, socket_of
from tuning.spaces.sketches import Brief
from tuning.studies import presence, storage
from tuning.studies.designing.pruning import Pruning
from tuning.studies.journal import JournalReader, Trial
from tuning.studies.recipe import Recipe, Settings, default_settings, make_recipe
from tuning.studies.resuming import resumed
from tuning.studies.verdict import Verdict
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.target import Failure, Target
from tuning.targets.timetabling.target import TIMETABLING

NOTHING_HELD = "none"  # as a value of --hold
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)  # on Windows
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
    pruning: Pruning | None = None  # of a design, whose `values` are those before it
    non_fuzzy_values: dict[str, float] = field(default_factory=dict)  # empty if it had nothing tuned
    errors: tuple[tuple[Failure, int], ...] = ()  # of a user's function, in the last sitting's trials
    paper_cost: float | None = None  # of what a paper has in a design's place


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

    def revive(self, target: Target | None) -> None:
        """Let the study run again. A user's function is only ever loaded from the path that they name."""
        recipe, revived = self.recipe, (target or TIMETABLING).revived
        train, validate = (tuple(map(revived, cases)) for cases in (recipe.train, recipe.validate))
        self.recipe = replace(recipe, train=train, validate=validate)

    def contender(self, values: Mapping[str, float]) -> Contender:
        return self.recipe.candidate(self.recipe.space, values).renamed(self.name)

    def winner(self, findings: Findings) -> Contender:
        if findings.pruning:
            designed = findings.pruning.chosen.design.controller(self.name)
            return replace(self.recipe.subject, name=self.name, base=designed)
        return self.contender(findings.values)

    def controller(self, findings: Findings) -> Controller | None:
        """The winner, with its origin in the description. None if a plain rule's options were tuned."""
        recipe, controller = self.recipe, self.winner(findings).controller
        aim = "Tuned to fit" if recipe.goal == "fit" else "Tuned to generalise from"
        trained = ", ".join(case.name for case in recipe.train)
        origin = (
            f"{'Designed on' if recipe.is_design else aim} {trained}, by: {self.command(findings.trials)}"
        )
        return controller and replace(controller, description=origin)

    def command(self, trials: int) -> str:
        """The command that repeats the study. Settings at their defaults are left out."""
        recipe, sketch = self.recipe, self.recipe.sketch
        words = ["fwb", "design"] if recipe.is_design else ["fwb", "tune", recipe.subject.name]
        words += [sketch.brief.output] if sketch else []
        words += recipe.target.command_words
        for flag, cases in (("--train", recipe.train), ("--validate", recipe.validate)):
            words += [word for case in cases for word in (flag, case.name)]
        words += _method_words(recipe.subject)
        words += ["--tune", ",".join(recipe.parameters)] if sketch or not recipe.is_design else []
        words += ["--goal", recipe.goal, "--sampler", recipe.sampler]
        usual = default_settings(recipe.subject, recipe.train, recipe.goal, recipe.sampler, recipe.is_design)
        for name, value in vars(usual).items():
            if value is not None and value != getattr(recipe, name):
                flag = f"--{name.replace('_', '-')}"
                words += [flag] if name == "monotone" else [flag, str(getattr(recipe, name))]
        if rules := self.planned_rules():
            words += ["--rules", str(rules)]
        return shlex.join([*words, *(["--trials", str(trials)] if trials else [])])

    def planned_trials(self) -> int:
        """The total that was last asked for."""
        return self._planned("trials") or self.recipe.default_trials

    def planned_rules(self) -> int | None:
        """The most rules that a design was last asked to keep."""
        return self._planned("rules")

    def _planned(self, what: str) -> int | None:
        if not (self.folder / "plan.json").exists():
            return None
        with storage.reading_record(self.folder / "plan.json") as record:
            return int(record.get(what) or 0) or None

    def plan(self, trials: int, rules: int | None = None) -> None:
        storage.write_record(self.folder / "plan.json", {"trials": trials, "rules": rules})

    def findings(self) -> Findings | None:
        """The findings, if the study was finished and has not been extended since."""
        return self._current("findings.json")

    def last_findings(self) -> Findings | None:
        """The findings from when the study was last finished, even if more trials have been made since."""
        return self._stored("findings.json")

    def pruned(self) -> Findings | None:
        """A design's winner and sizes. They take long to find, so they are kept before the verdict."""
        return self._current("pruned.json")

    def _current(self, name: str) -> Findings | None:
        findings = self._stored(name)
        return findings if findings and findings.trials == len(self._reader.refresh()) else None

    def _stored(self, name: str) -> Findings | None:
        from pydantic import TypeAdapter

        if not (self.folder / name).exists():
            return None
        with storage.reading_record(self.folder / name) as record:
            return TypeAdapter(Findings).validate_python(record)

    def timetable(self, name: str) -> bytes:
        """One of the findings' `.sol` files."""
        return read_bytes(self.folder / Path(name).name)

    def keep(self, findings: Findings) -> None:
        storage.write_record(self.folder / "findings.json", asdict(findings))

    def keep_pruned(self, findings: Findings) -> None:
        storage.write_record(self.folder / "pruned.json", asdict(findings))

    def progress(self) -> presence.StudyProgress | None:
        """How far the process that runs the study is, or None if none does."""
        return presence.status(self.folder)

    def request_stop(self) -> None:
        presence.request_stop(self.folder)


def _method_words(subject: Contender) -> list[str]:
    """The held controllers are always named, since a socket's default may change."""
    if not subject.method:
        return []
    home = socket_of(subject.controller).method if subject.controller else subject.method
    options = ({} if home == subject.method else {"method": subject.method}) | dict(subject.options)
    held = [each.name for each in subject.held]
    if not held and len(METHODS[subject.method].all_sockets) > 1:
        held = [NOTHING_HELD]
    return [
        *(word for name, value in options.items() for word in ("--set", f"{name}={value}")),
        *(word for name in held for word in ("--hold", name)),
    ]


def open_study(
    folder: str | Path,
    subject: Controller | Contender,
    train: Sequence[CaseLike],
    validate: Sequence[CaseLike] = (),
    settings: Settings | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    held: Sequence[Controller] | None = None,
) -> Study:
    """Begin a study in `folder`, or make sure that the one there is the same.

    `held` are the controllers for the method's other sockets, in place of the defaults.
    """
    return take_up(Study(folder), subject, train, validate, settings or Settings(), options, held, False)


def open_design(
    folder: str | Path,
    socket: str | None,
    train: Sequence[CaseLike],
    validate: Sequence[CaseLike] = (),
    settings: Settings | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    held: Sequence[Controller] | None = None,
) -> Study:
    """As `open_study`, for a controller that starts flat. `settings.parameters` may name its signals.

    A user's function or table has no sockets, and takes None.
    """
    flat = flat_start(as_case(train[0]).target if train else TIMETABLING, socket)
    return take_up(Study(folder), flat, train, validate, settings or Settings(), options, held, True)


def flat_start(target: Target, socket: str | None) -> Controller:
    own = target.flat_start()
    if own and socket:
        raise InputError(f"has no sockets, so leave out {socket!r}", target.name)
    if not (own or socket):
        raise InputError(
            f"name a socket ({', '.join(target.designable)}), or with --study a design that exists"
        )
    return own or Brief.of(str(socket)).flat()


def take_up(
    study: Study,
    subject: Controller | Contender,
    train: Sequence[CaseLike],
    validate: Sequence[CaseLike],
    wish: Settings,
    options: Mapping[str, Any] | None = None,
    held: Sequence[Controller] | None = None,
    designs: bool = False,
) -> Study:
    """What `open_study` and `open_design` do."""
    cases = [as_case(each) for each in train]
    if cases and study.exists:
        study.revive(cases[0].target)
    target = cases[0].target if cases else study.recipe.target if study.exists else TIMETABLING
    if designs and not target.designable:
        raise InputError("has no sockets, so there is nothing to design", target.name)
    contender = target.contender(subject, options)
    if held is not None:
        contender = target.holding(contender, held)
    if not study.exists:
        recipe = make_recipe(contender, train, validate, wish, designs)
        if study.journal.exists():
            raise InputError(f"holds a journal, but no {storage.RECIPE_FILE}", study.folder)
        study.folder.mkdir(parents=True, exist_ok=True)
        with presence.writing(study.folder, threading.Event()):
            if not study.exists:  # or another process was quicker
                storage.write_recipe(study.folder, recipe)
                study.recipe = recipe
                return study

    study.recipe = resumed(study.name, study.recipe, contender, train, validate, wish, held, designs)
    return study


def study_folder(studies: Path, name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a study: use up to 80 letters, digits, spaces and the signs . - _ +"
        )
    # Listed, not looked up: on Windows such a path is the device itself.
    if _DEVICE.fullmatch(name) and name not in study_names(studies):
        raise InputError(f"{name!r} cannot name a study, since Windows keeps that name for a device")
    return studies / name


def unused_folder(studies: Path, subject_name: str, train: Sequence[CaseLike]) -> Path:
    """A folder for a study that the user did not name."""
    instances = train[0].name if len(train) == 1 else f"{len(train)}-{as_case(train[0]).target.case_noun}s"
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


def studies_of(studies: Path, target: Target) -> list[str]:
    """Those that the target lists, the latest first."""
    return [name for name in study_names(studies) if target.lists_study(storage.target_file(studies / name))]
