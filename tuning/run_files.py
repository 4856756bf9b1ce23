"""A run as a JSON file: its recipe, its timetable and its trace."""

import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from data import Instance, ReadOptions, calendar_toml, load_instance, read_calendar
from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from fuzzy import Controller
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from search import Budget, Result, check
from search.result import Diagnostics, Trace
from tuning.runs import Run

FORMAT = 1


def save_run(run: Run, path: str | Path) -> None:
    instance, result = run.instance, run.result
    content = {
        "kind": "run",
        "format": FORMAT,
        "version": run.version,
        "summary": run.summary(),
        "instance": {
            "source": instance.source,
            "options": asdict(instance.options),
            "calendar": None if instance.calendar is None else calendar_toml(instance.calendar),
            "fingerprint": instance.problem.fingerprint,
        },
        "controller": None if run.controller is None else run.controller.to_toml(),
        "ordering": None if run.ordering is None else run.ordering.to_toml(),
        "budget": asdict(run.budget),
        "jobs": run.jobs,
        "timetable": result.timetable,
        "graded_cost": result.graded_cost,
        "notes": result.notes,
        "trace": asdict(result.trace),
        "diagnostics": asdict(result.diagnostics),
    }
    write_atomic(path, json.dumps(_plain(content), separators=(",", ":")))


def run_summary(path: str | Path) -> dict[str, Any]:
    """`Run.summary()` as it was stored. Unlike `load_run`, it does not need the instance."""
    with opened_json(file_at(path), "run", FORMAT) as content:
        summary = content["summary"]
        return {
            **summary,
            **{key: summary[key] for key in ("instance", "method", "controller", "cost", "seconds")},
        }


def load_run(path: str | Path) -> Run:
    """Loads the instance again, refuses it if it has changed, and recounts the timetable's cost."""
    with opened_json(file_at(path), "run", FORMAT) as content:
        summary, diagnostics = content["summary"], content["diagnostics"]
        instance = _reload(content["instance"], summary["periods"], str(path))
        timetable = None if content["timetable"] is None else np.array(content["timetable"], np.int32)
        report = None if timetable is None else check(instance.problem, timetable)
        if report is not None and not (report.feasible and report.penalty == summary["penalty"]):
            raise InputError("the timetable does not have the cost that is stored with it")
        result = Result(
            method=str(summary["method"]),
            seed=int(summary["seed"]),
            options=dict(summary["options"]),
            feasible=report is not None,
            timetable=timetable,
            penalty=None if report is None else report.penalty,
            cost=None if report is None else report.cost,
            graded_cost=float(content["graded_cost"]),
            seconds=float(summary["seconds"]),
            iterations=int(summary["iterations"]),
            stopped=bool(summary["stopped"]),
            trace=Trace(**_arrays(content["trace"])),
            asked=None,
            notes=tuple(map(str, content["notes"])),
            diagnostics=Diagnostics(
                diagnostics["figures"], _arrays(diagnostics["series"]), diagnostics["tables"]
            ),
        )
        controller, ordering = (
            None if content[key] is None else Controller.from_toml(content[key], path)
            for key in ("controller", "ordering")
        )
        budget = Budget(**content["budget"])
        return Run(
            instance, controller, ordering, budget, int(content["jobs"]), result, str(content["version"])
        )


def _reload(stored: dict[str, Any], periods: int, path: str) -> Instance:
    if stored["source"] is None:
        raise InputError("its instance was made in memory, so it cannot be loaded again")
    calendar = None if stored["calendar"] is None else read_calendar(path, stored["calendar"].encode())
    options = ReadOptions(**stored["options"])
    options = replace(options, exam_columns=tuple(options.exam_columns))
    instance = load_instance(stored["source"], periods if calendar is None else None, calendar, options)
    if instance.problem.fingerprint != stored["fingerprint"]:
        raise InputError(f"the enrolments in {stored['source']} have changed since this run")
    return instance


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
