"""The sampler that a recipe names, with the asker that suits it."""

import threading
import warnings

from optuna import samplers
from optuna.exceptions import ExperimentalWarning

from tuning.spaces.space import Space
from tuning.studies.journal import JournalWriter
from tuning.studies.recipe import Recipe
from tuning.studies.sampling.askers import Asker, InBulk, Replaying, Reseeding
from tuning.studies.sampling.evolution import Evolving
from tuning.studies.sampling.samplers import ClimbSampler, GridSampler, batch_seed


def new_asker(recipe: Recipe, space: Space, journal: JournalWriter, stop: threading.Event) -> Asker:
    name, seed, batch = recipe.sampler_of(space), recipe.seed, recipe.population
    context = (space, batch, journal, stop)
    if name == "cmaes":
        return Evolving(seed, recipe.goal == "fit", *context)
    if name == "tpe":
        return Reseeding(lambda index: samplers.TPESampler(seed=batch_seed(seed, index)), *context)
    if name == "random":
        return Reseeding(
            lambda index: samplers.RandomSampler(batch_seed(seed, index)), *context, learns=False
        )
    if name == "qmc":
        with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
            return Replaying(samplers.QMCSampler(scramble=True, seed=batch_seed(seed, 0)), *context)
    if name not in ("climb", "grid"):
        return Replaying(recipe.fresh_given_sampler(), *context)
    ours = (
        ClimbSampler(space, seed, batch)
        if name == "climb"
        else GridSampler(space, seed, batch, recipe.levels_of(space))
    )
    if recipe.goal == "fit" and recipe.target.is_quick(recipe.subject):
        return InBulk(ours, *context)
    return Reseeding(lambda _: ours, *context)
