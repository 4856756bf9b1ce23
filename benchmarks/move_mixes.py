"""Whether a designed `choice` controller mixes the annealer's moves better than the best fixed mix."""

from dataclasses import replace
from statistics import mean

import numpy as np
from scipy.stats import t

from benchmarks.harness import Ledger, Row, table
from benchmarks.solving import instance
from benchmarks.studies import flags, fwb_study, study_named
from data.presets import load_preset
from fuzzy import Controller
from search import Budget, Problem, solve
from search.methods.anneal.mixed.mix import SHARE_OPTIONS

TRAINING, UNSEEN = ("itc-1", "itc-4", "itc-6"), ("itc-9", "itc-10", "itc-11", "itc-12")
ITERATIONS, DRAWS, SECONDS, SEEDS = 100_000, 4, 1.0, 6
DESIGN = f"design choice --set method=anneal {flags('train', TRAINING)} --iterations {ITERATIONS}"
DESIGN += " --trials 49 --draws 2 --verdict-runs 9"
# The usual mix, and each kind of move at a quarter of its share and at four times it.
FIXED: list[dict[str, float]] = [{}]
FIXED += [
    {each.name: min(100, factor * float(each.default))} for each in SHARE_OPTIONS for factor in (0.25, 4)
]


def _design() -> Row:
    record, study = fwb_study("move-mix", f"{DESIGN} --jobs 1"), study_named("move-mix")
    findings = study.findings()
    assert findings is not None
    controller = study.controller(findings)
    return {
        "controller": controller and replace(controller, description="").to_toml(),
        "learnt": record.get("learnt"),
    }


def _cost(problem: Problem, budget: Budget, seed: int, options: Row, *others: Controller) -> float:
    return solve(
        problem, "anneal", load_preset("attention"), budget, seed, options=options, others=others
    ).graded_cost


def _best_fixed_mix() -> Row:
    draws = [(instance(name).problem.resample(seed), seed) for name in TRAINING for seed in range(DRAWS)]
    costs = np.array(
        [[_cost(each, Budget(iterations=ITERATIONS), seed, mix) for each, seed in draws] for mix in FIXED]
    )
    relative = (costs / costs[0]).mean(axis=1)
    return {"options": FIXED[relative.argmin()], "against_usual": relative.round(4).tolist()}


def _contest(name: str, designed: Controller, fixed: Row) -> Row:
    problem, budget = instance(name).problem, Budget(seconds=SECONDS)
    sides = {"designed": ({}, designed), "fixed": (fixed,), "usual": ({},)}
    runs = [
        {side: _cost(problem, budget, seed, *how) for side, how in sides.items()} for seed in range(SEEDS)
    ]
    return {side: [round(each[side] * problem.student_count) for each in runs] for side in sides}


def prepare() -> tuple[Controller, Row]:
    """The parts that go by iterations, and so need no idle core."""
    ledger = Ledger("move_mixes")
    designed = Controller.from_toml(ledger.measure("design", _design)["controller"])
    return designed, ledger.measure("fixed", _best_fixed_mix)["options"]


def run() -> None:
    sides = prepare()
    for name in UNSEEN:
        Ledger("move_mixes").measure(name, _contest, name, *sides)


def _verdict(rows: list[Row], rival: str) -> str:
    gaps = np.concatenate([100 * np.subtract(row["designed"], row[rival]) / mean(row[rival]) for row in rows])
    margin = t.ppf(0.975, len(gaps) - 1) * gaps.std(ddof=1) / len(gaps) ** 0.5
    word = "no clear difference" if abs(gaps.mean()) <= margin else "worse" if gaps.mean() > 0 else "better"
    return f"{gaps.mean():+.1f}% ± {margin:.1f} ({word})"


def where_it_pays() -> dict[str, str]:
    contests = [Ledger("move_mixes").rows[name] for name in UNSEEN]
    return {"Mixing the annealer's moves, against the best fixed mix": _verdict(contests, "fixed")}


def section() -> str:
    measured = Ledger("move_mixes").rows
    contests = [measured[name] for name in UNSEEN]
    rows = [
        [row["key"], *(f"{mean(row[side]):,.0f}" for side in ("designed", "fixed", "usual"))]
        for row in contests
    ]
    fixed = ", ".join(f"`{name}={share:g}`" for name, share in measured["fixed"]["options"].items())
    return f"""## The annealer's mix of moves

`python -m benchmarks.move_mixes`: a controller from `fwb {DESIGN}`,
against the best of {len(FIXED)} fixed mixes on the same instances and iterations
({fixed or "the usual one"}).
These are mean totals on unseen instances at equal time: {SEEDS} seeds of {SECONDS:g} s on one core.

{table(["Instance", "Designed", "Best fixed mix", "Usual mix"], rows)}

With 95% intervals, the controller stands at {_verdict(contests, "fixed")} against the best fixed mix, and at
{_verdict(contests, "usual")} against the usual one."""


if __name__ == "__main__":
    run()
