"""Which saved versions a result came from, and whether it still stands now that some have changed."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import fuzzy
from data import Calendar, Instance, ReadOptions, load_calendar, load_instance, make_instance, read_enrolments
from data.tables.names import counted, quoted
from data.tables.sources import same_file
from data.timetables.figures import with_students
from data.timetables.listing import edition_of
from data.timetables.sat import periods_sat
from fuzzy import Controller
from fuzzy.support.errors import InputError
from tuning.run_sources import Origin
from tuning.runs import Run
from workbench.workspace.shelf import Version
from workbench.workspace.workspace import Workspace

_FAULTS_NAMED = 3


@dataclass(frozen=True)
class Ingredient:
    """`version` is the one that was used, where it is a saved one. `latest` is the file to use today."""

    kind: str
    name: str
    version: int | None
    latest: Path | None
    change: str | None = None


@dataclass(frozen=True)
class Standing:
    """`faults` are the further rules that the timetable breaks under today's enrolments and calendar."""

    ingredients: tuple[Ingredient, ...]
    faults: tuple[str, ...] = ()

    @property
    def versions(self) -> list[str]:
        return [
            f"{each.kind} {each.name}, version {each.version}" for each in self.ingredients if each.version
        ]

    def version_of(self, kind: str, name: str) -> str:
        """Words to follow the name, or none if it is not of a saved version."""
        used = (each.version for each in self.ingredients if (each.kind, each.name) == (kind, name))
        return next((f", version {version}" for version in used if version), "")

    @property
    def warning(self) -> str | None:
        changed = " ".join(each.change for each in self.ingredients if each.change)
        if not changed:
            return None
        if not self.faults:
            return f"Out of date. {changed} Re-plan or solve again to take this into account."
        rest = len(self.faults) - _FAULTS_NAMED
        named = "; ".join(self.faults[:_FAULTS_NAMED]) + (
            f"; and {counted(rest, 'other')}" if rest > 0 else ""
        )
        return f"Out of date. {changed} This timetable no longer holds: {named}."


def changes(workspace: Workspace, origin: Origin) -> list[str]:
    """A sentence for each thing that is no longer as it was."""
    return [each.change for each in _ingredients(workspace, origin) if each.change]


def standing(workspace: Workspace, run: Run) -> Standing:
    origin = Origin.of(run.instance, run.controllers)
    found = tuple(_ingredients(workspace, origin))
    if run.edition is None or not _newer(found).keys() & {"instance", "calendar"}:
        return Standing(found)
    try:
        now = latest_instance(workspace, origin, run.instance.problem.periods)
    except InputError as error:
        return Standing(found, (error.cause,))
    return Standing(found, _faults(run, now))


def latest_instance(workspace: Workspace, origin: Origin, periods: int) -> Instance:
    """The instance with today's enrolments and calendar. It is read again only after a change."""
    newer = _newer(_ingredients(workspace, origin))
    if (source := newer.get("instance", origin.source)) is None:
        raise InputError("this instance was made in memory, so it cannot be loaded again", origin.name)
    calendar = load_calendar(newer["calendar"]) if "calendar" in newer else origin.calendar
    stamp = _stamp(source, *origin.options.more_files)
    return _loaded(str(source), periods if calendar is None else None, calendar, origin.options, stamp)


@lru_cache(maxsize=4)
def _loaded(
    source: str, periods: int | None, calendar: Calendar | None, options: ReadOptions, _stamp: object
) -> Instance:
    return load_instance(source, periods, calendar, options)


def _ingredients(workspace: Workspace, origin: Origin) -> Iterator[Ingredient]:
    if origin.source is not None and Path(origin.source).is_absolute():
        yield _enrolments(workspace, origin, Path(origin.source))
    if origin.calendar is not None:
        yield _calendar(workspace, origin.calendar)
    for controller in origin.controllers:
        yield _controller(workspace, controller)


def _newer(ingredients: Iterable[Ingredient]) -> dict[str, Path]:
    return {each.kind: each.latest for each in ingredients if each.change and each.latest}


