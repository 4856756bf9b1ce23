"""A variant against the controller as it is: on draws to choose it by, or on fresh ones to confirm it."""

import math
from collections.abc import Mapping, Sequence

from tuning.exploring.variants import Effort, Variant
from tuning.judging.differences import LEVEL, Estimate
from tuning.judging.sequences import estimate_runs
from tuning.judging.series import behaviour
from tuning.targets.draws import derive_seed, fresh_draws
from tuning.targets.target import Case, Draw, Outcome

_ALL_PARTS, _CHOOSING_PARTS, _CONFIRMING_PARTS = slice(None), slice(0, None, 2), slice(1, None, 2)


class Draws:
    """An endless row of draws for each case, chosen by `purpose`. A case that has parts gives those named."""

    def __init__(self, cases: Sequence[Case], parts: slice, *purpose: int | str) -> None:
        self.cases, self._purpose = cases, purpose
        self._rows = [[Draw(case, 0, part=part) for part in _some(case.parts or 0, parts)] for case in cases]

    @classmethod
    def for_choosing(cls, cases: Sequence[Case], seed: int) -> "Draws":
        return cls(cases, _ALL_PARTS if _held_out(cases) else _CHOOSING_PARTS, "race", seed)

    @classmethod
    def for_confirming(cls, cases: Sequence[Case], base: Variant, *seeds: int) -> "Draws":
        """They depend on the base, so an edit that was accepted on some is never followed up on the same."""
        purpose: list[int | str] = ["confirm", derive_seed(repr(behaviour(base.contender))), *seeds]
        if held_out := _held_out(cases):  # least squares has seen every training row, so none is fresh
            return cls(held_out, _ALL_PARTS, *purpose)
        return cls(cases, _CONFIRMING_PARTS, *purpose)

    def first(self, each: int) -> list[list[Draw]]:
        """By case."""
        for case, row in zip(self.cases, self._rows, strict=True):
            if not case.parts:
                row += fresh_draws([case], each - len(row), *self._purpose, case.fingerprint, skip=len(row))
        return [row[:each] for row in self._rows]


def _some(count: int, parts: slice) -> range:
    return range(count)[parts] or range(count)


def _held_out(cases: Sequence[Case]) -> Sequence[Case]:
    """The target's cases for confirming on, unless the choice is made on them."""
    held_out, used = cases[0].target.usual_validation, {case.fingerprint for case in cases}
    return () if any(case.fingerprint in used for case in held_out) else held_out


class Duel:
    """Paired runs that grow. The `estimate` errs with a chance of `level`, at all its looks together.

    `only_look` promises that it grows just once, which allows a tighter interval.
    """

    def __init__(
        self, variant: Variant, base: Variant, draws: Draws, level: float = LEVEL, only_look: bool = False
    ) -> None:
        self.variant, self.base, self.draws = variant, base, draws
        self._level, self._only_look = level, only_look
        self.runs: Sequence[Sequence[Outcome]] = []  # by case
        self.base_runs: Sequence[Sequence[Outcome]] = []
        self.estimate = Estimate(math.nan, -math.inf, math.inf, 0)

    @property
    def pairs(self) -> int:
        return sum(map(len, self.runs))

    @property
    def is_exhausted(self) -> bool:
        """Whether more runs would add nothing: they would repeat, or one side always fails."""
        whole = all(case.parts for case in self.draws.cases)
        return bool(self.runs) and (whole or self.estimate.exact or math.isnan(self.estimate.percent))

    def by_case(self) -> dict[str, Estimate]:
        cases = self.draws.cases
        return {case.name: self._estimate(slice(at, at + 1), LEVEL) for at, case in enumerate(cases)}

    def draws_with(self, more: int) -> list[list[Draw]]:
        """Its draws once it has `more` pairs. The parts of a case are all taken at once."""
        cases = self.draws.cases
        each = math.ceil((self.pairs + more) / len(cases))
        return self.draws.first(max(each, *(case.parts or 0 for case in cases)))

    def look(self, draws: Sequence[Sequence[Draw]]) -> None:
        self.runs, self.base_runs = (
            [side.on(row).outcomes for row in draws] for side in (self.variant, self.base)
        )
        self.estimate = self._estimate(slice(None), self._level)

    def _estimate(self, some: slice, level: float) -> Estimate:
        cases, runs, base_runs = self.draws.cases[some], self.runs[some], self.base_runs[some]
        surprise = self.base.target.surprise([self.variant.contender, self.base.contender])
        return estimate_runs(cases, runs, base_runs, level, self._only_look, surprise)


def grow(more: Mapping[Duel, int], effort: Effort) -> None:
    """Add that many pairs to each duel, in one batch of runs."""
    draws = {duel: duel.draws_with(pairs) for duel, pairs in more.items()}
    effort.run(
        (side, draw)
        for duel, rows in draws.items()
        for side in (duel.base, duel.variant)
        for row in rows
        for draw in row[duel.pairs // len(rows) :]
    )
    for duel, rows in draws.items():
        duel.look(rows)
