"""The background job that keeps the cost in step with the draft."""

from dataclasses import dataclass
from typing import Any

from data import Instance
from fuzzy import Controller, InputError
from search.sockets.socket import Socket
from tuning import Contender, Evaluation
from workbench.editor.quality import Trial, behaviour, firing_shares, measure, rivals
from workbench.editor.sections import Floats
from workbench.shell import jobs, state, store
from workbench.shell.drafts import draft
from workbench.widgets.pickers import chosen_instance, chosen_iterations, saved_controller

SLOT = "design.quality"
INSTANCE, RUNS = "design.instance", "design.runs"
DRAFT = "Draft"
USUAL_RUNS = 8
_WORTH_WAITING = 0.2  # seconds; a quick result then arrives with its edit, not in a second redraw


@dataclass(frozen=True)
class Measured:
    evaluations: dict[str, Evaluation]
    shares: Floats | None


@dataclass(frozen=True)
class Live:
    """`measured` is fixed when the page starts to draw, so that all of its parts agree."""

    job: jobs.Job[Measured | None]
    instance: Instance
    labels: tuple[str, ...]
    measured: Measured | None

    @property
    def shares(self) -> Floats | None:
        return self.measured.shares if self.measured else None

    @property
    def asked(self) -> Floats | None:
        return self.measured.evaluations[DRAFT].asked if self.measured else None


def follow(controller: Controller, socket: Socket | None) -> Live | None:
    """Measure the draft unless that is done or under way. A job for an older draft is stopped."""
    if socket is None:
        jobs.forget(SLOT)
        return None
    subjects = {**rivals(controller, draft().origin, _last_saved(controller.name)), DRAFT: controller}
    labels = (DRAFT, *list(subjects)[:-1])
    try:
        instance = chosen_instance(INSTANCE)
    except InputError:  # the editor still works, and the instance's picker gives the message
        jobs.forget(SLOT)
        return None
    iterations = chosen_iterations("design", socket)
    trial = Trial(instance.problem, state.recall(RUNS, USUAL_RUNS), iterations)
    recipe = ([(label, behaviour(subject)) for label, subject in subjects.items()], trial.key)
    job = jobs.ensure(
        SLOT, lambda job: _measure(job, subjects, controller, trial), "Running the draft", recipe
    )
    job.wait(max(_WORTH_WAITING - job.seconds, 0))
    return Live(job, instance, labels, None if job.running else job.result)


def _measure(
    job: jobs.Job[Any], subjects: dict[str, Controller | Contender], controller: Controller, trial: Trial
) -> Measured | None:
    evaluations = measure(subjects, trial, job.stop, lambda done, so_far: job.report(done, partial=so_far))
    if evaluations is None:
        return None
    asked = evaluations[DRAFT].asked
    return Measured(
        evaluations, firing_shares(controller, asked) if asked is not None and len(asked) else None
    )


def _last_saved(name: str) -> Controller | None:
    versions = store.workspace().controllers.versions(name)
    try:
        return saved_controller(versions[-1].path) if versions else None
    except InputError:  # History says what is wrong with the file
        return None
