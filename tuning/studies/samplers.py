"""Samplers propose points of the unit cube, a batch at a time.

Trial 0 is the starting point, and batches of equal size follow it. A batch depends only on the seed and
on the trials before it, so neither the number of workers nor an interruption changes a study.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuning.spaces.space import Space
from tuning.studies.journal import Trial, ranking
from tuning.targets.draws import derive_seed

Points = NDArray[np.float64]


class RandomSampler:
    limit: float = math.inf  # how many trials it can propose, the start included
    generational = False  # whether a candidate competes only with those of its own batch

    def __init__(self, space: Space, seed: int, batch: int) -> None:
        self.space, self.seed, self.batch = space, seed, batch

    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        """Batch `index`. `earlier` holds at least the trials before it."""
        return np.random.default_rng(self._seed_of(index)).random((self.batch, len(self.space)))

    def centres(self, trials: Sequence[Trial]) -> Points:
        """Where the sampler believes the best values lie, apart from any one trial's luck."""
        return np.empty((0, len(self.space)))

    def _seed_of(self, index: int) -> int:
        return derive_seed("sampler", self.seed, index)


class GridSampler(RandomSampler):
    """Every point of a grid once, shuffled so that a study that is cut short still covers the space."""

    def __init__(self, space: Space, seed: int, batch: int, levels: int) -> None:
        super().__init__(space, seed, batch)
        self._axes = [each.to_unit(each.levels(levels)) for each in space.dimensions]
        self._order = np.random.default_rng(self._seed_of(0)).permutation(space.grid_size(levels))
        self.limit = len(self._order) + 1

    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        chosen = self._order[index * self.batch : (index + 1) * self.batch]
        places = np.unravel_index(chosen, [len(axis) for axis in self._axes])
        return np.column_stack([axis[place] for axis, place in zip(self._axes, places, strict=True)])


class TpeSampler(RandomSampler):
    """Optuna's tree-structured Parzen estimator, on a copy of the study in memory."""

    def __init__(self, space: Space, seed: int, batch: int) -> None:
        super().__init__(space, seed, batch)
        self._study = optuna_study(space, [])
        self._told = 0

    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        import optuna

        known = 1 + index * self.batch
        self._study.add_trials(_optuna_trials(self.space, earlier[self._told : known]))
        self._told = known
        self._study.sampler = optuna.samplers.TPESampler(seed=self._seed_of(index))
        distributions = _unit_distributions(self.space)
        asked = [self._study.ask(distributions) for _ in range(self.batch)]
        for trial in asked:  # they come back through `earlier`, with their results
            self._study.tell(trial, state=optuna.trial.TrialState.FAIL)
        return np.array([[trial.params[name] for name in distributions] for trial in asked])


class ClimbSampler(RandomSampler):
    """Changes a few parameters of one of the best trials so far.

    One construction's cost is too rough for a distribution to settle on, but a lucky trial's near
    neighbours share most of its order of exams, and so most of its luck.
    """

    ELITE = 8
    STEPS = (0.05, 0.5)  # the spread of a change, as a share of the range, is log-uniform between these
    PATIENCE, GAIN = 15, 0.002  # so many batches without this gain end a climb
    KICK = 0.3  # the next one starts from the best trial, with this share of its parameters changed

    def __init__(self, space: Space, seed: int, batch: int) -> None:
        super().__init__(space, seed, batch)
        self._least_step = np.array([each.integer / (each.high - each.low + 1) for each in space.dimensions])
        self._elite: list[Trial] = []
        self._told, self._stale, self._bar = 0, 0, math.inf

    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        known = 1 + index * self.batch
        for end in range(self._told + self.batch if self._told else 1, known + 1, self.batch):
            self._learn(earlier[self._told : end])
            self._told = end
        leaders = self._elite or [min(earlier[:known], key=ranking)]
        rng = np.random.default_rng(self._seed_of(index))
        parents = rng.choice(self.space.encode([trial.values for trial in leaders]), self.batch)
        changed = rng.random(parents.shape) < (1 / len(self.space) if self._elite else self.KICK)
        changed[np.arange(self.batch), rng.integers(len(self.space), size=self.batch)] = True
        low, high = np.log(self.STEPS)
        steps = rng.normal(0, np.exp(rng.uniform(low, high, parents.shape)))
        return parents + changed * (steps + np.sign(steps) * self._least_step)

    def _learn(self, batch: Sequence[Trial]) -> None:
        # Of equal scores the latest stays, so that the elite is diverse and drifts across a plateau.
        distinct = {ranking(trial): trial for trial in (*self._elite, *batch)}
        self._elite = sorted(distinct.values(), key=ranking)[: self.ELITE]
        self._stale += 1
        if self._elite[0].score < self._bar:
            self._stale, self._bar = 0, self._elite[0].score * (1 - self.GAIN)
        if self._stale == self.PATIENCE:
            self._elite, self._bar = [], math.inf


