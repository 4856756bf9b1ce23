"""What a tuned controller is worth, judged on runs that the tuner never saw."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tuning.judging.differences import Difference, paired_difference
from tuning.judging.evaluation import Evaluation, OnProgress, evaluate_each
from tuning.running.executors import Executor
from tuning.studies.recipe import Recipe
from tuning.targets.contenders import Contender
from tuning.targets.draws import fresh_draws
from tuning.targets.outcomes import FAILED_COST, count_failures, graded_costs, ignores_seed
from tuning.targets.target import Failure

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
    varied: str = "resamples"  # what sets its runs apart; or else "seeds", or "parts" of a table
    ignored_seed: bool = False
    errors: tuple[tuple[Failure, int], ...] = ()
    paper: Standing | None = None  # of a design, which it says more about than the flat start does

    @property
    def basis(self) -> str:
        names = ", ".join(self.instances)
        held_out = "unseen in tuning" if self.unseen else "which the tuner saw"
        if self.varied == "parts":
            return f"{self.runs} disjoint parts of the {names} rows, {held_out}"
        if self.varied == "seeds":
            return f"{self.runs} paired runs with fresh seeds on {names}, {held_out}"
        if self.unseen:
            return f"{self.runs} paired runs with fresh seeds on {names} and resamples, all unseen in tuning"
        return f"{self.runs} paired runs with fresh seeds on fresh resamples of {names}"

    @property
    def has_no_cost(self) -> bool:
        """Whether every run of the tuned side broke, so that there is nothing to compare or to keep."""
        return bool(self.errors) and self.tuned.failures == self.runs

    def sides(self) -> dict[str, Standing]:
        sides = {"tuned": self.tuned, **({"paper": self.paper} if self.paper else {"untuned": self.untuned})}
        return {**sides, "non-fuzzy": self.non_fuzzy} if self.non_fuzzy else sides


def final_verdict(
    recipe: Recipe,
    sides: Mapping[str, Contender],
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Verdict:
    """Run "tuned", "untuned" and any rivals on the same fresh draws, as a user would run them."""
    cases = recipe.validate or recipe.train
    each = max(FEWEST_RUNS, math.ceil(recipe.verdict_runs / len(cases)))
    each = min((case.parts for case in cases if case.parts), default=each)
    draws = fresh_draws(cases, each, recipe.seed, "verdict")
    if recipe.validate:
        draws[: len(cases)] = [draw._replace(resample=None) for draw in draws[: len(cases)]]
    evaluations = evaluate_each(list(sides.values()), draws, recipe.iterations, executor, stop, on_progress)
    by_case = [[side.outcomes[place :: len(cases)] for side in evaluations] for place in range(len(cases))]
    exact = [ignores_seed(case, *own) for case, own in zip(cases, by_case, strict=True)]
    graded = np.nan_to_num([graded_costs(*own) for own in by_case], nan=FAILED_COST)  # [case, side, run]
    costs = dict(zip(sides, graded.swapaxes(0, 1), strict=True))

    def standing(side: str, evaluation: Evaluation) -> Standing:
        own, tuned = costs[side], costs["tuned"]
        place = list(sides).index(side)
        broke = [any(each.failure for at in (0, place) for each in runs[at]) for runs in by_case]
        surprise = 0 if cases[0].parts else recipe.target.surprise([sides["tuned"], sides[side]])
        difference = partial(_difference, surprise=surprise)
        return Standing(
            sides[side].name,
            own.mean(axis=1).tolist(),
            evaluation.failures,
            evaluation.repairs,
            None if side == "tuned" else difference(tuned, own, all(exact), any(broke)),
            [] if side == "tuned" else list(map(difference, tuned, own, exact, broke)),
        )

    standings = dict(zip(sides, map(standing, sides, evaluations), strict=True))
    return Verdict(
        [case.name for case in cases],
        bool(recipe.validate),
        len(draws),
        standings["tuned"],
        standings["untuned"],
        standings.get("non_fuzzy"),
        recipe.target.words.varied,
        all(exact),
        tuple(count_failures(outcome for side in evaluations for outcome in side.outcomes)),
        standings.get("paper"),
    )


def _difference(
    costs: NDArray[np.float64], reference: NDArray[np.float64], exact: bool, broke: bool, surprise: float
) -> Difference:
    """Runs that only repeat one another have no interval, and nor have made-up costs for broken runs."""
    found = paired_difference(costs, reference, surprise)
    if broke:
        return replace(found, low=-math.inf, high=math.inf, p_value=1.0)
    return Difference(found.percent, -math.inf, math.inf, float(found.percent == 0), 1) if exact else found
