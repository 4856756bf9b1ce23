"""The annealer against the best known timetables."""

from statistics import mean, median

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import TORONTO, gap, instance, mean_cost, timed_run

SECONDS, SHORT_SECONDS, SEEDS = 60, 20 / 3, (0, 1, 2)
HELD_OUT = ("sta-f-83", "uta-s-92", "ute-s-92", "yor-f-83")


def anneal(name: str, seconds: float, seed: int, controller: str | None = "attention") -> Row:
    return timed_run(instance(name).problem, "anneal", seconds, seed, controller, "ordering-tuned")


def long_run(name: str, seed: int) -> Row:
    return Ledger("anneal").measure(f"long {name} {seed}", anneal, name, SECONDS, seed)


def run() -> None:
    for seed in SEEDS:
        for name in TORONTO:
            long_run(name, seed)
    ledger = Ledger("anneal")
    for name in TORONTO:
        ledger.measure(f"short {name}", anneal, name, SHORT_SECONDS, 0)
        ledger.measure(f"uniform {name}", anneal, name, SHORT_SECONDS, 0, None)


def headlines() -> list[Headline]:
    ledger = Ledger("anneal")
    gaps = {name: gap(name, mean_cost(ledger.under(f"long {name}"))) for name in TORONTO}
    average, worst = mean(gaps.values()), max(gaps, key=gaps.__getitem__)
    return [
        Headline(
            f"Gap to the best known cost on the 13 Toronto instances; {SECONDS} s on one core, 3 seeds",
            f"{average:.2f}% on average; {gaps[worst]:.2f}% at worst, on {worst}",
            "0.5% and 2%",
            average <= 0.5 and gaps[worst] < 2,
            in_readme=True,
        )
    ]


def section() -> str:
    from scipy.stats import wilcoxon

    ledger, rows = Ledger("anneal"), []
    gaps: dict[str, list[float]] = {"long": [], "short": [], "uniform": []}
    for name in TORONTO:
        for kind, values in gaps.items():
            values.append(gap(name, mean_cost(ledger.under(f"{kind} {name}"))))
        runs = ledger.under(f"long {name}")
        costs = (instance(name).best_known, mean_cost(runs), min(row["cost"] for row in runs))
        rate = mean(row["iterations"] for row in runs) / SECONDS / 1e6
        label = name + " *" * (name not in HELD_OUT)
        rows.append(
            [
                label,
                *(f"{cost:.4f}" for cost in costs),
                *(f"{g[-1]:.2f}%" for g in gaps.values()),
                f"{rate:.0f}",
            ]
        )
    for label, summary in (("Mean", mean), ("Median", median), ("Worst", max)):
        rows.append([f"**{label}**", "", "", "", *(f"**{summary(g):.2f}%**" for g in gaps.values()), ""])
    unseen = mean(g for name, g in zip(TORONTO, gaps["long"], strict=True) if name in HELD_OUT)
    wins = sum(fuzzy < uniform for fuzzy, uniform in zip(gaps["short"], gaps["uniform"], strict=True))
    header = [
        "Instance",
        "Best known",
        "Mean",
        "Best",
        "Gap, 60 s",
        "Gap, 6.7 s",
        "Uniform, 6.7 s",
        "M proposals/s",
    ]
    return f"""## The annealer

`python -m benchmarks.anneal`: one core, the `attention` preset, every timetable recounted. The 60 s columns
are over seeds 0 to 2, and the 6.7 s columns are seed 0. The method was developed on the instances marked *;
the mean gap on the other four is {unseen:.2f}%. What it does above 1,000 exams was tuned on pur-s-93 alone.

{table(header, rows)}

At equal time, `attention` beats uniform attention on {wins} of {len(TORONTO)} instances (Wilcoxon signed-rank
p = {wilcoxon(gaps["short"], gaps["uniform"]).pvalue:.3f})."""


if __name__ == "__main__":
    run()
