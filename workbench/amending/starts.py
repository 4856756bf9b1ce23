"""Where an amendment starts: the timetable to change, and the version that students were given."""

from dataclasses import dataclass
from pathlib import Path

from data import Instance
from data.timetables.edition import Edition
from data.timetables.listing import Listing, listing_of, lists_of
from data.timetables.reading import Timetable
from tuning.amendments import Baseline
from tuning.run_files import run_baseline
from tuning.runs import Run
from workbench.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Start:
    """`source` names the run or the file. One that is itself an amendment brings its `inherited` baseline."""

    listing: Listing
    source: str
    inherited: Baseline | None = None

    @classmethod
    def of_file(cls, workspace: Workspace, instance: Instance, name: str, listing: Listing) -> "Start":
        return cls(workspace.exports.lists.complete(instance, listing), Path(name).name)

    @classmethod
    def of_timetable(
        cls, workspace: Workspace, instance: Instance, name: str, given: Timetable
    ) -> tuple["Start", Edition]:
        """From a file that fits the instance as it is today."""
        listing = listing_of(instance, given.periods, given.rooms, given.room_lists)
        start = cls.of_file(workspace, instance, name, listing)
        return start, Edition(instance, given.periods, given.rooms, lists_of(start.listing))

    @classmethod
    def of_stored_run(cls, workspace: Workspace, path: Path) -> "Start":
        return cls(workspace.run_listing(path), f"run {path.stem}", run_baseline(path))

    @classmethod
    def of_run(cls, run: Run, name: str | None) -> "Start":
        assert run.listing is not None
        inherited = None if run.amendment is None else run.amendment.baseline
        return cls(run.listing, f"run {name}" if name else "a run", inherited)

    def baseline(self, workspace: Workspace, instance: Instance) -> Baseline:
        """The version marked as handed out, or else the one with which the amendments began."""
        marked = workspace.handed_out.latest(instance)
        return marked or self.inherited or Baseline(self.listing, self.source)
