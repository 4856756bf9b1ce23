"""Replaying a run, and finding where two runs part."""

from typing import NamedTuple

import numpy as np

from fuzzy import Controller, InputError
from search.engine.recording import Moment
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.replays import Replay
from tuning.targets.target import Draw, Task


class Parting(NamedTuple):
    moment: int
    rule: int | None  # of the first run's controller


def replay(
    controller: Controller | Contender, case: CaseLike, seed: int = 0, *, iterations: int | None = None
) -> Replay:
    """One run on the case as it is, with the controller's decisions in order."""
    chosen = as_case(case)
    target, contender = chosen.target, chosen.target.contender(controller)
    if contender.controller is None:
        raise InputError("has no controller, so there are no decisions to replay", contender.name)
    return target.replay(Task(contender, Draw(chosen, seed), iterations, detailed=True))


def parting(draft: Replay, reference: Replay) -> Parting | None:
    """The first moment that differs in what was done or, where only answers are known, in the answer."""
    answers = [
        {at: step.answer for at, step in zip(run.decisions, run.steps, strict=True)}
        for run in (draft, reference)
    ]
    for at, (ours, theirs) in enumerate(zip(draft.moments, reference.moments, strict=False)):
        if ours.outcome:
            alike = (ours.subject, ours.outcome, ours.moves) == (theirs.subject, theirs.outcome, theirs.moves)
        else:
            first, second = (each.get(at, np.nan) for each in answers)
            alike = bool(np.isclose(first, second, equal_nan=True))
        if not alike:
            return Parting(at, _rule_behind(draft.controller, reference.controller, ours, theirs))
    return None


def _rule_behind(draft: Controller, reference: Controller, ours: Moment, theirs: Moment) -> int | None:
    """The rule whose say changed most, on either side's choice: an edit can also make a choice lose."""
    rows = [moment.inputs for moment in (ours, theirs) if moment.inputs is not None]
    if ours.inputs is None:
        return None
    own = draft.firing(ours.inputs)[0]
    if [each.name for each in draft.inputs] == [each.name for each in reference.inputs]:
        now, before = draft.firing(np.array(rows)), reference.firing(np.array(rows))
        for number, rule in enumerate(draft.rules):
            if rule in reference.rules:
                now[:, number] -= before[:, reference.rules.index(rule)]
        if (change := np.abs(now).max(axis=0, initial=0)).any():
            return int(change.argmax())
    return int(own.argmax()) if own.any() else None
