"""What the user has saved, and what a CONTROLLER, INSTANCE or calendar argument refers to."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import platformdirs

import fuzzy
from data import (
    Calendar,
    Instance,
    ReadOptions,
    calendar_toml,
    load_calendar,
    load_instance,
    samples,
)
from data.enrolments.options import Reading
from data.enrolments.stored import enrolments_json
from data.instances import all_benchmarks
from data.presets import load_preset, preset_names
from data.tables.names import name_key, quoted
from data.timetables.listing import Listing
from fuzzy import Controller
from fuzzy.support.errors import InputError
from tuning.run_files import load_run, run_listing, run_origin, save_run
from tuning.run_sources import Origin
from tuning.runs import Run
from workbench.workspace import dated
from workbench.workspace.exports import Exports
from workbench.workspace.handed_out import HandedOut
from workbench.workspace.shelf import Shelf, Version

_is_file = os.path.isfile  # unlike Path.is_file, it answers False for a name too long to be a path


class Workspace:
    """The folder that `FWB_HOME` names. Nothing is created in it until something is saved.

    `controllers`, `calendars` and `instances` list names and versions. Wherever a saved name is taken,
    `name@2` means its second version. `warn` hears of a damaged file that was set aside.
    """

    def __init__(
        self, home: str | Path | None = None, warn: Callable[[str], object] = lambda _: None
    ) -> None:
        home = home or os.environ.get("FWB_HOME") or platformdirs.user_data_dir("fuzzy-workbench", False)
        self.home = Path(home).expanduser().absolute()
        self.controllers = Shelf(self.home / "controllers", "controller", ".toml")
        self.calendars = Shelf(self.home / "calendars", "calendar", ".toml")
        self.instances = Shelf(self.home / "instances", "instance", ".json")
        self.runs_folder = self.home / "runs"
        self.comparisons_folder = self.home / "comparisons"
        self.studies_folder = self.home / "studies"
        self.drafts_folder = self.home / "drafts"
        self.amendments_folder = self.home / "amendments"
        self.exports = Exports(self.home, warn)
        self.handed_out = HandedOut(self.home / "handed-out")

    def save_controller(self, controller: Controller, name: str | None = None) -> Version:
        name = (controller.name if name is None else name).strip()
        if name_key(name) in preset_names():
            raise InputError(f"{quoted(name)} is the name of a preset; choose another")
        return self.controllers.save(name, replace(controller, name=name or controller.name).to_toml())

    def load_controller(self, name: str, version: int | None = None) -> Controller:
        return fuzzy.load_controller(self.controllers.version(name, version).path)

    def resolve_controller(self, reference: str, warn: Callable[[str], None] | None = None) -> Controller:
        """A file, a preset or a saved controller. `warn` hears of what a file's format loses."""
        if not _is_file(reference):
            if name_key(reference) in preset_names():
                return load_preset(name_key(reference))
            if saved := self.controllers.find(reference):
                return fuzzy.load_controller(saved.path)
            if not os.path.exists(reference):  # noqa: PTH110
                known = ", ".join([*preset_names(), *self.controllers.names()[:20]])
                raise InputError(
                    f"there is no such file, preset or saved controller; there are {known}", reference
                )
        return fuzzy.load_controller(reference) if warn is None else fuzzy.load_controller(reference, warn)

    def save_calendar(self, calendar: Calendar, name: str | None = None) -> Version:
        name = (calendar.name if name is None else name).strip()
        return self.calendars.save(name, calendar_toml(calendar.edit(name=name)))

    def resolve_calendar(self, reference: str) -> Calendar:
        """A file or a saved calendar."""
        saved = None if _is_file(reference) else self.calendars.find(reference)
        return load_calendar(reference if saved is None else saved.path)

    def save_instance(self, reading: Reading, name: str | None = None, periods: int | None = None) -> Version:
        """Keep uploaded enrolments, with the period count to use by default. The name may get a suffix."""
        name = (reading.name if name is None else name).strip()
        if name_key(name) in (*samples(), *all_benchmarks()):
            name += " (uploaded)"
        kept = replace(reading, name=name, periods=periods or reading.periods)
        return self.instances.save(name, enrolments_json(kept))

    def resolve_instance(
        self,
        reference: str,
        periods: int | None = None,
        calendar: Calendar | str | Path | None = None,
        options: ReadOptions | None = None,
    ) -> Instance:
        """A file, a saved instance, a sample or a benchmark."""
        if isinstance(calendar, str | Path):
            calendar = self.resolve_calendar(str(calendar))
        saved = None if _is_file(reference) else self.instances.find(reference)
        return load_instance(reference if saved is None else saved.path, periods, calendar, options)

    def save_run(self, run: Run) -> str:
        """Store a run with its whole recipe, and return the name that it got."""
        path = dated.new_path(self.runs_folder)
        save_run(run, path, self.home)
        self.exports.note_changes(run)
        return path.stem

    def run_paths(self) -> list[Path]:
        """Newest first. A run's name is its file's stem."""
        return dated.newest_first(self.runs_folder)

    def find_run(self, reference: str) -> Path | None:
        """A run's file, from its path, its name or `last`."""
        return dated.find(self.runs_folder, reference)

    def resolve_run(self, reference: str) -> Run:
        if (path := self.find_run(reference)) is None:
            raise InputError("there is no such run; `fwb runs` lists them", reference)
        return load_run(path, self._home_of(path))

    def run_origin(self, path: Path) -> Origin:
        return run_origin(path, self._home_of(path))

    def run_listing(self, path: Path) -> Listing:
        return run_listing(path, self._home_of(path))

    def _home_of(self, run_path: Path) -> Path:
        """A run that lies in another workspace belongs with that one's instances."""
        around = run_path.absolute().parent.parent
        return around if (around / "instances").is_dir() else self.home
