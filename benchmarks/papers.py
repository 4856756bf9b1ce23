"""The tandem, hyper-heuristic and memetic methods beside their papers' tables, and Nottingham."""

import os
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


def _paper_table(paper: Paper, ledger: Ledger) -> str:
    figures = {column: paper_figures(column) for column in paper.columns}
    names = list(next(iter(figures.values())))
    ours = {
        v: {name: ledger.rows[f"{paper.method} {v} {name}"]["cost"] for name in names} for v in paper.variants
    }
    rows = [
        [name, *(f"{costs[name]:.2f}" for costs in (*figures.values(), *ours.values()))] for name in names
    ]
    for column, title in paper.columns.items():
        above = [
            [percent_above(costs[name], figures[column][name]) for name in names] for costs in ours.values()
        ]
        summaries = [f"{mean(a):+.1f}%; at or below on {sum(x <= 0 for x in a)} of {len(a)}" for a in above]
        rows.append([f"Against: {title}", *[""] * len(figures), *summaries])
    header = ["Instance", *paper.columns.values(), *paper.variants]
    return f"### `{paper.method}`: {paper.authors}\n\n{table(header, rows)}"


def section() -> str:
    ledger = Ledger("papers")
    tables = "\n\n".join(_paper_table(paper, ledger) for paper in PAPERS)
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

`python -m benchmarks.papers`: {SECONDS} s on one core, seed 0, no controllers. The memetic paper's figure for
sta-f-83 lies below every verified timetable.

{tables}

### Nottingham

Total penalties of feasible timetables: 800 exams, 1,550 seats, and 23 periods from a Monday, three on
weekdays and one on Saturday. `FWB_REFERENCE_DATA` names the folder that holds `nottingham/enrolments.csv`.

{table(header, nottingham)}

The set-ups differ. The paper states neither its calendar nor its weights, so it is not known whether its 123
counts adjacent periods overnight; both readings are given. For II we weigh 3 within a day and 1 overnight,
and nothing across Sunday. We use the enrolments and the seats alone: no exam lengths, rooms or tied exams."""


if __name__ == "__main__":
    run()
