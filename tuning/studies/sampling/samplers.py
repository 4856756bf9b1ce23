"""Our own Optuna samplers.

Trial 0 is the starting point, and batches of equal size follow it. A batch depends only on the seed and
on the trials before it, so neither the number of workers nor an interruption changes a study.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from optuna import Study
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from tuning.spaces.space import Space
from tuning.studies.journal import Trial, ranking
from tuning.targets.draws import derive_seed

Points = NDArray[np.float64]  # of the unit cube, a row each
Distributions = dict[str, BaseDistribution]


def distributions_of(space: Space) -> Distributions:
    return {
        each.name: IntDistribution(int(each.low), int(each.high), each.log)
        if each.integer
        else FloatDistribution(each.low, each.high, each.log)
        for each in space.dimensions
    }


def batch_seed(seed: int, index: int) -> int:
    return derive_seed("sampler", seed, index)


class JointSampler(BaseSampler):
    """Proposes all of a space's parameters at once."""

    def __init__(self, space: Space) -> None:
        self.space, self.distributions = space, distributions_of(space)

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> Distributions:
        return self.distributions

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        raise ValueError(f"the sampler has no usable value for {param_name}")


class BatchSampler(JointSampler):
    """Can also give a whole batch at once, for trials that are too short to be asked for one by one."""

    def __init__(self, space: Space, seed: int, batch: int) -> None:
        super().__init__(space)
        self.seed, self.batch = seed, batch
        self._earlier: list[Trial] = []
        self._proposed: dict[int, list[tuple[float, ...]]] = {}

    @abstractmethod
    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        """Batch `index`. `earlier` holds at least the trials before it."""

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: Distributions
    ) -> dict[str, Any]:
        index, place = divmod(trial.number - 1, self.batch)
        if index not in self._proposed:
            for each in study.get_trials(deepcopy=False)[len(self._earlier) : 1 + index * self.batch]:
                values = tuple(each.params[name] for name in self.space.names)
                score, dropped = (
                    math.inf if each.value is None else each.value,
                    each.state == TrialState.PRUNED,
                )
                self._earlier.append(Trial(each.number, values, score, score, 0, dropped))
            self._proposed = {index: self.space.decode(self.propose(index, self._earlier))}
        return self.space.named(self._proposed[index][place])


class GridSampler(BatchSampler):
    """Every point of a grid once, shuffled so that a study that is cut short still covers the space.

    Optuna's own lists the whole grid, and notes its axes on every trial.
    """

    def __init__(self, space: Space, seed: int, batch: int, levels: int) -> None:
        super().__init__(space, seed, batch)
        self._axes = [each.to_unit(each.levels(levels)) for each in space.dimensions]
        self._order = np.random.default_rng(batch_seed(seed, 0)).permutation(space.grid_size(levels))

    def propose(self, index: int, earlier: Sequence[Trial]) -> Points:
        chosen = self._order[index * self.batch : (index + 1) * self.batch]
        places = np.unravel_index(chosen, [len(axis) for axis in self._axes])
        return np.column_stack([axis[place] for axis, place in zip(self._axes, places, strict=True)])


class ClimbSampler(BatchSampler):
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
        rng = np.random.default_rng(batch_seed(self.seed, index))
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
