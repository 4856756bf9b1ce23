"""The tandem, hyper-heuristic and memetic methods beside their papers' tables, and Nottingham."""

import os
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.harness import Ledger, Row, table
from benchmarks.solving import instance, paper_figures, percent_above, timed_run
from data import Calendar, load_instance

SECONDS = 30


class Paper(NamedTuple):
    authors: str
    method: str
    columns: dict[str, str]
    variants: dict[str, dict[str, Any]]


ONE_MOVE, REFINED = {"patience": 0, "clones": True}, {"refinement_sweeps": 2}
PAPERS = (
    Paper("Di Gaspero and Schaerf", "tandem", {"di_gaspero_best": "Paper's best"}, {"As printed": {}}),
    Paper(
        "Kendall and Hussin",
        "hyper",
        {"kendall_10min": "Paper, 10 min", "kendall_4h": "Paper, 4 h"},
        {"As printed": {}, "`acceptance=annealed`": {"acceptance": "annealed"}},
    ),
    Paper(
        "Abdullah, Turabieh and McCollum",
        "memetic",
        {"abdullah": "Paper, 5 to 8 h"},
        {
            "As we read it": {},
            "One move a child": ONE_MOVE,
            "That, with `refinement_sweeps=2`": ONE_MOVE | REFINED,
        },
    ),
)
NOTTINGHAM = {
    "Second-order I": ({"objective": "second-order-1"}, 123),
    "Second-order I, within a day only": ({"objective": "custom", "weights": {"back_to_back": 1}}, 123),
    "Second-order II": ({"objective": "second-order-2"}, 751),
}
NOTTINGHAM_METHODS = {"tandem": None, "anneal": "attention"}


def _nottingham(objective: dict[str, Any], method: str) -> Row:
    week = {
        "times": ["09:00", "13:30", "16:30"],
        "days_off": ["Sunday"],
        "short_days": {"Saturday": ["09:00"]},
    }
    calendar = Calendar(first_day="1995-01-23", periods=23, seats=1550, **week, **objective)
    path = Path(os.environ["FWB_REFERENCE_DATA"]) / "nottingham" / "enrolments.csv"
    return timed_run(
        load_instance(path, calendar=calendar).problem, method, SECONDS, 0, NOTTINGHAM_METHODS[method]
    )


def run() -> None:
    ledger = Ledger("papers")
    for label, (objective, _) in NOTTINGHAM.items():
        for method in NOTTINGHAM_METHODS:
            ledger.measure(f"nottingham {label} {method}", _nottingham, objective, method)
    for paper in PAPERS:
        for label, options in paper.variants.items():
            for name in paper_figures(next(iter(paper.columns))):
                key = f"{paper.method} {label} {name}"
                ledger.measure(key, timed_run, instance(name).problem, paper.method, SECONDS, **options)


def _beside_the_paper(paper: Paper, ledger: Ledger) -> Iterator[tuple[str, ...]]:
    for variant in paper.variants:
        for column, title in paper.columns.items():
            above = [
                percent_above(ledger.rows[f"{paper.method} {variant} {name}"]["cost"], figure)
                for name, figure in paper_figures(column).items()
            ]
            reached = f"{sum(each <= 0 for each in above)} of {len(above)}"
            yield f"`{paper.method}` ({paper.authors})", variant, title, f"{mean(above):+.1f}%", reached


def section() -> str:
    ledger = Ledger("papers")
    toronto = [row for paper in PAPERS for row in _beside_the_paper(paper, ledger)]
    nottingham = [
        [
            label,
            figure,
            *(ledger.rows[f"nottingham {label} {method}"]["penalty"] for method in NOTTINGHAM_METHODS),
        ]
        for label, (_, figure) in NOTTINGHAM.items()
    ]
    header = ["Objective", "Di Gaspero and Schaerf", *(f"`{method}`" for method in NOTTINGHAM_METHODS)]
    return f"""## The three other papers

`python -m benchmarks.papers` runs each method for {SECONDS} s on one core, with seed 0 and no controller, on
the Toronto instances of its paper. The memetic paper's figure for sta-f-83 lies below every verified
timetable.

{table(["Method", "Variant", "Against", "Mean change", "At or below on"], toronto, figures=False)}

The next table has total penalties for Nottingham: 800 exams, 1,550 seats, and 23 periods from a Monday, three
on weekdays and one on Saturday.

{table(header, nottingham)}

The set-ups differ. The paper states neither its calendar nor its weights, so it is not known whether its 123
counts adjacent periods overnight; both readings are given. For II we weigh 3 within a day and 1 overnight,
and nothing across Sunday. We use the enrolments and the seats alone: no exam lengths, rooms or tied exams."""


if __name__ == "__main__":
    run()
