"""Optuna's CMA-ES, a generation at a time."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import optuna
from optuna.distributions import FloatDistribution
from optuna.trial import FrozenTrial, create_trial

from tuning.spaces.space import Space
from tuning.studies.generations import generation
from tuning.studies.sampling.askers import Asker, Proposal
from tuning.studies.sampling.samplers import Distributions, batch_seed

PATIENCE = 25  # generations without a new best before a fit restarts
_REACH = 50


class MirroredCmaEs(optuna.samplers.CmaEsSampler):
    """Searches far beyond the unit cube, and mirrors each point back into it.

    Within the ranges themselves, most samples of a rule table would be rejected and drawn again, and a
    whole number would lose what it had gathered towards its next value.
    """

    def __init__(self, space: Space, start: Sequence[float], size: int, seed: int) -> None:
        self.axes: Distributions = {
            f"axis {at}": FloatDistribution(-_REACH, _REACH) for at in range(len(space))
        }
        self.points: list[tuple[float, ...]] = []
        self._space = space
        x0, sigma = dict(zip(self.axes, start, strict=True)), space.first_step / (2 * _REACH)
        with warnings.catch_warnings():  # Optuna 5 has no other way to start from the controller's own values
            warnings.filterwarnings("ignore", "`(x0|sigma0)` has been deprecated")
            super().__init__(x0=x0, sigma0=sigma, n_startup_trials=0, popsize=size, seed=seed)

    def infer_relative_search_space(self, study: optuna.Study, trial: FrozenTrial) -> Distributions:
        return self.axes

    def sample_relative(
        self, study: optuna.Study, trial: FrozenTrial, search_space: Distributions
    ) -> dict[str, Any]:
        point = np.round(list(super().sample_relative(study, trial, search_space).values()), 5)
        self.points.append(tuple(point.tolist()))
        return self._space.named(self._space.decode(point[None])[0])


class Evolving(Asker):
    """Optuna keeps CMA-ES's state in a trial's notes. They are carried from one short study to the next.

    A dropped trial's score is from other draws than a survivor's, so a generation is recalled by rank.
    """

    def __init__(self, seed: int, restarts: bool, *context: Any) -> None:
        super().__init__(*context)
        self._seed, self._restarts = seed, restarts
        self._start = self._best_point = tuple(self.space.encode([self.space.start])[0].tolist())
        self._best_score = self._run_best = math.inf
        self._stale = self._reviewed = 0
        self._next = 0  # the first generation that has no state yet
        self._state: dict[str, Any] | None = None  # of the one before

    def ask(self, index: int, count: int) -> list[Proposal]:
        self._review(index)
        while self._next <= index:  # more than once only on a resume
            self._advance()
        sampler = self._new_sampler(index)
        # Without a finished trial that holds the state, each ask would work it out again.
        self._open(index * self.batch, sampler, [create_trial(value=0, system_attrs=self._state)])
        proposals = self._ask(index, count)
        return [Proposal(each.values, point) for each, point in zip(proposals, sampler.points, strict=True)]

    def _new_sampler(self, index: int) -> MirroredCmaEs:
        return MirroredCmaEs(self.space, self._start, self.batch, batch_seed(self._seed, index))

    def _advance(self) -> None:
        """One ask, which is never run, makes the sampler learn from the last generation."""
        index, sampler = self._next, self._new_sampler(self._next)
        parents = [] if self._state is None else generation(self.journal.trials, index - 1, self.batch)
        recalled = [
            create_trial(
                value=rank,
                params=dict(zip(sampler.axes, parent.point or (), strict=True)),
                distributions=sampler.axes,
                system_attrs=self._state,
            )
            for rank, parent in enumerate(parents)
        ]
        self._open(1 + index * self.batch - len(recalled), sampler, recalled)
        self._ask(index, 1)
        self._state, self._next = self._study.get_trials(deepcopy=False)[-1].system_attrs, index + 1

    def _review(self, generations: int) -> None:
        """Start afresh from the best trial where the population has collapsed, or a fit has stalled."""
        for index in range(self._reviewed, generations):
            ranked = generation(self.journal.trials, index, self.batch)
            leader = ranked[0]
            self._stale = 0 if leader.score < self._run_best else self._stale + 1
            self._run_best = min(self._run_best, leader.score)
            if leader.score < self._best_score or not self._restarts:
                self._best_score, self._best_point = leader.score, leader.point or self._start
            if leader.score == ranked[-1].score or (self._restarts and self._stale > PATIENCE):
                self._start, self._state, self._next = self._best_point, None, index + 1
                self._run_best, self._stale = math.inf, 0
        self._reviewed = generations
