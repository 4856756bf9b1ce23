"""How often a verdict errs, on synthetic costs that are equal on average and on a misleading function."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.harness import Ledger, Row, table
from tuning import judge, load_target
from tuning.judging.sequences import estimate
from tuning.targets.target import USUAL_SURPRISE

RARE_LOSS_SEEDS = 100
SEQUENCES = 1_000
LOOKS = sorted({round(2 * 1.25**step) for step in range(36)})

Pairs = Callable[[np.random.Generator, int], Any]  # that many costs, and as many of the reference


def _noisy(differences: Callable[[np.random.Generator, int], np.ndarray]) -> Pairs:
    """Around a reference whose own cost varies."""

    def pairs(random: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        reference = random.normal(100, 5, size)
        return reference + differences(random, size), reference

    return pairs


def _rare(one_in: int, size_of_loss: float) -> Pairs:
    return _noisy(
        lambda random, size: (
            size_of_loss * (random.random(size) < 1 / one_in) - random.normal(size_of_loss / one_in, 1, size)
        )
    )


def _two_values(one_in: int, size_of_loss: float) -> Pairs:
    """Against a reference that always costs the same, so that all costs are equal until the first loss."""
    return lambda random, size: (
        100 + size_of_loss * ((random.random(size) < 1 / one_in) - 1 / one_in),
        np.full(size, 100.0),
    )


EQUALS = {
    "Normal": _noisy(lambda random, size: random.normal(0, 7, size)),
    "Skewed (log-normal)": _noisy(lambda random, size: 6 * (random.lognormal(0, 1, size) - np.exp(0.5))),
    "Heavy-tailed (Student, 2.2)": _noisy(lambda random, size: 4 * random.standard_t(2.2, size)),
    "Two values: one run in 5 is 35% worse": _two_values(5, 35),
    "Two values: one run in 20 is 500% worse": _two_values(20, 500),
    "Two values: each run fails (1) one time in 10, or not (0)": lambda random, size: (
        random.random((2, size)) < 0.1
    ).astype(float),
    "One run in 25 is 40% worse": _rare(25, 40),
    "One run in 50 is 100% worse": _rare(50, 100),
    "One run in 50 is 300% worse": _rare(50, 300),
}


def ever_called(costs: np.ndarray, reference: np.ndarray, surprise: float = USUAL_SURPRISE) -> bool:
    looks = (estimate([costs[:n]], [reference[:n]], surprise=surprise) for n in LOOKS if n <= len(costs))
    return any(not each.low <= 0 <= each.high for each in looks)


def false_calls(shape: str) -> Row:
    random = np.random.default_rng(0)
    return {"share": mean(ever_called(*EQUALS[shape](random, LOOKS[-1])) for _ in range(SEQUENCES))}


def rare_loss() -> Row:
    target = load_target(Path(__file__).with_name("rare_loss.py"))
    starter = target.starter()
    bold = starter.with_parameters({"rule[3].then": 0.5})
    ends = [judge(bold, starter, target.cases, seed=seed, seconds=None) for seed in range(RARE_LOSS_SEEDS)]
    return {"findings": Counter(end.finding for end in ends), "pairs": round(mean(end.pairs for end in ends))}


def run() -> None:
    ledger = Ledger("verdicts")
    ledger.measure("rare loss", rare_loss)
    for shape in EQUALS:
        ledger.measure(f"equals/{shape}", false_calls, shape)


def section() -> str:
    ledger = Ledger("verdicts")
    rare = ledger.rows["rare loss"]
    errors = [[shape, f"{ledger.rows[f'equals/{shape}']['share']:.1%}"] for shape in EQUALS]
    return f"""## How often a verdict errs

`python -m benchmarks.verdicts`. Each row below is {SEQUENCES:,} sequences of synthetic differences with a
mean of zero, each looked at {len(LOOKS)} times up to {LOOKS[-1]:,} pairs. The aim is at most 5%. The last row
is beyond the surprise of {USUAL_SURPRISE:g}% that a user's function is
[allowed by default](reference/verdicts.md#what-the-95-rests-on), and shows that limit.

{table(["Differences", "Ever called different"], errors)}

In `benchmarks/rare_loss.py` a bold controller saves 5%, but loses 30% in one run of five, so it is 2% worse.
Of {RARE_LOSS_SEEDS} verdicts with different seeds, {rare["findings"].get("better", 0)} called it better and
{rare["findings"].get("worse", 0)} worse, after {rare["pairs"]:,} paired runs on average."""


if __name__ == "__main__":
    run()
