"""The versions of timetables that an officer has marked as handed out. Changes count from them."""

import datetime as dt
import json
from functools import lru_cache
from pathlib import Path

from data import Instance
from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from data.timetables.listing import Listing, listing_from_json, listing_to_json, lists_handed_out, with_lists
from fuzzy.support.files import write_atomic
from tuning.amendments import Baseline
from workbench.workspace.footprints import Footprint

FORMAT = 1


class HandedOut:
    """A numbered file for each mark. An exam session's latest mark stands."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def mark(self, instance: Instance, listing: Listing, source: str) -> None:
        """`source` is the run or the file, in words."""
        content = {
            "kind": "handed-out timetable",
            "format": FORMAT,
            "source": source,
            "marked": dt.datetime.now().isoformat(timespec="seconds"),
            "footprint": Footprint.of(instance).to_json(),
            "listing": listing_to_json(with_lists(listing, lists_handed_out(instance, listing))),
        }
        number = max((int(path.stem) for path in self._paths()), default=0) + 1
        write_atomic(self.folder / f"{number}.json", json.dumps(content, separators=(",", ":")))

    def latest(self, instance: Instance) -> Baseline | None:
        marks = (_read(path, path.stat().st_mtime_ns) for path in self._paths())
        return next((baseline for footprint, baseline in marks if _fits(footprint, instance)), None)

    def _paths(self) -> list[Path]:
        numbered = (path for path in self.folder.glob("*.json") if path.stem.isdecimal())
        return sorted(numbered, key=lambda path: -int(path.stem))


_fits = lru_cache(maxsize=16)(Footprint.fits)


@lru_cache(maxsize=16)
def _read(path: Path, _modified: int) -> tuple[Footprint, Baseline]:
    with opened_json(file_at(path), "handed-out timetable", FORMAT) as content:
        marked = dt.datetime.fromisoformat(content["marked"])
        source = f"{content['source']}, marked as handed out on {marked:%Y-%m-%d at %H:%M}"
        baseline = Baseline(listing_from_json(content["listing"]), source)
        return Footprint.from_json(content["footprint"]), baseline
