"""A run as a JSON file: its recipe, its timetable and its trace."""

import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from types import NoneType
from typing import Any

import numpy as np

from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from data.timetables.listing import Listing, listing_from_json, listing_to_json
from data.timetables.sat import periods_sat
from fuzzy import Controller
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from search import Budget, Result, check
from search.result import Diagnostics, Trace, with_timetable
from tuning.amendments import Amendment, Baseline
from tuning.run_sources import Origin, describe_source, find_instance, stored_origin
from tuning.runs import Run

FORMAT = 3
_NUMBER = (int, float)
_LISTED: dict[str, tuple[type, ...]] = {  # what a list of runs relies on
    "instance": (str,),
    "periods": (int,),
    "method": (str,),
    "controller": (str, NoneType),
    "seed": (int,),
    "cost": (*_NUMBER, NoneType),
    "best_known": (*_NUMBER, NoneType),
    "seconds": _NUMBER,
}


def save_run(run: Run, path: str | Path, home: Path | None = None) -> None:
    """A source inside the workspace `home` is named from there, so that the workspace can be moved."""
    instance, result = run.instance, run.result
    content = {
        "kind": "run",
        "format": FORMAT,
        "version": run.version,
        "summary": run.summary(),
        "instance": describe_source(instance, Path(path), home),
        "controller": None if run.controller is None else run.controller.to_toml(),
        "ordering": None if run.ordering is None else run.ordering.to_toml(),
        "others": [controller.to_toml() for controller in run.others],
        "budget": asdict(run.budget),
        "jobs": run.jobs,
        "allow_clashes": run.allow_clashes,
        "timetable": result.timetable,
        "rooms": result.rooms,
        "listing": None if run.listing is None else listing_to_json(run.listing),
        **({} if run.amendment is None else {"amendment": run.amendment.to_json()}),
        "graded_cost": result.graded_cost,
        "notes": result.notes,
        "trace": asdict(result.trace),
        "diagnostics": asdict(result.diagnostics),
    }
    write_atomic(path, json.dumps(_plain(content), separators=(",", ":")))


def run_summary(path: str | Path) -> dict[str, Any]:
    """`Run.summary()` as it was stored. Unlike `load_run`, it does not need the instance."""
    with opened_json(file_at(path), "run", FORMAT) as content:
        return _summary(content)


def run_origin(path: str | Path, home: Path | None = None) -> Origin:
    """What the run was made from, without loading its instance."""
    with opened_json(file_at(path), "run", FORMAT) as content:
        origin = stored_origin(
            content["instance"], _summary(content)["instance"], Path(path), _home(path, home)
        )
        return replace(origin, controllers=tuple(filter(None, _controllers(content, path))))


def run_listing(path: str | Path, home: Path | None = None) -> Listing:
    """The timetable by names, which is there even if the run's enrolments have since been written over."""
    with opened_json(file_at(path), "run", FORMAT) as content:
        if content["timetable"] is None:
            raise InputError("this run found no timetable")
        if "listing" in content:
            return listing_from_json(content["listing"])
    return load_run(path, home).listing or {}


def run_baseline(path: str | Path) -> Baseline | None:
    """What the changes of an amended timetable count from."""
    with opened_json(file_at(path), "run", FORMAT) as content:
        return Amendment.from_json(content["amendment"]).baseline if "amendment" in content else None


def load_run(path: str | Path, home: Path | None = None) -> Run:
    """Finds the instance again by its fingerprint, and recounts the timetable's cost.

    `home` is the workspace to look in, by default the one that holds the run.
    """
    with opened_json(file_at(path), "run", FORMAT) as content:
        summary, diagnostics, places = (
            _summary(content),
            content["diagnostics"],
            (Path(path), _home(path, home)),
        )
        origin = stored_origin(content["instance"], summary["instance"], *places)
        instance = find_instance(content["instance"], origin, summary["periods"], *places)
        timetable = None if content["timetable"] is None else np.array(content["timetable"], np.int32)
        rooms = None if content.get("rooms") is None else np.array(content["rooms"], np.int64)
        amendment = Amendment.from_json(content["amendment"]) if "amendment" in content else None
        sat = periods_sat(instance, amendment.sat_until if amendment else None)
        allow_clashes = bool(content.get("allow_clashes"))
        report = None if timetable is None else check(instance.problem, timetable, rooms, sat)
        if report and not ((report.feasible or allow_clashes) and report.penalty == summary["penalty"]):
            raise InputError("the timetable does not have the cost that is stored with it")
        result = Result(
            method=str(summary["method"]),
            seed=int(summary["seed"]),
            options=dict(summary["options"]),
            graded_cost=float(content["graded_cost"]),
            seconds=float(summary["seconds"]),
            iterations=int(summary["iterations"]),
            stopped=bool(summary["stopped"]),
            trace=Trace(**_arrays(content["trace"])),
            notes=tuple(map(str, content["notes"])),
            diagnostics=Diagnostics(
                diagnostics["figures"], _arrays(diagnostics["series"]), diagnostics["tables"]
            ),
        )
        if timetable is not None and report is not None:
            result = with_timetable(result, timetable, rooms, report)
        controller, ordering, *others = _controllers(content, path)
        recipe = (controller, ordering, Budget(**content["budget"]), int(content["jobs"]))
        further = (tuple(filter(None, others)), amendment, allow_clashes)
        return Run(instance, *recipe, result, str(content["version"]), *further)


def _home(path: str | Path, home: Path | None) -> Path:
    return home or Path(path).absolute().parent.parent


def _summary(content: dict[str, Any]) -> dict[str, Any]:
    summary = content["summary"]
    for key, kinds in _LISTED.items():
        value = summary[key]
        if type(value) not in kinds or (isinstance(value, _NUMBER) and not abs(value) < 1e300):
            raise InputError("the run file holds a value of the wrong kind", place=f"summary, {key}")
    return _plain(summary)


def _controllers(content: dict[str, Any], path: str | Path) -> list[Controller | None]:
    texts = (content["controller"], content["ordering"], *content.get("others", ()))
    return [None if text is None else Controller.from_toml(text, path) for text in texts]


def _arrays(lists: dict[str, Any]) -> dict[str, np.ndarray]:
    return {name: np.array(values, float) for name, values in lists.items()}


def _plain(value: Any) -> Any:
    """JSON's own types only: it has no arrays and no NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
