"""The sizes of a design for a user's table or function."""

from collections.abc import Mapping, Sequence

import numpy as np

from fuzzy import Controller
from tuning.judging.differences import Floats, paired_difference
from tuning.judging.evaluation import OnProgress, evaluate_each
from tuning.spaces.laws import CurvedLaw, law_lessons
from tuning.studies.designing.pruning import Pruning, Size
from tuning.studies.trials import Arena
from tuning.targets.contenders import Contender
from tuning.targets.draws import fresh_draws
from tuning.targets.outcomes import FAILED_COST, graded_costs
from tuning.targets.target import Drawn, Stopped

_PRICING_DRAWS, _PATH_DRAWS = 4, 24  # times a trial's


def solved_sizes(arena: Arena, report: OnProgress) -> Pruning:
    def step(done: int, total: int) -> None:
        if arena.stop.is_set():
            raise Stopped
        report(done, total)

    solved = arena.recipe.target.solved_design(arena.recipe.train, step)
    largest, *_ = ordered = sorted(solved.sizes, key=lambda each: -each.rules)
    sizes = (
        Size(
            each,
            paired_difference(solved.sizes[each], solved.sizes[largest]),
            float(solved.sizes[each].mean()),
        )
        for each in ordered
    )
    return Pruning(tuple(sizes), {}, {}, pick=solved.rules, basis=solved.basis)


def law_sizes(
    arena: Arena, space: CurvedLaw, winner: Mapping[str, float], law: Mapping[str, float], report: OnProgress
) -> Pruning:
    """Drop the rule that earns least, again and again. The last size is the tuned law that it began from."""
    curved = [each.name for each in space.like.inputs]
    path, steps = [space.controller(winner, curved)], len(curved)
    while len(curved) > 1:
        report(len(path), steps + 1)
        rests = [[name for name in curved if name != dropped] for dropped in curved]
        costs = _costs(arena, [space.controller(winner, rest) for rest in rests], _PRICING_DRAWS, len(path))
        curved = rests[int(np.argmin([paired_difference(each, costs[0]).percent for each in costs]))]
        path.append(space.controller(winner, curved))
    path.append(space.law(law))
    costs = _costs(arena, path, _PATH_DRAWS, "path")
    sizes = (
        Size(Drawn.of(each, law_lessons(each)), paired_difference(own, costs[0]))
        for each, own in zip(path, costs, strict=True)
    )
    return Pruning(tuple(sizes), {}, {}, basis="with fresh seeds on the training cases")


def _costs(arena: Arena, controllers: Sequence[Controller], times: int, stage: int | str) -> list[Floats]:
    """For each controller, by case and run."""
    recipe, cases = arena.recipe, len(arena.recipe.train)
    draws = fresh_draws(recipe.train, recipe.draws * times, recipe.seed, "pruning", stage)
    contenders = [Contender(each.name, "", each) for each in controllers]
    runs = evaluate_each(contenders, draws, recipe.iterations, arena.executor, arena.stop)
    by_case = [graded_costs(*(each.outcomes[at::cases] for each in runs)) for at in range(cases)]
    return list(np.nan_to_num(by_case, nan=FAILED_COST).swapaxes(0, 1))
