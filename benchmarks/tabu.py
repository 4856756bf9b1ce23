"""The fuzzy tabu search beside Pais and Amaral's table."""

from benchmarks.harness import Ledger, table
from benchmarks.solving import instance, paper_figures, timed_run

SECONDS = 60
TRAINED_ON = ("hec-s-92", "lse-f-91", "tre-s-92", "ute-s-92", "yor-f-83")


def run() -> None:
    ledger = Ledger("tabu")
    for name in paper_figures("pais_fuzzy_tenure"):
        ledger.measure(
            name, timed_run, instance(name).problem, "tabu", SECONDS, 0, "tenure-tuned", "ordering-tuned"
        )


def section() -> str:
    ours, paper = Ledger("tabu").rows, paper_figures("pais_fuzzy_tenure")
    rows = [
        [
            name + " *" * (name in TRAINED_ON),
            f"{figure:.2f}",
            f"{ours[name]['cost']:.2f}",
            f"{ours[name]['idle_move_share']:.0%}",
        ]
        for name, figure in paper.items()
    ]
    reached = sum(round(ours[name]["cost"], 2) <= figure for name, figure in paper.items())
    return f"""## `tabu`: Pais and Amaral

`python -m benchmarks.tabu`: {SECONDS} s on one core, seed 0, `tenure-tuned` from a start by `ordering-tuned`.
Instances marked * are among those that `tenure-tuned` was trained on. It is at or below the paper on
{reached} of {len(paper)}.

{table(["Instance", "Paper, 1 h", "Ours", "Idle moves"], rows)}"""


if __name__ == "__main__":
    run()