def _enrolments(workspace: Workspace, origin: Origin, source: Path) -> Ingredient:
    saved = source.stem.isdecimal() and same_file(source.parent.parent, workspace.instances.folder)
    versions = workspace.instances.versions(origin.name) if saved else []
    latest = versions[-1].path if versions else source
    used = Ingredient("instance", origin.name, int(source.stem) if saved else None, latest)
    subject = f"The enrolments of {quoted(origin.name)}" if saved else f"The enrolments in {source.name}"
    if not latest.is_file():
        return replace(used, latest=None, change=f"{subject} have been deleted." if saved else None)
    renewed = bool(versions) and versions[-1].number != used.version
    if origin.digest is None:
        changed = renewed
    else:
        changed = _digest(latest, origin.options, _stamp(latest, *origin.options.more_files)) != origin.digest
    steps = f", from version {used.version} to {versions[-1].number}" if renewed else ""
    return replace(used, change=f"{subject} have changed{steps}.") if changed else used


def _calendar(workspace: Workspace, calendar: Calendar) -> Ingredient:
    def begins(other: Calendar | None) -> bool:
        """A command may take only a calendar's first periods."""
        with suppress(InputError):
            longer = other is not None and len(other.schedule) >= len(calendar.schedule)
            return other is not None and longer and other.edit(periods=calendar.periods) == calendar
        return False

    file = Path(calendar.source or "")
    if file.is_file() and not same_file(file.parent.parent, workspace.calendars.folder):
        same = begins(_read(load_calendar, file))
        return Ingredient("calendar", file.name, None, file, None if same else f"{file.name} has changed.")
    versions = workspace.calendars.versions(calendar.name)
    used = _newest(versions, load_calendar, lambda each: each == calendar)
    return _saved("calendar", calendar.name, used or _newest(versions, load_calendar, begins), versions)


def _controller(workspace: Workspace, controller: Controller) -> Ingredient:
    versions = workspace.controllers.versions(controller.name)
    used = _newest(versions, fuzzy.load_controller, lambda each: each == controller)
    # A draft or a file may bear a saved name without ever having been saved.
    return _saved("controller", controller.name, used, versions if used else [])


def _saved(kind: str, name: str, used: Version | None, versions: list[Version]) -> Ingredient:
    found = Ingredient(kind, name, used.number if used else None, versions[-1].path if versions else None)
    if not versions or used == versions[-1]:
        return found
    steps = (
        f"has changed, from version {used.number} to {versions[-1].number}"
        if used
        else "differs from the one used"
    )
    return replace(found, change=f"The {kind} {quoted(name)} {steps}.")


def _newest(
    versions: list[Version], load: Callable[[Path], Any], fits: Callable[[Any], bool]
) -> Version | None:
    return next((each for each in reversed(versions) if fits(_read(load, each.path))), None)


def _read(load: Callable[[Path], Any], path: Path) -> Any:
    return _read_once(load, path, _stamp(path))


def _stamp(*paths: str | Path) -> object:
    facts = (path.stat() for path in map(Path, paths) if path.exists())
    return tuple((each.st_mtime_ns, each.st_size) for each in facts)


@lru_cache(maxsize=512)
def _read_once(load: Callable[[Path], Any], path: Path, _stamp: object) -> Any:
    with suppress(InputError):
        return load(path)


@lru_cache(maxsize=256)
def _digest(path: Path, options: ReadOptions, _stamp: object) -> str | None:
    with suppress(InputError):
        reading = read_enrolments(path, options)
        return make_instance(reading, reading.periods or 1).digest
    return None


@lru_cache(maxsize=4)
def _faults(run: Run, now: Instance) -> tuple[str, ...]:
    assert run.edition is not None and run.listing is not None
    sat = periods_sat(now, run.amendment.sat_until if run.amendment else None)
    before, today = set(run.edition.report.violations), edition_of(now, run.listing, sat).report.violations
    return tuple(with_students(each, _FAULTS_NAMED) for each in today if each not in before)
