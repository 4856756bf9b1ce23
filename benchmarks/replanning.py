"""Re-planning after late enrolments that clash, and the least bad timetable in too few periods."""

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import instance
from search import Budget, Enrolments, Problem, Result, check, replan, solve
from search.problem.links import tie_leaders

INSTANCES = ("car-s-91", "itc-1")
LATE_STUDENTS = 20
SEEDS = range(3)
DRAWS = {"any": "any two exams", "popular": "by size of exam"}
PUBLISHED_AFTER = Budget(seconds=5)
TOO_FEW_PERIODS = {"hec-s-92": 14, "yor-f-83": 16, "car-s-91": 22}
LEAST_BAD_BUDGET = Budget(seconds=3)


def with_late_students(problem: Problem, timetable: np.ndarray, draw: str, seed: int) -> Problem:
    """Each new student takes two exams of one period that are not tied, and no two take the same pair."""
    old, random, pairs = problem.enrolments, np.random.default_rng(seed), set()
    appeal = old.sizes if draw == "popular" else np.ones(len(timetable))
    leaders = tie_leaders(problem.links, problem.exam_count)
    while len(pairs) < LATE_STUDENTS:
        first = random.choice(len(timetable), p=appeal / appeal.sum())
        beside = appeal * (timetable == timetable[first]) * (leaders != leaders[first])
        if beside.any():
            pairs.add(tuple(sorted((first, random.choice(len(timetable), p=beside / beside.sum())))))
    lists = [*np.split(old.taken, old.offsets[1:-1]), *sorted(pairs)]
    return problem.edit(enrolments=Enrolments.from_lists(lists, exams=old.exams))


def measure(problem: Problem, published: Result, draw: str, seed: int) -> Row:
    assert published.timetable is not None and published.penalty is not None
    changed = with_late_students(problem, published.timetable, draw, seed)
    found = replan(changed, published.timetable, published.rooms)
    assert found.result.penalty is not None, found.result.notes
    return {
        "moves": len(found.moved),
        "at_least": found.at_least,
        "students": int(changed.enrolments.sizes[list(found.moved)].sum()),
        "rehoused": len(found.rehoused),
        "rise": found.result.penalty / published.penalty - 1,
        "seconds": found.result.seconds,
    }


def _by_descent(problem: Problem) -> np.ndarray:
    """Each exam in turn, the best connected first, takes its period of fewest clashes, until none gains."""
    graph, period, changed = problem.enrolments.graph, np.full(problem.exam_count, -1), True
    while changed:
        changed = False
        for exam in np.argsort(-graph.weighted_degree, kind="stable"):
            shared = graph.shared[graph.offsets[exam] : graph.offsets[exam + 1]]
            clashes = np.bincount(period[graph.around(exam)] + 1, shared, problem.periods + 1)[1:]
            if period[exam] < 0 or clashes.min() < clashes[period[exam]]:
                period[exam], changed = clashes.argmin(), True
    return period


def measure_least_bad(name: str, periods: int, seed: int) -> Row:
    problem = Problem(instance(name).problem.enrolments, periods)
    found = solve(problem, budget=LEAST_BAD_BUDGET, seed=seed, allow_clashes=True)
    broken = {"students": found.violations, "by_descent": check(problem, _by_descent(problem)).violations}
    return {key: len({who for each in some for who in each.students}) for key, some in broken.items()}


def run() -> None:
    ledger = Ledger("replanning")
    for name in INSTANCES:
        if len(ledger.under(name)) < len(DRAWS) * len(SEEDS):
            problem = instance(name).problem
            published = solve(problem, budget=PUBLISHED_AFTER)
            for draw in DRAWS:
                for seed in SEEDS:
                    ledger.measure(f"{name} {draw} {seed}", measure, problem, published, draw, seed)
    for name, periods in TOO_FEW_PERIODS.items():
        for seed in SEEDS:
            Ledger("least_bad").measure(f"{name} {seed}", measure_least_bad, name, periods, seed)


def headlines() -> list[Headline]:
    rows = Ledger("replanning").rows.values()
    longest, proven = (
        max(row["seconds"] for row in rows),
        sum(row["moves"] == row["at_least"] for row in rows),
    )
    return [
        Headline(
            f"Re-planning for {LATE_STUDENTS} late students, on car-s-91 and itc-1",
            f"At most {longest:.1f} s of search; proven fewest moves in {proven} of {len(rows)} cases",
            "5 s",
            longest <= 5,
            in_readme=True,
        )
    ]


def section() -> str:
    ledger, rows = Ledger("replanning"), []
    for name in INSTANCES:
        for draw, words in DRAWS.items():
            if found := ledger.under(f"{name} {draw}"):
                counts = (
                    ", ".join(str(row[key]) for row in found) for key in ("moves", "at_least", "rehoused")
                )
                rise, longest = np.mean([row["rise"] for row in found]), max(row["seconds"] for row in found)
                rows.append([f"{name}, {words}", *counts, f"{rise:+.1%}", f"{longest:.1f}"])
    header = [
        "Late students choose",
        "Exams moved",
        "Lower bound",
        "Only rooms changed",
        "Penalty",
        "Longest, s",
    ]
    least_bad = [
        [name, periods, ", ".join(str(row["students"]) for row in found), found[0]["by_descent"]]
        for name, periods in TOO_FEW_PERIODS.items()
        if (found := Ledger("least_bad").under(name))
    ]
    return f"""## Re-planning

`python -m benchmarks.replanning`: a timetable is annealed for {PUBLISHED_AFTER.seconds:g} s and published.
Then {LATE_STUDENTS} synthetic students each enrol in two exams of one period, and `replan` mends it with its
defaults, on one core. There are {len(SEEDS)} draws for each row.
Where the moves equal the bound, they are proven fewest.

{table(header, rows)}

With too few periods, `allow_clashes` gives the least bad timetable. Here it has
{LEAST_BAD_BUDGET.seconds:g} s, for each of {len(SEEDS)} seeds. The baseline moves one exam at a time to its
period of fewest clashes, until none gains.

{table(["Instance", "Periods", "Students with a clash", "Baseline"], least_bad)}"""


if __name__ == "__main__":
    run()