class CmaSampler(RandomSampler):
    """CMA-ES from the `cmaes` package, rebuilt from the trials on a resume.

    Optuna's wrapper would pickle its state into the study, and does not give out the population's mean.
    It searches an unbounded space that is folded into the cube, so that no sample is ever rejected.
    """

    generational = True
    SIGMA = 0.2
    PATIENCE = 25  # generations without a new best before a restart

    def __init__(self, space: Space, seed: int, batch: int, restarts: bool) -> None:
        super().__init__(space, seed, batch)
        self._restarts = restarts
        self._means: list[Points] = []
        self._best_score = math.inf
        self._best_point = space.encode([space.start])[0]
        self._restart()

    def _restart(self) -> None:
        from cmaes import CMA

        self._optimiser = CMA(self._best_point.copy(), self.SIGMA, population_size=self.batch)
        self._run_best, self._stale = math.inf, 0

    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        self._learn(earlier, index)
        self._optimiser.reseed_rng(self._seed_of(index))
        return np.round([self._optimiser.ask() for _ in range(self.batch)], 5)

    def centres(self, trials: Sequence[Trial]) -> Points:
        self._learn(trials, (len(trials) - 1) // self.batch)
        if not self._means:
            return super().centres(trials)
        # The mean wanders with each generation's draws; averaging it over time takes that out too.
        spans = sorted({1, *(max(1, len(self._means) // part) for part in (8, 3))})
        return np.array([np.mean(self._means[-span:], axis=0) for span in spans])

    def _learn(self, trials: Sequence[Trial], generations: int) -> None:
        for index in range(len(self._means), generations):
            ranked = sorted(trials[1 + index * self.batch : 1 + (index + 1) * self.batch], key=ranking)
            self._optimiser.tell([(np.array(trial.point), rank) for rank, trial in enumerate(ranked)])
            self._means.append(self._optimiser.mean.copy())
            leader = ranked[0]
            self._stale = 0 if leader.score < self._run_best else self._stale + 1
            self._run_best = min(self._run_best, leader.score)
            if leader.score < self._best_score or not self._restarts:
                self._best_score, self._best_point = leader.score, np.array(leader.point)
            all_alike = leader.score == ranked[-1].score
            if all_alike or self._optimiser.should_stop() or (self._restarts and self._stale > self.PATIENCE):
                self._restart()


def optuna_study(space: Space, trials: Sequence[Trial]) -> Any:
    """The trials as an Optuna study in memory, with every parameter scaled to [0, 1]."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study()
    study.add_trials(_optuna_trials(space, trials))
    return study


def _optuna_trials(space: Space, trials: Sequence[Trial]) -> list[Any]:
    from optuna.trial import TrialState, create_trial

    distributions = _unit_distributions(space)
    return [
        create_trial(
            state=TrialState.PRUNED if trial.dropped else TrialState.COMPLETE,
            value=trial.score,
            params=dict(zip(distributions, point, strict=True)),
            distributions=distributions,
        )
        for trial, point in zip(trials, space.encode([each.values for each in trials]).tolist(), strict=True)
    ]


def _unit_distributions(space: Space) -> dict[str, Any]:
    from optuna.distributions import FloatDistribution

    return dict.fromkeys(space.names, FloatDistribution(0, 1))
