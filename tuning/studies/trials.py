"""Runs a study's trials, and picks the winner among them."""

import itertools
import math
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fuzzy import InputError
from tuning.judging.evaluation import run_tasks
from tuning.running.executors import Executor
from tuning.spaces.space import Space
from tuning.studies.generations import centres
from tuning.studies.journal import JournalWriter, Trial, ranking
from tuning.studies.recipe import Recipe
from tuning.targets.contenders import Contender
from tuning.targets.draws import fresh_draws
from tuning.targets.outcomes import cost_scale, count_failures
from tuning.targets.target import Draw, Outcome, Task

FINAL_TRIALS = 4  # the best trials that enter the final, beside the start and the population's centres
FINAL_DRAWS = 4  # the final has this many times a trial's draws
_FEWEST_TO_RACE = 4
_MOST_HOPELESS = 5


class Finalist(NamedTuple):
    contender: Contender
    values: dict[str, float]
    trial: int | None  # None for a population's centre or a rival


@dataclass
class Arena:
    """Where candidates meet: the training draws, and what makes costs on them comparable."""

    recipe: Recipe
    scales: dict[str, float]  # by fingerprint; all 1 when the goal is to fit
    executor: Executor
    stop: threading.Event
    broken: list[Outcome] = field(default_factory=list)  # runs of a user's function that gave no cost
    has_worked: bool = False  # whether any run has given one
    _hopeless: int = 0  # contenders before that, all of whose runs broke

    def scale_by(self, usual: Sequence[Outcome]) -> None:
        """From an outcome on each training case."""
        self.scales = dict(zip(self.scales, map(cost_scale, usual), strict=True))

    def draws(self, *purpose: int | str, times: int = 1) -> list[Draw]:
        recipe = self.recipe
        if recipe.goal == "fit":
            return [Draw(each, recipe.seed) for each in recipe.train]
        return fresh_draws(recipe.train, recipe.draws * times, recipe.seed, *purpose)

    def play(self, contenders: Sequence[Contender], draws: Sequence[Draw]) -> Generator[list[Outcome]]:
        """Each contender's outcomes on all the draws."""
        tasks = [Task(contender, draw, self.recipe.iterations) for contender in contenders for draw in draws]
        with closing(self.executor.map(tasks, self.stop)) as outcomes:
            for _ in contenders:
                own = list(itertools.islice(outcomes, len(draws)))
                self.broken += [outcome for outcome in own if outcome.failure]
                self._check_that_it_works(own)
                yield own

    def _check_that_it_works(self, outcomes: Sequence[Outcome]) -> None:
        """A start may be so poor that its runs fail. If the next few do too, the function is at fault."""
        self.has_worked |= any(not each.failure for each in outcomes)
        self._hopeless += 1
        if not self.has_worked and self._hopeless >= _MOST_HOPELESS:
            failure = count_failures(self.broken)[0][0]
            cause = (
                f"its first {len(self.broken)} runs all failed, so the study has stopped: {failure.summary}"
            )
            raise InputError(f"{cause}\n{failure.traceback}".strip(), self.recipe.target.name)

    def as_solved(self, contender: Contender) -> Sequence[Outcome]:
        """What `fwb solve` gives on each training instance, with the study's seed and iterations."""
        recipe = self.recipe
        tasks = [Task(contender, Draw(each, recipe.seed), recipe.iterations, True) for each in recipe.train]
        return run_tasks(tasks, self.executor, self.stop)

    def heat(self, entrants: int, draws: Sequence[Draw]) -> int:
        """After how many of the draws the worse half is dropped; 0 if that would not pay."""
        cases = len(self.recipe.train)
        heat = cases * math.ceil(len(draws) / cases / 3)
        return heat if heat < len(draws) and entrants >= _FEWEST_TO_RACE else 0

    def race(
        self, contenders: Sequence[Contender], draws: Sequence[Draw], heat: int, wanted: slice = slice(None)
    ) -> Iterator[list[Outcome]]:
        """The `wanted` contenders' outcomes. All run the heat, so that no fate depends on who is wanted."""
        if not heat:
            yield from self.play(contenders[wanted], draws)
            return
        early = list(self.play(contenders, draws[:heat]))
        scores = [self.score(outcomes, draws) for outcomes in early]
        bar = sorted(scores)[(len(scores) - 1) // 2]
        places = range(len(contenders))[wanted]
        survivors = [contenders[place] for place in places if scores[place] <= bar]
        with closing(self.play(survivors, draws[heat:])) as late:
            for place in places:
                yield early[place] + next(late) if scores[place] <= bar else early[place]

    def score(self, outcomes: Sequence[Outcome], draws: Sequence[Draw]) -> float:
        played = zip(outcomes, draws, strict=False)
        return sum(each.cost / self.scales[draw.case.fingerprint] for each, draw in played) / len(outcomes)


def run_trials(
    arena: Arena, space: Space, journal: JournalWriter, total: int, on_trial: Callable[[Trial], None]
) -> None:
    """Bring the journal up to `total` trials, or to the end of a grid."""
    from tuning.studies.sampling.choosing import new_asker

    recipe, limit = arena.recipe, arena.recipe.limit_of(space)
    total = min(total, limit)
    if len(journal.trials) >= total:
        return
    asker = new_asker(recipe, space, journal, arena.stop)
    exposed = space.about(recipe.target.for_tuning(space.subject))
    while (done := len(journal.trials)) < total:
        index, skipped = divmod(max(done - 1, 0), recipe.population)
        first = done - skipped
        entrants = min(recipe.population, limit - first) if done else 1
        count = min(entrants, total - first)
        draws = arena.draws("train", index if recipe.evolves(space) else 0)
        heat = arena.heat(entrants, draws)
        proposals = asker.ask(index, entrants if heat else count) if done else asker.ask_start()
        candidates = [recipe.candidate(exposed, space.named(each.values)) for each in proposals]
        for place, outcomes in enumerate(arena.race(candidates, draws, heat, slice(skipped, count)), skipped):
            trial = Trial(
                first + place,
                proposals[place].values,
                arena.score(outcomes, draws),
                sum(outcome.cost for outcome in outcomes) / len(outcomes),
                sum(not outcome.feasible for outcome in outcomes),
                dropped=len(outcomes) < len(draws),
                point=proposals[place].point,
            )
            asker.tell(trial)
            on_trial(trial)
        journal.flush()


def leading_values(recipe: Recipe, space: Space, trials: Sequence[Trial]) -> list[dict[str, float]]:
    """The centres of the population, if the sampler has one."""
    points = centres(trials, recipe.population) if recipe.evolves(space) else []
    return [space.named(space.decode(point[None])[0]) for point in points]


def choose_winner(
    arena: Arena, space: Space, trials: Sequence[Trial], rivals: Sequence[Contender] = ()
) -> Finalist:
    """To fit, the best trial. To generalise, the best of a few on draws that no trial has seen."""
    recipe = arena.recipe
    means, best = [], [min(trials, key=ranking)]
    if recipe.goal == "generalise":
        means = leading_values(recipe, space, trials)
        # Each generation has its own draws, so the best scores of all may be lucky. The latest compete too.
        pools = [trials[-2 * recipe.population :], trials] if recipe.evolves(space) else [trials]
        best = list(
            dict.fromkeys(each for pool in pools for each in sorted(pool, key=ranking)[:FINAL_TRIALS])
        )
    entrants = [
        (space.named(trials[0].values), 0),  # first, so that it wins a tie
        *((values, None) for values in means),
        *((space.named(trial.values), trial.number) for trial in best),
    ]
    finalists = [Finalist(recipe.candidate(space, values), values, number) for values, number in entrants]
    finalists += [Finalist(rival, {}, None) for rival in rivals]
    draws = arena.draws("final", times=FINAL_DRAWS)
    outcomes = arena.race([each.contender for each in finalists], draws, arena.heat(len(finalists), draws))
    scores = [arena.score(own, draws) if len(own) == len(draws) else math.inf for own in outcomes]
    return finalists[int(np.argmin(scores))]
