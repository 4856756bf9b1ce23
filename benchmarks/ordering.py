"""Construction tuned on each instance, as Asmuni, Burke and Garibaldi tuned it."""

from statistics import fmean

import numpy as np

from benchmarks.harness import Ledger, Row, table
from benchmarks.studies import fwb_tune, study_named
from data import benchmarks
from tuning.judging.rank_tests import rank_tests

INSTANCES = [name for name, each in benchmarks().items() if "asmuni_best" in dict(each.published)]
SMALL_EXAMS = 400
FIT_TRIALS = {True: 20_000, False: 2_500}  # by whether the instance is small


def run() -> None:
    ledger = Ledger("ordering")
    for name in INSTANCES:
        ledger.measure(f"grid {name}", _tune, f"grid-{name}", f"asmuni --train {name} --sampler grid")
    for name in INSTANCES:
        trials = FIT_TRIALS[benchmarks()[name].exams <= SMALL_EXAMS]
        ledger.measure(f"fit {name}", _tune, f"fit-{name}", f"asmuni --train {name} --trials {trials}")


def _tune(study: str, arguments: str) -> Row:
    record = fwb_tune(study, arguments)
    opened, verdict = study_named(study), record["verdict"]
    return {
        "trials": record["trials"],
        "stuck": sum(trial.failures for trial in opened.trials()),
        "untuned": record["baseline_cost"],
        "fuzzy": record["best_cost"],
        "linear": record["non_fuzzy_cost"],
        "linear_trials": record["non_fuzzy_trials"],
        "fresh_fuzzy": verdict["tuned"]["costs"][0],
        "fresh_linear": verdict["non_fuzzy"]["costs"][0],
        "fresh_untuned": verdict["untuned"]["costs"][0],
    }


def _against(rows: list[Row], new: str, old: str) -> str:
    costs = np.array([[[row[old]], [row[new]]] for row in rows])
    test = rank_tests(costs, [old, new], INSTANCES)[0][0]
    wins = sum(row[new] < row[old] for row in rows)
    return f"{test.percent:+.1f}%, lower on {wins} of {len(rows)}, p = {test.p_value:.2g}: {test.finding}"


def section() -> str:
    ledger = Ledger("ordering")
    grids, fits = ([ledger.rows[f"{kind} {name}"] for name in INSTANCES] for kind in ("grid", "fit"))
    papers = [dict(benchmarks()[name].published) for name in INSTANCES]
    rows = list(zip(INSTANCES, papers, grids, fits, strict=True))
    gaps = [100 * (grid["fuzzy"] / paper["asmuni_fuzzy_3"] - 1) for _, paper, grid, _ in rows]
    above = [name for name, paper, _, fit in rows if round(fit["fuzzy"], 2) > paper["asmuni_best"]]
    questions = table(
        ["Tuning", "Fuzzy against linear, as fitted", "On fresh resamples", "Fuzzy against untuned, fresh"],
        (
            [
                label,
                _against(results, "fuzzy", "linear"),
                _against(results, "fresh_fuzzy", "fresh_linear"),
                _against(results, "fresh_fuzzy", "fresh_untuned"),
            ]
            for label, results in (("cp grid", grids), ("Fitted", fits))
        ),
    )
    stuck = sum(grid["stuck"] for grid in grids) / sum(grid["trials"] for grid in grids)
    misses = f", not on {', '.join(above)}" if above else ""
    return f"""## Construction tuned on each instance

`python -m benchmarks.ordering` tunes `asmuni` on each instance alone, as its paper did. The grid is
`fwb tune asmuni --train INSTANCE --sampler grid`, with 14,641 points up to {SMALL_EXAMS} exams and 625 above.
"Fitted" climbs over cp and the rules, with `--trials {FIT_TRIALS[True]}` and `--trials {FIT_TRIALS[False]}`.

The grid is {fmean(gaps):+.1f}% from the paper's three-input column on average, and {min(gaps):+.1f}% to
{max(gaps):+.1f}% on single instances. {stuck:.1%} of its constructions got stuck. The fitted cost is at or
below the best of the paper's several grids on {len(rows) - len(above)} of {len(rows)} instances{misses}.

The linear side is the best of the single orderings and of the three weights, tuned by the same sampler for as
many trials (so its grid is finer than the paper's). Fresh costs are means over 60 resamples that neither
tuner saw. The test is Wilcoxon's, over the {len(rows)} instances, with no correction across cells.

{questions}
"""


if __name__ == "__main__":
    run()
