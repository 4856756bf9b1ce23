"""The fuzzy tabu search beside Pais and Amaral's table."""

from statistics import mean

from benchmarks.harness import Ledger
from benchmarks.solving import instance, paper_figures, percent_above, timed_run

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
    above = {name: percent_above(round(ours[name]["cost"], 2), figure) for name, figure in paper.items()}
    unseen = mean(gap for name, gap in above.items() if name not in TRAINED_ON)
    missed = ", ".join(f"{name} ({gap:+.1f}%)" for name, gap in above.items() if gap > 0) or "none"
    return f"""## `tabu` beside Pais and Amaral

`python -m benchmarks.tabu` runs `tenure-tuned` for {SECONDS} s on one core, with seed 0, from a start by
`ordering-tuned`. Against the paper's runs of an hour it stands at {mean(above.values()):+.1f}% on average
over {len(paper)} Toronto instances, and at {unseen:+.1f}% on those that it was not trained on. It is above
the paper on {missed}."""


if __name__ == "__main__":
    run()
