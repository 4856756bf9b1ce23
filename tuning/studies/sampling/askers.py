"""Asking Optuna for a batch of trials, and telling it their results.

The askers differ in how they bring their sampler to the start of a batch. Each does so from the finished
trials alone, which is why a resumed study is the same study.
"""

import threading
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import optuna
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState, create_trial

from tuning.spaces.space import Space
from tuning.studies.journal import JournalWriter, Trial
from tuning.studies.sampling.backend import Backend
from tuning.studies.sampling.samplers import BatchSampler, Distributions, JointSampler, distributions_of
from tuning.targets.target import Stopped


class Proposal(NamedTuple):
    values: tuple[float, ...]
    point: tuple[float, ...] | None = None


class Tidied(JointSampler):
    """Another sampler's values as they will run: rounded, and with a monotone table straightened.

    A trial that the journal already has keeps its values, whatever is proposed for it now.
    """

    def __init__(self, space: Space, sampler: BaseSampler, backend: Backend) -> None:
        super().__init__(space)
        self.sampler, self._backend = sampler, backend

    def sample_relative(
        self, study: optuna.Study, trial: FrozenTrial, search_space: Distributions
    ) -> dict[str, Any]:
        sampler, finished = self.sampler, self._backend.journal.trials
        joint = sampler.sample_relative(study, trial, sampler.infer_relative_search_space(study, trial))
        if len(joint) < len(search_space):
            trial = study.get_trials(deepcopy=False)[trial.number]  # with what the sampler has noted on it
        values = [
            joint[name] if name in joint else sampler.sample_independent(study, trial, name, distribution)
            for name, distribution in search_space.items()
        ]
        number = self._backend.first + trial.number
        return self.space.named(
            finished[number].values if number < len(finished) else self.space.tidied([values])[0]
        )

    def before_trial(self, study: optuna.Study, trial: FrozenTrial) -> None:
        self.sampler.before_trial(study, trial)

    def after_trial(
        self, study: optuna.Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        try:
            self.sampler.after_trial(study, trial, state, values)
        except RuntimeError as error:
            if "Study.stop" not in str(error):  # an exhausted sampler calls it, but the total is ours to set
                raise


class Asker:
    """`ask_start` or `ask`, then `tell` for each new trial in order."""

    def __init__(self, space: Space, batch: int, journal: JournalWriter, stop: threading.Event) -> None:
        self.space, self.batch, self.journal, self._stop = space, batch, journal, stop
        self._distributions = distributions_of(space)
        self._asked: dict[int, optuna.Trial] = {}

    def ask_start(self) -> list[Proposal]:
        self._open(0, optuna.samplers.RandomSampler(0))
        self._study.enqueue_trial(self.space.named(self.space.start))
        with warnings.catch_warnings():  # trial 0 is the start, even where a range was narrowed away from it
            warnings.filterwarnings("ignore", "Fixed parameter .* is out of range")
            self._asked = {0: self._study.ask(self._distributions)}
        return [Proposal(self.space.start)]

    def ask(self, index: int, count: int) -> list[Proposal]:
        """The first `count` of batch `index`, those that the journal has included."""
        self._prepare(index)
        return self._ask(index, count)

    def tell(self, trial: Trial) -> None:
        asked = self._asked.pop(trial.number)
        for key, value in _notes(trial).items():
            asked.set_user_attr(key, value)
        self._finish(asked, trial)
        self._backend.keep(trial)

    def _prepare(self, index: int) -> None:
        raise NotImplementedError

    def _open(self, first: int, sampler: BaseSampler, recalled: Iterable[FrozenTrial] = ()) -> None:
        """An Optuna study that begins at trial `first`, with the `recalled` trials."""
        self._backend = Backend(self.journal, first)
        self._sampler = Tidied(self.space, sampler, self._backend)
        self._study = self._backend.open_study(self._sampler)
        self._study.add_trials(recalled)

    def _ask(self, index: int, count: int) -> list[Proposal]:
        first, self._asked = 1 + index * self.batch, {}
        for number in range(first, first + count):
            if self._stop.is_set():
                raise Stopped
            self._asked[number] = self._study.ask(self._distributions)
        proposals = [Proposal(tuple(self._values(number))) for number in self._asked]
        for trial in self.journal.trials[first : first + count]:
            self._finish(self._asked.pop(trial.number), trial)
        return proposals

    def _values(self, number: int) -> Iterable[float]:
        return self._asked[number].relative_params.values()

    def _finish(self, asked: optuna.Trial, trial: Trial) -> None:
        if trial.dropped:
            asked.report(trial.score, 0)
            self._study.tell(asked, state=TrialState.PRUNED)
        else:
            self._study.tell(asked, trial.score)

    def _frozen(self, trial: Trial) -> FrozenTrial:
        values = trial.values if trial.number else self.space.tidied([trial.values])[0]
        return create_trial(
            state=TrialState.PRUNED if trial.dropped else TrialState.COMPLETE,
            value=trial.score,
            intermediate_values={0: trial.score} if trial.dropped else None,
            params=self.space.named(values),
            distributions=self._distributions,
            user_attrs=_notes(trial),
        )


def _notes(trial: Trial) -> dict[str, Any]:
    return {"cost": trial.cost, "failures": trial.failures} | ({"point": trial.point} if trial.point else {})


class Reseeding(Asker):
    """For a sampler whose only state is the study: `sampler_for` makes the one for each batch."""

    def __init__(self, sampler_for: Callable[[int], BaseSampler], *context: Any, learns: bool = True) -> None:
        super().__init__(*context)
        self._sampler_for, self._learns, self._is_open = sampler_for, learns, False

    def _prepare(self, index: int) -> None:
        sampler, first = self._sampler_for(index), 1 + index * self.batch
        if not self._learns:
            self._open(first, sampler)  # an empty study stays quick, where each ask scans a full one
        elif not self._is_open:
            self._open(0, sampler, map(self._frozen, self.journal.trials[:first]))
            self._is_open = True
        self._sampler.sampler = sampler


class Replaying(Asker):
    """For a sampler with a state of its own. To resume, it is asked again for every finished trial."""

    def __init__(self, sampler: BaseSampler, *context: Any) -> None:
        super().__init__(*context)
        self._unused: BaseSampler | None = sampler

    def _prepare(self, index: int) -> None:
        if self._unused is not None:
            self._open(0, self._unused, [self._frozen(self.journal.trials[0])])
            self._unused = None
            for earlier in range(index):
                self._ask(earlier, self.batch)


class InBulk(Asker):
    """For trials that are shorter than an ask and a tell. Their results enter through `add_trials`."""

    def __init__(self, sampler: BatchSampler, *context: Any) -> None:
        super().__init__(*context)
        self._batches = sampler

    def ask(self, index: int, count: int) -> list[Proposal]:
        self._open(len(self.journal.trials), self._batches)
        points = self._batches.propose(index, self.journal.trials)[:count]
        return [Proposal(values) for values in self.space.decode(points)]

    def tell(self, trial: Trial) -> None:
        if trial.number in self._asked:
            super().tell(trial)
        else:
            self._study.add_trials([self._frozen(trial)])
            self._backend.write_only = True  # not sooner: Optuna must have read one trial of its own
            self._backend.keep(trial)
