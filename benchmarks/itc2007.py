"""The annealer on the 12 instances of ITC2007, against the best published means and an outside solver."""

import time
from statistics import mean

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import ITC2007, instance, percent_above, timed_run
from data import load_instance
from data.catalogue.itc2007 import competition_sets
from search import Budget, solve

SECONDS, SEEDS = 60, (0, 1, 2)
DEVELOPED_ON = ITC2007[:8]
# Totals of the GitHub repository davidvanbulck/ITC-2007-CETT, with its README's settings and stored starts.
_VAN_BULCK = (4117, 400, 10259, 12495, 2725, 25675, 4343, 7418, 1018, 13549, 31394, 5131)


def anneal(name: str, seed: int) -> Row:
    row = timed_run(instance(name).problem, "anneal", SECONDS, seed, "attention")
    began = time.perf_counter()
    first = solve(load_instance(name).problem, "anneal", budget=Budget(SECONDS, iterations=1), seed=seed)
    return {**row, "feasible_after": time.perf_counter() - began if first.feasible else None}


def run() -> None:
    ledger = Ledger("itc2007")
    for seed in SEEDS:
        for name in ITC2007:
            ledger.measure(f"{name} {seed}", anneal, name, seed)


def _gaps(ledger: Ledger) -> dict[str, float]:
    totals = {name: mean(row["penalty"] for row in ledger.under(f"{name} ")) for name in ITC2007}
    return {
        name: percent_above(totals[name], competition_sets()[name].best_published_mean) for name in ITC2007
    }


def headlines() -> list[Headline]:
    gaps = _gaps(Ledger("itc2007")).values()
    reached = sum(gap <= 0 for gap in gaps)
    return [
        Headline(
            f"The 12 ITC2007 instances against the best published means; {SECONDS} s on one core, 3 seeds",
            f"At or below on {reached} of 12; {mean(gaps):+.1f}% on average",
            "9 of 12",
            reached >= 9,
            in_readme=True,
        )
    ]


def section() -> str:
    ledger, rows, below_peer = Ledger("itc2007"), [], 0
    gaps = _gaps(ledger)
    for name, peer in zip(ITC2007, _VAN_BULCK, strict=True):
        runs, published = ledger.under(f"{name} "), competition_sets()[name].best_published_mean
        totals = [row["penalty"] for row in runs]
        below_peer += mean(totals) < peer
        rows.append(
            [
                name + " *" * (name in DEVELOPED_ON),
                len(runs),
                *(f"{total:,.0f}" for total in (mean(totals), min(totals), peer, published)),
                f"{gaps[name]:+.1f}%",
                f"{max(row['feasible_after'] for row in runs):.2f}",
                f"{mean(row['iterations'] for row in runs) / SECONDS / 1e6:.1f}",
            ]
        )
    header = ["Instance", "Runs", "Mean", "Best", "Van Bulck", "Best published mean", "Against it"]
    unseen = mean(gap for name, gap in gaps.items() if name not in DEVELOPED_ON)
    reached, overall = sum(gap <= 0 for gap in gaps.values()), mean(gaps.values())
    return f"""## ITC2007

`python -m benchmarks.itc2007`: total penalties of `anneal` with the `attention` preset, on one core for
{SECONDS} s, every timetable recounted. Van Bulck is the annealer of Van Bulck, Goossens and Schaerf, run once
on one core for 46 to 66 s, and not beside ours. The published means come with no time limit; the
competition allowed a few minutes. The time to a feasible timetable is the worst run's. It includes reading
the file, but not loading or compiling kernels.

{table([*header, "Feasible after, s", "M proposals/s"], rows)}

The mean is below Van Bulck's total on {below_peer} of {len(ITC2007)}, and at or below the best published
mean on {reached}. Against those means it stands at {overall:+.1f}% on average. The search was developed on
the instances marked *, and stands at {unseen:+.1f}% on the other four, which have since had many runs."""


if __name__ == "__main__":
    run()
