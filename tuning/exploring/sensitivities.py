"""How the cost moves when one rule's conclusion goes a step up or down."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from fuzzy import Controller
from tuning.exploring.variants import Effort, Variant
from tuning.judging.differences import LEVEL, Difference, holm
from tuning.judging.evaluation import MAX_RUNS, OnProgress, check_count
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import repeated_draws
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.outcomes import count_failures
from tuning.targets.target import Failure, Stopped

SUGENO_STEP = 0.1  # of the output's range


@dataclass(frozen=True)
class RuleEffect:
    parameter: str
    rule: int  # an index into the controller's rules
    step: int
    value: float
    difference: Difference
    clear: bool  # still significant after Holm's correction over all the steps tried
    failures: tuple[tuple[Failure, int], ...] = ()  # of a user's function, with their counts


def sensitivity(
    controller: Controller | Contender,
    problem: CaseLike,
    *,
    runs: int = 12,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    resample: bool = True,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> list[RuleEffect] | None:
    """Every possible step against the unchanged controller, on the same runs; None if stopped."""
    check_count("runs", runs, MAX_RUNS, least=2)
    case = as_case(problem)
    base = Variant(case.target.contender(controller, options), case.target)
    steps = []
    for parameter in case.target.tunable(base.contender):
        if parameter.group == "rules" and parameter.rule is not None:
            size = 1 if parameter.integer else SUGENO_STEP * (parameter.high - parameter.low)
            for step in (-1, 1):
                value = min(max(parameter.value + step * size, parameter.low), parameter.high)
                if value != parameter.value:
                    steps.append((parameter.name, parameter.rule, step, value))
    variants = [base.changed({name: value}) for name, _, _, value in steps]
    draws = repeated_draws(case, case.parts or runs, seed, resample)
    effort = Effort(iterations, executor or Executor(), stop, on_progress)
    try:
        effort.run(product([base, *variants], draws))
    except Stopped:
        return None
    unchanged, changed = base.on(draws), [variant.on(draws) for variant in variants]
    differences = [evaluation.versus(unchanged) for evaluation in changed]
    adjusted = holm([difference.p_value for difference in differences])
    return [
        RuleEffect(*step, difference, p_value < LEVEL, tuple(count_failures(own.outcomes)))
        for step, difference, p_value, own in zip(steps, differences, adjusted, changed, strict=True)
    ]
