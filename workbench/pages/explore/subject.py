"""What the Explore page looks at, and how its longer jobs start."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from data import Instance
from fuzzy import Controller
from search.sockets.socket import Socket
from workbench.shell import jobs
from workbench.text import markdown_text
from workbench.widgets.workers import Workers


@dataclass(frozen=True)
class Subject:
    controller: Controller
    socket: Socket
    instance: Instance
    iterations: int | None
    workers: Workers

    @property
    def key(self) -> tuple[object, ...]:
        return self.controller, self.instance.problem.fingerprint, self.iterations


def run_button(
    slot: str, label: str, subject: Subject, settings: object, work: Callable[[jobs.Job[Any]], object]
) -> jobs.Job[Any] | None:
    """The slot's job, started by the button. The first visit starts one unasked, except on a cluster."""
    job, recipe = jobs.current(slot), (subject.key, settings)
    if st.button(label, type="primary", icon=":material/play_arrow:") or (
        job is None and not subject.workers.scheduler
    ):
        return jobs.start(slot, work, f"{subject.controller.name} on {subject.instance.name}", recipe)
    return job


def note_if_stale(job: jobs.Job[Any], subject: Subject, settings: object) -> None:
    if job.recipe != (subject.key, settings):
        st.warning(
            f"This is an earlier run ({markdown_text(job.label)}). "
            "The controller or the settings have changed since.",
            icon=":material/history:",
        )
