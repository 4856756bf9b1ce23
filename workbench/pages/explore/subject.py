"""What the Explore page looks at, and how its longer jobs start."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from fuzzy import Controller
from tuning import Contender
from tuning.judging.series import behaviour
from tuning.targets.target import Case
from workbench.shell import jobs
from workbench.text import markdown_text
from workbench.widgets.pickers import DRAFT
from workbench.widgets.workers import Workers


@dataclass(frozen=True)
class Subject:
    name: str  # as `called` gives it
    controller: Controller
    contender: Contender  # the controller with its method, and those that are held fixed
    case: Case
    iterations: int | None
    workers: Workers

    @property
    def key(self) -> tuple[object, ...]:
        return behaviour(self.contender), self.case.fingerprint, self.iterations

    @property
    def is_quick(self) -> bool:
        return self.case.target.is_quick(self.contender)


def called(picked: str) -> str:
    """The draft has the name of the controller that it was edited from, so that cannot tell them apart."""
    return "the draft" if picked == DRAFT else picked


def run_button(
    slot: str, label: str, subject: Subject, settings: object, work: Callable[[jobs.Job[Any]], object]
) -> jobs.Job[Any] | None:
    """The slot's job, started by the button. The first visit starts one unasked, except on a cluster."""
    job, recipe = jobs.current(slot), (subject.key, settings)
    if st.button(label, type="primary", icon=":material/play_arrow:") or (
        job is None and not subject.workers.scheduler
    ):
        return jobs.start(slot, work, f"{subject.name} on {subject.case.name}", recipe)
    return job


def note_if_stale(job: jobs.Job[Any], subject: Subject, settings: object) -> None:
    if job.recipe != (subject.key, settings):
        st.warning(
            f"This is an earlier run ({markdown_text(job.label)}). "
            "The controller or the settings have changed since.",
            icon=":material/history:",
        )
