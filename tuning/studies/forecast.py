"""How much of a whole study is done, and how long the rest will take."""

from dataclasses import replace

from fuzzy.support.pauses import process_clock
from tuning.studies.presence import StudyProgress
from tuning.studies.recipe import Recipe

_RACED = 2 / 3  # of a trial's runs are made, since the worse half is dropped early
_PRUNING = 0.35  # of the tuning's runs
_SOLVING = 10  # a design without trials takes as long as so many verdicts' sides
_LEAST_SECONDS = 2.0  # to go by


class Forecast:
    """Weighs each phase by the runs that it is planned to make."""

    def __init__(self, recipe: Recipe, trials: int, rival_trials: int) -> None:
        runs = len(recipe.train) * (recipe.draws * _RACED if recipe.goal == "generalise" else 1)
        self._planned = {"tuning": trials, "non-fuzzy": rival_trials}
        self._runs = {phase: count * runs for phase, count in self._planned.items()}
        if recipe.is_design:
            self._runs["pruning"] = _PRUNING * trials * runs or _SOLVING * recipe.verdict_runs
        self._runs["verdict"] = 3 * recipe.verdict_runs
        self._done = dict.fromkeys(self._runs, 0.0)
        self._begun: dict[str, float] = {}  # what earlier sittings had done of each phase
        self._started = process_clock()

    def extended(self, progress: StudyProgress) -> StudyProgress:
        phase = progress.phase
        if phase in self._runs:
            share = min(progress.done / (self._planned.get(phase) or progress.total or 1), 1.0)
            self._done[phase] = max(self._done[phase], share * self._runs[phase])
            self._begun.setdefault(phase, self._done[phase])
        done, whole = sum(self._done.values()), sum(self._runs.values())
        seconds, made = process_clock() - self._started, done - sum(self._begun.values())
        left = seconds * (whole - done) / made if made and seconds >= _LEAST_SECONDS else None
        return replace(progress, overall=done / whole, seconds_left=left)
