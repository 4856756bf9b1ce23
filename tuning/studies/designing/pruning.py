"""From a design over every signal down to one over a single signal, with the cost of each step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tuning.judging.differences import Difference, paired_difference
from tuning.judging.evaluation import OnProgress, evaluate_each
from tuning.spaces.curves import Design
from tuning.spaces.sketches import Sketch
from tuning.studies.trials import Arena
from tuning.targets.draws import fresh_draws
from tuning.targets.target import Drawn

READABLE_RULES = 16
NOTHING = 0.2  # a gain of fewer percent does not earn further rules
_SHARE = 0.35  # of the tuning's runs, spent here
_FEWEST_DRAWS, _MOST_DRAWS = 3, 400
_SEEN_ROWS = 500  # of each instance


@dataclass(frozen=True)
class Size:
    design: Design | Drawn
    loss: Difference  # against the largest
    cost: float | None = None  # where it is one figure for all cases


@dataclass(frozen=True)
class Pruning:
    sizes: tuple[Size, ...]  # the largest first
    worth: dict[str, Difference]  # of each signal: how much the cost rises without it alone
    usual: dict[str, tuple[float, float]]  # where nine tenths of each signal's values lie
    most_rules: int | None = None  # the user's pick
    pick: int | None = None  # the rules of the size to keep, where the target has chosen it
    basis: str = "on fresh resamples of the training instances"

    @property
    def chosen(self) -> Size:
        """The user's pick, or the smallest readable size that costs next to nothing against the best one."""
        most = self.most_rules or self.pick
        fitting = [each for each in self.sizes if each.design.rules <= (most or READABLE_RULES)]
        if most or not fitting:
            return fitting[0] if fitting else self.sizes[-1]
        bar = min(each.loss.percent for each in fitting) + NOTHING
        return [each for each in fitting if each.loss.percent <= bar][-1]


def prune(arena: Arena, sketch: Sketch, full: Design, trials: int, report: OnProgress) -> Pruning:
    """Take the cheapest simplification again and again, then measure that path on other draws."""
    seen = _seen_values(arena, sketch, full)
    bent = (curve for curve in full.curves if len(curve.places) > 2)
    straight = {curve.signal: curve.straightened(seen[curve.signal]) for curve in bent}
    count = len(full.curves)
    pricing = _Pricing(arena, sketch, trials, count * (count + 5) // 2 + 2 * len(straight) - 2, report)

    def worth_in(design: Design, stage: int) -> dict[str, Difference]:
        rests = [design.without(signal, seen[signal]) for signal in design.signals]
        if not rests[0].curves:
            return {}
        return dict(zip(design.signals, pricing.losses(design, rests, stage), strict=True))

    def price(signal: str) -> float:
        """Of a signal's next step, per rule saved. A bend is cheap too if the whole signal is."""
        whole = worth[signal].percent if worth else math.inf
        return min(bends[signal].percent, whole / 3) if signal in straight else whole / 2

    bends = dict(
        zip(straight, pricing.losses(full, [*map(full.with_curve, straight.values())], 0), strict=True)
    )
    path = [full]
    worth = first_worth = worth_in(full, 0)
    while straight or worth:
        signal = min(path[-1].signals, key=price)
        if signal in straight:
            path.append(path[-1].with_curve(straight.pop(signal)))
        else:  # signals stand in for one another, so the rest are priced again
            path.append(path[-1].without(signal, seen[signal]))
            worth = worth_in(path[-1], len(path))
    sizes = tuple(map(Size, path, pricing.losses(full, path, "path")))
    usual = {signal: np.quantile(values, (0.05, 0.95)).round(3).tolist() for signal, values in seen.items()}
    return Pruning(sizes, first_worth, {signal: (low, high) for signal, (low, high) in usual.items()})


class _Pricing:
    """Weighs designs against one another, within a budget for about so many `designs`."""

    def __init__(self, arena: Arena, sketch: Sketch, trials: int, designs: int, report: OnProgress) -> None:
        recipe = arena.recipe
        affordable = math.ceil(_SHARE * trials * recipe.draws / designs)
        self._each = max(_FEWEST_DRAWS, min(affordable, _MOST_DRAWS // len(recipe.train)))
        self._arena, self._sketch, self._report = arena, sketch, report
        self._done, self._total = 0, designs * self._each * len(recipe.train)
        self._costs: dict[tuple[Design, int | str], NDArray[np.float64]] = {}

    def losses(self, reference: Design, designs: Sequence[Design], stage: int | str) -> list[Difference]:
        """Each stage has draws of its own."""
        arena, recipe = self._arena, self._arena.recipe
        new = [each for each in dict.fromkeys([reference, *designs]) if (each, stage) not in self._costs]
        draws = fresh_draws(recipe.train, self._each, recipe.seed, "pruning", stage)
        contenders = [self._sketch.drawn(design) for design in new]
        runs = evaluate_each(contenders, draws, recipe.iterations, arena.executor, arena.stop, self._tick)
        for design, evaluation in zip(new, runs, strict=True):
            self._costs[design, stage] = evaluation.costs.reshape(self._each, -1).T
        return [
            paired_difference(self._costs[each, stage], self._costs[reference, stage]) for each in designs
        ]

    def _tick(self, *_: int) -> None:
        self._done += 1
        self._report(self._done, self._total)


def _seen_values(arena: Arena, sketch: Sketch, design: Design) -> dict[str, NDArray[np.float64]]:
    """What the controller is asked on the training instances, with a like share for each."""
    samples = [
        each.asked[np.linspace(0, len(each.asked) - 1, _SEEN_ROWS).astype(int)]
        for each in arena.as_solved(sketch.drawn(design))
        if each.asked is not None and len(each.asked)
    ]
    never_asked = np.linspace([0.0] * len(design.curves), 1.0, _SEEN_ROWS)
    return dict(zip(design.signals, np.concatenate(samples or [never_asked]).T, strict=True))
