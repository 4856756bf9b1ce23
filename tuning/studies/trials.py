"""Runs a study's trials, and picks the winner among them."""

import itertools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tuning.running.executors import Executor
from tuning.spaces.space import Space
from tuning.studies.journal import JournalWriter, Trial, ranking
from tuning.studies.recipe import Recipe
from tuning.studies.samplers import RandomSampler
from tuning.targets.contenders import Contender
from tuning.targets.draws import fresh_draws
from tuning.targets.target import Draw, Outcome, Task

FINAL_TRIALS = 4  # the best trials that enter the final, beside the start and the sampler's centres
FINAL_DRAWS = 4  # the final has this many times a trial's draws


class Finalist(NamedTuple):
    contender: Contender
    values: dict[str, float]
    trial: int | None  # None for a sampler's centre or a rival


@dataclass
class Arena:
    """Where candidates meet: the training draws, and what makes costs on them comparable."""

    recipe: Recipe
    scales: dict[str, float]  # by fingerprint; all 1 when the goal is to fit
    executor: Executor
    stop: threading.Event

    def draws(self, *purpose: int | str, times: int = 1) -> list[Draw]:
        recipe = self.recipe
        if recipe.goal == "fit":
            return [Draw(each, recipe.seed) for each in recipe.train]
        return fresh_draws(recipe.train, recipe.draws * times, recipe.seed, *purpose)

    def play(self, contenders: Sequence[Contender], draws: Sequence[Draw]) -> Iterator[list[Outcome]]:
        """Each contender's outcomes on all the draws."""
        tasks = [Task(contender, draw, self.recipe.iterations) for contender in contenders for draw in draws]
        with closing(self.executor.map(tasks, self.stop)) as outcomes:
            for _ in contenders:
                yield list(itertools.islice(outcomes, len(draws)))

    def race(self, contenders: Sequence[Contender], draws: Sequence[Draw]) -> Iterator[list[Outcome]]:
        """As `play`, but the worse half on the first third of the draws is dropped there."""
        instances = len(self.recipe.train)
        heat = instances * math.ceil(len(draws) / instances / 3)
        if heat == len(draws) or len(contenders) < 4:
            yield from self.play(contenders, draws)
            return
        early = list(self.play(contenders, draws[:heat]))
        scores = [self.score(outcomes, draws) for outcomes in early]
        bar = sorted(scores)[(len(scores) - 1) // 2]
        survivors = [each for each, score in zip(contenders, scores, strict=True) if score <= bar]
        late = self.play(survivors, draws[heat:])
        for outcomes, score in zip(early, scores, strict=True):
            yield outcomes + next(late) if score <= bar else outcomes

    def score(self, outcomes: Sequence[Outcome], draws: Sequence[Draw]) -> float:
        played = zip(outcomes, draws, strict=False)
        return sum(each.cost / self.scales[draw.case.fingerprint] for each, draw in played) / len(outcomes)


def run_trials(
    arena: Arena,
    space: Space,
    sampler: RandomSampler,
    journal: JournalWriter,
    total: int,
    on_trial: Callable[[Trial], None],
) -> None:
    """Bring the journal up to `total` trials, or to the end of a grid."""
    subject = arena.recipe.target.for_tuning(space.subject)
    total = int(min(total, sampler.limit))
    while (done := len(journal.trials)) < total:
        index, skipped = divmod(max(done - 1, 0), sampler.batch)
        if done == 0:
            points, rows, candidates = None, [space.start], [subject]
        else:
            points = sampler.propose(index, journal.trials)[skipped : skipped + total - done]
            rows = space.decode(points)
            candidates = [subject.changed(space.named(row)) for row in rows]
        draws = arena.draws("train", index if sampler.generational else 0)
        for place, outcomes in enumerate(arena.race(candidates, draws)):
            trial = Trial(
                done + place,
                rows[place],
                arena.score(outcomes, draws),
                sum(outcome.cost for outcome in outcomes) / len(outcomes),
                sum(not outcome.feasible for outcome in outcomes),
                dropped=len(outcomes) < len(draws),
                point=tuple(points[place].tolist()) if sampler.generational and points is not None else None,
            )
            journal.append(trial, sum(outcome.seconds for outcome in outcomes))
            on_trial(trial)
        journal.flush()


def choose_winner(
    arena: Arena,
    space: Space,
    sampler: RandomSampler,
    trials: Sequence[Trial],
    rivals: Sequence[Contender] = (),
) -> Finalist:
    """To fit, the best trial. To generalise, the best of a few on draws that no trial has seen."""
    finalists = [finalist_of(space, trials[0])]  # first, so that it wins a tie
    if arena.recipe.goal == "fit":
        finalists.append(finalist_of(space, min(trials, key=ranking)))
    else:
        centres = map(space.named, space.decode(sampler.centres(trials)))
        finalists += [Finalist(space.subject.changed(values), values, None) for values in centres]
        recent = trials[-2 * sampler.batch :] if sampler.generational else trials
        finalists += [finalist_of(space, trial) for trial in sorted(recent, key=ranking)[:FINAL_TRIALS]]
    finalists += [Finalist(rival, {}, None) for rival in rivals]
    draws = arena.draws("final", times=FINAL_DRAWS)
    outcomes = arena.race([finalist.contender for finalist in finalists], draws)
    scores = [arena.score(own, draws) if len(own) == len(draws) else math.inf for own in outcomes]
    return finalists[int(np.argmin(scores))]


def finalist_of(space: Space, trial: Trial) -> Finalist:
    values = space.named(trial.values)
    return Finalist(space.subject.changed(values) if trial.number else space.subject, values, trial.number)
