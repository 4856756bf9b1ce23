"""What the Explore page looks at, and how its longer jobs start."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from data import Instance
from fuzzy import Controller
from search.method import Socket
from workbench.shell import jobs, state
from workbench.shell.pickers import pick_iterations
from workbench.text import markdown_text


@dataclass(frozen=True)
class Subject:
    controller: Controller
    socket: Socket
    instance: Instance
    iterations: int | None
    scheduler: str | None

    @property
    def key(self) -> tuple[object, ...]:
        return self.controller, self.instance.problem.fingerprint, self.iterations


def pick_effort(socket: Socket) -> tuple[int | None, str | None]:
    iterations = pick_iterations("explore", socket, width=220)
    with st.popover("Cluster", icon=":material/lan:"):
        scheduler = st.text_input(
            "Dask scheduler address",
            placeholder="tcp://127.0.0.1:8786",
            help="Landscapes and sensitivity run there. If it is empty, they use this computer's cores.",
            width=280,
            **state.kept("explore.scheduler", ""),
        )
    return iterations, scheduler.strip() or None


def run_button(
    slot: str, label: str, subject: Subject, settings: object, work: Callable[[jobs.Job[Any]], object]
) -> jobs.Job[Any] | None:
    """The slot's job, started by the button. The first visit starts one unasked, except on a cluster."""
    job, recipe = jobs.current(slot), (subject.key, settings)
    if st.button(label, type="primary", icon=":material/play_arrow:") or (
        job is None and not subject.scheduler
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
