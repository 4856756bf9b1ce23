"""A race of edits, in rounds, which can be stopped and taken up again.

All edits run on the same draws, and the runs go to those that may yet gain most. Two things can be concluded,
and each is wrong at most 5% of the time, however long the race goes on and however many edits it has:

- That an edit gains. The leader gets a final, on draws that nothing has been run on, and the finals of all
  time share the 5%.
- That none gains more than some amount. This is wrong only if the interval of the truly best edit is, so each
  edit's own interval serves, with no correction for their number.

Who runs next is decided by rough figures, on which neither conclusion rests.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from tuning.exploring.duels import Draws, Duel, grow
from tuning.exploring.nudges import Nudge
from tuning.exploring.variants import Effort, Variant
from tuning.judging.differences import LEVEL, percent_changes
from tuning.targets.outcomes import graded_costs
from tuning.targets.target import Case, Outcome

LEAST_GAIN = 1.0  # percent. An edit that surely gains less leaves the race
_FIRST_PAIRS, _FIRST_QUICK_PAIRS = 4, 16
_FEWEST_AT_ONCE = 4
_TRIAL_RUNS = 2  # on each case, before a controller that always fails is given up
_ROUND_SHARE = 1 / 30  # of the runs so far: for new edits, as many for the hopeful ones, and for a final
_HOPE, _DOUBT = 2.0, 2.5  # standard errors
_POOLED_PAIRS = 4  # how many pairs' worth of the usual variance steady each edit's own


@dataclass(eq=False)
class Racer:
    edit: Nudge
    heat: Duel
    final: Duel | None = None
    # Of the changes in cost in both duels, in percent:
    pairs: int = 0
    mean: float = 0.0
    variance: float = 0.0

    @property
    def is_confirmed(self) -> bool:
        return self.final is not None and self.final.estimate.is_gain

    @property
    def most_gain(self) -> float:
        """In percent. An edit that always fails gains nothing."""
        found = self.heat.estimate
        if self.heat.pairs and math.isnan(found.percent):
            return 0.0
        return -found.percent if found.exact else -found.low

    def take_stock(self) -> None:
        duels = filter(None, (self.heat, self.final))
        by_case = (sides for duel in duels for sides in zip(duel.runs, duel.base_runs, strict=True))
        changes = np.concatenate([percent_changes(*graded_costs(*sides)).ravel() for sides in by_case])
        self.pairs, self.mean, self.variance = len(changes), float(changes.mean()), float(changes.var())

    def rough_bound(self, errors: float, usual_variance: float) -> float:
        squares = self.pairs * self.variance + _POOLED_PAIRS * usual_variance
        return self.mean + errors * math.sqrt(squares / (self.pairs - 1 + _POOLED_PAIRS) / self.pairs)


class Race:
    """`edits` enter in their order. `setting` is all that a race must share with one that it continues."""

    def __init__(
        self, base: Variant, edits: Sequence[Nudge], cases: Sequence[Case], seed: int, setting: Hashable
    ) -> None:
        self.base, self.edits, self.setting = base, edits, setting
        self.racers: list[Racer] = []
        self.least_gain = LEAST_GAIN
        self.broken: list[Outcome] = []
        self.draws = Draws.for_choosing(cases, seed)
        self._seed, self._trial = seed, self.draws.first(_TRIAL_RUNS)
        quick = base.target.is_quick(base.contender)
        self._first_pairs = max(_FIRST_QUICK_PAIRS if quick else _FIRST_PAIRS, len(cases))

    @property
    def runs(self) -> int:
        return len(self.base.outcomes) + sum(len(each.heat.variant.outcomes) for each in self.racers)

    @property
    def tried(self) -> list[Racer]:
        return [each for each in self.racers if each.pairs]

    @property
    def most_gain(self) -> float:
        """What no edit gains more than, in percent; infinite until each has an interval."""
        if len(self.racers) < len(self.edits):
            return math.inf
        return max([0.0, *(each.most_gain for each in self.racers)])

    @property
    def is_exhausted(self) -> bool:
        """Whether more runs would add nothing."""
        return self._always_fails() or (self._is_over() and not self._hopeful(0))

    def confirmed(self) -> list[Racer]:
        """The best of each part, and the best of those first."""
        best: dict[str, Racer] = {}
        for each in sorted((each for each in self.racers if each.is_confirmed), key=lambda each: each.mean):
            best.setdefault(each.edit.part, each)
        return list(best.values())

    def rounds(self, effort: Effort) -> Iterator[None]:
        """Until no edit is left that may gain `least_gain`. A race that has ended halves its bound."""
        effort.broken = self.broken
        if self._is_over():
            self.least_gain = max([0.0, *(each.most_gain for each in self._hopeful(0))]) / 2
        effort.run((self.base, draw) for row in self._trial for draw in row)
        while not (self._always_fails() or self._is_over()):
            self._run_round(effort)
            yield

    def _always_fails(self) -> bool:
        """Whether the controller as it is has no cost on some case, to set an edit against."""
        return any(all(each.failure for each in self.base.on(row).outcomes) for row in self._trial)

    def _is_over(self) -> bool:
        leader = self._leader()
        awaits_final = leader is not None and not (leader.final and leader.final.pairs)
        return len(self.tried) == len(self.edits) and not self._hopeful(self.least_gain) and not awaits_final

    def _run_round(self, effort: Effort) -> None:
        budget = max(_FEWEST_AT_ONCE * self._first_pairs, int(self.runs * _ROUND_SHARE))
        more = self._hopeful_pairs(budget) | self._first_pairs_of_newcomers(budget)
        if leader := self._leader():
            leader.final = leader.final or self._new_final(leader)
            more[leader.final] = budget
        grow(more, effort)
        for each in self.racers:
            if each.heat in more or each.final in more:
                each.take_stock()

    def _first_pairs_of_newcomers(self, budget: int) -> dict[Duel, int]:
        tried = len(self.tried)
        for edit in self.edits[len(self.racers) : tried + budget // self._first_pairs]:
            self.racers.append(Racer(edit, Duel(self.base.changed(edit.values), self.base, self.draws)))
        return {each.heat: self._first_pairs for each in self.racers[tried:]}

    def _hopeful_pairs(self, budget: int) -> dict[Duel, int]:
        """Half as many again for each, from the most hopeful down, as far as the budget goes."""
        more, usual = {}, self._usual_variance()
        for each in sorted(self._hopeful(self.least_gain), key=lambda each: each.rough_bound(-_HOPE, usual)):
            more[each.heat] = max(min(each.heat.pairs // 2, budget), self._first_pairs)
            budget -= more[each.heat]
            if budget <= 0:
                break
        return more

    def _hopeful(self, gain: float) -> list[Racer]:
        """Those that may gain more than this, and of which further runs can tell."""
        running = (each for each in self.tried if not (each.is_confirmed or each.heat.is_exhausted))
        return [each for each in running if each.most_gain > gain]

    def _leader(self) -> Racer | None:
        """The edit that seems surest of a gain, unless one of its own part is confirmed and seems better."""
        if self.draws.cases[0].parts and len(self.tried) < len(self.edits):
            return None  # such a final cannot grow, so the largest share of the 5% must go to the best edit
        to_beat, usual = {each.edit.part: each.mean for each in self.confirmed()}, self._usual_variance()
        bounds = {
            each: each.rough_bound(0 if each.heat.estimate.exact else _DOUBT, usual)
            for each in self.tried
            if each.mean < to_beat.get(each.edit.part, 0)
            and not (each.final and (each.is_confirmed or each.final.is_exhausted))
        }
        return min((each for each in bounds if bounds[each] < 0), key=bounds.__getitem__, default=None)

    def _usual_variance(self) -> float:
        return median([each.variance for each in self.tried if each.variance > 0] or [0.0])

    def _new_final(self, leader: Racer) -> Duel:
        earlier = sum(each.final is not None for each in self.racers)
        share = 3 / ((earlier + 3) * (earlier + 4))  # 1/4, 3/20, 1/10 and so on, which add up to 1
        draws = Draws.for_confirming(self.draws.cases, self.base, self._seed, earlier)
        return Duel(leader.heat.variant, self.base, draws, LEVEL * share)
