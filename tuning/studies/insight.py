"""What a study's trials show, at a cost that does not grow with their number."""

import heapq
import warnings
from collections.abc import Sequence

from tuning.spaces.space import Space
from tuning.studies.journal import Trial, ranking

FEWEST_FOR_IMPORTANCE = 20
_MOST_FOR_IMPORTANCE = 1500


def thinned(trials: Sequence[Trial], most: int) -> Sequence[Trial]:
    """At most `most` trials, evenly spaced from the first."""
    return trials[:: max(1, -(-len(trials) // most))]


def leaders(trials: Sequence[Trial], count: int) -> list[Trial]:
    """The best trials, in order."""
    return heapq.nsmallest(count, trials, key=ranking)


def records(trials: Sequence[Trial]) -> list[Trial]:
    """Each trial that was the best so far."""
    found: list[Trial] = []
    for trial in trials:
        if trial.is_whole and (not found or trial.score < found[-1].score):
            found.append(trial)
    return found


def importances(space: Space, trials: Sequence[Trial]) -> dict[str, float]:
    """Optuna's PED-ANOVA, the most important first; empty while there is too little to go on."""
    sample = thinned(trials, _MOST_FOR_IMPORTANCE)
    if len(sample) < FEWEST_FOR_IMPORTANCE or len({trial.score for trial in sample}) == 1:
        return {}
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study()
    shares = dict.fromkeys(space.names, optuna.distributions.FloatDistribution(0, 1))
    study.add_trials(
        optuna.create_trial(
            value=trial.score, params=dict(zip(shares, point, strict=True)), distributions={**shares}
        )
        for trial, point in zip(sample, space.encode([each.values for each in sample]).tolist(), strict=True)
    )
    with warnings.catch_warnings(action="ignore"):
        return optuna.importance.get_param_importances(study)
