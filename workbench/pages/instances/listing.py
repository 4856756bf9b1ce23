"""A row of facts for every instance, whether or not it is on this computer."""

from functools import lru_cache
from typing import Any

from data import Instance, benchmarks, published, samples
from data.catalogue.toronto import Benchmark
from fuzzy.support.errors import InputError
from workbench.shell import store

_PUBLISHED = {
    "pais_fuzzy_tenure": ("Pais and Amaral", "Tabu search, fuzzy tenure"),
    "asmuni_ld": ("Asmuni et al.", "Largest degree"),
    "asmuni_sd": ("Asmuni et al.", "Saturation degree"),
    "asmuni_le": ("Asmuni et al.", "Largest enrolment"),
    "asmuni_linear_3": ("Asmuni et al.", "Linear, all three"),
    "asmuni_fuzzy_ld_le": ("Asmuni et al.", "Fuzzy degree and enrolment"),
    "asmuni_fuzzy_sd_le": ("Asmuni et al.", "Fuzzy saturation and enrolment"),
    "asmuni_fuzzy_ld_sd": ("Asmuni et al.", "Fuzzy degree and saturation"),
    "asmuni_fuzzy_3": ("Asmuni et al.", "Fuzzy, all three"),
    "asmuni_best": ("Asmuni et al.", "Their best ordering"),
    "di_gaspero_best": ("Di Gaspero and Schaerf", "Tabu search, best run"),
    "kendall_10min": ("Kendall and Hussin", "Hyper-heuristic, 10 minutes"),
    "kendall_4h": ("Kendall and Hussin", "Hyper-heuristic, 4 hours"),
    "abdullah": ("Abdullah et al.", "Tabu-based memetic"),
}


def published_rows(instance: Instance) -> list[dict[str, Any]]:
    """The papers' costs, lowest first."""
    costs = sorted(published(instance).items(), key=lambda entry: entry[1])
    named = ((*_PUBLISHED.get(column, (column, "")), cost) for column, cost in costs)
    return [{"paper": paper, "method": method, "cost": f"{cost:.2f}"} for paper, method, cost in named]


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
