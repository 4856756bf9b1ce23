"""What a search reports, while it runs and afterwards."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from search.problem.report import Report, Violation


@dataclass(frozen=True)
class Progress:
    """`cost` is the best so far, or None before there is a feasible timetable."""

    phase: Literal["compiling", "searching"]
    fraction: float
    seconds: float
    iterations: int
    cost: float | None
    current: float | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """Convergence, as costs per student. `current` may belong to an infeasible timetable; `best` never."""

    seconds: np.ndarray
    iterations: np.ndarray
    best: np.ndarray
    current: np.ndarray


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """A method's own account: single figures, series that line up with the trace, and tables of rows."""

    figures: dict[str, float] = field(default_factory=dict)
    series: dict[str, np.ndarray] = field(default_factory=dict)
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of `solve`. `timetable`, `penalty` and `cost` are None unless it is feasible, or clashes
    were allowed. Then they are the least bad timetable's, and `violations` are the rules that it breaks.

    `graded_cost` is for tuners: the cost where there is one, and otherwise a figure above that of a random
    timetable, which grows with the number of exams left unplaced. `asked` is a sample of the controller's
    inputs, one row per question, if the run was observed. Where the problem has rooms, `rooms` has a row of
    exam, room and students for each room that an exam uses. The `components` add up to the penalty.
    """

    method: str
    seed: int
    options: dict[str, Any]
    feasible: bool = False
    timetable: np.ndarray | None = None
    penalty: int | None = None
    cost: float | None = None
    graded_cost: float = math.nan
    seconds: float = 0.0
    iterations: int = 0
    stopped: bool = False
    trace: Trace = field(default_factory=lambda: Trace(*np.zeros((4, 0))))
    asked: np.ndarray | None = None
    notes: tuple[str, ...] = ()
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    rooms: np.ndarray | None = None
    components: dict[str, int] = field(default_factory=dict)
    violations: tuple[Violation, ...] = ()

    def __repr__(self) -> str:
        outcome = f"cost {self.cost:.4f}" if self.feasible else "no feasible timetable"
        return f"Result({self.method}: {outcome}, {self.iterations:,} iterations in {self.seconds:.2f} s)"


def with_timetable(result: Result, timetable: np.ndarray, rooms: np.ndarray | None, report: Report) -> Result:
    """The result with this timetable, and what the checker says of it."""
    return replace(
        result,
        feasible=report.feasible,
        timetable=timetable,
        rooms=rooms,
        penalty=report.penalty,
        cost=report.cost,
        graded_cost=report.cost if report.feasible else result.graded_cost,
        components=report.components,
        violations=report.violations,
    )
