"""Two controllers: both surfaces, their difference and their costs."""

from typing import Any

import streamlit as st

from fuzzy import Controller
from tuning import Evaluation
from workbench.components.chart import chart
from workbench.editor.quality import Trial, behaviour, fitting_socket, measure
from workbench.editor.sections import Section
from workbench.pages.explore.subject import Subject
from workbench.plots.quality import quality_figure
from workbench.plots.surfaces import difference_figure, output_limits, surface_figure
from workbench.shell import jobs, state
from workbench.text import markdown_text
from workbench.widgets.changes import show_changes
from workbench.widgets.pickers import controller_named, controller_names, pick_controller
from workbench.widgets.progress import watch
from workbench.widgets.sections import chosen_section, pick_axes, pick_the_rest
from workbench.widgets.verdicts import RUNS_HELP, failures, verdict

_KEY = "explore.pair"
_HEIGHT = 245


def show(subject: Subject) -> None:
    first, names = subject.controller, controller_names(subject.socket.name)
    unlike = next(
        (name for name in names if behaviour(controller_named(name)) != behaviour(first)), names[-1]
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        second = (
            pick_controller(f"{_KEY}.other", "Beside", subject.socket.name, default=unlike, width=240)
            or first
        )
        runs = st.number_input("Runs", 2, 200, help=RUNS_HELP, width=110, **state.kept(f"{_KEY}.runs", 16))
        with st.container(horizontal=True, width=360):
            pick_axes(_KEY, first, second)
        with st.container(width=400):
            pick_the_rest(_KEY, first, second, in_a_row=True)
    _surfaces(first, second, chosen_section(_KEY, first, second))
    with st.container(border=True, gap="xxsmall"):
        if fitting_socket(second) is None:
            st.caption("B has an input that is no signal, so it cannot be run. Map it on the Design page.")
        else:
            _costs(first, second, Trial(subject.instance.problem, runs, subject.iterations))
    with st.expander("What differs"):
        show_changes(first, second, ("A", "B"))


def _surfaces(first: Controller, second: Controller, section: Section) -> None:
    grid = section.grid(first, second)
    limits = output_limits(section, *(section.heights(each, grid) for each in (first, second)))
    *columns, last = st.columns(3)
    for column, letter, controller in zip(columns, "AB", (first, second), strict=True):
        with column, st.container(gap=None):
            st.markdown(f"**{letter}** {markdown_text(controller.name)}")
            figure = surface_figure(controller, section, limits=limits, height=_HEIGHT)
            chart(figure, f"explore-surface-{letter}", f"Rule surface of {letter}")
    with last, st.container(gap=None):
        st.markdown("**B − A**")
        chart(difference_figure(first, second, section, _HEIGHT), "explore-difference", "B's output less A's")


def _costs(first: Controller, second: Controller, trial: Trial) -> None:
    def work(job: jobs.Job[Any]) -> dict[str, Evaluation] | None:
        return measure({"A": first, "B": second}, trial, job.stop, lambda done, _: job.report(done))

    job = jobs.ensure(_KEY, work, "Running both", (behaviour(first), behaviour(second), trial.key))
    job.wait(max(0.2 - job.seconds, 0))
    if watch(job, _KEY) and job.result:
        with st.container(key="explore-verdict"):
            st.markdown(f"B: {verdict(job.result['B'], job.result['A'], 'A')}", help=RUNS_HELP)
        chart(quality_figure(job.result, 94), "explore-costs", "Cost of each run, by controller")
        for letter, evaluation in job.result.items():
            for note in failures(evaluation):
                st.caption(f"{letter}: {note}")
    elif not job.running and job.cancelled:
        st.button("Stopped. Run again", icon=":material/play_arrow:", on_click=jobs.forget, args=[_KEY])
