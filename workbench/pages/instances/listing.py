"""A row of facts for every instance, whether or not it is on this computer."""

from collections import Counter
from functools import lru_cache
from itertools import zip_longest
from typing import Any

from data import Instance, published, samples
from data.catalogue.itc2007 import CompetitionSet
from data.catalogue.toronto import Benchmark
from data.instances import all_benchmarks
from fuzzy.support.errors import InputError
from search import Problem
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


def hall_rows(problem: Problem) -> list[dict[str, Any]]:
    assert problem.rooms is not None
    halls = zip(problem.rooms.names, problem.rooms.seats.tolist(), problem.rooms.cost.tolist(), strict=True)
    return [{"room": name, "seats": seats, "penalty": cost} for name, seats, cost in halls]


def rule_rows(problem: Problem) -> list[dict[str, Any]]:
    """How many there are of each kind of rule, where there are any."""
    assert problem.rooms is not None
    counts = {
        "Different lengths of exam": 0 if problem.exam_minutes is None else len(set(problem.exam_minutes)),
        **Counter(f"Linked pairs: {link.kind.replace('_', ' ')}" for link in problem.links),
        "Exams that share no room": problem.rooms.alone.sum(),
        "Exams tied to rooms": (~problem.rooms.allowed).any(axis=1).sum(),
        "Exams that must be split": (problem.fewest_rooms > 1).sum(),
        "Large exams wanted early": problem.front_load.exams if problem.front_load else 0,
        "A student's exams in a day, at most": problem.daily_limit,
    }
    return [{"rule": rule, "count": int(count)} for rule, count in counts.items() if count]


def instance_rows() -> list[dict[str, Any]]:
    shelf = store.workspace().instances
    stamps = {
        name: (version.path, version.saved) for name in shelf.names() for version in [shelf.version(name)]
    }
    return [
        *(_loaded_row(name, "yours", stamp) for name, stamp in stamps.items()),
        *(_loaded_row(name, "synthetic", None) for name in samples()),
        *map(_benchmark_row, all_benchmarks().values()),
    ]


def _benchmark_row(entry: Benchmark | CompetitionSet) -> dict[str, Any]:
    kind = "benchmark" if entry.available else "not fetched"
    best = (entry.best_known,) if isinstance(entry, Benchmark) else (None, entry.best_published_mean)
    return _row(entry.name, kind, entry.exams, entry.students, entry.periods, entry.density, *best)


@lru_cache(maxsize=512)
def _loaded_row(name: str, kind: str, _stamp: object) -> dict[str, Any]:
    try:
        instance = store.instance(name)
    except InputError:  # choosing it shows why
        return _row(name, "unreadable")
    problem = instance.problem
    sizes = (problem.exam_count, problem.student_count, problem.periods)
    return _row(
        name,
        kind,
        *sizes,
        problem.enrolments.graph.density,
        instance.best_known,
        instance.best_published_mean,
    )


def _row(*values: object) -> dict[str, Any]:
    columns = ("Name", "Kind", "Exams", "Students", "Periods", "Density", "Best known", "Best published mean")
    return dict(zip_longest(columns, values))
