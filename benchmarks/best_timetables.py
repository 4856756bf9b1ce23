"""Our best timetable for each benchmark instance, kept so that anybody can recount it."""

import json
from pathlib import Path

from benchmarks.harness import Row
from data import Instance, save_timetable
from search import Result

FOLDER = Path(__file__).parent / "records"
_INDEX = FOLDER / "index.json"


def best_timetables() -> dict[str, Row]:
    """By instance: the `file`, its `penalty` and `cost`, and the run that it was `found_by`."""
    return json.loads(_INDEX.read_text("utf-8"))


def keep_if_best(instance: Instance, result: Result, found_by: str) -> None:
    kept = best_timetables()
    if instance.name in kept and kept[instance.name]["penalty"] <= result.penalty:
        return
    file = instance.name + (".sol" if result.rooms is None else ".sln")
    save_timetable(instance, result.timetable, FOLDER / file, rooms=result.rooms)
    kept[instance.name] = {"file": file, "penalty": result.penalty, "cost": result.cost, "found_by": found_by}
    _INDEX.write_text(json.dumps(kept, indent=1, sort_keys=True) + "\n", "utf-8")
