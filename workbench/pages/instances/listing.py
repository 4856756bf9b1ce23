"""A row of facts for every instance, whether or not it is on this computer."""

from functools import lru_cache
from typing import Any

from data import benchmarks, samples
from data.catalogue import Benchmark
from fuzzy.errors import InputError
from workbench.shell import store


def instance_rows() -> list[dict[str, Any]]:
    shelf = store.workspace().instances
    stamps = {
        name: (version.path, version.saved) for name in shelf.names() for version in [shelf.version(name)]
    }
    return [
        *(_loaded_row(name, "yours", stamp) for name, stamp in stamps.items()),
        *(_loaded_row(name, "synthetic", None) for name in samples()),
        *map(_benchmark_row, benchmarks().values()),
    ]


def _benchmark_row(entry: Benchmark) -> dict[str, Any]:
    kind = "benchmark" if entry.available else "not fetched"
    return _row(entry.name, kind, entry.exams, entry.students, entry.periods, entry.density, entry.best_known)


@lru_cache(maxsize=512)
def _loaded_row(name: str, kind: str, _stamp: object) -> dict[str, Any]:
    try:
        instance = store.instance(name)
    except InputError:  # choosing it shows why
        return _row(name, "unreadable")
    problem = instance.problem
    sizes = (problem.exam_count, problem.student_count, problem.periods)
    return _row(name, kind, *sizes, problem.enrolments.graph.density, instance.best_known)


def _row(*values: object) -> dict[str, Any]:
    return dict(
        zip(("Name", "Kind", "Exams", "Students", "Periods", "Density", "Best known"), values, strict=False)
    )
