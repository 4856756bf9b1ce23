"""What a tuned controller is worth, judged on runs that the tuner never saw."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass

from tuning.judging.differences import Difference, paired_difference
from tuning.judging.evaluation import Evaluation, OnProgress, evaluate_each
from tuning.running.executors import Executor
from tuning.studies.recipe import Recipe
from tuning.targets.contenders import Contender
from tuning.targets.draws import fresh_draws

FEWEST_RUNS = 3  # on each instance


@dataclass(frozen=True)
class Standing:
    """One side's runs. A failed run counts at its graded cost."""

    name: str
    costs: list[float]  # the mean on each instance
    failures: int
    repairs: int
    # The tuned side against this one: over all runs, and on each instance.
    difference: Difference | None
    by_instance: list[Difference]


@dataclass(frozen=True)
class Verdict:
    instances: list[str]
    unseen: bool  # other instances than those trained on, rather than fresh resamples of them
    runs: int  # by each side, over all instances
    tuned: Standing
    untuned: Standing
    non_fuzzy: Standing | None

    @property
    def basis(self) -> str:
        names = ", ".join(self.instances)
        if self.unseen:
            return f"{self.runs} paired runs with fresh seeds on {names} and resamples, all unseen in tuning"
        return f"{self.runs} paired runs with fresh seeds on fresh resamples of {names}"

    def sides(self) -> dict[str, Standing]:
        sides = {"tuned": self.tuned, "untuned": self.untuned}
        return {**sides, "non-fuzzy": self.non_fuzzy} if self.non_fuzzy else sides


def judge(
    recipe: Recipe,
    sides: Mapping[str, Contender],
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Verdict:
    """Run "tuned", "untuned" and perhaps "non_fuzzy" on the same fresh draws, as a user would run them."""
    cases = recipe.validate or recipe.train
    each = max(FEWEST_RUNS, math.ceil(recipe.verdict_runs / len(cases)))
    draws = fresh_draws(cases, each, recipe.seed, "verdict")
    if recipe.validate:
        draws[: len(cases)] = [draw._replace(resample=None) for draw in draws[: len(cases)]]
    evaluations = evaluate_each(list(sides.values()), draws, recipe.iterations, executor, stop, on_progress)
    runs = {
        side: [Evaluation(evaluation.outcomes[place :: len(cases)]) for place in range(len(cases))]
        for side, evaluation in zip(sides, evaluations, strict=True)
    }

    def standing(side: str) -> Standing:
        own, tuned = runs[side], runs["tuned"]
        overall = paired_difference([each.costs for each in tuned], [each.costs for each in own])
        return Standing(
            sides[side].name,
            [evaluation.mean for evaluation in own],
            sum(evaluation.failures for evaluation in own),
            sum(evaluation.repairs for evaluation in own),
            None if side == "tuned" else overall,
            [] if side == "tuned" else [new.versus(old) for new, old in zip(tuned, own, strict=True)],
        )

    return Verdict(
        [case.name for case in cases],
        bool(recipe.validate),
        len(draws),
        standing("tuned"),
        standing("untuned"),
        standing("non_fuzzy") if "non_fuzzy" in sides else None,
    )
