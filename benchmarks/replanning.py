"""Re-planning after late enrolments that clash."""

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import instance
from search import Budget, Enrolments, Problem, Result, replan, solve

INSTANCES = ("car-s-91", "itc-1")
LATE_STUDENTS = 20
SEEDS = range(3)
DRAWS = {"any": "any two exams", "popular": "by size of exam"}
PUBLISHED_AFTER = Budget(seconds=5)


def with_late_students(problem: Problem, timetable: np.ndarray, draw: str, seed: int) -> Problem:
    """Each new student takes two exams of one period, and no two take the same pair."""
    old, random, pairs = problem.enrolments, np.random.default_rng(seed), set()
    appeal = old.sizes if draw == "popular" else np.ones(len(timetable))
    while len(pairs) < LATE_STUDENTS:
        first = random.choice(len(timetable), p=appeal / appeal.sum())
        beside = appeal * (timetable == timetable[first]) * (np.arange(len(timetable)) != first)
        if beside.any():
            pairs.add(tuple(sorted((first, random.choice(len(timetable), p=beside / beside.sum())))))
    lists = [*np.split(old.taken, old.offsets[1:-1]), *sorted(pairs)]
    return problem.edit(enrolments=Enrolments.from_lists(lists, exams=old.exams))


def measure(problem: Problem, published: Result, draw: str, seed: int) -> Row:
    assert published.timetable is not None and published.penalty is not None
    changed = with_late_students(problem, published.timetable, draw, seed)
    found = replan(changed, published.timetable, published.rooms)
    assert found.result.penalty is not None
    return {
        "moves": len(found.moved),
        "at_least": found.at_least,
        "students": int(changed.enrolments.sizes[list(found.moved)].sum()),
        "rehoused": len(found.rehoused),
        "rise": found.result.penalty / published.penalty - 1,
        "seconds": found.result.seconds,
    }


def run() -> None:
    ledger = Ledger("replanning")
    for name in INSTANCES:
        if len(ledger.under(name)) < len(DRAWS) * len(SEEDS):
            problem = instance(name).problem
            published = solve(problem, budget=PUBLISHED_AFTER)
            for draw in DRAWS:
                for seed in SEEDS:
                    ledger.measure(f"{name} {draw} {seed}", measure, problem, published, draw, seed)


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
    return f"""## Re-planning

`python -m benchmarks.replanning`: a timetable is annealed for {PUBLISHED_AFTER.seconds:g} s and published.
Then {LATE_STUDENTS} synthetic students each enrol in two exams of one period, and `replan` mends it with its
defaults, on one core. There are {len(SEEDS)} draws for each row.
Where the moves equal the bound, they are proven fewest.

{table(header, rows)}"""


if __name__ == "__main__":
    run()
